"""Units of distance and time. Conversions are exact, so that "8.3 min" is 498 s and no less."""

import math
import re
from fractions import Fraction
from numbers import Real

from dss.errors import Fault, InputError, suggest
from dss.messages import Key, Message

METRES = {"m": Fraction(1), "km": Fraction(1000), "mi": Fraction("1609.344"), "ft": Fraction("0.3048")}
SECONDS = {"s": Fraction(1), "min": Fraction(60), "h": Fraction(3600)}
_SPELLINGS = {
    "m": "metre metres meter meters",
    "km": "kms kilometre kilometres kilometer kilometers",
    "mi": "mile miles",
    "ft": "foot feet",
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in [unit, *words.split()]}
_QUANTITY = re.compile(r"\s*((?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[eE][-+]?\d{1,2})?)\s*([a-zA-Z/]*)\s*")


def unit_named(word: str) -> str:
    """The short name of a unit, however it is spelt."""
    if (unit := UNITS.get(word.strip().lower())) is None:
        raise InputError(Fault(f"Unknown unit {word!r}.", suggest(word, _SPELLINGS)))
    return unit


def factor(source: str, target: str) -> Fraction:
    """How many of `target` make one `source`."""
    for sizes in (METRES, SECONDS):
        if source in sizes and target in sizes:
            return sizes[source] / sizes[target]
    if not target:
        remedy = Message("Say what it is, such as ", Key("unit", source, "travel"), ".")
        raise InputError(Fault(f"The unit of travel is not known, so {source} cannot be converted.", remedy))
    remedy = Message(f"Give it in {target}.")
    if source in SECONDS:
        remedy += Message(" For minutes from straight lines, set ", Key("speed", section="travel"), ".")
    raise InputError(Fault(f"Travel is in {target}, and {source} cannot be converted to that.", remedy))


def length_in(unit: str, value: object) -> float:
    """A number, or text such as "8 min", as a number of `unit`."""
    if isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= math.inf:
        return float(value)
    if isinstance(value, str) and (match := _QUANTITY.fullmatch(value)):
        return float(Fraction(match[1]) * (factor(unit_named(match[2]), unit) if match[2] else 1))
    remedy = f'Give a number of 0 or more, with or without a unit, such as 12.5 or "12.5 {unit or "km"}".'
    raise InputError(Fault(f"{value!r} is not a distance or a time.", remedy))


def metres_per_second(speed: float | str) -> Fraction:
    """A number of km/h, or text such as "30 mph" or "1.4 m/s"."""
    match = _QUANTITY.fullmatch(str(speed))
    if match and Fraction(match[1]) > 0:
        written = match[2].lower()
        spelt_out = {"": "km/h", "kph": "km/h", "kmh": "km/h", "mph": "mi/h"}.get(written, written)
        length, _, time = (UNITS.get(part, "") for part in spelt_out.partition("/"))
        if length in METRES and time in SECONDS:
            return Fraction(match[1]) * METRES[length] / SECONDS[time]
    remedy = 'Give a positive number of km/h, or text such as "30 mph".'
    raise InputError(Fault(Message(Key("speed", speed), " is not a speed."), remedy))
