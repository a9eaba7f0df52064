"""Checking the model against a dispatch log: measure, fit, replay."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from dss.analysis.comparing import Subject, require_plans, resolved
from dss.analysis.history.fitting import Fitted, fit_log
from dss.analysis.history.measuring import Measured, measure
from dss.analysis.history.record import Record
from dss.analysis.history.replaying import Replayed, Replayer
from dss.errors import Fault, InputError
from dss.evaluation import units_of
from dss.front import Front
from dss.messages import Aside, Message
from dss.plan import Plan
from dss.scenario import Scenario
from dss.scenario.refitting import write_fitted
from dss.words import history as words
from dss.words.templates import paragraph


@dataclass(frozen=True, eq=False, repr=False)
class History(Measured):
    """What a log shows, with the `findings` in words."""

    scenario: Scenario
    findings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<History: {self.text}>"

    @property
    def text(self) -> str:
        return paragraph(*self.findings)

    def to_dict(self) -> dict[str, Any]:
        return _plain(self, "scenario", "places")


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Fitted):
    """A fitted scenario and its judgement, with the `findings` and `warnings` in words."""

    findings: tuple[str, ...]
    warnings: tuple[str, ...]
    _source: Path | None

    def __repr__(self) -> str:
        return f"<Fit: {words.match_headline(self.match)}>"

    @property
    def text(self) -> str:
        return paragraph(*self.findings, *self.warnings, words.match_limits(self.match))

    def to_dict(self) -> dict[str, Any]:
        return _plain(self, "scenario", "_source") | {"response": self.response._asdict()}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted scenario file. It names the same tables, by paths that work from there."""
        if Path(path).suffix.lower() != ".toml":
            raise InputError(Fault("A scenario file ends in .toml.", "Choose another name.", str(path)))
        if self._source is None:
            remedy = "Use the fit's own scenario, or fit one just as dss.load gave it."
            raise InputError(Fault("The scenario that was fitted is not that of a file.", remedy))
        write_fitted(self._source, self.scenario, path, words.fitted_remark(self))


@dataclass(frozen=True, eq=False, repr=False)
class Replay(Replayed):
    """What would have become of a log's calls under one plan, with the `findings` and `warnings` in words."""

    findings: tuple[str, ...]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Replay: {self.findings[0]}>"

    @property
    def text(self) -> str:
        return paragraph(*self.findings, *self.warnings)

    def to_dict(self) -> dict[str, Any]:
        extra = {"utilisation": self.utilisation, "utilisation_error": self.utilisation_error}
        return _plain(self) | extra | {"sites": list(self.units), "estimate": True}


def history(scenario: Scenario, *, parameters: Mapping[str, Any] | None = None) -> History:
    """What happened, by the scenario's call log. The radius says what is on time. Nothing is solved."""
    found = measure(Record(scenario, parameters))
    return History(**vars(found), scenario=scenario, findings=tuple(words.history_findings(scenario, found)))


def fit(scenario: Scenario, *, parameters: Mapping[str, Any] | None = None) -> Fit:
    """Fit the response curve, the spread and the operations to the scenario's log, and judge the fit."""
    found = fit_log(Record(scenario, parameters))
    findings = (
        *words.fit_findings(found),
        words.match_headline(found.match),
        *words.match_findings(found.match),
    )
    warnings = tuple(words.match_warnings(found.match))
    return Fit(**vars(found), findings=findings, warnings=warnings, _source=scenario._file)


def replay_log(
    source: Front | Scenario, sites: Subject | None, parameters: Mapping[str, Any] | None, when: str | None
) -> Replay | list[Replay]:
    scenario, asked = source, dict(parameters or {})
    if isinstance(source, Front):
        scenario, asked = source.scenario, {**source.question.parameters, **asked}
    assert not isinstance(scenario, Front)
    scenario = scenario if when is None else scenario.during(when)
    record = Record(scenario, asked)
    if scenario.situation.weight or scenario.situation.calls_per_hour:
        message = (
            f"The situation {scenario.situation.name} has other calls, and a replay plays the log's own."
        )
        raise InputError(Fault(message, "Simulate it without a replay."))
    if unused := sorted((parameters or {}).keys() & {"calls_per_hour", "hourly"}):
        raise InputError(
            Fault(f"A replay plays the log's own calls, so {unused[0]} has no use.", "Remove it.")
        )
    replayer = Replayer(record)

    def played(subject: Any) -> Replay:
        found = replayer.of(units_of(scenario, subject), subject.id if isinstance(subject, Plan) else None)
        findings, warnings = tuple(words.replay_findings(found)), tuple(words.replay_warnings(found))
        return Replay(**vars(found), findings=findings, warnings=warnings)

    if isinstance(source, Front):
        if sites is not None:
            return played(resolved(source, sites))
        require_plans(source)
        return [played(plan) for plan in source]
    if isinstance(sites, int):
        raise InputError(Fault("A scenario has no numbered plans.", "Give site ids, or use a result."))
    if sites is None and not scenario.today:
        remedy = Message("Name the sites", Aside(", as in --sites A*2,B"), ".")
        raise InputError(Fault("The scenario has no network today.", remedy))
    return played("today" if sites is None else sites)


def _plain(value: Any, *without: str) -> Any:
    """As strict JSON values."""
    if is_dataclass(value):
        return {
            each.name: _plain(getattr(value, each.name)) for each in fields(value) if each.name not in without
        }
    if isinstance(value, pd.DataFrame):
        return _plain(value.astype(object).to_dict("records"))
    if isinstance(value, Mapping):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    return None if isinstance(value, float) and not abs(value) < float("inf") else value
