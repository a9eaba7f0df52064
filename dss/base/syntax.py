"""Reading criteria and limits as people type them. Text is parsed, never evaluated."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any, Literal

from dss.errors import Fault, InputError

Relation = Literal["<=", ">=", "=="]

GROUP = "group"  # the column that `where` means if it names none

_NUMBER = r"[+-]?(?:[0-9]+(?:_[0-9]{3})*\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_CALL = re.compile(rf"\s*({_NAME})\s*(?:\((.*)\))?\s*", re.DOTALL)
_LIMIT = re.compile(r"(.*?)(<=|>=|==|≤|≥)([^<>=≤≥()]*)", re.DOTALL)
_AMOUNT = re.compile(rf"\s*({_NUMBER})\s*(%|[A-Za-z]+)?\s*")
_TODAY = re.compile(r"\s*today\s*(?:([+−-])(?!\s*[+-])(.+))?", re.DOTALL | re.IGNORECASE)
_LOCK = re.compile(rf"\s*keep\s(.+)\s(?:(open|closed)|at\s+(?:(least|most)\s+)?({_NUMBER}))\s*", re.DOTALL)
_EACH = re.compile(r"""\s*each\s+("[^"]*"|'[^']*'|[^:]*):(.*)""", re.DOTALL | re.IGNORECASE)
_AMONG = re.compile(rf"\s*(at\s+most|at\s+least|exactly)\s+({_NUMBER})\s+of\s(.*)", re.DOTALL | re.IGNORECASE)
_APART = re.compile(r"\s*apart\s+([^<>=≤≥()]*)", re.IGNORECASE)
_ID = re.compile(r"""\s*(?:"([^"]*)"\s*|'([^']*)'\s*|([^,]*))(?:,|$)""")
_TOKEN = re.compile(r"""\s*("(?:[^"]|"")*"|'[^']*'|[\[\],=]|[^\[\],="'()\s][^\[\],="'()]*)""")
_LONGEST, _LONGEST_CRITERION = 2000, 10_000  # a rule may stand for a far longer criterion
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
    The rules on sites are limits too. One may hold for `each` value of a column, count the open sites
    `among` some ids, or keep sites `apart`.
    """

    criterion: str
    relation: Relation
    number: float
    unit: str
    from_today: bool = False
    each: str = ""
    among: tuple[str, ...] = ()
    apart: bool = False

    @property
    def is_rule(self) -> bool:
        return bool(self.each or self.among or self.apart)


@dataclass(frozen=True)
class Keep:
    """A lock: the site with this id has from `least` to `most` units. None is as many as it can hold."""

    site: str
    least: int
    most: int | None


def parse_criterion(text: str) -> Call:
    match = _CALL.fullmatch(text) if len(text) <= _LONGEST_CRITERION else None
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
            if name == "where" and tokens[-1:] == ["="]:  # where=region=North, as a shell leaves it
                arguments[name] = f"{arguments[name]}{tokens.pop()}{_value(tokens)}"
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
    if is_bare or ('"' in value and "'" not in value):
        return value if is_bare else f"'{value}'"
    return '"{}"'.format(value.replace('"', '""'))


def parse_limit(text: str) -> Comparison:
    if len(text) <= _LONGEST and (rule := _each(text) or _among(text) or _apart(text)):
        return rule
    match = _LIMIT.fullmatch(text) if len(text) <= _LONGEST else None
    if not match:
        remedy = (
            "Write a criterion, then <=, >= or ==, then a number: count <= 10. Or write a rule: "
            "keep S1 open; at most 1 of S1, S2; apart 5 km; each region: count >= 1."
        )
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


def _each(text: str) -> Comparison | None:
    if not (match := _EACH.fullmatch(text)):
        return None
    column, remedy = match[1].strip().strip("\"'"), "Write a column, then a limit: each region: count >= 1."
    if not column or parse_lock(match[2]) or _EACH.match(match[2]):
        raise _unreadable(text, "a rule", remedy)
    if (limit := parse_limit(match[2].strip())).among or limit.apart:
        raise _unreadable(text, "a rule", remedy)
    return replace(limit, each=column)


def _among(text: str) -> Comparison | None:
    if not (match := _AMONG.fullmatch(text)):
        return None
    ids = tuple(filter(None, (a or b or bare.strip() for a, b, bare in _ID.findall(match[3]))))
    if not (ids and float(match[2]).is_integer() and float(match[2]) >= 0):
        raise _unreadable(text, "a rule", "Write a whole number, then the sites' ids: at most 1 of S1, S2.")
    relations: dict[str, Relation] = {"most": "<=", "least": ">=", "exactly": "=="}
    criterion = with_argument("count", "where", [f"id={site}" for site in ids])
    return Comparison(criterion, relations[match[1].lower().split()[-1]], float(match[2]), "", among=ids)


def _apart(text: str) -> Comparison | None:
    if not (match := _APART.fullmatch(text)):
        return None
    if not (amount := _AMOUNT.fullmatch(match[1])) or amount[2] == "%":
        raise _unreadable(text, "a rule", "End it with a length: apart 5 km.")
    return Comparison(f"close_pairs(apart={match[1].strip()})", "<=", 0.0, "", apart=True)


def write_limit(comparison: Comparison) -> str:
    """As a plain limit, whatever rule it came from."""
    number = abs(comparison.number) if comparison.from_today else comparison.number
    amount = f"{number!r}".removesuffix(".0") + f"{' ' * comparison.unit.isalpha()}{comparison.unit}"
    if comparison.from_today:
        amount = "today" + f" {'-' if comparison.number < 0 else '+'} {amount}" * bool(number)
    return f"{comparison.criterion} {comparison.relation} {amount}"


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
        return token[1:-1].replace('""', '"') if token[0] == '"' else token[1:-1]
    if re.fullmatch(_NUMBER, token):
        if not math.isfinite(number := float(token)):
            raise ValueError(token)
        return int(token) if re.fullmatch(r"[+-]?[0-9_]+", token) else number
    return {"true": True, "false": False}.get(token.lower(), token)


def _unreadable(text: str, what: str, remedy: str) -> InputError:
    return InputError(Fault(f"Cannot read {text[:80]!r} as {what}.", remedy))
