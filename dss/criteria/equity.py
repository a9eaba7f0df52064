"""Coverage by group, and of the group that is served worst."""

import numpy as np
import pandas as pd

from dss.criteria.base import Moves
from dss.criteria.coverage import WithinRadius
from dss.criteria.moves import counted_moves
from dss.errors import Fault, InputError
from dss.formulation import Expression, Formulation
from dss.formulation.cover import Cover
from dss.formulation.layout import Layout
from dss.formulation.setting import Length, Setting
from dss.messages import Message
from dss.tables.options import Column


class GroupCover(WithinRadius):
    """The base of the criteria that look at each group's covered share."""

    kind = "share"
    by_threshold = True

    def __init__(self, setting: Setting, radius: Length = None, inner_radius: Length = None) -> None:
        super().__init__(setting, radius, inner_radius)
        if "group" not in setting.scenario.demand:
            remedy = Message("Add one, or name it: ", Column("group", "District", "demand"), ".")
            raise InputError(Fault(f"{self.name} needs a demand column called group.", remedy))
        self.group, _ = pd.factorize(setting.scenario.demand["group"], use_na_sentinel=False)
        totals = np.bincount(self.group, setting.weight)
        # A group without weight has no share to speak of.
        self.counted: list[int] = np.flatnonzero(totals > 0).tolist()
        self.totals = totals[self.counted]
        if not self.counted:
            raise InputError(f"{self.name} needs at least one place with a weight above 0.")

    def covered(self, plan: Layout) -> np.ndarray:
        return np.bincount(self.group, self.setting.weight * (self.covers(plan) > 0))[self.counted]

    def stated(self, model: Formulation, high: bool) -> list[tuple[Expression, float]]:
        """Each group's covered weight, which cannot be too `high`, or else too low, and its total."""
        cover, weight = Cover.of(model, self.reach), self.setting.weight
        return [
            (cover.weight_covered(weight * (self.group == group), 1, high, low=not high), total)
            for group, total in zip(self.counted, self.totals.tolist(), strict=True)
        ]

    def share_moves(self) -> list[Moves]:
        scorers = []
        for group, total in zip(self.counted, self.totals, strict=True):
            points = np.flatnonzero(self.group == group)
            shares = self.setting.weight[points] / total
            scorers.append(
                counted_moves(self.reach[points], shares, np.eye(1, 2, 1), np.zeros(len(points), int))
            )
        return scorers

    def weight_bound(self, weight: float, sign: int) -> float:
        """A bound on a sum of weights, moved onto a value that such a sum can take."""
        return sign * self.setting.weight_resolution.room(sign * weight)


class WorstGroupCoverage(GroupCover):
    name = "worst_group_coverage"
    sense = "max"
    summary = "The covered share of the people in the worst-served group."
    formula = "least, over the groups, of (Σ w_i where n_i ≥ 1) / Σ w_i"
    needs = "a radius; demand column `group`"

    def score(self, plan: Layout) -> float:
        return (self.covered(plan) / self.totals).min()

    def formulate(self, model: Formulation) -> Expression:
        share = model.continuous(0, 1)
        for covered, total in self.stated(model, high=True):
            model.require(covered >= total * share)
        return share

    def require_as_good_as(self, model: Formulation, value: float) -> None:
        for covered, total in self.stated(model, high=True) if value > 0 else []:
            model.require(covered >= self.weight_bound(total * value, -1))

    def require_no_better_than(self, model: Formulation, value: float) -> None:
        groups = self.stated(model, high=False)
        model.require_any((covered, self.weight_bound(total * value, 1), total) for covered, total in groups)

    def moves(self) -> Moves:
        scorers = self.share_moves()
        return lambda is_open, drops: np.minimum.reduce([score(is_open, drops) for score in scorers])

    @property
    def label(self) -> str:
        return f"Share of {self.setting.scenario.labels.weight} covered in the worst group{self.suffix}"
