"""What a fleet achieves when its units are often out on a call: by formula, and by simulation."""

import copy
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import special

from dss.base.arithmetic import Resolution
from dss.base.syntax import with_argument
from dss.criteria.base import Criterion
from dss.criteria.busy import FirstFree, gains_at
from dss.criteria.coverage import Layers
from dss.criteria.journeys import chance_within
from dss.criteria.terms import Term
from dss.errors import Fault, InputError
from dss.formulation.layout import Layout
from dss.formulation.setting import Length, Setting
from dss.scenario import Pairs
from dss.simulation import Outcome, Simulator, has_operations, minutes_per_unit, travel_spread

INTERCEPT, SLOPE = 0.679, 0.262  # De Maio and others (2003), for cardiac arrest


def _assumed(setting: Setting, busy: float | None) -> str:
    """The end of a label. Where the calls could tell, a fixed share is named wherever its figure goes."""
    return f" if {busy:.0%} busy" if busy is not None and has_operations(setting) else ""


class ExpectedCoverage(FirstFree):
    name = "expected_coverage"
    summary = "The people expected to find a free unit in reach, when each is busy part of the time."
    formula = "Σ w_i (1 − q^n_i)"
    needs = "a radius; `busy`, or `[operations]`"

    def __init__(
        self,
        setting: Setting,
        busy: float | str | None = None,
        radius: Length = None,
        inner_radius: Length = None,
        steps: Any = None,
    ) -> None:
        super().__init__(setting, busy)
        has_levels = inner_radius is not None or steps is not None
        self.decay = setting.decay(radius, inner_radius, steps) if has_levels else None
        self.radius = self.decay.outer if self.decay else setting.radius(radius)
        self.spread = 0.0 if has_levels else travel_spread(setting)
        self.outer, self.suffix = None if self.spread else self.radius, self.within(radius)
        if self.spread:
            minutes = minutes_per_unit(setting, "travel_spread")
            self.dispatch = setting.parameter("dispatch_minutes", default=0) / minutes

    @classmethod
    def _built(cls, setting: Setting, arguments: dict[str, Any]) -> Criterion:
        general = cls(setting, **arguments)
        if general.busy is None or not general.is_sharp:
            return general
        return PlainExpectedCoverage(setting, general.busy, arguments.get("radius"))

    @property
    def is_sharp(self) -> bool:
        """Then only the units within the radius count, and each counts in full."""
        return not (self.decay or self.spread)

    def score(self, plan: Layout) -> float:
        if not self.is_sharp:
            return super().score(plan)
        units = plan.units
        covers = self.setting.reach(self.radius) @ units
        return self.setting.weight @ (1 - self.busy_with(int(units @ self.working)) ** covers)

    def terms(self) -> list[Term] | None:
        return None if self.by_size or self.outer is None else [Term(self.setting.matrix(self.pairs()))]

    def pairs(self) -> Pairs:
        return self.setting.pairs(self.radius) if self.is_sharp else super().pairs()

    def levels(self, points: np.ndarray, sites: np.ndarray, distance: np.ndarray) -> np.ndarray:
        if self.decay:
            return self.setting.levels(self.decay, points, sites, distance)
        if not self.spread:
            return np.ones(len(points))
        left = self.setting.radius_of(self.radius, points, sites) - self.dispatch
        return chance_within(left, distance, self.spread)

    @property
    def label(self) -> str:
        return f"{self.people} covered on average{self.suffix}{_assumed(self.setting, self.busy)}"


class PlainExpectedCoverage(Layers):
    """With a fixed busy share and a sharp radius, only the number of units in reach matters."""

    name = ExpectedCoverage.name

    def __init__(self, setting: Setting, busy: float, radius: Length) -> None:
        super().__init__(setting, radius, None)
        self.busy = busy

    @cached_property
    def gains(self) -> np.ndarray:  # type: ignore[override]
        return gains_at(self.busy, self.most_covers)

    @cached_property
    def resolution(self) -> Resolution:
        return Resolution()

    @property
    def label(self) -> str:
        return f"{self.people} covered on average{self.suffix}{_assumed(self.setting, self.busy)}"


