"""Getting started: look into a table, and write a commented scenario file for it."""

import math
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dss.base import units
from dss.base.files import write_atomically
from dss.base.findings import Findings
from dss.errors import Fault, InputError, name_some
from dss.places.call_log import CallLog, as_call_log
from dss.places.grids import likely_weights
from dss.places.log_columns import district_column, duration_unit
from dss.places.matching import identity, note_matches, place_columns, tells_rows_apart
from dss.places.reading import unused_columns
from dss.scenario import proposals
from dss.scenario.contents import assemble
from dss.scenario.loading import load, read_sources
from dss.scenario.log_fleet import vehicles_column
from dss.scenario.saving import toml_pair
from dss.scenario.scenario import Scenario
from dss.scenario.schema import Settings, read_settings
from dss.scenario.sources import Sources
from dss.tables.currency import currency_of
from dss.tables.headers import SYNONYMS, match_columns
from dss.tables.options import LOG_COLUMNS
from dss.tables.readers import Request, read_table
from dss.tables.readers.access import Folder
from dss.tables.table import Table
from dss.travel.matrices.headings import read_heading
from dss.travel.straight import StraightLines

Where = str | os.PathLike[str]
_PREVIEW_ROWS, _NAMED = 10, 60
_FIRST_TIMES = {"unit": "min", "speed": 50, "detour": 1.3}
_MANY_SITES, _FIRST_BUDGET = 60, 30


@dataclass(frozen=True, eq=False)
class TablePreview:
    headers: tuple[str, ...]
    rows: pd.DataFrame  # the first few, as text, indexed by their row numbers in the file
    row_count: int
    matched: dict[str, str]  # our name -> header
    choices: tuple[str, ...]  # our names for this role
    sheet: str  # the sheet or layer that was read
    sheets: tuple[str, ...]
    notes: tuple[str, ...]


def preview_table(file: Where, role: str, *, confine_to: Where | None = None, **options: Any) -> TablePreview:
    """`role` is demand, sites, travel or network. `options` are that section's keys, such as sheet."""
    if role not in SYNONYMS:
        raise InputError(Fault(f"Unknown role {role!r}.", f"Choose from {', '.join(SYNONYMS)}."))
    section = role if role in ("demand", "sites") else "travel"
    settings, _ = read_settings({section: options})
    folder = Folder(Path(file).parent, None if confine_to is None else Path(confine_to))
    findings = Findings()
    table = read_table(Request(folder, Path(file).name, role, getattr(settings, section), findings))
    if not isinstance(table, Table):
        return TablePreview(
            (), pd.DataFrame(), 0, {}, (), "", (), ("A routing service's reply has no columns to choose.",)
        )
    log = _log_in(table, settings) if role == "demand" else None
    choices = (*SYNONYMS[role], *_log_choices(role, log))
    first = table.take(np.arange(min(len(table), _PREVIEW_ROWS)))
    rows = pd.DataFrame(
        {name: cells.text.to_pylist() for name, cells in first.columns.items()}, index=first.rows
    )
    return TablePreview(
        tuple(table.columns), rows, len(table), _proposed_columns(table, role, log=log), choices,
        table.part, table.parts, tuple(findings.notes),
    )  # fmt: skip


