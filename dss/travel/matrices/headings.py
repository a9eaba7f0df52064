"""What a header says that its column measures, and in which unit."""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction

from dss.base import units
from dss.tables.lengths import in_latin

_USUAL = {
    "time": "time traveltime duration durations drivetime drivingtime walktime traveltimep50",
    "length": "distance distances dist length roaddistance traveldistance",
    "either": "cost aggcost impedance",
}
_RARER = {
    "time": "times tt trucktime walkingtime fahrzeit reisezeit dauer zeit temps duree tiempo duracion tempo",
    "length": "len leng entfernung distanz strecke lange longueur distancia distanza",
    "either": "",
}
_STEMS = {word: kind for kind, words in _USUAL.items() for word in words.split()}
_KINDS = _STEMS | {word: kind for kind, words in _RARER.items() for word in words.split()}
_MANNER = "travel drive driving walk walking road network route trip car truck bike by near link de en trajet"
_CUT_SHORT = {"minu": "min", "seco": "s", "kilo": "km", "mete": "m"}  # a shapefile keeps ten letters
_UNITS = units.SIZES | {word: units.SIZES[unit] for word, unit in _CUT_SHORT.items()}
_SCALES = {
    "thousand": "1000",
    "000": "1000",
    "hundred": "100",
    "ten": "10",
    "tenth": "0.1",
    "hundredth": "0.01",
}
_SCALE = re.compile(
    r"\b(thousand|hundredth|hundred|tenth|ten(?=s))s?\b(?: of(?: an?\b)?)?"
    r"|(?:(?<=[(\[])|\bin )'?(000|1,000|10{1,3}|0\.0{0,2}1)s?(?![\d.,:])(?: of\b)?"
)
_FACTOR = re.compile(r"(?:\bx|[×*/]) ?10+\b")
_CLOCK_FACE = re.compile(r"\b(?:hh?:mm(?::ss)?|mm?:ss)\b")
_AT_A_SPEED = re.compile(r"(?i)(?:\bat |\bbei |@ ?)\d+ ?(?:km ?/ ?h|kph|mph)")
_OTHER_SCRIPTS = {"time": "[時时][間间]|시간|[Вв]ремя", "distance": "距[離离]|거리|[Рр]асстояние"}
_RATE = re.compile(r"[a-z] ?/ ?(?:h|hr|s|km|mi|min)\b|(?<![a-z])(?:per|speed|km_h)(?![a-z])")


@dataclass(frozen=True)
class Heading:
    kind: str = ""  # "time", "length" or "either", if the header is that of a distance column
    unit: str = ""
    scale: Fraction | None = Fraction(1)  # units to each 1 in a cell; None if stated but unclear
    usual: bool = False  # a header that wins over less usual ones
    at_odds: bool = False  # the word and the unit disagree, as in distance_min


def read_heading(header: str) -> Heading:
    text = in_latin(header)
    for word, spellings in _OTHER_SCRIPTS.items():
        text = re.sub(spellings, f" {word} ", text)
    text = unicodedata.normalize(
        "NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _AT_A_SPEED.sub("", text))
    ).lower()
    text = re.sub(r"nautical[ _]", "nautical", re.sub(r"[\u0300-\u036f]", "", _CLOCK_FACE.sub("", text)))
    scale: Fraction | None = Fraction(1)
    if _FACTOR.search(text):
        scale, text = None, _FACTOR.sub(" ", text)
    elif stated := _SCALE.search(text):
        amount = (stated[1] or stated[2]).replace(",", "")
        scale, text = Fraction(_SCALES.get(amount, amount)), _SCALE.sub(" ", text)
    if _RATE.search(text):
        return Heading()
    words = [word for word in re.findall(r"[a-z0-9]+", text) if word not in ("total", "in")]
    at = _unit_position(words, text) if len(header) > 1 else None
    rest = [word for position, word in enumerate(words) if position != at]
    stem = "".join(rest)
    said = _KINDS.get(stem) or next((_KINDS[word] for word in rest if word in _KINDS), "")
    fits = stem in _KINDS or all(word in _KINDS or word in _MANNER.split() for word in rest)
    if at is None:
        return Heading(said if fits else "", "", scale, stem in _STEMS)
    unit, size = _UNITS[words[at]]
    if said == "time" and words[at] in ("m", "mi"):
        unit = "min"
    kind = "time" if unit in units.SECONDS else "length"
    usual = at == len(words) - 1 and (stem in _STEMS or stem in ("", "travel", "drive"))
    # A distance may well be "in minutes", but its min may be a minimum.
    at_odds = said not in ("", "either", kind) and (said == "time" or words[at] in ("min", "s", "h"))
    return Heading(kind if fits else "", unit, scale and scale * size, usual, at_odds)


def _unit_position(words: list[str], text: str) -> int | None:
    """A single letter is a unit only at the end or in brackets, and a leading min is a minimum."""
    found = [
        at
        for at, word in enumerate(words)
        if word in _UNITS
        and (at == len(words) - 1 or f"({word})" in text or (len(word) > 1 and (at or word != "min")))
    ]
    # In distance_km_min, it is the min that is no unit.
    return next((at for at in reversed(found) if words[at] != "min"), found[-1] if found else None)
