"""One solve: search, then proof, and at any moment a truthful account of what is known."""

import math
import os
from dataclasses import dataclass, field

import numpy as np

from dss.criteria.sites import SiteSum
from dss.engines.archive import Archive, Candidate
from dss.engines.clock import Clock
from dss.engines.exact.backstop import backstop
from dss.engines.exact.epsilon import EpsilonConstraint
from dss.engines.exact.scouting import scout
from dss.engines.magnitudes import fit_resolutions
from dss.engines.pricing.survey import Survey
from dss.engines.search.local import MOST_PLANS_EXPLORED, LocalSearch
from dss.engines.split.bands import Bands
from dss.engines.split.fronts import SummedFronts
from dss.engines.split.parts import Split
from dss.engines.spread import evenly, spread_order
from dss.engines.sweep.sweeping import Sweep
from dss.engines.tuning import Tuning
from dss.errors import SolverError
from dss.question.problem import Problem

CONTINUOUS_POINTS = 20
MOST_TIMES_FROM_BOUND = 10
MOST_MOVES = 25_000_000  # that the local search can score for one plan
FEW_SITES, FEW_LINKS, LIGHT_EFFORT = 250, 50_000, (8, 1)
FIRST_TRY, MOST_SECONDS_ON_FIRST_TRY = 0.2, 12.0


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
        fit_resolutions(problem)
        self.archive = Archive(problem)
        self.promised: set[Candidate] = set()  # an earlier result showed these as proven
        self.points = options.points or (CONTINUOUS_POINTS if is_continuous(problem) else None)
        self.proves = options.method != "nsga2" and all(criterion.is_linear for criterion in problem.criteria)
        jobs = options.jobs or min(os.cpu_count() or 1, 4)
        self.exact = EpsilonConstraint(self.archive, options.solver, jobs, options.tuning)
        self._local: LocalSearch | None = None
        self.finished = False
        self.failure: str | None = None

    def work(self) -> None:
        if not self.proves:
            if not self.problem.has_no_size:
                self._search_locally(self.clock)
                self._evolve(self.clock)
            return
        try:
            with backstop(self.exact, self.points, self.clock):
                self.finished = self._solve()
        except SolverError as error:
            self.failure = str(error)

    def _solve(self) -> bool:
        problem, clock = self.problem, self.clock
        if problem.has_no_size:
            return self._prove(clock)
        if survey := Survey.of([prober.pricing for prober in self.exact.probers], self.exact.target, clock):
            searching = clock.portion(0.5)
            # With links there is no local search to fill in the budgets that the survey leaves.
            share = 0.1 if not survey.is_enough else 0.9 if problem.allocation.chooses_links else 0.35
            survey.run(self.exact.absorb, clock.portion(share))
            if survey.is_enough and self.archive.members:
                if problem.objective_count > 1:
                    self._search_locally(searching)
                return self._prove(clock)
        if sweep := Sweep.of(self.exact, clock):
            sweep.work(clock)
            if clock.expired:
                return False
            if problem.unit_range[1] * len(problem.state) > MOST_MOVES:
                return self._prove(clock)
        split = Split.of(problem) if self.options.tuning.split else None
        if split and problem.objective_count == 2 and not self.points and SummedFronts.suits(split):
            split = self._sum(split)
            if not len(self.exact.region.zones) or clock.expired:
                return self._prove(clock)
        if sweep and not split and scout(self.exact, clock.portion(0.5)):
            self._search_locally(clock.portion(0.1))
            return self._prove(clock)
        searching = clock.portion(0.5)
        self._search_locally(searching)
        # A proof that is quick as it stands needs neither the parts nor a wider search.
        if split or (self._local and problem.objective_count == 1 and self.options.method != "exact"):
            if self._prove(clock.portion(FIRST_TRY, MOST_SECONDS_ON_FIRST_TRY), insists=False):
                return True
            searching = clock.portion(0.5)
        if not split or (self.points and clock.remaining == math.inf) or self._sum(split):
            self._evolve(searching)
        return self._prove(clock)

    def _sum(self, split: Split) -> Split | None:
        """Work part by part. Returns the split if nothing could be done with it."""
        exact, clock = self.exact, self.clock
        if SummedFronts.suits(split):
            SummedFronts(split, exact).work(clock.portion(0.5) if self.points else clock)
        elif Bands.suits(split, exact, clock) and not self.points:
            Bands(split, exact).work(clock.portion(0.95))
        else:
            return split
        return None

    def _prove(self, clock: Clock, insists: bool = True) -> bool:
        if local := self._local:
            local.clock, self.exact.polish = clock, local.polish
        return self.exact.sample(self.points, clock) if self.points else self.exact.complete(clock, insists)

    def _search_locally(self, clock: Clock) -> None:
        if self.options.tuning.local_search:
            self._local = LocalSearch.begun(self.archive, self._smallest_plan(), MOST_PLANS_EXPLORED, clock)

    def _evolve(self, clock: Clock) -> None:
        if self.options.method == "exact":
            return
        # Imported here, because the exact method should not wait for pymoo.
        from dss.engines.search.nsga2 import evolve

        if local := self._local:
            local.clock = clock
        evolve(self.archive, local, self.options.seed, *self._effort(bool(local)), clock)

    def _effort(self, has_local_search: bool) -> tuple[int, int]:
        """NSGA-II's population and patience. Before a proof that will be quick anyway, a little is enough."""
        if not self.proves:
            patience = 400 if self.options.time_limit else 20
            return (30, patience) if has_local_search else (80, 4 * patience)
        if not has_local_search:
            # For one plan among few links, the solver's own heuristics are far quicker.
            allocation, is_single = self.problem.allocation, self.problem.objective_count == 1
            is_small = is_single and allocation.chooses_links and len(allocation.possible) <= FEW_LINKS
            return LIGHT_EFFORT if is_small else (60, 5)
        return LIGHT_EFFORT if np.count_nonzero(self.problem.ranges.room) <= FEW_SITES else (30, 8)

    def _smallest_plan(self) -> np.ndarray:
        """The fixed units, topped up to the least size: today's first, then the cheapest."""
        problem = self.problem
        prices = [c.per_site for c in problem.criteria if isinstance(c, SiteSum)]
        order = np.lexsort([*prices[::-1], ~problem.setting.today])
        return problem.fitted(problem.ranges.least, order)

    def _sample(self, most: int) -> list[int]:
        """An even spread. Until that is proven, the plans that were shown as proven keep their places."""
        values = self.archive.values
        kept = [row for row, plan in enumerate(self.archive.members) if plan in self.promised]
        if self.finished or not kept:
            return evenly(self.problem, values, most)
        return spread_order(self.problem, values, most, kept)

    def standings(self) -> list[Standing]:
        """The plans to report, from the best on the first objective to the worst."""
        with self.archive.lock:
            plans, values, target = self.archive.members, self.archive.values, self.exact.target
            kept = np.array(self._sample(self.points) if self.points else range(len(plans)), int)
            kept = kept[np.lexsort(values[kept].T[::-1])]
            chosen = [plans[index] for index in kept]
            proven = self.exact.proven(chosen)
            bounds = np.full(len(kept), -math.inf)
            if self.proves:
                bounds[~proven] = self.exact.region.best_possible(values[kept][~proven], target)
        own = values[kept, target]
        # A bound that is many times from the value tells nobody anything.
        is_far = bounds <= np.where(own > 0, own / MOST_TIMES_FROM_BOUND, own * MOST_TIMES_FROM_BOUND)
        bounds[is_far & (bounds < own)] = -math.inf
        rows = zip(chosen, proven.tolist(), bounds.tolist(), strict=True)
        return [Standing(plan, is_proven, target, bound) for plan, is_proven, bound in rows]
