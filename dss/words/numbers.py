"""Numbers and lists as they are written in a sentence or a table."""

import math
from collections.abc import Iterable

from dss.base.measure import Measure, format_number

DIGITS = 3


def rounded(value: float) -> str:
    """Three significant digits, with large numbers in words: 41,200 and 2.85 million."""
    if not math.isfinite(value):
        return "infinite"
    short = float(f"{value:.{DIGITS}g}")
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if abs(short) >= size:
            return f"{format_number(short / size, DIGITS)} {word}"
    return format_number(short, DIGITS)


def tally(value: float) -> str:
    """As `rounded`, but a whole number that is short anyway stays exact."""
    return f"{value:,.0f}" if abs(value) < 10_000 and float(value).is_integer() else rounded(value)


def percent(share: float, decimals: int = 0) -> str:
    """Never 0% for something, nor 100% for less than everything."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1 - 1e-12:
        return "over 99.9%"
    if share < 0.095 or 0.99 < share < 1:
        decimals = 1
    return f"{share * 100:,.{decimals}f}".removesuffix(".0") + "%"


def counted(number: int, one: str, many: str | None = None) -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def listed(items: Iterable[str], most: int | None = None, last: str = "and") -> str:
    """As in "A, B and C", or "A, B and 7 more"."""
    words = list(items)
    if most is not None and len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def plan_numbers(ids: Iterable[int]) -> str:
    """As in "plan 3", "plans 3 and 5" or "plans 47 to 61"."""
    numbers = sorted(ids)
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"plans {numbers[0]} to {numbers[-1]}"
    return f"plan{'s' * (len(numbers) > 1)} {listed(map(str, numbers), 5)}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def figure(measure: Measure, value: float) -> str:
    """A value for a table: whole where it is large, and without its unit."""
    if measure.kind == "share":
        return share_figure(value)
    if abs(value) == float("inf"):
        return "infinite"
    return journey_figure(value) if measure.kind == "distance" else format_number(value, 4)


def share_figure(share: float) -> str:
    return f"{share:.1%}" if 0.001 <= share <= 0.999 else percent(share)


def journey_figure(distance: float) -> str:
    if distance == float("inf"):
        return "no route"
    return f"{distance:,.1f}" if distance >= 1 or not distance else format_number(distance, 2)
