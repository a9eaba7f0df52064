"""Simulated annealing at one price, among the sites that the multipliers favour."""

import numpy as np

from dss.engines.methods.lagrangian_cover import kernels
from dss.engines.methods.lagrangian_cover.cover import PricedCover, merged, reach_of

HEAT = 0.05  # the loss that the first pass accepts, on average, as a share of a unit's price


class Shortlist:
    """A plan on the `listed` sites. Far fewer rows tell these apart, which makes every move cheap."""

    def __init__(self, cover: PricedCover, listed: np.ndarray, units: np.ndarray) -> None:
        self.listed, whole = listed, cover.table
        self.table = table = merged(reach_of(whole), whole.weight, whole.enough, listed)
        self.first = np.append(0, cover.room[listed].cumsum())
        self.prices = cover.prices[np.repeat(listed, cover.room)]
        reach, own = reach_of(table), units[listed].astype(np.int64)
        held = (reach @ own).astype(np.int32)
        worth = (table.weight * (held < table.enough), table.weight * (held <= table.enough))
        self.tally = kernels.Tally(own, held, *(each @ reach for each in worth))
        near = (reach.T @ reach).tocsr()
        self._near = near.indptr.astype(np.int64), near.indices.astype(np.int64)
        self._random = np.random.default_rng(0)

    @property
    def units(self) -> np.ndarray:
        units = np.zeros(len(self.listed), np.int64)
        units[self.listed] = self.tally.units
        return units

    def improve(self, price: float, passes: int) -> None:
        """Anneal: each pass accepts smaller losses, and the last none."""
        prices, count = price * self.prices, len(self.tally.units)
        for left in reversed(range(passes)):
            sites = self._random.permutation(count)
            allowance = self._random.exponential(HEAT * left / passes, count) * np.abs(
                prices[self.first[sites]]
            )
            kernels.improve(self.table, self.tally, self.first, prices, *self._near, sites, allowance)
