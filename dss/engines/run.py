"""One solve: search, then proof, and at any moment a truthful account of what is known."""

import math
import os
from dataclasses import dataclass, field

import numpy as np

from dss.criteria.sites import SiteSum
from dss.engines.archive import Archive, Candidate, judge
from dss.engines.clock import Clock
from dss.engines.exact.epsilon import EpsilonConstraint
from dss.engines.search.local import LocalSearch
from dss.engines.search.neighbourhood import Neighbourhood
from dss.engines.spread import evenly
from dss.engines.tuning import Tuning
from dss.errors import SolverError
from dss.question.problem import Problem

MOST_PLANS_EXPLORED = 10_000
CONTINUOUS_POINTS = 20
FEW_SITES = 250


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    solver: str = "auto"
    points: int | None = None
    time_limit: float | None = None
    seed: int = 0
    jobs: int | None = None
    tuning: Tuning = field(default_factory=Tuning)


@dataclass(frozen=True)
class Standing:
    """A plan, whether it is proven, and if not the best signed value that objective `gap_on` could reach."""

    plan: Candidate
    proven: bool
    gap_on: int
    bound: float


def is_continuous(problem: Problem) -> bool:
    """Whether two objectives can trade against each other in arbitrarily small amounts."""
    gliding = [c for c in problem.objectives if c.uses_links and c.name != "max_distance"]
    return problem.setting.splits and len(gliding) > 1


class Run:
    def __init__(self, problem: Problem, options: Options, clock: Clock) -> None:
        self.problem, self.options, self.clock = problem, options, clock
        self.archive = Archive(problem)
        self.points = options.points or (CONTINUOUS_POINTS if is_continuous(problem) else None)
        self.proves = options.method != "nsga2" and all(criterion.is_linear for criterion in problem.criteria)
        jobs = options.jobs or min(os.cpu_count() or 1, 4)
        self.exact = EpsilonConstraint(self.archive, options.solver, jobs, options.tuning)
        self.finished = False
        self.failure: str | None = None

    def work(self) -> None:
        local = None if self.problem.has_no_size else self._search()
        if not self.proves:
            return
        if local:
            local.clock, self.exact.polish = self.clock, local.polish
        try:
            self.finished = (
                self.exact.sample(self.points, self.clock) if self.points else self.exact.complete(self.clock)
            )
        except SolverError as error:
            self.failure = str(error)

    def _search(self) -> LocalSearch | None:
        problem, options = self.problem, self.options
        clock = self.clock.portion(0.5) if self.proves else self.clock
        start = self._smallest_plan()
        local = None
        if options.tuning.local_search:
            for units in (start, problem.ranges.clipped(problem.setting.today_units)):
                self.archive.add(judge(problem, problem.allocation.layout(units)))
            if not self.archive.is_unbeatable and (neighbourhood := Neighbourhood.of(problem)):
                local = LocalSearch(self.archive, neighbourhood, clock)
                local.begin(start, MOST_PLANS_EXPLORED)
        if options.method != "exact":
            # Imported here, because the exact method should not wait for pymoo.
            from dss.engines.search.nsga2 import evolve

            evolve(self.archive, local, options.seed, *self._effort(bool(local)), clock)
        return local

    def _effort(self, has_local_search: bool) -> tuple[int, int]:
        """NSGA-II's population and patience. Before a proof that will be quick anyway, a little is enough."""
        if not self.proves:
            patience = 400 if self.options.time_limit else 20
            return (30, patience) if has_local_search else (80, 4 * patience)
        if not has_local_search:
            return 60, 5
        return (8, 1) if np.count_nonzero(self.problem.ranges.room) <= FEW_SITES else (30, 8)

    def _smallest_plan(self) -> np.ndarray:
        """The fixed units, topped up to the least size: today's first, then the cheapest."""
        problem = self.problem
        prices = [c.per_site for c in problem.criteria if isinstance(c, SiteSum)]
        order = np.lexsort([*prices[::-1], ~problem.setting.today])
        return problem.fitted(problem.ranges.least, order)

    def standings(self) -> list[Standing]:
        """The plans to report, from the best on the first objective to the worst."""
        with self.archive.lock:
            plans, values, target = self.archive.members, self.archive.values, self.exact.target
            kept = np.array(
                evenly(self.problem, values, self.points) if self.points else range(len(plans)), int
            )
            kept = kept[np.lexsort(values[kept].T[::-1])]
            chosen = [plans[index] for index in kept]
            proven = self.exact.proven(chosen)
            bounds = np.full(len(kept), -math.inf)
            bounds[~proven] = self.exact.region.best_possible(values[kept][~proven], target)
        rows = zip(chosen, proven.tolist(), bounds.tolist(), strict=True)
        return [Standing(plan, is_proven, target, bound) for plan, is_proven, bound in rows]
