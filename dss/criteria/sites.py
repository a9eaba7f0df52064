"""Criteria that add up a number over the open sites."""

from functools import cached_property

import numpy as np

from dss.base.arithmetic import Resolution, step_of_sums
from dss.criteria.base import Criterion, Moves
from dss.formulation import Expression, Formulation, weighted_sum
from dss.formulation.layout import Layout
from dss.formulation.setting import Setting


class SiteSum(Criterion):
    """`offset` plus the sum of `per_site` over the open sites."""

    sense = "min"

    def __init__(self, setting: Setting, per_site: np.ndarray, offset: float = 0.0) -> None:
        super().__init__(setting)
        self.per_site = per_site.astype(float)
        self.offset = offset
        self.lowest = offset + float(self.per_site[self.per_site < 0].sum())

    def score(self, plan: Layout) -> float:
        return self.offset + self.per_site[plan.open].sum()

    def formulate(self, model: Formulation) -> Expression:
        return weighted_sum(self.per_site, model.open, self.offset)

    def formulate_exactly(self, model: Formulation) -> Expression:
        return self.formulate(model)

    def moves(self) -> Moves:
        added = np.append(self.per_site, 0.0)
        return lambda is_open, drops: (
            (self.score(Layout(is_open)) - added[np.append(drops, -1), None]) + added
        )

    @cached_property
    def resolution(self) -> Resolution:
        return Resolution(step_of_sums(self.per_site))

    @property
    def sites(self) -> str:
        return self.setting.scenario.labels.sites


class Count(SiteSum):
    name = "count"
    kind = "sites"
    summary = "The number of open sites, today's included."
    formula = "|S|"

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting, np.ones(setting.site_count))

    @property
    def label(self) -> str:
        return f"Number of {self.sites}"


class Cost(SiteSum):
    name = "cost"
    kind = "money"
    summary = "What the open sites cost, or the sum of any other column of theirs."
    formula = "Σ f_j over S"
    needs = "site column `cost`, or the one named"

    def __init__(self, setting: Setting, column: str = "cost") -> None:
        super().__init__(setting, setting.site_numbers(column))
        self.column = column

    @property
    def label(self) -> str:
        words = self.column.replace("_", " ")
        return words[:1].upper() + words[1:]

    @property
    def unit(self) -> str:
        # Another column may hold staff or emissions as well as money.
        return super().unit if self.column == "cost" else ""


class Opened(SiteSum):
    name = "opened"
    kind = "sites"
    summary = "The number of sites that open and are not open today."
    formula = "|S \\ today|"
    needs = "site column `status`"

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting, ~setting.today)

    @property
    def label(self) -> str:
        return f"New {self.sites}"


class Closed(SiteSum):
    name = "closed"
    kind = "sites"
    summary = "The number of today's sites that close."
    formula = "|today \\ S|"
    needs = "site column `status`"

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting, -setting.today.astype(float), float(setting.today.sum()))

    @property
    def label(self) -> str:
        return f"Closed {self.sites}"
