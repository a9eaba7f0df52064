"""A call log as demand: a place for each call, and perhaps its time."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dss.base.findings import Findings
from dss.errors import Fault, InputError
from dss.messages import Key, Message
from dss.places.coordinates import AXES, read_coordinates
from dss.places.dispatches import Dispatches
from dss.places.grids import likely_weights, on_a_lattice
from dss.places.incidents import Rows, calls_of, headed_incident
from dss.places.log_columns import log_columns
from dss.places.log_times import TimeColumns, read_times, report_times, time_columns, unreadable_time
from dss.places.log_trips import LogRows, read_dispatches
from dss.places.matching import identity, note_matches, place_columns
from dss.places.reading import unused_columns
from dss.tables.amount_columns import amount_columns
from dss.tables.degrees import hemisphere_column
from dss.tables.headers import find_header, fold
from dss.tables.moments import Moments
from dss.tables.options import DURATIONS, LOG_COLUMNS, STAMPS, Column, DemandSettings
from dss.tables.stand_ins import stand_in_positions
from dss.tables.table import Table

_OF_A_PLACE = re.compile("town|city|village|place|municipality|settlement")


@dataclass(frozen=True, eq=False)
class CallLog:
    table: Table  # a row for each call that has a place
    moments: Moments | None  # of those rows
    time: tuple[str, ...]  # the headers that they were read from
    incident: str | None
    unused: tuple[str, ...]  # headers, which `table` lacks if it is to be merged
    unreadable: tuple[Fault, ...]  # the warnings about columns of times
    dispatches: Dispatches


def as_call_log(
    table: Table, settings: DemandSettings, findings: Findings, axes: tuple[str, str] | None
) -> CallLog | None:
    """None unless its rows are calls. Those without a position on `axes`, if any are needed, are left out."""
    matched, faults = place_columns(table, "demand")
    if (
        table.settled
        or faults
        or not len(table)
        or (times := _times_of_log(table, settings, matched)) is None
    ):
        return None
    moments = read_times(table, times.read, settings) if times.read else None
    place = _places(table, matched, axes or _own_axes(matched))
    instant = np.full(len(table), np.nan) if moments is None else moments.instant
    timed = moments is not None and bool((moments.second % 3600 > 0).any())
    free = [h for h in table.columns if h not in (*times.read, *table.spent, *map(matched.get, AXES))]
    calls, incident = calls_of(table, Rows(place, instant, timed), free, findings)
    first = _first_rows(calls, place >= 0)
    others = [h for h in table.columns if h not in (*matched.values(), incident) and h not in table.spent]
    columns = log_columns(table, others, settings.date_order)
    note_matches(table, columns, findings)
    number = np.empty(len(first), np.int64)
    number[calls[first]] = np.arange(len(first))
    rows = LogRows(number[calls], first, (place[first] >= 0) | (axes is None), moments, times.read)
    dispatches = read_dispatches(table, columns, rows, settings, findings)
    table, matched = _without_private(table, matched, columns, times.read)
    if axes:
        first = _placed(table, first, place >= 0, [matched[axis] for axis in axes], findings)
    kept = table if len(first) == len(table) else table.take(first)
    kept = replace(kept, spent=(*kept.spent, *times.read, *columns.values(), *filter(None, [incident])))
    findings.note(Message(f"{table.file}: read as a call log of {len(kept):,} calls.", kind="call log"))
    unreadable = tuple(unreadable_time(table, header) for header in times.unreadable)
    findings.warnings += unreadable
    if moments is not None:
        moments = moments.take(first)
        report_times(kept, times.read, moments, settings, findings)
    kept = _identified(kept, matched, incident, findings)
    unused = unused_columns(kept, matched)
    kept = kept if settings.cell is None else _bare(kept, matched)
    return CallLog(kept, moments, times.read, incident, unused, unreadable, dispatches)


def _without_private(
    table: Table, matched: dict[str, str], columns: dict[str, str], time: tuple[str, ...]
) -> tuple[Table, dict[str, str]]:
    """Without the times of the trips, which are read, and with no name that may well be a caller's."""
    read = {header for ours, header in columns.items() if ours in (*STAMPS, *DURATIONS)}
    read -= {*time, *matched.values()}
    chosen = {ours: header for ours, header in table.chosen.items() if ours not in columns}
    if "name" not in chosen and not _OF_A_PLACE.search(fold(matched.get("name", ""))):
        chosen["name"], matched = "", {ours: header for ours, header in matched.items() if ours != "name"}
    kept = {header: cells for header, cells in table.columns.items() if header not in read}
    return replace(table, columns=kept, chosen=chosen), matched


def _own_axes(matched: dict[str, str]) -> tuple[str, str] | None:
    return next((pair for pair in (("lon", "lat"), ("x", "y")) if set(pair) <= matched.keys()), None)


