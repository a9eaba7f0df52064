"""What every part of a briefing starts from: the result, the plan recommended, and the other options."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from dss import decision
from dss.analysis.advice.terms import is_ladder
from dss.analysis.comparing import are_equal, cover_radius, is_better, plans_of
from dss.analysis.history.matching import Match, match_of
from dss.analysis.history.record import Record
from dss.analysis.steps import FEWEST_OPTIONS, differ_clearly
from dss.decision.in_view import ADVISED, NOBODY_LOSES, InView, Subject, in_view, result_of
from dss.errors import InputError
from dss.front import Front
from dss.plan import Plan
from dss.question.named_models import as_texts
from dss.scenario.parameters import DERIVED_RADII
from dss.scenario.situations import NORMAL
from dss.simulation import has_operations
from dss.words.in_view import advised_name
from dss.words.numbers import capital
from dss.words.plan_tables import option_names

SECONDS = 30.0  # for all the solves that a briefing makes


@dataclass(frozen=True, eq=False)
class Case:
    """`view` holds the plan recommended, and is None where the result has no plans.

    Where there is `advice`, `front` is its ladder. `asked` is always the result given, and the `shortlist`
    is of its plans. `no_advice` says why advice was due and is not there. `fleet` is the fleet that reaches
    the target of `[operations]`, and `no_fleet` says why that was due and is missing.
    """

    asked: Front
    view: InView | None
    limits: tuple[str, ...]
    weights: Mapping[str, float] | None
    shortlist: tuple[Plan, ...]
    budget: decision.Budget
    no_advice: str = ""
    fleet: decision.FleetSize | None = None
    no_fleet: str = ""

    @classmethod
    def of(
        cls,
        source: Front | decision.Advice,
        plan: Subject | None = None,
        limits: str | Iterable[str] = (),
        weights: Mapping[str, float] | None = None,
        shortlist: Iterable[Plan | int] = (),
        time_limit: float | None = None,
    ) -> "Case":
        front, limits = result_of(source, "A briefing"), as_texts(limits)
        budget = decision.Budget(SECONDS if time_limit is None else time_limit)
        case = cls(front, None, limits, weights, tuple(plans_of(front, shortlist)), budget)._with_fleet()
        if plan is None and not front.plans:
            return case
        with budget.linking():
            if plan is None and not limits and weights is None and front.scenario.today:
                try:
                    return case._about(source, ADVISED)
                except InputError as refusal:
                    case, source = replace(case, no_advice=refusal.faults[0].message), front
            return case._about(source, plan)

    def _about(self, source: Front | decision.Advice, plan: Subject | None) -> "Case":
        view = in_view(source, plan, self.limits, self.weights, self.budget.share(0.6))
        if view.advice and view.choice.rule == ADVISED:
            view = replace(view, advice=view.advice.checked(time_limit=self.budget.share(0.6)))
        return replace(self, view=view)

    def _with_fleet(self) -> "Case":
        if not (has_operations(self.front.problem.setting) and self.can_score):
            return self
        try:
            return replace(self, fleet=decision.fleet_size(self.front, time_limit=self.budget.share(0.45)))
        except InputError as refusal:
            return replace(self, no_fleet=refusal.faults[0].message)

    @property
    def front(self) -> Front:
        return self.view.front if self.view else self.asked

    @property
    def choice(self) -> decision.Choice | None:
        return self.view.choice if self.view else None

    @property
    def advice(self) -> decision.Advice | None:
        return self.view.advice if self.view and self.is_about_change else None

    @property
    def is_advised(self) -> bool:
        return self.choice is not None and self.choice.rule == ADVISED

    @property
    def is_about_change(self) -> bool:
        """Otherwise the plan was picked from a front, and the briefing is about that front's trade-offs."""
        if (view := self.view) is None:
            return False
        rule = view.choice.rule
        return (
            rule in (ADVISED, NOBODY_LOSES)
            or not view.is_on_front
            or (rule == "given" and is_ladder(view.front))
        )

    @property
    def name(self) -> str:
        """Of the plan recommended, for a sentence."""
        return self.view.name if self.view else advised_name()

    @property
    def column(self) -> str:
        names = {ADVISED: option_names().advised, NOBODY_LOSES: option_names().harmless}
        return names.get(self.choice.rule if self.choice else "") or capital(self.name)

    @cached_property
    def match(self) -> Match | None:
        """How well the scenario's times match its log, if they were fitted."""
        scenario = self.front.scenario.during(NORMAL)
        if scenario._contents.demand.log is None:
            return None
        return match_of(Record(scenario, self.front.question.parameters))

    @cached_property
    def breaks(self) -> tuple[str, ...]:
        return self.front.evaluate(self.choice.plan).breaks if self.choice else ()

    @cached_property
    def roadmap(self) -> decision.Roadmap:
        """It has no steps unless the result is a ladder."""
        if self.advice and self.is_advised:
            return self.advice.roadmap
        if self.choice is None or not is_ladder(self.front):
            return decision.Roadmap((), False, "")
        return decision.roadmap(self.front, self.choice.plan, time_limit=self.budget.share(0.3))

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
