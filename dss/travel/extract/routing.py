"""Lays a graph out for the compiled search, and runs that search from sites."""

import os
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from dss.travel.extract.graph import Graph
from dss.travel.extract.layout import (
    ARRIVING,
    BUCKET_BITS,
    GAIN,
    HIGH,
    LEAVING,
    LOW,
    NEVER,
    SHADOW,
    SLOT,
    TIME,
)  # fmt: skip

_MOST_THREADS = 4
_WORTH_THREADS = 5_000  # arcs


class Router:
    """A search always starts at a site. For trips to the site it runs against the traffic."""

    def __init__(self, graph: Graph, closed: np.ndarray, *, backwards: bool, by_length: bool) -> None:
        self._graph, self._by_length = graph, by_length
        time = graph.time.reshape(-1, 2)[:, :: -1 if backwards else 1].copy()
        time[closed[closed < len(time)]] = -1
        self._walk_leg = graph.walk_leg.copy()
        self._walk_leg[closed[closed >= len(time)] - len(time)] = NEVER
        self._first_walk = graph.walk_site.searchsorted(np.arange(len(graph.site_node) + 1))
        usable = np.flatnonzero(time.ravel() >= 0).astype(np.int32)
        arc = usable[np.argsort(graph.tail[usable], kind="stable")]  # of each row of the table
        row = np.full(len(graph.tail), -1, dtype=np.int32)
        row[arc] = np.arange(len(arc))
        nodes = graph.nodes
        self._start = np.concatenate([[0], np.cumsum(np.bincount(graph.tail[arc], minlength=nodes))])
        # A place that is cut off has the node -1, and so the last slot, which no arc leads to.
        targets = np.unique(graph.point_node[graph.point_node >= 0])
        self._slot = np.full(nodes + 1, -1, dtype=np.int32)
        self._slot[targets] = np.arange(len(targets))
        self._slots, self._point_slot = len(targets) + 1, self._slot[graph.point_node]

        head = graph.tail[arc ^ 1]
        table = np.zeros((len(arc), 8), dtype=np.int32)
        table[:, TIME], table[:, GAIN] = time.ravel()[arc], graph.length[arc >> 1] * by_length
        table[:, LEAVING], table[:, ARRIVING] = graph.heading[arc], graph.heading[arc ^ 1] ^ 128
        table[:, LOW], table[:, HIGH] = self._start[head], self._start[head + 1]
        table[:, SHADOW], table[:, SLOT] = graph.local[arc >> 1], self._slot[head]
        # Along a road, as at a place, a bend is free and nobody turns round.
        midway, back = (np.bincount(graph.tail) == 2)[head], row[arc ^ 1]
        table[midway, ARRIVING] = -1
        table[:, LOW] += midway & (back == table[:, LOW])
        table[:, HIGH] -= midway & (back == table[:, HIGH] - 1) & (table[:, LOW] < table[:, HIGH])

        runs = [[arc ^ 1 for arc in run[::-1]] if backwards else list(run) for run in graph.banned_runs()]
        table, self._choices = _without(table, {tuple(row[run].tolist()) for run in runs if len(run) > 1})
        local = np.flatnonzero(table[:, SHADOW])
        self._first_shadow = len(table)
        table[local, SHADOW] = len(table) + np.arange(len(local))
        self._table = np.vstack([table, table[local]]) if len(local) else table
        self._turn_time = graph.turn_time.astype(np.int32)
        longest = max(int(time.max()) + int(graph.turn_time.max()), int(graph.site_leg.max()))
        self._buckets = 1 << ((longest >> BUCKET_BITS) + 2).bit_length()
        self._scratch = threading.local()

    def from_each(self, sites: np.ndarray, limit: int) -> Iterator[np.ndarray]:
        """For each site, the ticks or steps to every point; NEVER beyond the limit, which is in ticks."""

        def row(site: int) -> np.ndarray:
            return self.from_nearest(np.array([site]), limit)[0]

        threads = min(os.cpu_count() or 1, _MOST_THREADS, len(sites))
        if threads < 2 or len(self._table) < _WORTH_THREADS:
            yield from map(row, sites)
            return
        with ThreadPoolExecutor(threads) as pool:
            yield from pool.map(row, sites)

    def from_nearest(self, sites: np.ndarray, limit: int = NEVER - 1) -> tuple[np.ndarray, np.ndarray]:
        """To each point from the quickest of these sites, and which that is. Lengths need a single site."""
        graph = self._graph
        on_roads = sites[graph.site_node[sites] >= 0]
        legs, none = graph.site_leg[on_roads], np.zeros(len(on_roads), np.int32)
        times, tags = (none, legs) if self._by_length else (legs, on_roads)
        best = self._search(graph.site_node[on_roads], times, tags, limit)
        time, tag = best[self._point_slot].T
        value = (tag if self._by_length else time).astype(np.int64) + graph.point_leg
        value[time == NEVER] = NEVER
        for site in sites.tolist():
            walks = slice(*self._first_walk[site : site + 2])
            point, leg = graph.walk_point[walks], self._walk_leg[walks]
            better = (leg < value[point]) | ((leg == value[point]) & (site < tag[point]))
            value[point[better]], tag[point[better]] = leg[better], site
        value[value > limit] = NEVER
        first_on_spot = np.full(len(graph.site_spot) + 1, NEVER)
        np.minimum.at(first_on_spot, graph.site_spot[sites], sites)
        here = np.append(first_on_spot[:-1], NEVER)[graph.point_spot]
        tag = np.where((here < NEVER) & ((value > 0) | (here < tag)), here, tag)
        return np.where(here < NEVER, 0, value).astype(np.int32), tag

    def _search(self, nodes: np.ndarray, times: np.ndarray, tags: np.ndarray, limit: int) -> np.ndarray:
        from dss.travel.extract.kernels import search

        if not hasattr(self._scratch, "arrays"):
            labels = np.tile(np.array([NEVER, 0, -1, -2], dtype=np.int32), (len(self._table), 1))
            self._scratch.arrays = (
                labels,
                np.full(self._buckets, -1, np.int32),
                np.empty(len(labels), np.int32),
            )
        best = np.full((self._slots, 2), NEVER, dtype=np.int32)
        seeds = []
        for time, tag, node in sorted(
            zip(times.tolist(), tags.tolist(), nodes.tolist(), strict=True), reverse=True
        ):
            if self._slot[node] >= 0:
                best[self._slot[node]] = time, tag
            seeds += [
                (self._table[arc, SHADOW] or arc, time, tag) for arc in range(*self._start[node : node + 2])
            ]
        search(
            self._table, self._choices, self._first_shadow, self._turn_time,
            np.array(seeds, dtype=np.int32).reshape(-1, 3), limit, *self._scratch.arrays, best,
        )  # fmt: skip
        return best


def _without(table: np.ndarray, banned: set[tuple[int, ...]]) -> tuple[np.ndarray, np.ndarray]:
    """The table and its choices, such that no route holds a banned run of rows.

    A search must remember how much of such a run it has just driven, so each beginning of one gets a row.
    """
    beginnings = sorted({run[:count] for run in banned if min(run) >= 0 for count in range(1, len(run))})
    longer = [run for run in beginnings if len(run) > 1]
    row_of = {run: len(table) + at for at, run in enumerate(longer)}
    ranges = [range(*table[run[-1], [LOW, HIGH]].tolist()) for run in beginnings]
    plain = len(table)
    choices: list[int] = []
    if longer:
        table = np.vstack([table, table[[run[-1] for run in longer]]])
    for run, onward in zip(beginnings, ranges, strict=True):
        low = plain + len(choices)
        for arc in onward:
            endings = [(*run[at:], arc) for at in range(len(run))]
            if banned.isdisjoint(endings):
                choices.append(next((row_of[ending] for ending in endings if ending in row_of), arc))
        table[row_of.get(run, run[0]), [LOW, HIGH]] = low, plain + len(choices)
    return table, np.concatenate([np.arange(plain), choices]).astype(np.int32)
