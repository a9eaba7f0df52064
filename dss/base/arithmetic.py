"""When two values count as different, and how much rounding a limit forgives."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

RELATIVE_RESOLUTION = 1e-6
LEVEL_SLACK = 1e-9  # a sum of coverage levels meets its threshold within this
NOISE = 1e-10  # relative; more than rounding can explain, less than any resolution
SUM_NOISE = 1e-12  # relative; how far a sum may stray by being added in another order, or cleaned
SPLIT_SLACK = 1e-8  # relative; split shares come from a solver, or were typed to a few digits
NEAR_ZERO = 1e-9  # the smallest difference that counts, unless the data itself is small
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
    """How finely a criterion's values are told apart. Values here are signed so that less is better.

    Limits are forgiven their rounding here and nowhere else: `at_most` and `meets` for a plan's clean value,
    `room` for a sum as it is computed, and `roughly` for an estimate that is scored again afterwards.
    """

    step: float | None = None  # every value is a multiple of this
    exact: bool = False  # values are picked from the data, so any difference beyond noise is real
    least: float = NEAR_ZERO  # with neither: the smallest difference near zero
    gliding: bool = False  # it moves with split shares, so a best plan sits right on its bounds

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
        if abs(bound) > ENDLESS or self.gliding:
            return bound
        if self.step:
            if self.step % 1 == 0 == bound % 1:
                return bound - bound % self.step + 0.0
            # The noise is in the bound's last digits, however large the step is.
            steps = bound / self.step
            return self.clean(math.floor(steps + 1e-9 / max(self.step, 1) + abs(steps) * 1e-15) * self.step)
        return bound + abs(bound) * NOISE

    def meets(self, value: float, bound: float) -> bool:
        """Whether a plan's value keeps to a bound that came from `at_most`, or from another plan."""
        return value <= bound or (self.gliding and value - bound <= SPLIT_SLACK * abs(value) < math.inf)

    def room(self, bound: float, spent: float = 0.0) -> float:
        """The most that a computed sum may add to `spent`, and still meet a bound."""
        worst = self.at_most(bound)
        if abs(worst) > ENDLESS or self.gliding:
            return worst - spent
        noise = (abs(worst) + abs(spent)) * SUM_NOISE
        return worst - spent + (min(noise, self.step / 4) if self.step else noise)

    def stated(self, bound: float) -> float:
        """A bound as a row of the model states it: with `room`, but counts stay whole."""
        is_count = self.step and self.step % 1 == 0 and abs(bound) < 1e4
        return self.at_most(bound) if is_count else self.room(bound)

    def roughly(self, bound: float) -> float:
        """A bound that no estimate of a value that meets it will pass."""
        return self.at_most(bound) + self.step / 2 if self.step else self.room(bound) + self.least

    def below(self, bound: float) -> float:
        """The worst value that is surely less than a bound."""
        if self.step:
            return self.next_better(-self.at_most(1e-9 * self.step - bound))
        return bound - max(abs(bound) * NOISE, 1e-300)

    def describe(self) -> dict[str, float]:
        if self.step or self.exact:
            return {"absolute": self.step or 0.0}
        return {"relative": RELATIVE_RESOLUTION, "near_zero": self.least}
