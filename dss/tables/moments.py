"""Reads dates and times of day, as dispatch systems and spreadsheets write them."""

from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dss.tables.cells import Cells, mask
from dss.tables.dates import read_dates
from dss.tables.numerals import with_ascii_digits

DAY = 86_400
_CLOCK = (
    r"(?i)^(?P<before>|.*?[^\d:])(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,:]\d+)?)?"
    r"(?P<half> ?[ap]\.? ?m\.?)? ?(?P<zone>(?:Z\b|UTC|GMT)? ?(?:[-+]\d\d?(?::?\d\d)?)?)(?P<after>\D.*|)$"
)
_DATE = r"(?:\d{1,4}(?:[-./] ?\d{1,2}[-./]|[-./ ]+\pL{3,}[-./ ]) ?\d{1,4}\.?|\d{8})"
# Other ways to write a clock, as H:MM:SS.
_RESPELT = (
    (r"(\d{1,2}) ?[時时点點시] ?(\d{1,2}) ?[分분](?: ?(\d{1,2}) ?[秒초])?", r" \1:0\2:00\3 "),
    (r"(\d):0?(\d\d):0{0,2}(\d\d) ", r"\1:\2:\3 "),
    (r"(\d{1,2}) ?h ?(\d\d) ?min ?(\d\d) ?s", r"\1:\2:\3"),
    (r"(?i)(^|\D)(\d{1,2}) ?h ?(\d\d)\b", r"\1\2:\3"),
    (r"^((?:19|20)\d{6})(\d{4}(?:\d\d)?)$", r"\1 \2"),
    (rf"^({_DATE})[T _](\d\d)(\d\d)(\d\d)($|\D)", r"\1 \2:\3:\4\5"),
    (rf"^({_DATE})[T _](\d\d?)(\d\d)($|\D)", r"\1 \2:\3\4"),
    (rf"^({_DATE}[-,T ][^\d]*)(\d\d?)[-.](\d\d)[-.](\d\d)", r"\1\2:\3:\4"),
    (rf"^({_DATE}[-,T ][^\d]*)(\d\d?)\.(\d\d)($|\D)", r"\1\2:\3\4"),
    (r"(?i)(^|[ ,])(\d\d?)( ?[ap]\.? ?m\b)", r"\1\2:00\3"),
)
_EXCEL_1970 = 25_569
_MANY = 2_000


@dataclass(frozen=True)
class Moments:
    """As the clock on the wall showed them. NaN where unknown."""

    day: np.ndarray  # since 1970
    second: np.ndarray  # since midnight
    offset: np.ndarray  # in seconds ahead of UTC, where the cell states its zone
    order: str = ""  # of day, month and year, if the dates do not show it
    in_doubt: bool = False  # another order reads as many of them
    shows_clock: bool = True  # whether or not it could be read

    def take(self, rows: np.ndarray) -> "Moments":
        return replace(self, day=self.day[rows], second=self.second[rows], offset=self.offset[rows])

    @property
    def instant(self) -> np.ndarray:
        """In seconds since 1970. A date without a clock stands for its midnight."""
        return self.day * DAY + np.nan_to_num(self.second)

    def in_zone(self, zone: ZoneInfo) -> "Moments":
        """Those that state their own zone are moved to this one."""
        utc = self.day * DAY + self.second - self.offset
        known = ~np.isnan(utc)
        local = pd.to_datetime(utc[known].astype(np.int64), unit="s", utc=True).tz_convert(zone)
        day, second, offset = self.day.copy(), self.second.copy(), self.offset.copy()
        wall = local.tz_localize(None).as_unit("s").asi8
        (day[known], second[known]), offset[known] = np.divmod(wall, DAY), wall - utc[known]
        return replace(self, day=day, second=second, offset=offset)


def read_moments(cells: Cells, order: str | None = None) -> Moments:
    """`order` is that of the day, the month and the year, such as "dmy"."""
    if len(cells) > _MANY and not cells.all_stored and (parts := _by_the_hour(cells.text)):
        hours, codes, seconds = parts
        moments = _read(Cells(hours), order).take(codes)
        return replace(moments, second=moments.second + seconds)
    return _read(cells, order)


