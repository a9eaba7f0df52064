"""Finds and reads the columns of a call log that say when each call came."""

import re
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dss.base.findings import Findings
from dss.errors import Fault, InputError, suggest
from dss.messages import Key, Message
from dss.tables.cells import Cells
from dss.tables.dates import ORDERS
from dss.tables.headers import find_header, fold
from dss.tables.moments import Moments, read_clock, read_moments
from dss.tables.options import DemandSettings
from dss.tables.statements import words_of
from dss.tables.table import Table

_TIME = re.compile(
    r"time(?!s\b)|(?<!candi)(?<!vali)date|dt ?tm|received|created|\b(?:when|ts|dt|day|hour|clock|tid|czas)\b"
    r"|zeit|datum|fecha|\bhora|\bheure|\b(?:data|ora|tijd\w*)\b|tarih|saat|дата|время|日時|時刻|[时時][间間]|日[付期]"
    r"|일시|일자|시각"
)
_DURATION = re.compile(
    r"respon|durat|travel|attend|turnout|scene|service|drive|elapsed|delay|wait|dauer|fahrzeit|zone"
    r"|\b(?:sec|min)(?:s|onds|utes)?\b|week|type|of day$"
)
_BOOKKEEPING = re.compile(r"updat|modif|edit|load|as of|survey|census|export|valid")
_STAMP = re.compile(r"^.{0,20}\d\d.{1,8}\d{1,2}:\d\d.{0,20}$")
_CALL = re.compile(r"call|receiv|creat|report|alarm|incident")
_HOUR = re.compile(r"hour|stunde|\bhora|heure|saat")
_PARTS = {
    "year": "year|yr|jahr|ano|annee|anno",
    "month": "month|monat|mes|mois|mese",
    "day": "day|dayofmonth|tag|dia|jour|giorno",
    "hour": "hour|hr|stunde|hora|heure|ora",
    "minute": "minute|minuto",
}
_SAMPLED = 200
_REWRITE = "Write it as 2024-03-31 14:05."


@dataclass(frozen=True)
class TimeColumns:
    read: tuple[str, ...] = ()
    unreadable: tuple[str, ...] = ()  # headed like the time of a call, where that is still wanting


def time_columns(table: Table, settings: DemandSettings, free: list[str]) -> TimeColumns:
    """Those that `time` names, or else the best among the `free` ones."""
    if settings.time is not None:
        named = {name: find_header(name, table.columns) for name in settings.time if name}
        if lost := [name for name, header in named.items() if header is None]:
            message = f"There is no column {lost[0]!r} to read the time from."
            raise InputError(table.fault(message, suggest(lost[0], table.columns), kind="missing column"))
        return TimeColumns(tuple(filter(None, named.values())))
    words = {header: words_of(header) for header in free if not table.columns[header].blank.all()}
    headed = [h for h, text in words.items() if _TIME.search(text) and not _BOOKKEEPING.search(text)]
    # Under any header, a date with a clock is the last resort.
    stamped = [
        h for h in words if not _BOOKKEEPING.search(words[h]) and _STAMP.search(table.columns[h].at(0))
    ]
    headed = headed or stamped
    dates, unreadable = [], []
    clocks: list[tuple[bool, bool, int, str]] = []  # the best sorts first
    for header in sorted(headed, key=lambda header: not _CALL.search(words[header])):
        some = sample(table.columns[header])
        moments = read_moments(some, settings.date_order)
        if _mostly(moments.day):
            if moments.shows_clock:
                return TimeColumns((header,))
            dates.append(header)
        elif not _DURATION.search(words[header].replace("time of day", "time")):
            # A small number under "Time" is more likely a duration than an hour.
            is_short = pc.all(pc.match_substring_regex(some.text, r"^\d{1,2}$|^[1-9]\d*[.,]\d+$")).as_py()
            if not ((clock := read_clock(some)) >= 3600).any() and _mostly(clock):
                continue  # minutes and seconds that something took
            if _mostly(clock) and (not is_short or _HOUR.search(words[header])):
                clocks.append((not _mostly(moments.second), is_short, len(clocks), header))
            elif not is_short and pc.any(pc.match_substring_regex(some.text, r"\d")).as_py():
                unreadable.append(header)
    parts = _parts(free)
    date = dates[:1] or [parts[part] for part in ("year", "month", "day") if _has_date(parts)]
    # Alone, only a clock that is written as one shows that the rows are calls.
    timer = [header for bare, _, _, header in sorted(clocks) if date or not bare][:1]
    timer += [parts["minute"]] if "minute" in parts and timer == [parts.get("hour")] else []
    return TimeColumns((*date, *timer), () if date and timer else tuple(unreadable))


