"""Each point links to sites whose coverage levels add up to its threshold."""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import islice

import numpy as np

from dss.allocation.base import LinkUse
from dss.allocation.free import Free
from dss.base.arithmetic import LEVEL_SLACK
from dss.formulation import Formulation, weighted_sum
from dss.formulation.layout import NOBODY, Links
from dss.formulation.setting import Setting

MOST_COVERS_TRIED = 64
Choice = tuple[float, tuple[int, ...]]  # a cost per unit of weight, and the positions of its links


class Cooperative(Free):
    name = "cooperative"
    summary = "Each place links to sites whose coverage levels add up to its threshold."
    needs = "a radius; optionally `inner_radius` or `steps`, `threshold`, `share`"

    def __init__(self, setting: Setting, use: LinkUse) -> None:
        super().__init__(setting, use)
        self.decay = setting.decay()
        self.need = setting.point_numbers("threshold") - LEVEL_SLACK
        self.share = float(setting.parameter("share", default=1.0))
        self.least_weight = -setting.weight_resolution.at_most(-self.share * setting.total_weight)
        self._cheapest = lru_cache(200_000)(self.cheapest)

    @cached_property
    def possible(self) -> Links:
        use = self.use
        return self.links_within(None if use.wasteful else (self.decay.outer, *use.served, *use.service))

    def levels(self, links: Links) -> np.ndarray:
        return self.setting.levels(self.decay, links.point, links.site, links.distance)

    def constrain(self, model: Formulation, links: Links, linked: np.ndarray) -> None:
        levels, reached = self.levels(links) * (links.backs_up == NOBODY), []
        for need, positions in zip(self.need.tolist(), links.by_point(len(self.need)), strict=True):
            reached.append(1 if self.share == 1 or need <= 0 else model.binary())
            if need > 0:
                model.require_reaching(levels[positions], linked[positions], need + LEVEL_SLACK, reached[-1])
        if self.share < 1:
            model.require(weighted_sum(self.setting.weight, reached) >= self.least_weight)

    def own_faults(self, links: Links) -> list[str]:
        short = self._short_of_threshold(links)
        if self.share < 1 and self._is_enough(~short):
            return []
        return self.name_faults(
            {"The linked sites' levels do not reach the threshold": np.flatnonzero(short)}
        )

    def _short_of_threshold(self, links: Links) -> np.ndarray:
        levels = self.levels(links) * (links.backs_up == NOBODY)
        return np.bincount(links.point, levels, len(self.need)) < self.need

    def _is_enough(self, reached: np.ndarray) -> bool:
        return self.setting.weight_resolution.clean(self.setting.weight[reached].sum()) >= self.least_weight

    def decode(self, units: np.ndarray, extent: float) -> Links | None:
        is_open = units > 0
        choices = self._choices(is_open)
        costs = np.array([np.inf if choice is None else choice[0] for choice in choices])
        order = np.argsort(costs, kind="stable")
        if self.share < 1:
            weight_before = np.cumsum(self.setting.weight[order]) - self.setting.weight[order]
            order = order[weight_before < self.least_weight]
        if np.isinf(costs[order]).any():
            return None
        needed = [position for point in order for position in (choices[point] or (0, ()))[1]]
        return self.possible.take(np.union1d(np.array(needed, int), self.extras(is_open, extent, needed)))

    def extras(self, is_open: np.ndarray, extent: float, needed: list[int]) -> np.ndarray:
        return self.optional(is_open, extent)

    def _choices(self, is_open: np.ndarray) -> list[Choice | None]:
        usable = self._usable(self.possible, is_open)
        return [
            self._cheapest(point, tuple(at[usable[at]].tolist())) for point, at in enumerate(self._by_point)
        ]

    def cheapest(self, point: int, positions: tuple[int, ...]) -> Choice | None:
        """The cheapest way found for one point to reach its threshold through these links."""
        covers = self.covers(positions, self.need[point])
        return min(((self.unit_costs[list(cover)].sum(), cover) for cover in covers), default=None)

    def covers(self, positions: tuple[int, ...], need: float) -> Iterator[tuple[int, ...]]:
        """Sets of these links whose levels reach `need`, the most promising first."""
        levels = self._levels
        ranked = sorted((p for p in positions if levels[p] > 0), key=lambda p: self.unit_costs[p] / levels[p])
        remaining = np.cumsum([levels[position] for position in ranked[::-1]])[::-1].tolist()

        def extend(first: int, chosen: tuple[int, ...], reached: float) -> Iterator[tuple[int, ...]]:
            if reached >= need:
                yield chosen
                return
            for index in range(first, len(ranked)):
                if reached + remaining[index] < need:
                    return
                yield from extend(index + 1, (*chosen, ranked[index]), reached + levels[ranked[index]])

        return islice(extend(0, (), 0.0), MOST_COVERS_TRIED)

    @cached_property
    def _levels(self) -> list[float]:
        return self.levels(self.possible).tolist()

    @cached_property
    def _by_point(self) -> list[np.ndarray]:
        return self.possible.by_point(len(self.need))

    def obstacle(self, units: np.ndarray) -> str | None:
        short = self._short_of_threshold(self.possible.take(units[self.possible.site] > 0))
        if not short.any() or (self.share < 1 and self._is_enough(~short)):
            return None
        possible = self.setting.weight[~short].sum() / max(self.setting.total_weight, 1e-300)
        names, share = self.setting.point_names(np.flatnonzero(short)), min(int(possible * 1000), 999) / 1000
        return (
            f"Even all sites together fall short of the threshold of {names}. "
            f"Widen the radius, lower their threshold, or set share to {share:g} or less."
        )
