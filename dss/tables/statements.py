"""What a header states about its numbers: a scale, a rate, a share, a unit or a hemisphere."""

import math
import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from dss.base import units

_MONEY = r"[$€£¥₹₩₺]|eur|euros?|usd|gbp|chf|sek|nok|dkk|pln|czk|huf|aud|cad|nzd|kr|kc|zl|tl|rub|руб"
_HEADS = (
    r"people|persons?|pers|inhabitants|inh|residents|pop|population|hab|habitants|habitantes|personas|pessoas"
    r"|personnes|personen|einwohner|ew|abitanti|osob|kisi|чел|человек"
)
_POWER = r"1(?:0{0,2}(?:[ ,.']?000){1,3}|00?)"
_OF = r"(?=[人円元户戶世명원가)]| 명| 원)"
_SCALES = {
    10: r"\btens\b",
    100: rf"\bhundreds?\b|百{_OF}",
    10**3: r"\b(?:thousands?|thous|thou|thsd|ths|tsd|tausend|milliers?|millares|milhares|migliaia|miles"
    r"|duizend(?:en|tallen)?|tys|tis|tusen|tusinde?|tuhatta|ezer|ribu|тыс|тысяч|ألف|الف|بالالاف|k(?![- ]\d)"
    r"|tkr)\b"
    rf"|(?<![\d,.])(?<!\d[ '])000(?:'? ?s)?\b|\b[kt](?:{_MONEY})(?!\w)|(?<=\()bin\b|\bbin (?=kisi|tl)"
    rf"|[千천]{_OF}",
    10**4: rf"(?<![百千백천])[万萬만]{_OF}",
    10**5: r"\bla(?:kh|c)s?\b",
    10**6: r"\b(?:millions?|millionen|millones|milhoes|milioni|miljoen|miljoner|milyon|mio|mill|mln|mn|млн"
    r"|juta)\b"
    rf"|\bm ?(?:{_MONEY})(?!\w)|(?:{_MONEY}) ?m{{1,2}}\b|(?:百[万萬]|백만){_OF}",
    10**7: rf"\bcrores?\b|(?:千[万萬]|천만){_OF}",
    10**8: rf"[億亿억]{_OF}",
    10**9: r"\b(?:billions?|bn|mrd|mld|milliards?|milliarden|miliardi|milyar|млрд)\b",
}
_IN_FIGURES = (
    rf"(?:(?:\b(?:in|en|em|w|i|x)|[×*]) ?(?:{_MONEY})? ?|\((?:{_MONEY})? ?|(?:{_MONEY}) ?|\b(?=\d+'?s\b"
    rf"|1000$))"
    rf"(?P<figure>{_POWER}|10 ?\^ ?\d|1e\d)(?:'?s\b|(?= ?(?:$|\)|(?:{_HEADS}|{_MONEY}|yuan|yen|m3|t|tonnes"
    rf"|l|litres|calls|households)(?!\w))))"
)
# "Within 5 miles" and "over 10 thousand" say who is counted, and not in what.
_CONDITION = (
    r"(?:\b(?:within|over|under|above|below|than|least|to|ab|uber|unter|de)\b"
    r"|[<>≤≥]=?) ?[$€£]?\d(?:[,.]?\d)*(?: ?(?:k|m|miles|thousand|million)\b)?"
    rf"|(?<![\d,.^])(?!{_POWER}\b|000)\d[\d,.]* ?(?:k|miles|thousand|million)\b"
)
_AREAS = {
    1.0: r"km ?\^?2|(?:sq|square)\.? ?(?:km|kilomet\w+)|km ?sq|qkm|км2|кв\.? ?км|平方公里|平方千米|平方キロ",
    2.589988110336: r"mi(?:les?)? ?\^?2|(?:sq|square)\.? ?mi(?:les?)?",
    0.01: r"ha|hectares?|hectareas?|hektar|га",
    0.0040468564224: r"acres?",
    1e-6: r"m ?\^?2|(?:sq|square)\.? ?(?:m|met\w+)|qm",
}  # in square kilometres
_PER = r"(?:\b(?:per|pro|je|par|por|pour|cada|na|на|au)(?![a-z])|/|每)\.? ?(?:cada )?"
_DENSITY = r"densit\w*|densidad\w*|\w*dichte|dichtheid|\bdens\b|yogunlu\w*|gestosc|плотность|密度|밀도"
_SHARE = (
    r"%|\b(?:per ?cent(?:age)?|pct|perc|prozent|procent|pour ?cent(?:age)?|por ?c[ie]+nt\w+|percentu\w+"
    r"|yuzde\w*|процент\w*)\b"
)
_FRACTION = r"\b(?:share|proportion|fraction|ratio|anteil|доля)\b|割合|比率|比例|比重|構成比|비율"
_PER_HEADS = (
    rf"{_PER}(?P<count>{_POWER} ?k?|thousand|mille|mil|tausend|million|capita|kopf|head"
    rf"|{_HEADS})(?![\w,.]\d|\w)"
    rf"|(?P<other>‰|\bpermille\b|\bpromille\b|(?:每|(?=\w+[当あ당]))(?:10)?[千万萬천만])"
)
_COUNTS = {"thousand": 1000, "mille": 1000, "mil": 1000, "tausend": 1000, "million": 10**6}
_HEMISPHERES = {
    "N": r"\b(?:n|north|northern|nord|norte|nordlich\w*|noord|kuzey)\b|北[緯纬]|북위",
    "S": r"\b(?:s|south|southern|sud|sur|sul|sudlich\w*|zuid|guney)\b|南[緯纬]|남위|\bю\.? ?ш",
    "E": r"\b(?:e|east|eastern|est|este|leste|ost|ostlich\w*|oost|dogu)\b|[東东][経經经]|동경",
    "W": r"\b(?:w|west|western|ouest|oeste|ovest|westlich\w*|bati)\b|西[経經经]|서경|\bз\.? ?д",
}
_NOTHING_ELSE = ("km", "kms", "mi", "ft", "км")
_FILLERS = (
    rf"\b(?:in|en|em|of|de|w|x|deg|degrees?|grad|grados|decimal|dd|dms|gps|wgs ?84|e ?[67]|rad|radians)\b"
    rf"|(?<![a-z])(?:{_MONEY})(?![a-z])"
)


