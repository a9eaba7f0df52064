"""Reads what situations name: a travel table, a network or a map extract, and an area."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from dss.base.findings import Findings
from dss.messages import kind_of
from dss.places.outline import read_outline
from dss.scenario.contents import Contents
from dss.scenario.schema import Settings
from dss.scenario.situation_travel import travel_options
from dss.scenario.situations import SITUATION, read_situations
from dss.scenario.sources import SituationSources
from dss.tables.options import FileSettings
from dss.tables.readers import Request, read_table
from dss.tables.readers.access import Folder
from dss.tables.readers.area import Area, read_area
from dss.tables.readers.geometry import geo_extra
from dss.tables.table import Table
from dss.travel.extract.building import open_region
from dss.travel.extract.drawing import with_credit


def read_situation_files(
    settings: Settings, folder: Folder, ids: pd.Index, findings: Findings
) -> dict[str, SituationSources]:
    found = {}
    for name, asked in settings.situations.items():
        sources = found[name] = SituationSources()
        with findings.collecting():
            if asked.area is not None:
                sources.area = read_area(asked.area, folder, f"situations.{name}", findings)
        with sources.findings.collecting():
            options = sources.options = travel_options(settings, name, sources.findings)
            if file := options.file or options.network:
                role = "travel" if options.file else "network"
                setattr(
                    sources, role, read_table(Request(folder, file, role, options, sources.findings, ids))
                )
            elif options.osm:
                sources.region = open_region(options, folder)
    return found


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
            elif isinstance(own := keys.get(key), Mapping):
                keys[key] = {
                    inner: os.fspath(value) if isinstance(value, os.PathLike) else value
                    for inner, value in own.items()
                }
    return plain, objects


def with_situations(contents: Contents, objects: Mapping[str, Mapping[str, Any]]) -> Contents:
    """With the situations that its settings now name."""
    findings, places = Findings(), {"demand": contents.demand, "sites": contents.sites}
    sources = situation_sources(contents.settings, objects, findings)
    situations = read_situations(contents.settings, sources, places, contents.travel, findings)
    findings.raise_faults()
    warnings = [warning for warning in contents.warnings if kind_of(warning.message) != SITUATION]
    notes = [note for note in contents.notes if kind_of(note) != SITUATION]
    settings = contents.settings
    if any(each.region for each in sources.values()):
        settings = settings.model_copy(update={"credit": with_credit(settings.credit)})
    return replace(
        contents,
        settings=settings,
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
            sources[name].area = area_from(content, name, findings)
    return sources


def area_from(geojson: Mapping[str, Any], situation: str, findings: Findings) -> Area:
    label = f"the area of {situation}"
    with geo_extra(Request(Folder(Path()), label, "area", FileSettings(), findings)):
        import shapely
    return Area(label, shapely.make_valid(shapely.geometry.shape(read_outline(geojson, label))))
