"""The scenario file's schema, and plain messages for what does not fit it."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import BeforeValidator, Field, ValidationError

from dss.base.syntax import parse_limit, parse_lock
from dss.errors import Fault, InputError, suggest
from dss.messages import Key, Message
from dss.places.statuses import Status
from dss.scenario.operations import checked_operations
from dss.scenario.parameters import OPERATIONS, PARAMETERS
from dss.tables.options import DemandSettings, FileSettings, Section, SiteSources, Text, Texts, lower_case
from dss.travel.options import TravelSettings

FORMAT = 1


class ProblemSettings(Section):
    """The scenario's default question, as typed."""

    objectives: Texts = ()
    limits: Texts = ()
    then: Texts = ()
    model: str | None = None
    allocation: str | None = None


class Labels(Section):
    """The words that tables, charts and briefings use."""

    weight: str = ""
    site: str = "site"
    sites: str = "sites"
    currency: str = ""
    unit: str = "unit"
    units: str = "units"


class MapSettings(Section):
    outline: str | None = None
    lines: str | None = None  # roads and coast


class FaultTreeSettings(Section):
    top: str
    or_rule: Literal["exact", "sum"] = "exact"
    events: dict[str, Annotated[float, Field(ge=0, le=1, strict=True)]] = {}
    gates: dict[str, dict[str, tuple[str | float, ...]]]


class SiteSettings(SiteSources):
    statuses: dict[str, Annotated[Status, BeforeValidator(lower_case)]] = {}  # the file's word -> ours


class SituationSettings(Section):
    description: str = ""
    probability: Annotated[float, Field(ge=0, le=1, strict=True)] = 0.0
    weight: Text | None = None
    travel_factor: Annotated[float, Field(ge=1e-3, le=1e3, strict=True)] = 1.0
    travel: str | TravelSettings | None = None
    down: Texts = ()
    area: str | None = None
    calls_per_hour: Annotated[float, Field(ge=1e-6, le=1e6, strict=True)] | None = None


class Settings(Section):
    format: int = FORMAT
    name: Text = ""
    description: str = ""
    caveat: str = ""
    credit: str = ""
    demand: DemandSettings = DemandSettings()
    sites: SiteSettings = SiteSettings()
    travel: TravelSettings = TravelSettings()
    parameters: dict[str, Any] = {}
    operations: dict[str, Any] | None = None
    situations: dict[Text, SituationSettings] = {}
    problem: ProblemSettings = ProblemSettings()
    alternatives: dict[str, Texts] = {}
    standards: dict[Text, str] = {}
    labels: Labels = Labels()
    map: MapSettings = MapSettings()
    fault_tree: FaultTreeSettings | None = None


def read_settings(content: Mapping[str, Any], file: str | None = None) -> tuple[Settings, list[Fault]]:
    """The settings without their faulty parts, and the faults; an error if the tables cannot be read then."""
    version = content.get("format", FORMAT)
    if isinstance(version, int) and version != FORMAT:
        message = f"It has format = {version}, and this release reads format {FORMAT}."
        raise InputError(
            Fault(message, "Upgrade Coverfront." if version > FORMAT else "Set format = 1.", file)
        )
    faults: list[Fault] = []
    try:
        settings = Settings.model_validate(content)
    except ValidationError as error:
        by_place = {_place(problem["loc"]): _explain(problem, file) for problem in error.errors()}
        faults = list(by_place.values())
        broken = {str(problem["loc"][0]) for problem in error.errors() if problem["loc"]}
        sound = {key: value for key, value in content.items() if key not in broken}
        misspelt = broken - Settings.model_fields.keys()
        if broken & {"demand", "sites", "travel"} or (
            misspelt and not {"demand", "sites", "travel"} <= sound.keys()
        ):
            raise InputError(*faults) from None
        settings = Settings.model_validate(sound)
    parameters = {}
    for key, value in settings.parameters.items():
        if key not in PARAMETERS:
            remedy = "It belongs under [operations]." if key in OPERATIONS else suggest(key, PARAMETERS)
            faults.append(Fault(f"Unknown parameter {key!r}.", remedy, file))
            continue
        try:
            parameters[key] = _plain(value)
        except TypeError:
            remedy = "Give a finite number, a text, true or false, or a list of numbers."
            faults.append(Fault(f"The parameter {key} cannot be {value!r}.", remedy, file))
    for name, text in settings.standards.items():
        try:
            parse_lock(text) or parse_limit(text)
        except InputError as error:
            faults += [
                Fault(f"Standard {name!r}: {each.message}", each.remedy, file) for each in error.faults
            ]
    operations = settings.operations
    if operations is not None:
        operations, more = checked_operations(operations, file)
        faults += more
    return settings.model_copy(update={"parameters": parameters, "operations": operations}), faults


