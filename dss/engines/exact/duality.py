"""Bounds from dual values, computed here so that they hold whatever the solver's tolerances."""

import numpy as np
from numba import njit

ROUNDING = 1e-13  # relative to the size of the terms; far more than their rounding errors add up to


@njit(cache=True, nogil=True)
def dual_bound(
    start: np.ndarray,
    column: np.ndarray,
    entry: np.ndarray,
    row_lower: np.ndarray,
    row_upper: np.ndarray,
    rows: np.ndarray,
    duals: np.ndarray,
    cost: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
) -> tuple[float, np.ndarray]:
    """A lower bound on cost @ x, and the reduced costs. Any duals for `rows` give a true bound."""
    reduced = cost.copy()
    bound = size = 0.0
    for place in range(len(rows)):
        row, dual = rows[place], duals[place]
        side = row_lower[row] if dual > 0 else row_upper[row]
        if dual == 0 or not np.isfinite(side * dual):
            continue
        bound += dual * side
        size += abs(dual * side)
        for position in range(start[row], start[row + 1]):
            reduced[column[position]] -= dual * entry[position]
            size += abs(dual * entry[position])
    for index in range(len(cost)):
        if reduced[index] != 0:
            term = reduced[index] * (lower[index] if reduced[index] > 0 else upper[index])
            bound += term
            size += abs(term)
    return bound - ROUNDING * size, reduced


@njit(cache=True, nogil=True)
def primal_dual_steps(
    start: np.ndarray,
    column: np.ndarray,
    entry: np.ndarray,
    row_lower: np.ndarray,
    row_upper: np.ndarray,
    cost: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    row_step: np.ndarray,
    column_step: np.ndarray,
    x: np.ndarray,
    duals: np.ndarray,
    steps: int,
) -> None:
    """Move `x` and `duals` toward the optimum by the primal-dual hybrid gradient method."""
    ahead, reduced = x.copy(), cost.copy()
    for _ in range(steps):
        for index in range(len(cost)):
            reduced[index] = cost[index]
        for row in range(len(duals)):
            activity = 0.0
            for position in range(start[row], start[row + 1]):
                activity += entry[position] * ahead[column[position]]
            pushed_up = duals[row] + row_step[row] * (row_lower[row] - activity)
            pushed_down = duals[row] + row_step[row] * (row_upper[row] - activity)
            dual = duals[row] = max(pushed_up, 0.0) + min(pushed_down, 0.0)
            if dual != 0:
                for position in range(start[row], start[row + 1]):
                    reduced[column[position]] -= dual * entry[position]
        for index in range(len(cost)):
            moved = min(max(x[index] - column_step[index] * reduced[index], lower[index]), upper[index])
            ahead[index], x[index] = 2 * moved - x[index], moved
