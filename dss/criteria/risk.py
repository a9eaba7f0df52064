"""Criteria that weigh the threat to each point by the chance that all its sites fail."""

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from dss.base.arithmetic import Resolution
from dss.criteria import kernels
from dss.criteria.base import Moves
from dss.criteria.coverage import WithinRadius
from dss.criteria.moves import summed_moves
from dss.formulation import FREE, Expression, Formulation
from dss.formulation.grouping import group_points
from dss.formulation.layout import Layout
from dss.formulation.setting import Length, Setting

NEVER_FAILS = 800.0  # stands in for -ln 0: exp(-800) is 0 in floating point


class Exposure(WithinRadius):
    """The base of the criteria over w_i t_i v_i."""

    sense = "min"
    kind = "risk"
    needs = "a radius; site column `failure_probability`, or a fault tree"
    counts_units = False  # a site fails whole

    def __init__(self, setting: Setting, radius: Length = None, inner_radius: Length = None) -> None:
        super().__init__(setting, radius, inner_radius)
        self.failure = setting.site_numbers("failure_probability")
        self.exposed = setting.weight * setting.point_numbers("threat")
        with np.errstate(divide="ignore"):
            self.protection = np.minimum(-np.log(self.failure), NEVER_FAILS) + 0.0

    def losses(self, plan: Layout) -> np.ndarray:
        return self.exposed * np.exp(-(self.reach @ (self.protection * plan.open)))

    @cached_property
    def resolution(self) -> Resolution:
        return Resolution(least=1e-300)


class Risk(Exposure):
    name = "risk"
    summary = "The largest expected loss at any one place: its people, its threat, and all its sites failing."
    formula = "largest w_i t_i v_i"
    by_threshold = True

    def score(self, plan: Layout) -> float:
        return self.losses(plan).max(initial=0.0)

    def formulate(self, model: Formulation) -> Expression:
        """The natural logarithm of the risk, which is linear; a risk of 0 gives `log_of_zero`."""
        log_risk = model.continuous(self.log_of_zero, math.log(max(self.exposed.max(), 1e-300)) + 1)
        for sites, exposed in self._exposed_groups(model):
            protection = np.minimum(self.protection[sites], max(math.log(exposed) - self.log_of_zero, 0))
            model.require(log_risk + model.opened(sites, protection) >= math.log(exposed))
        return log_risk

    @cached_property
    def log_of_zero(self) -> float:
        """Below the logarithm of any risk above 0."""
        fallible = self.reach @ (self.protection * (self.failure > 0))
        at_stake = self.exposed > 0
        return float((np.log(self.exposed[at_stake]) - fallible[at_stake]).min(initial=0.0)) - 1

    def require_as_good_as(self, model: Formulation, value: float) -> None:
        for sites, exposed in self._exposed_groups(model):
            if exposed > value:
                shares = self._shares_of_need(sites, exposed, value)
                model.require(model.opened(sites, shares) >= 1)
                # Sites come whole, so the count that it takes at best can be rounded up.
                fewest = 1 + int(np.searchsorted(np.cumsum(np.sort(shares)[::-1]), 1 - 1e-12))
                if fewest > 1:
                    model.require(model.opened(sites[shares > 0]) >= fewest)

    def require_no_better_than(self, model: Formulation, value: float) -> None:
        options = []
        for sites, exposed in self._exposed_groups(model):
            if (allowed := math.log(exposed / value)) >= 0:
                protection = np.minimum(self.protection[sites], allowed + 1)
                options.append((model.opened(sites, protection), allowed, float(protection.sum())))
        model.require_any(options)

    def _shares_of_need(self, sites: np.ndarray, exposed: float, value: float) -> np.ndarray:
        """How much of the protection that a point needs each site gives."""
        if value <= 0:
            return (self.failure[sites] == 0) * float(value == 0)
        need = math.log(exposed) - math.log(value)
        return np.minimum(self.protection[sites] / max(need, 1e-300), 1.0)

    def _exposed_groups(self, model: Formulation) -> list[tuple[np.ndarray, float]]:
        """Each set of free sites, with the largest loss left among the points that they reach."""
        groups = group_points(self.reach, model.state == FREE, model.merge)
        exposed = groups.largest(self.losses(Layout(model.state == 1)))
        return [
            (groups.sites(group), float(exposed[group])) for group in np.flatnonzero(exposed > 0).tolist()
        ]

    def moves(self) -> Moves:
        reach = self.reach
        arrays = (reach.indptr.astype(np.int64), reach.indices.astype(np.int32), self.failure[reach.indices])
        by_site = sparse.csr_array(reach.T)

        def after_moves(is_open: np.ndarray, drops: np.ndarray) -> np.ndarray:
            protected = reach @ (self.protection * is_open)
            now = np.tile(self.exposed * np.exp(-protected), (len(drops) + 1, 1))
            for row, site in enumerate(drops.tolist()):
                points = by_site.indices[by_site.indptr[site] : by_site.indptr[site + 1]]
                now[row, points] = self.exposed[points] * np.exp(self.protection[site] - protected[points])
            return kernels.worst_moves(*arrays, now, now, True, len(is_open))

        return after_moves

    @property
    def label(self) -> str:
        return f"Risk at the worst place{self.suffix}"


class ExpectedLoss(Exposure):
    name = "expected_loss"
    summary = "The expected loss of all places together. It is scored and searched, but not proven."
    formula = "Σ w_i t_i v_i"

    def score(self, plan: Layout) -> float:
        return self.losses(plan).sum()

    def moves(self) -> Moves:
        reach = self.reach
        entries = sparse.csr_array((self.protection[reach.indices], reach.indices, reach.indptr), reach.shape)
        return summed_moves(entries, self.exposed, kernels.DECAY, np.full(len(self.exposed), np.inf))

    @property
    def why_not_linear(self) -> str:
        return "it is a sum of products of failure probabilities, which no linear model states exactly"

    @property
    def label(self) -> str:
        return f"Expected loss{self.suffix}"