def write_scenario(
    path: Where,
    demand: Mapping[str, Any],
    sites: Mapping[str, Any],
    travel: Mapping[str, Any] | None = None,
    *,
    name: str = "",
    radius: float | str | None = None,
    labels: Mapping[str, str] | None = None,
    confine_to: Where | None = None,
) -> Scenario:
    """Write a commented scenario file and load it.

    Each mapping holds the keys of its section, such as {"file": "towns.xlsx", "columns": {"weight": "POP"}},
    with paths relative to the scenario file or absolute. If the tables can be read but have faults, the
    file is still written, for the user to mend, before the error is raised.
    """
    home = Path(path).absolute().parent
    sections = {"demand": dict(demand), "sites": dict(sites), "travel": dict(travel or {})}
    for role, section in sections.items():
        files = ("file", "network", "osm") if role == "travel" else ("file", "within")
        section |= {
            key: _relative(section[key], home)
            for key in files
            if isinstance(section.get(key), str | os.PathLike)
        }
    folder = Folder(home, None if confine_to is None else Path(confine_to))
    added = proposals.for_raster(sections, folder)
    sections["demand"] |= added
    settings, _ = read_settings(sections)
    findings, proposed = Findings(), Findings()
    sources = read_sources(settings, folder, findings)
    findings.raise_faults()
    remarks = _with_columns(sections, settings, sources, proposed)
    scenario = None
    with findings.collecting():
        scenario = Scenario._of(assemble(read_settings(sections)[0], sources, Findings()))
        if cell := _cell_for_calls(scenario, sections, sources):
            sections["demand"]["cell"] = added["cell"] = cell
            scenario = Scenario._of(assemble(read_settings(sections)[0], sources, Findings()))
        if _wants_times(scenario, settings, radius):
            sections["travel"] |= _FIRST_TIMES
            scenario = Scenario._of(assemble(read_settings(sections)[0], sources, Findings()))
        if scenario.travel.unit:
            sections["travel"]["unit"] = scenario.travel.unit
        if radius is not None:
            scenario.travel.length(radius)
    from_raster = sources.demand is not None and sources.demand.from_raster
    remarks["demand"] += proposals.demand_remarks(sections["demand"], added, from_raster=from_raster)
    if sources.region is None:
        remarks["travel"] = _travel_remarks(sections["travel"])
    else:
        remarks["sites"] += proposals.site_remarks(sections["sites"])
        remarks["travel"] = proposals.travel_remarks(sections["travel"])
    title = (
        Path(settings.travel.osm).name.partition(".")[0]
        if settings.travel.osm
        else Path(re.sub(r"(?i)\.(?:gz|bz2|xz|zip)$", "", sections["demand"]["file"])).stem
    )
    lines = ["format = 1", toml_pair("name", name or title)]
    for role, section in sections.items():
        pairs = [toml_pair(key, value) for key, value in section.items() if value is not None]
        lines += ["", f"[{role}]", *pairs, *_comments(remarks[role])]
    cost = sections["sites"].get("columns", {}).get("cost")
    currency = currency_of(sources.sites, cost) if sources.sites and cost else ""
    if words := ({"currency": currency} if currency else {}) | dict(labels or {}):
        lines += ["", "[labels]", *(toml_pair(key, word) for key, word in words.items())]
    lines += _question(scenario, sections["sites"].get("columns", {}), radius)
    write_atomically(path, "\n".join(lines) + "\n")
    findings.raise_faults()
    contents = load(path, confine_to)._contents
    return Scenario._of(replace(contents, notes=(*proposed.notes, *contents.notes)))


def _with_columns(
    sections: dict[str, dict[str, Any]], settings: Settings, sources: Sources, proposed: Findings
) -> dict[str, list[str]]:
    """Puts the columns that are proposed into the sections and the sources, and gives their remarks."""
    remarks: dict[str, list[str]] = {"demand": [], "sites": []}
    dispatches = None
    for role, table in (("demand", sources.demand), ("sites", sources.sites)):
        if table is None or table.from_raster:
            continue
        log = _log_in(table, settings) if role == "demand" else None
        dispatches = dispatches if log is None else log.dispatches
        matched = _proposed_columns(
            table, role, joined=isinstance(sources.travel or sources.network, Table), log=log
        )
        matched = {ours: header for ours, header in matched.items() if ours != "node" or sources.network}
        if role == "sites" and (vehicles := vehicles_column(table, dispatches)):
            matched["vehicles"] = vehicles
        note_matches(table, matched, proposed)
        if log is not None and settings.demand.response_unit is None:
            of_durations = duration_unit(table, log.dispatches.headers, None).values()
            if guess := next((unit for unit, is_guess in of_durations if is_guess), None):
                sections[role]["response_unit"] = guess
                proposed.note(f"{table.file}: by their size, its durations are read in {guess}.")
        if log is not None and log.time and not log.unreadable and settings.demand.time is None:
            sections[role]["time"] = list(log.time) if log.time[1:] else log.time[0]
        setattr(sources, role, table.choosing(matched | table.chosen))
        sections[role]["columns"] = matched | table.chosen | getattr(settings, role).columns
        if len(table.parts) > 1:
            sections[role]["sheet"] = table.part
        remarks[role] = _column_remarks(table, role, matched, log)
    return remarks


