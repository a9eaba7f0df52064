"""Travel made from other travel: slower or with sites down, for some points, or several kinds stacked."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from dss.travel.base import Travel
from dss.travel.pairs import Pairs

DECIMALS = 12  # so that 10 minutes x 1.1 is within a radius of 11


class Derived(Travel):
    """Keeps no matrix of its own, since its sources do."""

    @property
    def _is_small(self) -> bool:
        return False


class AlteredTravel(Derived):
    """Every trip takes `factor` times as long, and a site that is `down` reaches nobody."""

    def __init__(self, source: Travel, factor: float, down: np.ndarray, usual: Travel) -> None:
        """The `usual` travel gives the rates, if the source has none."""
        super().__init__(*source.shape, source.unit)
        self.source, self.factor, self.down, self.usual = source, factor, down, usual
        self.description = source.description + f", times {factor:g}" * (factor != 1)
        self.estimated = source.estimated

    def rates(self, points: ArrayLike, sites: ArrayLike) -> np.ndarray | None:
        own = self.source.rates(points, sites)
        return self.usual.rates(points, sites) if own is None else own

    def _scaled(self, distance: np.ndarray) -> np.ndarray:
        return distance if self.factor == 1 else (distance * self.factor).round(DECIMALS)

    def _within(self, radius: float) -> Pairs:
        wider = self.source.within(radius if self.factor == 1 else radius / self.factor * (1 + 1e-9) + 1e-9)
        pairs = Pairs(wider.start, wider.site, self._scaled(wider.distance))
        keep = (pairs.distance <= radius) & ~self.down[pairs.site]
        return pairs if keep.all() else pairs.where(keep)

    def _nearest(self, opened: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
        working = np.zeros(self.shape[1], bool)
        working[opened] = True
        distance, site = self.source.nearest(working & ~self.down, k)
        return self._scaled(distance), site

    def _between(self, point: np.ndarray, site: np.ndarray) -> np.ndarray:
        return np.where(self.down[site], np.inf, self._scaled(self.source.between(point, site)))


class SomePoints(Travel):
    """Only these points, given as ascending row numbers."""

    def __init__(self, source: Travel, rows: np.ndarray) -> None:
        super().__init__(len(rows), source.shape[1], source.unit)
        self.source, self.rows = source, rows
        self.description, self.estimated = source.description, source.estimated

    @property
    def _is_small(self) -> bool:
        return self.source._is_small

    def rates(self, points: ArrayLike, sites: ArrayLike) -> np.ndarray | None:
        return self.source.rates(self.rows[np.asarray(points, np.int64)], sites)

    def _within(self, radius: float) -> Pairs:
        whole = self.source.within(radius)
        counts = np.diff(whole.start)[self.rows]
        start = np.append(0, counts.cumsum(dtype=np.int64))
        own = np.arange(start[-1]) + np.repeat(whole.start[self.rows] - start[:-1], counts)
        return Pairs(start, whole.site[own], whole.distance[own])

    def _nearest(self, opened: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
        distance, site = self.source.nearest(np.isin(np.arange(self.shape[1]), opened), k)
        return distance[self.rows], site[self.rows]

    def _between(self, point: np.ndarray, site: np.ndarray) -> np.ndarray:
        return self.source.between(self.rows[point], site)


class StackedTravel(Derived):
    """The same sites, and every point once for each of the sources."""

    def __init__(self, sources: Sequence[Travel]) -> None:
        self.sources, (self.points, sites) = sources, sources[0].shape
        super().__init__(self.points * len(sources), sites, sources[0].unit)
        self.description = sources[0].description

    def rates(self, points: ArrayLike, sites: ArrayLike) -> np.ndarray | None:
        if all(source.rates([0], [0]) is None for source in self.sources):
            return None
        point, site = np.broadcast_arrays(np.asarray(points), np.asarray(sites))
        rates = np.full(point.shape, np.nan)
        for number, source in enumerate(self.sources):
            own = point // self.points == number
            if (listed := source.rates(point[own] % self.points, site[own])) is not None:
                rates[own] = listed
        return rates

    def _within(self, radius: float) -> Pairs:
        parts = [source.within(radius) for source in self.sources]
        return Pairs(
            np.concatenate([[0], *(np.diff(part.start) for part in parts)]).cumsum(dtype=np.int64),
            np.concatenate([part.site for part in parts]),
            np.concatenate([part.distance for part in parts]),
        )

    def _nearest(self, opened: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
        is_open = np.zeros(self.shape[1], bool)
        is_open[opened] = True
        distances, sites = zip(*(source.nearest(is_open, k) for source in self.sources), strict=True)
        return np.vstack(distances), np.vstack(sites)

    def _between(self, point: np.ndarray, site: np.ndarray) -> np.ndarray:
        distance = np.empty(len(point))
        for number, source in enumerate(self.sources):
            own = point // self.points == number
            distance[own] = source.between(point[own] % self.points, site[own])
        return distance
