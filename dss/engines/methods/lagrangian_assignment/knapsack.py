"""Which places a site takes when it has no room for all that would gain from it."""

from typing import NamedTuple

import numpy as np

from dss.base.compiled import inner

MOST_STEPS = 400


class Sack(NamedTuple):
    """Room to work in. The caller fills the first three for each item, with a profit and a size above 0."""

    item: np.ndarray
    profit: np.ndarray
    weight: np.ndarray
    ratio: np.ndarray
    order: np.ndarray
    taken: np.ndarray  # the share of each item in the answer
    path: np.ndarray


def new_sack(items: int) -> Sack:
    whole, real = (lambda kind=kind: np.zeros(items + 1, kind) for kind in (np.int64, float))
    return Sack(whole(), real(), real(), real(), whole(), real(), np.zeros((4, items + 2), np.int64))


@inner
def _rank(sack: Sack, count: int) -> None:
    """Shell's sort, most profit per unit of size first."""
    ratio, order = sack.ratio, sack.order
    for index in range(count):
        ratio[index], order[index] = sack.profit[index] / sack.weight[index], index
    stride = 1
    while stride < count // 4:
        stride = 3 * stride + 1
    while stride:
        for index in range(stride, count):
            key, item, place = ratio[index], order[index], index
            while place >= stride and ratio[place - stride] < key:
                ratio[place], order[place] = ratio[place - stride], order[place - stride]
                place -= stride
            ratio[place], order[place] = key, item
        stride //= 3


@inner
def pack(sack: Sack, count: int, room: float, whole: bool, must_fit: bool) -> tuple[float, float]:
    """A profit that no packing beats, and the worth of a unit of room. Sets `taken`.

    Whole items are searched outward from the first that does not fit (Pisinger). If that takes too long
    the answer is the fractional one, or with `must_fit` the best packing met, whose profit is no bound.
    """
    _rank(sack, count)
    order, ratio, taken = sack.order, sack.ratio, sack.taken
    edge, profit = 0, 0.0
    while edge < count and sack.weight[order[edge]] <= room:
        room -= sack.weight[order[edge]]
        profit += sack.profit[order[edge]]
        edge += 1
    for place in range(count):
        taken[order[place]] = 1.0 if place < edge else 0.0
    if edge == count:
        return profit, 0.0
    if whole:
        gain, flips, finished = _exchange(sack, count, edge, room)
        if finished or must_fit:
            for step in range(flips):
                taken[order[sack.path[3, step]]] = 1.0 - taken[order[sack.path[3, step]]]
            return profit + gain, ratio[edge]
    taken[order[edge]] = room / sack.weight[order[edge]]
    return profit + room * ratio[edge], ratio[edge]


@inner
def _exchange(sack: Sack, count: int, edge: int, room: float) -> tuple[float, int, bool]:
    """The most to gain by adding items from `edge` on and removing earlier ones; `path[3]` lists them."""
    order, path = sack.order, sack.path
    out, into, depth, gain, best, flips = edge - 1, edge, 0, 0.0, 0.0, 0
    for _ in range(MOST_STEPS + 2 * count):
        if room >= 0 and gain > best:
            best, flips = gain, depth
            for step in range(depth):
                path[3, step] = path[2, step]
        place = into if room >= 0 else out
        if 0 <= place < count and gain + room * sack.ratio[place] > best:
            if room >= 0:
                into += 1
            else:
                out -= 1
            path[0, depth], path[1, depth], path[2, depth] = out, into, place
            depth += 1
            sign = 1.0 if place >= edge else -1.0
        elif depth:
            depth -= 1
            out, into, place = path[0, depth], path[1, depth], path[2, depth]
            sign = -1.0 if place >= edge else 1.0
        else:
            return best, flips, True
        gain += sign * sack.profit[order[place]]
        room -= sign * sack.weight[order[place]]
    return best, flips, False
