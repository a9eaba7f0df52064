"""`[travel] response`: a curve that turns any travel into the minutes from dispatch to arrival."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dss.travel.altered import DECIMALS
from dss.travel.base import Travel
from dss.travel.options import TravelSettings
from dss.travel.pairs import Pairs


class Curve(NamedTuple):
    """fixed + root √x + linear x. None is negative, so nearer is never slower."""

    fixed: float
    root: float
    linear: float

    @classmethod
    def of(cls, settings: TravelSettings) -> "Curve | None":
        return None if settings.response is None else cls(**settings.response.model_dump())

    def minutes(self, travel: ArrayLike) -> np.ndarray:
        known = np.where(cut_off := np.isinf(travel), 0.0, travel)
        minutes = self.fixed + self.root * np.sqrt(known) + self.linear * known
        return np.where(cut_off, np.inf, minutes.round(DECIMALS))

    def travel(self, minutes: ArrayLike) -> np.ndarray:
        """The most travel that takes no longer; 0 below `fixed`."""
        left = np.maximum(np.asarray(minutes, float) - self.fixed, 0)
        if not (self.root or self.linear):
            return np.full(left.shape, np.inf)
        known = np.where(np.isinf(left), 0.0, left)
        below = self.root + np.sqrt(self.root**2 + 4 * self.linear * known)
        return np.where(np.isinf(left), np.inf, (2 * known / np.maximum(below, 1e-300)) ** 2)


class ResponseTravel(Travel):
    def __init__(self, source: Travel, curve: Curve) -> None:
        super().__init__(*source.shape, "min")
        self.source, self.curve = source, curve
        self.estimated, self.direction = True, source.direction
        terms = zip(curve, ("", " √x", " x"), strict=True)
        formula = " + ".join(f"{size:g}{term}" for size, term in terms if size)
        unit = f" ({source.unit})" * bool(source.unit)
        self.description = f"responses estimated as {formula} min, where x is {source.description}{unit}"

    @property
    def _is_small(self) -> bool:
        return self.source._is_small

    def rates(self, points: ArrayLike, sites: ArrayLike) -> np.ndarray | None:
        return self.source.rates(points, sites)

    def _within(self, radius: float) -> Pairs:
        reach = math.inf if radius == math.inf else float(self.curve.travel(radius * (1 + 1e-9) + 1e-9))
        wider = self.source.within(reach if radius >= self.curve.fixed else 0)
        pairs = Pairs(wider.start, wider.site, self.curve.minutes(wider.distance))
        return pairs.where(pairs.distance <= radius)

    def _nearest(self, opened: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
        distance, site = self.source.nearest(np.isin(np.arange(self.shape[1]), opened), k)
        return self.curve.minutes(distance), site

    def _between(self, point: np.ndarray, site: np.ndarray) -> np.ndarray:
        return self.curve.minutes(self.source.between(point, site))


def measured(travel: Travel) -> Travel:
    """The travel as its source gives it, before any curve."""
    return travel.source if isinstance(travel, ResponseTravel) else travel


def responding(travel: Travel, curve: Curve | None) -> Travel:
    return travel if curve is None else ResponseTravel(travel, curve)
