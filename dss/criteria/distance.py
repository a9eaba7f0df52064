"""Criteria over the distance from each point to its nearest units."""

import math
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np

from dss.base.arithmetic import Resolution, step_of_sums
from dss.criteria import kernels
from dss.criteria.assignment import Assignment
from dss.criteria.base import Criterion, Moves, ordinal
from dss.criteria.moves import arrays_of, as_units
from dss.criteria.nearest import RankedSum
from dss.errors import InputError
from dss.formulation import Expression, Formulation
from dss.formulation.cover import Cover
from dss.formulation.layout import Layout, Links
from dss.formulation.ranking import Ladder, Ranking
from dss.formulation.setting import Setting
from dss.scenario import Pairs
from dss.travel.base import DENSE_CELLS

MOST_PAIRS_TO_LIST = 10_000_000  # beyond this, searching and scoring keep to each point's nearest sites


def nearby_pairs(setting: Setting) -> Pairs:
    """Every reachable pair, or in a very large scenario each point's nearest few."""
    if setting.point_count * setting.site_count <= MOST_PAIRS_TO_LIST:
        return setting.pairs(None)

    def nearest_few() -> Pairs:
        kept = max(MOST_PAIRS_TO_LIST // setting.point_count, 8)
        distance, site = setting.scenario.travel.nearest(np.ones(setting.site_count, bool), kept)
        start = np.arange(setting.point_count + 1) * kept
        return Pairs(start, site.ravel().astype(np.int32), distance.ravel()).where(site.ravel() >= 0)

    return setting.cached("nearest few", nearest_few)


def pairs_within(setting: Setting, distance: float) -> Pairs:
    """For a distance that is asked about once, and so is not worth keeping."""
    if setting.point_count * setting.site_count > MOST_PAIRS_TO_LIST:
        return setting.scenario.travel.within(distance)
    return (pairs := setting.pairs(None)).where(pairs.distance <= distance)


def pairs_up_to(setting: Setting, longest: np.ndarray) -> Pairs:
    """Within each point's own distance. The remotest are measured apart, lest they widen every list."""
    travel, sites = setting.scenario.travel, np.arange(setting.site_count, dtype=np.int32)
    few = min(len(longest) // 20, DENSE_CELLS // len(sites))
    usual = max(float(np.sort(longest)[-few - 1]), 0.0)
    pairs = travel.within(usual)
    pairs = pairs.where(pairs.distance <= np.where(longest > usual, -1.0, longest)[pairs.point])
    remote = np.flatnonzero(longest > usual)
    distance = travel.between(remote[:, None], sites)
    row, site = np.nonzero(distance <= longest[remote, None])
    point, distance = np.append(pairs.point, remote[row]), np.append(pairs.distance, distance[row, site])
    order = np.lexsort((distance, point))
    start = np.searchsorted(point[order], np.arange(len(longest) + 1))
    return Pairs(start, np.append(pairs.site, sites[site])[order], distance[order])


class NearestSum(RankedSum):
    """The sum of what each point pays for its `depth` nearest units, at the `prices` of those pairs."""

    sense: ClassVar[Literal["min", "max"]] = "min"
    unmatched = math.inf
    divisor = 1.0

    def prices(self, points: np.ndarray, sites: np.ndarray, distance: np.ndarray) -> np.ndarray:
        return self.setting.weight[points] * distance

    def score(self, plan: Layout) -> float:
        distance, site = self.setting.nearest(plan.units, self.depth)
        points, ranks = np.nonzero(site >= 0)
        if len(points) < site.size and math.isinf(self.unmatched):
            return math.inf
        return self.prices(points, site[points, ranks], distance[points, ranks]).sum() / self.divisor

    def ranking(self, pairs: Pairs) -> Ranking:
        prices = self.sign * self.prices(pairs.point, pairs.site, pairs.distance) / self.divisor
        return Ranking(pairs.start, pairs.site, prices, self.unmatched)

    @cached_property
    def full_ranking(self) -> Ranking:
        return self.ranking(self.setting.pairs(None))

    @cached_property
    def nearby_ranking(self) -> Ranking:
        is_small = self.setting.point_count * self.setting.site_count <= MOST_PAIRS_TO_LIST
        return self.full_ranking if is_small else self.ranking(nearby_pairs(self.setting))

    def assignment(self, links: Links | None) -> Assignment | None:
        ranking, setting = self.nearby_ranking, self.setting
        if setting.point_count * setting.site_count <= MOST_PAIRS_TO_LIST:
            return Assignment(ranking, self.depth)
        # No unlisted pair is nearer than the last one listed.
        counts, beyond = np.diff(ranking.start), np.full(setting.point_count, math.inf)
        cut = (counts == counts.max()) & (counts > 0) & (counts < setting.site_count)
        beyond[cut] = ranking.price[ranking.start[1:][cut] - 1] if self.rises_with_distance else 0.0
        return Assignment(ranking, self.depth, beyond)

    @property
    def rises_with_distance(self) -> bool:
        """Whether a farther site never costs a point less."""
        return True

    @cached_property
    def resolution(self) -> Resolution:
        if self.divisor != 1 or self.setting.point_count * self.setting.site_count > MOST_PAIRS_TO_LIST:
            return Resolution()
        return Resolution(step_of_sums(self.full_ranking.price, self.full_ranking.ceiling(self.depth)))


class TotalDistance(NearestSum):
    name = "total_distance"
    summary = "The distance of everyone to their q nearest open sites, added up."
    formula = "Σ w_i (d_i(1) + … + d_i(q))"

    def __init__(self, setting: Setting, q: int = 1) -> None:
        super().__init__(setting)
        self.depth = q

    @property
    def label(self) -> str:
        return "Total distance" + (f" to the nearest {self.depth}" if self.depth > 1 else "")

    @property
    def unit(self) -> str:
        return weighted_distance_unit(self.setting)


class MeanDistance(NearestSum):
    name = "mean_distance"
    kind = "distance"
    summary = "The average person's distance to their q nearest open sites."
    formula = "total_distance(q) / (q × Σ w_i)"

    def __init__(self, setting: Setting, q: int = 1) -> None:
        super().__init__(setting)
        if not setting.total_weight:
            raise InputError(f"{self.name} needs at least one place with a weight above 0.")
        self.depth, self.divisor = q, q * setting.total_weight

    @property
    def label(self) -> str:
        return "Mean distance" + (f" to the nearest {self.depth}" if self.depth > 1 else "")


class MaxDistance(Criterion):
    name = "max_distance"
    sense = "min"
    kind = "distance"
    summary = "The distance from the worst-placed point to its k-th nearest open site."
    formula = "largest d_i(k), or largest w_i d_i(k)"
    lowest = 0.0
    gains_from_sites = counts_units = True
    by_threshold = True

    def __init__(self, setting: Setting, k: int = 1, weighted: bool = False) -> None:
        super().__init__(setting)
        self.rank, self.weighted = k, weighted
        self.weight = setting.weight if weighted else np.ones(setting.point_count)

    def score(self, plan: Layout) -> float:
        distance = self.setting.nearest(plan.units, self.rank)[0][:, -1]
        return math.inf if np.isinf(distance).any() else (self.weight * distance).max()

    def formulate(self, model: Formulation) -> Expression:
        ranking = self._ranking(self.setting.pairs(None))
        worst = model.continuous(0, ranking.price.max(initial=0))
        for point in range(self.setting.point_count):
            model.require(worst >= Ladder.of(model).price(ranking, point, self.rank))
        return worst

    def require_as_good_as(self, model: Formulation, value: float) -> None:
        Cover(model, self.setting.matrix(self._within(value))).require_all(self.rank)

    def require_no_better_than(self, model: Formulation, value: float) -> None:
        Cover(model, self.setting.matrix(self._within(math.nextafter(value, 0)))).require_any_short(self.rank)

    def moves(self) -> Moves | None:
        ranking = self._ranking(nearby_pairs(self.setting))
        arrays, unmatched = arrays_of(ranking), 2 * float(ranking.price.max(initial=0)) + 1

        def after_moves(units: np.ndarray, drops: np.ndarray) -> np.ndarray:
            row_of = kernels.rows_of(len(units), drops)
            now, floor = kernels.ranked_bounds(
                *arrays, unmatched, self.rank, as_units(units), row_of, len(drops)
            )
            return kernels.worst_moves(*arrays, now, floor, False, len(units))

        return after_moves

    def _ranking(self, pairs: Pairs) -> Ranking:
        return Ranking(pairs.start, pairs.site, self.weight[pairs.point] * pairs.distance, math.inf)

    def _within(self, value: float) -> Pairs:
        pairs = self.setting.pairs(None) if self.weighted else pairs_within(self.setting, value)
        return pairs.where(self.weight[pairs.point] * pairs.distance <= value)

    @cached_property
    def resolution(self) -> Resolution:
        return Resolution(exact=True)

    @property
    def label(self) -> str:
        target = f" to the {ordinal(self.rank)}nearest" if self.rank > 1 else ""
        return f"Longest {'weighted ' if self.weighted else ''}distance{target}"

    @property
    def unit(self) -> str:
        return weighted_distance_unit(self.setting) if self.weighted else super().unit


def weighted_distance_unit(setting: Setting) -> str:
    length = setting.scenario.travel.unit
    return f"{setting.scenario.labels.weight} × {length}" if length else ""