@dataclass(frozen=True)
class Statement:
    scale: int = 1  # 1000 for "in thousands"
    per: float = 0  # 100 for per cent, 1000 for "per 1,000 people", 1 for a share; 0 for a count
    is_share: bool = False
    per_area: float | None = None  # km² that the values are per; NaN for a density that names none
    doubt: str = ""  # a word that may or may not be a scale

    @property
    def is_rate(self) -> bool:
        return bool(self.per) or self.per_area is not None


@lru_cache(maxsize=4096)
def words_of(header: str) -> str:
    """In lower case, without accents or years, with round brackets and with single spaces between words."""
    header = re.sub(r"(?<=10)(?=[²³⁴⁵⁶⁹])", "^", header)
    text = unicodedata.normalize("NFKD", header.replace("ı", "i").replace("º", "°"))
    text = unicodedata.normalize("NFC", "".join(c for c in text if not unicodedata.combining(c)))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z]|\d{3})", " ", text).casefold()
    text = text.translate(str.maketrans("[]{}_’‘`", "()() '''"))
    return " ".join(re.sub(r"(?<![\d,.])(?:19|20)\d\d(?!\d)", " ", text).split())


@lru_cache(maxsize=4096)
def statement(header: str) -> Statement:
    text = re.sub(_CONDITION, " ", words_of(header))
    per, per_area = 0.0, None
    for size, names in _AREAS.items():
        if per_area is None and (found := re.search(rf"{_PER}(?:{names})(?![a-z])", text)):
            per_area, text = size, text.replace(found[0], " ")
    if per_area is None and re.search(_DENSITY, text):
        per_area = area_unit(text) or math.nan
    is_share = bool(re.search(f"{_SHARE}|{_FRACTION}", text)) and not re.search(r"\d ?%", text)
    if is_share:
        per = 100 if re.search(_SHARE, text) else 1
    elif found := re.search(_PER_HEADS, text):
        per, text = _count(found["count"] or found["other"]), text.replace(found[0], " ")
    scales = {scale for scale, pattern in _SCALES.items() if re.search(pattern, text)}
    if found := re.search(_IN_FIGURES, text) or re.search(rf"\b(?P<figure>{_POWER}) (?=thou|mill)", text):
        scales.add(_count(found["figure"]))
    doubt = re.search(r"\bmil\b|(?<=[( ])m(?=\)|$)", text) if not scales else None
    doubt = doubt or re.search(r"(?<=\()10+k(?=\))", words_of(header))
    if doubt and doubt[0] == "mil" and re.search(r"poblacion|populacao|habitantes|pessoas|custo|coste", text):
        scales, doubt = {1000}, None
    return Statement(math.prod(scales), per, is_share, per_area, doubt[0] if doubt else "")


