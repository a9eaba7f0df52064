"""The dual simplex method on a relaxation, from whatever basis the last solve left."""

import numpy as np

from dss.base.compiled import inner
from dss.engines.methods.dual_simplex.basis import (
    AGE,
    NONE,
    SIZE,
    WORK,
    Basis,
    Scratch,
    add_row,
    invert,
    loosen,
    restart,
    subtract,
)
from dss.engines.methods.dual_simplex.duality import activities, dual_bound, reduced_costs
from dss.engines.methods.dual_simplex.relaxation import Relaxation

SOLVED, CUT_OFF, PAUSED, TOO_BIG = 0, 1, 2, 3
FEASIBLE, LEAST_PIVOT, TIE = 1e-9, 1e-8, 1e-12


@inner
def solve(lp: Relaxation, basis: Basis, cutoff: float, most_work: int, scratch: Scratch) -> tuple[int, float]:
    """Pivot until the optimum, or a bound above `cutoff`. Returns the status and a proven bound."""
    rows, columns, room = len(basis.duals), len(basis.x), len(basis.basic)
    counters, x, duals = basis.counters, basis.x, basis.duals
    weights, pivot_row, step, reduced, change, through, square = scratch
    for index in range(len(weights)):
        weights[index] = 1.0
    if counters[SIZE] == NONE:
        restart(lp, basis)
    value, status, may_stop = _refresh(lp, basis, through), SOLVED, True
    while True:
        size = counters[SIZE]
        if value > cutoff and may_stop:
            bound = dual_bound(lp, duals, basis.lower, basis.upper, reduced)
            if bound > cutoff:
                return CUT_OFF, bound
            may_stop = False
        leaving, excess = _most_violated(basis, weights)
        if leaving == NONE:
            break
        if counters[WORK] > most_work:
            status = PAUSED
            break
        counters[WORK] += rows + 2 * columns + size * size // 8
        side = 1.0 if excess > 0 else -1.0
        _pivot_row(lp, basis, leaving, through, pivot_row)
        entering, length = _ratio_test(lp, basis, side, through, pivot_row)
        knot, own_length = NONE, np.inf
        if leaving < rows:
            knot, dual = basis.place[leaving], duals[leaving]
            knot += excess > 0 and dual == lp.slope_after[knot]  # else its dual is still between slopes
            own_length = lp.slope_after[knot] - dual if excess > 0 else dual - lp.slope_before[knot]
        if min(length, own_length) == np.inf:
            # Nothing blocks, so the bound rises without end; go far enough to show it.
            far = change
            for row in range(rows):
                far[row] = duals[row]
            length = (2 * abs(cutoff - value) + 1) / abs(excess)
            _move_duals(basis, far, leaving, side * length, through)
            bound = dual_bound(lp, far, basis.lower, basis.upper, reduced)
            if bound > cutoff:
                return CUT_OFF, bound
            break
        length = min(length, own_length)
        value += length * abs(excess)
        _move_duals(basis, duals, leaving, side * length, through)
        subtract(basis.reduced, -side * length, pivot_row, columns)
        if length == own_length:
            loosen(lp, basis, leaving, knot - (excess < 0))
            continue
        if size + 1 == room and leaving < rows and entering >= rows:
            restart(lp, basis)
            return TOO_BIG, -np.inf
        pivot = _edge(basis, entering, through, pivot_row, step)
        activities(lp, step, change)
        subtract(x, excess / pivot, step, columns)
        subtract(basis.activity, excess / pivot, change, rows)
        _reweigh(weights, weights[leaving] / pivot**2, change, step)
        if leaving >= rows:
            x[leaving - rows] = basis.upper[leaving - rows] if excess > 0 else basis.lower[leaving - rows]
            basis.reduced[leaving - rows] = -side * length
        _exchange(lp, basis, leaving, knot, entering, side, through, step, pivot)
        counters[AGE] += 1
        if counters[AGE] > 200 + 4 * size:
            if not invert(basis, square, through):
                restart(lp, basis)
            value = _refresh(lp, basis, through)
    return status, dual_bound(lp, duals, basis.lower, basis.upper, reduced)


