"""Finding the best plan within bounds, or proving that there is none."""

import math
import time
from contextlib import suppress
from functools import partial

import numpy as np

from dss.base.background import has_caught_up
from dss.criteria.sites import SiteSum
from dss.engines.box import Box, Findings
from dss.engines.clock import Clock, OutOfTime
from dss.engines.exact.bisection import bisect
from dss.engines.exact.branching_lane import BranchingLane, is_worth_narrowing
from dss.engines.exact.careful import search_with_solver
from dss.engines.exact.programs import Programs
from dss.engines.magnitudes import fit_resolutions
from dss.engines.pricing.lane import PricingLane
from dss.engines.program import Shape
from dss.engines.solvers import glpk, highs
from dss.engines.tuning import Tuning
from dss.question.problem import Problem

SOLVERS = ("auto", "glpk", "highs")


def usual_target(problem: Problem) -> int:
    """The objective to optimise in each step: the one that would be hardest to bound."""
    ranks = [(c.by_threshold, not isinstance(c, SiteSum), c.name != "count") for c in problem.objectives]
    return max(range(len(ranks)), key=lambda index: (ranks[index], index))


class Prober:
    """One line of work, with its own warm models.

    `auto` prices, branches and scans before it falls back on HiGHS. A one-off, without `programs`, goes
    straight there.
    """

    def __init__(self, problem: Problem, solver: str = "auto", programs: Programs | None = None) -> None:
        if programs is None:
            fit_resolutions(problem)
        self.programs = programs or Programs(problem, Tuning(branch=False, price=False))
        self.problem, self.tuning = problem, self.programs.tuning
        self.solver = glpk.solve if solver == "glpk" else highs.solve
        branches = solver == "auto" and self.tuning.branch and not problem.allocation.chooses_links
        self.branching = BranchingLane(self.programs) if branches else None
        prices = solver == "auto" and self.tuning.price
        self.pricing = PricingLane(self.programs.markets, self.tuning.fix) if prices else None
        self.ranges = problem.ranges

    def optimise(self, upper: np.ndarray, target: int, clock: Clock) -> Box:
        """The box returned is empty if the work was finished; its bound is then just past the best plan."""
        box = Box(self.problem, upper, target, optimise=True)
        if not self.problem.criteria[target].by_threshold:
            return self._search(box, clock)
        bisect(box, partial(self.find, clock=clock), clock)
        return box

    def find(self, upper: np.ndarray, clock: Clock) -> Box:
        """Any plan within the bounds."""
        return self._search(Box(self.problem, upper, self.steering(upper), optimise=False), clock)

    def steering(self, upper: np.ndarray) -> int | None:
        """The criterion to minimise in a box where any plan will do."""
        problem = self.problem
        steering = [
            index
            for index, criterion in enumerate(problem.criteria)
            if not criterion.by_threshold
            and (
                index < problem.objective_count
                or (isinstance(criterion, SiteSum) and upper[index] < math.inf)
            )
        ]
        return min(steering, key=lambda index: upper[index] == math.inf, default=None)

    def bound(self, upper: np.ndarray, target: int, clock: Clock) -> Findings:
        """Only what the linear relaxation says about the target."""
        box = Box(self.problem, upper, target, optimise=True)
        if (pricing := self._pricing) and pricing.bound(box, clock):
            return box.findings
        with suppress(OutOfTime):
            if self.branching and not self.problem.criteria[target].by_threshold:
                self.branching.bound(box, self.ranges, clock)
        return box.findings

    def _search(self, box: Box, clock: Clock) -> Box:
        """A solver that stands in for loops still being compiled hands back once they are ready."""
        is_ready = partial(has_caught_up, time.monotonic()) if self.branching or self.pricing else bool
        self._try_in_turn(box, clock, clock.until(is_ready))
        if not box.done and is_ready():
            self._try_in_turn(box, clock, clock)
        return box

    def _try_in_turn(self, box: Box, clock: Clock, solver_clock: Clock) -> None:
        box.close_if_plainly_empty()
        if box.done or clock.expired:
            return
        priced = pricing.search(box, clock) if (pricing := self._pricing) else None
        if box.done or clock.expired:
            return
        with suppress(OutOfTime):
            ranges = self.ranges
            if priced and is_worth_narrowing(self.tuning, priced, ranges):
                ranges = self.branching.search_within(box, priced, clock) if self.branching else priced
            elif self.branching:
                ranges = self.branching.search(box, ranges, clock)
            if not box.done:
                program = self.programs.get(Shape.of(self.problem, box.upper, box.main), ranges, False, clock)
                search_with_solver(box, program, self.solver, solver_clock)

    @property
    def _pricing(self) -> PricingLane | None:
        """Prices know only the problem's own ranges."""
        return self.pricing if self.ranges.key == self.problem.ranges.key else None
