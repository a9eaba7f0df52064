"""One scan along a route, with a limit on how many partial plans it carries."""

from dataclasses import dataclass

import numpy as np

from dss.engines.clock import Clock
from dss.engines.scanning.kernels import Route, Rules, advance
from dss.engines.scanning.pool import (
    BEHIND,
    DROPPED,
    LOST,
    ROW,
    SINCE,
    SIZE,
    TRAILS,
    WORK,
    new_pool,
    sites_opened,
)

ROWS_PER_STRIDE, WORK_PER_SLICE = 8, 50_000_000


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


def scan(route: Route, width: int, most_waste: float, margin: float, bounds: bool, clock: Clock) -> Outcome:
    """Carry the `width` plans that waste least. If it `bounds`, stand-ins take the place of the others."""
    rows, rules = (
        len(route.if_missed),
        Rules(width, ROWS_PER_STRIDE, float(most_waste), float(margin), bounds),
    )
    pool = new_pool(width, int(np.diff(route.start).max()), route.ahead.shape[1], len(route.prices))
    counters, levels = pool.counters, pool.levels
    while not counters[WORK] or (counters[ROW] < rows and not clock.expired):
        if 2 * counters[TRAILS] > len(pool.trails):
            pool = pool._replace(trails=np.vstack([pool.trails, pool.trails]))
        advance(route, pool, rules, int(counters[WORK]) + WORK_PER_SLICE)
    size = counters[SIZE]
    waste, is_whole = pool.waste[:size], (pool.due[:size] == rows) & (pool.marks[:size, SINCE] == 0)
    crowded_out = float(waste[~is_whole].min(initial=min(levels[LOST], levels[DROPPED])))
    outrun, plans = float(waste.min(initial=crowded_out) + levels[BEHIND]), np.flatnonzero(is_whole)
    opened = sites_opened(pool, plans, len(route.spending))
    return Outcome(opened, waste[plans], pool.spent[plans], crowded_out, outrun, int(counters[WORK]))