def _plain(value: Any, depth: int = 0) -> Any:
    """A copy made of what both JSON and TOML can hold."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple) and depth < 3:
        return [_plain(item, depth + 1) for item in value]
    if isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise TypeError(value)


def _section_at(location: tuple[Any, ...]) -> type[Section]:
    annotation: Any = Settings.model_fields[location[0]].annotation if len(location) > 1 else Settings
    return next(iter(get_args(annotation)), annotation)


def _place(location: tuple[Any, ...]) -> Key:
    if location[:1] == ("situations",) and len(location) > 2:
        return Key(str(location[2]), section=f"situations.{location[1]}")
    keys = [
        str(key) for key in location[: 3 if location[1:2] in [("columns",), ("gates",), ("events",)] else 2]
    ]
    return Key(".".join(keys[1:]), section=keys[0]) if len(keys) > 1 else Key("".join(keys))


def _explain(problem: Any, file: str | None) -> Fault:
    location, place = problem["loc"], _place(problem["loc"])
    if location[:1] == ("situations",) and (fault := _explain_situation(problem, place, file)):
        return fault
    if location[:2] == ("travel", "response"):
        example = Key("response", {"fixed": 2.5, "root": 1, "linear": 0.8})
        wrong = "".join(f"{key} = " for key in location[2:3]) + f"{problem['input']!r:.80}"
        remedy = Message("Give numbers of 0 or more, and not all 0, as in ", example, ".")
        return Fault(Message(place, f" cannot have {wrong}."), remedy, file)
    if problem["type"] == "extra_forbidden":
        key = str(location[-1])
        return Fault(f"Unknown key {place}.", _home_of(key, location), file)
    if problem["type"] == "missing":
        return Fault(Message(place, " is missing."), "Add it.", file)
    expected = {
        "model_type": f"Write it as a section: [{location[0]}], with its keys on the lines below",
        "dict_type": 'Give names and values, such as { weight = "POP" }',
        "tuple_type": 'Give a list, such as ["a", "b"]',
        "string_type": "Give text in quotes",
    }.get(problem["type"], problem["msg"].replace("Input should", "It should"))
    if location[0] == "standards":
        expected = 'Give each a name and a limit in quotes, as in "Rural" = "coverage(where=rural) >= 80%"'
    elif location[1:2] == ("within",):
        expected = "Give the name of a file in quotes, or [west, south, east, north]"
    return Fault(Message(place, f" cannot be {problem['input']!r:.80}."), f"{expected}.", file)


def _explain_situation(problem: Any, place: Key, file: str | None) -> Fault | None:
    location = problem["loc"]
    if len(location) < 3:
        remedy = "Give each situation a section with its name, such as [situations.night]."
        return Fault(Message(place, f" cannot be {problem['input']!r:.80}."), remedy, file)
    if problem["type"] == "extra_forbidden":
        known = SituationSettings.model_fields if len(location) == 3 else TravelSettings.model_fields
        key = str(location[-1])
        remedy = suggest(key, known)
        if key in TravelSettings.model_fields:
            remedy = Message("It belongs inside travel, as in ", Key("travel", {key: problem["input"]}), ".")
        return Fault(f"Unknown key {key} under [situations.{location[1]}].", remedy, file)
    if location[2] == "travel" and len(location) < 5:
        remedy = (
            'Give the name of a file in quotes, or its keys, as in { file = "times.xlsx", sheet = "Flood" }.'
        )
        return Fault(Message(place, f" cannot be {problem['input']!r:.80}."), remedy, file)
    return None


def _home_of(key: str, location: tuple[Any, ...]) -> str:
    homes = {
        "under [parameters]": PARAMETERS,
        "under [operations]": OPERATIONS,
        "under [problem]": tuple(ProblemSettings.model_fields),
        "under [travel]": tuple(TravelSettings.model_fields.keys() - FileSettings.model_fields.keys()),
        "at the top, before any section": ("format", "name", "description", "caveat", "credit"),
    }
    homes |= {
        "under [demand]": ("cell", "values", "band", "time", "date_order", "time_zone", "response_unit"),
        "under [sites]": ("candidates", "defaults"),
    }
    home = next((home for home, keys in homes.items() if key in keys), None)
    return f"It belongs {home}." if home else suggest(key, _section_at(location).model_fields)
