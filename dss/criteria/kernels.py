"""Compiled loops that score every add, drop and swap of a plan in one pass.

Each returns a matrix with a row per site dropped and a column per site added, and last a row and a
column for none. What moves is one unit. `row_of` gives a site's row, or -1 if it can lose none.
"""

import numpy as np

from dss.base.compiled import compiled_in_time, inner

TABLE, THRESHOLD, DECAY = 0, 1, 2


def rows_of(site_count: int, drops: np.ndarray) -> np.ndarray:
    row_of = np.full(site_count, -1, np.int64)
    row_of[drops] = np.arange(len(drops))
    return row_of


@compiled_in_time
def open_totals(
    start: np.ndarray, row: np.ndarray, entry: np.ndarray, units: np.ndarray, rows: int
) -> np.ndarray:
    totals = np.zeros(rows)
    for site in range(len(units)):
        if units[site]:
            for pair in range(start[site], start[site + 1]):
                totals[row[pair]] += entry[pair] * units[site]
    return totals


@inner
def _worth(shape: int, curves: np.ndarray, curve: int, enough: float, total: float) -> float:
    if shape == TABLE:
        return curves[curve, min(int(total), curves.shape[1] - 1)]
    if shape == THRESHOLD:
        return 1.0 if total >= enough else 0.0
    return np.exp(-total)


@inner
def _assemble(values: np.ndarray, base: float, on_drop: np.ndarray, on_add: np.ndarray) -> None:
    for row in range(values.shape[0]):
        for site in range(values.shape[1]):
            values[row, site] += base + on_drop[row] + on_add[site]


@compiled_in_time
def summed_moves(
    start: np.ndarray,
    site: np.ndarray,
    entry: np.ndarray,
    weight: np.ndarray,
    shape: int,
    curves: np.ndarray,
    curve: np.ndarray,
    enough: np.ndarray,
    totals: np.ndarray,
    row_of: np.ndarray,
    drops: int,
) -> np.ndarray:
    """For a weighted sum over points of a function of `totals`, the sum of each one's open entries.

    Past `enough` the function is flat. No entry is above 1, unless `enough` is infinite.
    """
    values = np.zeros((drops + 1, len(row_of) + 1))
    on_drop, on_add, base = np.zeros(drops + 1), np.zeros(len(row_of) + 1), 0.0
    for point in range(len(weight)):
        total, kind, limit, scale = totals[point], curve[point], enough[point], weight[point]
        now = _worth(shape, curves, kind, limit, total)
        base += scale * now
        if total - 1.0 >= limit:
            continue
        last, gain = -1.0, 0.0
        for pair in range(start[point], start[point + 1]):
            if entry[pair] != last:
                last = entry[pair]
                gain = scale * (_worth(shape, curves, kind, limit, total + last) - now)
            on_add[site[pair]] += gain
            row = row_of[site[pair]]
            if row < 0:
                continue
            left = total - entry[pair]
            without = _worth(shape, curves, kind, limit, left)
            on_drop[row] += scale * (without - now)
            seen, extra = -1.0, 0.0
            for other in range(start[point], start[point + 1]):
                if entry[other] != seen:
                    seen = entry[other]
                    alone = _worth(shape, curves, kind, limit, total + seen) - now
                    extra = scale * (_worth(shape, curves, kind, limit, left + seen) - without - alone)
                values[row, site[other]] += extra
    _assemble(values, base, on_drop, on_add)
    return values


@inner
def _first_open(
    start: np.ndarray, site: np.ndarray, units: np.ndarray, point: int, found: np.ndarray
) -> None:
    """Fill `found` with the positions of the point's first units, padded with the end of its list."""
    count = 0
    for pair in range(start[point], start[point + 1]):
        if units[site[pair]]:
            for _ in range(min(int(units[site[pair]]), len(found) - count)):
                found[count] = pair
                count += 1
            if count == len(found):
                break
    for rank in range(count, len(found)):
        found[rank] = start[point + 1]


