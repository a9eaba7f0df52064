"""Travel that is found by searching a network from one site at a time."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from dss.travel.base import Travel, batches, check_pairs, least, nearest_first
from dss.travel.pairs import Pairs

_DISTANCES_KEPT = 25_000_000  # 200 MB of searches from single sites


class SearchedTravel(Travel):
    @abstractmethod
    def _search(self, sites: np.ndarray, radius: float = math.inf) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Batches of sites, each with a row of distances to all points; perhaps inf beyond the radius."""

    @cached_property
    def _searched(self) -> dict[int, np.ndarray]:
        return {}

    def _rows(self, sites: np.ndarray) -> np.ndarray:
        """Distances from a few sites to all points. Plans share most sites, so searches are kept."""
        rows = {site: row for site in sites.tolist() if (row := self._searched.get(site)) is not None}
        for batch, distances in self._search(np.setdiff1d(sites, list(rows))):
            rows.update(zip(batch.tolist(), distances, strict=True))
        if (len(self._searched) + len(rows)) * self.shape[0] > _DISTANCES_KEPT:
            self._searched.clear()
        self._searched.update(rows)
        return np.array([rows[site] for site in sites.tolist()])

    def _within(self, radius: float) -> Pairs:
        parts, count = [], 0
        for sites, distances in self._search(np.arange(self.shape[1]), radius):
            row, point = np.nonzero((distances <= radius) & np.isfinite(distances))
            check_pairs(count := count + len(row))
            parts.append((point.astype(np.int32), sites[row].astype(np.int32), distances[row, point]))
        point, site, distance = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        order = np.argsort(point, kind="stable")
        return nearest_first(np.bincount(point, minlength=self.shape[0]), site[order], distance[order])

    def _nearest(self, opened: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
        distance, site = np.empty((self.shape[0], 0)), np.empty((self.shape[0], 0), dtype=np.int64)
        for batch in batches(len(opened), self.shape[0]):
            more = self._rows(opened[batch]).T
            sites = np.hstack([site, np.broadcast_to(opened[batch], more.shape)])
            distance, site = least(np.hstack([distance, more]), sites, k)
        return distance, site

    def _between(self, point: np.ndarray, site: np.ndarray) -> np.ndarray:
        sites, rank = np.unique(site, return_inverse=True)
        distance = np.empty(len(point))
        for batch in batches(len(sites), self.shape[0]):
            asked = (rank >= batch.start) & (rank < batch.stop)
            distance[asked] = self._rows(sites[batch])[rank[asked] - batch.start, point[asked]]
        return distance
