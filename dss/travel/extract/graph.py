"""The network that is searched: links between junctions and places, without their shapes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dss.travel.extract.layout import NEVER


def _none() -> np.ndarray:
    return np.empty(0, np.int32)


@dataclass(frozen=True, eq=False)
class Graph:
    """All in whole ticks and steps. Arc 2i runs along link i, and arc 2i + 1 against it.

    Saved results hold these fields, and nothing else decides a time, so a later release gives the same ones.
    """

    tail: np.ndarray  # the node where each arc starts; it ends at tail[arc ^ 1]
    time: np.ndarray  # of each arc; -1 where it is barred
    heading: np.ndarray  # with which each arc leaves its tail, in 256ths of a circle
    length: np.ndarray  # of each link
    local: np.ndarray  # of each link: 1 if trips may only start or end on it
    turn_time: np.ndarray  # at a junction, by the change of heading
    banned: np.ndarray  # runs of arcs that must not follow each other, each run ended by -1
    point_node: np.ndarray  # -1 for a place that is cut off
    site_node: np.ndarray
    point_leg: np.ndarray  # what the walk to the road adds to a trip: a time, or a length
    site_leg: np.ndarray
    point_spot: np.ndarray  # a point and a site with the same number stand on the same spot
    site_spot: np.ndarray
    walk_site: np.ndarray = field(
        default_factory=_none
    )  # ascending, of each straight walk between neighbours
    walk_point: np.ndarray = field(default_factory=_none)
    walk_leg: np.ndarray = field(default_factory=_none)

    @property
    def nodes(self) -> int:
        return int(self.tail.max()) + 1

    def banned_runs(self) -> list[tuple[int, ...]]:
        runs = np.split(self.banned, np.flatnonzero(self.banned < 0) + 1)[:-1]
        return [tuple(run[:-1].tolist()) for run in runs]

    def fits(self, points: int, sites: int) -> bool:
        """Whether every index is in range. The compiled search checks none."""
        links, arcs = len(self.length), 2 * len(self.length)
        walks = len(self.walk_site)
        rules: list[tuple[Any, ...]] = [
            (self.tail, arcs, 0, arcs), (self.time, arcs, -1, NEVER), (self.heading, arcs, 0, 256),
            (self.length, links, 0, NEVER), (self.local, links, 0, 2), (self.turn_time, 256, 0, 2**20),
            (self.banned, len(self.banned), -1, arcs), (self.walk_site, walks, 0, sites),
            (self.walk_point, walks, 0, points), (self.walk_leg, walks, 0, NEVER),
        ]  # fmt: skip
        for count, node, leg, spot in (
            (points, self.point_node, self.point_leg, self.point_spot),
            (sites, self.site_node, self.site_leg, self.site_spot),
        ):
            nodes = self.nodes if len(self.tail) else 0
            rules += [(node, count, -1, nodes), (leg, count, 0, 2**24), (spot, count, -1, sites)]
        return (
            links > 0
            and bool((np.diff(self.walk_site) >= 0).all())
            and all(
                len(values) == count and ((low <= values) & (values < high)).all()
                for values, count, low, high in rules
            )
        )


@dataclass(frozen=True, eq=False)
class Shapes:
    """Where the links and the walks run, which only closing them needs."""

    lon_lat: np.ndarray  # of each vertex
    ends: np.ndarray  # of each stretch
    link: np.ndarray  # of each stretch
    points: np.ndarray
    sites: np.ndarray

    def touching(self, area: Any, graph: Graph) -> np.ndarray:
        """The links that touch a Shapely geometry in degrees, and the walks, numbered after the links."""
        walks = np.stack([self.sites[graph.walk_site], self.points[graph.walk_point]], axis=1)
        links = np.unique(self.link[_touching(self.lon_lat[self.ends], area)])
        return np.concatenate([links, len(graph.length) + _touching(walks, area)])


def _touching(lines: np.ndarray, area: Any) -> np.ndarray:
    import shapely

    west, south, east, north = area.bounds
    lon, lat = lines[:, :, 0], lines[:, :, 1]
    near = (lon.max(1) >= west) & (lon.min(1) <= east) & (lat.max(1) >= south) & (lat.min(1) <= north)
    near &= np.ptp(lon, axis=1) < 180
    shapely.prepare(area)
    return np.flatnonzero(near)[shapely.intersects(area, shapely.linestrings(lines[near]))]
