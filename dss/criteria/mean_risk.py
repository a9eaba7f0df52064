"""The mean of `risk` over situations. Risk is linear in logarithms, but a sum of risks is not."""

import math
from functools import cached_property, partial

import numpy as np

from dss.criteria.when import Mean, Part
from dss.errors import Fault, InputError
from dss.formulation import Expression, Formulation
from dss.formulation.layout import Layout
from dss.formulation.setting import Setting
from dss.formulation.views import require_one_of

# Each situation's share of a bound is held up by tangents at these logarithms, densest where it is largest.
TANGENTS = 2 * np.log(np.linspace(0.02, 1, 50))
NEAR, MOST_NEAR_MISSES, MOST_REMEMBERED = 1.002, 12, 100_000


class MeanRisk(Mean):
    """A bound is stated a little loosely, by tangents. The plans that slip through are scored and ruled out,
    and so that there are few, each near miss that was ever scored bars all that are nowhere better."""

    def __init__(self, setting: Setting, when: str, parts: list[Part]) -> None:
        super().__init__(setting, when, parts)
        self.by_threshold = True
        self._scored: dict[tuple[float, ...], float] = {}

    def score(self, plan: Layout) -> float:
        risks = tuple(part.value(plan) for part in self.parts)
        if len(self._scored) > MOST_REMEMBERED:
            self._scored = {}
        self._scored[risks] = mean = self._combined(list(risks))
        return mean

    def formulate(self, model: Formulation) -> Expression:
        message = "The mean of risk over situations has no linear objective."
        raise InputError(Fault(message, "Make it a limit, or use when=worst."))

    def require_as_good_as(self, model: Formulation, value: float) -> None:
        sure = self._combined(self._least)
        for part, least in zip(self.parts, self._least, strict=True):
            part.require_as_good_as(model, (value * (1 + 1e-11) - sure) / part.probability + least)
        if not 0 < value < self._most or model.impossible:
            return
        shares = [model.continuous(0, 1) for _ in self.parts]
        for part, share in zip(self.parts, shares, strict=True):
            log_share = part.criterion.formulate(model) + math.log(part.probability / value)
            # A risk of 0 has a logarithm that stands in for it, which must not count for anything.
            of_zero = part.criterion.log_of_zero + math.log(part.probability / value)  # type: ignore[attr-defined]
            for at in TANGENTS[of_zero + 1 <= TANGENTS].tolist():
                model.require(share >= math.exp(at) * (1 + log_share - at))
        model.require(sum(shares) <= 1 + 1e-9)
        misses = sorted((m, risks) for risks, m in self._scored.copy().items() if value < m <= value * NEAR)
        for _, risks in misses[:MOST_NEAR_MISSES]:
            better = zip(self.parts, risks, strict=True)
            require_one_of(
                model,
                [partial(part.require_as_good_as, value=risk * (1 - 1e-7)) for part, risk in better if risk],
            )

    @cached_property
    def _least(self) -> list[float]:
        return [part.value(Layout(self.setting.max_units)) * (1 - 1e-11) for part in self.parts]

    @cached_property
    def _most(self) -> float:
        return self.score(Layout(0 * self.setting.max_units))
