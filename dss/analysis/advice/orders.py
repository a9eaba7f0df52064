"""The best order for a set of changes. A state is two bit masks: what has opened, and what has closed."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

State = tuple[int, int]


@dataclass(frozen=True)
class Changes:
    """Each step makes one of the `openings`, and any of the `closings`.

    `allowed` says whether a state keeps to the limits. `score` gives its aim, signed so that less is better.
    """

    openings: int
    closings: int
    allowed: Callable[[int, int], bool]
    score: Callable[[int, int], float]

    @property
    def end(self) -> State:
        return (1 << self.openings) - 1, (1 << self.closings) - 1


def best_order(changes: Changes, deadline: float) -> list[State] | None:
    """The states with the least sum of scores, by dynamic programming; empty if no order is allowed.

    None if time ran out. Among equals, the early steps gain most and close least.
    """
    (all_open, all_closed), width = changes.end, 1 << changes.closings
    scores = np.full((all_open + 1, width), np.nan)
    for opened in range(1, all_open + 1):
        for closed in range(width) if opened < all_open else [all_closed]:
            if changes.allowed(opened, closed):
                scores[opened, closed] = changes.score(opened, closed)
            if time.monotonic() > deadline:
                return None
    # An order with fewer steps that leave someone out of reach is better, whatever its other steps.
    worst = 2 * changes.openings * np.abs(scores[np.isfinite(scores)]).max(initial=0) + 1
    scores = np.nan_to_num(scores, nan=np.inf, posinf=worst)
    onward = scores.copy()  # the least sum from a state to the end, itself included
    for opened in range(all_open - 1, 0, -1):
        onward[opened] += _least_of_supersets(onward[_with_one_more(opened, changes.openings)].min(axis=0))
    order, opened, closed = [], 0, 0
    while opened < all_open:
        options = [
            (each, more)
            for each in _with_one_more(opened, changes.openings)
            for more in range(closed, width)
            if more & closed == closed
        ]
        if (least := min(onward[state] for state in options)) == math.inf:
            return []
        best = (state for state in options if onward[state] <= least + 1e-13 * abs(least))
        opened, closed = min(best, key=lambda state: (scores[state], state[1].bit_count()))
        order.append((opened, closed))
    return order


def greedy_order(changes: Changes, excess: Callable[[int, int], float], deadline: float) -> list[State]:
    """Each step is the best that is left, closing what hurts least until its `excess` over the caps is 0.

    Once time is up, the changes go in the order given. Empty if this way finds no allowed order.
    """

    def best_of(states: list[State]) -> State:
        best, least = states[0], math.inf
        for state in states if len(states) > 1 else []:
            if time.monotonic() > deadline:
                break
            if (score := changes.score(*state)) < least:
                best, least = state, score
        return best

    def paid_for(opened: int, closed: int) -> State:
        while over := excess(opened, closed):
            options = [(opened, more) for more in _with_one_more(closed, changes.closings)]
            helpful = [state for state in options if excess(*state) < over]
            if not helpful:
                break
            closed = best_of([state for state in helpful if changes.allowed(*state)] or helpful)[1]
        return opened, closed

    order, opened, closed = [], 0, 0
    for _ in range(changes.openings - 1):
        options: list[State] = []
        for each in _with_one_more(opened, changes.openings):
            if options and time.monotonic() > deadline:
                break
            options += [state] if changes.allowed(*(state := paid_for(each, closed))) else []
        if not options:
            return []
        opened, closed = best_of(options)
        order.append((opened, closed))
    return [*order, changes.end]


def _with_one_more(mask: int, size: int) -> list[int]:
    return [mask | 1 << bit for bit in range(size) if not mask >> bit & 1]


def _least_of_supersets(values: np.ndarray) -> np.ndarray:
    """For each mask, the least value among the masks that contain it."""
    for bit in range(len(values).bit_length() - 1):
        halves = values.reshape(-1, 2, 1 << bit)
        np.minimum(halves[:, 0], halves[:, 1], out=halves[:, 0])
    return values
