"""`when`: any criterion in one situation, on average over them all, or in the worst of them."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from typing import Any, Self, cast

import numpy as np

from dss.base.arithmetic import Resolution, common_step
from dss.base.syntax import with_argument
from dss.criteria.assignment import Assignment, Priceable
from dss.criteria.base import Criterion, Moves
from dss.criteria.distance import NearestSum
from dss.criteria.expected import OnTime
from dss.criteria.linked_distance import LinkedMeanDistance
from dss.criteria.terms import Term
from dss.errors import InputError
from dss.formulation import Expression, Formulation
from dss.formulation.layout import Layout, Links
from dss.formulation.ranking import Ranking
from dss.formulation.setting import Setting
from dss.formulation.views import require_one_of, span, with_links_from, with_links_of
from dss.scenario.situations import NORMAL

Build = Callable[[Setting], Criterion]
MOST_STEPS_OF_A_MEAN = 1e10  # in a typical value, which leaves room for far larger ones


@dataclass(frozen=True, eq=False)
class Part:
    """The criterion in one situation. `links` says where a plan keeps that one's; None is its own."""

    criterion: Criterion
    probability: float
    links: str | None

    @classmethod
    def of(cls, build: Build, own: Setting, there: Setting, probability: float = 1.0) -> "Part":
        try:
            criterion = build(there)
        except InputError as error:
            if there.situation == NORMAL:
                raise
            where = f"Situation {there.scenario.situation.name}: "
            build(own)  # a fault that every situation has needs no name
            raise InputError(*(replace(f, message=where + f.message) for f in error.faults)) from None
        return cls(criterion, probability, None if there.whole is own.whole else there.whole.situation)

    @property
    def setting(self) -> Setting:
        """Where its links are made: among all the places, whichever of them it counts."""
        return self.criterion.setting.whole

    def value(self, plan: Layout) -> float:
        criterion = self.criterion
        if self.links is not None:
            plan = Layout(plan.units, plan.elsewhere.get(self.links))
        if (some := criterion.setting.selection) and plan.links is not None:
            plan = Layout(plan.units, plan.links.of_points(some.mask))
        if criterion.uses_links and plan.links is None:
            return math.inf if criterion.sign > 0 else 0.0
        return criterion.value(plan)

    def view(self, model: Formulation) -> Formulation:
        model.shares_groups = True
        view = model if self.links is None else with_links_of(model, self.links)
        some = self.criterion.setting.selection
        return with_links_from(view, some.mask) if some and view.links is not None else view

    def require_as_good_as(self, model: Formulation, value: float) -> None:
        self.criterion.require_as_good_as(self.view(model), self._stated(value, self.criterion.sign))

    def require_no_better_than(self, model: Formulation, value: float) -> None:
        self.criterion.require_no_better_than(self.view(model), self._stated(value, -self.criterion.sign))

    def _stated(self, bound: float, sign: int) -> float:
        resolution = self.criterion.resolution
        return sign * resolution.stated(sign * bound) if resolution.step else bound


