"""A scenario with other tables. All is checked afresh, and the old travel serves where it can."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dss.base.findings import Findings
from dss.errors import Fault, InputError, name_some
from dss.messages import Message, kind_of
from dss.places.reading import Places, taken_names
from dss.places.site_units import units_today
from dss.scenario.arrays import travel_source
from dss.scenario.contents import Contents, assemble
from dss.scenario.gathering import gather_places
from dss.scenario.packing import given_columns, portable_settings
from dss.scenario.schema import read_settings
from dss.scenario.situation_files import area_from
from dss.scenario.situations import SITUATION, Situation
from dss.scenario.sources import SituationSources, Sources
from dss.tables.headers import SYNONYMS, candidates
from dss.tables.options import FileSettings
from dss.tables.readers import Request
from dss.tables.readers.access import Folder
from dss.tables.readers.geometry import with_geometry
from dss.tables.table import Table
from dss.travel import Travel
from dss.travel.kinds import pack_travel, unpack_travel
from dss.travel.listed import ListedTravel
from dss.travel.network import RoadTravel
from dss.travel.options import TravelSettings
from dss.travel.response import measured

_POSITION = ("id", "lon", "lat", "x", "y")
_ON_THE_OLD_TABLES = (SITUATION, "no weights", "no ids", "replaced")  # kinds of notes that may no longer hold

ByRole = dict[str, Places]


def with_tables(contents: Contents, demand: Any, sites: Any, travel: Any) -> Contents:
    """A table that is None stays as it is."""
    old, frames = {"demand": contents.demand, "sites": contents.sites}, {"demand": demand, "sites": sites}
    plain = portable_settings(contents)
    if travel is not None and contents.settings.travel.response is not None:
        message = "The scenario's response curve belongs to the travel that it has."
        raise InputError(Fault(message, "Replace the travel of the scenario before the fit, and fit again."))
    if travel is not None:
        plain["travel"] = {
            key: value for key, value in plain["travel"].items() if key in ("unit", "direction")
        }
    settings, faults = read_settings(plain)
    findings = Findings(faults)
    tables = {role: _table(old[role], frames[role], role, findings) for role in old}
    sources = Sources(tables["demand"], tables["sites"], outline=contents.outline, basemap=contents.basemap)
    sources.travel = travel_source(travel, contents.travel.unit)
    trial = Findings()
    new = gather_places(settings, replace(sources), contents.travel.unit, trial)[1]
    trial.raise_faults()
    if travel is None:
        sources = replace(
            sources, **_carried(measured(contents.travel), old, new, "the travel", "Give travel= too.")
        )
    for name in settings.situations:
        sources.situations[name] = _situation(contents.situations[name], old, new, findings)
    made = assemble(settings, sources, findings)
    demand_now, log = made.demand, contents.demand.log
    if log is not None and demand_now.ids.equals(contents.demand.ids):
        demand_now = replace(demand_now, log=log, rows=contents.demand.rows)  # by which it finds the places
    elif log is not None:
        lost = "The earlier log's vehicles and response times were dropped, since its places have changed."
        made = replace(made, notes=(*made.notes, lost))
    replaced = [role for role, given in (frames | {"travel": travel}).items() if given is not None]
    return replace(
        made,
        demand=_with_old_headers(demand_now, contents.demand),
        sites=_with_old_headers(made.sites, contents.sites),
        notes=_notes(contents, made, replaced),
        warnings=_warnings(contents, made, [old[role].file for role in old if role in replaced]),
    )


def with_statuses(sites: Places, status: Mapping[str, str]) -> Places:
    column = [status.get(site, old) for site, old in zip(sites.ids, sites.frame["status"], strict=True)]
    frame = sites.frame.assign(status=pd.Series(column, dtype="str"))
    if "units" in sites.headers:
        frame["units"] = units_today(frame, sites.headers)
    return replace(sites, frame=frame, headers={"status": "status", **sites.headers})


def _table(old: Places, frame: Any, role: str, findings: Findings) -> Table:
    """Columns that the old table had mean what they meant."""
    kept = given_columns(old, role)
    if frame is None:
        table = replace(Table.from_frame(kept, role), rows=old.rows, file=old.file, settled=True)
    else:
        if isinstance(frame, pd.DataFrame):
            filled_in = [name for name in old.frame if name not in kept and _is_as_it_was(frame, old, name)]
            frame = frame.drop(columns=filled_in)
        request = Request(Folder(Path()), f"the {role} table", role, FileSettings(), findings)
        table = with_geometry(frame, request)
    spare = set(old.frame) - taken_names(role, old.headers)
    chosen = {}
    for ours in SYNONYMS[role]:
        fitting = candidates(ours, role, table.columns)
        if ours in table.columns and ours not in spare:
            chosen[ours] = ours
        elif table.settled or (fitting and spare.issuperset(fitting)):
            chosen[ours] = ""
    return replace(table, chosen={**chosen, **table.chosen})


def _is_as_it_was(frame: pd.DataFrame, old: Places, name: str) -> bool:
    """Of a column of defaults or of computed values, which `scenario.sites` shows but nobody gave."""
    if name not in frame or "id" not in frame:
        return False
    before = frame["id"].map(old.frame.set_index("id")[name])
    return bool((frame[name].isna() | (frame[name] == before)).all())


def _with_old_headers(new: Places, old: Places) -> Places:
    """A criterion may name a column by its file's header."""
    headers = {ours: old.headers.get(ours, ours) if own == ours else own for ours, own in new.headers.items()}
    return replace(new, headers=headers)


