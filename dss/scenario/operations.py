"""The checks on `[operations]`: how often calls come, and how long each keeps a unit busy."""

from collections.abc import Mapping
from typing import Any

from dss.base import units
from dss.errors import Fault, InputError, suggest
from dss.messages import Aside, Key, Message
from dss.scenario.parameters import OPERATIONS, PARAMETERS, checked_parameter

SERVICE_TIMES = ("service_minutes", "on_scene_minutes")


def checked_operations(given: Mapping[str, Any], file: str | None) -> tuple[dict[str, Any], list[Fault]]:
    """The values in their plain form, and the faults. A faulty value stays, so that it is not also missed."""
    operations, faults = dict(given), []
    for name, value in given.items():
        if name not in OPERATIONS:
            remedy = "It belongs under [parameters]." if name in PARAMETERS else suggest(name, OPERATIONS)
            faults.append(Fault(f"Unknown key {name} under [operations].", remedy, file))
            continue
        try:
            operations[name] = checked_parameter(name, value)
        except InputError as error:
            faults += [Fault(fault.message, fault.remedy, file) for fault in error.faults]
    return operations, faults


def overridden(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The values with the changes made. One way to give the service time replaces the other."""
    if faults := _rival_faults(changes):
        raise InputError(*faults)
    replaced = SERVICE_TIMES if any(changes.get(name) is not None for name in SERVICE_TIMES) else ()
    merged = {**{name: value for name, value in values.items() if name not in replaced}, **changes}
    return {name: value for name, value in merged.items() if value is not None}


def missing_from(values: Mapping[str, Any]) -> list[str]:
    missing = [] if "calls_per_hour" in values else ["calls_per_hour"]
    return missing if values.keys() & SERVICE_TIMES else [*missing, "service_minutes"]


def operations_faults(operations: Mapping[str, Any] | None, travel_unit: str | None) -> list[Fault]:
    """What is wrong with the section as a whole. The unit is None where travel could not be read."""
    if operations is None:
        return []
    remedies = {
        "calls_per_hour": Message(
            "Add the mean number of calls in an hour, such as ", Key("calls_per_hour", 6), "."
        ),
        "service_minutes": Message(
            "Add the mean time from dispatch until a unit is free again, such as ",
            Key("service_minutes", 45),
            ". Or add ",
            Key("on_scene_minutes"),
            ", and travel out and back is added to it.",
        ),
    }
    section = Aside("[operations]", "The work of the units")
    faults = [
        Fault(Message(section, " has no ", Key(name), "."), remedies[name])
        for name in missing_from(operations)
    ]
    faults += _rival_faults(operations)
    return faults if travel_unit is None else faults + time_faults(travel_unit, Message(section))


def time_faults(travel_unit: str, user: str) -> list[Fault]:
    if travel_unit in units.SECONDS:
        return []
    minutes = Key("unit", "min", "travel")
    start = "Give" if travel_unit else Message("If it is in minutes, set ", minutes, ". Otherwise, give")
    remedy = Message(
        start, " a table of travel times, or for straight lines set ", Key("speed"), " and ", minutes, "."
    )
    found = f"is in {travel_unit}" if travel_unit else "has no unit"
    return [Fault(user + f" needs travel to be a time, and it {found}.", remedy, kind="needs times")]


def _rival_faults(values: Mapping[str, Any]) -> list[Fault]:
    if any(values.get(name) is None for name in SERVICE_TIMES):
        return []
    whole, on_scene = map(Key, SERVICE_TIMES)
    remedy = Message("Keep ", whole, " if it includes the travel, and otherwise ", on_scene, ".")
    return [Fault(Message("Both ", whole, " and ", on_scene, " are set."), remedy)]
