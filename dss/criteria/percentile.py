"""The distance within which a given share of the people live."""

import math
from functools import cached_property

import numpy as np

from dss.base.arithmetic import Resolution
from dss.base.compiled import compiled_in_time
from dss.criteria import kernels
from dss.criteria.base import Criterion, Moves
from dss.criteria.distance import nearby_pairs, pairs_within
from dss.criteria.moves import as_units
from dss.formulation import Expression, Formulation, weighted_sum
from dss.formulation.cover import Cover
from dss.formulation.layout import Layout
from dss.formulation.ranking import Ladder, Ranking
from dss.formulation.setting import Setting


class PercentileDistance(Criterion):
    """It is at most t exactly when the coverage within t holds the share, so a bound is a covering row."""

    name = "percentile_distance"
    sense = "min"
    kind = "distance"
    summary = "The distance within which a given share of the people have an open site."
    formula = "least t for which Σ w_i where d_i(1) ≤ t is at least share × Σ w_i"
    lowest = 0.0
    gains_from_sites = counts_units = True
    by_threshold = True

    def __init__(self, setting: Setting, share: float = 0.9) -> None:
        super().__init__(setting)
        self.share = share

    def needed(self, whole: float) -> float:
        """The least sum of weights that holds the share of the whole, forgiving rounding."""
        return -self.setting.weight_resolution.room(-self.share * whole)

    @cached_property
    def need(self) -> float:
        return self.needed(self.setting.total_weight)

    def score(self, plan: Layout) -> float:
        return percentile(self.setting.nearest(plan.units, 1)[0][:, 0], self.setting.weight, self.need)

    def formulate(self, model: Formulation) -> Expression:
        """Each place is either left out or no farther than the value."""
        pairs, weight = self.setting.pairs(None), self.setting.weight
        longest = float(pairs.distance.max(initial=0))
        cut_off = longest + max(longest, 1.0)
        ranking = Ranking(pairs.start, pairs.site, pairs.distance, cut_off)
        value, points = model.continuous(0, longest), np.flatnonzero(weight)
        counted = [model.binary() for _ in points]
        for point, counts in zip(points.tolist(), counted, strict=True):
            model.require(Ladder.of(model).price(ranking, point, 1) - value + cut_off * counts <= cut_off)
        model.require(weighted_sum(weight[points], counted) >= self.need)
        return value

    def require_as_good_as(self, model: Formulation, value: float) -> None:
        model.require(value >= 0)
        if self.need > 0 and value >= 0:
            model.require(self._weight_within(model, value, high=True) >= self.need)

    def require_no_better_than(self, model: Formulation, value: float) -> None:
        if value > 0:
            resolution = self.setting.weight_resolution
            short = resolution.room(resolution.below(self.share * self.setting.total_weight))
            model.require(self._weight_within(model, math.nextafter(value, 0), high=False) <= short)

    def _weight_within(self, model: Formulation, distance: float, high: bool) -> Expression:
        cover = Cover(model, self.setting.matrix(pairs_within(self.setting, distance)))
        return cover.weight_covered(self.setting.weight, 1, high, low=not high)

    def moves(self) -> Moves | None:
        pairs = nearby_pairs(self.setting)
        lists = pairs.start.astype(np.int64), pairs.point.astype(np.int32), pairs.site.astype(np.int32)
        order, distance = np.argsort(pairs.distance, kind="stable"), np.array(pairs.distance)
        data = (*lists, distance, order, np.array(self.setting.weight), float(self.need))
        cut_off = (2 * float(distance.max(initial=0)) + 1) * (self.need > 0)
        return lambda units, drops: _moves(
            *data, cut_off, as_units(units), kernels.rows_of(len(units), drops), len(drops)
        )

    @cached_property
    def resolution(self) -> Resolution:
        return Resolution(exact=True)

    @property
    def label(self) -> str:
        return f"Distance for {100 * self.share:g}% of {self.setting.scenario.labels.weight}"


def percentile(distance: np.ndarray, weight: np.ndarray, need: float) -> float:
    """The least distance within which the weights add up to `need`."""
    if need <= 0:
        return 0.0
    order = np.argsort(distance, kind="stable")
    return float(distance[order[min(int(np.searchsorted(weight[order].cumsum(), need)), len(order) - 1)]])


@compiled_in_time
def _moves(
    start: np.ndarray,
    point: np.ndarray,
    site: np.ndarray,
    distance: np.ndarray,
    order: np.ndarray,
    weight: np.ndarray,
    need: float,
    cut_off: float,
    units: np.ndarray,
    row_of: np.ndarray,
    drops: int,
) -> np.ndarray:
    """As in `kernels`. A circle widens round every place, and each site holds what only it would reach."""
    sites = len(units)
    values = np.full((drops + 1, sites + 1), cut_off)
    for row in range(drops + 1):
        reached, extra = np.zeros(len(weight), np.bool_), np.zeros(sites + 1)
        held, most_extra = 0.0, 0.0
        for pair in order:
            if held >= need:
                break
            own, other = point[pair], site[pair]
            if reached[own]:
                continue
            if units[other] <= (1 if row_of[other] == row else 0):
                extra[other] += weight[own]
                most_extra = max(most_extra, extra[other])
                if held + extra[other] >= need:
                    values[row, other] = min(values[row, other], distance[pair])
                continue
            reached[own] = True
            held += weight[own]
            for nearer in range(start[own], pair):
                extra[site[nearer]] -= weight[own]
            if held + most_extra >= need:
                extra[sites] = most_extra = 0.0
                for column in range(sites + 1):
                    if held >= need or held + extra[column] >= need:
                        values[row, column] = min(values[row, column], distance[pair])
                    elif values[row, column] == cut_off:
                        most_extra = max(most_extra, extra[column])
    return values