def _times_of_log(table: Table, settings: DemandSettings, matched: dict[str, str]) -> TimeColumns | None:
    """None if the table is no log."""
    named = Key("time") if any(settings.time or ()) else None
    of_trips = (Column(ours, table.chosen[ours]) for ours in LOG_COLUMNS["demand"] if table.chosen.get(ours))
    named = named or next(of_trips, None)
    if "weight" in matched and named:
        message = Message(named, " is for a call log, and this table has weights.")
        remedy = Message("Remove it, or count calls with ", Column("weight", "", "demand"), ".")
        raise InputError(table.fault(message, remedy, matched["weight"]))
    if "weight" in matched or not (named or _own_axes(matched)):
        return None
    free = [header for header in table.columns if header not in matched.values()]
    times = time_columns(table, settings, free)
    if named or headed_incident(table):
        return times
    # Places may have a date too, such as that of a survey: then they have names, or all have the same.
    varies = any(len(table.columns[header].text.unique()) > 1 for header in (*times.read, *times.unreadable))
    if varies and times.read and read_times(table, times.read, settings).shows_clock:
        return times
    # The town of a call is no name of its own.
    is_named = "name" in matched and 2 * len(table.labels(matched["name"]).unique()) > len(table)
    if is_named or likely_weights(table, matched):
        return None
    if varies:
        return times
    is_bare = not (
        "name" in matched or amount_columns(table, matched.values()) or on_a_lattice(table, matched)
    )
    return TimeColumns() if is_bare and settings.cell is not None else None


def _places(table: Table, matched: dict[str, str], axes: tuple[str, str] | None) -> np.ndarray:
    """A code for each row's position, or -1. Faults in the cells are left to the reading of the places."""
    own = Findings()
    names = pd.Series(table.rows).astype("str")
    columns, _ = read_coordinates(table, {axis: matched[axis] for axis in axes or ()}, names, own)
    if axes is None:
        return np.zeros(len(table), np.int64)
    if own.faults:
        first, second = (table.columns[matched[axis]].text.dictionary_encode().indices for axis in axes)
        return pd.factorize(first.to_numpy() + 1j * second.to_numpy())[0]
    positions, on_globe = np.column_stack([columns[axis] for axis in axes]), axes[0] == "lon"
    nowhere = np.isnan(positions).any(axis=1) | stand_in_positions(positions, on_globe=on_globe)
    nowhere |= (positions == 0).all(axis=1) & on_globe
    return np.where(nowhere, -1, pd.factorize(np.nan_to_num(positions) @ np.array([1, 1j]))[0])


def _first_rows(calls: np.ndarray, placed: np.ndarray) -> np.ndarray:
    """Of each call, the first row that has a position, or else its first."""
    order = np.argsort(~placed, kind="stable")
    return np.sort(order[np.unique(calls[order], return_index=True)[1]])


def _placed(
    table: Table, first: np.ndarray, placed: np.ndarray, headers: list[str], findings: Findings
) -> np.ndarray:
    if not placed.any():
        raise InputError(table.fault("No call has coordinates.", "Fill them in.", headers[0]))
    if len(lost := first[~placed[first]]):
        message = f"Left out, for want of a location: {len(lost):,} of {len(first):,} calls."
        header = next((header for header in headers if table.columns[header].blank[lost[0]]), headers[0])
        findings.warnings.append(
            table.fault(message, "Fill in their coordinates.", header, int(lost[0]), "rows left out")
        )
    return first[placed[first]]


def _identified(table: Table, matched: dict[str, str], incident: str | None, findings: Findings) -> Table:
    """The calls go by their ids or their incidents, if those tell them apart, and else by number."""
    header = matched.get("id") or (incident if "id" not in table.chosen else None)
    if (header := header or identity(table, matched).get("id")) is None:
        return table
    repeats = pd.Series(table.labels(header)).duplicated().to_numpy() | table.columns[header].blank
    if not repeats.any():
        return table.choosing(table.chosen | {"id": header})
    if incident is None and table.chosen.get("incident") != "":
        message = f"{repeats.sum():,} rows repeat an id, or have none. Each counts as a call."
        remedy = Message("To count each id once, set ", Column("incident", header, "demand"), ".")
        findings.warnings.append(table.fault(message, remedy, header, int(repeats.argmax())))
    columns = {name: cells for name, cells in table.columns.items() if name != header}
    chosen = {
        ours: theirs for ours, theirs in table.chosen.items() if not theirs or find_header(theirs, columns)
    }
    return replace(table, columns=columns, chosen=chosen | {"id": ""})


def _bare(table: Table, matched: dict[str, str]) -> Table:
    """A call's other facts, such as its priority, mean nothing once they are added up."""
    chosen = {ours: header for ours, header in matched.items() if ours != "id" and header in table.columns}
    needed = {
        *chosen.values(),
        *(hemisphere_column(table, axis) for axis in ("lat", "lon") if axis in matched),
    }
    columns = {header: cells for header, cells in table.columns.items() if header in needed}
    return replace(table, columns=columns, chosen=chosen | {"id": ""})
