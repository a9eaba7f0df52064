"""The parameters of models and criteria: their names, and the values they may take."""

import math
import re
from collections.abc import Callable
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from dss.errors import Fault, InputError, suggest
from dss.messages import Key, Message

DERIVED_RADII = ("p-center", "weighted-p-center")


def _is_number(value: Any, least: float = 0, most: float = math.inf) -> bool:
    return (
        isinstance(value, Real) and not isinstance(value, bool) and least <= float(value) <= most < math.inf
    )


def _is_amount(value: Any) -> bool:
    return _is_number(value, 0, 1e100)


def _is_share(value: Any) -> bool:
    return _is_number(value, 0, 1)


def _is_length(value: Any) -> bool:
    return isinstance(value, str) or _is_amount(value)


def _whole_from(least: int) -> Callable[[Any], bool]:
    return lambda value: _is_number(value, least, 1e6) and float(value).is_integer()


def _list_of(is_item: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, list) and bool(value) and all(map(is_item, value))


def _is_positive(value: Any) -> bool:
    return _is_number(value, 1e-6, 1e6)


def _is_hourly(value: Any) -> bool:
    return _list_of(_is_amount)(value) and len(value) in (24, 168) and any(value)


def _is_step(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and _is_length(value[0]) and _is_share(value[1])


_LENGTH = (_is_length, 'a distance, such as 12 or "8 min"')
_TIMES = (_whole_from(1), "a whole number from 1 to 1,000,000")
_FLAG = (lambda value: isinstance(value, bool), "true or false")
_SHARE = (_is_share, "a number from 0 to 1")
_RULES: dict[str, tuple[Callable[[Any], bool], str]] = {
    "radius": _LENGTH,
    "inner_radius": _LENGTH,
    "outer_radius": _LENGTH,
    "p": (_whole_from(0), "a whole number of sites, up to 1,000,000"),
    "Q": _TIMES,
    "K": _TIMES,
    "k": _TIMES,
    "busy": (lambda value: value == "auto" or _is_share(value), "a number from 0 to 1, or auto"),
    "share": _SHARE,
    "steps": (_list_of(_is_step), "a list of [distance, level] pairs, such as [[5, 1], [10, 0.6]]"),
    "weights": (_list_of(_is_amount), "a list of numbers, none negative, such as [1, 0.5]"),
    "alpha": (_list_of(_is_share), "a list of shares from 0 to 1, such as [0.5, 0.05]"),
    "rate": (_is_amount, "a number, 0 or more"),
    "spread": (lambda value: _is_number(value, 0, 3), "a number from 0 to 3, such as 0.2"),
    "weighted": _FLAG,
    "split": _FLAG,
}
_MINUTES = (_is_positive, "a number of minutes above 0, up to 1,000,000")
_OPERATIONS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "calls_per_hour": (_is_positive, "a number above 0, up to 1,000,000"),
    "service_minutes": _MINUTES,
    "on_scene_minutes": _MINUTES,
    "dispatch_minutes": (lambda value: _is_number(value, 0, 1e6), "a number of minutes from 0 to 1,000,000"),
    "queue": _FLAG,
    "travel_spread": (lambda value: _is_number(value, 0, 3), "a number from 0 to 3, such as 0.35"),
    "trip": (
        lambda value: _list_of(_is_amount)(value) and len(value) == 3 and any(value),
        "a list of fixed, root and linear, none negative and not all 0, such as [2, 1, 0.8]",
    ),
    "hourly": (_is_hourly, "a list of 24 or 168 relative rates, none negative and not all 0"),
    "target": (lambda value: _is_number(value, 1e-6, 1), 'a share above 0, such as 0.9 or "90%"'),
}
PARAMETERS, OPERATIONS = tuple(_RULES), tuple(_OPERATIONS)
_ARGUMENTS = {**_RULES, "q": _TIMES, "column": (lambda value: isinstance(value, str), "a column's name")}
_RULES |= _OPERATIONS


def checked_parameter(name: str, value: Any) -> Any:
    """The value in its plain form, or an error that says what the parameter takes."""
    if name not in _RULES:
        raise InputError(Fault(f"There is no parameter {name!r}.", suggest(name, _RULES)))
    if name == "target" and isinstance(value, str) and re.fullmatch(r"\d{1,3}(\.\d+)? ?%", value):
        value = round(float(value[:-1]) / 100, 12)
    return _checked(name, value, _RULES)


def checked_argument(name: str, value: Any) -> Any:
    """As for a parameter; the arguments that only a user's criterion knows pass as they are."""
    return _checked(name, value, _ARGUMENTS) if name in _ARGUMENTS else _plain(value)


def _checked(name: str, value: Any, rules: dict[str, tuple[Callable[[Any], bool], str]]) -> Any:
    value = _plain(value)
    if name == "alpha" and not isinstance(value, list):
        value = [value]
    is_valid, expected = rules[name]
    if not is_valid(value):
        raise InputError(Fault(Message(Key(name), f" cannot be {value!r:.80}."), f"It must be {expected}."))
    return int(value) if name in ("p", "Q", "K", "k", "q") else value


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def require_rising(distances: list[float]) -> None:
    if any(near >= far for near, far in pairwise(distances)):
        raise InputError(Fault("The distances in steps do not rise.", "List the steps from near to far."))
