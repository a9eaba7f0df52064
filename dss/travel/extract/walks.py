"""Neighbours walk straight to each other if that is shorter than their two walks to the road together."""

from typing import NamedTuple

import numpy as np

from dss.base import globe
from dss.travel.base import batches, check_pairs
from dss.travel.extract.land import Land
from dss.travel.extract.snapping import FURTHEST_M

_ON_THE_ROAD_M = 1.0


class Walks(NamedTuple):
    site: np.ndarray  # ascending
    point: np.ndarray
    metres: np.ndarray


NO_WALKS = Walks(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))


def straight_walks(points: np.ndarray, sites: np.ndarray, to_road: np.ndarray, land: Land) -> Walks:
    """`to_road` holds the metres of the points and then the sites. It is infinite for a place that is cut
    off, from which people walk as far to a neighbour as they would to a road."""
    (point_leg, site_leg), lon_lat = np.split(to_road, [len(points)]), points
    off_road, points = np.flatnonzero(site_leg > _ON_THE_ROAD_M), globe.in_space(points)
    if not len(off_road):
        return NO_WALKS
    axis = np.ptp(points, axis=0).argmax()
    order = np.argsort(points[:, axis]).astype(np.int32)
    columns, point_leg = points[order].T.copy(), point_leg[order]
    longest = min(float(point_leg.max()), FURTHEST_M)
    spots = globe.in_space(sites[off_road])
    found, count = [NO_WALKS], 0
    for site, spot, inland in zip(off_road.tolist(), spots, land.surely_dry(spots), strict=True):
        reach = min(site_leg[site], FURTHEST_M) + longest
        strip = slice(*columns[axis].searchsorted([spot[axis] - reach, spot[axis] + reach]))
        metres = np.sqrt(((columns[:, strip] - spot[:, None]) ** 2).sum(axis=0))
        both = point_leg[strip] + site_leg[site]
        near = metres < np.where(np.isinf(both), FURTHEST_M, both - _ON_THE_ROAD_M)
        point, metres = order[strip][near], metres[near]
        doubted, dry = np.flatnonzero(metres > inland), np.ones(len(point), dtype=bool)
        for batch in batches(len(doubted), 20):
            dry[doubted[batch]] = ~land.coast_between(sites[site], lon_lat[point[doubted[batch]]])
        check_pairs(count := count + int(dry.sum()))
        found.append(Walks(np.full(dry.sum(), site, np.int32), point[dry], metres[dry]))
    return Walks(*map(np.concatenate, zip(*found, strict=True)))
