"""The file format of a result. Every format that was ever released must keep opening."""

import json
import math
import os
import platform
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from dss.base.files import write_atomically
from dss.base.measure import Measure
from dss.base.version import VERSION
from dss.errors import Fault, InputError, name_some
from dss.front.old_locks import with_plain_locks
from dss.messages import WARNING, Aside, Message
from dss.plan import Link, Plan
from dss.question.problem import Question
from dss.scenario import Scenario

FORMAT = 1
Status = Literal["complete", "sampled", "partial", "heuristic", "infeasible"]
OPTIONS = ("method", "solver", "points", "time_limit", "seed")
SOMETIMES = ("population", "generations")  # options that are left out unless they were set
_END_BYTES = 65_536
_REMEDY = Message("Use a ", Aside("file saved by dss front --out", "saved result"), ", or solve again.")


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _Link(_Part):
    demand: str
    site: str
    share: float = Field(gt=0, le=1)
    backs_up: str | None = None


class _Plan(_Part):
    id: int
    sites: list[str]
    units: dict[str, Annotated[int, Field(ge=1)]] | None = None
    values: dict[str, int | float | None]
    proven: bool
    gap: float | None = Field(None, ge=0)
    gap_objective: str | None = None
    links: list[_Link] | None = None
    situation_links: dict[str, list[_Link]] = {}


class _Problem(_Part):
    limits: tuple[str, ...]
    then: tuple[str, ...]
    allocation: str
    model: str | None
    parameters: dict[str, Any]
    today: dict[str, float | None] = {}


class _Advice(_Part):
    enough: float = Field(ge=0, le=1)
    added: list[str]
    guarded: str | None = None
    guards: list[str] = []
    dropped: bool = False
    complying: list[str] | None = None


class _Traced(_Part):
    model_config = ConfigDict(extra="allow")

    method: str
    seconds: float


class _Result(_Part):
    status: Status
    objectives: tuple[str, ...] = Field(min_length=1)
    seconds: float
    plans: list[_Plan]
    reason: str | None = None
    reason_kind: str = "note"
    remedy: str | None = None
    misses: dict[str, float] = {}
    conflict: tuple[str, ...] = ()
    advice: _Advice | None = None
    p_min: int | None = None
    interrupted: bool = False
    notes: tuple[str, ...] = ()
    note_kinds: tuple[str, ...] = ()
    trace: list[_Traced] = []
    problem: _Problem
    measures: list[Measure]
    resolution: dict[str, dict[str, float]]
    method: str
    solver: str
    points: int | None
    time_limit: float | None
    seed: int
    population: int | None = None
    generations: int | None = None
    versions: dict[str, str]
    scenario: dict[str, Any]


@cache
def current_versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("pyomo", "highspy", "pymoo", "numpy")}
    return {"coverfront": VERSION, "python": platform.python_version(), **libraries}


def options_of(source: object) -> dict[str, Any]:
    given = {name: getattr(source, name) for name in (*OPTIONS, *SOMETIMES)}
    return {name: value for name, value in given.items() if name in OPTIONS or value is not None}


def write(path: str | os.PathLike[str], content: dict[str, Any]) -> None:
    write_atomically(path, json.dumps(content, allow_nan=False, separators=(",", ":")) + "\n")


def read(path: str | os.PathLike[str]) -> Any:
    try:
        with Path(path).open("rb") as stream:
            # A result of any size opens, so one that was cut short is told by its end, and not read.
            if stream.seekable():
                stream.seek(max(stream.seek(0, os.SEEK_END) - _END_BYTES, 0))
                if not stream.read().rstrip(b" \t\r\n\0").endswith((b"}", b"]")):
                    raise ValueError
                stream.seek(0)
            return json.load(stream)
    except OSError as error:
        raise InputError(
            Fault(f"Cannot be read: {error.strerror}.", "Check the path.", file=str(path))
        ) from error
    except (ValueError, RecursionError) as error:
        raise InputError(
            Fault("This is not a result, or it is damaged: it is not whole JSON.", _REMEDY, str(path))
        ) from error


