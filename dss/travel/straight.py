"""Straight lines on a plane, or great circles on the globe, found through KD-trees."""

import math
from typing import Any

import numpy as np

from dss.base import size_limits
from dss.base.globe import on_unit_sphere
from dss.travel.base import Travel, batches, check_pairs, least, nearest_first
from dss.travel.pairs import Pairs

_SAMPLED = 5_000


class StraightLines(Travel):
    """The trees only propose candidates, with a margin. Every distance comes from `_between`."""

    def __init__(
        self, points: np.ndarray, sites: np.ndarray, *, on_globe: bool, scale: float, unit: str, estimate: str
    ) -> None:
        """`scale` is units of travel per radian or per unit of x and y."""
        super().__init__(len(points), len(sites), unit)
        self.estimated = bool(estimate)
        self.description = estimate or "straight-line distance"
        self._on_globe, self._scale = on_globe, scale
        self._points, self._sites = (on_unit_sphere(xy) if on_globe else xy for xy in (points, sites))
        extent = max(np.abs(self._points).max(), np.abs(self._sites).max(), 1e-100)
        self._decimals = 13 - math.ceil(math.log10(extent))
        self._margin = extent * 1e-11

    def _between(self, point: np.ndarray, site: np.ndarray) -> np.ndarray:
        squares = np.zeros(len(point))
        for axis in range(self._points.shape[1]):
            squares += (self._points[:, axis][point] - self._sites[:, axis][site]) ** 2
        chord = np.sqrt(squares)
        if self._on_globe:
            return 2 * self._scale * np.arcsin(np.minimum(chord / 2, 1))
        # Rounding off the noise of subtraction puts x = 0.4 at 0.3 from x = 0.1, and not just beyond.
        return chord.round(self._decimals) * self._scale

    def _chord(self, distance: Any) -> Any:
        """A length in the trees' space that is surely no shorter than this travel distance."""
        unscaled = distance / self._scale
        chord = 2 * np.sin(np.minimum(unscaled, np.pi) / 2) if self._on_globe else unscaled
        return chord + self._margin

    def _within(self, radius: float) -> Pairs:
        points, sites = self.shape
        reach = self._chord(radius)
        tree = None if self._is_small or radius == math.inf else _tree(self._sites)
        if points * sites > size_limits.PAIRS:
            self._check_count(tree, reach)
        parts, count = [], 0
        for batch in batches(points, sites if tree is None else sites // 8):
            size = batch.stop - batch.start
            if tree is None:
                keys = np.arange(size * sites)
            else:
                near = _tree(self._points[batch]).sparse_distance_matrix(tree, reach, output_type="ndarray")
                keys = np.sort(near["i"].astype(np.int64) * sites + near["j"])
            point, site = np.divmod(keys, sites)
            distance = self._between(point + batch.start, site)
            keep = distance <= radius
            check_pairs(count := count + int(keep.sum()))
            parts.append(
                (np.bincount(point[keep], minlength=size), site[keep].astype(np.int32), distance[keep])
            )
        return nearest_first(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))

    def _check_count(self, tree: Any, reach: float) -> None:
        """Counting every pair takes long, so a sample settles it unless it comes near the limit."""
        points, sites = self.shape
        if tree is None:
            check_pairs(points * sites)
            return
        sample = np.random.default_rng(0).choice(points, min(points, _SAMPLED), replace=False)
        estimate = int(tree.query_ball_point(self._points[sample], reach, return_length=True).mean() * points)
        if estimate > 1.2 * size_limits.PAIRS:
            check_pairs(int(float(f"{estimate:.2g}")))
        elif estimate > 0.8 * size_limits.PAIRS:
            check_pairs(int(_tree(self._points).count_neighbors(tree, reach)))

    def _nearest(self, opened: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
        tree = _tree(self._sites[opened])
        distance, site = np.empty((self.shape[0], k)), np.empty((self.shape[0], k), dtype=np.int32)
        unsure, asked = np.arange(self.shape[0]), k + 1
        while len(unsure):
            asked = min(asked, len(opened))
            tied = []
            for batch in batches(len(unsure), asked):
                point = unsure[batch]
                chord, found = (a.reshape(len(point), asked) for a in tree.query(self._points[point], asked))
                near = opened[np.sort(found, axis=1)]
                measured = self._between(np.repeat(point, asked), near.ravel()).reshape(near.shape)
                distance[point], site[point] = least(measured, near, k)
                # A site that the tree did not return may tie with the k-th, and be listed before it.
                tied.append(point[chord[:, -1] <= self._chord(distance[point, -1])])
            unsure = np.concatenate(tied) if asked < len(opened) else unsure[:0]
            asked *= 2
        return distance, site


def _tree(positions: np.ndarray) -> Any:
    from scipy.spatial import KDTree

    return KDTree(positions)
