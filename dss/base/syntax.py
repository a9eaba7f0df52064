"""Reading criteria and limits as people type them. Text is parsed, never evaluated."""

import math
import re
from dataclasses import dataclass
from typing import Any, Literal

from dss.errors import Fault, InputError

Relation = Literal["<=", ">=", "=="]

_NUMBER = r"[+-]?(?:[0-9]+(?:_[0-9]{3})*\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_CALL = re.compile(rf"\s*({_NAME})\s*(?:\((.*)\))?\s*", re.DOTALL)
_LIMIT = re.compile(r"(.*?)(<=|>=|==|≤|≥)([^<>=≤≥()]*)", re.DOTALL)
_AMOUNT = re.compile(rf"\s*({_NUMBER})\s*(%|[A-Za-z]+)?\s*")
_TODAY = re.compile(r"\s*today\s*(?:([+−-])(?!\s*[+-])(.+))?", re.DOTALL | re.IGNORECASE)
_LOCK = re.compile(rf"\s*keep\s(.+)\s(?:(open|closed)|at\s+(?:(least|most)\s+)?({_NUMBER}))\s*", re.DOTALL)
_TOKEN = re.compile(r"""\s*("[^"]*"|'[^']*'|[\[\],=]|[^\[\],="'()\s][^\[\],="'()]*)""")
_LONGEST = 2000
_DEEPEST = 3


@dataclass(frozen=True)
class Call:
    """A criterion's name and arguments, as in `coverage(k=2)`."""

    name: str
    arguments: dict[str, Any]


@dataclass(frozen=True)
class Comparison:
    """A limit, as in `coverage >= 90%`. `unit` is `%`, a unit of length, or empty.

    With `from_today`, as in `cost <= today + 5%`, the number is an offset from today's value.
    """

    criterion: str
    relation: Relation
    number: float
    unit: str
    from_today: bool = False


@dataclass(frozen=True)
class Keep:
    """A lock: the site with this id has from `least` to `most` units. None is as many as it can hold."""

    site: str
    least: int
    most: int | None


def parse_criterion(text: str) -> Call:
    match = _CALL.fullmatch(text) if len(text) <= _LONGEST else None
    if not match:
        raise _unreadable(text, "a criterion", "Write a name, with any arguments in brackets: coverage(k=2).")
    arguments: dict[str, Any] = {}
    remedy = "Write arguments as name=value, with commas between: coverage(k=2, radius=8)."
    try:
        tokens = _tokens(match[2] or "")
        while tokens:
            name, equals = tokens.pop(), tokens.pop()
            if not re.fullmatch(_NAME, name) or equals != "=" or name in arguments:
                raise ValueError(name)
            arguments[name] = _value(tokens)
            if tokens and tokens.pop() != ",":
                raise ValueError(name)
    except (ValueError, IndexError):
        raise _unreadable(text, "a criterion", remedy) from None
    return Call(match[1], arguments)


def with_argument(text: str, name: str, value: Any) -> str:
    """The criterion with that argument set, or with None left out."""
    call = parse_criterion(text)
    if call.arguments.get(name) == value:
        return text
    arguments = {key: each for key, each in {**call.arguments, name: value}.items() if each is not None}
    written = ", ".join(f"{key}={_written(each)}" for key, each in arguments.items())
    return f"{call.name}({written})" if written else call.name


def _written(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value))}]"
    if not isinstance(value, str):
        return repr(value).lower()
    is_bare = re.fullmatch(r"[^\W\d][\w -]*", value) and value.lower() not in ("true", "false")
    return value if is_bare else f"'{value}'" if '"' in value else f'"{value}"'


def parse_limit(text: str) -> Comparison:
    match = _LIMIT.fullmatch(text) if len(text) <= _LONGEST else None
    if not match:
        remedy = "Write a criterion, then <=, >= or ==, then a number: count <= 10. Or write: keep S1 open."
        raise _unreadable(text, "a limit", remedy)
    today = _TODAY.fullmatch(match[3])
    amount = _AMOUNT.fullmatch((today[2] or "0") if today else match[3])
    if not amount or not abs(float(amount[1])) < 1e100:
        remedy = (
            "End it with one number, without thousands separators, or with today and any offset: "
            "cost <= 2500000, coverage >= 90%, or cost <= today + 5%."
        )
        raise _unreadable(text, "a limit", remedy)
    relations: dict[str, Relation] = {"<=": "<=", "≤": "<=", ">=": ">=", "≥": ">=", "==": "=="}
    number = -float(amount[1]) if today and today[1] in ("-", "−") else float(amount[1])
    return Comparison(match[1].strip(), relations[match[2]], number, amount[2] or "", bool(today))


def parse_lock(text: str) -> Keep | None:
    """`keep S1` and then `open`, `closed`, `at 2`, `at least 2` or `at most 2`. None for any other limit."""
    if not (match := _LOCK.fullmatch(text) if len(text) <= _LONGEST else None):
        return None
    site, state, side, number = match[1].strip(), *match.groups()[1:]
    if state:
        return Keep(site, 1, None) if state == "open" else Keep(site, 0, 0)
    if not (float(number).is_integer() and float(number) >= 0):
        raise _unreadable(text, "a lock", f"End it with a whole number of units: keep {site} at 2.")
    units = int(float(number))
    return Keep(site, 0 if side == "most" else units, None if side == "least" else units)


def write_lock(site: str, is_open: bool) -> str:
    return f"keep {site} {'open' if is_open else 'closed'}"


def parse_value(text: str) -> Any:
    """A number, true or false, a list in square brackets, or text."""
    try:
        tokens = _tokens(text)
        value = _value(tokens)
        if tokens:
            raise ValueError(text)
    except (ValueError, IndexError):
        raise _unreadable(
            text, "a value", 'Write a number, true, false, "text", or a list such as [1, 0.5].'
        ) from None
    return value


def parameters_from(settings: list[str] | None) -> dict[str, Any]:
    """From lines of NAME=VALUE."""
    parameters = {}
    for setting in settings or []:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(Fault(f"Cannot read --set {setting!r}.", "Write NAME=VALUE, as in --set p=8."))
        is_bare_list = (
            "," in text and name.strip() in ("weights", "alpha") and not text.strip().startswith("[")
        )
        parameters[name.strip()] = parse_value(f"[{text}]" if is_bare_list else text)
    return parameters


def _tokens(text: str) -> list[str]:
    """The tokens in reverse, so that `pop` gives the next one."""
    tokens, position = [], 0
    while position < len(text.rstrip()):
        if not (match := _TOKEN.match(text, position)):
            raise ValueError(text)
        tokens.append(match[1].strip())
        position = match.end()
    return tokens[::-1]


def _value(tokens: list[str], depth: int = 0) -> Any:
    token = tokens.pop()
    if token == "[" and depth < _DEEPEST:
        items = []
        while tokens[-1] != "]":
            items.append(_value(tokens, depth + 1))
            if tokens[-1] != "]" and tokens.pop() != ",":
                raise ValueError(token)
        tokens.pop()
        return items
    if token in ("[", "]", ",", "="):
        raise ValueError(token)
    if token[0] in "\"'":
        return token[1:-1]
    if re.fullmatch(_NUMBER, token):
        if not math.isfinite(number := float(token)):
            raise ValueError(token)
        return int(token) if re.fullmatch(r"[+-]?[0-9_]+", token) else number
    return {"true": True, "false": False}.get(token.lower(), token)


def _unreadable(text: str, what: str, remedy: str) -> InputError:
    return InputError(Fault(f"Cannot read {text[:80]!r} as {what}.", remedy))
