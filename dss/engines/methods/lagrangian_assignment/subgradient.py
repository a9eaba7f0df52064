"""The Lagrangian bound, and the smoothed subgradient method that raises it.

"Each place takes a site" is dropped, and place i is paid `worth[i]` instead. Each site then takes the places
that gain from it, as far as it has room. The result is a bound whatever the multipliers are.
"""

from typing import NamedTuple

import numpy as np

from dss.base.compiled import compiled, inner
from dss.engines.methods.lagrangian_assignment.choosing import Span, choose
from dss.engines.methods.lagrangian_assignment.knapsack import Sack, pack
from dss.engines.methods.lagrangian_assignment.window import Offers, Window

SMOOTHING = 0.3  # the newest subgradient's share of the heading
IDLE_STEPS, SLOWING = 8, 0.7  # after so many steps without gain, the pace falls to this share


class Sums(NamedTuple):
    """`table[r, j, u]` is what u units at site j add to sum r. Sum 0 is part of the objective.

    The others lie between `low` and `high`. Sum 1 is priced exactly at every step, and later ones gradually.
    """

    table: np.ndarray
    low: np.ndarray
    high: np.ndarray
    scale: np.ndarray  # how far each sum's multiplier tends to move


class Duals(NamedTuple):
    worth: np.ndarray  # per place
    rate: np.ndarray  # per sum
    rent: np.ndarray  # per site, of a unit of room


class Relaxed(NamedTuple):
    """What the ascent leaves. Step t counts t times in the sums, whose means estimate the relaxation."""

    value: np.ndarray  # of u units at site j, at the best multipliers
    units: np.ndarray  # the sum at each site
    taken: np.ndarray  # the sum for each pair in the window
    picks: np.ndarray  # the rest is room to work in
    share: np.ndarray
    packed: np.ndarray
    slope: np.ndarray
    heading: np.ndarray
    tilt: np.ndarray
    leaning: np.ndarray


@inner
def _fill(
    offers: Offers, window: Window, duals: Duals, out: Relaxed, sack: Sack, site: int, units: int
) -> float:
    """What the site gains at most from the places that it has room for. Sets their shares."""
    room = max(offers.capacity[site] * units - window.used[site], 0.0)
    count, gain, wanted = 0, 0.0, 0.0
    for slot in range(window.first[site], window.first[site + 1]):
        point = window.point[slot]
        profit, size = duals.worth[point] - window.price[slot], offers.weight[point]
        out.share[slot] = 0.0
        if profit > 0 and size == 0:
            out.share[slot] = 1.0
            gain += profit
        elif profit > 0 and (size <= room or not offers.whole):
            sack.item[count], sack.profit[count], sack.weight[count] = slot, profit, size
            wanted += size
            count += 1
    out.packed[site], duals.rent[site] = units, 0.0
    if wanted <= room:
        for index in range(count):
            out.share[sack.item[index]] = 1.0
            gain += sack.profit[index]
        return gain
    profit, duals.rent[site] = pack(sack, count, room, offers.whole, False)
    for index in range(count):
        out.share[sack.item[index]] = sack.taken[index]
    return gain + profit


@inner
def _charge(table: np.ndarray, rate: np.ndarray, site: int, units: int) -> float:
    charge = table[0, site, units]
    for row in range(2, len(rate)):
        charge += rate[row] * table[row, site, units]
    return charge


@inner
def _estimate(offers: Offers, window: Window, sums: Sums, span: Span, duals: Duals, out: Relaxed) -> None:
    """The sites' values: exact without capacities, and else bounded by each one's last rent."""
    worth, weight, points, prices = duals.worth, offers.weight, window.point, window.price
    for site in span.usable:
        gain, rent = 0.0, duals.rent[site]
        if rent > 0:
            for slot in range(window.first[site], window.first[site + 1]):
                gain += max(worth[points[slot]] - prices[slot] - rent * weight[points[slot]], 0.0)
        else:
            for slot in range(window.first[site], window.first[site + 1]):
                gain += max(worth[points[slot]] - prices[slot], 0.0)
        out.packed[site] = 0
        for units in range(span.least[site], span.most[site] + 1):
            let = rent * max(offers.capacity[site] * units - window.used[site], 0.0)
            charge = _charge(sums.table, duals.rate, site, units)
            out.value[site, units] = charge - min(units, offers.depth) * (gain + let)


@inner
def _refine(
    offers: Offers, window: Window, sums: Sums, span: Span, duals: Duals, out: Relaxed, sack: Sack, site: int
) -> None:
    for units in range(span.most[site], max(span.least[site], 1) - 1, -1):
        gain = _fill(offers, window, duals, out, sack, site, units)
        out.value[site, units] = _charge(sums.table, duals.rate, site, units) - gain


