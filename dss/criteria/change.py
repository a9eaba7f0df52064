"""Criteria that compare a plan with today's network: what changes, what that costs, and who loses."""

from functools import cached_property
from numbers import Real

import numpy as np

from dss.base.arithmetic import Resolution
from dss.criteria.base import Moves, times_in_words
from dss.criteria.coverage import WithinRadius
from dss.criteria.equity import GroupCover
from dss.criteria.moves import counted_moves
from dss.criteria.sites import SiteSum, running_costs
from dss.criteria.terms import Term
from dss.errors import Fault, InputError
from dss.formulation import Expression, Formulation
from dss.formulation.cover import Cover
from dss.formulation.layout import Layout
from dss.formulation.setting import Length, Setting
from dss.messages import Message
from dss.tables.options import Column

ONE_OFF_COLUMNS = ("opening_cost", "closing_cost")


class PricedChange(SiteSum):
    """`once` for each site that opens or closes, `running` for each that is open, `each` per further unit."""

    def __init__(
        self,
        setting: Setting,
        once: np.ndarray,
        running: np.ndarray | float = 0.0,
        each: np.ndarray | float = 0.0,
    ) -> None:
        self.today = setting.today_for(self.name).open
        self.once, self.running, self.each = np.broadcast_arrays(once, running, each)
        per_site = np.where(self.today, -once, once) + running
        super().__init__(setting, per_site, once * self.today, each, each)
        further = np.minimum(each, 0) * (setting.max_units - 1)
        self.lowest = float(np.minimum(once * self.today, once * ~self.today + running + further).sum())

    def score(self, plan: Layout) -> float:
        # Not the offset less what stays open, whose rounding would put a price on today itself.
        further = self.each @ (plan.units - plan.open) if self.prices_units else 0.0
        return self.once[plan.open != self.today].sum() + self.running[plan.open].sum() + further

    def terms(self) -> list[Term]:
        return []

    @cached_property
    def resolution(self) -> Resolution:
        return self.resolution_of(self.once, self.running)


class Changes(SiteSum):
    name = "changes"
    kind = "sites"
    summary = "How many sites open or close, compared with today. With units, how many come or go."
    formula = "opened + closed, or Σ |u_j − u_j today|"
    needs = "a network today"

    def __init__(self, setting: Setting) -> None:
        today = setting.today_for(self.name)
        super().__init__(setting, np.where(today.open, -1, 1), today.units, kept=-1.0, added=1.0)

    @property
    def label(self) -> str:
        return "Number of changes"

    @property
    def unit(self) -> str:
        return "changes"


class ChangeCost(PricedChange):
    name = "change_cost"
    kind = "money"
    summary = "What it costs, once, to open the new sites and close the old ones."
    formula = "Σ opening_cost over S \\ today + Σ closing_cost over today \\ S"
    needs = "a network today; site column `opening_cost` or `closing_cost`"

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting, _one_off_costs(setting))
        if not any(column in setting.scenario.sites for column in ONE_OFF_COLUMNS):
            remedy = Message("Add one, or name it: ", Column("opening_cost", "its header", "sites"), ".")
            message = f"{self.name} needs a site column called opening_cost or closing_cost."
            raise InputError(Fault(message, remedy))

    @property
    def label(self) -> str:
        return "One-off cost"


class LifetimeCost(PricedChange):
    name = "lifetime_cost"
    kind = "money"
    summary = "The one-off cost of the change, plus the yearly cost over some years, discounted."
    formula = "change_cost + cost × Σ (1 + discount)^−t for t = 1 to years"
    needs = "a network today; site column `cost`, per year"

    def __init__(self, setting: Setting, years: int = 10, discount: float = 0) -> None:
        if not (_is_within(years, 1000) and float(years).is_integer()):
            raise InputError(Fault(f"years cannot be {years!r}.", "Give a whole number from 0 to 1000."))
        if not _is_within(discount, 1):
            raise InputError(Fault(f"discount cannot be {discount!r}.", "Give a share, as in 0.03 for 3%."))
        if not setting.scenario.has_running_costs and "cost" in setting.scenario.sites:
            remedy = "Add a site column called cost, with what each costs a year."
            raise InputError(Fault(f"{self.name} needs yearly costs, not only opening costs.", remedy))
        self.years = int(years)
        annuity = float(((1.0 + discount) ** -np.arange(1.0, self.years + 1)).sum())
        first, each = running_costs(setting)
        super().__init__(setting, _one_off_costs(setting), annuity * first, annuity * each)

    @property
    def label(self) -> str:
        return f"Cost over {self.years} year{'s' * (self.years != 1)}"


