"""Turns the labels of a table's trips into the places' ids, where they are names or row numbers."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from dss.base.findings import Findings
from dss.errors import Fault, InputError
from dss.messages import Key, Message
from dss.places.reading import Places
from dss.tables.headers import fold
from dss.tables.ids import spelt_otherwise
from dss.travel.matrices.labels import ROW_STARTS, Match, as_arrow, best_match, match_values, row_numbers
from dss.travel.matrices.trips import End, Trips
from dss.travel.options import SET_ORIGINS, TravelSettings, travel_key

_LISTED = 10


@dataclass(frozen=True, eq=False)
class _Named:
    """One end of the trips, read as the places of one table."""

    end: End
    fit: int  # how many labels were recognised
    by_name: bool = False  # whether more than the ids speaks for this table
    findings: Findings = field(default_factory=Findings)


def with_ids(
    trips: Trips, demand: Places, sites: Places, settings: TravelSettings, findings: Findings
) -> Trips:
    ends = [(trips.origin, trips.destination)]
    one, other = ends[0]
    plain = settings.join_by is None and not any(end.names or end.numbered for end in ends[0])
    for rows, columns in ((demand, sites), (sites, demand)) if plain else ():
        if _all_ids(one, rows) and _all_ids(other, columns):
            return trips
    if one.names and other.names and one.names.header == other.names.header and trips.origins:
        turned = replace(one, names=other.names), replace(other, names=one.names)
        ends = [pair for pair in (*ends, turned) if all(map(_one_name_each, pair))] or [*ends, turned]
    said = (trips.is_long and trips.origins) or settings.origins
    readings = [
        (origins, _named(one, rows, columns, trips, settings), _named(other, columns, rows, trips, settings))
        for one, other in ends
        for origins, (rows, columns) in {"demand": (demand, sites), "sites": (sites, demand)}.items()
        if said in (None, origins)
    ]
    most = max(one.fit + other.fit for _, one, other in readings)
    best = [reading for reading in readings if reading[1].fit + reading[2].fit == most]
    if len(best) > 1 and not said:
        best = [reading for reading in best if reading[0] == trips.origins] or best
    if len(best) > 1 and not said and most and not all(map(_same, best[0][1:], best[1][1:])):
        if not (trips.directed and settings.direction):
            message = "It does not tell whether its rows, or origins, are sites or demand points."
            raise InputError(trips.table.fault(message, SET_ORIGINS + "."))
        best = [best[settings.direction == "to-demand"]]
    origins, first, second = best[0]
    own = Findings()
    # While it is open which end is which, a doubt under either reading stands.
    for named in (named for reading in (best[:1] if said else best) for named in reading[1:]):
        own.absorb(named.findings)
    own.raise_faults()
    findings.absorb(own)
    settled = len(best) == 1 and (first.by_name or second.by_name)
    return replace(
        trips, origin=first.end, destination=second.end, origins=origins if settled else trips.origins,
        settled=settled,
    )  # fmt: skip


def _named(end: End, places: Places, opposite: Places, trips: Trips, settings: TravelSettings) -> _Named:
    file, findings = trips.table.file, Findings()
    if settings.join_by == "id":
        return _Named(end, match_values(end.ids, places.ids, "id").count)
    if (start := ROW_STARTS.get(settings.join_by or "")) is not None:
        return _by_rows(end, places, start)
    if settings.join_by == "name":
        end = end.names or end
    ids = best_match(end.ids, places, names_first=settings.join_by == "name")
    if end.names and (names := best_match(end.names.ids, places)).count and ids.column == "id":
        return _by_names(end, end.names, ids, names, places, opposite, file)
    if ids.column != "id":
        column = places.headers.get(ids.column, ids.column)
        findings.note(f"{file}: joined to {places.file} by {column!r}, as it does not use the ids.")
        findings.faults += _shared_names(end, ids, places)
        return _Named(_translated(end, ids.rows, places, opposite), ids.count, True, findings)
    if end.numbered or (ids.count < len(end.ids) == len(places.frame) and not settings.skip_unknown):
        _doubt_row_numbers(end, ids, places, findings)
    return _Named(end, 0 if end.names and end.numbered else ids.count, False, findings)


def _by_rows(end: End, places: Places, start: int) -> _Named:
    rows, findings = match_values(end.ids, row_numbers(places, start), "id"), Findings()
    message = f"{places.file} has no row with this number, counting from {start}."
    for code in np.flatnonzero(rows.first < 0)[:_LISTED]:
        findings.faults.append(end.fault_at(code, message, Message("Check ", travel_key("join_by"), ".")))
    if end.names:
        names = best_match(end.names.ids, places)
        findings.faults += _contradictions(
            end, end.names, rows, names, places, Message("Remove ", travel_key("join_by"), ".")
        )
    fit = rows.count + (rows.count == len(places.frame) and not findings.faults)
    return _Named(_translated(end, rows.first, places), fit, True, findings)


def _by_names(
    end: End, named: End, ids: Match, names: Match, places: Places, opposite: Places, file: str
) -> _Named:
    findings = Findings()
    fit = names.count if end.numbered else names.count + ids.count
    remedy = Message(
        "Mend the one that is wrong; or set ",
        Key("join_by", "id"),
        " or ",
        travel_key("join_by", "name"),
        ".",
    )
    faults = _contradictions(end, named, ids, names, places, remedy)
    unknown, mostly = names.first < 0, names.count > len(named.ids) / 2
    confirmed = ids.count == len(end.ids) and not unknown.any()
    if not faults and (confirmed or not end.numbered) and ids.count:
        return _Named(end, fit, True)
    if not end.numbered and ids.count:
        return _Named(end, fit, True, Findings(faults))
    note = f"{file}: {end.header!r} does not hold the ids of {places.file}, so "
    # Rows in their order tell two places of one name apart, and stand in for a name that was changed.
    for start in (1, 0):
        rows = match_values(end.ids, row_numbers(places, start), "id")
        agree = rows.count == len(end.ids) and not _contradictions(end, named, rows, names, places, "")
        if agree and (rows.first == ids.first).all():
            return _Named(end, fit, True)
        if agree and mostly and (not unknown.any() or rows.count == len(places.frame)):
            findings.note(f"{note}it was read as row numbers, which {named.header!r} confirms.")
            return _Named(_translated(end, rows.first, places), fit, True, findings)
    if not faults and mostly and ids.count == len(end.ids):
        return _Named(end, fit, True)
    findings.note(f"{note}the names in {named.header!r} decide.")
    findings.faults += _shared_names(named, names, places)
    return _Named(_translated(named, names.rows, places, opposite), fit, True, findings)


def _contradictions(
    end: End, named: End, ids: Match, names: Match, places: Places, remedy: str
) -> list[Fault]:
    """The trips whose id is one place's, and whose name is another's."""
    by_id, by_name = ids.first[end.codes], names.first[named.codes]
    wrong = np.flatnonzero((by_id >= 0) & (by_name >= 0) & (names.alike[by_id] != by_name))
    faults = []
    for at in wrong[np.unique(end.codes[wrong], return_index=True)[1][:_LISTED]].tolist():
        name, owner = named.ids[named.codes[at]], places.ids[by_name[at]]
        message = f"{named.header!r} says {name!r}, which is the id {owner!r} in {places.file}."
        faults.append(end.fault(at, message, remedy))
    return faults


def _shared_names(end: End, match: Match, places: Places) -> list[Fault]:
    message = f"More than one place in {places.file} has this name."
    shared = np.flatnonzero((match.first >= 0) & (match.rows < 0))[:_LISTED]
    return [end.fault_at(code, message, "Write their ids here, or tell the names apart.") for code in shared]


def _doubt_row_numbers(end: End, ids: Match, places: Places, findings: Findings) -> None:
    """With no names to tell, numbers that would mean other places as row numbers than as ids."""
    own_numbers = fold(places.headers["id"]) in ("objectid", "oid", "fid", "index")
    start = 0 if "0" in end.ids else 1
    rows = match_values(end.ids, row_numbers(places, start), "id")
    if own_numbers or rows.count < len(end.ids) or (rows.first == ids.first).all():
        return
    unknown = end.ids[ids.first < 0]
    mistyped = not end.numbered and ids.count and "0" not in unknown
    if len(unknown) and (mistyped or spelt_otherwise(unknown[-1], places.ids)):
        return  # to be reported as unknown ids
    remedy = Message("If they count its rows, set ", travel_key("join_by", "row" if start else "row-from-0"))
    if ids.count == len(end.ids):
        remedy += Message("; if they are its ids, ", Key("join_by", "id"))
    message = f"These look like row numbers that a tool gave, and not like the ids of {places.file}."
    sure = end.numbered == "surely" or ids.count < len(end.ids)
    fault = replace(end.fault(0, message, remedy + "."), row=None, value=None)
    (findings.faults if sure else findings.warnings).append(fault)


def _translated(end: End, rows: np.ndarray, places: Places, opposite: Places | None = None) -> End:
    ids = np.where(rows < 0, end.ids, places.ids[rows])
    if opposite is not None and (rows < 0).any():
        # A table of all places against all places also names those of the other table.
        there = best_match(end.ids, opposite).rows
        ids = np.where(
            (rows < 0) & (there >= 0) & ~opposite.ids[there].isin(places.ids), opposite.ids[there], ids
        )
    codes, distinct = pd.factorize(pd.Index(ids, dtype="str"))
    return replace(end, ids=distinct, codes=codes[end.codes], names=None)


def _one_name_each(end: End) -> bool:
    assert end.names is not None
    name = np.zeros(len(end.ids), dtype=np.int64)
    name[end.codes] = end.names.codes
    return bool((name[end.codes] == end.names.codes).all())


def _all_ids(end: End, places: Places) -> bool:
    return bool(pc.all(pc.is_in(as_arrow(end.ids), as_arrow(places.ids))).as_py())


def _same(first: _Named, second: _Named) -> bool:
    one, other = first.end, second.end
    return one is other or (one.ids.equals(other.ids) and np.array_equal(one.codes, other.codes))
