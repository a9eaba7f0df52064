"""Travel as it would be if our estimates were off, for checking advice."""

import numpy as np
from numpy.typing import ArrayLike

from dss.travel.altered import DECIMALS, Derived
from dss.travel.base import Travel
from dss.travel.pairs import Pairs


class MistimedTravel(Derived):
    """All of a point's trips take its own factor times as long, so its sites keep their order."""

    def __init__(self, source: Travel, factors: np.ndarray) -> None:
        super().__init__(*source.shape, source.unit)
        self.source, self.factors = source, factors
        self.description, self.estimated = source.description, source.estimated

    def rates(self, points: ArrayLike, sites: ArrayLike) -> np.ndarray | None:
        return self.source.rates(points, sites)

    def _within(self, radius: float) -> Pairs:
        wider = self.source.within(radius / self.factors.min() * (1 + 1e-9) + 1e-9)
        pairs = Pairs(wider.start, wider.site, (wider.distance * self.factors[wider.point]).round(DECIMALS))
        return pairs.where(pairs.distance <= radius)

    def _nearest(self, opened: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
        is_open = np.zeros(self.shape[1], bool)
        is_open[opened] = True
        distance, site = self.source.nearest(is_open, k)
        return (distance * self.factors[:, None]).round(DECIMALS), site

    def _between(self, point: np.ndarray, site: np.ndarray) -> np.ndarray:
        return (self.source.between(point, site) * self.factors[point]).round(DECIMALS)
