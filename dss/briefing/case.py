"""What every part of one briefing starts from: the result, the plan recommended, and the options beside it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from dss import decision
from dss.decision.comparing import cover_radius, plans_of
from dss.decision.steps import FEWEST_OPTIONS
from dss.front import Front
from dss.measure import Measure, format_number
from dss.models import as_texts
from dss.parameters import DERIVED_RADII
from dss.plan import Plan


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
        plan: Plan | int | None = None,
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
        if self.choice is None:
            return []
        include = list(dict.fromkeys([self.choice.plan, *self.shortlist]))
        if self.shortlist:
            return decision.options(self.front, include, most=FEWEST_OPTIONS)
        return decision.options(self.front, include)


def figure(measure: Measure, value: float) -> str:
    """A value for a table: whole where it is large, and without its unit."""
    if measure.kind == "share" or abs(value) == float("inf"):
        return measure.format(value)
    return format_number(value, 3 if measure.kind in ("distance", "risk") else 4)
