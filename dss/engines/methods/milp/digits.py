"""Restating rows so that a solver's tolerance cannot hide a violation.

A solver may take 0.00001 for 0, and times a weight of ten million that is a hundred people. Written
digit by digit with whole-number carries, the same row has only small coefficients, and then the
slightest true violation is far larger than any tolerance.
"""

import numpy as np
from scipy import sparse

from dss.base.arithmetic import step_of_sums
from dss.engines.program import Program, Rows

BASE = 256
DELICATE, DELICATE_IF_SUSPECT = 1e-6, 1e-3  # the step between a row's values, against its largest coefficient
FINEST = 2.0**-32  # of the largest coefficient, in a row whose coefficients share no step


def spell_out(rows: Rows, program: Program, suspect: np.ndarray) -> tuple[Rows, np.ndarray]:
    """Rewrite the delicate rows over whole columns. Also returns a bound on each new carry column.

    Few rows are so delicate as to need it at once; the `suspect` ones are held to a stricter standard.
    """
    matrix, columns = rows.matrix, rows.matrix.shape[1]
    sizes = np.abs(matrix.data)
    awkward = (sizes > 1 / DELICATE_IF_SUSPECT) | (sizes != np.rint(sizes))
    row_of = np.repeat(np.arange(len(rows)), np.diff(matrix.indptr))
    eligible = np.bincount(row_of, awkward, len(rows)) > 0
    eligible &= np.bincount(row_of, ~program.whole[matrix.indices], len(rows)) == 0
    extent = np.maximum(np.abs(program.lower), np.abs(program.upper))
    kept = np.ones(len(rows), bool)
    carries: list[float] = []
    spelt: list[tuple[list[int], list[float], float]] = []
    for row in np.flatnonzero(eligible):
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        entries, step = matrix.data[span], _step(matrix.data[span])
        largest = np.abs(entries).max()
        if not (
            (step or 0) < largest * DELICATE_IF_SUSPECT
            if suspect[row]
            else step and step < largest * DELICATE
        ):
            continue
        kept[row] = False
        most_carried = float(extent[matrix.indices[span]].sum()) + 2
        for sign, bound in ((1, rows.upper[row]), (-1, -rows.lower[row])):
            if np.isfinite(bound):
                digits = _digits(sign * entries, bound, step)
                for place, (digit, bound_digit) in enumerate(digits):
                    at, values = matrix.indices[span].tolist(), digit.tolist()
                    if place > 0:
                        at, values = [*at, columns + len(carries) - 1], [*values, 1.0]
                    if place < len(digits) - 1:
                        carries.append(most_carried)
                        at, values = [*at, columns + len(carries) - 1], [*values, -float(BASE)]
                    spelt.append((at, values, bound_digit))
    width = columns + len(carries)
    widened = sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), shape=(len(rows), width))
    unchanged = Rows(widened, rows.lower, rows.upper).take(kept)
    return Rows.stack([unchanged, *(_row(*parts, width) for parts in spelt)]), np.array(carries)


def _step(entries: np.ndarray) -> float | None:
    """Also for rows that were scaled by a power of two."""
    for power in range(0, 48, 8):
        if step := step_of_sums(entries * 2.0**power):
            return step / 2.0**power
    return None


def _digits(entries: np.ndarray, bound: float, step: float | None) -> list[tuple[np.ndarray, float]]:
    """The digits of `entries @ x <= bound`, lowest first. Only the lowest may have a fraction."""
    if step:
        entries, bound = np.rint(entries / step), np.floor(bound / step + 1e-6 + abs(bound / step) * 1e-14)
    else:
        unit = np.abs(entries).max() * FINEST
        entries, bound = entries / unit, bound / unit + 1e-3
    digits = []
    while np.abs(entries).max() > BASE:
        higher, bound_higher = np.trunc(entries / BASE), np.trunc(bound / BASE)
        digits.append((entries - BASE * higher, float(bound - BASE * bound_higher)))
        entries, bound = higher, bound_higher
    return [*digits, (entries, float(bound))]


def _row(columns: list[int], entries: list[float], upper: float, width: int) -> Rows:
    matrix = sparse.csr_array((entries, columns, [0, len(columns)]), shape=(1, width))
    matrix.eliminate_zeros()
    return Rows(matrix, np.array([-np.inf]), np.array([upper]))