def _log_choices(role: str, log: CallLog | None) -> tuple[str, ...]:
    """A table of places is offered only the column that would make it a log."""
    return LOG_COLUMNS.get(role, ())[: 1 if log is None else None]


def _log_in(table: Table, settings: Settings) -> CallLog | None:
    """Its faults are reported when the scenario is put together."""
    with suppress(InputError):
        return as_call_log(table, settings.demand, Findings(), None)
    return None


def _cell_for_calls(scenario: Scenario, sections: dict[str, dict[str, Any]], sources: Sources) -> str | None:
    """A long call log is merged, unless travel goes by its ids."""
    is_free = not (sections["demand"].get("cell") or sources.travel or sources.network or sources.one_table)
    is_long = scenario.labels.weight == "calls" and len(scenario.demand) > proposals.MOST_PLACES
    if is_free and is_long and scenario.coordinates == ("lon", "lat"):
        return proposals.cell_for(scenario.demand[["lon", "lat"]].to_numpy())
    return None


def _responses(scenario: Scenario) -> np.ndarray:
    log = scenario._contents.demand.log
    if log is None or "response" not in log.trips:
        return np.zeros(0)
    return log.trips["response"][log.trips["rank"] == 0].to_numpy()


def _wants_times(scenario: Scenario, settings: Settings, radius: float | str | None) -> bool:
    """A log's responses are judged against a time, so straight lines get a speed until they are fitted."""
    is_open = isinstance(scenario.travel, StraightLines) and not settings.travel.given(_FIRST_TIMES)
    is_timed = radius is None or units.unit_in(radius) in units.SECONDS
    return is_open and is_timed and scenario.travel.unit in units.METRES and len(_responses(scenario)) > 0


def suggest_radius(scenario: Scenario) -> float:
    """A round radius at which a handful of sites reach most points, so that there is a trade-off to see.

    For a log with responses, it is the whole minutes within which three calls in four were reached.
    """
    if scenario.travel.unit == "min" and len(responses := _responses(scenario)):
        return max(round(float(np.quantile(responses, 0.75))), 1)
    usable = np.flatnonzero(scenario.sites["status"] != "excluded")
    handful = np.random.default_rng(0).permutation(usable)[: min(15, math.ceil(len(usable) / 3))]
    needed = 0.0
    for chosen, share in ((handful, 0.6), (usable, 0.9)):
        distance = scenario.travel.nearest(np.isin(np.arange(len(scenario.sites)), chosen))[0]
        distance = distance[np.isfinite(distance) & ((distance > 0) | (chosen is usable))]
        needed = max(needed, float(np.quantile(distance, share)) if len(distance) else 0)
    if not needed:
        return 1
    power = math.floor(math.log10(needed))
    steps = (float(f"{step}e{power}") for step in (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10))
    radius = next(step for step in steps if step >= needed)
    return int(radius) if radius.is_integer() and radius < 1e15 else radius


def _relative(file: Where, home: Path) -> str:
    try:
        return Path(os.path.relpath(file, home) if Path(file).is_absolute() else file).as_posix()
    except ValueError:  # on another drive
        return Path(file).as_posix()


