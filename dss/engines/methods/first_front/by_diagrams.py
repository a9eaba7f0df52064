"""Restricted decision diagrams at a spread of the known plans' budgets.

On a large map they find better plans than the search does.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from dss.engines.box import Box
from dss.engines.claims import Findings
from dss.engines.clock import Clock
from dss.engines.lane import Lane
from dss.engines.methods.branch_and_bound import BranchAndBound
from dss.engines.methods.decision_diagram.diagram import DecisionDiagram
from dss.engines.methods.first_front.loop import FirstFront
from dss.engines.run import Run, Step
from dss.engines.spread import spread_order

MOST_BUDGETS = 64


class DiagramFront(FirstFront):
    name = "decision_diagram_front"

    def __init__(self) -> None:
        self.has_paid = False  # whether it has bettered the front
        self._is_blocked = False

    def applies(self, run: Run, clock: Clock) -> bool:
        return (
            run.problem.objective_count == 2
            and run.context.tuning.allows(DecisionDiagram.name)
            and run.lanes[0].method(BranchAndBound) is not None
            and not any(criterion.by_size for criterion in run.problem.criteria)
        )

    def rounds(self, run: Run, clock: Clock) -> Iterator[list[Step]]:
        values, spending, lanes = run.archive.values, 1 - run.target, len(run.lanes)
        budgets = values[np.array(spread_order(run.problem, values, MOST_BUDGETS), int), spending].tolist()
        while budgets and not self._is_blocked:
            boxes = [_box_at(run, budget) for budget in budgets[:lanes]]
            changes = run.archive.changes
            yield [partial(self._look, box, clock) for box in boxes]
            self.has_paid |= run.archive.changes > changes and not self._is_blocked
            seen = {plan.signed[spending] for box in boxes for plan in box.findings.plans}
            budgets = [budget for budget in budgets[lanes:] if budget not in seen]

    def _look(self, box: Box, clock: Clock, lane: Lane) -> Findings:
        branching = lane.method(BranchAndBound)
        assert branching
        box.method = self.name
        if not branching.try_narrow_diagrams(box, clock):
            self._is_blocked = True
        return box.findings


def _box_at(run: Run, budget: float) -> Box:
    """For what beats the best known plan within a budget."""
    with run.archive.lock:
        members, values, target = run.archive.members, run.archive.values, run.target
    best = np.argmin(np.where(values[:, 1 - target] <= budget, values[:, target], np.inf))
    upper = run.padded(run.ledger.improvements(members[best])[target])
    upper[1 - target] = budget
    return Box(run.problem, upper, target, optimise=True)
