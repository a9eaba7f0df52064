"""Finds the columns of a log that say which vehicle went, and how long each step took."""

import re

import numpy as np
import pyarrow.compute as pc

from dss.base import units
from dss.errors import InputError, suggest
from dss.messages import Key, Message
from dss.places.incidents import VEHICLE
from dss.places.log_times import sample
from dss.tables.cells import Cells
from dss.tables.headers import find_header, header_stem
from dss.tables.moments import read_moments
from dss.tables.options import DURATIONS, STAMPS
from dss.tables.statements import words_of
from dss.tables.table import Table

_WHEN = r"(?:at|on|time|datetime|dttm|dt|ts|timestamp|date|zeit)*"
_WHO = r"(?:time|datetime|dateandtime|first|unit|vehicle|pump|incident|heure|hora|de|d)*"
_LONG = r"(?:time|duration|in|s|secs?|seconds|mins?|minutes|qy)*"
# Each is matched against a whole header, folded. The values then show whether it is a moment or a duration.
_HEADERS = {
    "vehicle": rf"{VEHICLE.pattern}|resourcecode|engine",
    "station": r"(?:first\w*)?(?:deployedfrom|responding|home|from|unit|vehicle)?"
    r"(?:station|base|wache|caserne)(?:name|id|code)?",
    "class": r"(?:final|call|incident)?(?:class|priority|category)|(?:call|incident)type|incidentgroup",
    "dispatched": rf"{_WHO}(?:dispatch(?:ed)?|assign(?:ed|ment)|mobili[sz]ed|alarmier\w+|notified){_WHEN}",
    "en_route": rf"{_WHO}(?:enroute|respon(?:se|ding)|mobile|ausgeruckt|depart(?:ed|ure)?){_WHEN}",
    "arrived": rf"{_WHO}(?:arriv(?:ed|al|ee)(?:[ao][tn]scene)?|[ao][tn]scene|eingetroffen|llegada){_WHEN}",
    "cleared": rf"{_WHO}(?:clear(?:ed)?|available|inservice|closed?|released|einsatzende){_WHEN}",
    "second_response": rf"second(?:pump|unit|vehicle|engine)?(?:arriving)?(?:response|attendance){_LONG}",
    "response": rf"{_WHO}(?:arriving)?(?:response|attendance){_LONG}",
    "handling": rf"(?:call|alarm)?(?:handling|processing){_LONG}",
    "turnout": rf"(?:turnout|chute){_LONG}",
    "travel": rf"(?:travel|drive|driving){_LONG}",
    "busy": rf"(?:busy|committed|service|jobcycle){_LONG}",
}
_DISTRICT = r"(?:inc|geo|incident|fire)*(?:borough|district|battalion|division|bezirk|county)(?:name)?"
_SPAN = r"^(?P<sign>-?)(?:0 days )?(?P<first>\d+):(?P<second>\d\d)(?::(?P<third>\d\d(?:\.\d+)?))?$"
_LONGEST_USUAL = {"busy": 300}  # minutes; a median above this is taken for seconds
_LONGEST_USUAL_STEP = 40


def log_columns(table: Table, free: list[str], date_order: str | None) -> dict[str, str]:
    """Those that `columns` names, and of the `free` ones those with a usual header and fitting values."""
    found = {}
    for ours in _HEADERS:
        if theirs := table.chosen.get(ours):
            if (header := find_header(theirs, table.columns)) is None:
                message = f"There is no column {theirs!r} to read {ours} from."
                raise InputError(table.fault(message, suggest(theirs, table.columns), kind="missing column"))
            found[ours] = header
    named = dict(found)
    for ours, pattern in _HEADERS.items():
        fitting = (
            header
            for header in free
            if header not in found.values()
            and re.fullmatch(pattern, header_stem(header))
            and _holds(ours, table.columns[header], date_order)
        )
        if ours not in table.chosen and (header := next(fitting, None)):
            found[ours] = header
    # Without any time taken, a class or a station is an ordinary column.
    return found if found.keys() & {*STAMPS, *DURATIONS} else named


def district_column(table: Table) -> str | None:
    return next((header for header in table.columns if re.fullmatch(_DISTRICT, header_stem(header))), None)


def _holds(ours: str, cells: Cells, date_order: str | None) -> bool:
    if cells.blank.all() or ours not in (*STAMPS, *DURATIONS):
        return not cells.blank.all()
    some = sample(cells)
    moments, spans = read_moments(some, date_order), _written_spans(some)
    # A clock alone runs through the day, and a duration stays near 0.
    is_clock = bool((moments.second > 3 * 3600).mean() > 0.3) and (
        np.isfinite(moments.day).any() or some.text[0].as_py().count(":") > 1 or np.isnan(spans).all()
    )
    if ours in STAMPS:
        return is_clock and moments.shows_clock
    is_number = pc.match_substring_regex(some.text, r"^-?\d+(?:[.,]\d+)?$").to_numpy(zero_copy_only=False)
    return not is_clock and bool((is_number | np.isfinite(spans)).mean() > 0.3)


def duration_unit(table: Table, columns: dict[str, str], stated: str | None) -> dict[str, tuple[str, bool]]:
    """For each column of durations that are plain numbers, its unit and whether that is a guess."""
    if stated is not None and units.unit_named(stated) not in units.SECONDS:
        message = Message(Key("response_unit", stated, "demand"), " is no unit of time.")
        raise InputError(table.fault(message, 'Give "s", "min" or "h".'))
    found, guess = {}, None
    for ours in (ours for ours in DURATIONS if ours in columns):
        header = columns[ours]
        if np.isfinite(_written_spans(sample(table.columns[header]))).mean() > 0.5:
            continue
        said = (units.UNITS.get(word) for word in re.findall(r"\w+", words_of(table.described(header)))[1:])
        unit = next((each for each in said if each in units.SECONDS and ours != "second_response"), None)
        unit = units.unit_named(stated) if stated and (ours == "response" or not unit) else unit
        if unit is None and guess is None:
            values = table.numbers(header)[0]
            usual = np.median(values[values > 0]) if (values > 0).any() else 0
            guess = "s" if usual > _LONGEST_USUAL.get(ours, _LONGEST_USUAL_STEP) else "min"
        found[ours] = (unit or guess or "", unit is None)
    return found


def read_durations(table: Table, header: str, unit: str | None) -> np.ndarray:
    """In minutes, from numbers in the unit, or without one from H:MM:SS or M:SS."""
    if unit is None:
        return _written_spans(table.columns[header])
    return table.numbers(header)[0] * float(units.SECONDS[unit]) / 60


def _written_spans(cells: Cells) -> np.ndarray:
    parts = pc.extract_regex(cells.text, _SPAN)
    first, second, third = (
        pc.if_else(pc.equal(part, ""), None, part).cast("float64").to_numpy(zero_copy_only=False)
        for part in (pc.struct_field(parts, name) for name in ("first", "second", "third"))
    )
    minutes = np.where(np.isnan(third), first + second / 60, first * 60 + second + third / 60)
    is_negative = pc.starts_with(cells.text, "-").to_numpy(zero_copy_only=False)
    return np.where(is_negative, -minutes, minutes)
