"""Criteria that depend on how many units are within the radius of each point."""

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from dss.base.arithmetic import Resolution, common_step, step_of_sums
from dss.criteria.base import Criterion, Moves, times_in_words
from dss.criteria.moves import MergedRows, OpenTotals, counted_moves
from dss.criteria.terms import Term
from dss.formulation import Expression, Formulation
from dss.formulation.cover import Cover
from dss.formulation.layout import Layout
from dss.formulation.setting import Length, Setting


class WithinRadius(Criterion):
    """The base of the criteria that only ask whether a pair is within the radius."""

    lowest = 0.0
    gains_from_sites = counts_units = True

    def __init__(self, setting: Setting, radius: Length, inner_radius: Length) -> None:
        # inner_radius is taken so that one set of arguments serves every covering criterion.
        super().__init__(setting)
        self.radius = setting.radius(radius)
        self.suffix = self.within(radius)

    @property
    def reach(self) -> sparse.csr_array:
        return self.setting.reach(self.radius)

    @property
    def reach_key(self) -> Hashable:
        """Criteria with the same key have the same reach."""
        return self.radius

    def covers(self, plan: Layout) -> np.ndarray:
        """n_i: how many units reach each point."""
        totals = self.setting.cached_by_travel(("totals", self.reach_key), lambda: OpenTotals(self.reach))
        return totals(plan.units).astype(np.int64)

    @cached_property
    def most_covers(self) -> int:
        return int((self.reach @ self.setting.max_units).max(initial=0))


class Layers(WithinRadius):
    """The sum over k of `gains[k - 1]` times the weight covered at least k times."""

    sense = "max"
    kind = "weight"
    gains: np.ndarray

    @cached_property
    def curve(self) -> np.ndarray:
        return np.concatenate([[0.0], np.cumsum(self.gains)])

    def score(self, plan: Layout) -> float:
        return (self.setting.weight * self.curve.take(self.covers(plan), mode="clip")).sum()

    def formulate(self, model: Formulation, exact: bool = False) -> Expression:
        cover, weight = Cover.of(model, self.reach), self.setting.weight
        concave = bool(np.all(np.diff(self.gains) <= 0))
        return sum(
            cover.weight_covered(gain * weight, times, high=True, low=exact, concave=concave)
            for times, gain in enumerate(self.gains.tolist(), start=1)
            if gain
        )

    def formulate_exactly(self, model: Formulation) -> Expression:
        return self.formulate(model, exact=True)

    def terms(self) -> list[Term]:
        return [Term(self.reach, self.setting.weight, self.gains)]

    def moves(self) -> Moves:
        setting, alike = self.setting, np.zeros(self.setting.point_count, int)
        rows = setting.cached_by_travel(("merged", self.radius), lambda: MergedRows(self.reach, alike))
        return rows.moves(setting.weight, self.curve[None, :])

    @cached_property
    def resolution(self) -> Resolution:
        weight_step, gain_step = self.setting.weight_resolution.step, common_step(self.gains)
        if not weight_step or not gain_step:
            return Resolution()
        largest = self.setting.total_weight * self.curve[-1]
        return Resolution(step_of_sums(np.array([weight_step * gain_step]), largest))


class Coverage(Layers):
    name = "coverage"
    summary = "The people with at least k open sites within the radius."
    formula = "Σ w_i where n_i ≥ k"
    needs = "a radius"

    def __init__(
        self, setting: Setting, k: int = 1, radius: Length = None, inner_radius: Length = None
    ) -> None:
        super().__init__(setting, radius, inner_radius)
        self.times = k
        self.gains = np.eye(1, k, k - 1)[0]

    @property
    def label(self) -> str:
        return f"{self.people} covered{times_in_words(self.times)}{self.suffix}"


class Backup(Coverage):
    name = "backup"
    summary = "The people who are still covered when their first site is busy."
    formula = "Σ w_i where n_i ≥ 2"

    def __init__(self, setting: Setting, radius: Length = None, inner_radius: Length = None) -> None:
        super().__init__(setting, 2, radius, inner_radius)


