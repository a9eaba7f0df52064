"""What every kind of travel offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dss.base import size_limits, units
from dss.travel.options import TravelSettings
from dss.travel.pairs import Pairs

DENSE_CELLS = 2_000_000  # up to here a full matrix is the quickest, and takes 16 MB
_RADII_KEPT = 4
_SHORTLIST = 16  # sites; where many are open, one of a point's nearest few nearly always is


class Travel(ABC):
    """Points and sites are row numbers of their tables. An unreachable pair is infinitely far."""

    unit: str
    description: str
    estimated = False
    direction: str | None = None  # of the trips, where they were routed
    saved_as = ""  # its key in a saved result; none if it follows from the coordinates and the settings
    loaded_as = "travel"  # the source of a scenario that `unpack` gives

    def __init__(self, points: int, sites: int, unit: str) -> None:
        self.shape = (points, sites)
        self.unit = unit
        self._recent: tuple[tuple[float, Pairs], ...] = ()

    def __getstate__(self) -> dict[str, Any]:
        cached = [name for name in vars(self) if isinstance(getattr(type(self), name, None), cached_property)]
        return {name: value for name, value in vars(self).items() if name not in cached} | {"_recent": ()}

    def length(self, value: float | str) -> float:
        """A number, or text such as "8 min", in this scenario's unit."""
        return units.length_in(self.unit, value)

    def within(self, radius: float) -> Pairs:
        """Every reachable pair at a distance of at most `radius`."""
        recent = dict(self._recent)
        pairs = recent.pop(radius, None)
        if pairs is None:
            wider = [known for known in recent if known > radius]
            source = recent[min(wider)] if wider else None
            pairs = self._within(radius) if source is None else source.where(source.distance <= radius)
            for shared in (pairs.start, pairs.site, pairs.distance):
                shared.flags.writeable = False
        self._recent = (*recent.items(), (radius, pairs))[-_RADII_KEPT:]
        return pairs

    def nearest(self, open_mask: ArrayLike, k: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """Each point's k nearest open sites: distances padded with inf, and sites padded with -1."""
        opened = np.flatnonzero(open_mask)
        distance, site = np.full((self.shape[0], k), np.inf), np.full((self.shape[0], k), -1, dtype=np.int32)
        if found := min(k, len(opened)):
            if self._is_small and k == 1 and len(opened) > max(2 * _SHORTLIST, self.shape[1] / 8):
                distance[:], site[:] = self._nearest_of_many(np.asarray(open_mask, bool), opened)
            elif self._is_small:
                distance[:, :found], site[:, :found] = least(self._matrix[:, opened], opened, found)
            else:
                distance[:, :found], site[:, :found] = self._nearest(opened, found)
            site[distance == np.inf] = -1
        return distance, site

    def between(self, points: ArrayLike, sites: ArrayLike) -> np.ndarray:
        """The distance of each pair; the two arrays broadcast."""
        point, site = np.broadcast_arrays(
            np.asarray(points, dtype=np.int64), np.asarray(sites, dtype=np.int64)
        )
        if self._is_small:
            return self._matrix[point, site]
        return self._between(point.ravel(), site.ravel()).reshape(point.shape)

    def rates(self, points: ArrayLike, sites: ArrayLike) -> np.ndarray | None:
        """The travel table's `rate` for each pair, NaN where blank; None if it has no such column."""
        return None

    def pack(self, usual: "Travel | None" = None) -> dict[str, Any]:
        """As strict JSON. A situation's travel may leave out what it shares with the `usual` one."""
        raise NotImplementedError

    @classmethod
    def unpack(cls, packed: Any, shape: tuple[int, int], settings: TravelSettings, usual: Any = None) -> Any:
        """From what `pack` gave in any release. Raises ValueError or the like if that is damaged."""
        raise NotImplementedError

    @property
    def _is_small(self) -> bool:
        return self.shape[0] * self.shape[1] <= DENSE_CELLS

    def _nearest_of_many(self, is_open: np.ndarray, opened: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        distances, sites = self._shortlists
        first = np.arange(len(sites))[:, None], is_open[sites].argmax(axis=1)[:, None]
        distance, site = distances[first], sites[first]
        others = np.flatnonzero(~is_open[site[:, 0]])
        distance[others], site[others] = least(self._matrix[np.ix_(others, opened)], opened, 1)
        return distance, site

    @cached_property
    def _shortlists(self) -> tuple[np.ndarray, np.ndarray]:
        return least(self._matrix, np.arange(self.shape[1]), _SHORTLIST)

    @cached_property
    def _matrix(self) -> np.ndarray:
        point, site = np.indices(self.shape).reshape(2, -1)
        return self._between(point, site).reshape(self.shape)

    @abstractmethod
    def _within(self, radius: float) -> Pairs: ...

    @abstractmethod
    def _nearest(self, opened: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]: ...

    @abstractmethod
    def _between(self, point: np.ndarray, site: np.ndarray) -> np.ndarray: ...


def least(distance: np.ndarray, site: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """The k least distances of each row with their sites. Ties go to the column further left."""
    rows = np.arange(len(distance))[:, None]
    order = distance.argmin(axis=1)[:, None] if k == 1 else distance.argsort(axis=1, kind="stable")[:, :k]
    return distance[rows, order], site[order] if site.ndim == 1 else site[rows, order]


def nearest_first(counts: np.ndarray, site: np.ndarray, distance: np.ndarray) -> Pairs:
    """Pairs from arrays ordered by point and then by site, with `counts` pairs for each point."""
    start = np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])
    pairs = Pairs(start, site.astype(np.int32), distance.copy())
    # Points with equally many pairs sort as the rows of one matrix, far quicker than one sort of all.
    by_count = np.argsort(counts, kind="stable")
    for points in np.split(by_count, np.flatnonzero(np.diff(counts[by_count])) + 1):
        if (count := int(counts[points[0]])) > 1:
            for batch in batches(len(points), count):
                first = start[points[batch], None]
                slots = first + np.arange(count)
                order = first + distance[slots].argsort(axis=1, kind="stable")
                pairs.site[slots], pairs.distance[slots] = site[order], distance[order]
    return pairs


def batches(rows: int, width: int) -> Iterator[slice]:
    """Slices of rows that are small enough to hold densely."""
    step = max(1, DENSE_CELLS // max(1, width))
    return (slice(first, min(rows, first + step)) for first in range(0, rows, step))


def check_pairs(count: int, file: str | None = None) -> None:
    remedy = "Use a smaller radius, fewer sites or merged points."
    size_limits.refuse_above(size_limits.PAIRS, count, "pairs of a point and a site", remedy, file)
