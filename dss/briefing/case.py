"""What every part of a briefing starts from: the result, the plan recommended, and the other options."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from dss import decision
from dss.base.measure import Measure, format_number
from dss.decision.comparing import are_equal, cover_radius, is_better, plans_of
from dss.decision.rounding import percent
from dss.decision.steps import FEWEST_OPTIONS, differ_clearly
from dss.front import Front
from dss.plan import Plan
from dss.question.named_models import as_texts
from dss.scenario.parameters import DERIVED_RADII


@dataclass(frozen=True, eq=False)
class Case:
    """`choice` is None where the result has no plans."""

    front: Front
    choice: decision.Choice | None
    limits: tuple[str, ...]
    weights: Mapping[str, float] | None
    shortlist: tuple[Plan, ...]

    @classmethod
    def of(
        cls,
        front: Front,
        plan: Plan | int | str | None = None,
        limits: str | Iterable[str] = (),
        weights: Mapping[str, float] | None = None,
        shortlist: Iterable[Plan | int] = (),
    ) -> "Case":
        limits, chooses = as_texts(limits), front.plans or plan is not None
        choice = decision.choose(front, plan=plan, limits=limits, weights=weights) if chooses else None
        return cls(front, choice, limits, weights, tuple(plans_of(front, shortlist)))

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
    def impact(self) -> decision.Impact | None:
        return decision.impact(self.front, "today", self.choice.plan) if self.choice and self.today else None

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


def figure(measure: Measure, value: float) -> str:
    """A value for a table: whole where it is large, and without its unit."""
    if measure.kind == "share":
        return share_figure(value)
    if abs(value) == float("inf"):
        return "infinite"
    return journey_figure(value) if measure.kind == "distance" else format_number(value, 4)


def share_figure(share: float) -> str:
    return f"{share:.1%}" if 0.001 <= share <= 0.999 else percent(share)


def journey_figure(distance: float) -> str:
    if distance == float("inf"):
        return "no route"
    return f"{distance:,.1f}" if distance >= 1 or not distance else format_number(distance, 2)
