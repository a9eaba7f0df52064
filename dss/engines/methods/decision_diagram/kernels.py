"""The compiled steps of a scan."""

from typing import NamedTuple

import numpy as np

from dss.base.compiled import compiled, inner
from dss.engines.methods.decision_diagram.layer import (
    ALLOWED,
    BEHIND,
    DROPPED,
    LOST,
    NONE,
    ROW,
    SINCE,
    SITE,
    SIZE,
    TRAIL,
    TRAILS,
    WORK,
    Layer,
    add_blank,
    thin,
)

ONE, FULL, MIXER = np.uint64(1), np.uint64(2**64 - 1), np.uint64(0x9E3779B97F4A7C15)
DE_BRUIJN = np.uint64(0x03F79D71B4CB0A89)
BIT_AT = np.argsort([(int(DE_BRUIJN) << bit) % 2**64 >> 58 for bit in range(64)])


class Route(NamedTuple):
    """The rows in the order of the scan, and the moves that settle each: `start[row]:start[row + 1]`.

    Sets of rows are bits, from the start of the row's own word of 64 on.
    """

    if_missed: np.ndarray
    if_again: np.ndarray
    first_touched: np.ndarray  # the earliest row at which a site that reaches this one can be opened
    all_touched: np.ndarray  # the least of those, from this row on
    start: np.ndarray
    site: np.ndarray
    waste: np.ndarray  # the move's own, and for covering again the rows behind; rises within a row
    ahead: np.ndarray  # the rows that the move covers, from this one on
    spending: np.ndarray
    prices: np.ndarray


class Rules(NamedTuple):
    width: int  # how many plans are carried
    stride: int  # rows from one thinning to the next
    most_waste: float
    margin: float  # by which a plan may trail its twin, if it spends less
    bounds: bool  # whether stand-ins take the place of dropped plans