class When(Criterion):
    """A criterion in one named situation; and the base of those over several. It has a part for each."""

    def __init__(self, setting: Setting, when: str, parts: list[Part]) -> None:
        super().__init__(setting)
        self.when, self.parts, self.first = when, parts, parts[0].criterion
        for shared in ("name", "sense", "kind", "summary", "uses_links", "is_estimate"):
            setattr(self, shared, getattr(self.first, shared))
        self.counts_units = all(each.counts_units for each in self.each)
        self.by_threshold = any(each.by_threshold for each in self.each)
        self.by_size = any(each.by_size for each in self.each)
        self.lowest = min(each.lowest for each in self.each)

    @classmethod
    def of(cls, build: Build, setting: Setting, when: str) -> Criterion:
        return cls(setting, when, [Part.of(build, setting, setting.during(when))])

    @property
    def each(self) -> list[Criterion]:
        return [part.criterion for part in self.parts]

    def _with(self, change: Callable[[Any], Criterion]) -> Self:
        other = copy.copy(self)
        other.parts = [replace(part, criterion=change(part.criterion)) for part in self.parts]
        other.first, other.by_size = other.each[0], any(each.by_size for each in other.each)
        return other

    def at_size(self, units: int) -> Self:
        return self._with(lambda each: each.at_size(units)) if self.by_size else self

    def for_search(self, calls: int, seed: int) -> Self:
        return self._with(lambda each: each.for_search(calls, seed))

    @property
    def stand_in(self) -> str:
        return with_argument(cast(OnTime, self.first).stand_in, "when", self.when)

    def score(self, plan: Layout) -> float:
        return self._combined([part.value(plan) for part in self.parts])

    def formulate(self, model: Formulation) -> Expression:
        return self.first.formulate(self.parts[0].view(model))

    def formulate_exactly(self, model: Formulation) -> Expression | None:
        return self.first.formulate_exactly(self.parts[0].view(model))

    def require_as_good_as(self, model: Formulation, value: float) -> None:
        for part in self.parts:
            part.require_as_good_as(model, value)

    def require_no_better_than(self, model: Formulation, value: float) -> None:
        if len(self.parts) == 1:
            self.parts[0].require_no_better_than(model, value)
        else:
            require_one_of(model, [partial(part.require_no_better_than, value=value) for part in self.parts])

    def terms(self) -> list[Term] | None:
        """The same for a mean as for one situation: the parts' terms, by their probabilities."""
        terms = []
        for part in self.parts:
            if (own := part.criterion.own_terms) is None:
                return None
            terms += [term.scaled(part.probability) for term in own]
        return terms

    def assignment(self, links: Links | None) -> Assignment | None:
        """Without links, each place is priced once in each situation."""
        if links is not None or not isinstance(self.first, Priceable):
            return None
        priced = [cast(Priceable, each).assignment(None) for each in self.each]
        if len(priced) == 1 or None in priced:
            return priced[0] if all(priced) else None
        return _joined(cast(list[Assignment], priced), [part.probability for part in self.parts])

    def moves(self) -> Moves | None:
        scorers = [scorer for each in self.each if (scorer := each.moves())]
        if len(scorers) < len(self.parts):
            return None
        return lambda units, drops: self._combined([scorer(units, drops) for scorer in scorers])

    def _combined(self, values: list[Any]) -> Any:
        """Numbers or arrays, one for each part."""
        return values[0]

    @cached_property
    def resolution(self) -> Resolution:
        return self.first.resolution

    def _resolution(self, step: float | None, exact: bool = False) -> Resolution:
        own = [each.resolution for each in self.each]
        return Resolution(step, exact, min(each.least for each in own), any(each.gliding for each in own))

    @cached_property
    def gains_from_sites(self) -> bool:  # type: ignore[override]
        return all(each.gains_from_sites for each in self.each)

    @property
    def total_weight(self) -> float:
        return self.first.setting.total_weight

    @property
    def is_linear(self) -> bool:
        return all(each.is_linear for each in self.each)

    @property
    def why_not_linear(self) -> str:
        return self.first.why_not_linear

    @property
    def label(self) -> str:
        return f"{self.first.label} in the {self.when} situation"

    @property
    def unit(self) -> str:
        return self.first.unit


class Worst(When):
    """Each situation's weights are scaled to the normal total, so that a quiet night is not a bad one."""

    @classmethod
    def of(cls, build: Build, setting: Setting, when: str) -> Criterion:
        views = [setting.during(name, scaled=True) for name in setting.scenario.situations]
        return cls(setting, when, [Part.of(build, setting, view) for view in views])

    def _combined(self, values: list[Any]) -> Any:
        return reduce(np.maximum if self.sign > 0 else np.minimum, values)

    def formulate(self, model: Formulation) -> Expression:
        signed = [self.sign * part.criterion.formulate(part.view(model)) for part in self.parts]
        lows, highs = zip(*map(span, signed), strict=True)
        least, most = max(lows), max(highs)
        # Counted in about what a site adds, the variable weighs in each row as the others do.
        unit = 2.0 ** math.frexp((most - least or 1.0) / self.setting.site_count)[1]
        start = least if math.isfinite(least) else 0.0
        worst = model.continuous((least - start) / unit, (most - start) / unit)
        for expression, high in zip(signed, highs, strict=True):
            if high > least:
                model.require(expression - unit * worst <= start)
        return self.sign * (start + unit * worst)

    def formulate_exactly(self, model: Formulation) -> None:
        return None

    def terms(self) -> None:
        return None

    def assignment(self, links: Links | None) -> Assignment | None:
        """Any one situation bounds the worst. This takes the hardest for a sample of the sites."""
        if links is not None or not isinstance(self.first, Priceable):
            return None
        sample = Layout(self.setting.max_units * (np.arange(self.setting.site_count) % 5 == 0))
        hardest = max(self.each, key=lambda each: self.sign * each.value(sample))
        priced = cast(Priceable, hardest).assignment(None)
        return priced and replace(priced, is_exact=False)

    @cached_property
    def resolution(self) -> Resolution:
        steps = [each.resolution.step for each in self.each]
        step = None if None in steps else common_step(np.array(steps))
        return self._resolution(step, all(each.resolution.exact for each in self.each))


