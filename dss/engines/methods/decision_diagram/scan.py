"""One scan along a route, with a limit on how many partial plans it carries."""

from dataclasses import dataclass

import numpy as np

from dss.engines.clock import Clock
from dss.engines.methods.decision_diagram.kernels import Route, Rules, advance
from dss.engines.methods.decision_diagram.layer import (
    BEHIND,
    DROPPED,
    LOST,
    ROW,
    SINCE,
    SIZE,
    TRAILS,
    WORK,
    new_layer,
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
    layer = new_layer(width, int(np.diff(route.start).max()), route.ahead.shape[1], len(route.prices))
    counters, levels = layer.counters, layer.levels
    while not counters[WORK] or (counters[ROW] < rows and not clock.expired):
        if 2 * counters[TRAILS] > len(layer.trails):
            layer = layer._replace(trails=np.vstack([layer.trails, layer.trails]))
        advance(route, layer, rules, int(counters[WORK]) + WORK_PER_SLICE)
    size = counters[SIZE]
    waste, is_whole = layer.waste[:size], (layer.due[:size] == rows) & (layer.marks[:size, SINCE] == 0)
    crowded_out = float(waste[~is_whole].min(initial=min(levels[LOST], levels[DROPPED])))
    outrun, plans = float(waste.min(initial=crowded_out) + levels[BEHIND]), np.flatnonzero(is_whole)
    opened = sites_opened(layer, plans, len(route.spending))
    return Outcome(opened, waste[plans], layer.spent[plans], crowded_out, outrun, int(counters[WORK]))
