"""When two values count as different, and how values are rid of rounding noise."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

RELATIVE_RESOLUTION = 1e-6
LEVEL_SLACK = 1e-9  # a sum of coverage levels meets its threshold within this
NOISE = 1e-10  # relative; more than rounding can explain, less than any resolution
ENDLESS = 1e30  # a bound beyond this only asks for a finite value
MOST_DECIMALS = 8
MOST_STEPS = 1e13  # beyond this, a sum of floats no longer identifies its step


def common_step(values: np.ndarray) -> float | None:
    """The largest short decimal that divides every value, or None if there is none."""
    distinct = np.abs(values[values != 0]).astype(float)
    if not len(distinct):
        return 1.0
    for decimals in range(MOST_DECIMALS + 1):
        if distinct.max() * 10**decimals > MOST_STEPS:
            break
        # A glance at a few values rules out measured data without a pass over millions.
        if _whole(distinct[:64] * 10**decimals) and _whole(scaled := distinct * 10**decimals):
            return int(np.gcd.reduce(np.rint(scaled).astype(np.int64))) / 10**decimals
    return None


def _whole(values: np.ndarray) -> bool:
    return bool(np.all(np.abs(values - np.rint(values)) <= 1e-15 * values))


def step_of_sums(terms: np.ndarray, largest: float | None = None) -> float | None:
    """The step between sums of these terms, if floats can tell such sums apart."""
    step = common_step(terms)
    largest = float(np.abs(terms).sum()) if largest is None else largest
    return step if step and largest / step <= MOST_STEPS else None


@dataclass(frozen=True)
class Resolution:
    """How finely a criterion's values are told apart. Values here are signed so that less is better."""

    step: float | None = None  # every value is a multiple of this
    exact: bool = False  # values are picked from the data, so any difference beyond noise is real
    least: float = 1e-9  # with neither: the smallest difference near zero

    @cached_property
    def _decimals(self) -> int:
        step = self.step or 0.0
        return next((places for places in range(MOST_DECIMALS) if round(step, places) == step), MOST_DECIMALS)

    def clean(self, value: float) -> float:
        if not math.isfinite(value):
            return value
        if self.step:
            return round(round(value / self.step) * self.step, self._decimals) + 0.0
        return float(f"{value:.12g}") + 0.0

    def next_better(self, value: float) -> float:
        """The worst value that still counts as better than this one."""
        if math.isinf(value):
            return math.nextafter(value, -math.inf)
        if self.exact:
            # Far enough that 0.1 + 0.2 along one road and 0.3 along another are one distance.
            return value - max(abs(value) * 3 * NOISE, 1e-300)
        if self.step:
            return self.clean(value - self.step)
        # Half the stated resolution, since a plan may stand in for one that stood in for a third.
        return value - max(abs(value) * RELATIVE_RESOLUTION / 2, self.least)

    def at_most(self, bound: float) -> float:
        """The worst value that meets a bound, forgiving the noise in the bound itself."""
        if abs(bound) > ENDLESS:
            return bound
        if self.step:
            steps = bound / self.step
            return self.clean(math.floor(steps + 1e-9 + abs(steps) * 1e-15) * self.step)
        return bound + abs(bound) * NOISE

    def noise(self, value: float) -> float:
        """How far a sum of decimals may stray from this value by being added in another order."""
        if not self.step or not math.isfinite(value) or (self.step % 1 == 0 and abs(value) < 1e4):
            return 0.0  # `at_most` forgives more than this already, and counts stay whole
        return min(abs(value) * 1e-12, self.step / 4)

    def below(self, bound: float) -> float:
        """The worst value that is surely less than a bound."""
        if self.step:
            return self.next_better(-self.at_most(-bound))
        return bound - max(abs(bound) * NOISE, 1e-300)

    def describe(self) -> dict[str, float]:
        if self.step or self.exact:
            return {"absolute": self.step or 0.0}
        return {"relative": RELATIVE_RESOLUTION}
