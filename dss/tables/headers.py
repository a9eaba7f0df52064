"""Matches a file's headers to our column names, whatever their case, spacing or usual synonym."""

import re
import unicodedata
from collections.abc import Iterable

from dss.errors import Fault, InputError, suggest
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
        "origin": "originid originoid from fromid inputid source sourceid | originname "
        "| infid inputfid origfid originindex fromindex sourceindex | fromname",
        "destination": "destinationid destinationoid dest destid to toid targetid target | destinationname "
        "| destinatio nearfid destfid destinationindex toindex targetindex | toname",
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
_BRACKETS = re.compile(r"\([^()]*\)|\[[^][]*\]")
_YEAR = re.compile(r"(?:19|20)\d\d$")


def fold(header: str) -> str:
    """Only the letters and digits, in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", header.replace("ı", "i")).casefold()
    return "".join(letter for letter in letters if letter.isalnum())


def header_stem(header: str) -> str:
    """Folded, and without a remark in brackets or a year: "Population (2020)" is a population."""
    return _YEAR.sub("", fold(_BRACKETS.sub("", header)))


def find_header(wanted: str, headers: Iterable[str]) -> str | None:
    """The header that is `wanted`, or else the only one that differs from it just in case or spacing."""
    listed = list(headers)
    alike = [header for header in listed if fold(header) == fold(wanted) != ""]
    return wanted if wanted in listed else alike[0] if len(alike) == 1 else None


def known_words(role: str) -> set[str]:
    return {fold(word) for ours, words in SYNONYMS[role].items() for word in [ours, *words.split()]} - {""}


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
            faults.append(table.fault(message, how_to_choose(table, ours, fitting[0])))
    for header in set(matched.values()).intersection(table.repeated):
        message = "More than one column has this header."
        faults.append(Fault(message, "Rename or delete the others.", table.file, table.header_row, header))
    return matched, faults


def how_to_choose(table: Table, ours: str, example: str = "its header") -> str:
    return f'Name it under [{table.section}]: columns = {{ {ours} = "{example}" }}.'


def missing_column(table: Table, ours: str) -> InputError:
    headers = ", ".join(list(table.columns)[:30])
    return InputError(table.fault(f"No {ours} column among {headers}.", how_to_choose(table, ours)))


def chosen_columns(table: Table, role: str) -> tuple[dict[str, str], list[Fault]]:
    matched, faults = {}, []
    for ours, theirs in table.chosen.items():
        if ours not in SYNONYMS[role]:
            message = f"columns under [{table.section}] has the unknown key {ours!r}."
            reversed_pair = f'Put our name first: {theirs} = "{ours}".' if theirs in SYNONYMS[role] else ""
            faults.append(table.fault(message, reversed_pair or suggest(ours, SYNONYMS[role])))
        elif header := find_header(theirs, table.columns):
            matched[ours] = header
        elif theirs:  # "" says that the table has no such column, whatever its headers suggest
            message = f"There is no column {theirs!r} to read {ours} from."
            faults.append(table.fault(message, suggest(theirs, table.columns)))
    return matched, faults
