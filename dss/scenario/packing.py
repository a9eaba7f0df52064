"""A scenario as strict JSON, the form that saved results embed. Every later release must read it.

Only settled data is stored: our column names, plain numbers, ids already joined. So a saved result
does not depend on how a later release matches headers or guesses a file's form.
"""

import copy
import zlib
from collections.abc import Collection
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from dss.base import size_limits
from dss.base.findings import Findings
from dss.base.packed import checked_texts, pack_frame, pack_numbers, unpack_frame, unpack_numbers
from dss.errors import Fault, InputError
from dss.messages import Message
from dss.places.basemap import read_basemap
from dss.places.dispatches import Dispatches
from dss.places.outline import read_outline
from dss.places.reading import Places, taken_names
from dss.scenario.contents import Contents, assemble
from dss.scenario.named_columns import named_columns
from dss.scenario.schema import FORMAT, MapSettings, Settings, read_settings
from dss.scenario.situations import NORMAL, SITUATION, Situation, heading
from dss.scenario.sources import SituationSources, Sources
from dss.tables.headers import SYNONYMS, fold
from dss.tables.table import Table
from dss.travel.kinds import KINDS, pack_travel, unpack_travel
from dss.travel.options import TravelSettings
from dss.travel.response import measured

_LABEL = "the saved scenario"


def portable_settings(contents: Contents) -> dict[str, Any]:
    """The settings that still matter once the files have been read."""
    settings = contents.settings
    plain = settings.model_dump(
        mode="json", exclude_defaults=True, exclude={"demand", "sites", "map", "format", "situations"}
    )
    kept = ("direction", "speed", "detour", "coordinate_unit", "response")
    plain["travel"] = {key: value for key, value in plain.get("travel", {}).items() if key in kept}
    if unit := measured(contents.travel).unit:
        plain["travel"]["unit"] = unit
    if situations := {name: contents.situations[name].to_settings() for name in settings.situations}:
        plain["situations"] = situations
    return {"format": FORMAT, **plain}


def given_columns(places: Places, role: str) -> pd.DataFrame:
    """The frame without the columns that are defaults or are computed."""
    ours = taken_names(role, places.headers)
    return places.frame[[name for name in places.frame if name in places.headers or name not in ours]]


def columns_in_use(contents: Contents, asked: Collection[str] = ()) -> pd.DataFrame:
    """Of the demand. A log's other columns may be about people, so only those that are `asked` for stay."""
    demand, settings = contents.demand, contents.settings
    frame = given_columns(demand, "demand")
    if demand.log is None:
        return frame
    weights = (each.weight for each in contents.situations.values() if each.weight)
    used = {*asked, *named_columns(settings), *map(fold, [*weights, demand.log.headers.get("class", "")])}
    return frame[[name for name in frame if name in (*demand.headers, "id") or fold(name) in used]]


def pack(contents: Contents, asked: Collection[str] = ()) -> dict[str, Any]:
    """`asked` has the folded names of the columns that a question selects by."""
    packed = portable_settings(contents)
    for role, places in (("demand", contents.demand), ("sites", contents.sites)):
        packed[role] = {
            "file": places.file,
            "row_steps": pack_numbers(np.diff(places.rows, prepend=0)),
            "headers": dict(places.headers),
            "columns": pack_frame(
                columns_in_use(contents, asked) if role == "demand" else given_columns(places, role)
            ),
        }
    if contents.demand.log is not None:
        packed["demand"]["log"] = contents.demand.log.pack()
    packed |= pack_travel(measured(contents.travel))
    if "situations" in packed:
        packed["situation_data"] = {
            name: _pack_situation(contents.situations[name], contents) for name in packed["situations"]
        }
    if contents.basemap is not None:
        packed["lines"] = contents.basemap.to_geojson()
    packed["outline"] = copy.deepcopy(contents.outline)
    packed["notes"] = list(contents.notes)
    packed["warnings"] = [asdict(warning) for warning in contents.warnings]
    return packed


def _pack_situation(situation: Situation, contents: Contents) -> dict[str, Any]:
    packed: dict[str, Any] = {} if situation.area is None else {"area": copy.deepcopy(situation.area)}
    if (own := situation.own_travel) is not None:
        packed |= pack_travel(own, measured(contents.travel))
        if own.direction not in (None, contents.settings.travel.direction or "to-demand"):
            packed["direction"] = own.direction
    return packed


