"""What every part of a briefing starts from: the result, the plan recommended, and the other options."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from dss import decision
from dss.analysis.comparing import are_equal, cover_radius, is_better, plans_of
from dss.analysis.steps import FEWEST_OPTIONS, differ_clearly
from dss.errors import InputError
from dss.evaluation.linking import SharedTime, linking_within
from dss.front import Front
from dss.plan import Plan
from dss.question.named_models import as_texts
from dss.scenario.parameters import DERIVED_RADII
from dss.simulation import has_operations
from dss.words.numbers import capital

SECONDS = 30.0  # for all the solves that a briefing makes


@dataclass(frozen=True, eq=False)
class Case:
    """`choice` is a plan of `front`, and None where the result has no plans.

    Where the briefing leads with `advice`, `front` is its ladder. `asked` is always the result given, and
    the `shortlist` is of its plans. `no_advice` says why advice was due and is not there. `fleet` is
    the fleet that reaches the target of `[operations]`, and `no_fleet` says why that was due and is missing.
    """

    asked: Front
    front: Front
    choice: decision.Choice | None
    limits: tuple[str, ...]
    weights: Mapping[str, float] | None
    shortlist: tuple[Plan, ...]
    budget: decision.Budget
    linking: SharedTime
    advice: decision.Advice | None = None
    no_advice: str = ""
    fleet: decision.FleetSize | None = None
    no_fleet: str = ""

    @classmethod
    def of(
        cls,
        front: Front,
        plan: Plan | int | str | None = None,
        limits: str | Iterable[str] = (),
        weights: Mapping[str, float] | None = None,
        shortlist: Iterable[Plan | int] = (),
        time_limit: float | None = None,
    ) -> "Case":
        limits, budget = as_texts(limits), decision.Budget(SECONDS if time_limit is None else time_limit)
        case = cls(
            front,
            front,
            None,
            limits,
            weights,
            tuple(plans_of(front, shortlist)),
            budget,
            SharedTime(lambda: budget.left),
        )._with_fleet()
        has_rule = bool(limits) or weights is not None
        if plan == "advised" and not has_rule:
            return case._advised()
        if plan is None and not has_rule and front.plans and front.scenario.today:
            try:
                return case._advised()
            except InputError as refusal:
                case = replace(case, no_advice=refusal.faults[0].message)
        if not front.plans and plan is None:
            return case
        return replace(case, choice=decision.choose(front, plan=plan, limits=limits, weights=weights))

    def _with_fleet(self) -> "Case":
        if not (has_operations(self.front.problem.setting) and self.can_score):
            return self
        try:
            return replace(self, fleet=decision.fleet_size(self.front, time_limit=self.budget.share(0.45)))
        except InputError as refusal:
            return replace(self, no_fleet=refusal.faults[0].message)

    def _advised(self) -> "Case":
        with linking_within(self.linking):
            advice = decision.advise(self.asked, time_limit=self.budget.share(0.7))
        return replace(self, front=advice.ladder, choice=decision.advised_choice(advice), advice=advice)

    @property
    def name(self) -> str:
        """Of the plan recommended, for a sentence. A ladder's numbers are not those of the result."""
        return "the advised plan" if self.advice or not self.choice else f"plan {self.choice.plan.id}"

    @property
    def column(self) -> str:
        return "Advised" if self.advice else capital(self.name)

    @property
    def can_score(self) -> bool:
        """Not where the solve ended before it had derived its radius."""
        return self.front.problem.setting.parameters.get("radius") not in DERIVED_RADII

    @property
    def has_radius(self) -> bool:
        return cover_radius(self.front.problem) is not None

    @cached_property
    def verdicts(self) -> list[decision.Verdict]:
        return decision.verdicts(self.front) if self.can_score else []

    @property
    def today(self) -> decision.Verdict | None:
        return self.verdicts[0] if self.front.scenario.today and self.verdicts else None

    @cached_property
    def change(self) -> decision.Change | None:
        if not (self.choice and self.today):
            return None
        return decision.change_from_today(self.front, self.choice.plan, capital(self.name))

    @cached_property
    def simulated(self) -> decision.Simulation | None:
        """The plan recommended."""
        return decision.simulate(self.front, self.choice.plan) if self.fleet and self.choice else None

    @property
    def impact(self) -> decision.Impact | None:
        return self.change.impact if self.change else None

    @cached_property
    def places(self) -> pd.DataFrame:
        """Under the plan recommended."""
        return decision.places(self.front, self.choice.plan if self.choice else ())

    @cached_property
    def options(self) -> list[Plan]:
        """Where the plan recommended gives up some of what today has, they include one that does not."""
        if self.choice is None:
            return []
        front, plan = self.front, self.choice.plan
        if self.shortlist:
            return decision.options(front, [plan, *self.shortlist], most=FEWEST_OPTIONS)
        safe = list(self.today.best.values())[-1:] if self.today and self.worse_than_today(plan) else []
        return decision.options(front, [plan, *(each for each in safe if differ_clearly(front, plan, each))])

    def worse_than_today(self, plan: Plan) -> list[str]:
        """The objectives on which it is."""
        front, today = self.front, self.today
        return [k for k in front.objectives if today and is_better(front, k, today.values[k], plan.values[k])]

    def matches_today(self, plan: Plan) -> bool:
        return self.today is not None and are_equal(self.front, self.today.values, plan.values)
