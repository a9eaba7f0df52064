"""Finds a scenario file and reads everything that it names."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

import pandas as pd

from dss.base.files import bundled
from dss.base.findings import Findings
from dss.errors import Fault, InputError, name_some, suggest
from dss.messages import Key, Message
from dss.places.basemap import read_basemap
from dss.places.outline import read_outline
from dss.places.reading import id_header
from dss.scenario.contents import assemble
from dss.scenario.extracts import check_before_raster, read_extract
from dss.scenario.scenario import Scenario
from dss.scenario.schema import Settings, read_settings
from dss.scenario.situation_files import read_situation_files
from dss.scenario.sources import Sources
from dss.tables.readers import Request, read_table
from dss.tables.readers.access import Folder
from dss.tables.readers.area import read_area
from dss.tables.readers.decoding import read_document, read_json
from dss.tables.table import Table

FILE_NAME = "scenario.toml"


def bundled_names() -> list[str]:
    """The names of the scenarios that come with the package."""
    return sorted(path.parent.name for path in bundled("scenarios").glob(f"*/{FILE_NAME}"))


def load(source: str | os.PathLike[str], confine_to: str | os.PathLike[str] | None = None) -> Scenario:
    """Read a scenario file, a folder that holds scenario.toml, or a bundled scenario by its name.

    With `confine_to`, no file outside that folder is read, whatever the scenario names.
    """
    path = scenario_file(source)
    folder = Folder(path.parent, None if confine_to is None else Path(confine_to))
    settings, faults = read_settings(read_toml(folder.find(path.name), str(path)), str(path))
    if not settings.name:
        name = path.resolve().parent.name if path.name == FILE_NAME else path.stem
        settings = settings.model_copy(update={"name": name})
    findings = Findings(faults)
    sources = read_sources(settings, folder, findings)
    sources.file = str(path)
    scenario = Scenario._of(assemble(settings, sources, findings))
    scenario._file = path.absolute()
    return scenario


def typed_settings(path: Path) -> Settings | None:
    """As much as is sound of a scenario file's settings, without reading its tables."""
    try:
        content = read_toml(Folder(path.parent).find(path.name), str(path))
        return read_settings({key: content[key] for key in ("parameters", "problem") if key in content})[0]
    except InputError:
        return None


def read_sources(settings: Settings, folder: Folder, findings: Findings) -> Sources:
    sources = Sources()
    with findings.collecting():
        sources.region = read_extract(settings, folder)
    if sources.region is not None:
        check_before_raster(sources.region, settings, folder)
    ids = pd.Index([], dtype="str")
    for role, options, file in [
        ("demand", settings.demand, settings.demand.file),
        ("sites", settings.sites, settings.sites.file),
        ("travel", settings.travel, settings.travel.file),
        ("network", settings.travel, settings.travel.network),
    ]:
        with findings.collecting():
            if file:
                table = read_table(Request(folder, file, role, options, findings, ids))
                setattr(sources, role, table)
                if (
                    isinstance(table, Table)
                    and role in ("demand", "sites")
                    and (header := id_header(table, role))
                ):
                    ids = ids.append(pd.Index(table.labels(header), dtype="str")).unique()
            elif role == "demand" or (
                role == "sites" and not (settings.sites.osm or settings.sites.candidates)
            ):
                raise InputError(
                    Fault(
                        f"No {role} table is named.", Message("Add ", Key("file", f"{role}.csv", role), ".")
                    )
                )
    with findings.collecting():
        sources.one_table = _is_one_table(settings, sources, folder)
    with findings.collecting():
        if outline := settings.map.outline:
            sources.outline = read_outline(read_json(folder.find(outline), outline), outline)
    with findings.collecting():
        if lines := settings.map.lines:
            sources.basemap = read_basemap(read_json(folder.find(lines), lines), lines)
    for role, within in (("demand", settings.demand.within), ("sites", settings.sites.within)):
        with findings.collecting():
            if within and (
                role == "sites" or (sources.demand is not None and not sources.demand.from_raster)
            ):
                sources.areas[role] = read_area(within, folder, role, findings)
    sources.situations = read_situation_files(settings, folder, ids, findings)
    return sources


def _is_one_table(settings: Settings, sources: Sources, folder: Folder) -> bool:
    demand, sites = sources.demand, sources.sites
    if demand is None or sites is None or settings.demand.cell is not None or demand.part != sites.part:
        return False
    if demand.member != sites.member:
        return False
    if folder.find(settings.demand.file or "") != folder.find(settings.sites.file or ""):
        return False
    if sites.part_guessed or demand.part_guessed:
        message = (
            f"The points and the sites would both come from one of its sheets: {name_some(sites.parts)}."
        )
        remedy = Message("Set ", Key("sheet", section="demand"), " and ", Key("sheet", section="sites"), ".")
        raise InputError(Fault(message, remedy, settings.sites.file))
    return True


def scenario_file(source: str | os.PathLike[str]) -> Path:
    path = Path(source)
    try:
        if path.is_file():
            return path
        if (path / FILE_NAME).is_file():
            return path / FILE_NAME
        is_folder = path.is_dir()
    except OSError as error:
        raise InputError(
            Fault(f"Cannot be read: {error.strerror}.", "Check the path.", str(source))
        ) from error
    names = bundled_names()
    if str(source) in names:
        return bundled("scenarios") / str(source) / FILE_NAME
    if is_folder:
        raise InputError(Fault(f"This folder has no {FILE_NAME}.", "Write one with `dss init`.", str(source)))
    remedy = (
        f"Give a path, or a bundled scenario. {suggest(str(source), names)}" if names else "Check the path."
    )
    raise InputError(Fault("There is no such file, folder or bundled scenario.", remedy, str(source)))


def read_toml(path: Path, file: str) -> dict[str, Any]:
    if path.suffix.lower() in (
        ".csv",
        ".tsv",
        ".xlsx",
        ".xls",
        ".ods",
        ".parquet",
        ".geojson",
        ".gpkg",
        ".shp",
        ".gz",
    ):
        remedy = "Write one for your tables with `dss init DEMAND SITES`."
        raise InputError(Fault("This is a table, not a scenario file.", remedy, file))
    if path.suffix.lower() in (".pbf", ".osm", ".tif", ".tiff"):
        remedy = "Write one with `dss init region.osm.pbf people.tif --sites amenity=hospital`."
        raise InputError(Fault("This is not a scenario file.", remedy, file))
    if path.suffix.lower() == ".json":
        raise InputError(Fault("This is JSON, not a scenario file.", "Give the .toml file.", file))
    text = read_document(path, file)
    try:
        return tomllib.loads(re.sub(r"\r\n?", "\n", text))
    except (ValueError, RecursionError) as error:
        remedy = "Put text in straight quotes, write decimals with a point, and use / in paths."
        raise InputError(Fault(f"This is not valid TOML: {error}.", remedy, file)) from error
