"""Checking a plan by simulation: who is reached in time when units are out on other calls."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dss.analysis.comparing import Subject, problem_of, require_plans, require_whole, resolved
from dss.analysis.simulating import Simulated, Strain, Trial
from dss.decision.dispatch_log import replay_log
from dss.errors import Fault, InputError
from dss.front import Front
from dss.messages import Aside, Message
from dss.plan import json_values
from dss.question.busy_shares import busy_warnings
from dss.scenario import Scenario
from dss.simulation import CALLS, MOST_CALLS
from dss.words import simulating as words
from dss.words.numbers import counted, span
from dss.words.templates import paragraph

FEWEST_CALLS = 100


@dataclass(frozen=True, eq=False)
class Simulation(Simulated):
    """What became of the calls under one plan, with the `findings` and `warnings` in words."""

    findings: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Simulation of {counted(self.size, 'unit')}: {self.share_text}>"

    @property
    def text(self) -> str:
        return paragraph(*self.findings, *self.warnings)

    @property
    def interval_text(self) -> str:
        """Rounded outward, so that it still holds."""
        return span(*words.interval_ends(self))

    @property
    def share_text(self) -> str:
        return words.share_text(self)

    def to_dict(self, with_places: bool = True) -> dict[str, Any]:
        tables = ["workloads", "groups", *["places"] * with_places]
        content = {
            name: value for name, value in vars(self).items() if not isinstance(value, pd.DataFrame | Strain)
        }
        return {
            **{name: list(value) if isinstance(value, tuple) else value for name, value in content.items()},
            "sites": list(self.units),
            "estimate": True,
            **json_values({"mean_response": self.mean_response, "p90_response": self.p90_response}),
            **{name: _records(getattr(self, name)) for name in tables},
        }


def simulate(
    source: Front | Scenario,
    sites: Subject | None = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    calls: int = CALLS,
    seed: int = 0,
    when: str | None = None,
    replay: bool = False,
) -> Any:
    """Simulate a plan of a front, or any sites of a scenario, and return a `Simulation`.

    Without `sites` it is a scenario's network today; a front gives a list, with one for each plan.
    The same seed gives every plan the same calls. `when` names a situation; units that are down are left out.
    With `replay` the calls are those of the scenario's log, nothing is drawn, and the result is a `Replay`.
    """
    if replay and (calls, seed) != (CALLS, 0):
        raise InputError(
            Fault("A replay draws no calls, so it has no use for calls or seed.", "Remove them.")
        )
    if replay:
        return replay_log(source, sites, parameters, when)
    require_whole(calls=(calls, FEWEST_CALLS, MOST_CALLS), seed=(seed, 0, 2**63))
    trial = Trial(problem_of(source, parameters, "simulate", when), int(calls), int(seed))
    if isinstance(source, Front) and sites is None:
        require_plans(source)
        return [in_words(trial, trial.of(plan)) for plan in source]
    if isinstance(source, Front) and sites is not None:
        return in_words(trial, trial.of(resolved(source, sites)))
    if sites is None and not trial.problem.scenario.today:
        raise InputError(
            Fault(
                "The scenario has no network today.",
                Message("Name the sites", Aside(", as in --sites A*2,B"), "."),
            )
        )
    return in_words(trial, trial.of("today" if sites is None else sites))


def in_words(trial: Trial, result: Simulated) -> Simulation:
    problem = trial.problem
    warnings = (
        *words.simulation_warnings(trial, result),
        *busy_warnings(problem.setting, problem.criteria, [result.size]),
    )
    return Simulation(**vars(result), findings=words.simulation_findings(trial, result), warnings=warnings)


def _records(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    return frame.astype(object).where(frame.notna(), None).to_dict("records")
