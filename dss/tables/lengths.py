"""Reads distances and times that carry their units: "8 min", "1 hour 5 mins", "0:12:30", "1,204 km"."""

import math
import re
import unicodedata
from fractions import Fraction

import numpy as np
import pyarrow as pa

from dss.base import units
from dss.errors import Fault, InputError
from dss.tables.cells import Cells
from dss.tables.numerals import Readings, read_numbers
from dss.tables.table import Table

_ENDLESS = re.compile(
    r"\+?inf(inity)?|∞|no[ _](route|path)( found)?|unreachable|not reachable|zero_results|(route_)?not_found"
)
_OTHER_SCRIPTS = re.compile(
    rf"(?i)(?<=[\d,(\[]) ?({'|'.join(word for word in units.UNITS if not word.isascii())})\.?(?![^\W\d])"
)
_DAYS = ("d", "day", "tag", "jour", *(word for word, size in units.SIZES.items() if size == ("h", 24)))
_SECONDS = {"d": Fraction(86_400), **units.SECONDS}
_FALLING: tuple[str, ...] = ("d", "h", "min", "s")
_SINGLE = re.compile(r"([\d.,][\d.,' ]{0,30}?) ?([a-z]+)\.?")
_PART = re.compile(r"(\d{1,9}(?:[.,]\d{1,9})?) ?([a-z]*)\.?,? ?(?:and )?")
_CLOCK = re.compile(r"(?:(\d{1,4})(?: days?,? |\.))?(\d{1,4}):([0-5]\d):([0-5]\d(?:[.,]\d{1,9})?)")
_SHORT_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?: ?(h|min))?")
_ISO = re.compile(
    r"p(?=.*\d)(?:(\d{1,9})d)?(?:t(?:(\d{1,9})h)?(?:(\d{1,9})m)?(?:(\d{1,9}(?:\.\d{1,9})?)s)?)?"
)
_NAMES_A_TIME = re.compile(r"(?i)time|duration|minutes")


def read_lengths(table: Table, column: str, positions: np.ndarray, unit: str) -> np.ndarray:
    """These cells in `unit`, NaN where one is no distance or time. Each distinct text is read once."""
    encoded = table.columns[column].take(positions).text.dictionary_encode()
    codes = encoded.indices.to_numpy()
    texts = [_plain(text) for text in encoded.dictionary.to_pylist()]
    singles = [_single(text) for text in texts]
    numerals = pa.array([single[0] if single else "" for single in singles], pa.large_string())
    readings = read_numbers(Cells(numerals))
    mark = table.decimal or _decimal_mark(table, readings)
    numbers = readings.under(mark or ".")
    if not table.decimal:
        numbers = np.where(readings.two_ways, numbers, np.fmin(readings.point, readings.comma))
    # Beside hours, or under a header that says time, an m is a minute.
    timed = _NAMES_A_TIME.search(column) or any(unit_of(text) == "min" for text in texts[:1000])
    named = {"m": "min"} if timed and unit not in units.METRES else {}
    lengths = np.full(len(texts), np.nan)
    for code, (text, single) in enumerate(zip(texts, singles, strict=True)):
        try:
            if single and not mark and readings.two_ways[code]:
                raise InputError(table.which_decimal(readings.point[code], readings.comma[code], column, 0))
            if single and not np.isnan(numbers[code]):
                factor = single[2] * units.factor(named.get(single[1], single[1]), unit)
                lengths[code] = Fraction(str(numbers[code])) * factor
            elif _ENDLESS.fullmatch(text):
                lengths[code] = math.inf
            elif (seconds := _seconds(_in_full(text, column))) is not None:
                lengths[code] = seconds / 60 * units.factor("min", unit)
        except InputError as error:
            fault, at = error.faults[0], int(positions[(codes == code).argmax()])
            raise InputError(table.fault(fault.message, fault.remedy, column, at, fault.kind)) from None
    return lengths[codes]


def unit_of(text: str) -> str:
    """The unit in which to give a cell such as "1 hour 5 mins" or "12 km"; "" if it names none."""
    text = _plain(text)
    if single := _single(text):
        return "min" if single[1] in units.SECONDS else single[1]
    return "" if _seconds(text) is None else "min"


def in_latin(text: str) -> str:
    """With the units of other scripts as ours: 1時間5分 is 1 h 5 min."""
    if text.isascii():
        return text
    text = unicodedata.normalize("NFKC", text)
    return _OTHER_SCRIPTS.sub(lambda found: f" {units.UNITS[found[1].lower()]} ", text)


def _plain(text: str) -> str:
    return " ".join(in_latin(text).lower().split())


def _single(text: str) -> tuple[str, str, Fraction] | None:
    """The number as it is written, its unit, and how many of that unit it counts in."""
    match = _SINGLE.fullmatch(text)
    return (match[1], *units.SIZES[match[2]]) if match and match[2] in units.SIZES else None


def _decimal_mark(table: Table, readings: Readings) -> str:
    """The mark that tells whether "1,204 km" is 1204 km; "" if nothing shows it."""
    shown = [mark for mark in ".," if readings.only_with(mark).any()]
    if shown or not readings.two_ways.any():
        return shown[0] if len(shown) == 1 else ""
    whole = readings.point[readings.numeric & ~readings.two_ways]
    larger = set(np.where(readings.point > readings.comma, ".", ",")[readings.two_ways].tolist())
    if len(larger) > 1:
        return ""
    # Nobody writes 850 km to the kilometre beside 1.204 km to the metre.
    if len(whole) and 10 <= whole.max() < 1000:
        return larger.pop()
    return "." if table.separator == "," and larger == {","} else ""


def _seconds(text: str) -> Fraction | None:
    if match := _CLOCK.fullmatch(text) or _ISO.fullmatch(text):
        amounts = (Fraction((part or "0").replace(",", ".")) for part in match.groups())
        return sum((n * _SECONDS[unit] for n, unit in zip(amounts, _FALLING, strict=True)), Fraction())
    total, at, allowed = Fraction(), 0, _FALLING
    while at < len(text):
        if not (part := _PART.match(text, at)) or not allowed:
            return None
        word = part[2]
        unit = "d" if word in _DAYS else "min" if word == "m" else units.UNITS.get(word)
        if not word and at and part.end() == len(text) and len(part[1]) == 2 and allowed[0] != "h":
            unit = allowed[0]  # as in 1h05
        if unit not in allowed:
            return None
        total += Fraction(part[1].replace(",", ".")) * _SECONDS[unit]
        at, allowed = part.end(), allowed[allowed.index(unit) + 1 :]
    return total if text else None


def _in_full(text: str, header: str) -> str:
    """12:30 with its units, which the cell or the header must give."""
    if not (match := _SHORT_CLOCK.fullmatch(text)):
        return text
    if match[3] == "h" or (not match[3] and re.search(r"(?i)\bhh?:mm\b(?!:)", header)):
        return f"{match[1]} h {match[2]} min"
    if match[3] or re.search(r"(?i)(?<!:)\bmm?:ss\b", header):
        return f"{match[1]} min {match[2]} s"
    remedy = "Write it in full, as 0:12:30; or end the header of a long table with (h:mm) or (mm:ss)."
    raise InputError(Fault("This may be hours and minutes, or minutes and seconds.", remedy))
