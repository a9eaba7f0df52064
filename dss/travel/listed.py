"""Travel that a table lists pair by pair."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dss.base import size_limits, units
from dss.base.packed import pack_numbers, unpack_numbers
from dss.travel.base import Travel, check_pairs, nearest_first
from dss.travel.options import TravelSettings
from dss.travel.pairs import Pairs


class ListedTravel(Travel):
    saved_as = "pairs"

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

    def converted(self, convert: Callable[[np.ndarray], np.ndarray], unit: str) -> "ListedTravel":
        return ListedTravel(self.shape, self.keys, convert(self.distance), self.rate, unit)

    def pack(self, usual: Travel | None = None) -> dict[str, Any]:
        arrays = {"key_steps": np.diff(self.keys, prepend=0), "distance": self.distance, "rate": self.rate}
        return {name: pack_numbers(array) for name, array in arrays.items() if array is not None}

    @classmethod
    def unpack(
        cls, packed: Any, shape: tuple[int, int], settings: TravelSettings, usual: Any = None
    ) -> "ListedTravel":
        most = min(shape[0] * shape[1], size_limits.PAIRS)
        steps, distance = (unpack_numbers(packed[name], most) for name in ("key_steps", "distance"))
        rate = unpack_numbers(packed["rate"], most) if "rate" in packed else None
        check_pairs(len(steps))
        rising = len(steps) and steps[0] >= 0 and (steps[1:] > 0).all() and (steps == np.floor(steps)).all()
        if not rising or not steps.sum() < shape[0] * shape[1] or len(distance) != len(steps):
            raise ValueError("its travel pairs do not fit its places")
        if not ((distance >= 0) & (distance < np.inf)).all():
            raise ValueError("a distance is negative or missing")
        if rate is not None and (len(rate) != len(steps) or ((rate < 0) | np.isinf(rate)).any()):
            raise ValueError("its rates do not fit its travel pairs")
        unit = units.unit_named(settings.unit) if settings.unit else ""
        return cls(shape, np.cumsum(steps.astype(np.int64)), distance, rate, unit)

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
