"""Sums of fronts in two coordinates, where each front is a staircase."""

from collections.abc import Sequence

import numpy as np


def staircase(points: np.ndarray) -> np.ndarray:
    """The rows that none beats on the first two columns, by rising first. Further columns break ties."""
    order = np.lexsort(points.T[::-1])
    heights = points[order, 1]
    return order[heights < np.minimum.accumulate(np.append(np.inf, heights))[:-1]]


class Stairs:
    """The staircase of `base` plus one point from each part, as far as `most` on the first column."""

    def __init__(self, base: np.ndarray, parts: Sequence[np.ndarray], most: float) -> None:
        self.points = base[None, :]
        self._steps: list[tuple[np.ndarray, np.ndarray]] = []
        least = [part[:, 0].min(initial=0.0) for part in parts]
        for number, part in enumerate(parts):
            own = staircase(part)
            if len(own) <= len(self.points):
                before, taken = _sum(self.points, part[own])
            else:
                taken, before = _sum(part[own], self.points)
            points = self.points[before] + part[own[taken]]
            kept = points[:, 0] + sum(least[number + 1 :]) <= most
            self.points = points[kept]
            self._steps.append((before[kept], own[taken[kept]]))

    def choices(self, rows: np.ndarray) -> np.ndarray:
        """For each of these sums, the point taken from each part."""
        choices = np.empty((len(rows), len(self._steps)), int)
        for number, (before, taken) in reversed(list(enumerate(self._steps))):
            choices[:, number], rows = taken[rows], before[rows]
        return choices


def coarse_first(count: int) -> np.ndarray:
    """The numbers below `count`: both ends, and then ever closer together."""
    numbers = np.arange(count)
    return np.argsort(
        -np.where((numbers == 0) | (numbers == count - 1), count, numbers & -numbers), kind="stable"
    )


def _sum(long: np.ndarray, short: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which rows of two staircases make that of their sums. Most sums fall to the staircase so far."""
    firsts, seconds = [np.empty(0, int)], [np.empty(0, int)]
    along, height = long[:, 0].copy(), long[:, 1].copy()
    edges, levels, waiting = np.empty(0), np.array([np.inf]), 0
    for turn, row in enumerate(coarse_first(len(short)).tolist(), start=1):
        under = np.flatnonzero(
            height + short[row, 1] <= levels[edges.searchsorted(along + short[row, 0], "right")]
        )
        firsts.append(under)
        seconds.append(np.full(len(under), row))
        if (waiting := waiting + len(under)) > 2 * len(edges) or turn == len(short):
            first, second = np.concatenate(firsts), np.concatenate(seconds)
            kept = staircase(sums := long[first] + short[second])
            firsts, seconds, waiting = [first[kept]], [second[kept]], 0
            edges, levels = sums[kept, 0], np.append(np.inf, sums[kept, 1])
    return firsts[0], seconds[0]
