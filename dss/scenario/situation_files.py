"""Reads what situations name: a travel table, and an area."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from dss.base.findings import Findings
from dss.places.outline import read_outline
from dss.scenario.contents import Contents
from dss.scenario.schema import Settings, SituationSettings
from dss.scenario.situations import read_situations
from dss.scenario.sources import SituationSources
from dss.tables.options import FileSettings
from dss.tables.readers import Request, read_table
from dss.tables.readers.access import Folder
from dss.tables.readers.area import Area, read_area
from dss.tables.readers.geometry import geo_extra
from dss.tables.table import Table
from dss.travel.options import TravelSettings


def read_situation_files(
    settings: Settings, folder: Folder, ids: pd.Index, findings: Findings
) -> dict[str, SituationSources]:
    found = {}
    for name, asked in settings.situations.items():
        sources = found[name] = SituationSources(options=_options(settings, asked))
        with findings.collecting():
            if asked.area is not None:
                sources.area = read_area(asked.area, folder, f"situations.{name}", findings)
        with findings.collecting():
            if (options := sources.options) and options.file:
                sources.travel = read_table(Request(folder, options.file, "travel", options, findings, ids))
    return found


def _options(settings: Settings, asked: SituationSettings) -> TravelSettings:
    """A table is read as the scenario's own is, unless it comes with keys of its own."""
    usual = settings.travel
    if isinstance(asked.travel, TravelSettings):
        shared = usual.model_dump(include={"direction"})
        own = asked.travel.model_dump(exclude_unset=True)
    else:
        of_one_file = {"sheet", "layer"} if usual.file else set(FileSettings.model_fields)
        shared = usual.model_dump(exclude={"network", "osm", "speed", "detour", *of_one_file})
        own = {"file": asked.travel}
    if settings.demand.within or settings.sites.within:
        shared["skip_unknown"] = True
    return TravelSettings(**shared | own)


def without_objects(situations: Any) -> tuple[Any, dict[str, dict[str, Any]]]:
    """From Python, the keys as a file would have them, and apart from them any frames and GeoJSON."""
    objects: dict[str, dict[str, Any]] = {}
    if not isinstance(situations, Mapping):
        return situations, objects
    plain = {}
    for name, keys in situations.items():
        plain[name] = keys = dict(keys) if isinstance(keys, Mapping) else keys
        for key, kind in (("travel", pd.DataFrame), ("area", Mapping)) if isinstance(keys, dict) else ():
            if isinstance(keys.get(key), kind):
                objects.setdefault(str(name), {})[key] = keys.pop(key)
            elif isinstance(keys.get(key), os.PathLike):
                keys[key] = os.fspath(keys[key])
    return plain, objects


def with_situations(contents: Contents, objects: Mapping[str, Mapping[str, Any]]) -> Contents:
    """With the situations that its settings now name."""
    findings, places = Findings(), {"demand": contents.demand, "sites": contents.sites}
    sources = situation_sources(contents.settings, objects, findings)
    situations = read_situations(contents.settings, sources, places, contents.travel, findings)
    findings.raise_faults()
    former = tuple(f"Situation {name}: " for name in contents.situations)
    warnings = [warning for warning in contents.warnings if not warning.message.startswith(former)]
    notes = [note for note in contents.notes if not note.startswith(former)]
    return replace(
        contents,
        situations=situations,
        notes=(*notes, *findings.notes),
        warnings=(*warnings, *findings.warnings),
    )


def situation_sources(
    settings: Settings, objects: Mapping[str, Mapping[str, Any]], findings: Findings
) -> dict[str, SituationSources]:
    """For a scenario built in Python, whose files are found from the working folder."""
    sources = read_situation_files(settings, Folder(Path()), pd.Index([], dtype="str"), findings)
    for name in sources.keys() & objects.keys():
        if (frame := objects[name].get("travel")) is not None:
            sources[name].travel = Table.from_frame(frame, "travel", f"travel in {name}")
        if (content := objects[name].get("area")) is not None:
            label = f"the area of {name}"
            with geo_extra(Request(Folder(Path()), label, "area", FileSettings(), findings)):
                import shapely
            shape = shapely.geometry.shape(read_outline(content, label))
            sources[name].area = Area(label, shapely.make_valid(shape))
    return sources
