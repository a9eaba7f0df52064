"""Criteria over the links between points and sites.

Under `nearest` the links follow from the open sites; under any other allocation they are part of the plan.
"""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from dss.base.arithmetic import Resolution, step_of_sums
from dss.criteria.assignment import Assignment
from dss.criteria.base import Criterion, Moves
from dss.criteria.distance import NearestSum
from dss.criteria.sites import Cost
from dss.formulation import Expression, Formulation, weighted_sum
from dss.formulation.layout import NOBODY, Layout, Links
from dss.formulation.ranking import Ranking
from dss.formulation.setting import Length, Setting


class LinkSum(NearestSum):
    """The sum of `prices` over the links of a plan, each by its share."""

    gains_from_sites = False  # a nearer site may have a higher rate or a smaller radius

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.uses_links = setting.allocation != "nearest"

    def link_prices(self, links: Links) -> np.ndarray:
        return self.prices(links.point, links.site, links.distance)

    def score(self, plan: Layout) -> float:
        if plan.links is None:
            return super().score(plan)
        return (self.link_prices(plan.links) * plan.links.share).sum()

    def formulate(self, model: Formulation) -> Expression:
        if model.links is None:
            return super().formulate(model)
        return weighted_sum(self.link_prices(model.links), model.linked)

    def formulate_exactly(self, model: Formulation) -> Expression:
        return self.formulate(model)

    def require_no_better_than(self, model: Formulation, value: float) -> None:
        (Criterion if self.uses_links else NearestSum).require_no_better_than(self, model, value)

    def moves(self) -> Moves | None:
        return None if self.uses_links else super().moves()

    def assignment(self, links: Links | None) -> Assignment | None:
        if links is None:
            # A gain within a radius is a covering criterion, whose shared rows are quicker.
            return super().assignment(links) if self.sense == "min" else None
        if self.by_threshold:
            return None
        start = np.searchsorted(links.point, np.arange(self.setting.point_count + 1))
        prices = self.sign * self.link_prices(links) / self.divisor
        return Assignment(Ranking(start, links.site, prices, self.unmatched))

    @cached_property
    def resolution(self) -> Resolution:
        return Resolution(gliding=True) if self.setting.splits else super().resolution


class TransportCost(LinkSum):
    name = "transport_cost"
    kind = "money"
    summary = "What it costs to carry each place's weight along its links."
    formula = "Σ w_i d_ij a_ij over the links"
    needs = "optionally `rate`, as a travel column or a parameter"

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        setting.parameter("rate")

    def prices(self, points: np.ndarray, sites: np.ndarray, distance: np.ndarray) -> np.ndarray:
        return self.setting.weight[points] * distance * self.setting.rates(points, sites)

    @property
    def rises_with_distance(self) -> bool:
        return self.setting.scenario.travel.rates([0], [0]) is None

    def link_prices(self, links: Links) -> np.ndarray:
        prices = super().link_prices(links)
        if self.setting.allocation != "reliable":
            return prices
        failure = self.setting.site_numbers("failure_probability")
        return prices * np.where(links.backs_up == NOBODY, 1 - failure[links.site], failure[links.backs_up])

    @cached_property
    def resolution(self) -> Resolution:
        # Weighted by chances of failure, the cost is an expectation, and no longer a sum of typed amounts.
        return Resolution() if self.setting.allocation == "reliable" else super().resolution


class TotalCost(Criterion):
    name = "total_cost"
    sense = "min"
    kind = "money"
    summary = "The cost of the sites and of transport together."
    formula = "cost + transport_cost"
    needs = "site column `cost`"
    counts_units = True

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.sites, self.transport = Cost(setting), TransportCost(setting)
        self.lowest, self.uses_links = self.sites.lowest, self.transport.uses_links

    def score(self, plan: Layout) -> float:
        return self.sites.score(plan) + self.transport.score(plan)

    def formulate(self, model: Formulation) -> Expression:
        return self.sites.formulate(model) + self.transport.formulate(model)

    def require_no_better_than(self, model: Formulation, value: float) -> None:
        if self.uses_links:
            model.require(self.formulate(model) >= value)
        else:
            transport = self.transport.signed_exactly(model, infinite=value - self.lowest)
            model.require(self.sites.formulate(model) + transport >= value)

    def moves(self) -> Moves | None:
        of_sites, of_transport = self.sites.moves(), self.transport.moves()
        return of_transport and (lambda *move: of_sites(*move) + of_transport(*move))

    def assignment(self, links: Links | None) -> Assignment | None:
        transport = self.transport.assignment(links)
        return transport and replace(transport, site_prices=self.sites.prices)

    @cached_property
    def resolution(self) -> Resolution:
        if self.transport.resolution.gliding:
            return self.transport.resolution
        steps = [self.sites.resolution.step, self.transport.resolution.step]
        return Resolution(
            None
            if None in steps
            else step_of_sums(np.array(steps), self.sites.prices(self.setting.max_units).sum())
        )


class ServiceLevel(LinkSum):
    name = "service_level"
    sense = "max"
    summary = "The coverage levels of all links added up, whatever the places' weights."
    formula = "Σ c_ij over the links"
    needs = "a radius and optionally `inner_radius`, or `steps`"
    unmatched = 0.0

    def __init__(
        self, setting: Setting, radius: Length = None, inner_radius: Length = None, steps: Any = None
    ) -> None:
        super().__init__(setting)
        self.decay = setting.decay(radius, inner_radius, steps)
        self.radius = self.decay.outer

    def prices(self, points: np.ndarray, sites: np.ndarray, distance: np.ndarray) -> np.ndarray:
        return self.setting.levels(self.decay, points, sites, distance)


class Served(LinkSum):
    name = "served"
    sense = "max"
    kind = "weight"
    summary = "The people who are linked to a site within the radius."
    formula = "Σ w_i where i has a link with d_ij ≤ r"
    needs = "a radius"
    unmatched = 0.0

    def __init__(self, setting: Setting, radius: Length = None, inner_radius: Length = None) -> None:
        super().__init__(setting)
        self.radius = setting.radius(radius)
        self.suffix = self.within(radius)
        # Where a point may have several links, its weight still counts only once.
        self.several = setting.allocation not in ("nearest", "capacitated")

    def prices(self, points: np.ndarray, sites: np.ndarray, distance: np.ndarray) -> np.ndarray:
        return self.setting.weight[points] * (distance <= self.setting.radius_of(self.radius, points, sites))

    def score(self, plan: Layout) -> float:
        if not self.several or plan.links is None:
            return super().score(plan)
        return self.setting.weight[np.unique(plan.links.point[self.link_prices(plan.links) > 0])].sum()

    def formulate(self, model: Formulation, exact: bool = False) -> Expression:
        if not self.several or model.links is None:
            return super().formulate(model)
        counts, served = self.link_prices(model.links) > 0, []
        for positions in model.links.by_point(self.setting.point_count):
            links = [model.linked[position] for position in positions[counts[positions]]]
            served.append(model.continuous(0, 1, whole=True))
            model.require(served[-1] <= sum(links))
            for link in links if exact else []:
                model.require(served[-1] >= link)
        return weighted_sum(self.setting.weight, served)

    def formulate_exactly(self, model: Formulation) -> Expression:
        return self.formulate(model, exact=True)

    @cached_property
    def resolution(self) -> Resolution:
        return Resolution(gliding=True) if self.setting.splits else self.setting.weight_resolution

    @property
    def label(self) -> str:
        return f"{self.people} served{self.suffix}"
