"""Finding the best plan within bounds, or proving that there is none."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from dss.arithmetic import ENDLESS
from dss.criteria.sites import SiteSum
from dss.engines.clock import Clock
from dss.engines.exact.box import Box, Findings
from dss.engines.exact.branching import Brancher
from dss.engines.exact.careful import search_with_solver
from dss.engines.exact.program import Program, Shape
from dss.engines.exact.relaxation import Relaxation
from dss.engines.solvers import glpk, highs
from dss.engines.tuning import Tuning
from dss.problem import Problem

SOLVERS = ("auto", "glpk", "highs")
MOST_SOLVES_BY_BRANCHING = 20_000  # then the cuts and heuristics of a full solver are worth their cost
K = TypeVar("K")
V = TypeVar("V")


def usual_target(problem: Problem) -> int:
    """The objective to optimise in each step: the one that would be hardest to bound."""
    ranks = [(c.by_threshold, not isinstance(c, SiteSum), c.name != "count") for c in problem.objectives]
    return max(range(len(ranks)), key=lambda index: (ranks[index], index))


class Prober:
    """One line of work, with its own warm models. `auto` branches itself and falls back on HiGHS."""

    def __init__(self, problem: Problem, solver: str = "auto", tuning: Tuning | None = None) -> None:
        self.problem, self.tuning = problem, tuning or Tuning()
        self.solver = glpk.solve if solver == "glpk" else highs.solve
        self.branches = solver == "auto" and self.tuning.branch and not problem.allocation.chooses_links
        self.state = problem.state
        self._brancher = Brancher(len(self.state), self.tuning)
        self._programs: dict[Shape, Program] = {}
        self._relaxations: dict[tuple[Shape, int | None], Relaxation | None] = {}

    def optimise(self, upper: np.ndarray, target: int, clock: Clock) -> Box:
        """The box returned is empty if the work was finished: its bound on `target` is then just past the best."""
        if not self.problem.criteria[target].by_threshold:
            return self._search(Box(self.problem, upper, target, optimise=True), clock)
        return self._bisect(upper, target, clock)

    def find(self, upper: np.ndarray, clock: Clock) -> Box:
        """Any plan within the bounds."""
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
        main = min(steering, key=lambda index: upper[index] == math.inf, default=None)
        return self._search(Box(problem, upper, main, optimise=False), clock)

    def bound(self, upper: np.ndarray, target: int, clock: Clock) -> Findings:
        """Only what the linear relaxation says about the target."""
        box = Box(self.problem, upper, target, optimise=True)
        if (
            self.branches
            and not self.problem.criteria[target].by_threshold
            and (relaxation := self.relaxation(box))
        ):
            self._brancher.search(box, relaxation, 1, clock)
        return box.findings

    def _bisect(self, upper: np.ndarray, target: int, clock: Clock) -> Box:
        """Ask in turn whether anything beats the best known plan, and whether anything beats it by far."""
        criterion = self.problem.criteria[target]
        whole = Box(self.problem, upper, target, optimise=True)
        floor = max(criterion.lowest if criterion.sign > 0 else -1.0, self.problem.best[target])
        leap = False
        while not whole.is_empty and not clock.expired:
            trial, ceiling = whole.upper.copy(), whole.upper[target]
            leap = leap and floor < ceiling < ENDLESS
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
        box.close_if_plainly_empty()
        if box.done or clock.expired:
            return box
        state = self.state
        if self.branches and (relaxation := self.relaxation(box)):
            state = self._brancher.search(box, relaxation, MOST_SOLVES_BY_BRANCHING, clock)
        if not box.done and not clock.expired:
            shape = Shape.of(self.problem, box.upper, box.main)

            def build() -> Program:
                return Program(self.problem, shape, state, self.tuning)

            program = _recent(self._programs, shape, build) if state is self.state else build()
            search_with_solver(box, program, self.solver, clock)
        return box

    def relaxation(self, box: Box) -> Relaxation | None:
        """None where the program is too trivial to need one."""
        shape = Shape.of(self.problem, box.upper, box.main, relaxed=True)

        def build() -> Relaxation | None:
            program = Program(self.problem, shape, self.state, self.tuning, self.tuning.cuts)
            return (
                None if program.impossible or not len(program.free_sites) else Relaxation(program, box.main)
            )

        return _recent(self._relaxations, (shape, box.main), build)


def _recent(cache: dict[K, V], key: K, build: Callable[[], V]) -> V:
    """A cache of the last few, since thresholds make most programs single-use."""
    cache[key] = cache.pop(key) if key in cache else build()
    if len(cache) > 4:
        del cache[next(iter(cache))]
    return cache[key]
