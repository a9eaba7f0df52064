"""Cuts segments where places join them, and merges the stretches between junctions into links."""

from dataclasses import dataclass

import numpy as np

from dss.base import globe
from dss.travel.extract.layout import NEVER, STEPS_PER_METRE, TICKS_PER_SECOND
from dss.travel.extract.nearest import Nearest, along, curve_order
from dss.travel.extract.segments import Segments

_AT_VERTEX_M = 1.0  # a place that rounding put just past a junction must not face a one-way street


@dataclass(frozen=True, eq=False)
class Links:
    """The first five are the graph's fields of the same names."""

    tail: np.ndarray
    time: np.ndarray
    heading: np.ndarray
    length: np.ndarray
    local: np.ndarray
    way: np.ndarray  # of each link, ascending
    node_of_vertex: np.ndarray  # -1 for a vertex that is only a bend
    place_node: np.ndarray
    stretches: tuple[np.ndarray, np.ndarray, np.ndarray]  # the first fields of the shapes


def link_up(segments: Segments, joined: Nearest) -> Links:
    place_vertex, cut, share = _cuts(segments, joined)
    space = np.vstack([segments.space, along(segments.space, segments.ends[cut], share)])
    # The stretches: each segment once, and once more for each cut in it.
    parent = np.repeat(np.arange(len(segments.ends)), 1 + np.bincount(cut, minlength=len(segments.ends)))
    before_cut = cut + np.arange(len(cut))
    ends, start = segments.ends[parent], np.zeros(len(parent))
    ends[before_cut, 1] = ends[before_cut + 1, 0] = len(segments.space) + np.arange(len(cut))
    start[before_cut + 1] = share

    is_node = np.bincount(ends.ravel(), minlength=len(space)) != 2
    is_node[place_vertex[place_vertex >= 0]] = True
    way = segments.way[parent]
    begins = is_node[ends[:, 0]]
    begins[1:] |= (way[1:] != way[:-1]) | (ends[1:, 0] != ends[:-1, 1])
    begins[1:] |= np.diff(segments.local[parent])
    begins[0] = True
    first = np.flatnonzero(begins)
    last = np.append(first[1:], len(parent)) - 1
    of_first, of_last = parent[first], parent[last]

    def whole(values: np.ndarray, scale: int) -> np.ndarray:
        """Rounding the running total keeps a road's sum the same, wherever places cut it."""
        total = np.concatenate([[0], np.cumsum(values)])
        at_start = np.append(total[of_first] + start[first] * values[of_first], total[-1])
        return np.diff(np.rint(at_start * scale)).clip(0, NEVER - 1).astype(np.int32)

    runs = np.isfinite(segments.seconds)
    time = np.column_stack([whole(side, TICKS_PER_SECOND) for side in np.where(runs, segments.seconds, 0).T])
    time[~runs[of_first]] = -1
    lon_lat = globe.in_degrees(space)
    heading = np.column_stack(
        [_headings(lon_lat, segments.ends[of_first]), _headings(lon_lat, segments.ends[of_last, ::-1])]
    )

    tail = np.column_stack([ends[first, 0], ends[last, 1]]).ravel()
    vertices = np.flatnonzero(np.bincount(tail))
    node = np.full(len(space) + 1, -1, dtype=np.int32)
    # Neighbours get near numbers, which keeps a search within the processor's cache.
    node[vertices[curve_order(space[vertices])]] = np.arange(len(vertices))
    return Links(
        node[tail], time.ravel(), heading.ravel(), whole(segments.metres, STEPS_PER_METRE),
        segments.local[of_first].astype(np.uint8), way[first], node, node[place_vertex],
        (lon_lat, ends, np.cumsum(begins, dtype=np.int32) - 1),
    )  # fmt: skip


def _cuts(segments: Segments, joined: Nearest) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each place's vertex, or -1; and for the new vertices, in order, their segments and shares."""
    segment, share = joined.segment, joined.share
    vertex = np.where(segment >= 0, segments.ends[segment, (share > 0.5).astype(int)], -1)
    inside = (segment >= 0) & (np.minimum(share, 1 - share) * segments.metres[segment] > _AT_VERTEX_M)
    fine = 2**24
    cuts, number = np.unique(
        segment[inside] * fine + (share[inside] * fine).astype(np.int64), return_inverse=True
    )
    vertex[inside] = len(segments.space) + number
    return vertex, cuts // fine, cuts % fine / fine


def _headings(lon_lat: np.ndarray, ends: np.ndarray) -> np.ndarray:
    origin, target = lon_lat[ends[:, 0]], lon_lat[ends[:, 1]]
    east = ((target[:, 0] - origin[:, 0] + 180) % 360 - 180) * np.cos(np.radians(origin[:, 1]))
    turns = np.arctan2(east, target[:, 1] - origin[:, 1]) / (2 * np.pi)
    return (np.rint(turns * 256).astype(np.int64) % 256).astype(np.uint8)
