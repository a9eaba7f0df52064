"""One thread of a proof: it hands each box to the methods in turn, until one has settled it."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

import numpy as np

from dss.base.background import has_caught_up
from dss.criteria.sites import SiteSum
from dss.engines.bisection import bisect
from dss.engines.box import Box
from dss.engines.claims import EVERY_PLAN, Findings, Scope
from dss.engines.clock import Clock, OutOfTime
from dss.engines.method import BoxMethod, Context
from dss.formulation.ranges import Ranges
from dss.question.problem import Problem

M = TypeVar("M", bound=BoxMethod)


def usual_target(problem: Problem) -> int:
    """The objective to optimise in each step: the one that would be hardest to bound."""
    ranks = [(c.by_threshold, not isinstance(c, SiteSum), c.name != "count") for c in problem.objectives]
    return max(range(len(ranks)), key=lambda index: (ranks[index], index))


class Lane:
    """With `ranges`, it looks only at the plans within them, and no ledger takes its claims."""

    def __init__(self, context: Context, ranges: Ranges | None = None) -> None:
        self.context, self.problem = context, context.problem
        self.methods = context.box_methods(context)
        is_whole = ranges is None or ranges.key == self.problem.ranges.key
        self.scope = EVERY_PLAN if is_whole else Scope(ranges, imposed=True)

    def method(self, kind: type[M]) -> M | None:
        return next((method for method in self.methods if isinstance(method, kind)), None)

    def box(self, upper: np.ndarray, main: int | None, optimise: bool) -> Box:
        return Box(self.problem, upper, main, optimise, self.scope)

    def optimise(self, upper: np.ndarray, target: int, clock: Clock) -> Box:
        """The box returned is empty if the work was finished; its bound is then just past the best plan."""
        box = self.box(upper, target, optimise=True)
        if not self.problem.criteria[target].by_threshold:
            return self.search(box, clock)
        bisect(box, partial(self.find, clock=clock), clock)
        return box

    def find(self, upper: np.ndarray, clock: Clock) -> Box:
        """Any plan within the bounds."""
        return self.search(self.box(upper, self.steering(upper), optimise=False), clock)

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

    def bound(self, upper: np.ndarray, main: int | None, clock: Clock, insists: bool = False) -> Findings:
        """Only what a relaxation says. If it `insists`, a solver is asked where no other method answers."""
        box = self.box(upper, main, optimise=main is not None)
        for method in self.methods:
            if method.is_last_resort:
                if not insists or box.findings.empty or box.findings.tangents:
                    continue
            elif main is None:
                continue
            if self._call(method, method.bound, box, clock):
                break
        return box.findings

    def search(self, box: Box, clock: Clock) -> Box:
        """A solver that stands in for loops still being compiled hands back once they are ready."""
        is_ready = partial(has_caught_up, time.monotonic()) if len(self.methods) > 1 else bool
        self._try_in_turn(box, clock, clock.until(is_ready))
        if not box.done and is_ready():
            self._try_in_turn(box, clock, clock)
        return box

    def _try_in_turn(self, box: Box, clock: Clock, last_clock: Clock) -> None:
        box.close_if_plainly_empty()
        for method in self.methods:
            if box.done or clock.expired:
                return
            self._call(method, method.work, box, last_clock if method.is_last_resort else clock)

    def _call(self, method: BoxMethod, call: Callable[[Box, Clock], object], box: Box, clock: Clock) -> bool:
        if method.applies(box, clock):
            with box.worked_on(method.name, self.context.trace), suppress(OutOfTime):
                return bool(call(box, clock))
        return False
