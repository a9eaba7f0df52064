"""One scan along a route, with a limit on how many partial plans it carries."""

import math
from dataclasses import dataclass

import numpy as np

from dss.engines.clock import Clock
from dss.engines.scanning import kernels
from dss.engines.scanning.kernels import BEHIND, DROPPED, NONE, SINCE, SITE, SIZE, TRAIL, WORK, Pool, Route

ROWS_PER_STRIDE = 8
GENEROUS, LAVISH = 0.05, 0.3  # how the range of waste grows in a stride; the second if the pool is half empty
SPARE = 2  # the pool holds this many times the plans that are carried


@dataclass(frozen=True, eq=False)
class Outcome:
    """Each plan is matched on cost and on every budget by one of those listed, or wastes at least `floor`."""

    opened: np.ndarray
    waste: np.ndarray
    spent: np.ndarray
    crowded_out: float  # the least waste of a plan for which there was no room
    outrun: float  # and of one that fell too far behind its twin
    work: int

    @property
    def floor(self) -> float:
        return min(self.crowded_out, self.outrun)


def bytes_per_plan(route: Route) -> int:
    return SPARE * (8 * (route.ahead.shape[1] + len(route.prices)) + 64)


def scan(route: Route, width: int, most_waste: float, margin: float, bounds: bool, clock: Clock) -> Outcome:
    """Carry the `width` plans that waste least. If it `bounds`, stand-ins take the place of the others."""
    rows, pool = len(route.if_missed), _new_pool(route, width)
    table = np.empty(4 * len(pool.due), np.int32)
    row, allowed, floor = 0, most_waste, math.inf
    _add(pool, row, 0.0)
    while row < rows and not clock.expired:
        end = min((row // ROWS_PER_STRIDE + 1) * ROWS_PER_STRIDE, rows)
        row = kernels.advance(route, pool, row, end, allowed, margin, table)
        allowed = min(_thin(pool, width, allowed), most_waste)
        if 2 * pool.counters[kernels.TRAILS] > len(pool.trails):
            pool = pool._replace(trails=np.vstack([pool.trails, pool.trails]))
        if row == end:
            dropped, pool.least[DROPPED] = float(pool.least[DROPPED]), math.inf
            if bounds and dropped <= most_waste and dropped < math.inf:
                _add(pool, row, dropped)
            else:
                floor = min(floor, dropped)
    size = pool.counters[SIZE]
    waste, is_whole = pool.waste[:size], (pool.due[:size] == rows) & (pool.marks[:size, SINCE] == 0)
    floor = min(floor, pool.least[DROPPED], waste[~is_whole].min(initial=math.inf))
    plans = np.flatnonzero(is_whole)
    outrun = waste.min(initial=floor) + pool.least[BEHIND]
    opened = _opened(pool, plans, len(route.spending))
    return Outcome(opened, waste[plans], pool.spent[plans], floor, outrun, int(pool.counters[WORK]))


def _new_pool(route: Route, width: int) -> Pool:
    room = SPARE * width + 2 * int(np.diff(route.start).max()) + 8
    return Pool(
        np.zeros(3, np.int64),
        np.full(2, np.inf),
        np.empty(room, np.int32),
        np.empty(room),
        np.empty((room, route.ahead.shape[1]), np.uint64),
        np.empty((room, len(route.prices))),
        np.empty((room, 3), np.int32),
        np.empty((2 * room, 2), np.int32),
    )


def _add(pool: Pool, row: int, waste: float) -> None:
    """The empty plan at the first row; at any other, a stand-in."""
    plan = pool.counters[SIZE]
    pool.due[plan], pool.waste[plan], pool.spent[plan], pool.marks[plan] = row, waste, 0, (row, NONE, NONE)
    pool.covered[plan], pool.covered[plan, 0] = 0, (1 << row % 64) - 1
    pool.counters[SIZE] += 1


def _thin(pool: Pool, width: int, allowed: float) -> float:
    """Returns how much the next plans may waste: a little more than those that were kept."""
    size = pool.counters[SIZE]
    waste = pool.waste[:size][pool.due[:size] != NONE]
    if len(waste) > width:
        first_out = float(np.partition(waste, width)[width])
        kernels.thin(pool, first_out, width - int((waste < first_out).sum()))
        return first_out + (first_out - float(waste.min())) * GENEROUS
    kernels.thin(pool, math.inf, 0)
    if (dropped := float(pool.least[DROPPED])) == math.inf:
        return allowed
    allowed = max(allowed, dropped)
    return allowed + (allowed - float(waste.min(initial=allowed))) * (
        LAVISH if 2 * len(waste) < width else GENEROUS
    )


def _opened(pool: Pool, plans: np.ndarray, sites: int) -> np.ndarray:
    opened = np.zeros((len(plans), sites + 1), bool)  # NONE marks the last column
    at, trail = np.arange(len(plans)), pool.marks[plans, TRAIL]
    opened[at, pool.marks[plans, SITE]] = True
    while len(at := at[trail != NONE]):
        trail, site = pool.trails[trail[trail != NONE]].T
        opened[at, site] = True
    return opened[:, :-1]
