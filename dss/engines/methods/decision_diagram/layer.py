"""One layer of the diagram: the partial plans that a scan carries."""

from typing import NamedTuple

import numpy as np

from dss.base.compiled import inner

NONE = -1
SINCE, TRAIL, SITE = 0, 1, 2  # columns of `Layer.marks`
SIZE, TRAILS, WORK, ROW = 0, 1, 2, 3  # places in `Layer.counters`
# Places in `Layer.levels`: the most that a new plan may waste; the least waste of a dropped plan that waits
# for a stand-in, and of one that gets none; and the least by which a dropped plan was behind its twin.
ALLOWED, DROPPED, LOST, BEHIND = 0, 1, 2, 3
SPARE = 2  # the layer holds this many times the plans that are carried
GENEROUS, LAVISH = 0.05, 0.3  # how the range of waste grows at a thinning; the second if there is much room


class Layer(NamedTuple):
    """Partial plans. Each has settled all rows before `due`, which is NONE once it is gone.

    A stand-in, for the plans that were dropped before row `SINCE`, may miss for nothing the rows that those
    could have covered. What it spends is unknown. A true plan has 0 there.
    """

    counters: np.ndarray
    levels: np.ndarray
    due: np.ndarray
    waste: np.ndarray
    covered: np.ndarray
    spent: np.ndarray
    marks: np.ndarray
    trails: np.ndarray  # an earlier trail or NONE, and a site: the sites of a plan, all but its last


def bytes_per_plan(words: int, budgets: int) -> int:
    return SPARE * (8 * (words + budgets) + 70)


def new_layer(width: int, moves: int, words: int, budgets: int) -> Layer:
    room = SPARE * width + 2 * moves + 8
    return Layer(
        np.zeros(4, np.int64),
        np.full(4, np.inf),
        np.empty(room, np.int32),
        np.empty(room),
        np.empty((room, words), np.uint64),
        np.empty((room, budgets)),
        np.empty((room, 3), np.int32),
        np.empty((2 * room, 2), np.int32),
    )


def sites_opened(layer: Layer, plans: np.ndarray, sites: int) -> np.ndarray:
    opened = np.zeros((len(plans), sites + 1), bool)  # NONE marks the last column
    at, trail = np.arange(len(plans)), layer.marks[plans, TRAIL]
    opened[at, layer.marks[plans, SITE]] = True
    while len(at := at[trail != NONE]):
        trail, site = layer.trails[trail[trail != NONE]].T
        opened[at, site] = True
    return opened[:, :-1]


@inner
def add_blank(layer: Layer, row: int, waste: float) -> None:
    """The empty plan at the first row; at any other, a stand-in."""
    plan = layer.counters[SIZE]
    layer.due[plan], layer.waste[plan] = row, waste
    layer.marks[plan, SINCE], layer.marks[plan, TRAIL], layer.marks[plan, SITE] = row, NONE, NONE
    for budget in range(layer.spent.shape[1]):
        layer.spent[plan, budget] = 0.0
    for word in range(layer.covered.shape[1]):
        layer.covered[plan, word] = 0
    layer.covered[plan, 0] = (np.uint64(1) << np.uint64(row % 64)) - np.uint64(1)
    layer.counters[SIZE] += 1


@inner
def thin(layer: Layer, width: int, wastes: np.ndarray, moved: np.ndarray) -> None:
    """Keep the `width` plans that waste least, and allow the next ones a little more than those."""
    levels, count, least = layer.levels, 0, np.inf
    for plan in range(layer.counters[SIZE]):
        if layer.due[plan] != NONE:
            wastes[count], least = layer.waste[plan], min(least, layer.waste[plan])
            count += 1
    first_out, ties = np.inf, 0
    if count > width:
        first_out = _select(wastes, count, width)
        for place in range(width):
            ties += wastes[place] == first_out
        levels[ALLOWED] = first_out + (first_out - least) * GENEROUS
    elif levels[DROPPED] < np.inf:
        allowed = max(levels[ALLOWED], levels[DROPPED])
        levels[ALLOWED] = allowed + max(allowed - least, 0.0) * (LAVISH if 2 * count < width else GENEROUS)
    _close_ranks(layer, first_out, ties)
    if 2 * layer.counters[TRAILS] > len(layer.trails):
        _forget_trails(layer, moved)


@inner
def _select(values: np.ndarray, count: int, rank: int) -> float:
    """Hoare's selection: the value of that rank comes to its place, with none larger before it."""
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = values[(low + high) // 2], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        if right < rank:
            low = left
        if rank < left:
            high = right
    return values[rank]


@inner
def _close_ranks(layer: Layer, most_waste: float, ties: int) -> None:
    """Drop the plans that waste more, and all but `ties` of those that waste as much."""
    size = 0
    for plan in range(layer.counters[SIZE]):
        if layer.due[plan] == NONE:
            continue
        ties -= layer.waste[plan] == most_waste
        if layer.waste[plan] > most_waste or (layer.waste[plan] == most_waste and ties < 0):
            layer.levels[DROPPED] = min(layer.levels[DROPPED], layer.waste[plan])
            continue
        layer.due[size], layer.waste[size] = layer.due[plan], layer.waste[plan]
        for word in range(layer.covered.shape[1]):
            layer.covered[size, word] = layer.covered[plan, word]
        for budget in range(layer.spent.shape[1]):
            layer.spent[size, budget] = layer.spent[plan, budget]
        for mark in range(layer.marks.shape[1]):
            layer.marks[size, mark] = layer.marks[plan, mark]
        size += 1
    layer.counters[SIZE] = size


@inner
def _forget_trails(layer: Layer, moved: np.ndarray) -> None:
    """Keep only those that lead to a plan in the layer."""
    trails, marks, count = layer.trails, layer.marks, 0
    for trail in range(layer.counters[TRAILS]):
        moved[trail] = 0
    for plan in range(layer.counters[SIZE]):
        trail = marks[plan, TRAIL]
        while trail != NONE and not moved[trail]:
            moved[trail] = 1
            trail = trails[trail, 0]
    for trail in range(layer.counters[TRAILS]):
        if moved[trail]:
            earlier, moved[trail] = trails[trail, 0], count
            trails[count, 0], trails[count, 1] = NONE if earlier == NONE else moved[earlier], trails[trail, 1]
            count += 1
    for plan in range(layer.counters[SIZE]):
        if marks[plan, TRAIL] != NONE:
            marks[plan, TRAIL] = moved[marks[plan, TRAIL]]
    layer.counters[TRAILS] = count