def _unpack_situation(
    packed: Any, shape: tuple[int, int], settings: Settings, usual: Any
) -> SituationSources:
    options = TravelSettings(
        unit=settings.travel.unit, direction=packed.get("direction", settings.travel.direction)
    )
    area = read_outline(packed["area"], _LABEL) if "area" in packed else None
    return SituationSources(options=options, area=area, **unpack_travel(packed, shape, options, usual))


def unpack(packed: Any) -> tuple[Contents, tuple[str, bool]]:
    """Also the arguments of `Scenario.during`, for the situation that it was saved in."""
    try:
        packed = dict(packed)
        situation, scaled = packed.pop("during", (NORMAL, False))
        return _unpack(packed), (str(situation), bool(scaled))
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError, zlib.error) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:100]
        raise InputError(Fault(f"The saved scenario is damaged: {cause}.", "Save it again.")) from error


def _unpack(packed: dict[str, Any]) -> Contents:
    data = {
        key: packed.pop(key, None)
        for key in ("demand", "sites", "lines", "outline", "notes", "warnings", *KINDS)
    }
    situation_data = packed.pop("situation_data", {})
    settings, faults = read_settings({**packed, "format": packed["format"]}, _LABEL)
    if (
        settings.travel.file
        or settings.travel.network
        or settings.travel.osm
        or settings.map != MapSettings()
        or any(each.area or each.travel for each in settings.situations.values())
    ):
        raise ValueError("it refers to a file")
    demand, sites = _unpack_places(data["demand"], "demand"), _unpack_places(data["sites"], "sites")
    shape = len(demand), len(sites)
    sources = Sources(demand, sites, file=_LABEL, **unpack_travel(data, shape, settings.travel))
    if data["outline"] is not None:
        sources.outline = read_outline(data["outline"], _LABEL)
    if data["lines"] is not None:
        sources.basemap = read_basemap(data["lines"], _LABEL)
    sources.situations = {
        name: _unpack_situation(situation_data[name], shape, settings, sources.travel)
        for name in settings.situations
    }
    contents = assemble(settings, sources, Findings(faults))
    restored = {}
    for role, places in (("demand", contents.demand), ("sites", contents.sites)):
        headers = {ours: str(data[role]["headers"].get(ours, ours)) for ours in places.headers}
        log = Dispatches.unpack(data[role]["log"]) if "log" in data[role] else None
        restored[role] = replace(places, headers=headers, log=log)
    return replace(
        contents,
        demand=restored["demand"],
        sites=restored["sites"],
        notes=tuple(_with_kind(note, settings) for note in checked_texts(data["notes"])),
        warnings=tuple(_unpack_warning(each, settings) for each in data["warnings"]),
    )


def _unpack_places(packed: Any, role: str) -> Table:
    size_limits.check_rows(len(packed["columns"]["id"]["text"]), role, _LABEL)
    frame = unpack_frame(packed["columns"], len(packed["columns"]["id"]["text"]))
    steps = unpack_numbers(packed["row_steps"], len(frame))
    if not ((steps >= 1) & (steps < 2**31)).all():
        raise ValueError(f"the row numbers of its {role} table do not rise")
    rows = np.cumsum(steps.astype(np.int64))
    if len(rows) != len(frame) or not set(packed["headers"]) <= set(frame.columns):
        raise ValueError(f"its {role} table is incomplete")
    taken = taken_names(role, packed["headers"])
    chosen = {ours: ours if ours in frame and ours in taken else "" for ours in SYNONYMS[role]}
    return replace(
        Table.from_frame(frame, role), rows=rows, file=str(packed["file"]), chosen=chosen, settled=True
    )


def _with_kind(text: str, settings: Settings) -> str:
    """The file marks what is said of a situation by its first words."""
    return (
        Message(text, kind=SITUATION) if text.startswith(tuple(map(heading, settings.situations))) else text
    )


def _unpack_warning(packed: Any, settings: Settings) -> Fault:
    fault = Fault(**packed)
    checked_texts([fault.message, fault.remedy, fault.file or "", fault.column or "", fault.value or ""])
    row = None if fault.row is None else int(fault.row)
    return replace(fault, message=_with_kind(fault.message, settings), row=row)
