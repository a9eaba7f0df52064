"""Finds the numbers that tools write where there is no route, such as 9999 or 214748364.7."""

import re
from collections.abc import Callable

import numpy as np

from dss.base.findings import Findings
from dss.errors import Fault
from dss.messages import Key, Message
from dss.travel.options import travel_key

NoRoute = tuple[float | str, ...] | None  # the setting; None leaves it to us
_NINES = re.compile(r"9{3,}(\.9+)?")
# The largest integers of 16 and 32 bits, also as tenths or thousandths, and turned into minutes or hours.
_OVERFLOWS = np.outer(
    [2**31 - 1, 2**32 - 1], [1, 1 / 10, 1 / 60, 1 / 100, 1 / 600, 1 / 1000, 1 / 3600]
).ravel()
_SHORT_OVERFLOWS = (2**15 - 1, 2**16 - 1)
_ABSURD = 1e8
_MOST_CODES = 3


def without_codes(
    values: np.ndarray, no_route: NoRoute, fault: Callable[[int, str, str], Fault], findings: Findings
) -> np.ndarray:
    """The values with inf for each that stands for no route. A 0 is left for when its places are known."""
    codes = [code for code in no_route or () if not isinstance(code, str) and code != 0]
    if codes:
        values = np.where(np.isin(values, codes), np.inf, values)
    if no_route == ():
        return values
    for _ in range(_MOST_CODES):
        top = _largest_below(values, np.inf)
        least = _ABSURD if top > _ABSURD > 1000 * _largest_below(values, _ABSURD) > 0 else top
        rest = _largest_below(values, least)
        found = (values >= least) & (values <= top)
        count = int(np.count_nonzero(found))
        if not top or not _is_code(top, count, rest):
            break
        message = (
            f"{top:.12g} is far above all other values, so it is taken to mean no route ({_cells(count)})."
        )
        findings.warnings.append(fault(int(found.argmax()), message, _remedy(top, no_route)))
        values = np.where(found, np.inf, values)
    else:
        return values
    doubted = [top] if top >= max(500, 10 * rest) and rest and (count > 2 or _is_round(top, count)) else []
    doubted += [code for code in (999, 9999, 99_999, 999_999) if code <= top and _is_spike(values, code)]
    for code in dict.fromkeys(map(float, doubted)):
        found = values == code
        message = (
            f"{code:.12g} stands out, as if it meant no route ({_cells(found.sum())}). It is read as real."
        )
        findings.warnings.append(fault(int(found.argmax()), message, _remedy(code, no_route)))
    return values


def setting(code: float | str, no_route: NoRoute) -> Key:
    """The key that adds a code to those that are set."""
    codes = [
        one if isinstance(one, str) else int(one) if one % 1 == 0 and abs(one) < 1e16 else float(one)
        for one in (*(no_route or ()), code)
    ]
    return travel_key("no_route", codes if codes[1:] else codes[0])


def _remedy(code: float, no_route: NoRoute) -> str:
    return Message(
        "Set ", setting(code, no_route), " to confirm no route, or ", Key("no_route", []), " if it is real."
    )


def negative_remedy(value: float, no_route: NoRoute) -> str:
    return Message("Give 0 or more. If it means no route, set ", setting(value, no_route), ".")


def _largest_below(values: np.ndarray, limit: float) -> float:
    return float(np.max(values, where=values < limit, initial=0))


def _is_code(value: float, count: int, rest: float) -> bool:
    """Whether this largest value, found `count` times above a next largest of `rest`, can be no real trip."""
    if value >= _ABSURD and value > 1000 * rest > 0:
        return True
    if np.isclose(value, _OVERFLOWS, rtol=1e-6, atol=0).any():
        return value > 2 * rest
    if _NINES.fullmatch(f"{value:.15g}") or value in _SHORT_OVERFLOWS:
        return value > 2 * rest if count > 1 else value > 1000 and value > 5 * rest > 0
    return (
        value >= 10_000
        and f"{value:e}".startswith("1.000000")
        and value > (20 if count > 1 else 100) * rest > 0
    )


def _is_round(value: float, count: int) -> bool:
    return bool(_NINES.fullmatch(f"{value:.15g}")) or (count > 1 and value >= 1000 and value % 100 == 0)


def _is_spike(values: np.ndarray, code: int) -> bool:
    """Whether a code lies among real values, but is far more common than all its neighbours together."""
    count = np.count_nonzero(values == code)
    return bool(count > 2 and count > 3 * (np.count_nonzero(np.abs(values - code) <= code / 500) - count))


def _cells(count: int) -> str:
    return f"{count:,} cell{'s' * bool(count != 1)}"