@inner
def _refresh(lp: Relaxation, basis: Basis, drift: np.ndarray) -> float:
    """Recompute the duals and the solution from the basis and the bounds. Returns the dual objective."""
    size, x, reduced, duals, inverse = (
        basis.counters[SIZE],
        basis.x,
        basis.reduced,
        basis.duals,
        basis.inverse,
    )
    basis.counters[WORK] += len(lp.row_entry) + size * size // 2
    reduced_costs(lp, duals, reduced)
    subtract(reduced, -1.0, basis.nudge, len(x))
    for position in range(size):
        drift[position] = 0.0
    for position in range(size):
        if abs(reduced[basis.basic[position]]) > 1e-11:
            subtract(drift, reduced[basis.basic[position]], inverse[position], size)
    for position in range(size):
        if drift[position] != 0:
            duals[basis.tight[position]] += drift[position]
            add_row(lp, basis.tight[position], drift[position], reduced)
    for column in range(len(x)):
        if basis.position[column] != NONE:
            x[column] = 0.0
        elif abs(reduced[column]) > TIE or x[column] != basis.upper[column]:
            x[column] = basis.upper[column] if reduced[column] < -TIE else basis.lower[column]
    activities(lp, x, basis.activity)
    for position in range(size):
        row = basis.tight[position]
        drift[position] = lp.knot[basis.place[row]] - basis.activity[row]
    for position in range(size):
        total = 0.0
        for other in range(size):
            total += inverse[position, other] * drift[other]
        x[basis.basic[position]] = total
    activities(lp, x, basis.activity)
    value = lp.constant
    for column in range(len(x)):
        value += lp.cost[column] * x[column]
    for row in range(len(duals)):
        place = basis.place[row]
        value += lp.cost_at_knot[place] + duals[row] * (basis.activity[row] - lp.knot[place])
    return value


@inner
def _most_violated(basis: Basis, weights: np.ndarray) -> tuple[int, float]:
    """A row, or a column numbered after the rows, and how far it is above (or, negative, below) its range."""
    activity, floor, ceiling = basis.activity, basis.floor, basis.ceiling
    worst, excess, score = NONE, 0.0, 0.0
    for row in range(len(activity)):
        beyond = activity[row] - min(max(activity[row], floor[row]), ceiling[row])
        if beyond * beyond > score * weights[row] and abs(beyond) > FEASIBLE:
            worst, excess, score = row, beyond, beyond * beyond / weights[row]
    for position in range(basis.counters[SIZE]):
        column = basis.basic[position]
        beyond = basis.x[column] - min(max(basis.x[column], basis.lower[column]), basis.upper[column])
        if beyond * beyond > score * weights[len(activity) + column] and abs(beyond) > FEASIBLE:
            worst, excess, score = (
                len(activity) + column,
                beyond,
                beyond * beyond / weights[len(activity) + column],
            )
    return worst, excess


@inner
def _pivot_row(
    lp: Relaxation, basis: Basis, leaving: int, through: np.ndarray, pivot_row: np.ndarray
) -> None:
    """How the leaving row or column moves with each tight row (`through`) and each column at a bound."""
    size, rows = basis.counters[SIZE], len(basis.duals)
    for column in range(len(pivot_row)):
        pivot_row[column] = 0.0
    if leaving < rows:
        add_row(lp, leaving, 1.0, pivot_row)
    else:
        pivot_row[leaving - rows] = 1.0
    for position in range(size):
        through[position] = 0.0
    for position in range(size):
        if pivot_row[basis.basic[position]] != 0:
            subtract(through, -pivot_row[basis.basic[position]], basis.inverse[position], size)
    for position in range(size):
        if abs(through[position]) > 1e-13:
            add_row(lp, basis.tight[position], -through[position], pivot_row)
        else:
            through[position] = 0.0


