"""Numbers and lists as they are written in a sentence or a table."""

import math
from collections.abc import Iterable

from dss.base.measure import Measure, format_number
from dss.words.templates import say, say_n

DIGITS = 3
MOST_PLAN_NUMBERS = 5


def whole(number: float) -> str:
    """As in 41,200."""
    return f"{number:,.0f}"


def fixed(value: float, decimals: int = 1) -> str:
    """Always so many decimals, as in 12.0."""
    return f"{value:,.{decimals}f}"


def precise(value: float, digits: int = 6) -> str:
    """Every digit before the point, and no more after it than `digits` need."""
    return format_number(value, digits)


def rounded(value: float) -> str:
    """Three significant digits, with large numbers in words: 41,200 and 2.85 million."""
    if not math.isfinite(value):
        return say("infinite")
    short = float(f"{value:.{DIGITS}g}")
    if abs(short) >= 1e12:
        return say("{number} trillion", number=precise(short / 1e12, DIGITS))
    if abs(short) >= 1e9:
        return say("{number} billion", number=precise(short / 1e9, DIGITS))
    if abs(short) >= 1e6:
        return say("{number} million", number=precise(short / 1e6, DIGITS))
    return precise(short, DIGITS)


def tally(value: float) -> str:
    """As `rounded`, but a whole number that is short anyway stays exact."""
    return whole(value) if abs(value) < 10_000 and float(value).is_integer() else rounded(value)


def fixed_percent(share: float, decimals: int = 1) -> str:
    """Always so many decimals, as in 90.0%."""
    return _percent(fixed(share * 100, decimals))


def precise_percent(share: float, digits: int = 6) -> str:
    """As in 12.5% or 0.025%."""
    return _percent(precise(share * 100, digits))


def percent(share: float, decimals: int = 0) -> str:
    """Never 0% for something, nor 100% for less than everything."""
    if 0 < share < 0.001:
        return say("under {share}", share=fixed_percent(0.001))
    if 0.999 < share < 1 - 1e-12:
        return say("over {share}", share=fixed_percent(0.999))
    if share < 0.095 or 0.99 < share < 1:
        decimals = 1
    return fixed_percent(share, 0 if decimals == 1 and round(share * 100, 1) % 1 == 0 else decimals)


def _percent(number: str) -> str:
    return say("{number}%", number=number)


def counted(number: int, one: str, many: str | None = None) -> str:
    """A number of the user's own things, as in "3 depots". Our own nouns go in a template of `say_n`."""
    return say_n(
        "{number} {one}", "{number} {many}", number, number=f"{number:,}", one=one, many=many or one + "s"
    )


def listed(items: Iterable[str], most: int | None = None, last: str = "and") -> str:
    """As in "A, B and C", or "A, B and 7 more". `last` may be "or"."""
    words = list(items)
    if most is not None and len(words) > most + 1:
        words = [*words[:most], say("{number} more", number=whole(len(words) - most))]
    if len(words) < 2:
        return "".join(words)
    others, final = ", ".join(words[:-1]), words[-1]
    if last == "and":
        return say("{others} and {final}", others=others, final=final)
    if last == "or":
        return say("{others} or {final}", others=others, final=final)
    return f"{others} {last} {final}"


def is_run(ids: Iterable[int]) -> bool:
    """Whether three or more numbers follow each other."""
    numbers = sorted(ids)
    return len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1


def plan_numbers(ids: Iterable[int]) -> str:
    """As in "plan 3", "plans 3 and 5" or "plans 47 to 61"."""
    numbers = [str(number) for number in sorted(ids)]
    if is_run(map(int, numbers)):
        return say("plans {first} to {last}", first=numbers[0], last=numbers[-1])
    return say_n("plan {ids}", "plans {ids}", len(numbers), ids=listed(numbers, MOST_PLAN_NUMBERS))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def figure(measure: Measure, value: float) -> str:
    """A value for a table: whole where it is large, and without its unit."""
    if measure.kind == "share":
        return share_figure(value)
    if math.isinf(value):
        return say("infinite")
    return journey_figure(value) if measure.kind == "distance" else precise(value, 4)


def share_figure(share: float) -> str:
    return fixed_percent(share) if 0.001 <= share <= 0.999 else percent(share)


def journey_figure(distance: float) -> str:
    if distance == math.inf:
        return say("no route")
    return fixed(distance) if distance >= 1 or not distance else precise(distance, 2)


def full_figure(measure: Measure, value: float, unit: bool = False) -> str:
    """A value that is not rounded for reading: six digits or more."""
    if math.isinf(value):
        return say("infinite")
    number = fixed_percent(value) if measure.kind == "share" else precise(value)
    return with_unit(number, measure.unit if unit else "")


def with_unit(number: str, unit: str) -> str:
    return say("{number} {unit}", number=number, unit=unit) if unit else number


def span(low: str, high: str) -> str:
    return say("{low} to {high}", low=low, high=high)


def tick_suffixes() -> dict[float, str]:
    """What follows a number on an axis once it is divided by each size, the largest first."""
    return {1e9: say("bn"), 1e6: say("M")}


def tick(value: float) -> str:
    """As in 2.5M."""
    size, suffix = next((each for each in tick_suffixes().items() if abs(value) >= each[0]), (1, ""))
    return precise(value / size, 9) + suffix


def bounded(relation: str, value: str) -> str:
    """As in "at most 15"."""
    if relation == "<=":
        return say("at most {value}", value=value)
    return say("at least {value}", value=value) if relation == ">=" else say("exactly {value}", value=value)
