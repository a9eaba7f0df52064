"""Reads dates and times of day, as dispatch systems and spreadsheets write them."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from dateutil import parser

from dss.tables.cells import Cells

DAY = 86_400
_CLOCK = (
    r"(?i)^(?P<before>.*?)(?:^|[T\s,]+|\s+at\s+)(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?:Z|UTC|GMT|[A-Z]{1,3}T)?\s*(?:[-+]\d\d(?::?\d\d)?)?(?P<after>\s.*)?$"
)
_DATE = re.compile(r"\d{1,4}\D+\d{1,2}\D+\d{1,4}|[^\W\d]{3}.*\d.*\D\d|\d\W*[^\W\d]{3}.*\d|^(?:19|20)\d{6}$")
_YEAR_FIRST = re.compile(r"\d{4}")
_EXCEL_1970 = 25_569
_MOST_DATES = 40_000  # a century's; a column with more holds something else


@dataclass(frozen=True)
class Moments:
    """As the clock on the wall showed them: a time zone's offset is not applied. NaN where unknown."""

    day: np.ndarray  # since 1970
    second: np.ndarray  # since midnight
    guess: str = ""  # how dates such as 01/02/2024 were read, if both ways fit


def read_moments(cells: Cells) -> Moments:
    if cells.stored is None or cells.all_stored or not (~np.isnan(cells.stored) | cells.blank).all():
        numeric = pc.all(pc.match_substring_regex(cells.text[:1000], r"^(?:\d+(?:\.\d+)?)?$")).as_py()
    else:
        numeric = True
    if numeric:
        numbers = pd.to_numeric(pd.Series(cells.text, dtype="str"), errors="coerce").to_numpy(
            float, na_value=np.nan
        )
        if (moments := _of_numbers(numbers)) is not None:
            return moments
    return _of_text(cells.text)


def _of_numbers(numbers: np.ndarray) -> Moments | None:
    """Unix time in seconds or milliseconds, or a spreadsheet's days: whichever falls in 1990 to 2070."""
    known = numbers[~np.isnan(numbers)]
    for seconds_each, zero in ((1, 0), (1e-3, 0), (DAY, _EXCEL_1970)):
        if (
            len(known)
            and 6.3e8
            < (np.quantile(known, 0.1) - zero) * seconds_each
            <= (np.quantile(known, 0.9) - zero) * seconds_each
            < 3.2e9
        ):
            seconds = np.rint((numbers - zero) * seconds_each)
            return Moments(*np.divmod(np.where((seconds > 0) & (seconds < 1e10), seconds, np.nan), DAY))
    return None


def _of_text(text: pa.Array) -> Moments:
    parts = pc.extract_regex(text, _CLOCK)
    before, hour, minute, second, half, after = (pc.struct_field(parts, at) for at in range(6))
    hours, minutes, seconds = (
        pc.if_else(pc.equal(part, ""), "0", part).cast(pa.float64()).to_numpy(zero_copy_only=False)
        for part in (hour, minute, second)
    )
    morning, evening = (
        pc.equal(pc.utf8_lower(half), letter).fill_null(False).to_numpy(zero_copy_only=False)
        for letter in "ap"
    )
    hours = np.where(morning | evening, hours % 12 + 12 * evening, hours)
    clock = hours * 3600 + minutes * 60 + seconds
    clock[(clock > DAY) | (minutes > 59) | (seconds > 60)] = np.nan
    dates = pc.coalesce(pc.binary_join_element_wise(before, after, pa.scalar("", text.type)), text)
    coded = pc.dictionary_encode(dates)
    days, guess = _days(coded.dictionary.to_pylist())
    return Moments(days[coded.indices.to_numpy()], clock, guess)


def _days(dates: list[str]) -> tuple[np.ndarray, str]:
    """One order of day and month for the whole column: the one that reads more, or else spans less."""
    if len(dates) > _MOST_DATES:
        return np.full(len(dates), np.nan), ""
    readings = {
        first: np.array([_day(date.strip(), first) for date in dates], dtype=float)
        for first in ("day", "month")
    }

    def badness(first: str) -> tuple[int, float]:
        known = readings[first][~np.isnan(readings[first])]
        return -len(known), float(np.ptp(known)) if len(known) else 0

    best, other = sorted(readings, key=badness)
    in_doubt = badness(best)[0] == badness(other)[0] and not np.array_equal(
        readings[best], readings[other], equal_nan=True
    )
    return readings[best], f"{best} first" * in_doubt


def _day(date: str, first: str) -> float:
    if len(date) > 40 or not _DATE.search(date):
        return np.nan
    numbers = re.findall(r"\d+", date)
    year_first = bool(_YEAR_FIRST.match(date))
    try:
        found = parser.parse(
            "-".join(numbers) if year_first and len(numbers) == 3 else date,
            dayfirst=first == "day" and not year_first,
            ignoretz=True,
        )
    except (ValueError, OverflowError):
        return np.nan
    # The parser swaps day and month where the order asked for is impossible.
    if len(numbers) == 3 and not year_first and int(numbers[0]) != getattr(found, first):
        return np.nan
    return found.toordinal() - 719_163
