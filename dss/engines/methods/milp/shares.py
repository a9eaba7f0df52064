"""Split shares that keep every capacity, from solvers that work only to about a millionth.

A millionth of a city is a village. So the solver is shown the problem under a magnifying glass, where
its tolerance, which is absolute, hides far less.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from dss.base.arithmetic import SUM_NOISE
from dss.engines.clock import Clock
from dss.engines.program import Rows
from dss.engines.solvers.milp import Milp, Outcome, Solver

ZOOM_ON_SHARES, ZOOM_ON_ALL = 2.0**14, 2.0**10


def forgiving(milp: Milp) -> Milp:
    """With room for rounding in the inequalities over shares, so that an exact fit is still a fit."""
    rows = _rows(milp)
    sizes = abs(rows.matrix)
    measured = np.bincount(sizes.tocoo().row, sizes.data != 1, len(rows)) > 0
    eased = measured & (rows.lower < rows.upper) & (sizes @ (1.0 - milp.integer) > 0)
    bound = np.abs(np.where(np.isfinite(rows.upper), rows.upper, rows.lower))
    room = np.where(eased, SUM_NOISE * (bound + sizes @ (1.0 * milp.integer)), 0.0)
    return replace(milp, row_lower=rows.lower - room, row_upper=rows.upper + room)


def best_shares(milp: Milp, solution: np.ndarray, solver: Solver, clock: Clock) -> Outcome:
    """The best shares for the solution's whole numbers, found as small corrections to it."""
    start = np.where(milp.integer, np.rint(solution), solution.clip(milp.lower, milp.upper))
    lower, upper = (np.where(milp.integer, 0.0, bound - start) for bound in (milp.lower, milp.upper))
    for version in (milp, forgiving(milp)):
        rows = _rows(version)
        used = rows.matrix @ start
        left = Rows(rows.matrix, (rows.lower - used) * ZOOM_ON_SHARES, (rows.upper - used) * ZOOM_ON_SHARES)
        linear = left.milp(
            milp.cost, lower * ZOOM_ON_SHARES, upper * ZOOM_ON_SHARES, np.zeros(len(start), bool)
        )
        for plain in (False, True):  # that there are none takes a second opinion
            outcome = solver(replace(linear, fine=True, plain=plain), clock)
            if outcome.status == "stopped":
                return Outcome("stopped")
            if outcome.solution is not None:
                return Outcome("optimal", start + outcome.solution / ZOOM_ON_SHARES)
    return Outcome("infeasible")


def magnifying(solver: Solver) -> Solver:
    """A solver for which a site that is open by a millionth is no longer closed.

    Every column is multiplied, and each whole one is tied to a copy at its true size. Both must be whole.
    """

    def solve(milp: Milp, clock: Clock) -> Outcome:
        rows, columns, whole = _rows(milp), len(milp.cost), np.flatnonzero(milp.integer)
        ties = [sparse.eye_array(columns, format="csr")[whole], -ZOOM_ON_ALL * sparse.eye_array(len(whole))]
        matrix = sparse.block_array([[rows.matrix, None], ties], format="csr")
        zeros = np.zeros(len(whole))
        large = Rows(
            matrix, *(np.append(side * ZOOM_ON_ALL, zeros) for side in (rows.lower, rows.upper))
        ).milp(
            np.append(milp.cost, zeros),
            np.append(milp.lower * ZOOM_ON_ALL, milp.lower[whole]),
            np.append(milp.upper * ZOOM_ON_ALL, milp.upper[whole]),
            np.append(milp.integer, milp.integer[whole]),
        )
        outcome = solver(replace(large, fine=True, plain=milp.plain), clock)
        solution = None if outcome.solution is None else outcome.solution[:columns] / ZOOM_ON_ALL
        return replace(outcome, solution=solution, bound=outcome.bound / ZOOM_ON_ALL)

    return solve


def _rows(milp: Milp) -> Rows:
    shape = (len(milp.row_lower), len(milp.cost))
    return Rows(
        sparse.csr_array((milp.entry, milp.column, milp.start), shape=shape), milp.row_lower, milp.row_upper
    )
