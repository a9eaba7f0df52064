"""The simplex basis: the tight rows, the columns between their bounds, and their inverse."""

from typing import NamedTuple

import numpy as np

from dss.base.compiled import inner
from dss.engines.methods.dual_simplex.relaxation import Relaxation

SIZE, AGE, WORK = 0, 1, 2  # places in `Basis.counters`; the size is NONE before the first solve
NONE = -1


class Basis(NamedTuple):
    """`inverse[b, r]` is how far column `basic[b]` moves per unit of activity in row `tight[r]`.

    A tight row sits on knot `place[row]`. Any other is on the piece after it, from `floor` to `ceiling`,
    unless `start_near` gave it a dual between that knot's slopes: then both are the knot.
    """

    counters: np.ndarray
    basic: np.ndarray
    tight: np.ndarray
    inverse: np.ndarray
    tight_entries: np.ndarray  # the tight rows in full, ancestors included
    position: np.ndarray  # of each column in `basic`, or NONE
    x: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    reduced: np.ndarray
    nudge: np.ndarray  # added to the costs, so that ties cannot make the method cycle
    place: np.ndarray
    floor: np.ndarray
    ceiling: np.ndarray
    activity: np.ndarray
    duals: np.ndarray


class Scratch(NamedTuple):
    """Working space for one solve."""

    weights: np.ndarray  # per row, then per column
    pivot_row: np.ndarray
    step: np.ndarray
    proven_reduced: np.ndarray  # the reduced costs that go with the bound last returned
    change: np.ndarray
    through: np.ndarray
    square: np.ndarray


def new_scratch(basis: Basis) -> Scratch:
    rows, columns, room = len(basis.duals), len(basis.x), len(basis.basic)
    sizes = (rows + columns, columns, columns, columns, rows, room, (room, 2 * room))
    return Scratch(*(np.zeros(size) for size in sizes))


def new_basis(lp: Relaxation, most: int, nudge: float) -> Basis:
    """`most` bounds the size of the basis, and `nudge` the sum of the changes to the costs."""
    rows, columns = len(lp.parent), len(lp.cost)
    room = min(most, rows, columns) + 1
    nudges = np.random.default_rng(0).uniform(0.5, 1, columns) * nudge / max(columns, 1)
    return Basis(
        np.array([NONE, 0, 0]),
        np.zeros(room, np.int64),
        np.zeros(room, np.int64),
        np.zeros((room, room)),
        np.zeros((room, columns)),
        np.zeros(columns, np.int64),
        lp.lower.copy(),
        lp.lower.copy(),
        lp.upper.copy(),
        np.zeros(columns),
        nudges,
        np.zeros(rows, np.int64),
        *np.zeros((4, rows)),
    )


def start_near(lp: Relaxation, basis: Basis, duals: np.ndarray) -> None:
    """Start from any duals. Each pivot improves on them, so nearly optimal ones save most of the way."""
    first = lp.first_knot[:-1]
    passed = lp.slope_after < np.repeat(duals, np.diff(lp.first_knot))
    place = first + np.add.reduceat(passed.astype(np.int64), first)
    basis.counters[SIZE] = basis.counters[AGE] = 0
    basis.position[:], basis.place[:], basis.duals[:] = NONE, place, duals
    basis.floor[:], basis.ceiling[:] = lp.knot[place], lp.knot[place + (duals == lp.slope_after[place])]


@inner
def restart(lp: Relaxation, basis: Basis) -> None:
    """No row is tight, and each is on its piece that costs nothing."""
    basis.counters[SIZE] = basis.counters[AGE] = 0
    for column in range(len(basis.x)):
        basis.position[column] = NONE
    for row in range(len(basis.duals)):
        loosen(lp, basis, row, lp.first_knot[row + 1] - 2)


@inner
def loosen(lp: Relaxation, basis: Basis, row: int, place: int) -> None:
    basis.place[row], basis.duals[row] = place, lp.slope_after[place]
    basis.floor[row], basis.ceiling[row] = lp.knot[place], lp.knot[place + 1]


@inner
def add_row(lp: Relaxation, row: int, times: float, out: np.ndarray) -> None:
    start, columns, entry, parent = lp.row_start, lp.row_column, lp.row_entry, lp.parent
    while row >= 0:
        for position in range(start[row], start[row + 1]):
            out[columns[position]] += times * entry[position]
        row = parent[row]


@inner
def subtract(target: np.ndarray, times: float, source: np.ndarray, length: int) -> None:
    for index in range(length):
        target[index] -= times * source[index]


@inner
def invert(basis: Basis, work: np.ndarray, home: np.ndarray) -> bool:
    """Compute the inverse afresh, by Gauss-Jordan elimination. False if the basis is singular."""
    size = basis.counters[SIZE]
    for row in range(size):
        home[row] = NONE
        for column in range(size):
            work[row, column] = basis.tight_entries[row, basis.basic[column]]
            work[row, size + column] = row == column
    for column in range(size):
        pivot, largest = NONE, 1e-11
        for row in range(size):
            if home[row] == NONE and abs(work[row, column]) > largest:
                pivot, largest = row, abs(work[row, column])
        if pivot == NONE:
            return False
        home[pivot] = column
        for row in range(size):
            if row != pivot and work[row, column] != 0:
                subtract(work[row], work[row, column] / work[pivot, column], work[pivot], 2 * size)
                work[row, column] = 0.0
    for row in range(size):
        place = int(home[row])
        for column in range(size):
            basis.inverse[place, column] = work[row, size + column] / work[row, place]
    basis.counters[AGE] = 0
    return True