def _carried(travel: Travel, old: ByRole, new: ByRole, what: str, remedy: str) -> dict[str, Any]:
    """As the source of a scenario. Straight lines need none, and a network is joined to the places anew."""
    if not travel.saved_as or isinstance(travel, RoadTravel):
        return unpack_travel(pack_travel(travel), travel.shape, TravelSettings(unit=travel.unit or None))
    if not isinstance(travel, ListedTravel):
        if all(old[role].frame.filter(_POSITION).equals(new[role].frame.filter(_POSITION)) for role in old):
            return {"travel": travel}
        message = f"The places or the sites have changed, and {what} was routed over a map for the old ones."
        raise InputError(Fault(message, f"{remedy} Or build the scenario again from its extract."))
    rows = {}
    for role in old:
        if len(unknown := new[role].ids.difference(old[role].ids, sort=False)):
            message = f"The new {role} table has {name_some(unknown)}, for which {what} has no trips."
            raise InputError(Fault(message, remedy))
        rows[role] = new[role].ids.get_indexer(old[role].ids)
    point, site = np.divmod(travel.keys, travel.shape[1])
    point, site = rows["demand"][point], rows["sites"][site]
    shape = len(new["demand"].frame), len(new["sites"].frame)
    keys, kept = point * shape[1] + site, np.flatnonzero((point >= 0) & (site >= 0))
    if not len(kept := kept[np.argsort(keys[kept], kind="stable")]):
        raise InputError(Fault(f"None of {what} is between the new places and sites.", remedy))
    rate = None if travel.rate is None else travel.rate[kept]
    return {"travel": ListedTravel(shape, keys[kept], travel.distance[kept], rate, travel.unit)}


def _situation(situation: Situation, old: ByRole, new: ByRole, findings: Findings) -> SituationSources:
    sources = SituationSources(area=situation.area)
    if (own := situation.own_travel) is not None:
        what, remedy = f"the travel in {situation.name}", "Give situations= too."
        options = TravelSettings.model_validate({"unit": own.unit or None, "direction": own.direction})
        sources = replace(sources, options=options, **_carried(own, old, new, what, remedy))
    before, now = (places["sites"].frame.filter(_POSITION) for places in (old, new))
    if situation.area is not None and not before.equals(now):
        sources.area = area_from(situation.area, situation.name, findings)
    return sources


def _notes(old: Contents, new: Contents, replaced: list[str]) -> tuple[str, ...]:
    earlier = [note for note in old.notes if kind_of(note) not in _ON_THE_OLD_TABLES]
    told = f"The notes above are about the data before its {' and '.join(replaced)} had new tables."
    return tuple(dict.fromkeys([*earlier, *[Message(told, kind="replaced")] * bool(earlier), *new.notes]))


def _warnings(old: Contents, new: Contents, files: list[str]) -> tuple[Fault, ...]:
    earlier = [each for each in old.warnings if each.file not in files and kind_of(each.message) != SITUATION]
    return tuple(dict.fromkeys([*earlier, *new.warnings]))
