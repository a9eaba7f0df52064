"""Tells islands apart by the extract's coastline."""

from functools import cached_property
from typing import Any

import numpy as np

from dss.base import globe
from dss.travel.extract.nearest import SegmentIndex
from dss.travel.extract.segments import components
from dss.travel.extract.survey import Survey

MAINLAND = -1  # also any land whose coast the extract does not hold whole
_OFFSHORE_M = 1_000  # a raster's cell or a pier may lie this far out, and still belong to the island
_SAG_M = 200  # by which a long, straight segment in space may miss the coast above it
_ROCK_M = 1_000  # a shorter coast claims only what is inside it


class Land:
    def __init__(self, survey: Survey, space: np.ndarray) -> None:
        self._ends, self._lon_lat, self._space = survey.ends[survey.is_coast()], survey.lon_lat, space
        self._shapes: dict[int, Any] = {}

    @cached_property
    def _shores(self) -> tuple[np.ndarray, np.ndarray]:
        """For each segment of coast, its island and the length of its whole shore."""
        vertices = len(self._lon_lat)
        of_vertex = components(vertices, *self._ends.T)
        chain = of_vertex[self._ends[:, 0]]
        loose_ends = np.bincount(self._ends.ravel(), minlength=vertices) == 1
        metres = np.linalg.norm(np.subtract(*self._space[self._ends.T]), axis=1)
        return np.where(np.isin(chain, of_vertex[loose_ends]), MAINLAND, chain), np.bincount(chain, metres)[
            chain
        ]

    @cached_property
    def _index(self) -> SegmentIndex:
        return SegmentIndex(self._space, self._ends)

    def under(self, points: np.ndarray) -> np.ndarray:
        """The island that each point in space is on. On land, the nearest coast is always one's own."""
        if not len(self._ends):
            return np.full(len(points), MAINLAND)
        island, shore = self._shores
        found = island[self._index.nearest(points).segment]
        outside = (found != MAINLAND) & ~self._inside(found, globe.in_degrees(points))
        nearby = self._index.nearest(points[outside], _OFFSHORE_M, shore, _ROCK_M).segment
        found[outside] = np.append(island, MAINLAND)[nearby]
        return found

    @cached_property
    def _tree(self) -> Any:
        import shapely

        return shapely.STRtree(shapely.linestrings(self._lon_lat[self._ends]))

    def surely_dry(self, points: np.ndarray) -> np.ndarray:
        """A radius around each point in space that holds no coast."""
        if not len(self._ends):
            return np.full(len(points), np.inf)
        return self._index.nearest(points).metres - _SAG_M

    def coast_between(self, start: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Whether the straight line to each end meets a coast. These are in degrees."""
        import shapely

        lines = shapely.linestrings(np.stack([np.broadcast_to(start, ends.shape), ends], axis=1))
        return np.bincount(self._tree.query(lines, "intersects")[0], minlength=len(ends)) > 0

    def sea_between(self, roads: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The metres of sea on each straight line from a road to a point, but for any at the point's end."""
        import shapely

        start, end = globe.in_degrees(roads), globe.in_degrees(points)
        leg, coast = self._tree.query(shapely.linestrings(np.stack([start, end], axis=1)), "intersects")
        first, second = (self._lon_lat[self._ends[coast, at]] - start[leg] for at in (0, 1))
        step = (end - start)[leg]
        side, other_side = _cross(step, first), _cross(step, second)
        crosses = (side > 0) != (other_side > 0)  # so that a line through a vertex crosses once
        leg, share = leg[crosses], _cross(first, second)[crosses] / (other_side - side)[crosses]
        order = np.lexsort((share, leg))
        leg, share = leg[order], share[order]
        # From the road, every second crossing is a landing.
        lands = np.flatnonzero((np.arange(len(leg)) - leg.searchsorted(leg)) % 2)
        wet = np.bincount(leg[lands], share[lands] - share[lands - 1], minlength=len(points))
        return wet * np.linalg.norm(points - roads, axis=1)

    def _inside(self, islands: np.ndarray, lon_lat: np.ndarray) -> np.ndarray:
        import shapely

        inside = np.zeros(len(islands), dtype=bool)
        for island in np.unique(islands[islands != MAINLAND]).tolist():
            if island not in self._shapes:
                lines = shapely.linestrings(self._lon_lat[self._ends[self._shores[0] == island]])
                self._shapes[island] = shapely.build_area(shapely.multilinestrings(lines))
            inside[islands == island] = shapely.intersects_xy(
                self._shapes[island], lon_lat[islands == island]
            )
        return inside


def _cross(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]