class LostCoverage(WithinRadius):
    name = "lost_coverage"
    sense = "min"
    kind = "weight"
    summary = "The people who are covered today, and would not be."
    formula = "Σ w_i where n_i ≥ k today and n_i < k in the plan"
    needs = "a network today; a radius"

    def __init__(
        self, setting: Setting, k: int = 1, radius: Length = None, inner_radius: Length = None
    ) -> None:
        self.today = setting.today_for(self.name)
        super().__init__(setting, radius, inner_radius)
        self.times = k

    @cached_property
    def at_stake(self) -> np.ndarray:
        return self.setting.weight * (self.covers(self.today) >= self.times)

    def score(self, plan: Layout) -> float:
        return self.at_stake[self.covers(plan) < self.times].sum()

    def formulate(self, model: Formulation, exact: bool = False) -> Expression:
        cover = Cover.of(model, self.reach)
        return float(self.at_stake.sum()) + cover.weight_covered(-self.at_stake, self.times, True, exact)

    def formulate_exactly(self, model: Formulation) -> Expression:
        return self.formulate(model, exact=True)

    def require_as_good_as(self, model: Formulation, value: float) -> None:
        if 0 <= value < self.at_stake[self.at_stake > 0].min(initial=np.inf):
            Cover.of(model, self.reach).require_all(self.times * (self.at_stake > 0))
        else:
            super().require_as_good_as(model, value)

    def terms(self) -> list[Term]:
        return [Term.covering(self.reach, self.at_stake, self.times)]

    def moves(self) -> Moves:
        curve = (np.arange(min(self.times, self.most_covers + 1) + 1) < self.times).astype(float)
        return counted_moves(self.reach, self.at_stake, curve[None, :], np.zeros(len(self.at_stake), int))

    @cached_property
    def resolution(self) -> Resolution:
        return self.setting.weight_resolution

    @property
    def label(self) -> str:
        return f"{self.people} no longer covered{times_in_words(self.times)}{self.suffix}"


class WorstGroupLoss(GroupCover):
    name = "worst_group_loss"
    sense = "min"
    summary = "The largest fall in any group's covered share, compared with today."
    formula = "largest, over the groups, of (share covered today − share covered), or 0"
    needs = "a network today; a radius; demand column `group`"

    def __init__(self, setting: Setting, radius: Length = None, inner_radius: Length = None) -> None:
        self.today = setting.today_for(self.name)
        super().__init__(setting, radius, inner_radius)

    @cached_property
    def baseline(self) -> np.ndarray:
        return self.covered(self.today)

    def score(self, plan: Layout) -> float:
        clean = self.setting.weight_resolution.clean
        falls = [clean(fall) for fall in (self.baseline - self.covered(plan)).tolist()]
        return max((falls / self.totals).max(), 0.0)

    def formulate(self, model: Formulation) -> Expression:
        loss = model.continuous(0, 1)
        for (covered, total), before in zip(self.stated(model, True), self.baseline.tolist(), strict=True):
            model.require(covered + total * loss >= before)
        return loss

    def require_as_good_as(self, model: Formulation, value: float) -> None:
        model.require(value >= 0)
        for (covered, total), before in zip(self.stated(model, True), self.baseline.tolist(), strict=True):
            if before > total * value:
                model.require(covered >= self.weight_bound(before - total * value, -1))

    def require_no_better_than(self, model: Formulation, value: float) -> None:
        groups = zip(self.stated(model, False), self.baseline.tolist(), strict=True)
        if value > 0:
            model.require_any(
                (covered, self.weight_bound(before - total * value, 1), total)
                for (covered, total), before in groups
            )

    def moves(self) -> Moves:
        groups = list(zip(self.share_moves(), self.baseline / self.totals, strict=True))

        def losses(units: np.ndarray, drops: np.ndarray) -> np.ndarray:
            falls = np.maximum.reduce([before - score(units, drops) for score, before in groups])
            return falls.round(12).clip(0)

        return losses

    @property
    def label(self) -> str:
        return f"Largest fall in a group's cover{self.suffix}"


def _one_off_costs(setting: Setting) -> np.ndarray:
    """What a change at each site costs: closing it if it is open today, else opening it."""
    scenario = setting.scenario
    may_change = scenario.sites["status"].isin(["candidate", "existing"]).to_numpy()
    costs = np.zeros(setting.site_count)
    for column, applies in zip(ONE_OFF_COLUMNS, (~setting.today, setting.today), strict=True):
        if column in scenario.sites:
            costs[applies] = scenario.site_numbers(column, needed=applies & may_change)[applies]
    return costs


def _is_within(value: object, most: float) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= most
