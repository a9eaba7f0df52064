"""Narrow scans at a spread of budgets, which on a large map find better plans than the search does."""

from functools import partial

import numpy as np

from dss.engines.box import Box
from dss.engines.clock import Clock, in_parallel
from dss.engines.exact.epsilon import EpsilonConstraint
from dss.engines.spread import spread_order

MOST_BUDGETS = 64


def scout(exact: EpsilonConstraint, clock: Clock) -> bool:
    """Says whether scans bettered the front."""
    problem, archive, target = exact.problem, exact.archive, exact.target
    lanes = [prober.branching for prober in exact.probers if prober.branching]
    is_plain = not any(criterion.by_size for criterion in problem.criteria)
    if not (exact.tuning.scan and lanes and is_plain and problem.objective_count == 2):
        return False
    values = archive.values
    budgets = values[np.array(spread_order(problem, values, MOST_BUDGETS), int), 1 - target].tolist()
    has_paid = False
    while budgets and not clock.expired:
        boxes = [_box_at(exact, budget) for budget in budgets[: len(lanes)]]
        works = [partial(lane.scout, box, clock) for lane, box in zip(lanes, boxes, strict=False)]
        can_scan, changes = all(in_parallel(works)), archive.changes
        for box in boxes:
            exact.absorb(box.findings)
        if not can_scan:
            break
        has_paid |= archive.changes > changes
        seen = {plan.signed[1 - target] for box in boxes for plan in box.findings.plans}
        budgets = [budget for budget in budgets[len(lanes) :] if budget not in seen]
    return has_paid


def _box_at(exact: EpsilonConstraint, budget: float) -> Box:
    """For what beats the best known plan within a budget."""
    with exact.archive.lock:
        members, values, target = exact.archive.members, exact.archive.values, exact.target
    best = np.argmin(np.where(values[:, 1 - target] <= budget, values[:, target], np.inf))
    upper = exact.padded(exact.improvements(members[best])[target])
    upper[1 - target] = budget
    return Box(exact.problem, upper, target, optimise=True)
