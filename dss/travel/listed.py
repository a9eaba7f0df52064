"""Travel that a table lists pair by pair."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from dss.base import units
from dss.travel.base import Travel, nearest_first
from dss.travel.pairs import Pairs


class ListedTravel(Travel):
    def __init__(
        self,
        shape: tuple[int, int],
        keys: np.ndarray,
        distance: np.ndarray,
        rate: np.ndarray | None,
        unit: str,
    ) -> None:
        """`keys` holds point x (number of sites) + site for each reachable pair, strictly ascending."""
        super().__init__(*shape, unit)
        self.description = f"{'travel time' if unit in units.SECONDS else 'distance'} from a table"
        self.keys, self.distance, self.rate = keys, distance, rate

    def rates(self, points: ArrayLike, sites: ArrayLike) -> np.ndarray | None:
        return None if self.rate is None else self._look_up(self.rate, points, sites, np.nan)

    def among(self, points: np.ndarray, sites: np.ndarray) -> "ListedTravel":
        """Between only these, given as ascending row numbers."""
        point, site = np.divmod(self.keys, self.shape[1])
        kept = np.isin(point, points) & np.isin(site, sites)
        keys = points.searchsorted(point[kept]) * len(sites) + sites.searchsorted(site[kept])
        rate = None if self.rate is None else self.rate[kept]
        return ListedTravel((len(points), len(sites)), keys, self.distance[kept], rate, self.unit)

    def _between(self, point: np.ndarray, site: np.ndarray) -> np.ndarray:
        return self._look_up(self.distance, point, site, np.inf)

    def _look_up(self, values: np.ndarray, points: ArrayLike, sites: ArrayLike, absent: float) -> np.ndarray:
        wanted = np.asarray(points, dtype=np.int64) * self.shape[1] + np.asarray(sites, dtype=np.int64)
        at = np.minimum(np.searchsorted(self.keys, wanted), len(self.keys) - 1)
        return np.where(self.keys[at] == wanted, values[at], absent)

    @cached_property
    def _pairs(self) -> Pairs:
        point, site = np.divmod(self.keys, self.shape[1])
        return nearest_first(np.bincount(point, minlength=self.shape[0]), site, self.distance)

    def _within(self, radius: float) -> Pairs:
        keep = self._pairs.distance <= radius
        return self._pairs if keep.all() else self._pairs.where(keep)

    def _nearest(self, opened: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
        pairs = self._pairs
        is_open = np.zeros(self.shape[1], dtype=bool)
        is_open[opened] = True
        usable = np.flatnonzero(is_open[pairs.site])
        bounds = np.searchsorted(usable, pairs.start)
        ranks = bounds[:-1, None] + np.arange(k)
        found = ranks < bounds[1:, None]
        distance, site = np.full(ranks.shape, np.inf), np.full(ranks.shape, -1, dtype=np.int32)
        chosen = usable[ranks[found]]
        distance[found], site[found] = pairs.distance[chosen], pairs.site[chosen]
        return distance, site
