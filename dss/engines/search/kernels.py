"""Compiled loops that pick from the scored moves of a plan.

`values[c, row, column]` is signed criterion c after dropping that row's site and adding that column's.
`allowed[kind, column]` says whether a column may go with a drop (kind 0) or with none (kind 1).
"""

import numpy as np

from dss.compiled import compiled, inner


@inner
def _feasible(values: np.ndarray, best: np.ndarray, worst: np.ndarray, row: int, column: int) -> bool:
    feasible = True
    for index in range(len(best)):
        feasible &= best[index] <= values[index, row, column] <= worst[index]
    return feasible


@compiled
def best_move(
    values: np.ndarray,
    allowed: np.ndarray,
    rows: np.ndarray,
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
            if scores[column] < least and may[column]:
                least, choice = scores[column], (row, column)
    return choice


@compiled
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


@compiled
def undominated_moves(
    values: np.ndarray, allowed: np.ndarray, best: np.ndarray, worst: np.ndarray, known: np.ndarray
) -> np.ndarray:
    """The feasible moves that beat every row of `known` somewhere. Its rows rise in the first objective."""
    last, objectives = values.shape[1] - 1, known.shape[1]
    found, count, member = np.empty(values.shape[1] * values.shape[2], np.int64), 0, 0
    for row in range(last + 1):
        may = allowed[1 if row == last else 0]
        for column in range(values.shape[2]):
            if not may[column]:
                continue
            beaten = False
            # The member that beat the last move usually beats this one too, so it is tried first.
            for attempt in range(len(known) + 1 if len(known) else 0):
                if attempt == 1 and objectives == 2:
                    low, high = 0, len(known)
                    while high - low > 1:
                        middle = (low + high) // 2
                        low, high = (
                            (middle, high) if known[middle, 0] <= values[0, row, column] else (low, middle)
                        )
                    member = low
                elif attempt > 1 and objectives == 2:
                    break
                elif attempt:
                    member = attempt - 1
                beaten = True
                for index in range(objectives):
                    beaten &= known[member, index] <= values[index, row, column]
                if beaten:
                    break
            if not beaten and _feasible(values, best, worst, row, column):
                found[count] = row * values.shape[2] + column
                count += 1
    return found[:count]
