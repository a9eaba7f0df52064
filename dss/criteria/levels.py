"""Criteria under which cover fades with distance."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from dss.base.arithmetic import LEVEL_SLACK, Resolution
from dss.criteria import kernels
from dss.criteria.base import Criterion, Moves
from dss.criteria.moves import summed_moves
from dss.criteria.nearest import BestInReach
from dss.criteria.terms import Term
from dss.formulation import Expression, Formulation, weighted_sum
from dss.formulation.layout import Layout
from dss.formulation.setting import Length, Setting
from dss.scenario import Pairs


class Fading(Criterion):
    """The base of the criteria that use the coverage level c_ij."""

    sense = "max"
    kind = "weight"
    needs = "a radius and optionally `inner_radius`, or `steps`"
    lowest = 0.0
    gains_from_sites = True

    def __init__(
        self, setting: Setting, radius: Length = None, inner_radius: Length = None, steps: Any = None
    ) -> None:
        super().__init__(setting)
        self.decay = setting.decay(radius, inner_radius, steps)
        self.suffix = self.within(radius)

    @cached_property
    def positive(self) -> tuple[Pairs, np.ndarray]:
        """The pairs with a level above 0, and their levels."""
        pairs = self.setting.pairs(self.decay.outer)
        levels = self.setting.levels(self.decay, pairs.point, pairs.site, pairs.distance)
        return pairs.where(levels > 0), levels[levels > 0]


class GradualCoverage(Fading, BestInReach):
    name = "gradual_coverage"
    summary = "The people covered, each counting less the farther their best site is."
    formula = "Σ w_i × the best c_ij in S"

    @property
    def label(self) -> str:
        return f"{self.people} covered, fading with distance{self.suffix}"


class CooperativeCoverage(Fading):
    name = "cooperative_coverage"
    summary = "The people for whom the levels of all open sites together reach a threshold."
    formula = "Σ w_i where Σ c_ij over S ≥ b_i"

    @cached_property
    def levels(self) -> sparse.csr_array:
        return self.setting.matrix(*self.positive)

    @cached_property
    def threshold(self) -> np.ndarray:
        return self.setting.point_numbers("threshold") - LEVEL_SLACK

    def score(self, plan: Layout) -> float:
        return self.setting.weight[self.levels @ plan.open.astype(float) >= self.threshold].sum()

    def formulate(self, model: Formulation, exact: bool = False) -> Expression:
        met = [self._met(model, point, exact) for point in range(self.setting.point_count)]
        return weighted_sum(self.setting.weight, met)

    def formulate_exactly(self, model: Formulation) -> Expression:
        return self.formulate(model, exact=True)

    def _met(self, model: Formulation, point: int, exact: bool) -> Expression:
        span = slice(self.levels.indptr[point], self.levels.indptr[point + 1])
        sites, levels = self.levels.indices[span], self.levels.data[span]
        free = np.isin(sites, model.free_sites)
        missing = float(self.threshold[point] - levels[model.state[sites] == 1].sum())
        if missing <= 0 or levels[free].sum() < missing or not self.setting.weight[point]:
            return int(missing <= 0)
        met, terms = model.binary(), [model.open[site] for site in sites[free]]
        model.require_reaching(levels[free], terms, missing + LEVEL_SLACK, met)
        if exact:
            model.require(weighted_sum(levels[free], terms) <= missing + float(levels[free].sum()) * met)
        return met

    def terms(self) -> list[Term]:
        return [Term(self.levels)]

    def moves(self) -> Moves:
        return summed_moves(self.levels, self.setting.weight, kernels.THRESHOLD, self.threshold)

    @cached_property
    def resolution(self) -> Resolution:
        return self.setting.weight_resolution

    @property
    def label(self) -> str:
        return f"{self.people} covered jointly{self.suffix}"
