"""A call log as demand: one row for each call, with its coordinates and perhaps its time."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dss.base.findings import Findings
from dss.errors import InputError, suggest
from dss.places.coordinates import AXES, read_coordinates
from dss.places.matching import identity, place_columns
from dss.tables.degrees import hemisphere_column
from dss.tables.headers import find_header, fold
from dss.tables.moments import Moments, read_moments
from dss.tables.options import DemandSettings
from dss.tables.table import Table

_TIME = re.compile(
    r"time|date|dttm|received|created|when|^(?:ts|dt|day)$|zeit|datum|fecha|hora|heure|tarih|saat|日時|時刻|时间|일시"
)
_CALL = re.compile(r"call|receiv|creat|report|alarm|incident")
_SAMPLED = 200


@dataclass(frozen=True, eq=False)
class CallLog:
    table: Table  # the calls that have a place
    moments: Moments | None  # of each row of the file


def as_call_log(
    table: Table, settings: DemandSettings, findings: Findings, *, needs_places: bool
) -> CallLog | None:
    """None unless the table has no weights, and has times, or has no names and is to be merged."""
    matched, faults = place_columns(table, "demand")
    axes = next((pair for pair in (("lon", "lat"), ("x", "y")) if set(pair) <= matched.keys()), None)
    if "weight" in matched and any(settings.time or ()):
        remedy = 'Remove time, or count each row as one call with columns = { weight = "" }.'
        raise InputError(
            table.fault("time is for a call log, and this table has weights.", remedy, matched["weight"])
        )
    if table.settled or faults or "weight" in matched or not len(table):
        return None
    headers = _time_columns(table, settings, matched) if axes or settings.time else []
    if not headers and (settings.cell is None or not axes or "name" in matched):
        return None
    moments = _moments(table, headers, findings) if headers else None
    placed = (
        _placed(table, matched, axes, findings) if axes and needs_places else np.ones(len(table), dtype=bool)
    )
    kept = table if placed.all() else table.take(np.flatnonzero(placed))
    numbered = _without_ids(kept, matched, findings)
    kept = numbered if settings.cell is None else _bare(kept, matched)
    return CallLog(replace(kept, spent=(*kept.spent, *headers)), moments)


def _without_ids(table: Table, matched: dict[str, str], findings: Findings) -> Table:
    """Unless they tell the rows apart."""
    if (header := identity(table, matched).get("id")) is None:
        return table
    repeats = pd.Series(table.labels(header)).duplicated().to_numpy() | table.columns[header].blank
    if not repeats.any():
        return table
    message = (
        f"{repeats.sum():,} rows repeat an id, or have none. Each counts as a call, and they are numbered."
    )
    remedy = "If there is a row for each vehicle sent, keep one for each call."
    findings.warnings.append(table.fault(message, remedy, header, int(repeats.argmax())))
    columns = {name: cells for name, cells in table.columns.items() if name != header}
    chosen = {ours: theirs for ours, theirs in table.chosen.items() if find_header(theirs, columns)}
    return replace(table, columns=columns, chosen=chosen | {"id": ""})


def _bare(table: Table, matched: dict[str, str]) -> Table:
    """A call's other facts, such as its priority, mean nothing once they are added up."""
    chosen = {ours: header for ours, header in matched.items() if ours != "id"}
    needed = {
        *chosen.values(),
        *(hemisphere_column(table, axis) for axis in ("lat", "lon") if axis in matched),
    }
    columns = {header: cells for header, cells in table.columns.items() if header in needed}
    return replace(table, columns=columns, chosen=chosen | {"id": ""})


def _time_columns(table: Table, settings: DemandSettings, matched: dict[str, str]) -> list[str]:
    if settings.time is not None:
        named = {name: find_header(name, table.columns) for name in settings.time if name}
        if lost := [name for name, header in named.items() if header is None]:
            raise InputError(
                table.fault(
                    f"There is no column {lost[0]!r} to read the time from.", suggest(lost[0], table.columns)
                )
            )
        return list(filter(None, named.values()))
    dates, clocks = [], []
    free = [header for header in table.columns if header not in matched.values()]
    for header in sorted((h for h in free if _TIME.search(fold(h))), key=lambda h: not _CALL.search(fold(h))):
        sample = read_moments(table.columns[header].take(slice(_SAMPLED)))
        has_date, has_clock = (np.isfinite(part).mean() > 0.5 for part in (sample.day, sample.second))
        if has_date and np.nan_to_num(sample.second).any():
            return [header]
        dates += [header] * bool(has_date)
        clocks += [header] * bool(
            has_clock and not has_date and not re.search("respon|durat|travel|scene", fold(header))
        )
    # Named places with a date, such as that of a survey, are no log.
    return dates[:1] + clocks[:1] if clocks or "name" not in matched else []


def _moments(table: Table, headers: list[str], findings: Findings) -> Moments:
    parts = [read_moments(table.columns[header]) for header in headers]
    dates = max(parts, key=lambda part: np.isfinite(part.day).sum())
    clocks = max(parts, key=lambda part: (np.nan_to_num(part.second) > 0).sum())
    known, header = (
        (dates.day, headers[parts.index(dates)])
        if np.isfinite(dates.day).any()
        else (clocks.second, headers[0])
    )
    remedy = "Write it as 2024-03-31 14:05."
    if np.isnan(known).all():
        raise InputError(table.fault("This is no date or time of day.", remedy, header, 0))
    if (unknown := np.isnan(known)).any():
        message = f"{unknown.sum():,} calls have no time that can be read. They count, at no particular hour."
        findings.warnings.append(table.fault(message, remedy, header, int(unknown.argmax())))
    order = f", with the {dates.guess}" * bool(dates.guess)
    findings.note(
        f"{table.file}: read as a call log, timed by {' and '.join(map(repr, headers))}{order}. "
        "To choose another column, or none, set time under [demand]."
    )
    return Moments(dates.day, clocks.second)


def _placed(table: Table, matched: dict[str, str], axes: tuple[str, str], findings: Findings) -> np.ndarray:
    """Faults in the cells are left to the reading of the places."""
    own = Findings()
    names = pd.Series(table.rows).astype("str")
    columns, _ = read_coordinates(
        table, {axis: matched[axis] for axis in AXES if axis in matched}, names, own
    )
    if own.faults:
        return np.ones(len(table), dtype=bool)
    positions = np.column_stack([columns[axis] for axis in axes])
    nowhere = np.isnan(positions).any(axis=1) | ((positions == 0).all(axis=1) & (axes[0] == "lon"))
    if nowhere.all():
        raise InputError(table.fault("No call has coordinates.", "Fill them in.", matched[axes[0]]))
    if nowhere.any():
        message = f"Left out, for want of a location: {nowhere.sum():,} of {len(table):,} calls."
        at = int(nowhere.argmax())
        header = matched[axes[int(np.isnan(positions[at]).argmax())]]
        findings.warnings.append(table.fault(message, "Fill in their coordinates.", header, at))
    return ~nowhere