class Mean(When):
    """By their probabilities. A situation of probability 0 takes no part."""

    def __init__(self, setting: Setting, when: str, parts: list[Part]) -> None:
        super().__init__(setting, when, parts)
        self.by_threshold = False

    @classmethod
    def of(cls, build: Build, setting: Setting, when: str) -> Criterion:
        likely = [each for each in setting.scenario.situations.values() if each.probability]
        return cls(
            setting, when, [Part.of(build, setting, setting.during(s.name), s.probability) for s in likely]
        )

    def _combined(self, values: list[Any]) -> Any:
        return sum(part.probability * value for part, value in zip(self.parts, values, strict=True))

    def formulate(self, model: Formulation) -> Expression:
        return self._combined([part.criterion.formulate(part.view(model)) for part in self.parts])

    def formulate_exactly(self, model: Formulation) -> Expression | None:
        stated = [part.criterion.formulate_exactly(part.view(model)) for part in self.parts]
        return None if any(each is None for each in stated) else self._combined(stated)

    def require_as_good_as(self, model: Formulation, value: float) -> None:
        if self.sign > 0 and value == self.lowest:
            super().require_as_good_as(model, value)
        else:
            Criterion.require_as_good_as(self, model, value)

    def require_no_better_than(self, model: Formulation, value: float) -> None:
        if isinstance(self.first, NearestSum) and not self.uses_links:
            sums = [(cast(NearestSum, part.criterion), value / part.probability) for part in self.parts]
            signed = [each.signed_exactly(model, infinite) for each, infinite in sums]
            model.require(self._combined(signed) >= self.sign * value)
        elif (expression := self.formulate_exactly(model)) is None:
            super().require_no_better_than(model, value)  # true of some part; the rest is ruled out by score
        else:
            model.require(self.sign * expression >= self.sign * value)

    @cached_property
    def resolution(self) -> Resolution:
        if None in (steps := [each.resolution.step for each in self.each]):
            return self._resolution(None)
        shares = np.array([part.probability for part in self.parts])
        step = common_step(np.array([float(f"{each:.14g}") for each in shares * np.array(steps)]))
        typical = [self.total_weight]
        if not self.uses_links:
            typical += [self.score(Layout(self.setting.max_units * is_open)) for is_open in (0, 1)]
        largest = max(abs(value) for value in typical if math.isfinite(value))
        return self._resolution(step if step and largest / step <= MOST_STEPS_OF_A_MEAN else None)

    @property
    def total_weight(self) -> float:
        return float(f"{self._combined([each.setting.total_weight for each in self.each]):.14g}")

    @property
    def is_linear(self) -> bool:
        return super().is_linear and not (
            isinstance(self.first, LinkedMeanDistance) and self.first.by_threshold
        )

    @property
    def why_not_linear(self) -> str:
        return "its mean is a sum of ratios" if self.first.is_linear else self.first.why_not_linear

    @property
    def label(self) -> str:
        label = self.first.label
        return f"{label}{' on average' * ('on average' not in label)} over situations"


class PooledMean(When):
    """The mean of a sum over places is one such sum, over the places of all situations at once."""

    @classmethod
    def of(cls, build: Build, setting: Setting, when: str) -> Criterion:
        return cls(setting, when, [Part(build(setting.pooled()), 1.0, None)])

    label = Mean.label


def _joined(parts: list[Assignment], shares: list[float]) -> Assignment:
    """The places of one after those of another, with their prices by these shares."""
    rankings = [part.ranking for part in parts]
    ranking = Ranking(
        np.concatenate([[0], *(np.diff(each.start) for each in rankings)]).cumsum(dtype=np.int64),
        np.concatenate([each.site for each in rankings]),
        np.concatenate([each.price * share for each, share in zip(rankings, shares, strict=True)]),
        rankings[0].unmatched,
    )
    beyond = [
        np.full(len(part.ranking.start) - 1, math.inf) if part.beyond is None else part.beyond * share
        for part, share in zip(parts, shares, strict=True)
    ]
    # Sites cost the same in every situation, and the shares add up to 1.
    return Assignment(ranking, parts[0].depth, np.concatenate(beyond), parts[0].site_prices)


def parts_of(criterion: Criterion) -> list[Part]:
    """A criterion without `when` is its own one part."""
    return criterion.parts if isinstance(criterion, When) else [Part(criterion, 1.0, None)]


def total_weight_of(criterion: Criterion) -> float:
    """What a share of its value is a share of."""
    return criterion.total_weight if isinstance(criterion, When) else criterion.setting.total_weight


def plain(criterion: Criterion) -> Criterion:
    """Beneath any `when`: for asking what kind of criterion it is, and for its radius."""
    return parts_of(criterion)[0].criterion
