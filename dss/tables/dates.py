"""Reads what is left of a time stamp without its clock: the date, and which half of the day it is."""

import datetime
import re
from dataclasses import dataclass

import numpy as np

from dss.tables.calendar_words import Meaning, meanings_of, words_in

ORDERS = {"dmy": "day", "mdy": "month", "ymd": "year"}  # and what each has first
_MOST_DATES = 150_000  # a century's, by half days and zones; a column with more holds something else
_ERAS = {"令和": 2018, "平成": 1988}  # Japan's, by the year before their first
_BUDDHIST_ERA, _TAIWAN_ERA = -543, 1911
_1970 = datetime.date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class Dates:
    day: np.ndarray  # since 1970, or NaN
    half: np.ndarray  # "am", "pm", "" or, beside a word that is not known, "?"
    order: str = ""  # of the numbers, if they did not show it
    in_doubt: bool = False  # another order reads as many dates


@dataclass(frozen=True)
class _Written:
    numbers: tuple[str, ...]
    month: int | None
    half: str
    era: int


def read_dates(texts: list[str], order: str | None = None) -> Dates:
    """One order for all: the one that reads most dates, or else spans least."""
    if len(texts) > _MOST_DATES:
        return Dates(np.full(len(texts), np.nan), np.full(len(texts), "?"))
    words = [words_in(text) if len(text) < 80 else ["?"] for text in texts]
    # A cell such as "unknown" says nothing of the language.
    among_digits = [own for own, text in zip(words, texts, strict=True) if re.search(r"\d", text)]
    meanings = meanings_of(word for own in among_digits or words[:4] for word in own if word not in _ERAS)
    written = [_parts(text, own, meanings) for text, own in zip(texts, words, strict=True)]
    readings = {each: np.array([_day(date, each) for date in written], dtype=float) for each in ORDERS}

    def badness(each: str) -> tuple[int, float]:
        known = readings[each][~np.isnan(readings[each])]
        return -len(known), float(np.ptp(known)) if len(known) else 0

    best = order or min(ORDERS, key=badness)
    others = [each for each in ORDERS if not np.array_equal(readings[each], readings[best], equal_nan=True)]
    in_doubt = not order and any(badness(each)[0] == badness(best)[0] for each in others)
    return Dates(readings[best], np.array([date.half for date in written]), best * bool(others), in_doubt)


def _parts(text: str, words: list[str], meanings: dict[str, Meaning]) -> _Written:
    said = [meanings.get(word, "?") for word in words if word not in _ERAS]
    months = [meaning for meaning in said if isinstance(meaning, int)]
    half = next((half for half in ("pm", "am", "?") if half in said), "")
    era = next((_ERAS[word] for word in words if word in _ERAS), 0)
    return _Written(tuple(re.findall(r"[0-9]+", text[:80])), months[-1] if months else None, half, era)


def _day(date: _Written, order: str) -> float:
    numbers = list(date.numbers)
    if len(numbers) == 1 and len(packed := numbers[0]) in (6, 8) and date.month is None:
        long_start = len(packed) == 8 and packed[:2] in ("19", "20") and int(packed[4:6]) <= 12
        cut = 4 if long_start else 2
        numbers = [packed[:cut], packed[cut : cut + 2], packed[cut + 2 :]]
    if len(numbers) == 2 and date.month is not None:
        numbers.insert(1, str(date.month))
        order = "dmy" if order == "mdy" or len(numbers[2]) == 4 else order
    if len(numbers) != 3 or max(map(len, numbers)) > 4:
        return np.nan
    order = "ymd" if len(numbers[0]) > 2 or date.era else order
    year, month, day = (int(numbers[order.index(part)]) for part in "ymd")
    digits = len(numbers[order.index("y")])
    if date.era:
        year += date.era
    elif digits == 2:
        year += 2000 if year < 70 else 1900
    elif digits == 3 or year > 2400:
        year += _TAIWAN_ERA if digits == 3 else _BUDDHIST_ERA
    try:
        return datetime.date(year, month, day).toordinal() - _1970 if 1900 <= year <= 2100 else np.nan
    except ValueError:
        return np.nan