class ExpectedSurvival(FirstFree):
    name = "expected_survival"
    summary = "The people, each counted by the chance of surviving until the nearest free unit arrives."
    formula = "Σ w_i Σ_k (1 − q) q^(k−1) / (1 + exp(intercept + slope × (dispatch + d_i(k))))"
    needs = "travel as a time; `busy`, or `[operations]`"

    def __init__(
        self,
        setting: Setting,
        busy: float | str | None = None,
        intercept: float = INTERCEPT,
        slope: float = SLOPE,
    ) -> None:
        self.minutes = minutes_per_unit(setting, self.name)
        super().__init__(setting, busy)
        for name, value, least, remedy in (
            ("intercept", intercept, -100, f"Give a number from -100 to 100, such as {INTERCEPT}."),
            (
                "slope",
                slope,
                0,
                f"Survival falls with time, so give a number from 0 to 100, such as {SLOPE}.",
            ),
        ):
            if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= 100:
                raise InputError(Fault(f"{name} cannot be {value!r}.", remedy))
        self.intercept, self.slope = intercept, slope
        self.dispatch = setting.parameter("dispatch_minutes", default=0)

    def levels(self, points: np.ndarray, sites: np.ndarray, distance: np.ndarray) -> np.ndarray:
        return special.expit(-self.intercept - self.slope * (self.dispatch + self.minutes * distance))

    @property
    def label(self) -> str:
        return f"{self.people} weighted by survival{_assumed(self.setting, self.busy)}"


class OnTime(Criterion):
    name = "on_time"
    sense = "max"
    kind = "share"
    summary = "The simulated share of calls reached in time. An estimate: searched, never proven."
    formula = "share of calls with wait + dispatch + travel ≤ r"
    needs = "a radius; `[operations]`"
    lowest = 0.0
    is_estimate = True

    def __init__(self, setting: Setting, radius: Length = None) -> None:
        super().__init__(setting)
        self.radius, self.suffix = setting.radius(radius), self.within(radius)
        self.simulator = Simulator(setting.whole, self.name, self.radius)
        if not setting.total_weight:
            raise InputError(f"{self.name} needs at least one place with a weight above 0.")
        self._shares: dict[bytes, float] = {}

    def for_search(self, calls: int, seed: int) -> Self:
        """The same criterion on other calls. A search finds the plans that its calls happen to flatter."""
        other = copy.copy(self)
        other.simulator = Simulator(self.setting.whole, self.name, self.radius, calls, seed, for_search=True)
        other._shares = {}
        return other

    def score(self, plan: Layout) -> float:
        units = plan.units * self.setting.scenario.working
        if (key := np.flatnonzero(units).tobytes() + units[units > 0].tobytes()) not in self._shares:
            self._shares[key] = self._share_of(self.simulator.run(units))
        return self._shares[key]

    def _share_of(self, outcome: Outcome) -> float:
        """Every place's calls keep the units busy, but only those of the selected places count."""
        if (some := self.setting.selection) is None:
            return outcome.share
        counted = some.mask[outcome.calls.place]
        return int(np.count_nonzero(outcome.on_time[counted])) / max(int(counted.sum()), 1)

    @property
    def stand_in(self) -> str:
        some = self.setting.selection
        return with_argument(self._formula, "where", some and some.argument)

    @property
    def _formula(self) -> str:
        """The nearest formula. Without a spread it counts travel alone, so dispatch is taken off."""
        operations, length = self.simulator.operations, self.radius.length
        if self.radius.column or not isinstance(length, float):
            return "expected_coverage(busy=auto)"
        if not operations.travel_spread:
            length = max(
                length - operations.dispatch_minutes / minutes_per_unit(self.setting, self.name), 0.0
            )
        return f"expected_coverage(busy=auto, radius={length!r})"

    @property
    def why_not_linear(self) -> str:
        return "it is an estimate from a simulation"

    @property
    def label(self) -> str:
        return f"Estimated share on time{self.suffix}"
