"""The parts of the map, and the problem that each poses alone."""

import copy
import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from dss.base.arithmetic import NOISE, RELATIVE_RESOLUTION, Resolution
from dss.criteria.sites import SiteSum
from dss.engines.archive import Candidate, judge
from dss.formulation.layout import Layout
from dss.formulation.ranges import Ranges
from dss.question.problem import Problem

MOST_PLANS_LISTED = 64


@dataclass(frozen=True)
class Finer(Resolution):
    """For a criterion without a step: all parts together overlook less than the whole may."""

    base: float = 0.0
    parts: int = 1

    def next_better(self, value: float) -> float:
        if math.isinf(value):
            return super().next_better(value)
        size = max(abs(value - self.base), abs(value) / self.parts)
        return value - max(
            size * RELATIVE_RESOLUTION / 8, abs(value) * 3 * NOISE, self.least / 4 / self.parts
        )


class Part(Problem):
    """Some of the whole's criteria, in this `order`, while every other part's sites hold their least."""

    def __init__(
        self, components: "Components", number: int, objectives: list[int], then: list[int], capped: bool
    ):
        whole, self.sites = components.problem, components.sites[number]
        self.order = order = [*objectives, *then, *components.local]
        self.scenario, self.question, self.setting = whole.scenario, whole.question, whole.setting
        self.allocation, self.locks = whole.allocation, whole.locks
        self.objective_count, self.ranked_count = len(objectives), len(objectives) + len(then)
        self.keys, self.criteria = [whole.keys[i] for i in order], [components.criteria[i] for i in order]
        held = order if capped else components.local
        self.limits = [
            replace(each, index=order.index(each.index)) for each in whole.limits if each.index in held
        ]
        self.best = np.full(len(order), -np.inf)
        self.worst = np.array([components.ceiling(number, i) if i in held else np.inf for i in order])
        self.ranges = Ranges(whole.ranges.least, components.with_part(whole.ranges.most, number))

    def every_plan(self) -> list[Candidate] | None:
        """The feasible plans, if there are so few that scoring them all is quickest."""
        least, most = (ends[self.sites].tolist() for ends in (self.ranges.least, self.ranges.most))
        options = [range(low, high + 1) for low, high in zip(least, most, strict=True)]
        if math.prod(map(len, options)) > MOST_PLANS_LISTED:
            return None
        return [plan for units in product(*options) if (plan := self.judged(np.array(units)))]

    def judged(self, units: np.ndarray) -> Candidate | None:
        """The plan with these units at the part's own sites."""
        everywhere = self.ranges.least.copy()
        everywhere[self.sites] = units
        return judge(self, Layout(everywhere))


class Components:
    """`sites` holds each part's, from the smallest part to the largest. `base` scores the least of all.

    A limit that needs the best of every part is `local`: each part keeps it alone. Other limits that can
    bind tie the parts together, from above (`capped`) or from below (`floored`).
    """

    def __init__(self, problem: Problem, sites: list[np.ndarray]) -> None:
        self.problem, self.sites = problem, sites
        self.base = problem.signed(Layout(problem.ranges.least))
        self._gain, loss = np.array([self._extremes(index) for index in range(len(self.base))]).swapaxes(0, 1)
        self.lowest, self.highest = (self._clean(self.base + each.sum(axis=1)) for each in (self._gain, loss))
        binding = np.flatnonzero(problem.worst < self.highest).tolist()
        self.floored: list[int] = np.flatnonzero(problem.best > self.lowest).tolist()
        self.local = [
            index
            for index in binding
            if index >= problem.ranked_count
            and index not in self.floored
            and problem.criteria[index].resolution.step
            and problem.worst[index] == self.lowest[index]
        ]
        self.capped = [index for index in binding if index not in self.local]
        self.criteria = [copy.copy(criterion) for criterion in problem.criteria]
        for criterion, base in zip(self.criteria, self.base.tolist(), strict=True):
            if not criterion.resolution.step:
                criterion.resolution = Finer(least=criterion.resolution.least, base=base, parts=len(sites))

    @classmethod
    def of(cls, problem: Problem, largest_share: float = 1.0) -> "Components | None":
        """None unless every criterion adds up, and no part holds over that share of the free sites."""
        free = np.flatnonzero(problem.ranges.room)
        if not len(free) or problem.allocation.chooses_links or problem.has_no_size:
            return None
        reaches = [sparse.csr_array((0, len(free)))]
        for criterion in problem.criteria:
            terms = criterion.own_terms
            if terms is None or not (criterion.gains_from_sites or isinstance(criterion, SiteSum)):
                return None
            reaches += [term.reach[:, free] for term in terms]
        reach = sparse.vstack(reaches, format="csr")
        firsts = reach.indices[np.repeat(reach.indptr[:-1], np.diff(reach.indptr))]
        ties = sparse.coo_array((np.ones(len(firsts), bool), (firsts, reach.indices)), (len(free),) * 2)
        count, part = connected_components(ties, directed=False)
        sites = sorted((free[part == number] for number in range(count)), key=len)
        return cls(problem, sites) if count > 1 and len(sites[-1]) <= largest_share * len(free) else None

    def ceiling(self, number: int, index: int) -> float:
        """The worst that one part may score on a criterion, if all the others do their best."""
        others = float(self._gain[index].sum() - self._gain[index, number])
        worst, resolution = float(self.problem.worst[index]), self.problem.criteria[index].resolution
        noise = 0.0 if resolution.step else NOISE * (abs(worst) + abs(others))
        return resolution.clean(worst - others + noise)

    def with_part(self, units: np.ndarray, number: int) -> np.ndarray:
        """These units in one part, and the least elsewhere."""
        mixed, sites = self.problem.ranges.least.copy(), self.sites[number]
        mixed[sites] = units[sites]
        return mixed

    def joined(self, pieces: list[np.ndarray]) -> np.ndarray:
        """From the units at each part's own sites."""
        units = self.problem.ranges.least.copy()
        units[np.concatenate(self.sites)] = np.concatenate(pieces)
        return units

    def _extremes(self, index: int) -> np.ndarray:
        """The least and the most that each part can add to a criterion."""
        criterion, ranges = self.problem.criteria[index], self.problem.ranges
        if isinstance(criterion, SiteSum):
            turns = (0, 1, self.problem.setting.today_units, ranges.most)
            added = np.array([criterion.prices(ranges.clipped(np.asarray(units))) for units in turns])
            added -= added[0]
            return np.array(
                [[ends[own].sum() for own in self.sites] for ends in (added.min(0), added.max(0))]
            )
        full = [Layout(self.with_part(ranges.most, number)) for number in range(len(self.sites))]
        gains = np.array([criterion.sign * criterion.value(plan) for plan in full]) - self.base[index]
        return np.array([gains, np.zeros(len(gains))])

    def _clean(self, values: np.ndarray) -> np.ndarray:
        pairs = zip(self.problem.criteria, values.tolist(), strict=True)
        return np.array([criterion.resolution.clean(value) for criterion, value in pairs])