def unreadable_time(table: Table, header: str) -> Fault:
    remedy = Message(
        _REWRITE, " Or name the right column, or none, with the setting ", Key("time", section="demand"), "."
    )
    message = "This column looks like the time of the calls, but it cannot be read."
    return table.fault(message, remedy, header, int(table.columns[header].blank.argmin()), "unreadable time")


def read_times(table: Table, headers: tuple[str, ...], settings: DemandSettings) -> Moments:
    """An error, unless each of the columns adds a date or a clock."""
    columns = _joined(table, headers)
    parts = {header: read_moments(cells, settings.date_order) for header, cells in columns.items()}
    dated = max(parts, key=lambda header: np.isfinite(parts[header].day).sum())
    moments = parts[dated]
    others = [header for header in parts if header != dated or np.isnan(moments.day).all()]
    for number, header in enumerate(others):
        clock = read_clock(columns[header])
        if number or np.isnan(clock).all():
            message = (
                "This is no date or time of day." if np.isnan(clock).all() else "This is a second clock."
            )
            remedy = Message(
                "Write a date as 2024-03-31, and a clock as 14:05, or change the setting ", Key("time"), "."
            )
            at = int(table.columns[header].blank.argmin())
            raise InputError(table.fault(message, remedy, header, at, "unreadable time"))
        moments = replace(moments, second=clock, offset=parts[header].offset, shows_clock=True)
    if not moments.shows_clock:
        return replace(moments, second=moments.second * np.nan, offset=moments.offset * np.nan)
    return in_local_time(moments, settings)


def in_local_time(moments: Moments, settings: DemandSettings) -> Moments:
    return moments.in_zone(_zone(settings.time_zone)) if settings.time_zone else moments


def report_times(
    table: Table, headers: tuple[str, ...], moments: Moments, settings: DemandSettings, findings: Findings
) -> None:
    """How the times of the calls were read, and which of them could not be."""
    undated = np.isnan(moments.day) & bool(np.isfinite(moments.day).any())
    untimed = np.isnan(moments.second) & ~undated & moments.shows_clock
    for wrong, what, header in ((undated, "time", headers[0]), (untimed, "time of day", headers[-1])):
        if wrong.any():
            message = (
                f"{wrong.sum():,} calls have no {what} that can be read. They count, at no particular hour."
            )
            findings.warnings.append(
                table.fault(message, _REWRITE, header, int(wrong.argmax()), "unreadable time")
            )
    hours = moments.second[~np.isnan(moments.second)] // 3600
    if set(np.unique(hours).tolist()) == set(range(1, 13)):
        message = "Its hours run from 1 to 12 only, so no call is counted in the afternoon or the evening."
        findings.warnings.append(table.fault(message, "Add AM and PM, or use 24 hours.", headers[-1]))
    note = Message(
        f"{table.file}: the calls are timed by {' and '.join(map(repr, headers))}", kind="log times"
    )
    if moments.in_doubt:
        note += Message(f", with the {ORDERS[moments.order]} first unless you set ", Key("date_order"))
    if settings.time_zone and np.isfinite(moments.offset).any():
        note += f", in the hours of {settings.time_zone}"
    findings.note(
        note + Message(". To choose another column, or none, set ", Key("time", section="demand"), ".")
    )


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        near = [zone for zone in sorted(available_timezones()) if fold(name) and fold(name) in fold(zone)]
        remedy = f'Give a name from the tz database, such as "{next(iter(near), "Europe/Paris")}".'
        raise InputError(Fault(Message(Key("time_zone", name, "demand"), " is not known."), remedy)) from None


def sample(cells: Cells) -> Cells:
    """From all over the column, as its first rows may be blank or all of one day."""
    filled = np.flatnonzero(~cells.blank)
    return cells.take(filled[:: max(1, len(filled) // _SAMPLED)])


def _mostly(values: np.ndarray) -> bool:
    return bool(np.isfinite(values).mean() > 0.5)


def _parts(headers: list[str]) -> dict[str, str]:
    return {
        part: header
        for part, words in _PARTS.items()
        for header in reversed(headers)
        if re.fullmatch(rf"(?:call|cal|incident)?(?:{words})(?:ofcall)?", fold(header))
    }


def _has_date(parts: dict[str, str]) -> bool:
    return {"year", "month", "day"} <= parts.keys()


def _joined(table: Table, headers: tuple[str, ...]) -> dict[str, Cells]:
    """With a column each for the year, month and day as one, and likewise the hour and the minute."""
    columns, parts = {header: table.columns[header] for header in headers}, _parts(list(headers))
    for names, between in ((("year", "month", "day"), "-"), (("hour", "minute"), ":")):
        if set(names) <= parts.keys():
            texts = [columns.pop(parts[name]).text for name in names]
            texts = [pc.replace_substring_regex(text, r"^\d$", r"0\0") for text in texts]
            joined = pc.binary_join_element_wise(*texts, pa.scalar(between, pa.large_string()))
            columns[parts[names[0]]] = Cells(joined)
    return columns