@inner
def _relax(
    offers: Offers,
    window: Window,
    sums: Sums,
    span: Span,
    duals: Duals,
    out: Relaxed,
    sack: Sack,
    thorough: bool,
) -> tuple[float, float, float, int, int]:
    """The bound, the magnitude of its terms, and the choice of sites as `choose` gives it."""
    value, row, rate = out.value, sums.table[1], duals.rate
    _estimate(offers, window, sums, span, duals, out)
    while True:
        price, share, one, other = choose(value, row, span, sums.low[1], sums.high[1], rate[1], out.picks)
        if price == np.inf:
            return np.inf, 0.0, share, one, other
        rate[1], refined = price, False
        # Only a site that is chosen even so is worth a knapsack.
        for site in span.usable[: len(span.usable) * offers.limited]:
            if not out.packed[site] and (thorough or out.picks[one, site] + out.picks[other, site] > 0):
                _refine(offers, window, sums, span, duals, out, sack, site)
                refined = True
        if not refined:
            break
    bound, magnitude = window.settled, window.magnitude
    for point in window.live:
        bound += offers.depth * duals.worth[point]
        magnitude += offers.depth * abs(duals.worth[point])
    for site in span.usable:
        lowest, largest = np.inf, 0.0
        for units in range(span.least[site], span.most[site] + 1):
            largest = max(largest, abs(value[site, units]) + abs(_charge(sums.table, rate, site, units)))
            value[site, units] += price * row[site, units]
            lowest, largest = min(lowest, value[site, units]), max(largest, abs(value[site, units]))
        bound += lowest
        magnitude += largest
    for index in range(1, len(rate)):
        if rate[index] != 0:
            term = rate[index] * (sums.high[index] if rate[index] > 0 else sums.low[index])
            bound -= term
            magnitude += abs(term)
    return bound, magnitude, share, one, other


@inner
def _follow(
    offers: Offers,
    window: Window,
    sums: Sums,
    span: Span,
    duals: Duals,
    out: Relaxed,
    sack: Sack,
    choice: tuple[float, int, int],
    emphasis: float,
) -> None:
    """Set the subgradient at this choice of sites, and count the choice toward the means."""
    mix, one, other = choice
    slope, worth, points, prices = out.slope, duals.worth, window.point, window.price
    for point in window.live:
        slope[point] = offers.depth
    for row in range(len(out.tilt)):
        out.tilt[row] = 0.0
    for site in span.usable:
        first, second = out.picks[one, site], out.picks[other, site]
        for side in range(1 + (first != second)):
            units = second if side else first
            if not units:
                continue
            share = 1.0 if first == second else 1 - mix if side else mix
            out.units[site] += emphasis * share * units
            for row in range(2, len(out.tilt)):
                out.tilt[row] += share * sums.table[row, site, units]
            if offers.limited:
                if out.packed[site] != units:
                    _fill(offers, window, duals, out, sack, site, units)
                for slot in range(window.first[site], window.first[site + 1]):
                    slope[points[slot]] -= share * out.share[slot]
                    out.taken[slot] += emphasis * share * out.share[slot]
            else:
                share *= min(units, offers.depth)
                for slot in range(window.first[site], window.first[site + 1]):
                    slope[points[slot]] -= share * (prices[slot] < worth[points[slot]])


@inner
def _step(
    offers: Offers, window: Window, sums: Sums, duals: Duals, out: Relaxed, blend: float, climb: float
) -> bool:
    """Turn the heading toward the subgradient, and go as far as should gain `climb`. False if it is level."""
    worth, rate, heading, leaning, length = duals.worth, duals.rate, out.heading, out.leaning, 0.0
    for point in window.live:
        way = heading[point] = heading[point] + blend * (out.slope[point] - heading[point])
        room = window.ceiling[point] - worth[point] if way > 0 else worth[point] - window.floor[point]
        length += offers.scale[point] * way * way * (room > 0)
    for row in range(2, len(rate)):
        nearest = min(max(out.tilt[row], sums.low[row]), sums.high[row])
        limit = sums.high[row] if rate[row] > 0 else sums.low[row] if rate[row] < 0 else nearest
        leaning[row] += blend * (out.tilt[row] - limit - leaning[row])
        length += sums.scale[row] * leaning[row] * leaning[row]
    if climb <= 0 or length <= 1e-18 * climb:
        return False
    stride = min(climb / length, 1.0)
    for point in window.live:
        moved = worth[point] + stride * offers.scale[point] * heading[point]
        worth[point] = min(max(moved, window.floor[point]), window.ceiling[point])
    for row in range(2, len(rate)):
        moved = rate[row] + stride * sums.scale[row] * leaning[row]
        is_bounded = sums.high[row] < np.inf if moved > 0 else sums.low[row] > -np.inf
        rate[row] = moved if is_bounded and moved * rate[row] >= 0 else 0.0
    return True


@inner
def _copy(source: Duals, target: Duals, live: np.ndarray) -> None:
    for point in live:
        target.worth[point] = source.worth[point]
    for row in range(len(source.rate)):
        target.rate[row] = source.rate[row]


@compiled
def ascend(
    offers: Offers,
    window: Window,
    sums: Sums,
    span: Span,
    duals: Duals,
    kept: Duals,
    out: Relaxed,
    sack: Sack,
    cutoff: float,
    target: float,
    pace: float,
    steps: int,
) -> tuple[float, float, float, int]:
    """Step toward `target` until the bound passes `cutoff`, and leave the best multipliers in `duals`.

    `kept` is a copy of `duals` to work in. Returns the bound, the magnitude of its terms, the pace to go on
    at, and the steps taken.
    """
    for point in window.live:
        duals.worth[point] = min(max(duals.worth[point], window.floor[point]), window.ceiling[point])
    best, idle, step, last = -np.inf, 0, 0, steps <= 0
    while True:
        bound, magnitude, share, one, other = _relax(offers, window, sums, span, duals, out, sack, last)
        if last or bound == np.inf:
            return bound, magnitude, pace, step
        step, idle = step + 1, idle + 1
        if bound > best or step == 1:
            best, idle = bound, 0
            _copy(duals, kept, window.live)
        elif idle >= IDLE_STEPS:
            pace, idle = pace * SLOWING, 0
        _follow(offers, window, sums, span, duals, out, sack, (share, one, other), step)
        last = best > cutoff or step == steps
        if last or not _step(
            offers, window, sums, duals, out, max(SMOOTHING, 1 / step), pace * (target - bound)
        ):
            last = True
            _copy(kept, duals, window.live)