@compiled
def advance(route: Route, layer: Layer, rules: Rules, most_work: int) -> None:
    """Go on to the last row, or until the work is done or the trails need more room."""
    counters, levels, room, rows = layer.counters, layer.levels, len(layer.due), len(route.if_missed)
    waiting, table = np.empty(room, np.int32), np.empty(max(4 * room, len(layer.trails)), np.int32)
    wastes, fresh = np.empty(room), np.empty(layer.covered.shape[1], np.uint64)
    if not counters[WORK]:
        add_blank(layer, counters[ROW], 0.0)
    while counters[ROW] < rows and counters[WORK] < most_work and 2 * counters[TRAILS] <= len(layer.trails):
        end = min((counters[ROW] // rules.stride + 1) * rules.stride, rows)
        allowed = min(levels[ALLOWED], rules.most_waste)
        counters[ROW] = _settle(route, layer, end, allowed, rules.margin, waiting, table, fresh)
        levels[ALLOWED] = allowed
        thin(layer, rules.width, wastes, table)
        if counters[ROW] == end:
            if rules.bounds and levels[DROPPED] <= rules.most_waste and levels[DROPPED] < np.inf:
                add_blank(layer, counters[ROW], levels[DROPPED])
            else:
                levels[LOST] = min(levels[LOST], levels[DROPPED])
            levels[DROPPED] = np.inf


@inner
def _settle(
    route: Route,
    layer: Layer,
    end: int,
    most_waste: float,
    margin: float,
    waiting: np.ndarray,
    table: np.ndarray,
    fresh: np.ndarray,
) -> int:
    """Settle the rows up to `end`. Returns the row reached, which is earlier if the layer is full."""
    due, counters, row = layer.due, layer.counters, layer.counters[ROW]
    while row < end:
        count, moves = 0, route.start[row + 1] - route.start[row]
        for plan in range(counters[SIZE]):
            if due[plan] == row:
                waiting[count] = plan
                count += 1
        _drop_twins(route, layer, row, waiting[:count], margin, table)
        counters[WORK] += 1 + counters[SIZE] // 8 + count * (40 + moves * len(fresh))
        for plan in waiting[:count]:
            if due[plan] == row:
                if counters[SIZE] + moves + 2 > len(due) or counters[TRAILS] == len(layer.trails):
                    return row
                _extend(route, layer, row, plan, most_waste, fresh)
        row += 1
    return row


@inner
def _drop_twins(
    route: Route, layer: Layer, row: int, waiting: np.ndarray, margin: float, table: np.ndarray
) -> None:
    """Twins cover the same rows ahead. One that is worse in all, or over `margin` behind, is dropped."""
    covered, marks, due, slots = layer.covered, layer.marks, layer.due, 2
    while slots < 2 * len(waiting):
        slots *= 2
    for slot in range(slots):
        table[slot] = NONE
    for plan in waiting:
        excused = marks[plan, SINCE] if marks[plan, SINCE] > route.all_touched[row] else 0
        key = np.uint64(excused)
        for word in range(covered.shape[1]):
            key = (key ^ covered[plan, word]) * MIXER
            key ^= key >> np.uint64(29)
        slot, vacant = int(np.int64(key & np.uint64(slots - 1))), NONE
        while table[slot] != NONE and due[plan] == row:
            other = table[slot]
            is_twin = excused == (marks[other, SINCE] if marks[other, SINCE] > route.all_touched[row] else 0)
            for word in range(covered.shape[1]):
                is_twin &= covered[plan, word] == covered[other, word]
            if is_twin and due[other] == row:
                if _beats(route, layer, other, plan, margin):
                    due[plan] = NONE
                elif _beats(route, layer, plan, other, margin):
                    due[other] = NONE
            if due[other] != row:
                vacant = slot
            slot = (slot + 1) & (slots - 1)
        if due[plan] == row:
            table[slot if vacant == NONE else vacant] = plan


@inner
def _beats(route: Route, layer: Layer, plan: int, twin: int, margin: float) -> bool:
    lead = layer.waste[twin] - layer.waste[plan]
    if lead < 0 or layer.marks[plan, SINCE] > 0:
        return lead >= 0
    cheaper, spends_more = lead, layer.marks[twin, SINCE] > 0
    for budget in range(len(route.prices)):
        saved = layer.spent[twin, budget] - layer.spent[plan, budget]
        spends_more |= saved < 0
        cheaper -= route.prices[budget] * saved
    if cheaper >= 0 and not spends_more:
        return True
    if lead > margin:
        layer.levels[BEHIND] = min(layer.levels[BEHIND], lead)
    return lead > margin


@inner
def _extend(route: Route, layer: Layer, row: int, plan: int, most_waste: float, fresh: np.ndarray) -> None:
    """Replace a plan by one that misses the row, and one for each site that can cover it."""
    covered, marks, counters, ahead = layer.covered, layer.marks, layer.counters, route.ahead
    words, since, trail = len(fresh), marks[plan, SINCE], marks[plan, TRAIL]
    if marks[plan, SITE] != NONE:
        layer.trails[counters[TRAILS], 0], layer.trails[counters[TRAILS], 1] = trail, marks[plan, SITE]
        trail = counters[TRAILS]
        counters[TRAILS] += 1
    layer.due[plan], dropped = NONE, layer.levels[DROPPED]
    for move in range(route.start[row] - 1, route.start[row + 1]):
        misses = move < route.start[row]
        if misses:
            waste = layer.waste[plan] + (0.0 if route.first_touched[row] < since else route.if_missed[row])
        else:
            waste = layer.waste[plan] + route.waste[move]
            if waste > most_waste:
                dropped = min(dropped, waste)
                break
        for word in range(words):
            reached = np.uint64(0) if misses else ahead[move, word]
            again, fresh[word] = covered[plan, word] & reached, covered[plan, word] | reached
            while again and waste <= most_waste:
                waste += route.if_again[(row // 64 + word) * 64 + _lowest_bit(again)]
                again &= again - ONE
        if waste > most_waste or waste == np.inf:
            dropped = min(dropped, waste)
            continue
        fresh[0] |= ONE << np.uint64(row % 64)
        passed, child = 0, counters[SIZE]
        while fresh[passed] == FULL:
            passed += 1
        for word in range(words):
            covered[child, word] = fresh[word + passed] if word + passed < words else np.uint64(0)
        layer.due[child], layer.waste[child] = (row // 64 + passed) * 64 + _lowest_bit(~fresh[passed]), waste
        site = NONE if misses or since else route.site[move]
        marks[child, SINCE], marks[child, TRAIL], marks[child, SITE] = since, trail, site
        for budget in range(len(route.prices)):
            added = 0.0 if site == NONE else route.spending[site, budget]
            layer.spent[child, budget] = layer.spent[plan, budget] + added
        counters[SIZE] += 1
    layer.levels[DROPPED] = dropped


@inner
def _lowest_bit(bits: np.uint64) -> int:
    return BIT_AT[((bits & (~bits + ONE)) * DE_BRUIJN) >> np.uint64(58)]


@compiled
def needed_moves(start: np.ndarray, ahead: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """False for a move if an earlier one of its row covers all that it does ahead, and costs no more."""
    needed = np.ones(len(ahead), np.bool_)
    for row in range(len(start) - 1):
        for move in range(start[row], start[row + 1]):
            for other in range(start[row], move):
                if needed[other]:
                    is_better = True
                    for word in range(ahead.shape[1]):
                        is_better &= not ahead[move, word] & ~ahead[other, word]
                    for column in range(costs.shape[1]):
                        is_better &= costs[other, column] <= costs[move, column]
                    if is_better:
                        needed[move] = False
                        break
    return needed
