"""Finding the best plan within bounds, or proving that there is none."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

import numpy as np

from dss.base.arithmetic import ENDLESS
from dss.base.background import has_caught_up
from dss.criteria.sites import SiteSum
from dss.engines.box import Box, Findings
from dss.engines.branching.brancher import Brancher
from dss.engines.clock import Clock, OutOfTime
from dss.engines.exact.careful import search_with_solver
from dss.engines.pricing.lane import Markets, PricingLane
from dss.engines.program import Program, Shape
from dss.engines.scanning.scanner import Scanner
from dss.engines.solvers import glpk, highs
from dss.engines.tuning import Tuning
from dss.formulation.ranges import Ranges
from dss.question.problem import Problem

SOLVERS = ("auto", "glpk", "highs")
MOST_WORK_BY_BRANCHING = (
    5e9  # some ten seconds; then a full solver's cuts and heuristics are worth their cost
)
# A box that has taken this share of the work of stating the model is stated again, if few sites stay free.
PATIENCE_BEFORE_NARROWING, NARROWING_SHARE = 0.5, 0.7
# Work that branching has to itself, which doubles after a scan in vain; and then its share of a scan's.
PATIENCE_BEFORE_SCANNING, BRANCHING_BESIDE_SCANS = 2e8, 0.2
K = TypeVar("K")
V = TypeVar("V")


def usual_target(problem: Problem) -> int:
    """The objective to optimise in each step: the one that would be hardest to bound."""
    ranks = [(c.by_threshold, not isinstance(c, SiteSum), c.name != "count") for c in problem.objectives]
    return max(range(len(ranks)), key=lambda index: (ranks[index], index))


class Prober:
    """One line of work, with its own warm models.

    `auto` prices, branches and scans before it falls back on HiGHS. A one-off, without `programs`, goes
    straight there.
    """

    def __init__(self, problem: Problem, solver: str = "auto", programs: "Programs | None" = None) -> None:
        self.programs = programs or Programs(problem, Tuning(branch=False, price=False))
        self.problem, self.tuning = problem, self.programs.tuning
        self.solver = glpk.solve if solver == "glpk" else highs.solve
        self.branches = solver == "auto" and self.tuning.branch and not problem.allocation.chooses_links
        prices = solver == "auto" and self.tuning.price
        self.pricing = PricingLane(self.programs.markets, self.tuning.fix) if prices else None
        self.ranges = problem.ranges
        self._vain_scans = 0
        self._branchers: dict[tuple[Shape, int | None], Brancher | None] = {}

    def optimise(self, upper: np.ndarray, target: int, clock: Clock) -> Box:
        """The box returned is empty if the work was finished; its bound is then just past the best plan."""
        if not self.problem.criteria[target].by_threshold:
            return self._search(Box(self.problem, upper, target, optimise=True), clock)
        return self._bisect(upper, target, clock)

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
            if not self.problem.criteria[target].by_threshold and (brancher := self._brancher(box, clock)):
                brancher.bound(box, clock)
        return box.findings

    def _bisect(self, upper: np.ndarray, target: int, clock: Clock) -> Box:
        """Ask in turn whether anything beats the best known plan, and whether anything beats it by far."""
        criterion = self.problem.criteria[target]
        whole = Box(self.problem, upper, target, optimise=True)
        floor = self.problem.ideal[target]
        leap = False
        while not whole.is_empty and not clock.expired:
            trial, ceiling = whole.upper.copy(), whole.upper[target]
            leap = leap and -math.inf < floor < ceiling < ENDLESS
            if leap:
                trial[target] = math.sqrt(floor * ceiling) if floor > 0 else (floor + ceiling) / 2
            box = self.find(trial, clock)
            whole.findings += box.findings
            if box.best:
                whole.best = box.best
                whole.upper[target] = criterion.resolution.next_better(float(box.best.signed[target]))
            elif not box.is_empty:
                break
            else:
                floor, whole.is_empty = trial[target], not leap
            leap = box.best is not None
        return whole

    def _search(self, box: Box, clock: Clock) -> Box:
        """A solver that stands in for loops still being compiled hands back once they are ready."""
        is_ready = partial(has_caught_up, time.monotonic()) if self.branches or self.pricing else bool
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
            is_narrow = priced and priced.room.sum() <= NARROWING_SHARE * self.ranges.room.sum()
            narrows = is_narrow and self.tuning.narrow
            ranges = (
                self._branch_within(box, priced, clock) if priced and narrows else self._branch(box, clock)
            )
            if not box.done:
                program = self.programs.get(Shape.of(self.problem, box.upper, box.main), ranges, False, clock)
                search_with_solver(box, program, self.solver, solver_clock)

    @property
    def _pricing(self) -> PricingLane | None:
        """Prices know only the problem's own ranges."""
        return self.pricing if self.ranges.key == self.problem.ranges.key else None

    def _branch_within(self, box: Box, ranges: Ranges, clock: Clock) -> Ranges:
        """On a program that is stated for this box alone."""
        if self.branches and Brancher.is_available(clock):
            shape = Shape.of(self.problem, box.upper, box.main, relaxed=True)
            program = self.programs.get(shape, ranges, self.tuning.cuts, clock)
            if Brancher.suits(program) and (brancher := Brancher(program, box.main, self.tuning.warm)).fits:
                brancher.begin(box)
                self._branch_and_scan(brancher, box, clock)
        return ranges

    def _branch(self, box: Box, clock: Clock) -> Ranges:
        """Returns what the sites may hold, with whatever could be fixed for the whole box."""
        brancher, fix = self._brancher(box, clock), self.tuning.fix
        if brancher is None or not brancher.fits:
            return self.ranges
        program = brancher.program
        brancher.begin(box)
        brancher.search(box, program.work_to_state * PATIENCE_BEFORE_NARROWING, clock, fix)
        if not box.done and brancher.fits:
            brancher.search(box, MOST_WORK_BY_BRANCHING, clock, fix, most_solved=1)
        ranges = brancher.fixed
        few_free = ranges.room.sum() <= NARROWING_SHARE * program.slots.ranges.room.sum()
        if self.tuning.narrow and few_free and not box.done and not clock.expired:
            return self._branch_within(box, ranges, clock)
        if brancher.fits and not clock.expired:
            self._branch_and_scan(brancher, box, clock)
        return ranges

    def _branch_and_scan(self, brancher: Brancher, box: Box, clock: Clock) -> None:
        """They take turns, since neither can tell which will be quicker."""
        end = brancher.work + MOST_WORK_BY_BRANCHING

        def branch(work: float) -> None:
            if brancher.fits and brancher.work < end and not clock.expired:
                brancher.search(box, min(work, end - brancher.work), clock, self.tuning.fix)

        branch(PATIENCE_BEFORE_SCANNING * 2.0**self._vain_scans)
        is_open = self.tuning.scan and brancher.fits and not box.done and not clock.expired
        if is_open and (scanner := Scanner.of(brancher, box, clock)):
            for work in scanner.rounds():
                branch(work * BRANCHING_BESIDE_SCANS)
            self._vain_scans = min(max(self._vain_scans + (-2 if box.done else 1), -4), 4)
        branch(math.inf)

    def _brancher(self, box: Box, clock: Clock) -> Brancher | None:
        if not (self.branches and Brancher.is_available(clock)):
            return None
        shape = Shape.of(self.problem, box.upper, box.main, relaxed=True)

        def build() -> Brancher | None:
            # Every later box needs this program too, so only the end of the whole solve abandons it.
            program = self.programs.get(shape, self.ranges, self.tuning.cuts, clock.whole)
            return Brancher(program, box.main, self.tuning.warm) if Brancher.suits(program) else None

        return _recent(self._branchers, (shape, box.main), build)


class Programs:
    """Compiled programs and prices, shared by all lines of work."""

    def __init__(self, problem: Problem, tuning: Tuning) -> None:
        self.problem, self.tuning = problem, tuning
        self._recent: dict[tuple[Shape, bytes, bool], Program] = {}
        self._lock = threading.Lock()
        self.markets = Markets(problem)

    def get(self, shape: Shape, ranges: Ranges, cuts: bool, clock: Clock) -> Program:
        with self._lock:
            clock.check()
            key = (shape, ranges.key, cuts)
            return _recent(
                self._recent, key, lambda: Program(self.problem, shape, ranges, self.tuning, cuts, clock)
            )


def _recent(cache: dict[K, V], key: K, build: Callable[[], V]) -> V:
    """A cache of the last few, since thresholds make most programs single-use."""
    cache[key] = cache.pop(key) if key in cache else build()
    if len(cache) > 4:
        del cache[next(iter(cache))]
    return cache[key]