@inner
def _ratio_test(
    lp: Relaxation, basis: Basis, side: float, through: np.ndarray, pivot_row: np.ndarray
) -> tuple[int, float]:
    """What blocks the duals first: a position among the tight rows, or a column numbered after the rows."""
    rows, size = len(basis.duals), basis.counters[SIZE]
    entering, length, firmest = NONE, np.inf, 0.0
    for index in range(size + len(pivot_row)):
        if index < size:
            rate, row = side * through[index], basis.tight[index]
            if abs(rate) <= LEAST_PIVOT:
                continue
            place, candidate = basis.place[row], index
            room = (
                basis.duals[row] - lp.slope_before[place]
                if rate > 0
                else lp.slope_after[place] - basis.duals[row]
            )
        else:
            column = index - size
            rate, candidate = side * pivot_row[column], rows + column
            if abs(rate) <= LEAST_PIVOT or basis.position[column] != NONE:
                continue
            if basis.x[column] == (basis.lower[column] if rate > 0 else basis.upper[column]):
                continue
            room = -basis.reduced[column] if rate > 0 else basis.reduced[column]
        ratio = max(room, 0.0) / abs(rate)
        if ratio < length - TIE or (ratio < length + TIE and abs(rate) > firmest):
            entering, length, firmest = candidate, ratio, abs(rate)
    return entering, length


@inner
def _move_duals(basis: Basis, duals: np.ndarray, leaving: int, length: float, through: np.ndarray) -> None:
    for position in range(basis.counters[SIZE]):
        duals[basis.tight[position]] -= length * through[position]
    if leaving < len(duals):
        duals[leaving] += length


@inner
def _edge(basis: Basis, entering: int, through: np.ndarray, pivot_row: np.ndarray, step: np.ndarray) -> float:
    """Fill in how x moves as the entering row or column does. Returns how the leaving one moves with it."""
    size, column = basis.counters[SIZE], entering - len(basis.duals)
    for index in range(len(step)):
        step[index] = 0.0
    for other in range(size):
        entry = -basis.tight_entries[other, column] if column >= 0 else 1.0 * (other == entering)
        if entry != 0:
            for position in range(size):
                step[basis.basic[position]] += entry * basis.inverse[position, other]
    for position in range(size):
        if abs(step[basis.basic[position]]) < 1e-13:
            step[basis.basic[position]] = 0.0
    if column < 0:
        return through[entering]
    step[column] = 1.0
    return pivot_row[column]


@inner
def _reweigh(weights: np.ndarray, scale: float, change: np.ndarray, step: np.ndarray) -> None:
    """Devex weights: estimates of how long each edge is."""
    scale = min(scale, 1e12)
    for row in range(len(change)):
        weights[row] = max(weights[row], scale * change[row] * change[row])
    for column in range(len(step)):
        weights[len(change) + column] = max(
            weights[len(change) + column], scale * step[column] * step[column]
        )


@inner
def _exchange(
    lp: Relaxation,
    basis: Basis,
    leaving: int,
    knot: int,
    entering: int,
    side: float,
    through: np.ndarray,
    step: np.ndarray,
    pivot: float,
) -> None:
    rows, inverse, basic, tight = len(basis.duals), basis.inverse, basis.basic, basis.tight
    basics = tights = basis.counters[SIZE]
    if entering >= rows:
        basic[basics], basis.position[entering - rows] = entering - rows, basics
        for other in range(tights):
            inverse[basics, other] = 0.0
        basics += 1
    else:
        row = tight[entering]
        loosen(lp, basis, row, basis.place[row] - (side * pivot > 0))
    for position in range(basics):
        if step[basic[position]] != 0:
            subtract(inverse[position], step[basic[position]] / pivot, through, tights)
    if leaving < rows:
        slot = entering if entering < rows else tights
        tight[slot], basis.place[leaving] = leaving, knot
        basis.floor[leaving], basis.ceiling[leaving] = -np.inf, np.inf
        for position in range(basics):
            inverse[position, slot] = step[basic[position]] / pivot
        for column in range(len(step)):
            basis.tight_entries[slot, column] = 0.0
        add_row(lp, leaving, 1.0, basis.tight_entries[slot])
    else:
        basics -= 1
        slot = basis.position[leaving - rows]
        basic[slot], basis.position[basic[basics]] = basic[basics], slot
        basis.position[leaving - rows] = NONE
        for other in range(tights):
            inverse[slot, other] = inverse[basics, other]
        if entering < rows:
            tight[entering] = tight[basics]
            for position in range(basics):
                inverse[position, entering] = inverse[position, basics]
            for column in range(len(step)):
                basis.tight_entries[entering, column] = basis.tight_entries[basics, column]
    basis.counters[SIZE] = basics
