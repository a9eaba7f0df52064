"""Adding up the parts' points, and pruning as they are added."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dss.engines.clock import Clock
from dss.engines.spread import undominated

MOST_SUMS, MOST_PAIRS = 30_000, 1_000_000


@dataclass(frozen=True, eq=False)
class Sums:
    """Every sum that is less than `slack` dearer than the cheapest is among `values`, or beaten by one."""

    values: np.ndarray
    slack: float
    _steps: list[tuple[int, np.ndarray | None, np.ndarray]]  # the part; per sum, the sum before and the point

    def choices(self, rows: np.ndarray) -> np.ndarray:
        """For each of these sums, the point taken from each part."""
        choices = np.empty((len(rows), len(self._steps)), int)
        for part, before, point in reversed(self._steps):
            choices[:, part] = point[0] if before is None else point[rows]
            rows = rows if before is None else before[rows]
        return choices


def add_up(
    values: Sequence[np.ndarray], prices: np.ndarray, slack: float, upper: np.ndarray, clock: Clock
) -> Sums:
    """The sums of one point from each part that are within `upper`. Too many of them narrow the slack."""
    extras = [priced - priced.min() for priced in (each @ prices for each in values)]
    near = [np.flatnonzero(extra <= slack) for extra in extras]
    least = np.array([each[points].min(axis=0) for each, points in zip(values, near, strict=True)])
    to_come, sums, spent = least.sum(axis=0), np.zeros((1, len(prices))), np.zeros(1)
    steps: list[tuple[int, np.ndarray | None, np.ndarray]] = []
    for part in np.argsort([len(points) for points in near], kind="stable").tolist():
        points, to_come = near[part], to_come - least[part]
        if len(points) == 1:
            sums = sums + values[part][points]
            steps.append((part, None, points))
            continue
        clock.check()
        points = points[np.argsort(extras[part][points], kind="stable")]
        while (fitting := np.searchsorted(extras[part][points], slack - spent, "right")).sum() > MOST_PAIRS:
            slack = slack * 0.8 if slack > 1e-12 else -1.0
        before = np.repeat(np.arange(len(sums)), fitting)
        point = points[np.arange(len(before)) - (np.cumsum(fitting) - fitting)[before]]
        sums, spent = sums[before] + values[part][point], spent[before] + extras[part][point]
        kept = np.flatnonzero((sums + to_come <= upper).all(axis=1))
        kept = kept[undominated(sums[kept])]
        if len(kept) > MOST_SUMS:
            slack = float(np.nextafter(np.partition(spent[kept], MOST_SUMS)[MOST_SUMS], -1))
            kept = kept[spent[kept] <= slack]
        sums, spent = sums[kept], spent[kept]
        steps.append((part, before[kept], point[kept]))
    return Sums(sums, slack, steps)
