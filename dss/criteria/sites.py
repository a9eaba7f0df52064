"""Criteria that add up a number over the open sites and their units."""

from functools import cached_property

import numpy as np

from dss.base.arithmetic import Resolution, step_of_sums
from dss.criteria.base import Criterion, Moves
from dss.criteria.terms import Term
from dss.formulation import Expression, Formulation, weighted_sum
from dss.formulation.layout import Layout
from dss.formulation.setting import Setting


class SiteSum(Criterion):
    """Each site adds `if_closed`, and `per_site` more if it is open, which pays for its first unit.

    Each further unit adds `kept` up to the number that the site has today, and `added` beyond.
    """

    sense = "min"
    counts_units = True

    def __init__(
        self,
        setting: Setting,
        per_site: np.ndarray,
        if_closed: np.ndarray | float = 0.0,
        kept: np.ndarray | float = 0.0,
        added: np.ndarray | float = 0.0,
    ) -> None:
        super().__init__(setting)
        self.per_site = per_site.astype(float)
        self.if_closed = np.zeros(setting.site_count) + if_closed
        self.offset = float(self.if_closed.sum())
        self._usual = np.maximum(setting.today_units, 1)
        self.kept, self.added = (
            (self._usual > 1) * 1.0 * kept,
            (setting.max_units > self._usual) * 1.0 * added,
        )
        self.prices_units = bool(self.kept.any() or self.added.any())
        self.lowest = self.offset + float(self.price_options.min(axis=0).sum())

    def prices(self, units: np.ndarray, sites: np.ndarray | slice = slice(None)) -> np.ndarray:
        """What each site adds to the sum with so many units."""
        first, usual = units > 0, np.minimum(units, self._usual[sites])
        further = self.kept[sites] * (usual - first) + self.added[sites] * (units - usual)
        return self.per_site[sites] * first + further

    @cached_property
    def price_options(self) -> np.ndarray:
        """A column per site, which holds the least and the most that it can add."""
        ones = np.ones_like(self._usual)
        return np.array(
            [self.prices(units) for units in (0 * ones, ones, self._usual, self.setting.max_units)]
        )

    def score(self, plan: Layout) -> float:
        return (
            self.offset + (self.prices(plan.units) if self.prices_units else self.per_site[plan.open]).sum()
        )

    def formulate(self, model: Formulation) -> Expression:
        if not self.prices_units:
            return weighted_sum(self.per_site, model.open, self.offset)
        site, rank = model.slots.site, model.slots.rank
        each = np.select(
            [rank == 0, rank < self._usual[site]], [self.per_site[site], self.kept[site]], self.added[site]
        )
        return weighted_sum(
            each * model.slots.size, model.filled, self.offset + self.prices(model.ranges.least).sum()
        )

    def formulate_exactly(self, model: Formulation) -> Expression:
        return self.formulate(model)

    def terms(self) -> list[Term]:
        return []

    def moves(self) -> Moves:
        firsts = np.append(self.per_site, 0.0)

        def after_moves(units: np.ndarray, drops: np.ndarray) -> np.ndarray:
            last = following = firsts
            if self.setting.several:
                now = self.prices(units)
                last, following = (
                    np.append(now - self.prices(units - 1), 0.0),
                    np.append(self.prices(units + 1) - now, 0.0),
                )
            return (self.score(Layout(units)) - last[np.append(drops, -1), None]) + following

        return after_moves

    @cached_property
    def resolution(self) -> Resolution:
        return self.resolution_of(self.per_site)

    def resolution_of(self, *amounts: np.ndarray) -> Resolution:
        """For sums of these amounts and of the further units' prices."""
        further = (np.abs(self.kept) + np.abs(self.added)) @ self.setting.max_units
        largest = float(np.abs(np.concatenate(amounts)).sum() + further)
        return Resolution(step_of_sums(np.concatenate([*amounts, self.kept, self.added]), largest))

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


class Units(SiteSum):
    name = "units"
    kind = "sites"
    summary = "The number of vehicles, teams or beds at all sites together."
    formula = "Σ u_j"
    needs = "site column `max_units`, or it equals `count`"

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting, np.ones(setting.site_count), kept=1.0, added=1.0)

    @property
    def label(self) -> str:
        return f"Number of {self.unit}"

    @property
    def unit(self) -> str:
        return self.setting.scenario.labels.units


def running_costs(setting: Setting) -> tuple[np.ndarray, np.ndarray]:
    """What each site costs with its first unit, and what each further unit costs."""
    if not setting.scenario.has_unit_costs:
        return setting.site_numbers("cost"), np.zeros(setting.site_count)
    each = setting.site_numbers("unit_cost")
    return (setting.site_numbers("cost") + each if "cost" in setting.scenario.sites else each), each


class Cost(SiteSum):
    name = "cost"
    kind = "money"
    summary = "What the open sites and their units cost, or the sum of any other column of theirs."
    formula = "Σ (f_j + unit_cost × u_j) over S"
    needs = "site column `cost`, or the one named"

    def __init__(self, setting: Setting, column: str = "cost") -> None:
        first, each = running_costs(setting) if column == "cost" else (setting.site_numbers(column), 0.0)
        super().__init__(setting, first, kept=each, added=each)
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
        super().__init__(setting, -setting.today.astype(float), setting.today)

    @property
    def label(self) -> str:
        return f"Closed {self.sites}"