class LayeredCoverage(Layers):
    name = "layered_coverage"
    summary = "First, second and later cover in one number, each with a weight of its own."
    formula = "Σ_k weights[k] × coverage(k)"
    needs = "a radius; `weights`"

    def __init__(
        self,
        setting: Setting,
        weights: Sequence[float] | None = None,
        radius: Length = None,
        inner_radius: Length = None,
    ) -> None:
        super().__init__(setting, radius, inner_radius)
        self.gains = np.array(setting.required("weights", self.name, weights), float)

    @property
    def label(self) -> str:
        return f"Layered coverage{self.suffix}"


class ExcessCoverage(WithinRadius):
    name = "excess_coverage"
    sense = "max"
    summary = "All cover beyond each place's first, counted by place or by weight."
    formula = "Σ max(n_i − 1, 0), or Σ w_i max(n_i − 1, 0)"
    needs = "a radius"

    def __init__(
        self, setting: Setting, weighted: bool = False, radius: Length = None, inner_radius: Length = None
    ) -> None:
        super().__init__(setting, radius, inner_radius)
        self.weighted = weighted
        self.weight = setting.weight if weighted else np.ones(setting.point_count)

    def score(self, plan: Layout) -> float:
        return (self.weight * np.maximum(self.covers(plan) - 1, 0)).sum()

    def formulate(self, model: Formulation, exact: bool = False) -> Expression:
        first_covers = Cover.of(model, self.reach).weight_covered(-self.weight, 1, high=exact, low=True)
        return model.placed(self.weight @ self.reach) + first_covers

    def formulate_exactly(self, model: Formulation) -> Expression:
        return self.formulate(model, exact=True)

    def terms(self) -> list[Term]:
        return [Term(self.reach)]

    def moves(self) -> Moves:
        curve = np.maximum(np.arange(self.most_covers + 2) - 1, 0)
        return counted_moves(self.reach, self.weight, curve[None, :], np.zeros(len(self.weight), int))

    @cached_property
    def resolution(self) -> Resolution:
        return Resolution(step_of_sums(self.weight, float(self.weight.sum()) * self.most_covers))

    @property
    def label(self) -> str:
        counted = self.setting.scenario.labels.weight if self.weighted else "places"
        return f"Extra covers of {counted}{self.suffix}"


class Uncovered(WithinRadius):
    name = "uncovered"
    sense = "min"
    kind = "places"
    summary = "The number of places, whatever their weight, that lack the cover they need."
    formula = "number of i with n_i < k, where k is k_i unless given"
    needs = "a radius"

    def __init__(
        self, setting: Setting, k: int | None = None, radius: Length = None, inner_radius: Length = None
    ) -> None:
        super().__init__(setting, radius, inner_radius)
        self.times = (
            setting.point_numbers("times").astype(int) if k is None else np.full(setting.point_count, k)
        )

    def score(self, plan: Layout) -> float:
        return float(np.count_nonzero(self.covers(plan) < self.times))

    def formulate(self, model: Formulation, exact: bool = False) -> Expression:
        cover, points = Cover.of(model, self.reach), len(self.times)
        return points + cover.weight_covered(-np.ones(points), self.times, high=True, low=exact)

    def formulate_exactly(self, model: Formulation) -> Expression:
        return self.formulate(model, exact=True)

    def require_as_good_as(self, model: Formulation, value: float) -> None:
        if 0 <= value < 1:
            Cover.of(model, self.reach).require_all(self.times)
        else:
            super().require_as_good_as(model, value)

    def terms(self) -> list[Term]:
        return [
            Term.covering(self.reach, 1.0 * (self.times == k), k) for k in np.unique(self.times).tolist() if k
        ]

    def moves(self) -> Moves:
        needs, curve = np.unique(np.minimum(self.times, self.most_covers + 1), return_inverse=True)
        curves = np.arange(needs.max() + 1) < needs[:, None]
        return counted_moves(self.reach, np.ones(len(curve)), curves.astype(float), curve)

    @cached_property
    def resolution(self) -> Resolution:
        return Resolution(1.0)

    @property
    def label(self) -> str:
        needs = set(self.times.tolist())
        how_often = times_in_words(needs.pop()) if len(needs) == 1 else " often enough"
        return f"Places not covered{how_often}{self.suffix}"