def fields_of(content: Any, source: str | None) -> dict[str, Any]:
    """The arguments of `Front`, once everything in the content has been checked."""

    def damaged(what: str) -> InputError:
        return InputError(Fault(f"This is not a whole result: {what}.", _REMEDY, source))

    found = content.get("format") if isinstance(content, dict) else None
    if isinstance(found, int) and found > FORMAT:
        raise InputError(
            Fault(f"This result has format {found}, from a later release.", "Upgrade Coverfront.", source)
        )
    if found != FORMAT:
        raise damaged("it has no format number")
    try:
        result = _Result.model_validate(content)
        scenario = Scenario.from_dict(result.scenario)
    except ValidationError as error:
        first = error.errors()[0]
        raise damaged(f"at {'.'.join(map(str, first['loc']))}, {first['msg'].lower()}") from None
    except InputError as error:
        raise InputError(*(replace(fault, file=source or fault.file) for fault in error.faults)) from None
    scenario, limits = with_plain_locks(scenario, result.problem.limits)
    measures = {measure.key: measure for measure in result.measures}
    if list(measures) != [*result.objectives, *result.problem.then]:
        raise damaged("its measures are not those of its objectives")
    if fault := _fault_in_plans(result, scenario):
        raise damaged(fault)
    return {
        **{
            name: getattr(result, name)
            for name in ("status", "resolution", "seconds", "remedy", "misses", "p_min", "conflict")
        },
        "notes": _notes(result),
        "reason": result.reason and Message(result.reason, kind=result.reason_kind),
        "trace": tuple(entry.model_dump() for entry in result.trace),
        "plans": tuple(_plan(plan, measures) for plan in result.plans),
        "scenario": scenario,
        "question": replace(Question(result.objectives, **dict(result.problem)), limits=limits),
        "measures": measures,
        "options": options_of(result),
        "advice": result.advice.model_dump(exclude_defaults=True) if result.advice else {},
        "interrupted": result.interrupted,
        "versions": result.versions,
    }


def _notes(result: _Result) -> tuple[str, ...]:
    """A file without their kinds marks a warning by its first word."""
    kinds = result.note_kinds
    if len(kinds) != len(result.notes):
        kinds = tuple("warning" if text.startswith(WARNING) else "note" for text in result.notes)
    return tuple(Message(text, kind=kind) for text, kind in zip(result.notes, kinds, strict=True))


def _fault_in_plans(result: _Result, scenario: Scenario) -> str | None:
    room = dict(zip(scenario.sites["id"].tolist(), scenario.max_units.tolist(), strict=True))
    if len({plan.id for plan in result.plans}) < len(result.plans):
        return "two plans have the same id"
    if result.status in ("complete", "sampled") and not (
        result.plans and all(plan.proven for plan in result.plans)
    ):
        return f"it is called {result.status}, but its plans are missing or not all proven"
    if any(measure.estimate for measure in result.measures) and any(plan.proven for plan in result.plans):
        return "it calls an estimate proven"
    for plan in result.plans:
        if unknown := sorted(set(plan.sites) - room.keys()):
            return f"plan {plan.id} names the unknown sites {name_some(unknown)}"
        units = plan.units or {}
        if units.keys() != set(plan.sites * scenario.has_units) or any(
            units[site] > room[site] for site in units
        ):
            return f"the units of plan {plan.id} do not fit its sites"
        if any(plan.values.get(key) is None for key in result.objectives) or set(result.problem.then) - set(
            plan.values
        ):
            return f"plan {plan.id} lacks a value"
    return None


def _plan(plan: _Plan, measures: dict[str, Measure]) -> Plan:
    values = {
        key: m.sign * math.inf if (value := plan.values[key]) is None else value
        for key, m in measures.items()
    }
    links = None if plan.links is None else _links(plan.links)
    elsewhere = {situation: _links(there) for situation, there in plan.situation_links.items()}
    return Plan(
        plan.id,
        tuple(plan.sites),
        values,
        plan.proven,
        plan.gap,
        plan.gap_objective,
        links,
        plan.units,
        elsewhere,
    )


def _links(links: list[_Link]) -> tuple[Link, ...]:
    return tuple(Link(x.demand, x.site, x.share, x.backs_up) for x in links)
