"""Matches a file's headers to our column names, whatever their case, spacing or usual synonym."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from dss.errors import Fault, InputError, suggest
from dss.messages import Key, Message
from dss.tables.options import LOG_COLUMNS, Column
from dss.tables.statements import statement, subject, words_of
from dss.tables.table import Table

# Our name -> its synonyms. Those before a | are preferred to those after it.
_PLACE = {
    "id": "identifier | code key geoid",
    "name": "label placename townname nom nombre",
    "lat": "latitude latitud latdd breitengrad enlem",
    "lon": "longitude long lng longitud londd langengrad boylam",
    "x": "easting xcoord xcoordinate coordx pointx",
    "y": "northing ycoord ycoordinate coordy pointy",
    "radius": "radiusm radiuskm radiusmi radiusmiles radiusmin radiusminutes",
    "inner_radius": "",
    "node": "nodeid",
}
SYNONYMS = {
    "demand": _PLACE
    | {
        "id": "identifier demandid pointid placeid townid zoneid | code key geoid",
        "name": _PLACE["name"] + " | town city village place municipality settlement",
        "weight": "weights population pop totalpopulation poptotal inhabitants residents people demand calls "
        "households einwohner habitants poblacion nufus",
        "threat": "threatprobability",
        "threshold": "",
        "times": "",
        "group": "",
    },
    "sites": _PLACE
    | {
        "id": "identifier siteid stationid facilityid depotid | code key geoid",
        "name": _PLACE["name"] + " sitename stationname facilityname | site station facility depot clinic",
        "status": "sitestatus",
        "cost": "costs fixedcost sitecost annualcost price kosten cout | openingcost",
        "opening_cost": "",
        "closing_cost": "closurecost",
        "capacity": "",
        "max_units": "",
        "units": "",
        "unit_cost": "",
        "failure_probability": "failureprob probabilityoffailure pfail pfailure",
    },
    "travel": {
        "demand": "demandid point pointid demandpoint | demandoid incidentid incidentoid",
        "site": "siteid facility facilityid station stationid depot | facilityoid",
        "origin": "originid originoid from fromid inputid source sourceid startvid | originname "
        "| infid inputfid origfid originindex fromindex sourceindex | fromname",
        "destination": "destinationid destinationoid dest destid to toid targetid target endvid "
        "| destinationname | destinatio nearfid destfid destinationindex toindex targetindex | toname",
        "distance": "",
        "rate": "",
    },
    "links": {"demand": "demandid point place", "site": "siteid", "share": "", "backs_up": "backupfor"},
    "network": {
        "from": "fromnode fromid source u start startnode origin",
        "to": "tonode toid target v end endnode destination",
        "distance": "",
        "oneway": "dirtravel",
    },
}
# For places, and tried only where no usual synonym fits: the kind of column, and its further headers.
_FURTHER = {
    "lat": (
        "position",
        "intptlat intptlat10 intptlat20 centlat latcentroid centroidlat decimallatitude geolat latitudine "
        "breite geobreite geographischebreite nordlichebreite sudlichebreite breedtegraad "
        "szerokoscgeograficzna широта 緯度 纬度 北緯 北纬 南緯 南纬 위도 lintang",
    ),
    "lon": (
        "position",
        "intptlon intptlong intptlon10 intptlon20 centlon centlong loncentroid centroidlon decimallongitude "
        "geolon longitudine lange geolange geographischelange ostlichelange westlichelange lengtegraad "
        "dlugoscgeograficzna долгота 経度 經度 经度 東経 東經 东经 西経 西經 西经 경도 bujur",
    ),
    "x": ("length", "rechtswert ostwert x座標 x坐标 x좌표"),
    "y": ("length", "hochwert nordwert y座標 y坐标 y좌표"),
    "radius": ("length", "rayon raggio 半径 반경"),
    "weight": (
        "amount",
        "totpop poptot populationtotal pop10 pop20 pop100 bevolkerung einwohnerzahl habitantes populacao "
        "abitanti popolazione inwoners ludnosc население 人口 総人口 总人口 總人口 人口数 人口總數 人口総数 "
        "常住人口 인구 인구수 총인구 총인구수",
    ),
    "cost": ("amount", "coste costo custo koszt maliyet стоимость 費用 费用 成本 비용"),
    "capacity": (
        "amount",
        "kapazitat capacite capacidad capacidade capacita kapasite 定員 収容人数 容量 수용인원",
    ),
    "opening_cost": ("amount", ""),
    "closing_cost": ("amount", ""),
    "unit_cost": ("amount", ""),
}
# The word for each axis, and what the rest of the header must hold. pandas ends merged columns in _x and _y.
_PAIRED = {
    ("lat", "lon"): (r"\blat(?:itude?)?\b", r"\b(?:long?|lng|longitude?)\b", r"^(?!.*\b(?:min|max)\b)"),
    ("x", "y"): (r"\bx\b", r"\by\b", r"cent|[ck]oord|utm|\bpos|\bgeo|\bloc"),
}
_BRACKETS = re.compile(r"[(（][^()（）]*[)）]|[\[［【][^][］】]*[\]］】]")
_MOST_HEADERS = 1_000
_YEAR = re.compile(r"(?:19|20)\d\d年?$")


@lru_cache(maxsize=4096)
def fold(header: str) -> str:
    """Only the letters and digits, in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", header.replace("ı", "i")).casefold()
    return "".join(letter for letter in letters if letter.isalnum())


