"""How many units reach the target for calls on time, and where they stand."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import pandas as pd

from dss.analysis.budget import Budget
from dss.analysis.comparing import problem_of
from dss.analysis.fleet_size import Sizer, Sizing
from dss.decision.simulating import Simulation, in_words
from dss.front import Front
from dss.messages import kind_of
from dss.scenario import Scenario
from dss.words import fleet_size as words
from dss.words.labels import as_sentence
from dss.words.limits import within_text
from dss.words.templates import paragraph

SECONDS = 60.0


@dataclass(frozen=True, eq=False)
class FleetSize(Sizing[Simulation]):
    """The smallest fleet found that is simulated to reach the target, and that answer in words.

    It is an estimate, never proven. `within` says what is on time.
    """

    within: str

    @property
    def goal(self) -> str:
        return words.goal_text(self, self.within)

    @property
    def headline(self) -> str:
        return words.fleet_headline(self, self.goal)

    @property
    def findings(self) -> tuple[str, ...]:
        """To follow the headline."""
        return (*words.fleet_findings(self), *words.placing_findings(self), *words.limit_findings(self))

    @property
    def warnings(self) -> tuple[str, ...]:
        # What the question assumes about busy units has no part in this answer.
        own = [text for text in self.fleet.warnings if kind_of(text) != "warning"]
        return (*own, *words.fleet_warnings(self))

    @property
    def text(self) -> str:
        return paragraph(as_sentence(self.headline), *self.findings, *self.warnings)

    def table(self, others: Mapping[str, Simulation] | None = None) -> pd.DataFrame:
        """As text: today, any other fleets by their names, and the answer."""
        return words.fleets_table(self, others or {})


def fleet_size(
    source: Front | Scenario,
    *,
    parameters: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
) -> FleetSize:
    """The fewest units that reach the `target` of `[operations]`. Statuses and locks hold; limits do not."""
    budget = Budget(SECONDS if time_limit is None else time_limit)
    sizer = Sizer(problem_of(source, parameters, "fleet_size"), budget)
    found, told = sizer.answer(), cache(partial(in_words, sizer.trial))
    return FleetSize(
        found.problem,
        found.operations,
        found.target,
        found.reached,
        told(found.fleet),
        told(found.fullest),
        told(found.by_formula) if found.by_formula else None,
        told(found.today) if found.today else None,
        tuple(map(told, found.curve)),
        found.hurried,
        within_text(found.problem, sizer.trial.radius),
    )
