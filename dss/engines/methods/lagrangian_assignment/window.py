"""The few pairs that matter near one set of multipliers, listed by site."""

from typing import NamedTuple

import numpy as np

from dss.base.compiled import compiled

LOOSE = -1  # a place that no branch has pinned to a pair
MARGIN = 0.3  # of a place's scale: how far its multiplier may rise before the window must be made again


class Offers(NamedTuple):
    """Place i takes `depth` of its pairs `start[i]:start[i + 1]`, cheapest first, or pays `unmatched[i]`."""

    start: np.ndarray
    site: np.ndarray
    price: np.ndarray
    unmatched: np.ndarray
    depth: int
    scale: np.ndarray  # how far each place's multiplier tends to move
    weight: np.ndarray  # the room that each place takes
    capacity: np.ndarray  # of one unit at each site
    limited: bool  # whether capacities apply
    whole: bool  # whether a place must go to one site


class Window(NamedTuple):
    """Site j's pairs are `first[j]:first[j + 1]`. No pair left out costs a place less than its `ceiling`."""

    first: np.ndarray
    point: np.ndarray
    price: np.ndarray
    pair: np.ndarray  # positions in the offers
    live: np.ndarray  # the places that still have a choice
    floor: np.ndarray
    ceiling: np.ndarray
    used: np.ndarray  # the room that pinned places take at each site
    settled: float  # what the other places pay; infinite if one can go nowhere
    magnitude: float  # of the terms of that sum


@compiled
def window_at(
    offers: Offers,
    least: np.ndarray,
    most: np.ndarray,
    pinned: np.ndarray,
    banned: np.ndarray,
    worth: np.ndarray,
) -> Window:
    """Each place's usable pairs up to a little beyond its multiplier `worth`."""
    start, site, price = offers.start, offers.site, offers.price
    points, sites = len(worth), len(most)
    first, used = np.zeros(sites + 2, np.int64), np.zeros(sites)
    end, live = np.empty(points, np.int64), np.empty(points, np.uint32)
    floor, ceiling = np.empty(points), np.empty(points)
    living, settled, magnitude = 0, 0.0, 0.0
    for point in range(points):
        top, kept, beyond, sure = offers.unmatched[point], 0, 0, 0
        end[point] = start[point]
        if pinned[point] != LOOSE:
            top = price[pinned[point]]
            used[site[pinned[point]]] += offers.weight[point]
        else:
            far = worth[point] + MARGIN * offers.scale[point]
            for pair in range(start[point], start[point + 1]):
                at = site[pair]
                if most[at] == 0 or (offers.limited and banned[pair]):
                    continue
                sure += 0 if offers.limited else least[at]
                beyond += price[pair] > far
                if sure >= offers.depth or beyond > 2 * offers.depth:
                    top = price[pair]
                    if offers.depth == 1 or sure < offers.depth:
                        break
                if kept == 0:
                    floor[point] = price[pair]
                kept += 1
                first[at + 2] += 1
                end[point] = pair + 1
                if sure >= offers.depth:
                    break
        ceiling[point] = top
        if kept:
            live[living] = point
            living += 1
        else:
            settled += offers.depth * top
            magnitude += offers.depth * abs(top)
    for at in range(sites):
        first[at + 2] += first[at + 1]
    total = first[sites + 1]
    owner, cost, origin = np.empty(total, np.uint32), np.empty(total), np.empty(total, np.int64)
    for point in range(points):
        for pair in range(start[point], end[point]):
            at = site[pair]
            if most[at] > 0 and not (offers.limited and banned[pair]):
                slot = first[at + 1]
                owner[slot], cost[slot], origin[slot] = point, price[pair], pair
                first[at + 1] += 1
    # Unsigned positions spare the hot loops a check for negative ones.
    return Window(
        first.view(np.uint64), owner, cost, origin, live[:living], floor, ceiling, used, settled, magnitude
    )
