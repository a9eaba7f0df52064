"""Any open site may link to any point."""

from functools import cached_property

import numpy as np

from dss.allocation.base import Allocation
from dss.formulation.layout import NOBODY, Links
from dss.formulation.setting import Setting


class Free(Allocation):
    name = "free"
    summary = "Any open site may serve any place, and a place may have several links or none."
    needs = "a radius"

    def decode(self, units: np.ndarray, extent: float) -> Links | None:
        return self.possible.take(self.optional(units > 0, extent))

    def optional(self, is_open: np.ndarray, extent: float) -> np.ndarray:
        """The positions of the optional links that give most for their cost."""
        ranked = self._by_value[is_open[self.possible.site[self._by_value]]]
        if not self.use.service and not self.use.wasteful:
            # A second link to a point that is already served gains nothing.
            ranked = ranked[np.sort(np.unique(self.possible.point[ranked], return_index=True)[1])]
        return np.sort(ranked[: round(extent * len(ranked))])

    @cached_property
    def _by_value(self) -> np.ndarray:
        links, costs = self.possible, self.unit_costs
        if self.use.service:
            reach = self.setting.radius_of(self.use.service[0], links.point, links.site)
            fading = np.maximum(1 - links.distance / np.maximum(reach, 1e-300), 1e-9)
            costs = costs * self.setting.weight[links.point] / fading
        order = np.argsort(costs, kind="stable")
        wanted = self.use.served or self.use.service or self.use.wasteful
        return order[(links.backs_up[order] == NOBODY) & bool(wanted)]


def links_with_any_level(setting: Setting, is_open: np.ndarray) -> Links:
    """Every pair with an open site and a coverage level above 0."""
    decay = setting.decay()
    pairs = setting.pairs(decay.outer)
    pairs = pairs.where(
        is_open[pairs.site] & (setting.levels(decay, pairs.point, pairs.site, pairs.distance) > 0)
    )
    return Links.primary(pairs.point, pairs.site, pairs.distance)