@lru_cache(maxsize=4096)
def header_stem(header: str) -> str:
    """Folded, and without a remark in brackets or a year: "Population (2020)" is a population."""
    return _YEAR.sub("", fold(_BRACKETS.sub("", header)))


def find_header(wanted: str, headers: Iterable[str]) -> str | None:
    """The header that is `wanted`, or else the only one that differs from it just in case or spacing."""
    listed = list(headers)
    alike = [header for header in listed if fold(header) == fold(wanted) != ""]
    return wanted if wanted in listed else alike[0] if len(alike) == 1 else None


def known_words(role: str) -> set[str]:
    usual = {fold(word) for ours, words in SYNONYMS[role].items() for word in [ours, *words.split()]}
    further = {fold(word) for ours in _further_columns(role) for word in _FURTHER[ours][1].split()}
    return (usual | further) - {""}


def _further_columns(role: str) -> list[str]:
    return [ours for ours in _FURTHER if ours in SYNONYMS[role] and role in ("demand", "sites")]


def candidates(ours: str, role: str, headers: Iterable[str]) -> list[str]:
    """The headers that fit our column equally well, and better than the others."""
    exact = {header: fold(header) for header in headers}
    loose = {header: header_stem(header) for header in exact}
    for words in [fold(ours), *SYNONYMS[role][ours].split("|")]:
        fitting = [header for header in exact if loose[header] in words.split()]
        if fitting:
            # "Population" beats "Population (%)", but not "Households".
            plain = {
                loose[header] for header in fitting if exact[header] == loose[header] and "%" not in header
            }
            fitting = [h for h in fitting if loose[h] not in plain or (exact[h] == loose[h] and "%" not in h)]
            counts = {loose[h] for h in fitting if ours in _FURTHER and not statement(h).is_rate}
            fitting = [h for h in fitting if loose[h] not in counts or not statement(h).is_rate]
            return [ours] if ours in fitting else fitting
    return []


def match_columns(table: Table, role: str) -> tuple[dict[str, str], list[Fault]]:
    """Our name -> the table's header, and the faults of the columns that could not be settled."""
    matched, faults = chosen_columns(table, role)
    for ours in SYNONYMS[role]:
        if ours in table.chosen:
            continue
        free = [header for header in table.columns if header not in matched.values() or header == ours]
        fitting = candidates(ours, role, free)
        if len(fitting) == 1:
            matched[ours] = fitting[0]
        elif fitting and ours != "name":
            message = f"Both {fitting[0]!r} and {fitting[1]!r} could be the {ours} column."
            faults.append(table.fault(message, how_to_choose(table, ours, fitting[0]), kind="rival columns"))
    if not faults:
        _match_further(table, role, matched)
    for header in set(matched.values()).intersection(table.repeated):
        message = "More than one column has this header."
        faults.append(Fault(message, "Rename or delete the others.", table.file, table.header_row, header))
    return matched, faults


