"""pymoo operators for choosing sites. A genome is each site's units, then how many links to make."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling

from dss.criteria.sites import SiteSum
from dss.engines.heuristics.local_search import LocalSearch
from dss.formulation.layout import UNITS
from dss.question.problem import Problem

Random = np.random.Generator
Pick = Callable[[Random], np.ndarray | None]  # one of the good plans known so far
ALL_LINKS = 200  # link genes from here to 255 make every link, so that doing so is easy to hit


class Sites:
    """What the operators know of the sites: which may change, how many may open, and which lie together."""

    def __init__(self, problem: Problem, local: LocalSearch | None, pick: Pick | None = None) -> None:
        self.problem, self.local = problem, local
        self.known: Pick = pick or (local.memory.pick if local else lambda random: None)
        self.free = problem.ranges.room > 0
        self.link_genes = 256 if problem.allocation.chooses_links else 1

    def fit_count(
        self, plan: np.ndarray, count: int | None, random: Random, order: np.ndarray | None = None
    ) -> np.ndarray:
        """Add or remove units at the sites in that order, until there are `count`, within the limits."""
        return self.problem.fitted(plan, random.permutation(len(plan)) if order is None else order, count)

    def restack(self, plan: np.ndarray, order: np.ndarray, random: Random) -> None:
        """Give a site any number of units, or hand its units to a neighbour. Single moves rarely do."""
        ranges, held = self.problem.ranges, order[plan[order] > 0]
        site, neighbour = (held if len(held) else order)[0], order[min(random.geometric(0.3), len(order)) - 1]
        if site == neighbour or random.random() < 0.5:
            plan[site] = random.integers(ranges.least[site], int(ranges.most[site]) + 1)
        else:
            moved = min(plan[site] - ranges.least[site], ranges.most[neighbour] - plan[neighbour])
            plan[[site, neighbour]] += [-moved, moved]

    def outward(self, random: Random) -> np.ndarray:
        """The sites in order of distance from a random point."""
        sites, setting = random.permutation(len(self.free)), self.problem.setting
        point = np.full(len(sites), random.integers(setting.point_count))
        return sites[np.argsort(setting.scenario.travel.between(point, sites), kind="stable")]


class _OnSites:
    def __init__(self, sites: Sites, **options: Any) -> None:
        super().__init__(**options)
        self.sites = sites


class PlansOfEverySize(_OnSites, Sampling):
    """Plans already known, and random ones from the smallest to the largest, small ones most often."""

    def _do(
        self, problem: Any, n_samples: int, *args: Any, random_state: Random, **kwargs: Any
    ) -> np.ndarray:
        sites = self.sites
        least, most = sites.problem.unit_range
        genomes = np.zeros((n_samples, problem.n_var), UNITS)
        genomes[:, -1] = random_state.integers(sites.link_genes, size=n_samples)
        counts = least + np.rint(np.linspace(0, 1, n_samples) ** 2 * (most - least)).astype(int)
        for number, (genome, count) in enumerate(zip(genomes, counts, strict=True)):
            known = sites.known(random_state)
            several = sites.problem.objective_count > 1
            if known is not None and (number % 4 != 1 if several else not number):
                genome[:-1] = known
            else:
                count = count if known is None or several else known.sum()
                genome[:-1] = sites.fit_count(np.zeros(len(sites.free), UNITS), count, random_state)
        return genomes


class RegionalCrossover(_OnSites, Crossover):
    """One parent's sites inside a random region, and the other's outside it."""

    def __init__(self, sites: Sites) -> None:
        super().__init__(sites, n_parents=2, n_offsprings=1, prob=1.0)

    def _do(self, problem: Any, X: np.ndarray, *args: Any, random_state: Random, **kwargs: Any) -> np.ndarray:
        children = X[0].copy()
        several = self.sites.problem.objective_count > 1
        for child, mate in zip(children, X[1], strict=True):
            # A front has many more plans than the population, so the archive supplies parents too.
            if several and (known := self.sites.known(random_state)) is not None:
                child[:-1] = known
            order = self.sites.outward(random_state)
            size = random_state.integers(len(order) // 2 + 1) + 1
            child[order[:size]] = mate[order[:size]]
            along_the_seam = order[np.argsort(np.abs(np.arange(len(order)) - size), kind="stable")]
            child[:-1] = self.sites.fit_count(child[:-1], None, random_state, along_the_seam)
        return children[None]


class SiteMutation(_OnSites, Mutation):
    """Move a few neighbouring units, or add or remove one."""

    def _do(self, problem: Any, X: np.ndarray, *args: Any, random_state: Random, **kwargs: Any) -> np.ndarray:
        sites, ranges, genomes = self.sites, self.sites.problem.ranges, X.copy()
        for genome in genomes:
            plan, order = genome[:-1], sites.outward(random_state)
            order = order[sites.free[order]]
            if ranges.several and len(order) and random_state.random() < 0.4:
                sites.restack(plan, order, random_state)
            leaving = order[(plan > ranges.least)[order]][: random_state.geometric(0.5) - 1]
            count = int(plan.sum()) + int(random_state.choice([-1, 0, 0, 0, 1]))
            nearby = int(np.flatnonzero(order == leaving[-1])[0]) * 2 + 4 if len(leaving) else len(order)
            order[:nearby] = random_state.permutation(order[:nearby])
            plan[leaving] -= 1
            genome[:-1] = sites.fit_count(plan, count, random_state, order)
            if sites.link_genes > 1 and random_state.random() < 0.5:
                genome[-1] = np.clip(int(genome[-1]) + round(random_state.normal(0, 40)), 0, 255)
        return genomes


class LocalImprovement(_OnSites, Repair):
    """Walk each child toward the front."""

    def _do(self, problem: Any, X: np.ndarray, *, random_state: Random, **kwargs: Any) -> np.ndarray:
        local, objectives = self.sites.local, self.sites.problem.objectives
        targets = [i for i, c in enumerate(objectives) if not isinstance(c, SiteSum)] or list(
            range(len(objectives))
        )
        for genome in X if local else []:
            # A few children stay as they are, since every walk may end at the same few plans.
            if local and not local.clock.expired and random_state.random() < 0.85:
                target, stiffness = int(random_state.choice(targets)), 2 ** random_state.uniform(-1, 2)
                genome[:-1] = local.walk(genome[:-1].copy(), target, hold=True, stiffness=stiffness)
        return X


class SameGenome(DuplicateElimination):
    """By hashing; pymoo's default compares every pair."""

    def _do(self, pop: Any, other: Any, is_duplicate: np.ndarray) -> np.ndarray:
        seen = set() if other is None else {individual.X.tobytes() for individual in other}
        for index, individual in enumerate(pop):
            is_duplicate[index] = (key := individual.X.tobytes()) in seen
            seen.add(key)
        return is_duplicate
