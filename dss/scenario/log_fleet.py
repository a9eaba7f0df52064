"""Which site each vehicle of a log belongs to."""

import re
from dataclasses import replace

import pandas as pd

from dss.base.findings import Findings
from dss.errors import InputError, name_some, suggest
from dss.messages import Message
from dss.places.dispatches import Dispatches
from dss.places.reading import Places
from dss.tables.headers import find_header, fold, header_stem
from dss.tables.options import Column, no_effect
from dss.tables.table import Table

_VEHICLES = re.compile(r"(?:vehicle|unit|engine|ambulance|pump|appliance|apparatus|callsign)s?(?:ids?)?")


def with_fleet(places: dict[str, Places], table: Table | None, findings: Findings) -> None:
    """Gives the log its `fleet`: from the sites' column, or else by each vehicle's usual station."""
    demand, sites = places["demand"], places["sites"]
    log = demand.log
    header = None if table is None else vehicles_column(table, log)
    if log is None or "vehicle" not in log.trips:
        if table is not None and header:
            why = "the demand is no log with a column of vehicles"
            findings.warnings.append(no_effect(Column("vehicles", header, "sites"), why, sites.file))
        return
    if table is not None and header:
        fleet = _listed(table, header, sites, log, findings)
        places["sites"] = replace(sites, unused=tuple(name for name in sites.unused if name != header))
    else:
        fleet = _by_usual_station(log, sites)
    housed = {name for names in fleet.values() for name in names}
    if fleet and (strays := [name for name in log.trips["vehicle"].cat.categories if name not in housed]):
        findings.note(Message(f"{demand.file}: no site has the vehicles {name_some(strays)}.", kind="fleet"))
    places["demand"] = replace(demand, log=replace(log, fleet=fleet))


def vehicles_column(table: Table, log: Dispatches | None) -> str | None:
    """The one that `columns` names, or else one that is headed so and holds the log's own names."""
    if (chosen := table.chosen.get("vehicles")) is not None:
        if chosen and not find_header(chosen, table.columns):
            message = f"There is no column {chosen!r} to read vehicles from."
            raise InputError(table.fault(message, suggest(chosen, table.columns), kind="missing column"))
        return find_header(chosen, table.columns)
    if log is None or "vehicle" not in log.trips:
        return None
    known = _spellings(log)
    for header in (header for header in table.columns if _VEHICLES.fullmatch(header_stem(header))):
        names = [name for text in table.labels(header).to_pylist() for name in _names(text, known)]
        # Counts of vehicles repeat, and names do not.
        if len(set(names)) == len(names) < 2 * sum(fold(name) in known for name in names):
            return header
    return None


def site_rows(stations: pd.Index, sites: pd.DataFrame) -> list[int]:
    """The row of the site that each station of a log is, by id or else by name; -1 if none is."""
    rows: dict[str, int] = {}
    for column, spelt in (("name", fold), ("id", fold), ("id", str)):
        rows |= {spelt(text): row for row, text in enumerate(sites[column].tolist())}
    return [rows.get(station, rows.get(fold(station), -1)) for station in stations]


def _spellings(log: Dispatches) -> dict[str, str]:
    return {fold(name): name for name in log.trips["vehicle"].cat.categories}


def _names(text: str, known: dict[str, str]) -> list[str]:
    """Commas, semicolons or bars part them, and so do spaces between names that the log has."""
    names = []
    for part in filter(None, map(str.strip, re.split(r"[,;|]", text))):
        is_several = fold(part) not in known and any(fold(word) in known for word in part.split())
        names += part.split() if is_several else [part]
    return [known.get(fold(name), name) for name in names]


def _listed(
    table: Table, header: str, sites: Places, log: Dispatches, findings: Findings
) -> dict[str, list[str]]:
    known, ids = _spellings(log), dict(zip(sites.rows.tolist(), sites.ids, strict=True))
    fleet: dict[str, list[str]] = {}
    homes: dict[str, str] = {}
    for at, (row, text) in enumerate(zip(table.rows.tolist(), table.labels(header).to_pylist(), strict=True)):
        for name in _names(text, known) if row in ids else ():
            if name in homes:
                remedy = (
                    "List each vehicle once, by its name in the log. A number of vehicles goes under units."
                )
                message = f"The vehicle {name} is at {homes[name]} already."
                findings.faults.append(table.fault(message, remedy, header, at))
                return {}
            homes[name] = ids[row]
            fleet.setdefault(ids[row], []).append(name)
    return fleet


def _by_usual_station(log: Dispatches, sites: Places) -> dict[str, list[str]]:
    if "station" not in log.trips:
        return {}
    counts = log.trips.groupby(["vehicle", "station"], observed=True).size()
    usual = counts.sort_values(ascending=False, kind="stable").reset_index().drop_duplicates("vehicle")
    fleet: dict[str, list[str]] = {}
    for name, row in zip(usual["vehicle"], site_rows(pd.Index(usual["station"]), sites.frame), strict=True):
        if row >= 0:
            fleet.setdefault(sites.ids[row], []).append(name)
    return fleet
