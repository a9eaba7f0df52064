"""Compiled loops that pick from the scored moves of a plan.

`values[c, row, column]` is signed criterion c after dropping that row's site and adding that column's.
`allowed[kind, column]` says whether a column may go with a drop (kind 0) or with none (kind 1).
"""

import numpy as np

from dss.base.compiled import compiled_in_time, inner


@inner
def _feasible(values: np.ndarray, best: np.ndarray, worst: np.ndarray, row: int, column: int) -> bool:
    feasible = True
    for index in range(len(best)):
        feasible &= best[index] <= values[index, row, column] <= worst[index]
    return feasible


@compiled_in_time
def best_move(
    values: np.ndarray,
    allowed: np.ndarray,
    rows: np.ndarray,
    dropped: np.ndarray,
    best: np.ndarray,
    worst: np.ndarray,
    weights: np.ndarray,
    penalties: np.ndarray,
) -> tuple[int, int]:
    """The move with the least weighted sum plus penalties for broken bounds, or (-1, -1)."""
    last = values.shape[1] - 1
    least, choice = np.inf, (-1, -1)
    scores = np.empty(values.shape[2])
    for row in rows:
        for column in range(len(scores)):
            scores[column] = 0.0
        for index in range(len(best)):
            line, weight, penalty = values[index, row], weights[index], penalties[index]
            low, high = best[index], worst[index]
            for column in range(len(scores)):
                value = line[column]
                scores[column] += weight * value + penalty * (max(value - high, 0.0) + max(low - value, 0.0))
        may = allowed[1 if row == last else 0]
        for column in range(len(scores)):
            if scores[column] < least and may[column] and column != dropped[row]:
                least, choice = scores[column], (row, column)
    return choice


@compiled_in_time
def climb_rungs(
    values: np.ndarray,
    allowed: np.ndarray,
    best: np.ndarray,
    worst: np.ndarray,
    ladder: int,
    lowest: float,
    step: float,
    rungs: np.ndarray,
    moves: np.ndarray,
) -> None:
    """Where a move beats the best of its rung, note its value in `rungs` and the move in `moves`."""
    last = values.shape[1] - 1
    per_step = 1 / step
    for row in range(last + 1):
        may = allowed[1 if row == last else 0]
        for column in range(values.shape[2]):
            rung = int((values[ladder, row, column] - lowest) * per_step + 0.5)
            value = values[1 - ladder, row, column]
            if 0 <= rung < len(rungs) and value < rungs[rung] and may[column]:
                margin = abs(value) * 1e-11
                if value + margin < rungs[rung] and _feasible(values, best, worst, row, column):
                    rungs[rung] = value
                    moves[rung] = row * values.shape[2] + column


@compiled_in_time
def undominated_moves(
    values: np.ndarray, allowed: np.ndarray, best: np.ndarray, worst: np.ndarray, known: np.ndarray
) -> np.ndarray:
    """The feasible moves that beat every row of `known` somewhere. Its rows rise in the first objective."""
    last, second = values.shape[1] - 1, min(1, known.shape[1] - 1)
    found, count, member = np.empty(values.shape[1] * values.shape[2], np.int64), 0, -1
    for row in range(last + 1):
        may, firsts, seconds = allowed[1 if row == last else 0], values[0, row], values[second, row]
        for column in range(values.shape[2]):
            # The member that beat the last move usually beats this one too.
            beaten = (
                member >= 0
                and known[member, 0] <= firsts[column]
                and known[member, second] <= seconds[column]
            )
            if beaten and (known.shape[1] <= 2 or _beats(known, member, values, row, column)):
                continue
            if may[column]:
                member = _rival(known, values, row, column)
                if member < 0 and _feasible(values, best, worst, row, column):
                    found[count] = row * values.shape[2] + column
                    count += 1
    return found[:count]


@inner
def _beats(known: np.ndarray, member: int, values: np.ndarray, row: int, column: int) -> bool:
    beats = True
    for index in range(known.shape[1]):
        beats &= known[member, index] <= values[index, row, column]
    return beats


@inner
def _rival(known: np.ndarray, values: np.ndarray, row: int, column: int) -> int:
    """A member that beats the move, or -1."""
    low, high = -1, len(known)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if known[middle, 0] <= values[0, row, column] else (low, middle)
    # With two objectives, the last member that is as good on the first is the best of them on the second.
    for member in range(low, max(low - 1, -1) if known.shape[1] <= 2 else -1, -1):
        if _beats(known, member, values, row, column):
            return member
    return -1
