"""Near-optimal duals for relaxations too large to pivot, by the primal-dual hybrid gradient method."""

import numpy as np

from dss.base.compiled import compiled
from dss.engines.clock import Clock
from dss.engines.methods.dual_simplex.duality import activities, dual_bound, reduced_costs
from dss.engines.methods.dual_simplex.relaxation import Relaxation, with_ancestors

ROUNDS, STEPS_PER_ROUND = 20, 30
HARD_ROW_PRICE = 16  # times the mean worth of a column


def gradient_bound(lp: Relaxation, clock: Clock, rounds: int = ROUNDS) -> tuple[float, np.ndarray]:
    """A true bound, which nears the relaxation's own as long as time allows, and the duals that give it."""
    rows, columns = len(lp.parent), len(lp.cost)
    row_of, sizes = np.repeat(np.arange(rows), np.diff(lp.row_start)), np.abs(lp.row_entry)
    # A row's dual moves at the scale of its own prices; a row with none, at that of the columns' worth.
    price = -lp.slope_after[lp.first_knot[:-1]]
    worth = np.bincount(lp.row_column, sizes * price[row_of], columns) + np.abs(lp.cost)
    price = np.where(price > 0, price, worth.mean() * HARD_ROW_PRICE + 1e-9)
    row_step = price / np.maximum(with_ancestors(np.bincount(row_of, sizes, rows), lp.parent), 1e-9)
    sized = lp._replace(cost=np.full(columns, 1e-9), row_entry=sizes)
    x, duals, best = lp.lower.copy(), np.zeros(rows), (-np.inf, np.zeros(rows))
    for _ in range(rounds):
        if clock.expired:
            break
        if (bound := _steps(lp, sized, price, row_step, x, duals, STEPS_PER_ROUND)) > best[0]:
            best = bound, duals.copy()
    return best


@compiled
def _steps(
    lp: Relaxation,
    sized: Relaxation,
    price: np.ndarray,
    row_step: np.ndarray,
    x: np.ndarray,
    duals: np.ndarray,
    steps: int,
) -> float:
    first, knot, slope_after = lp.first_knot, lp.knot, lp.slope_after
    ahead, reduced, pull, activity = x.copy(), x.copy(), x.copy(), duals.copy()
    reduced_costs(sized, price, pull)
    for _ in range(steps):
        activities(lp, ahead, activity)
        for row in range(len(duals)):
            place, dual = first[row], duals[row]
            moved = dual + row_step[row] * (activity[row] - knot[place])
            while moved > slope_after[place]:
                place += 1
                moved = max(dual + row_step[row] * (activity[row] - knot[place]), slope_after[place - 1])
            duals[row] = moved
        reduced_costs(lp, duals, reduced)
        for column in range(len(x)):
            moved = x[column] - reduced[column] / pull[column]
            moved = min(max(moved, lp.lower[column]), lp.upper[column])
            ahead[column], x[column] = 2 * moved - x[column], moved
    return dual_bound(lp, duals, lp.lower, lp.upper, reduced)
