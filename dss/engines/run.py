"""The state of one solve, on which every method works, and at any moment a truthful account of it."""

import math
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from dss.engines.archive import Archive, Candidate
from dss.engines.claims import Contradiction, Findings
from dss.engines.clock import Clock, in_parallel
from dss.engines.lane import Lane, usual_target
from dss.engines.ledger import Ledger
from dss.engines.method import Context
from dss.engines.spread import evenly, spread_order
from dss.engines.tuning import Tuning
from dss.errors import SolverError
from dss.question.problem import Problem

CONTINUOUS_POINTS = 20
MOST_TIMES_FROM_BOUND = 10

Step = Callable[[Lane], Findings]


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    solver: str = "auto"
    points: int | None = None
    time_limit: float | None = None
    seed: int = 0
    jobs: int | None = None
    tuning: Tuning = field(default_factory=Tuning)
    population: int | None = None  # of NSGA-II
    generations: int | None = None

    @property
    def only_searches(self) -> bool:
        return self.method in ("nsga2", "plain-nsga2")


@dataclass(frozen=True)
class Standing:
    """A plan, whether it is proven, and if not the best signed value that objective `gap_on` could reach."""

    plan: Candidate
    proven: bool
    gap_on: int
    bound: float


def is_continuous(problem: Problem) -> bool:
    """Whether two objectives can trade against each other in arbitrarily small amounts."""
    gliding = [c for c in problem.objectives if c.uses_links and not c.resolution.exact]
    return problem.setting.splits and len(gliding) > 1


class Run:
    """Made by `strategy.begin`, and worked on by `strategy.carry_out`."""

    def __init__(self, context: Context, options: Options, clock: Clock) -> None:
        self.context, self.options, self.clock = context, options, clock
        self.problem = problem = context.problem
        self.ledger = Ledger(problem, context.trace)
        self.lanes = [Lane(context) for _ in range(options.jobs or min(os.cpu_count() or 1, 4))]
        self.target = usual_target(problem)
        self.points = options.points or (CONTINUOUS_POINTS if is_continuous(problem) else None)
        self.proves = not options.only_searches and all(criterion.is_linear for criterion in problem.criteria)
        self.polish: Callable[[list[Candidate]], None] = lambda plans: None  # follows up on a proof's plans
        self.promised: set[Candidate] = set()  # an earlier result showed these as proven
        self.finished = False
        self.failure: SolverError | None = None

    @property
    def archive(self) -> Archive:
        return self.ledger.archive

    def on(self, problem: Problem, options: Options | None = None, clock: Clock | None = None) -> "Run":
        """For a subproblem. It has a ledger of its own, and shares the trace."""
        return Run(self.context.on(problem), options or self.options, clock or self.clock)

    def padded(self, zone: np.ndarray) -> np.ndarray:
        """From bounds on the objectives to bounds on all the criteria."""
        return np.concatenate([zone, self.problem.worst[len(zone) :]])

    def absorb(self, findings: Findings) -> None:
        """Take in plans and claims from any method."""
        if new := [plan for plan in findings.plans if self.archive.add(plan)]:
            self.polish(new)
        self.ledger.record(findings)

    def in_lanes(self, steps: Sequence[Step]) -> bool:
        """Share out the steps, and say whether anything was learnt.

        What they find is absorbed in a fixed order, so the plans do not depend on timing.
        """
        lanes, before = len(self.lanes), self.ledger.version
        found = [Findings() for _ in range(lanes)]

        def work(lane: int) -> None:
            for step in steps[lane::lanes]:
                found[lane] += step(self.lanes[lane])

        try:
            in_parallel([partial(work, lane) for lane in range(min(lanes, len(steps)))])
        finally:
            for findings in found:
                self.absorb(findings)
        return self.ledger.version != before

    def standings(self) -> list[Standing]:
        """The plans to report, from the best on the first objective to the worst."""
        ledger, target = self.ledger, self.target
        with self.archive.lock:
            with suppress(Contradiction):  # the ledger keeps it
                ledger.audit()
            plans, values = self.archive.members, self.archive.values
            kept = np.array(self._sample(self.points) if self.points else range(len(plans)), int)
            kept = kept[np.lexsort(values[kept].T[::-1])]
            chosen = [plans[index] for index in kept]
            proven = ledger.proven(chosen)
            bounds = np.full(len(kept), -math.inf)
            if self.proves and not proven.all():
                bounds[~proven] = ledger.best_possible(values[kept][~proven], target)
        own = values[kept, target]
        # A bound that is many times from the value tells nobody anything.
        is_far = bounds <= np.where(own > 0, own / MOST_TIMES_FROM_BOUND, own * MOST_TIMES_FROM_BOUND)
        bounds[is_far & (bounds < own)] = -math.inf
        rows = zip(chosen, proven.tolist(), bounds.tolist(), strict=True)
        return [Standing(plan, is_proven, target, bound) for plan, is_proven, bound in rows]

    def _sample(self, most: int) -> list[int]:
        """An even spread. Until that is proven, the plans that were shown as proven keep their places."""
        values = self.archive.values
        kept = [row for row, plan in enumerate(self.archive.members) if plan in self.promised]
        if self.finished or not kept:
            return evenly(self.problem, values, most)
        return spread_order(self.problem, values, most, kept)
