"""The settings that make a scenario's times match its log."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dss.analysis.history.lognormal import Model
from dss.analysis.history.matching import Match, Sample
from dss.analysis.history.record import Record
from dss.analysis.history.replaying import Replayer
from dss.base import units
from dss.errors import Fault, InputError
from dss.scenario import Scenario
from dss.scenario.parameters import DERIVED_RADII
from dss.scenario.refitting import with_response
from dss.travel.response import Curve

LENGTHS = ("radius", "inner_radius", "outer_radius")


@dataclass(frozen=True, eq=False)
class Fitted:
    """`scenario` has the `response` curve, the `spread` and the `operations`, which are empty if the log does
    not say how long vehicles are busy. `match` is the judgement.

    `converted` has the parameters that were lengths and are now minutes, as they were and as they are.
    `dropped` names the keys of the operations that the curve makes needless. `unit_changed` says that bare
    numbers in the question, which were in another unit, now mean minutes.
    """

    scenario: Scenario
    response: Curve
    spread: float
    operations: dict[str, Any]
    calls: int
    left_out: int
    match: Match
    converted: dict[str, tuple[Any, Any]]
    dropped: tuple[str, ...]
    unit_changed: bool


def fit_log(record: Record) -> Fitted:
    old, given = record.scenario, record.setting.parameters
    if old._normal:
        raise InputError(Fault("A fit is to the calls of normal days.", 'Fit scenario.during("normal").'))
    unit_changed = old.travel.unit != "min"
    for name in ("radius", "inner_radius") if unit_changed else ():
        if name in old.demand or name in old.sites:
            message = f"The column {name} is in the unit of travel, and a fit makes that minutes."
            raise InputError(
                Fault(message, "Give travel and that column in minutes, or leave the column out.")
            )
    sample = Sample(record)
    model = sample.fitted()
    timed = {name: _in_minutes(given[name], old, model.curve) for name in LENGTHS if name in given}
    if "steps" in given:
        timed["steps"] = [[_in_minutes(length, old, model.curve), level] for length, level in given["steps"]]
    needless = {"dispatch_minutes": None, "trip": None, "travel_spread": None}
    changes = record.setting.overrides | timed | {"spread": model.spread}
    scenario = with_response(old, model.curve).replace(parameters=changes | needless)
    now = Record(scenario)
    operations = _operations(now)
    if operations:
        scenario = scenario.replace(operations=operations)
        if trip := _trip(Record(scenario)):
            operations |= {"trip": list(trip.curve), "travel_spread": trip.spread}
            scenario = scenario.replace(operations=operations)
    if record.standard is None and now.standard is not None:
        sample.standard = now.standard[sample.calls]
    return Fitted(
        scenario,
        model.curve,
        model.spread,
        operations,
        len(sample.calls),
        int(record.counted.sum()) - len(sample.calls),
        sample.match(),
        {name: (given[name], value) for name, value in timed.items() if value != given[name]},
        tuple(
            name
            for name in ("dispatch_minutes", "on_scene_minutes")
            if name in given and name not in scenario.operations
        ),
        unit_changed,
    )


def _in_minutes(length: Any, old: Scenario, curve: Curve) -> Any:
    """A time stays that time. A length becomes the minutes that it takes, and so covers the same places."""
    if length in DERIVED_RADII or units.unit_in(length) in units.SECONDS or old.travel.unit == "min":
        return length
    if old.travel.unit in units.SECONDS:
        return f"{length} {old.travel.unit}"
    return f"{float(curve.minutes(old.travel.length(length))):.6g} min"


def _operations(record: Record) -> dict[str, Any]:
    """A simulated call takes one vehicle, so it is given the work of all those that went."""
    log, stated = record.log, record.scenario.operations
    calls = record.place >= 0
    busy = record.minutes("busy", np.flatnonzero(calls[record.call_of_trip]))
    if log.hours is None:
        return {}
    rate = {"calls_per_hour": float(f"{calls.sum() / log.hours:.5g}")}
    if not np.nansum(busy):
        return rate if stated else {}
    return rate | {"service_minutes": round(float(np.nanmean(busy) * len(busy) / calls.sum()), 2) or 0.01}


def _trip(record: Record) -> Model | None:
    return Replayer(record).fitted_trip() if record.log.trips["sent"].notna().any() else None
