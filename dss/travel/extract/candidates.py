"""Proposes sites on public roads, spread over where people live."""

from dataclasses import dataclass

import numpy as np

from dss.base import globe
from dss.tables.readers.area import Area
from dss.travel.extract.nearest import SegmentIndex
from dss.travel.extract.region import Region

_APART_M = 50  # from each other, and from the sites that there are
_CHOICES_PER_SITE = 20
_NEAR_M = 500  # people at this distance from a spot count a quarter


@dataclass(frozen=True)
class Proposal:
    lon_lat: np.ndarray


def propose(
    region: Region, points: np.ndarray, weight: np.ndarray, taken: np.ndarray, count: int, area: Area | None
) -> Proposal:
    """Each next site is the spot with the most of: root of its people x squared distance to the nearest site.

    So towns get sites closer together than the country does, and every peopled island soon gets one.
    """
    weight = weight if weight.any() else np.ones(len(weight))
    points, weight = points[weight > 0], weight[weight > 0]
    public = ~region.segments.local
    found = region.snap(points, "places", public if (public & region.snapper.usable).any() else None)
    joined = np.flatnonzero(found.segment >= 0)
    spots, pull = region.snapper.spots(found, joined), _nearness(found.metres[joined]) * weight[joined]
    spots, pull = _pooled(spots, pull, count, area)
    if len(spots) < 2 * count:
        further, less = _pooled(*_other_spots(region, points, weight), count, area)
        spots, pull = np.vstack([spots, further]), np.concatenate([pull, less / 100])
    gap = SegmentIndex.of_points(globe.in_space(taken)).nearest(spots, 1e7).metres.clip(max=1e7) ** 2
    chosen: list[int] = []
    root = np.sqrt(pull)
    while len(chosen) < count and (free := gap >= _APART_M**2).any():
        chosen.append(int(np.where(free, root * gap, -1).argmax()))
        offset = spots - spots[chosen[-1]]
        gap = np.minimum(gap, np.einsum("ij,ij->i", offset, offset))
    return Proposal(_in_degrees(spots[chosen]))


def _in_degrees(spots: np.ndarray) -> np.ndarray:
    return globe.in_degrees(spots).round(globe.DECIMALS)


def _nearness(metres: np.ndarray) -> np.ndarray:
    return 1 / (1 + metres / _NEAR_M) ** 2


def _pooled(
    spots: np.ndarray, pull: np.ndarray, count: int, area: Area | None
) -> tuple[np.ndarray, np.ndarray]:
    """One spot for each square, with the pull of all in it. So a log of single calls shows where many are."""
    lon_lat = _in_degrees(spots)
    rows = np.argsort(-pull, kind="stable")
    rows = rows if area is None else rows[area.holds(lon_lat[rows])]
    side = float(_APART_M)
    while True:
        _, first, square = np.unique(
            globe.squares(lon_lat[rows], side), return_index=True, return_inverse=True
        )
        if len(first) <= _CHOICES_PER_SITE * max(count, 5):
            return spots[rows[first]], np.bincount(square, pull[rows])
        side *= 1.5


def _other_spots(region: Region, points: np.ndarray, weight: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where places are too few: the bends and junctions of the roads around them."""
    segments = region.segments
    spots = segments.space[np.unique(segments.ends[region.snapper.usable & ~segments.local])]
    found = SegmentIndex.of_points(globe.in_space(points)).nearest(spots)
    return spots, _nearness(found.metres) * weight[found.segment] * len(points) / max(len(points), len(spots))
