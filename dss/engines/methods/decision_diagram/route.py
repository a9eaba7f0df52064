"""The order in which a scan takes the rows, and the moves that it has at each."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from dss.engines.methods.decision_diagram.cover import Cover
from dss.engines.methods.decision_diagram.kernels import Route, needed_moves

MOST_WORDS = 64  # of 64 rows, between the first and the last that a site reaches
MOST_WORDS_IN_ALL = 20_000_000
SMOOTHINGS = (30, 300)  # a few keep the line of the scan near its start; many make it straight


def orders(cover: Cover) -> list[np.ndarray]:
    """Ways across the map, from one far end of each part to the other. They need no coordinates."""
    reach, rows = cover.reach, cover.reach.shape[0]
    graph = sparse.block_array([[None, reach], [reach.T, None]], format="csr")
    part = csgraph.connected_components(graph, directed=False)[1][:rows]
    depth = np.zeros(rows)
    for _ in range(3):
        by_depth = np.lexsort((-depth, part))
        ends = by_depth[np.flatnonzero(np.diff(part[by_depth], prepend=-1))]
        back, depth = depth, csgraph.dijkstra(graph, indices=ends, unweighted=True, min_only=True)[:rows]
    position, found = depth - back, []
    to_rows = sparse.diags_array(1 / reach.sum(axis=1)) @ reach
    to_sites = sparse.diags_array(1 / np.maximum(reach.sum(axis=0), 1)) @ reach.T
    for done in range(1, max(SMOOTHINGS) + 1):
        position = to_rows @ (to_sites @ position)
        if done in SMOOTHINGS:
            found += [np.lexsort((position, part)), np.lexsort((-position, part))]
    return found


def route_along(cover: Cover, order: np.ndarray) -> Route | None:
    """None if the sites reach too far along it.

    A site is opened only for a row that nothing covers yet. One that may pay without that is instead
    decided at a row of its own, which comes just before the first that it reaches.
    """
    reach, eager = cover.reach[order].tocoo(), np.flatnonzero(cover.is_eager)
    first = np.full(len(cover.cost), len(order))
    np.minimum.at(first, reach.col, reach.row)
    ranked = np.argsort(np.concatenate([first[eager] - 0.5, np.arange(len(order))]), kind="stable")
    place, rows = np.argsort(ranked), len(ranked)
    if_missed = np.concatenate([(-cover.reduced[eager]).clip(0), (cover.weight - cover.worth)[order]])[ranked]
    if_again = np.concatenate([np.zeros(len(eager)), cover.worth[order]])[ranked]

    # An entry for each site and row that it reaches, site by site.
    site, row = (
        np.concatenate([eager, reach.col]),
        np.append(place[: len(eager)], place[len(eager) + reach.row]),
    )
    by_site = np.lexsort((row, site))
    site, row = site[by_site], row[by_site]
    begin, end = np.searchsorted(site, site), np.searchsorted(site, site, "right")
    words = int((row // 64 - row[begin] // 64).max()) + 2
    if words > MOST_WORDS or words * len(row) > MOST_WORDS_IN_ALL:
        return None
    first_touched = np.arange(rows + 1)
    np.minimum.at(first_touched, row, row[begin])

    moves = np.flatnonzero((np.arange(len(site)) == begin) | ~cover.is_eager[site])
    costs = np.column_stack([cover.cost, cover.spending])[site]
    moves = moves[np.lexsort((costs[moves, 0], (moves - end[moves]), row[moves]))]
    ahead = _ahead(row, begin, end, moves, words)
    needed = needed_moves(np.searchsorted(row[moves], np.arange(rows + 1)), ahead, costs[moves])
    waste = cover.reduced[site[moves]].clip(0) + _behind(if_again[row], begin, end)[moves]
    kept = np.flatnonzero(needed)[np.lexsort((waste[needed], row[moves][needed]))]
    return Route(
        if_missed,
        if_again,
        first_touched,
        np.minimum.accumulate(first_touched[::-1])[::-1].copy(),
        np.searchsorted(row[moves[kept]], np.arange(rows + 1)),
        site[moves[kept]].astype(np.int64),
        waste[kept],
        ahead[kept],
        cover.spending,
        cover.prices,
    )


def _ahead(row: np.ndarray, begin: np.ndarray, end: np.ndarray, moves: np.ndarray, words: int) -> np.ndarray:
    """For each move, the rows of the entries from its own to the last of its site, as bits."""
    ahead = np.zeros((len(moves), words), np.uint64)
    bit, word = np.uint64(1) << (row % 64).astype(np.uint64), row // 64 - row[begin] // 64
    for each in range(words - 1):
        # A site's bits all differ, so differences of their running sum are unions, even where it wraps.
        sums = np.append(np.uint64(0), np.cumsum(bit * (word == each), dtype=np.uint64))
        has = np.flatnonzero(word[moves] <= each)
        ahead[has, each - word[moves[has]]] = sums[end[moves[has]]] - sums[moves[has]]
    return ahead


def _behind(worth: np.ndarray, begin: np.ndarray, end: np.ndarray) -> np.ndarray:
    """For each entry, the sum over the earlier ones of its site."""
    behind, entries = np.zeros(len(worth)), np.unique(begin)
    while len(entries := entries[entries + 1 < end[entries]] + 1):
        behind[entries] = behind[entries - 1] + worth[entries - 1]
    return behind