def area_unit(header: str) -> float | None:
    """The square kilometres in the unit of area that it names."""
    text = words_of(header)
    start = r"(?:(?<![a-z])|area|land)"
    named = (size for size, names in _AREAS.items() if re.search(rf"{start}(?:{names})(?![a-z])", text))
    return next(named, None)


def length_unit(header: str) -> tuple[str, Fraction]:
    """The unit that it names, if any, and how many of it make one of the column's: 100 in "(100 m)"."""
    text = re.sub(r"^(?:inner ?)?radius", " ", words_of(header))
    text = re.sub(r"\d+ ?(?:km ?/ ?h|mph|kph)|km ?/ ?h", " ", text)
    text = text.replace("nautical ", "nautical")
    # Short words such as "min" mean other things too, so they count only at the end of a header or remark.
    found = [
        match
        for match in re.finditer(r"[^\W\d]+", text)
        if match[0] in units.SIZES
        and (
            len(match[0]) > 3
            or match[0] in _NOTHING_ELSE
            or re.match(r"\.? ?(?:$|[),;])", text[match.end() :])
        )
    ]
    if not found:
        return "", Fraction(statement(header).scale)
    last = found[-1]
    figure = re.search(rf"[(x×] ?({_POWER}) ?$", text[: last.start()])
    scale = _count(figure[1]) if figure else statement(text[: last.start()] + text[last.end() :]).scale
    unit, size = units.SIZES[last[0]]
    return unit, scale * size


def hemispheres(header: str) -> set[str]:
    """Which of N, S, E and W it names."""
    text = re.sub(r"\bd\W*m\W*s\b|(?<=[a-z])\(s\)|'s\b|\be ?[67]\b", " ", words_of(header))
    return {side for side, pattern in _HEMISPHERES.items() if re.search(pattern, text)}


@lru_cache(maxsize=4096)
def subject(header: str, kind: str) -> str:
    """What is left without all that it states: "Population in thousands" is about population.

    `kind` is "amount", "length" or "position".
    """
    text = re.sub(r"\([^()]*\)", " ", words_of(header))
    areas = "|".join(_AREAS.values())
    stated = {
        "amount": [
            rf"{_PER}(?:{areas})",
            _DENSITY,
            _IN_FIGURES,
            *_SCALES.values(),
            rf"(?<=\s)(?:{_HEADS})\.?$",
        ],
        "length": [rf"\b(?:{'|'.join(units.SIZES)})\b"],
        "position": [
            r"\b(?:[nsewo]|north|south|east|west|sud|sur|sul|nord|norte|ouest|oeste|ost|est|este)\b"
        ],
    }[kind]
    if kind == "amount" and statement(header) == Statement():
        return text
    for pattern in (*stated, _FILLERS):
        text = re.sub(pattern, " ", text)
    return text


def _count(written: str) -> int:
    if power := re.fullmatch(r"(?:10 ?\^ ?|1e)(\d)", written):
        return 10 ** int(power[1])
    figure = int(re.sub(r"\D", "", written) or 1)
    if re.search("[万萬만]", written):
        return figure * 10_000
    return figure * (1000 if re.search(r"\d ?k$|[‰千천]|mille$", written) else _COUNTS.get(written, 1))
