"""Units of distance and time. Conversions are exact, so that "8.3 min" is 498 s and no less."""

import math
import re
from fractions import Fraction
from numbers import Real

from dss.errors import Fault, InputError, suggest
from dss.messages import Key, Message

METRES = {"m": Fraction(1), "km": Fraction(1000), "mi": Fraction("1609.344"), "ft": Fraction("0.3048")}
SECONDS = {"s": Fraction(1), "min": Fraction(60), "h": Fraction(3600)}
# Every word for a unit, wherever one is read: in a setting, a header or a cell.
_SPELLINGS = {
    "m": "metre metres meter meters metern metros metri м метров 米 メートル",
    "km": "kms kilometre kilometres kilometer kilometers kilometern kilometros chilometri км 公里 千米 キロ",
    "mi": "mile miles meilen millas milhas",
    "ft": "foot feet",
    "s": "sec secs second seconds sek sekunde sekunden seconde secondes seg segundo "
    "segundos secondi сек 秒 초",
    "min": "mins minute minutes mn minuten minuto minutos minuti minut minuter "
    "dakika dk мин минут 分 分钟 分鐘 분",
    "h": "hr hrs hour hours std stunde stunden heure heures hora horas ora ore uur saat "
    "ч 時間 小时 小時 시간",
}
_MULTIPLES = {
    "ms msec millis millisecond milliseconds": ("s", "0.001"),
    "deciseconds": ("s", "0.1"),
    "days tage jours": ("h", "24"),
    "cm centimetres centimeters": ("m", "0.01"),
    "yd yds yard yards": ("ft", "3"),
    "nm nmi nauticalmile nauticalmiles": ("km", "1.852"),
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in [unit, *words.split()]}
# With the units that only data can be in: each word as one of our units, and how many of that.
SIZES = {word: (unit, Fraction(1)) for word, unit in UNITS.items()} | {
    word: (unit, Fraction(size)) for words, (unit, size) in _MULTIPLES.items() for word in words.split()
}
_QUANTITY = re.compile(r"\s*((?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[eE][-+]?\d{1,2})?)\s*((?:[^\W\d]|/)*)\s*")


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


def unit_in(value: object) -> str:
    """The unit that text such as "8 min" names, or none."""
    match = _QUANTITY.fullmatch(value) if isinstance(value, str) else None
    return unit_named(match[2]) if match and match[2] else ""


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
