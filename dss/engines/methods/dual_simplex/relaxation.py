"""A program's linear relaxation, with its auxiliary columns folded into their rows.

A column that stands in one row only makes that row's cost a convex piecewise-linear function of the other
columns. In a covering model that leaves just the sites, so a basis is as small as the number of
fractional sites, however many points there are.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dss.engines.program import Rows


class Relaxation(NamedTuple):
    """Minimise `constant + cost @ x` plus each row's cost at its activity, within the column bounds.

    A row's activity is its own entries times x, plus the activity of its `parent`, an earlier row, if it has
    one. Its cost is defined between its first and last knot, `first_knot[row]:first_knot[row + 1]`.
    """

    constant: float
    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    row_start: np.ndarray
    row_column: np.ndarray
    row_entry: np.ndarray
    column_start: np.ndarray
    column_row: np.ndarray
    column_entry: np.ndarray
    parent: np.ndarray
    chained: bool
    scratch: np.ndarray  # a number per row
    first_knot: np.ndarray
    knot: np.ndarray
    cost_at_knot: np.ndarray
    slope_before: np.ndarray
    slope_after: np.ndarray


def relax(
    rows: Rows, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray, sites: int
) -> tuple[Relaxation, np.ndarray]:
    """Rows keep their order and the first `sites` columns stay. Also returns the factor on each row."""
    largest = abs(rows.matrix).max(axis=1).toarray() if len(rows) else np.zeros(0)
    factor = np.where(np.isinf(rows.lower), -1.0, 1.0) / 2.0 ** np.ceil(np.log2(np.maximum(largest, 1.0)))
    matrix = sparse.coo_array(sparse.diags_array(factor) @ rows.matrix) if len(rows) else rows.matrix.tocoo()
    floor, ceiling = np.sort([rows.lower * factor, rows.upper * factor], axis=0)
    (row, column), entry = matrix.coords, matrix.data

    foldable = np.arange(len(cost)) >= sites
    foldable[column[np.isfinite(ceiling)[row] | np.isinf(floor)[row]]] = False
    parent, inherited = _chains(row, column, entry, foldable & (cost >= 0) & (lower == 0), sites, len(rows))
    row, column, entry = row[~inherited], column[~inherited], entry[~inherited]
    floor = with_ancestors(floor, parent)
    folded = foldable & (np.bincount(column, minlength=len(cost)) <= 1)

    # A folded column rests where it costs least, and moves only to make up what its row lacks.
    in_fold = folded[column]
    at, of, size = row[in_fold], column[in_fold], entry[in_fold]
    helpful = np.where(np.bincount(of, size, len(cost)) > 0, upper, lower)
    rest = np.where(cost > 0, lower, np.where(cost < 0, upper, helpful))
    floor = floor - np.bincount(at, size * rest[of], len(rows))
    width, price = np.abs(size * (helpful - rest)[of]), np.abs(cost[of] / size)

    kept = np.flatnonzero(~folded)
    position = np.cumsum(~folded) - 1
    coordinates = (row[~in_fold], position[column[~in_fold]])
    own = sparse.csr_array((entry[~in_fold], coordinates), shape=(len(rows), len(kept)))
    reach = with_ancestors(abs(own) @ np.maximum(np.abs(lower), np.abs(upper))[kept], parent) + 1
    ceiling = np.where(np.isinf(ceiling), np.maximum(reach, floor + 1), ceiling)
    floor = np.where(np.isinf(floor), -reach, floor)
    columns = own.tocsc()
    return Relaxation(
        float(cost[folded] @ rest[folded]),
        cost[kept],
        lower[kept],
        upper[kept],
        *_arrays(own),
        *_arrays(columns),
        parent,
        bool((parent >= 0).any()),
        np.zeros(len(rows)),
        *_knots(floor, ceiling, at[width > 0], width[width > 0], price[width > 0]),
    ), factor


def _arrays(matrix: sparse.csr_array | sparse.csc_array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    # Unsigned positions spare the compiled loops a check for negative indices.
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data.astype(float)


def _chains(
    row: np.ndarray, column: np.ndarray, entry: np.ndarray, eligible: np.ndarray, sites: int, rows: int
) -> tuple[np.ndarray, np.ndarray]:
    """Find the columns that pass a row's shortfall on to later rows, as the rungs of a ladder do.

    Adding the earlier row to the later one cancels the column there. Returns each row's parent, and
    which entries cancel.
    """
    columns = len(eligible)
    passes_on = eligible & (np.bincount(column, entry > 0, columns) == 1)
    passes_on &= np.bincount(column, entry < 0, columns) > 0
    defines, inherits = passes_on[column] & (entry > 0), passes_on[column] & (entry < 0)
    home = np.full(columns, -1)
    home[column[defines]] = row[defines]
    auxiliaries = np.bincount(row, (column >= sites) & ~inherits, rows)
    is_chain = (
        (np.abs(entry[defines | inherits]) == 1).all()
        and (np.bincount(row[inherits], minlength=rows) <= 1).all()
        and (auxiliaries[row[defines]] == 1).all()
        and (home[column[inherits]] < row[inherits]).all()
    )
    inherits &= is_chain
    parent = np.full(rows, -1, np.int64)
    parent[row[inherits]] = home[column[inherits]]
    return parent, inherits


def with_ancestors(values: np.ndarray, parent: np.ndarray) -> np.ndarray:
    """Each row's value plus those of all its ancestors, by pointer doubling."""
    totals, above = values.astype(float), parent.copy()
    while len(climbing := np.flatnonzero(above >= 0)):
        totals[climbing] += totals[above[climbing]]
        above[climbing] = above[above[climbing]]
    return totals


def _knots(
    floor: np.ndarray, ceiling: np.ndarray, row: np.ndarray, width: np.ndarray, price: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """A row costs nothing from its floor to its ceiling. Below, it buys each `width` at its `price`."""
    order = np.lexsort((price, row))
    row, width, price = row[order], width[order], price[order]
    pieces = np.bincount(row, minlength=len(floor))
    first = np.concatenate([[0], np.cumsum(pieces + 2)])
    at_floor = first[:-1] + pieces
    knot, cost, slope_after = np.zeros((3, first[-1]))
    knot[at_floor], knot[at_floor + 1], slope_after[at_floor + 1] = floor, ceiling, np.inf
    rank = np.arange(len(row)) - (np.cumsum(pieces) - pieces)[row]
    for depth in range(pieces.max(initial=0)):
        now = rank == depth
        place = at_floor[row[now]] - depth - 1
        knot[place], cost[place] = knot[place + 1] - width[now], cost[place + 1] + width[now] * price[now]
        slope_after[place] = -price[now]
    slope_before = np.roll(slope_after, 1)
    slope_before[first[:-1]] = -np.inf
    return first.astype(np.int64), knot, cost, slope_before, slope_after
