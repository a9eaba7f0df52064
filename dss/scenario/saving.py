"""Writes a scenario as a scenario file and clean CSV tables."""

import json
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dss.base import size_limits
from dss.base.files import replacing, write_atomically
from dss.base.findings import Findings
from dss.errors import InputError
from dss.places.matching import place_columns
from dss.places.reading import Places, taken_names
from dss.scenario.contents import Contents
from dss.scenario.packing import columns_in_use, given_columns, portable_settings
from dss.scenario.travel_file import save_travel
from dss.tables.breakdowns import is_admin_level
from dss.tables.headers import SYNONYMS, candidates
from dss.tables.table import Table
from dss.tables.tidying import tidy_places
from dss.travel.listed import ListedTravel
from dss.travel.network import RoadTravel
from dss.travel.response import measured

_SECTIONS = (
    "demand",
    "sites",
    "travel",
    "parameters",
    "operations",
    "problem",
    "standards",
    "alternatives",
    "labels",
    "map",
    "fault_tree",
)


def save(contents: Contents, folder: str | os.PathLike[str]) -> None:
    settings, travel = portable_settings(contents), measured(contents.travel)
    tables = {}
    for role, places in (("demand", contents.demand), ("sites", contents.sites)):
        frame = tables[role] = columns_in_use(contents) if role == "demand" else given_columns(places, role)
        settings[role] = {"file": f"{role}.csv", "separator": ",", "decimal": ".", "header_row": 1}
        taken = taken_names(role, places.headers).intersection(frame)
        spare = [header for header in frame if header not in taken]
        inferred = _inferred(frame, role)
        if ignored := {
            ours: ""
            for ours in SYNONYMS[role]
            if ours not in taken and (ours in inferred or candidates(ours, role, spare))
        }:
            settings[role]["columns"] = ignored
    settings["demand"] |= _as_it_stands(contents.demand, tables["demand"], settings["demand"])
    if isinstance(travel, RoadTravel):
        tables["roads"] = travel.edges.to_frame()
        settings["travel"] |= {"network": "roads.csv", "decimal": ".", "no_route": []}
    elif isinstance(travel, ListedTravel):
        tables["travel"] = _long_table(contents, travel)
        settings["travel"] |= {"file": "travel.csv", "decimal": ".", "no_route": []}
    elif travel.saved_as:
        save_travel(replace(contents, travel=travel), Path(folder, "travel.csv"), None)
        settings["travel"] |= {"file": "travel.csv", "decimal": ".", "no_route": []}
        # A table's times pass for measured ones.
        settings["caveat"] = f"{settings.get('caveat', '')} The {travel.description}, is approximate.".strip()
    if contents.basemap is not None:
        write_atomically(Path(folder, "lines.geojson"), json.dumps(contents.basemap.to_geojson()))
        settings["map"] = {"lines": "lines.geojson"}
    if contents.outline is not None:
        write_atomically(Path(folder, "outline.geojson"), json.dumps(contents.outline))
        settings["map"] = {**settings.get("map", {}), "outline": "outline.geojson"}
    situations = _situations(contents, settings.pop("situations", {}), Path(folder))
    for name, frame in tables.items():
        with replacing(Path(folder, f"{name}.csv")) as scratch:
            frame.to_csv(scratch, index=False, lineterminator="\n")
    lines = [f"{key} = {toml_value(value)}" for key, value in settings.items() if key not in _SECTIONS]
    for section in filter(settings.get, _SECTIONS):
        lines += ["", f"[{section}]", *(toml_pair(*pair) for pair in settings[section].items())]
    for name, keys in situations.items():
        lines += ["", f"[situations.{toml_key(name)}]", *(toml_pair(*pair) for pair in keys.items())]
    write_atomically(Path(folder, "scenario.toml"), "\n".join(lines) + "\n")


def _situations(contents: Contents, sections: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Writes their files, which go by number since a name may be any text, and names them in the sections."""
    for number, (name, keys) in enumerate(sections.items(), start=1):
        situation = contents.situations[name]
        if situation.own_travel is not None:
            keys["travel"] = {"file": f"situation-{number}.csv", "decimal": ".", "no_route": []}
            save_travel(replace(contents, travel=situation.own_travel), folder / keys["travel"]["file"], None)
        if situation.area is not None:
            keys["area"] = f"situation-{number}.geojson"
            write_atomically(folder / keys["area"], json.dumps(situation.area))
    return sections


def _as_it_stands(demand: Places, frame: pd.DataFrame, section: dict[str, Any]) -> dict[str, Any]:
    """The keys that keep loading from choosing among the rows a second time."""
    if "weight" not in demand.headers:
        return {"time": "", "columns": section.get("columns", {}) | {"incident": "", "weight": ""}}
    columns = Table.from_frame(frame[list(filter(is_admin_level, frame))], "demand").columns
    levels = {header: cells.text.unique().to_pylist() for header, cells in columns.items()}
    return {"only": levels} if levels else {}


def _inferred(frame: pd.DataFrame, role: str) -> set[str]:
    """Our columns that loading would find, or would ask about. It must not find more than there are now."""
    table = Table.from_frame(frame.head(size_limits.SITES), role)
    try:
        table = tidy_places(table, role, Findings())
    except InputError:
        return {"lat", "lon"}
    matched, faults = place_columns(table, role)
    return set(SYNONYMS[role] if faults else matched)


def _long_table(contents: Contents, travel: ListedTravel) -> pd.DataFrame:
    point, site = np.divmod(travel.keys, travel.shape[1])
    columns = {
        "demand": contents.demand.ids[point],
        "site": contents.sites.ids[site],
        "distance": travel.distance,
    }
    return pd.DataFrame(columns if travel.rate is None else {**columns, "rate": travel.rate})


def toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def toml_pair(key: str, value: Any) -> str:
    return f"{toml_key(key)} = {toml_value(value)}"


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(toml_pair(*pair) for pair in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    # JSON's strings, numbers and booleans are TOML's too, but for the delete character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
