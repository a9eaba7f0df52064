"""Joins places to the nearest road that leads somewhere, on their own side of the sea."""

import numpy as np

from dss.travel.extract.land import MAINLAND, Land
from dss.travel.extract.nearest import Nearest, SegmentIndex, along
from dss.travel.extract.segments import Segments

FURTHEST_M = 10_000  # from a road; a place further off is cut off
_FRAGMENT_M = 20_000  # a piece with more road than this always counts
_DWARFED = 10  # a piece is a fragment beside one that has this many times its length
_BESIDE_M = 3_000  # where no coastline shows that the two are on one island
_HEADLAND_M = 100  # to a road so near, no coastline is asked: its drawing may be that far out


class Snapper:
    def __init__(self, segments: Segments, land: Land) -> None:
        self._segments, self._land = segments, land
        self._index = SegmentIndex(segments.space, segments.ends, np.flatnonzero(segments.has_stops))
        self.usable = segments.has_stops & ~self._fragments()

    def snap(self, points: np.ndarray, among: np.ndarray | None = None) -> Nearest:
        """Where each point in space joins a road. `among` narrows the segments that it may join."""
        usable = self.usable if among is None else self.usable & among
        found = self._index.nearest(points, FURTHEST_M, usable, 1)
        far = np.flatnonzero((found.segment >= 0) & (found.metres > _HEADLAND_M))
        home = self._land.under(points[far])
        astray = home != self._land.under(self.spots(found, far))
        if astray.any():
            far, home = far[astray], home[astray]
            segments = self._segments
            near = np.flatnonzero(usable)
            middles = segments.space[segments.ends[near]].mean(axis=1)
            in_reach = SegmentIndex.of_points(points[far]).nearest(middles, 1.1 * FURTHEST_M).segment >= 0
            near, land = near[in_reach], self._land.under(middles[in_reach])
            for island in np.unique(home):
                rows = far[home == island]
                own = SegmentIndex(segments.space, segments.ends, near[land == island])
                found.segment[rows], found.share[rows], found.metres[rows] = own.nearest(
                    points[rows], FURTHEST_M
                )
        return found

    def spots(self, found: Nearest, rows: np.ndarray) -> np.ndarray:
        """In space, where these of the points join their roads."""
        return along(self._segments.space, self._segments.ends[found.segment[rows]], found.share[rows])

    def _fragments(self) -> np.ndarray:
        """The segments of small pieces that lie beside a large one: car parks, or a mapper's loose ends."""
        segments = self._segments
        length = np.bincount(segments.piece, segments.metres * segments.has_stops)[segments.piece]
        small = np.flatnonzero(segments.has_stops & (length < min(_FRAGMENT_M, length.max() / _DWARFED)))
        starts = segments.space[segments.ends[small, 0]]
        found = self._index.nearest(starts, FURTHEST_M, length, np.maximum(_DWARFED * length[small], 1))
        close = np.flatnonzero(found.segment >= 0)
        home, other = self._land.under(starts[close]), self._land.under(self.spots(found, close))
        beside = (home == other) & ((home != MAINLAND) | (found.metres[close] <= _BESIDE_M))
        return np.isin(segments.piece, segments.piece[small[close[beside]]])
