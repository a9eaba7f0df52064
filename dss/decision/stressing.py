"""Stress tests: what is still covered when sites fail."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from dss.analysis.comparing import Subject
from dss.analysis.stressing import Loss, StressFigures, stressed
from dss.front import Front
from dss.scenario import Scenario
from dss.words import stressing as words
from dss.words.templates import paragraph


@dataclass(frozen=True)
class WorstLoss(Loss):
    """The sites whose joint failure does most harm, and that harm in words."""

    text: str


@dataclass(frozen=True, eq=False)
class Stress(StressFigures):
    """The figures of a stress test, and its `findings` in words."""

    worst: tuple[WorstLoss, ...]
    findings: tuple[str, ...]

    @property
    def text(self) -> str:
        return paragraph(*self.findings)


def stress(
    source: Front | Scenario,
    sites: Subject,
    *,
    parameters: Mapping[str, Any] | None = None,
    levels: int = 2,
    draws: int = 1000,
    seed: int = 0,
    when: str | None = None,
) -> Stress:
    """Stress a plan of a front, or any sites of a scenario, for C(1) up to C(`levels`).

    `when` names a situation. The sites that are down in it are gone before any other fails.
    """
    found = stressed(source, sites, parameters, levels, draws, seed, when)
    worst = tuple(
        WorstLoss(**vars(loss), text=words.loss_text(found.problem.scenario, loss))
        for loss in found.figures.worst
    )
    figures = replace(found.figures, worst=worst)
    return Stress(**vars(figures), findings=words.stress_findings(found))
