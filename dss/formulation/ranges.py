"""How many units each site may hold: the decision, before any of it is made."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dss.formulation.layout import UNITS

FREE = -1  # a site that is neither fixed closed (0) nor fixed open (1)


@dataclass(frozen=True, eq=False)
class Ranges:
    """Site j holds from `least[j]` to `most[j]` units. No plan fits where a least is above its most."""

    least: np.ndarray
    most: np.ndarray

    @classmethod
    def between(cls, least: np.ndarray, most: np.ndarray) -> "Ranges":
        return cls(least.astype(UNITS), most.astype(UNITS))

    @cached_property
    def state(self) -> np.ndarray:
        """For each site 0, 1 or FREE: whether it is open, where that is settled."""
        return np.select([self.least > 0, self.most == 0], [1, 0], FREE).astype(np.int8)

    @cached_property
    def room(self) -> np.ndarray:
        """How many units at each site are still to be decided."""
        return np.maximum(self.most - self.least, 0)

    @cached_property
    def several(self) -> bool:
        """Whether any site may hold more than one."""
        return bool(self.most.max() > 1)

    @property
    def key(self) -> bytes:
        return self.least.tobytes() + self.most.tobytes()

    def holds(self, units: np.ndarray) -> bool:
        return bool(((self.least <= units) & (units <= self.most)).all())

    def clipped(self, units: np.ndarray) -> np.ndarray:
        return np.minimum(np.maximum(units, self.least), self.most).astype(UNITS)

    def narrowed(self, site: int, least: int = 0, most: int | None = None) -> "Ranges":
        lows, highs = self.least.copy(), self.most.copy()
        lows[site] = max(lows[site], least)
        if most is not None:
            highs[site] = min(int(highs[site]), most)
        return Ranges(lows, highs)

    def fitted(self, units: np.ndarray, total: int, sites: tuple[int, int], order: np.ndarray) -> np.ndarray:
        """Add or remove units, at the sites in that order, toward a total and a range of open sites."""
        units = self._toward(units, total, order)
        if not self.several:
            return units
        is_open = units > 0
        count = int(is_open.sum())
        if change := min(max(count, sites[0]), sites[1]) - count:
            movable = order[((self.state == FREE) & (is_open == (change < 0)))[order]]
            is_open[movable[: abs(change)]] = change > 0
            units = Ranges(np.maximum(self.least, is_open), self.most * is_open)._toward(units, total, order)
        return units

    def _toward(self, units: np.ndarray, total: int, order: np.ndarray) -> np.ndarray:
        units = self.clipped(units)
        while change := total - int(units.sum()):
            room = self.most - units if change > 0 else units - self.least
            movable = order[room[order] > 0][: abs(change)]
            if not len(movable):
                break
            each = min(abs(change) // len(movable), int(room.max()))
            units[movable] += np.minimum(room[movable], each) * (1 if change > 0 else -1)
        return units
