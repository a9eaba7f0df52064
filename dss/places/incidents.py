"""Tells which rows of a log belong to one call, as dispatch systems write a row for each vehicle sent."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dss.base.findings import Findings
from dss.errors import InputError, suggest
from dss.messages import Message
from dss.tables.headers import find_header, fold
from dss.tables.moments import DAY
from dss.tables.options import Column
from dss.tables.table import Table

_CALL = (
    r"(?:master|cad|fire|ems)?(?:incident|inc|call|event|case|run|alarm|emergency|intervention|einsatz"
    r"|incidente|intervento|llamada|ocorrencia|melding|cad|cfs)"
)
_NUMBER = r"(?:number|num|no|nr|nbr|id|key|ref|reference|nummer|numero)"
_INCIDENT = re.compile(rf"{_CALL}{_NUMBER}|{_NUMBER}(?:de|di|da|d)?{_CALL}")
VEHICLE = re.compile(
    rf"(?:unit|vehicle|apparatus|appliance|resource|callsign|ambulance|fahrzeug|vehicule|vehiculo|unidad)"
    rf"(?:{_NUMBER}|name|callsign)?"
)
_ONE_CALL, _ONE_PLACE = 6 * 3600, 30 * DAY  # between two rows of a call; the latter if it is at one place
_ONE_DISPATCH = 300  # seconds in which the vehicles of a call are sent
_TELLING = 0.05  # the share of rows that must repeat another before chance is ruled out
_MOST_ROWS_OF_A_CALL = 20  # on average
_MOST_COLUMNS, _PROBED = 60, 20_000


@dataclass(frozen=True)
class Rows:
    """What is known of each row of a log."""

    place: np.ndarray  # a code for its position; -1 without one
    instant: np.ndarray  # in seconds, or NaN
    timed: bool  # to the minute or better

    def head(self, count: int) -> "Rows":
        return Rows(self.place[:count], self.instant[:count], self.timed)


def headed_incident(table: Table) -> str | None:
    """The column that `columns` names as the incident, or else one that is headed so."""
    if (chosen := table.chosen.get("incident")) is None:
        headed = (h for h in table.columns if _INCIDENT.fullmatch(fold(h.replace("#", "no"))))
        return next((header for header in headed if table.columns[header].blank.mean() < 0.5), None)
    if chosen and not find_header(chosen, table.columns):
        message = f"There is no column {chosen!r} to read incident from."
        raise InputError(table.fault(message, suggest(chosen, table.columns), kind="missing column"))
    return find_header(chosen, table.columns)


def calls_of(table: Table, rows: Rows, free: list[str], findings: Findings) -> tuple[np.ndarray, str | None]:
    """A code for each row's call, and the column that told them, which is sought among the `free` ones."""
    if table.chosen.get("incident") == "":
        return np.arange(len(table)), None
    header = headed_incident(table)
    if header is None or ("incident" not in table.chosen and _codes(table, header).max() + 1 == len(table)):
        # A system's own row numbers may be headed "Event ID", beside the true incident.
        probed = table.take(np.arange(min(len(table), _PROBED)))
        fitting = (h for h in free[:_MOST_COLUMNS] if _groups_calls(probed, h, rows.head(_PROBED)))
        header = next(fitting, header)
    if header is None:
        return _by_place_and_time(table, rows, findings), None
    codes = _codes(table, header)
    order, repeats, gap, moved = _successions(codes, rows)
    # Some services start their numbers again each day or year.
    reused = repeats & ((gap > _ONE_PLACE) | ((gap > _ONE_CALL) & moved))
    calls = _numbered(order, repeats & ~reused)
    if reused.any():
        findings.note(
            f"{table.file}: {reused.sum():,} values of {header!r} come again at another time, as new calls."
        )
    if (count := calls.max() + 1) < len(table):
        once = f"{table.file}: its {len(table):,} rows are {count:,} calls, as each {header!r} counts once."
        each_row = Column("incident", "", "demand")
        findings.note(Message(once, " To count every row, set ", each_row, ".", kind="rows of one call"))
    return calls, header


def _codes(table: Table, header: str) -> np.ndarray:
    """Each blank gets a code of its own."""
    codes = table.labels(header).dictionary_encode().indices.to_numpy().astype(np.int64)
    return pd.factorize(np.where(table.columns[header].blank, -1 - np.arange(len(table)), codes))[0]


def _successions(codes: np.ndarray, rows: Rows) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The rows by code and time; then whether each has the last one's code, how much later, and elsewhere."""
    order = np.lexsort((rows.instant, codes))
    place = rows.place[order]
    moved = (np.diff(place) != 0) & (place[1:] >= 0) & (place[:-1] >= 0)
    return order, np.diff(codes[order]) == 0, np.diff(rows.instant[order]), moved


def _numbered(order: np.ndarray, continues: np.ndarray) -> np.ndarray:
    calls = np.empty(len(order), np.int64)
    calls[order] = np.append(0, np.cumsum(~continues))
    return calls


def _groups_calls(table: Table, header: str, rows: Rows) -> bool:
    """Under any header, a value that only comes again at the same place and time is a call's number."""
    codes = _codes(table, header)
    if (codes.max() + 1) * _MOST_ROWS_OF_A_CALL < len(table) or np.isnan(rows.instant).all():
        return False
    _, repeats, gap, moved = _successions(codes, rows)
    if repeats.sum() < max(_TELLING * len(table), 3) or rows.place.max() < 1:
        return False
    has_digits = np.mean(
        [bool(re.search(r"\d", table.columns[header].at(at))) for at in range(len(table))[:50]]
    )
    return bool(has_digits > 0.5 and (~moved & (gap <= _ONE_CALL / 6))[repeats].mean() >= 0.95)


def _by_place_and_time(table: Table, rows: Rows, findings: Findings) -> np.ndarray:
    """Without a number for each call, only a column of vehicles shows that such rows are one call."""
    apart = np.arange(len(table))
    if not rows.timed:
        return apart
    vehicle = next((header for header in table.columns if VEHICLE.fullmatch(fold(header))), None)
    order, repeats, gap, _ = _successions(np.where(rows.place < 0, -1 - apart, rows.place), rows)
    again = repeats & (gap <= (_ONE_DISPATCH if vehicle else 0))
    if vehicle:
        again &= np.diff(_codes(table, vehicle)[order]) != 0
    if not again.any() or again.mean() < _TELLING:
        return apart
    message = f"{again.sum():,} of {len(table):,} rows have the place and time of another row"
    message += (
        f", with another {vehicle!r}. They count as one call." if vehicle else ". Each counts as a call."
    )
    remedy = Message(
        "If a column numbers the calls, name it: ", Column("incident", "its header", "demand"),
        ". If every row is a call, set ", Column("incident", ""), ".",
    )  # fmt: skip
    findings.warnings.append(table.fault(message, remedy, kind="rows of one call"))
    return _numbered(order, again) if vehicle else apart
