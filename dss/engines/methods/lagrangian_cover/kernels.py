"""Compiled loops over a `Table`."""

from typing import NamedTuple

import numpy as np

from dss.base.compiled import compiled, inner

MOST_REPAIRS = 8
PASSES_ASLEEP = 4  # an empty site that is far from paying is looked at only so often


class Table(NamedTuple):
    """Row i is worth `weight[i]` for each unit at its sites, up to `enough[i]` of them."""

    weight: np.ndarray
    enough: np.ndarray
    row_start: np.ndarray
    row_site: np.ndarray
    site_start: np.ndarray
    site_row: np.ndarray


class Tally(NamedTuple):
    """A plan's units by site and by row, and what one more or one fewer at each site is worth."""

    units: np.ndarray
    held: np.ndarray
    gain: np.ndarray
    loss: np.ndarray


@compiled
def relax(
    table: Table,
    price: np.ndarray,
    room: np.ndarray,
    x: np.ndarray,
    shares: np.ndarray,
    pull: float,
    passes: int,
) -> None:
    """Improve fractional units `x`, and each row's multiplier as a share of its weight.

    This is the method of multipliers, with one Newton step for each site between updates.
    """
    weight, start, rows = table.weight, table.site_start, table.site_row
    ahead, asleep = shares + pull * table.enough, np.zeros(len(x), np.bool_)
    for site in range(len(x)):
        if x[site] > 0:
            for position in range(start[site], start[site + 1]):
                ahead[rows[position]] -= pull * x[site]
    for turn in range(passes):
        for site in range(len(x)):
            if asleep[site] and turn % PASSES_ASLEEP:
                continue
            earned, stiffness = 0.0, 1e-300
            for position in range(start[site], start[site + 1]):
                share, worth = ahead[rows[position]], weight[rows[position]]
                earned += worth * min(max(share, 0.0), 1.0)
                stiffness += worth * (0.25 + 0.75 * ((share > 0.0) & (share < 1.0)))
            moved = min(max(x[site] + (earned - price[site]) / (pull * stiffness), 0.0), room[site])
            asleep[site] = moved == 0 and earned < 0.9 * price[site]
            if moved != x[site]:
                change, x[site] = pull * (moved - x[site]), moved
                for position in range(start[site], start[site + 1]):
                    ahead[rows[position]] -= change
        for row in range(len(shares)):
            share = min(max(ahead[row], 0.0), 1.0)
            ahead[row] += share - shares[row]
            shares[row] = share


@inner
def _shift(table: Table, tally: Tally, site: int, step: int) -> None:
    """Add a unit, or with a step of -1 drop one."""
    tally.units[site] += step
    for position in range(table.site_start[site], table.site_start[site + 1]):
        row = table.site_row[position]
        spare = tally.held[row] + (step > 0) - table.enough[row]
        tally.held[row] += step
        if 0 <= spare <= 1:
            changed, change = tally.loss if spare else tally.gain, step * table.weight[row]
            for other in range(table.row_start[row], table.row_start[row + 1]):
                changed[table.row_site[other]] -= change


@inner
def _profit(tally: Tally, first: np.ndarray, prices: np.ndarray, site: int, step: int) -> float:
    unit = first[site] + tally.units[site] - (step < 0)
    if not first[site] <= unit < first[site + 1]:
        return -np.inf
    return tally.gain[site] - prices[unit] if step > 0 else prices[unit] - tally.loss[site]


@compiled
def improve(
    table: Table,
    tally: Tally,
    first: np.ndarray,
    prices: np.ndarray,
    near_start: np.ndarray,
    near: np.ndarray,
    sites: np.ndarray,
    allowance: np.ndarray,
) -> None:
    """Force a change at each of `sites`, repair around it, and keep the result unless it loses more than
    the `allowance`. A site's units cost `prices[first[site]:first[site + 1]]`."""
    moved, steps = np.empty(MOST_REPAIRS, np.int64), np.empty(MOST_REPAIRS, np.int64)
    for turn in range(len(sites)):
        site = sites[turn]
        step = 1 if _profit(tally, first, prices, site, 1) >= _profit(tally, first, prices, site, -1) else -1
        best, total, count = _profit(tally, first, prices, site, step), 0.0, 0
        while site >= 0 and count < MOST_REPAIRS:
            _shift(table, tally, site, step)
            moved[count], steps[count], total, count = site, step, total + best, count + 1
            site, best = -1, 0.0
            for earlier in range(count):
                way = -steps[earlier]  # only the opposite change can have begun to pay
                for position in range(near_start[moved[earlier]], near_start[moved[earlier] + 1]):
                    profit = _profit(tally, first, prices, near[position], way)
                    if profit > best and near[position] != moved[0]:
                        site, step, best = near[position], way, profit
        if total <= -allowance[turn]:
            for earlier in range(count):
                _shift(table, tally, moved[earlier], -steps[earlier])