def _proposed_columns(
    table: Table, role: str, *, joined: bool = False, log: CallLog | None = None
) -> dict[str, str]:
    """What loading would match. The proposal is shown to the user, so it may also guess at the id.

    Numbers under an unknown header may measure anything, so they are proposed only if travel needs ids.
    """
    if role in ("travel", "network"):
        matched, _ = match_columns(table, role)
        measures = [header for header in table.columns if read_heading(header).kind]
        return {"distance": measures[0], **matched} if len(measures) == 1 else matched
    matched, faults = place_columns(table, role)
    if log is not None:
        if log.table.chosen.get("name") == "":
            matched.pop("name", None)
        district = None if "group" in matched | table.chosen else district_column(table)
        found = {"group": district, "incident": log.incident, **log.dispatches.headers}
        return matched | {ours: header for ours, header in found.items() if header}
    if role == "demand" and not faults and len(likely := likely_weights(table, matched)) == 1:
        matched["weight"] = likely[0]
    matched = identity(table, matched) | matched
    if "id" in matched or "id" in table.chosen or not len(table):
        return matched
    distinct = [header for header in unused_columns(table, matched) if tells_rows_apart(table, header)]
    worded = [header for header in distinct if table.columns[header].at(0)[0].isalpha()]
    header = next(iter(worded or distinct * joined), None)
    return {"id": header, **matched} if header else matched


def _column_remarks(table: Table, role: str, matched: dict[str, str], log: CallLog | None) -> list[str]:
    remarks = ["columns: our name = the file's header."]
    if log is not None:
        remarks.append(
            f"This is a call log: each {'incident' if log.incident else 'row'} counts as one call."
        )
        remarks.append('only = { Priority = ["1", "2"] }  # keeps the rows with these values')
        remarks += ["`dss history` shows what happened, and `dss fit` fits the times to it."] * (
            "response" in log.dispatches.trips
        )
    elif role == "demand" and "weight" not in matched:
        remarks.append(
            'No weight was found, so each place counts 1. To count people, add weight = "its header".'
        )
    if (
        unused := unused_columns(table, matched)
        if log is None
        else [h for h in log.unused if h not in matched.values()]
    ):
        remarks.append(f"Not used: {name_some(unused, _NAMED)}.")
    extras = ("threat", "group", "radius") if role == "demand" else ("cost", "status", "failure_probability")
    if absent := [ours for ours in extras if ours not in matched]:
        remarks.append(f"You could also give: {', '.join(absent)}.")
    return remarks


def _travel_remarks(section: dict[str, Any]) -> list[str]:
    remarks = [] if section.get("unit") else ['unit = "km"  # of the distances: m, km, mi, ft, s, min or h']
    if not (section.get("file") or section.get("network") or section.get("speed")):
        remarks += [
            'Travel is in straight lines. For real times, add file = "minutes.csv" and set unit = "min".',
            'For times by road from a map extract, add osm = "region.osm.pbf" and set unit = "min".',
            'For estimated ones, set unit = "min" and add speed = 50 (km/h) and detour = 1.3.',
        ]
    return remarks


def _question(
    scenario: Scenario | None, site_columns: dict[str, str], radius: float | str | None
) -> list[str]:
    lines = ["", "[parameters]"]
    if radius is not None:
        lines.append(toml_pair("radius", radius))
    elif scenario is not None:
        lines.append("# A first guess from the data. Replace it with your own standard.")
        lines.append(
            f"{toml_pair('radius', suggest_radius(scenario))}  # {scenario.travel.unit}".rstrip(" #")
        )
    else:
        lines.append("# radius = 10  # how far a site reaches, in the unit of travel")
    lines.append("spread = 0.2  # journeys may be about 20% off, and the advice allows for that")
    objectives = ["count", "risk" if site_columns.get("failure_probability") else "coverage"]
    objectives = ["cost", "coverage"] if site_columns.get("cost") else objectives
    lines += [
        "",
        "[problem]",
        "# `dss models` lists the other criteria.",
        toml_pair("objectives", objectives),
    ]
    if scenario is not None and len(scenario.sites) > _MANY_SITES:
        most = len(scenario.today) + _FIRST_BUDGET
        lines.append(f'limits = ["count <= {most}"]  # keeps the first run short')
    else:
        lines.append('# limits = ["count <= 10"]')
    example = ["A", "B"] if scenario is None else scenario.sites["id"][:2].tolist()
    return [
        *lines,
        "",
        "[alternatives]",
        *_comments(["Plans already on the table:", toml_pair("Proposal", example)]),
    ]


def _comments(remarks: list[str]) -> list[str]:
    return [
        "# " + "".join(letter if letter.isprintable() else " " for letter in remark) for remark in remarks
    ]