@compiled_in_time
def ranked_moves(
    start: np.ndarray,
    site: np.ndarray,
    price: np.ndarray,
    unmatched: np.ndarray,
    depth: int,
    units: np.ndarray,
    row_of: np.ndarray,
    drops: int,
) -> np.ndarray:
    """For the sum over points of the prices of their first `depth` units."""
    values = np.zeros((drops + 1, len(row_of) + 1))
    on_drop, on_add, base = np.zeros(drops + 1), np.zeros(len(row_of) + 1), 0.0
    found = np.empty(depth + 1, np.int64)
    for point in range(len(start) - 1):
        _first_open(start, site, units, point, found)
        end = start[point + 1]
        last = price[found[depth - 1]] if found[depth - 1] < end else unmatched[point]
        spare = price[found[depth]] if found[depth] < end else unmatched[point]
        for pair in range(start[point], found[depth - 1]):
            on_add[site[pair]] += price[pair] - last
        for rank in range(depth):
            if found[rank] == end:
                base += unmatched[point]
                continue
            base += price[found[rank]]
            row = row_of[site[found[rank]]]
            if row >= 0 and (rank == 0 or found[rank] != found[rank - 1]):
                on_drop[row] += spare - price[found[rank]]
                for pair in range(start[point], found[depth]):
                    values[row, site[pair]] += (last if pair < found[depth - 1] else price[pair]) - spare
    _assemble(values, base, on_drop, on_add)
    return values


@compiled_in_time
def ranked_bounds(
    start: np.ndarray,
    site: np.ndarray,
    price: np.ndarray,
    unmatched: float,
    rank: int,
    units: np.ndarray,
    row_of: np.ndarray,
    drops: int,
) -> tuple[np.ndarray, np.ndarray]:
    """After each drop, each point's price at `rank`, and at the rank before, below which no add takes it."""
    points = len(start) - 1
    now, floor = np.empty((drops + 1, points)), np.empty((drops + 1, points))
    found, prices = np.empty(rank + 1, np.int64), np.zeros(rank + 2)
    for point in range(points):
        _first_open(start, site, units, point, found)
        for place in range(rank + 1):
            prices[place + 1] = price[found[place]] if found[place] < start[point + 1] else unmatched
        for row in range(drops + 1):
            now[row, point], floor[row, point] = prices[rank], prices[rank - 1]
        for place in range(rank):
            if found[place] < start[point + 1] and row_of[site[found[place]]] >= 0:
                now[row_of[site[found[place]]], point] = prices[rank + 1]
                if place < rank - 1:
                    floor[row_of[site[found[place]]], point] = prices[rank]
    return now, floor


@compiled_in_time
def worst_moves(
    start: np.ndarray,
    site: np.ndarray,
    entry: np.ndarray,
    now: np.ndarray,
    floor: np.ndarray,
    scales: bool,
    sites: int,
) -> np.ndarray:
    """For the largest value over points. An added site scales a point's value by its entry, or caps it.

    Only the few worst points can decide the result, so they are visited first and the rest not at all.
    """
    values = np.zeros((now.shape[0], sites + 1))
    after, alive = np.empty(sites + 1), np.empty(sites + 1, np.int64)
    for row in range(now.shape[0]):
        living = sites + 1
        for column in range(living):
            alive[column] = column
        while living:
            point = 0
            for other in range(now.shape[1]):
                if now[row, other] > now[row, point]:
                    point = other
            worst, kept = now[row, point], 0
            now[row, point] = 0.0
            for place in range(living):
                if values[row, alive[place]] < worst:
                    alive[kept] = alive[place]
                    after[alive[place]] = worst
                    kept += 1
            living = kept
            for pair in range(start[point], start[point + 1]):
                after[site[pair]] = (
                    worst * entry[pair] if scales else max(floor[row, point], min(worst, entry[pair]))
                )
            for place in range(living):
                values[row, alive[place]] = max(values[row, alive[place]], after[alive[place]])
    return values
