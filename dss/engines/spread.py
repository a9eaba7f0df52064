"""Choosing among plans by their values: those that none beats, and an even spread along a front."""

from collections.abc import Sequence
from typing import Any, Protocol

import moocore
import numpy as np


class HasObjectives(Protocol):
    @property
    def objectives(self) -> Sequence[Any]:
        """Criteria or their measures: each has a `kind`."""


def undominated(values: np.ndarray) -> np.ndarray:
    """The rows that no other beats, and one of each set of equal rows."""
    if values.shape[1] == 1 or len(values) < 2:
        return np.argsort(values[:, 0], kind="stable")[:1]
    return np.flatnonzero(moocore.is_nondominated(values))


def scaled(problem: HasObjectives, values: np.ndarray) -> np.ndarray:
    """Each objective from 0 to 1 over these plans; a risk by its logarithm."""
    columns = values.copy()
    for index, criterion in enumerate(problem.objectives):
        positive = columns[:, index][columns[:, index] > 0]
        if criterion.kind == "risk" and len(positive):
            columns[:, index] = np.log(np.maximum(columns[:, index], positive.min() / 10))
    span = np.ptp(columns, axis=0)
    return (columns - columns.min(axis=0)) / np.where(span > 0, span, 1)


def ends(values: np.ndarray) -> list[int]:
    """The best plan on each objective, ties going to the other objectives in order."""
    count = values.shape[1]
    return list(
        dict.fromkeys(int(np.lexsort((*values.T[::-1], values[:, first]))[0]) for first in range(count))
    )


def spread_order(
    problem: HasObjectives, values: np.ndarray, most: int, first: list[int] | None = None
) -> list[int]:
    """The ends, or `first`, and then always the plan farthest from all before it."""
    if not len(values):
        return []
    points, order = scaled(problem, values), list(first or ends(values))
    distance = np.min([np.linalg.norm(points - points[index], axis=1) for index in order], axis=0)
    while len(order) < min(most, len(values)):
        distance[order] = -1
        order.append(int(distance.argmax()))
        distance = np.minimum(distance, np.linalg.norm(points - points[order[-1]], axis=1))
    return order[:most]


def evenly(problem: HasObjectives, values: np.ndarray, most: int) -> list[int]:
    """At most so many plans, the ends among them. Along a curve they are equal distances apart."""
    if values.shape[1] != 2 or len(values) <= most:
        return spread_order(problem, values, most)
    order = np.argsort(values[:, 0])
    along = np.concatenate(
        [[0], np.linalg.norm(np.diff(scaled(problem, values)[order], axis=0), axis=1).cumsum()]
    )
    nearest = np.abs(along[None, :] - np.linspace(0, along[-1], most)[:, None]).argmin(axis=1)
    return spread_order(problem, values, most, list(dict.fromkeys([*ends(values), *order[nearest].tolist()])))
