"""The compiled steps of a scan."""

from typing import NamedTuple

import numpy as np

from dss.base.compiled import compiled, inner

NONE = -1
SINCE, TRAIL, SITE = 0, 1, 2  # columns of `Pool.marks`
SIZE, TRAILS, WORK = 0, 1, 2  # places in `Pool.counters`
DROPPED, BEHIND = 0, 1  # places in `Pool.least`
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


class Pool(NamedTuple):
    """Partial plans. Each has settled all rows before `due`, which is NONE once it is gone.

    A stand-in, for the plans that were dropped before row `SINCE`, may miss for nothing the rows that those
    could have covered. What it spends is unknown. A true plan has 0 there.
    """

    counters: np.ndarray
    least: np.ndarray  # the least waste of a dropped plan; the least by which one was behind its twin
    due: np.ndarray
    waste: np.ndarray
    covered: np.ndarray
    spent: np.ndarray
    marks: np.ndarray
    trails: np.ndarray  # an earlier trail or NONE, and a site: the sites of a plan, all but its last


@compiled
def advance(
    route: Route, pool: Pool, row: int, end: int, most_waste: float, margin: float, table: np.ndarray
) -> int:
    """Settle the rows up to `end`. Returns the row reached, which is earlier if the pool is full."""
    due, counters = pool.due, pool.counters
    waiting, fresh = np.empty(len(due), np.int32), np.empty(pool.covered.shape[1], np.uint64)
    while row < end:
        count, moves = 0, route.start[row + 1] - route.start[row]
        for plan in range(counters[SIZE]):
            if due[plan] == row:
                waiting[count] = plan
                count += 1
        _drop_twins(route, pool, row, waiting[:count], margin, table)
        counters[WORK] += counters[SIZE] // 8 + count * (40 + moves * len(fresh))
        for plan in waiting[:count]:
            if due[plan] == row:
                if counters[SIZE] + moves + 2 > len(due) or counters[TRAILS] == len(pool.trails):
                    return row
                _extend(route, pool, row, plan, most_waste, fresh)
        row += 1
    return row


@inner
def _drop_twins(
    route: Route, pool: Pool, row: int, waiting: np.ndarray, margin: float, table: np.ndarray
) -> None:
    """Twins cover the same rows ahead. One that is worse in all, or over `margin` behind, is dropped."""
    covered, marks, due, slots = pool.covered, pool.marks, pool.due, 2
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
                if _beats(route, pool, other, plan, margin):
                    due[plan] = NONE
                elif _beats(route, pool, plan, other, margin):
                    due[other] = NONE
            if due[other] != row:
                vacant = slot
            slot = (slot + 1) & (slots - 1)
        if due[plan] == row:
            table[slot if vacant == NONE else vacant] = plan


@inner
def _beats(route: Route, pool: Pool, plan: int, twin: int, margin: float) -> bool:
    lead = pool.waste[twin] - pool.waste[plan]
    if lead < 0 or pool.marks[plan, SINCE] > 0:
        return lead >= 0
    cheaper, spends_more = lead, pool.marks[twin, SINCE] > 0
    for budget in range(len(route.prices)):
        saved = pool.spent[twin, budget] - pool.spent[plan, budget]
        spends_more |= saved < 0
        cheaper -= route.prices[budget] * saved
    if cheaper >= 0 and not spends_more:
        return True
    if lead > margin:
        pool.least[BEHIND] = min(pool.least[BEHIND], lead)
    return lead > margin


@inner
def _extend(route: Route, pool: Pool, row: int, plan: int, most_waste: float, fresh: np.ndarray) -> None:
    """Replace a plan by one that misses the row, and one for each site that can cover it."""
    covered, marks, counters, ahead = pool.covered, pool.marks, pool.counters, route.ahead
    words, since, trail = len(fresh), marks[plan, SINCE], marks[plan, TRAIL]
    if marks[plan, SITE] != NONE:
        pool.trails[counters[TRAILS], 0], pool.trails[counters[TRAILS], 1] = trail, marks[plan, SITE]
        trail = counters[TRAILS]
        counters[TRAILS] += 1
    pool.due[plan], dropped = NONE, pool.least[DROPPED]
    for move in range(route.start[row] - 1, route.start[row + 1]):
        misses = move < route.start[row]
        if misses:
            waste = pool.waste[plan] + (0.0 if route.first_touched[row] < since else route.if_missed[row])
        else:
            waste = pool.waste[plan] + route.waste[move]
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
        pool.due[child], pool.waste[child] = (row // 64 + passed) * 64 + _lowest_bit(~fresh[passed]), waste
        site = NONE if misses or since else route.site[move]
        marks[child, SINCE], marks[child, TRAIL], marks[child, SITE] = since, trail, site
        for budget in range(len(route.prices)):
            added = 0.0 if site == NONE else route.spending[site, budget]
            pool.spent[child, budget] = pool.spent[plan, budget] + added
        counters[SIZE] += 1
    pool.least[DROPPED] = dropped


@inner
def _lowest_bit(bits: np.uint64) -> int:
    return BIT_AT[((bits & (~bits + ONE)) * DE_BRUIJN) >> np.uint64(58)]


@compiled
def thin(pool: Pool, most_waste: float, ties: int) -> None:
    """Drop the plans that waste more, and all but `ties` of those that waste as much. Close the ranks."""
    size = 0
    for plan in range(pool.counters[SIZE]):
        if pool.due[plan] == NONE:
            continue
        ties -= pool.waste[plan] == most_waste
        if pool.waste[plan] > most_waste or (pool.waste[plan] == most_waste and ties < 0):
            pool.least[DROPPED] = min(pool.least[DROPPED], pool.waste[plan])
            continue
        pool.due[size], pool.waste[size] = pool.due[plan], pool.waste[plan]
        for word in range(pool.covered.shape[1]):
            pool.covered[size, word] = pool.covered[plan, word]
        for budget in range(pool.spent.shape[1]):
            pool.spent[size, budget] = pool.spent[plan, budget]
        for mark in range(pool.marks.shape[1]):
            pool.marks[size, mark] = pool.marks[plan, mark]
        size += 1
    pool.counters[SIZE] = size
    if 2 * pool.counters[TRAILS] > len(pool.trails):
        _forget_trails(pool, np.zeros(pool.counters[TRAILS], np.int32))


@inner
def _forget_trails(pool: Pool, moved: np.ndarray) -> None:
    """Keep only those that lead to a plan in the pool."""
    trails, marks, count = pool.trails, pool.marks, 0
    for plan in range(pool.counters[SIZE]):
        trail = marks[plan, TRAIL]
        while trail != NONE and not moved[trail]:
            moved[trail] = 1
            trail = trails[trail, 0]
    for trail in range(len(moved)):
        if moved[trail]:
            earlier, moved[trail] = trails[trail, 0], count
            trails[count, 0], trails[count, 1] = NONE if earlier == NONE else moved[earlier], trails[trail, 1]
            count += 1
    for plan in range(pool.counters[SIZE]):
        if marks[plan, TRAIL] != NONE:
            marks[plan, TRAIL] = moved[marks[plan, TRAIL]]
    pool.counters[TRAILS] = count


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
