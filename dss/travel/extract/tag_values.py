"""Reads the quantities in OpenStreetMap's tags. Each is 0 where the text does not give one."""

import re

_ZONES = {
    "urban": 50, "rural": 90, "trunk": 110, "motorway": 130, "living_street": 10, "bicycle_road": 30,
    "nsl_single": 96, "nsl_dual": 112, "nsl_restricted": 48, "gb:motorway": 112, "de:rural": 100,
    "at:rural": 100, "ch:rural": 80, "fr:rural": 80, "nl:rural": 80, "dk:rural": 80, "no:rural": 80,
    "walk": 6, "ru:urban": 60, "by:urban": 60,
}  # fmt: skip
_LIMIT = re.compile(r"(?:[a-z-]+:zone:?)?(\d{1,3}(?:\.\d+)?)\s*(mph|knots)?")
_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,4})(?::(\d\d))?")
_ISO_PERIOD = re.compile(r"P(?:(\d{1,2})D)?T?(?:(\d{1,3})H)?(?:(\d{1,4})M)?(?:(\d{1,6})S)?")
_SLOWEST_LIMIT, _FASTEST_LIMIT = 3, 160  # any other is a slip of the keyboard
_UNLIMITED = 140  # on a motorway; a street with no limit is no faster for it
_NUMBER = r"(\d{1,6}(?:\.\d+)?)"
_QUANTITY = re.compile(rf"{_NUMBER} *([a-z]*)")
_FEET = re.compile(rf"""{_NUMBER} *(?:'|′|’|ft|feet) *(?:{_NUMBER} *(?:"|″|”|''|in)?)?""")
_METRES = {"": 1, "m": 1, "meters": 1, "metres": 1, "cm": 0.01, "in": 0.0254}
_TONNES = {"": 1, "t": 1, "ton": 1, "tons": 1, "tonnes": 1, "kg": 0.001, "st": 0.907, "lbs": 0.0004536}


def speed_limit(text: str, kind: str) -> float:
    """In km/h, from such as "50", "30 mph", "DE:urban" or "90;30", where the first counts."""
    first = re.split(r"[;|]", text.lower())[0].strip()
    if number := _LIMIT.match(first):
        limit = float(number[1]) * {"mph": 1.609344, "knots": 1.852}.get(number[2], 1)
        return limit if _SLOWEST_LIMIT <= limit <= _FASTEST_LIMIT else 0
    if first == "none":
        return _UNLIMITED if kind in ("motorway", "trunk") else 0
    return _ZONES.get(first) or _ZONES.get(first.rpartition(":")[2], 0)


def duration_seconds(text: str) -> float:
    """From "45" (minutes), "1:30", "1:30:00" or "PT1H30M"."""
    if match := _CLOCK.fullmatch(text.strip()) or _ISO_PERIOD.fullmatch(text.strip()):
        parts = zip(reversed(match.groups()), (1, 60, 3600, 86400), strict=False)
        return sum(int(part or 0) * seconds for part, seconds in parts)
    return 0


def metres(text: str) -> float:
    """From "2.1", "2,1 m" or 6'6"."""
    if feet := _FEET.fullmatch(text.strip()):
        return float(feet[1]) * 0.3048 + float(feet[2] or 0) * 0.0254
    return _quantity(text, _METRES)


def tonnes(text: str) -> float:
    """From "3.5", "1500 kg" or "4,000 lbs"."""
    return _quantity(re.sub(r",(?=\d{3}\b)", "", text), _TONNES)


def _quantity(text: str, units: dict[str, float]) -> float:
    found = _QUANTITY.fullmatch(text.lower().partition(";")[0].strip().replace(",", "."))
    return float(found[1]) * units.get(found[2], 0) if found else 0