def _match_further(table: Table, role: str, matched: dict[str, str]) -> None:
    """By other languages, by what is left of "Population in thousands", or by a label under the header."""
    for ours in _further_columns(role):
        kind, words = _FURTHER[ours]
        placed = {"lat", "lon"} <= matched.keys() or {"x", "y"} <= matched.keys()
        if ours in matched or ours in table.chosen or (placed and ours in ("lat", "lon", "x", "y")):
            continue
        known = {fold(word) for word in f"{ours} {SYNONYMS[role][ours]} {words}".split()} - {""}
        free = [header for header in list(table.columns)[:_MOST_HEADERS] if header not in matched.values()]
        for texts in ({header: header for header in free}, table.subheads):
            said = {header: texts[header] for header in free if header in texts}
            plain = [header for header, text in said.items() if fold(text) in known]
            fitting = plain or [h for h, text in said.items() if header_stem(subject(text, kind)) in known]
            if len(fitting) == 1:
                matched[ours] = fitting[0]
                break
    if role in ("demand", "sites"):
        _match_pair(table, matched)
    # Länge is also a length, and Breite a width.
    for ours, other in (("lat", "lon"), ("lon", "lat")):
        if (
            other not in matched
            and ours not in table.chosen
            and header_stem(matched.get(ours, "")) in ("lange", "breite")
        ):
            del matched[ours]


def _match_pair(table: Table, matched: dict[str, str]) -> None:
    """The only two headers that differ in nothing but the axis, such as stop_lat and stop_lon."""
    for axes, (first, second, needed) in _PAIRED.items():
        if {"lat", "lon", "x", "y"} & {*matched, *table.chosen}:
            return
        free = [header for header in list(table.columns)[:_MOST_HEADERS] if header not in matched.values()]
        ones, others = (
            {re.sub(axis, "", words_of(h)): h for h in free if re.search(axis, words_of(h))}
            for axis in (first, second)
        )
        shared = [rest for rest in ones if rest in others and re.search(needed, rest)]
        if len(shared) == 1:
            matched |= {axes[0]: ones[shared[0]], axes[1]: others[shared[0]]}


def how_to_choose(table: Table, ours: str, example: str = "its header") -> Message:
    return Message("Name it: ", Column(ours, example, table.section), ".")


def missing_column(table: Table, ours: str) -> InputError:
    headers = ", ".join(list(table.columns)[:30])
    message = f"No {ours} column among {headers}."
    return InputError(table.fault(message, how_to_choose(table, ours), kind="missing column"))


def chosen_columns(table: Table, role: str) -> tuple[dict[str, str], list[Fault]]:
    matched, faults = {}, []
    for ours, theirs in table.chosen.items():
        if ours in LOG_COLUMNS.get(role, ()):
            continue
        if ours not in SYNONYMS[role]:
            message = Message(Key("columns", section=table.section), f" has the unknown key {ours!r}.")
            known = [*SYNONYMS[role], *LOG_COLUMNS.get(role, ())]
            reversed_pair = Message("Put our name first: ", Column(theirs, ours), ".")
            remedy = reversed_pair if theirs in SYNONYMS[role] else suggest(ours, known)
            faults.append(table.fault(message, remedy))
        elif header := find_header(theirs, table.columns):
            matched[ours] = header
        elif theirs:  # "" says that the table has no such column, whatever its headers suggest
            lost = f"There is no column {theirs!r} to read {ours} from."
            faults.append(table.fault(lost, suggest(theirs, table.columns), kind="missing column"))
    return matched, faults
