"""Bounds from dual values. They hold for any duals, so no error in finding those makes them wrong."""

import numpy as np

from dss.base.compiled import inner
from dss.engines.methods.dual_simplex.relaxation import Relaxation

ROUNDING = 1e-13  # relative to the size of the terms; far more than their rounding errors add up to


@inner
def activities(lp: Relaxation, x: np.ndarray, out: np.ndarray) -> None:
    start, rows, entry, parent = lp.column_start, lp.column_row, lp.column_entry, lp.parent
    for row in range(len(out)):
        out[row] = 0.0
    for column in range(len(x)):
        value = x[column]
        if value != 0:
            for position in range(start[column], start[column + 1]):
                out[rows[position]] += value * entry[position]
    if lp.chained:
        for row in range(len(out)):
            if parent[row] >= 0:
                out[row] += out[parent[row]]


@inner
def reduced_costs(lp: Relaxation, duals: np.ndarray, out: np.ndarray) -> float:
    """Returns the size of the terms that were added up, on which the rounding error depends."""
    start, columns, entry, parent = lp.row_start, lp.row_column, lp.row_entry, lp.parent
    carried, size = lp.scratch, 0.0
    for row in range(len(duals)):
        carried[row] = duals[row]
    for column in range(len(out)):
        out[column] = lp.cost[column]
        size += abs(out[column])
    for row in range(len(duals) - 1, -1, -1):
        dual = carried[row]
        if dual != 0:
            if parent[row] >= 0:
                carried[parent[row]] += dual
            for position in range(start[row], start[row + 1]):
                out[columns[position]] += dual * entry[position]
            size += abs(dual) * (start[row + 1] - start[row])  # no entry is above 1
    return size


@inner
def dual_bound(
    lp: Relaxation, duals: np.ndarray, lower: np.ndarray, upper: np.ndarray, reduced: np.ndarray
) -> float:
    """A lower bound on the relaxation within these column bounds. Also fills in the reduced costs."""
    first, knot, cost = lp.first_knot, lp.knot, lp.cost_at_knot
    bound, size = lp.constant, abs(lp.constant) + reduced_costs(lp, duals, reduced)
    for row in range(len(duals)):
        if duals[row] != 0:  # at a dual of 0 the least is the row's least cost, which is 0
            least = np.inf
            for place in range(first[row], first[row + 1]):
                least = min(least, cost[place] - duals[row] * knot[place])
            bound += least
            size += abs(least) + abs(duals[row])
    for column in range(len(reduced)):
        term = reduced[column] * (lower[column] if reduced[column] > 0 else upper[column])
        bound += term
        size += abs(term)
    return bound - ROUNDING * size if np.isfinite(size) else -np.inf
