"""A plan's units as the places see them, and whether they can keep up with the calls."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from dss.base import size_limits
from dss.formulation.grouping import group_points
from dss.formulation.setting import Radius, Setting
from dss.messages import Key, Message
from dss.simulation.operations import Operations, minutes_per_unit, trip_minutes

SLACK = 1e-9  # 0.1 + 7.9 minutes is within 8, and work that equals the hours up to rounding fills them
FLOW_STEPS = 2**30  # SciPy's flows are whole numbers
MOST_PAIRS = 30_000_000
PRESSURES = (0.7, 0.85, 0.93, 0.97, 0.99, 0.997, 0.9995)


@dataclass(frozen=True, eq=False)
class Fleet:
    """Stations are the open sites, in order. The matrices are those of `dispatch.answer`, in minutes."""

    operations: Operations
    share: np.ndarray  # of the calls, by place
    units: np.ndarray  # by station
    station: np.ndarray
    travel: np.ndarray
    allowed: np.ndarray

    @classmethod
    def of(cls, setting: Setting, operations: Operations, radius: Radius, units: np.ndarray) -> "Fleet":
        is_open, minutes = units > 0, minutes_per_unit(setting, "")
        what, remedy = (
            "pairs of a place and an open site to simulate",
            Message("Merge places, with ", Key("cell", section="demand"), "."),
        )
        size_limits.refuse_above(MOST_PAIRS, setting.point_count * int(is_open.sum()), what, remedy)
        travel, site = setting.scenario.travel.nearest(is_open, max(int(is_open.sum()), 1))
        places = np.repeat(np.arange(len(site)), site.shape[1])
        allowed = setting.radius_of(radius, places, site.ravel()).reshape(site.shape)
        return cls(
            operations,
            setting.weight / setting.weight.sum(),
            units[is_open].astype(np.int64),
            np.where(site < 0, -1, np.cumsum(is_open)[site] - 1).astype(np.int32),
            np.where(site < 0, 0.0, trip_minutes(setting, travel * minutes)),
            allowed * minutes + SLACK,
        )

    def without(self, stations: np.ndarray) -> "Fleet":
        """No call gets a unit from these stations."""
        gone = np.append(stations, True)[self.station]
        order = np.argsort(gone, axis=1, kind="stable")
        station, travel, allowed = (
            np.take_along_axis(matrix, order, axis=1)
            for matrix in (np.where(gone, -1, self.station), self.travel, self.allowed)
        )
        return replace(self, station=station, travel=travel, allowed=allowed)

    @cached_property
    def work(self) -> float:
        """How many units the calls would keep busy, if the nearest could always come."""
        minutes = self.operations.minutes_per_call(self.travel[:, 0]) * (self.station[:, 0] >= 0)
        return self.operations.calls_per_hour * float(self.share @ minutes) / 60

    @cached_property
    def capacity(self) -> np.ndarray:
        """The share of all calls that each station can handle while a queue decides where its units go."""
        operations, minutes = self.operations, np.full(len(self.units), self.operations.service_minutes)
        if operations.adds_travel:
            place, rank = np.nonzero(self.station >= 0)
            calls, station = self.share[place], self.station[place, rank]
            total = np.bincount(station, calls * self.travel[place, rank], len(minutes))
            minutes = operations.minutes_per_call(
                total / np.maximum(np.bincount(station, calls, len(minutes)), 1e-300)
            )
        return self.units * 60 / minutes / operations.calls_per_hour

    @cached_property
    def pressure(self) -> float:
        """The work as a share of the hours, where that is highest. Rounded up if some routes are missing."""
        if not len(self.units):
            return 0.0
        if self._reaches_all:
            return float(1 / self.capacity.sum())
        return next((most for most in PRESSURES if not self.swamped(most).any()), 1.0)

    def swamped(self, hours: float = 1.0) -> np.ndarray:
        """The stations that a queue would never leave, if units worked this share of their hours.

        Where routes are missing, an island can be swamped while the rest is idle. Those stations lie before
        the narrowest cut of the flow from calls to stations.
        """
        stations, capacity = len(self.units), self.capacity * hours * (1 - SLACK)
        if not stations or self._reaches_all:
            return np.full(stations, capacity.sum() <= 1)
        calls, group, station = self._routes
        source = len(calls) + stations
        edges = [
            (np.full(len(calls), source), np.arange(len(calls)), np.ceil(calls * FLOW_STEPS)),
            (group, len(calls) + station, np.full(len(group), 1.5 * FLOW_STEPS)),
            (len(calls) + np.arange(stations), np.full(stations, source + 1), capacity * FLOW_STEPS),
        ]
        tail, head, size = map(np.concatenate, zip(*edges, strict=True))
        size = np.minimum(size, 1.5 * FLOW_STEPS).astype(np.int32)
        graph = sparse.csr_array((size, (tail.astype(np.int32), head.astype(np.int32))), (source + 2,) * 2)
        left = graph - csgraph.maximum_flow(graph, source, source + 1).flow
        before_cut = csgraph.breadth_first_order(left > 0, source, return_predecessors=False)
        return np.isin(len(calls) + np.arange(stations), before_cut)

    @cached_property
    def _reaches_all(self) -> bool:
        return bool((self.station[self.share > 0] >= 0).all())

    @cached_property
    def _routes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The calls of each group of places that the same stations reach, and the pairs that have a route."""
        place, rank = np.nonzero(self.station >= 0)
        shape = (len(self.share), len(self.units))
        reach = sparse.csr_array((np.ones(len(place)), (place, self.station[place, rank])), shape)
        groups = group_points(reach, np.ones(shape[1], bool))
        calls = np.bincount(groups.of_point, self.share, len(groups))
        return calls, np.repeat(np.arange(len(groups)), groups.size), groups.site