def _by_the_hour(text: pa.Array) -> tuple[pa.Array, np.ndarray, np.ndarray] | None:
    """The distinct texts once each :MM:SS is :00:01, each cell's among them, and the seconds taken off.

    Millions of stamps fall in a few thousand hours, and only those need the slow patterns.
    """
    colon = pc.find_substring(text, ":").to_numpy()
    rows = np.flatnonzero(colon > 0)
    if 2 * len(rows) <= np.count_nonzero(pc.binary_length(text).to_numpy()):
        return None
    offsets = np.frombuffer(text.buffers()[1], np.int64)[text.offset : text.offset + len(text) + 1]
    data = np.append(np.frombuffer(text.buffers()[2], np.uint8)[: offsets[-1]], np.zeros(8, np.uint8))
    at, end = offsets[rows] + colon[rows], offsets[rows + 1]
    digits = [data[at + step] - np.uint8(ord("0")) for step in (1, 2, 4, 5)]
    fits = (at + 6 <= end) & (data[at + 3] == ord(":")) & ((at + 6 == end) | (data[at + 6] != ord(":")))
    fits &= (digits[0] < 6) & (digits[1] < 10) & (digits[2] < 6) & (digits[3] < 10)
    past = np.array([600, 60, 10, 1], np.int32) @ np.array(digits)
    fits &= past > 0
    at, end, seconds = at[fits], end[fits], np.zeros(len(text))
    seconds[rows[fits]] = past[fits] - 1
    for step, letter in zip((1, 2, 4, 5), "0001", strict=True):
        data[at + step] = ord(letter)
    more = (at + 6 < end) & (data[at + 6] == ord("."))  # fractions of a second, which are not read
    at, end = at[more] + 7, end[more]
    while len(at):
        more = (at < end) & (data[at] - np.uint8(ord("0")) < 10)
        data[at[more]] = ord("0")
        at, end = at[more] + 1, end[more]
    plain = pa.LargeStringArray.from_buffers(len(text), pa.py_buffer(offsets), pa.py_buffer(data))
    coded = plain.dictionary_encode()
    return coded.dictionary, coded.indices.to_numpy(), seconds


def _read(cells: Cells, order: str | None) -> Moments:
    numbers = _numbers(cells)
    counted = None if numbers is None else _of_count(numbers)
    if counted is not None and numbers is not None and not (np.isnan(numbers) & ~cells.blank).any():
        return counted
    written = _of_text(cells.text, order)
    if counted is None:
        return written
    day, second, offset = (
        np.where(np.isnan(counted.day), getattr(written, part), getattr(counted, part))
        for part in ("day", "second", "offset")
    )
    return replace(written, day=day, second=second, offset=offset, shows_clock=counted.shows_clock)


