"""Joins places to the nearest road that leads somewhere, on their own side of the sea."""

import numpy as np

from dss.base import globe
from dss.travel.extract.land import MAINLAND, Land
from dss.travel.extract.nearest import Nearest, SegmentIndex, along
from dss.travel.extract.segments import Segments

FURTHEST_M = 10_000  # from a road; a place further off is cut off
_FRAGMENT_M = 20_000  # a piece with more road than this always counts
_DWARFED = 10  # a piece is a fragment beside one that has this many times its length
_BESIDE_M = 3_000  # where no coastline shows that the two are on one island
_HEADLAND_M = 100  # to a road so near, no coastline is asked: its drawing may be that far out
_CREEK_M = 200  # of sea on the way to a road; a little more, and it is no short walk around
_TRIED_EVERY_M, _MOST_TRIED = 200, 1_000


class Snapper:
    def __init__(self, segments: Segments, land: Land) -> None:
        self._segments, self.land = segments, land
        self._index = SegmentIndex(segments.space, segments.ends, np.flatnonzero(segments.has_stops))
        self.usable = segments.has_stops & ~self._fragments()

    def snap(self, points: np.ndarray, among: np.ndarray | None = None) -> Nearest:
        """Where each point in space joins a road. `among` narrows the segments that it may join."""
        usable = self.usable if among is None else self.usable & among
        found = self._index.nearest(points, FURTHEST_M, usable, 1)
        far = np.flatnonzero((found.segment >= 0) & (found.metres > _HEADLAND_M))
        home = self.land.under(points[far])
        if (astray := home != self.land.under(self.spots(found, far))).any():
            self._join_own_island(found, points, far[astray], home[astray], usable)
        far = far[found.segment[far] >= 0]
        if (wet := self.land.sea_between(self.spots(found, far), points[far]) > _CREEK_M).any():
            self._join_own_shore(found, points, far[wet], usable)
        joined = np.flatnonzero(found.segment >= 0)
        # The middle of a long, straight segment lies under the ground.
        on_the_ground = globe.in_space(globe.in_degrees(self.spots(found, joined)))
        found.metres[joined] = np.linalg.norm(on_the_ground - points[joined], axis=1)
        return found

    def _around(self, points: np.ndarray, usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The usable segments that may be within reach of any of the points, and their middles."""
        near = np.flatnonzero(usable)
        middles = self._segments.space[self._segments.ends[near]].mean(axis=1)
        apart = SegmentIndex.of_points(points).nearest(middles, 2 * FURTHEST_M).metres
        in_reach = apart <= FURTHEST_M + self._segments.metres[near] / 2
        return near[in_reach], middles[in_reach]

    def _join_own_island(
        self, found: Nearest, points: np.ndarray, rows: np.ndarray, home: np.ndarray, usable: np.ndarray
    ) -> None:
        near, middles = self._around(points[rows], usable)
        land = self.land.under(middles)
        for island in np.unique(home):
            some = rows[home == island]
            own = SegmentIndex(self._segments.space, self._segments.ends, near[land == island])
            found.segment[some], found.share[some], found.metres[some] = own.nearest(points[some], FURTHEST_M)

    def _join_own_shore(
        self, found: Nearest, points: np.ndarray, rows: np.ndarray, usable: np.ndarray
    ) -> None:
        """Across a bay, or a strait that the extract cuts: the nearest of some roads with a dry way there."""
        from scipy.spatial import KDTree

        near, middles = self._around(points[rows], usable)
        tried = np.unique(globe.squares(globe.in_degrees(middles), _TRIED_EVERY_M), return_index=True)[1]
        near, land, tree = near[tried], self.land.under(middles[tried]), KDTree(middles[tried])
        found.segment[rows], found.metres[rows] = -1, np.inf
        for row, home in zip(rows.tolist(), self.land.under(points[rows]).tolist(), strict=True):
            order = (
                tree.query(points[row], range(1, min(len(near), _MOST_TRIED) + 1))[1] if len(near) else near
            )
            for some in np.split(near[order[land[order] == home]], [16, 128]):
                start, end = self._segments.space[self._segments.ends[some].T]
                step = end - start
                share = (((points[row] - start) * step).sum(1) / (step * step).sum(1).clip(1e-9)).clip(0, 1)
                spots = start + share[:, None] * step
                metres = np.linalg.norm(spots - points[row], axis=1)
                metres[self.land.sea_between(spots, np.tile(points[row], (len(some), 1))) > _CREEK_M] = np.inf
                if metres.min(initial=np.inf) <= FURTHEST_M:
                    best = metres.argmin()
                    found.segment[row], found.share[row], found.metres[row] = (
                        some[best],
                        share[best],
                        metres[best],
                    )
                    break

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
        home, other = self.land.under(starts[close]), self.land.under(self.spots(found, close))
        beside = (home == other) & ((home != MAINLAND) | (found.metres[close] <= _BESIDE_M))
        return np.isin(segments.piece, segments.piece[small[close[beside]]])
