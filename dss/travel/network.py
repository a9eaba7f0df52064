"""Shortest paths over a road network."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dss.base import size_limits, units
from dss.base.packed import pack_frame, unpack_frame
from dss.tables.headers import SYNONYMS
from dss.tables.table import Table
from dss.travel.base import Travel, batches
from dss.travel.options import TravelSettings
from dss.travel.searched import SearchedTravel


@dataclass(frozen=True, eq=False)
class Edges:
    nodes: pd.Index
    tail: np.ndarray  # positions in `nodes`
    head: np.ndarray
    length: np.ndarray
    oneway: np.ndarray

    def to_frame(self) -> pd.DataFrame:
        ends = {"from": self.nodes[self.tail], "to": self.nodes[self.head]}
        return pd.DataFrame({**ends, "distance": self.length, "oneway": self.oneway.astype(np.int64)})


class RoadTravel(SearchedTravel):
    saved_as, loaded_as = "edges", "network"
    direction: str

    def __init__(
        self, edges: Edges, point_node: np.ndarray, site_node: np.ndarray, direction: str, unit: str
    ) -> None:
        super().__init__(len(point_node), len(site_node), unit)
        self.description = f"{'travel time' if unit in units.SECONDS else 'distance'} by road"
        self.edges, self.direction = edges, direction
        self._point_node, self._site_node = point_node, site_node
        self._steps_per_unit = _whole_number_scale(edges.length[np.isfinite(edges.length)])

    def converted(self, convert: Callable[[np.ndarray], np.ndarray], unit: str) -> "RoadTravel":
        edges = replace(self.edges, length=convert(self.edges.length))
        return RoadTravel(edges, self._point_node, self._site_node, self.direction, unit)

    def pack(self, usual: Travel | None = None) -> dict[str, Any]:
        return pack_frame(self.edges.to_frame().replace(np.inf, np.nan))

    @classmethod
    def unpack(
        cls, packed: Any, shape: tuple[int, int], settings: TravelSettings, usual: Any = None
    ) -> Table:
        """The table of roads, which the places then join as they would a file's."""
        table = Table.from_frame(unpack_frame(packed, size_limits.PAIRS), "travel", "saved network")
        return replace(table, chosen={name: name for name in SYNONYMS["network"]}, settled=True)

    @cached_property
    def _graph(self) -> Any:
        """Directed so that a search from a site gives the trips that the scenario asks about."""
        from scipy.sparse import csr_array

        edges, two_way, size = self.edges, ~self.edges.oneway, len(self.edges.nodes)
        tail = np.concatenate([edges.tail, edges.head[two_way]])
        head = np.concatenate([edges.head, edges.tail[two_way]])
        length = np.concatenate([edges.length, edges.length[two_way]])
        if self._steps_per_unit:
            length = np.rint(length * self._steps_per_unit)
        if self.direction == "to-site":
            tail, head = head, tail
        # A sparse matrix would add up parallel roads; only the shortest counts.
        order = np.argsort(length)[: np.isfinite(length).sum()]
        shortest = order[np.unique(tail[order].astype(np.int64) * size + head[order], return_index=True)[1]]
        ends = (tail[shortest].astype(np.int32), head[shortest].astype(np.int32))
        return csr_array((length[shortest], ends), shape=(size, size))

    def _search(self, sites: np.ndarray, radius: float = math.inf) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        from scipy.sparse.csgraph import dijkstra

        scale = self._steps_per_unit or 1
        limit = max(radius, 0) * scale * (1 + 1e-9)
        for batch in batches(len(sites), max(len(self.edges.nodes), self.shape[0])):
            reached = dijkstra(self._graph, indices=self._site_node[sites[batch]], limit=limit)
            yield sites[batch], reached[:, self._point_node] / scale


def _whole_number_scale(lengths: np.ndarray) -> int | None:
    """The power of ten that makes typed lengths whole, so that 0.1 and 0.2 add up to exactly 0.3."""
    for scale in (10**places for places in range(7)):
        if lengths.sum() * scale < 2**53 and (np.rint(lengths * scale) / scale == lengths).all():
            return scale
    return None