def read_clock(cells: Cells) -> np.ndarray:
    """Seconds since midnight, from a column without dates. It may hold 17, 1735, 173500, 17.35 or 0.73."""
    numbers = _numbers(cells)
    if numbers is None or _of_count(numbers) is not None:
        return read_moments(cells).second
    top, is_whole = np.nanquantile(numbers, 0.95), not (numbers % 1 > 0).any()
    if top <= 1 and not is_whole:
        return np.where(numbers < 1, np.rint(numbers * DAY), np.nan)
    padded = pc.max(pc.utf8_length(cells.text)).as_py() > 2
    as_hhmmss = 10_000 if top <= 24 and not (is_whole and padded) else 100 if top <= 2400 else 1
    packed = (numbers * as_hhmmss).round(6)
    clock = _seconds(packed // 10_000, packed // 100 % 100, packed % 100)
    clock[packed % (1 if is_whole else 100) > 0] = np.nan
    # Seconds since midnight, or decimal hours, would pass for a clock in most rows but not in all.
    return clock if np.isnan(clock[~np.isnan(numbers)]).mean() < 0.1 else np.full(len(clock), np.nan)


def _numbers(cells: Cells) -> np.ndarray | None:
    """None unless most of the cells that are filled hold a plain number."""
    if cells.all_stored:
        return None if cells.blank.all() else cells.stored
    text = pc.replace_substring_regex(cells.text, r"^/Date\((\d+)[-+\d]*\)/$", r"\1")
    is_number = mask(pc.match_substring_regex(text, r"^\d{1,19}(?:[.,]\d+)?$"))
    if is_number.sum() <= (~cells.blank).sum() / 2:
        return None
    digits = pc.replace_substring(pc.if_else(is_number, text, None), ",", ".")
    return digits.cast(pa.float64()).to_numpy(zero_copy_only=False)


def _of_count(numbers: np.ndarray) -> Moments | None:
    """Unix time, from seconds to nanoseconds, or a spreadsheet's days: whichever falls in 1990 to 2070."""
    low, high = np.nanquantile(numbers, [0.1, 0.9])
    for seconds_each, zero in ((1, 0), (1e-3, 0), (1e-6, 0), (1e-9, 0), (DAY, _EXCEL_1970)):
        if 6.3e8 < (low - zero) * seconds_each <= (high - zero) * seconds_each < 3.2e9:
            seconds = np.rint((numbers - zero) * seconds_each)
            day, second = np.divmod(np.where((seconds > 0) & (seconds < 1e10), seconds, np.nan), DAY)
            offset = np.full(len(day), np.nan) if zero else day * 0
            return Moments(day, second, offset, shows_clock=bool(np.nan_to_num(second).any()))
    return None


def _of_text(text: pa.Array, order: str | None) -> Moments:
    if not pc.all(pc.string_is_ascii(text)).as_py():
        text = pc.replace_substring_regex(with_ascii_digits(text), r"[\p{Zs}\p{Cf}]+", " ")
    text = pc.replace_substring_regex(
        text, r"(\d{4}):(\d\d:\d\d:\d\d)", r"\1 \2"
    )  # as SAS and web servers do
    if (odd := mask(pc.invert(pc.match_substring(text, ":"))) & mask(pc.not_equal(text, ""))).any():
        respelt = text.filter(odd)
        for pattern, plain in _RESPELT:
            respelt = pc.replace_substring_regex(respelt, pattern, plain)
        text = pc.replace_with_mask(text, odd, respelt)
    parts = pc.extract_regex(text, _CLOCK)
    before, hour, minute, second, half, zone, after = (pc.struct_field(parts, at) for at in range(7))
    hours, minutes, seconds = (
        pc.if_else(pc.equal(part, ""), "0", part).cast(pa.float64()).to_numpy(zero_copy_only=False)
        for part in (hour, minute, second)
    )
    rest = pc.binary_join_element_wise(before, half, after, pa.scalar(" ", text.type))
    coded = pc.dictionary_encode(pc.coalesce(rest, text))
    dates, codes = read_dates(coded.dictionary.to_pylist(), order), coded.indices.to_numpy()
    halves, shows_clock = dates.half[codes], bool(np.nansum(hours + minutes + seconds))
    # In German, "am" may stand before any date.
    marks = ["pm"] if (hours[halves == "am"] > 12).any() else ["am", "pm"]
    of_twelve = np.isin(halves, marks) & (hours <= 12)
    # On a clock of twelve hours, a word that is not known may well mean the afternoon.
    unsure = (halves == "?") & (not (hours > 12).any())
    hours = np.where(of_twelve, hours % 12 + 12 * (halves == "pm"), np.where(unsure, np.nan, hours))
    day, clock = dates.day[codes], _seconds(hours, minutes, seconds)
    return Moments(day, clock, _offsets(zone), dates.order, dates.in_doubt, shows_clock)


def _seconds(hours: np.ndarray, minutes: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    clock = hours * 3600 + minutes * 60 + seconds
    return np.where((clock < 0) | (clock > DAY) | (minutes > 59) | (seconds > 60), np.nan, clock)


def _offsets(zones: pa.Array) -> np.ndarray:
    coded = pc.dictionary_encode(pc.utf8_trim_whitespace(zones.fill_null("")))

    def ahead(zone: str) -> float:
        digits = "".join(filter(str.isdigit, zone)) or "0"
        hours, minutes = divmod(int(digits), 100) if len(digits) > 2 else (int(digits), 0)
        return (3600 * hours + 60 * minutes) * (-1 if "-" in zone else 1) if zone else np.nan

    return np.array([ahead(zone) for zone in coded.dictionary.to_pylist()], float)[coded.indices.to_numpy()]
