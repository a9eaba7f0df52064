"""One made-up road, on which the compiled loops can be run without an extract."""

import numpy as np

from dss.travel.extract.graph import Graph
from dss.travel.extract.nearest import SegmentIndex
from dss.travel.extract.routing import Router


def snap_and_route() -> None:
    SegmentIndex.of_points(np.zeros((2, 3))).nearest(np.ones((2, 3)))
    both, zero = np.arange(2, dtype=np.int32), np.zeros(1, np.int32)
    graph = Graph(
        tail=both, time=both, heading=both, length=zero, local=zero, turn_time=zero.repeat(256),
        banned=zero[:0], point_node=zero, site_node=zero, point_leg=zero, site_leg=zero,
        point_spot=zero, site_spot=zero,
    )  # fmt: skip
    Router(graph, zero[:0], backwards=False, by_length=False).from_nearest(zero)
