"""How many open sites stand too close to one another, which the rule `apart` holds to none."""

from functools import cached_property

import numpy as np
from scipy import sparse

from dss.base.arithmetic import Resolution
from dss.criteria.base import Criterion, Moves
from dss.formulation import Expression, Formulation, weighted_sum
from dss.formulation.layout import Layout
from dss.formulation.setting import Length, Setting


class ClosePairs(Criterion):
    name = "close_pairs"
    sense = "min"
    summary = "The pairs of open sites that are too close in a straight line, but for those open today."
    formula = "number of pairs in S less than `apart` from each other, not both open today"
    needs = "the sites' coordinates"
    lowest = 0.0

    def __init__(self, setting: Setting, apart: Length) -> None:
        super().__init__(setting)
        self.length, self.length_unit, first, second = setting.scenario._close_sites(apart)
        counted = ~(setting.today[first] & setting.today[second])
        self.first, self.second = first[counted], second[counted]

    @cached_property
    def near(self) -> sparse.csr_array:
        """For each site, those that are too close to it."""
        ends = np.append(self.first, self.second), np.append(self.second, self.first)
        return sparse.csr_array((np.ones(len(ends[0])), ends), shape=(self.setting.site_count,) * 2)

    def score(self, plan: Layout) -> float:
        return float(np.count_nonzero(plan.open[self.first] & plan.open[self.second]))

    def formulate(self, model: Formulation, exact: bool = False) -> Expression:
        possible, both = (model.state[self.first] != 0) & (model.state[self.second] != 0), []
        for pair in zip(self.first[possible].tolist(), self.second[possible].tolist(), strict=True):
            ends = [model.open[site] for site in pair]
            both.append(model.continuous(0, 1, whole=True))
            model.require(weighted_sum([1, 1, -1], [*ends, both[-1]]) <= 1)
            for end in ends if exact else []:
                model.require(weighted_sum([1, -1], [both[-1], end]) <= 0)
        return weighted_sum([1] * len(both), both)

    def formulate_exactly(self, model: Formulation) -> Expression:
        return self.formulate(model, exact=True)

    def require_as_good_as(self, model: Formulation, value: float) -> None:
        if not 0 <= value < 1:
            super().require_as_good_as(model, value)
            return
        for clique in self.cliques:
            model.require(model.opened(clique) <= 1)

    @cached_property
    def cliques(self) -> list[np.ndarray]:
        """Sets of sites that are all too close, with each pair in some. Pairs alone allow half of each."""
        near = [set(row.tolist()) for row in np.split(self.near.indices, self.near.indptr[1:-1])]
        waiting, cliques = [each.copy() for each in near], []
        for site, others in enumerate(waiting):
            while others:
                clique, common = [site], near[site]
                while common:
                    clique.append(min(common & others or common))
                    common = common & near[clique[-1]]
                for member in clique:
                    waiting[member].difference_update(clique)
                cliques.append(np.array(clique))
        return cliques

    def moves(self) -> Moves:
        def after_moves(is_open: np.ndarray, drops: np.ndarray) -> np.ndarray:
            beside = np.append(self.near @ is_open.astype(float), 0.0)
            values = beside[:-1] @ is_open / 2 - beside[np.append(drops, -1), None] + beside
            values[:-1, :-1] -= self.near[drops].toarray()
            return values

        return after_moves

    @cached_property
    def resolution(self) -> Resolution:
        return Resolution(1.0)

    @property
    def distance(self) -> str:
        return f"{self.length:g} {self.length_unit}".rstrip()

    @property
    def label(self) -> str:
        return f"Number of new pairs closer than {self.distance}"
