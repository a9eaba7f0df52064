"""Finds what a long table says of its ends besides their ids: names, and whether the ids are row numbers."""

import re
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from dss.places.reading import Places
from dss.tables.cells import Cells
from dss.tables.headers import fold
from dss.tables.table import Table
from dss.travel.matrices.trips import End, end_of

_KIN = (
    "origin from source start input in orig o",
    "destination dest to target end near d",
    "site facility station depot",
    "demand point incident demandpoint",
)
_ID = re.compile(r"(objectid|oid|fid|id|index|idx|code|no|nr|number)$")
_ROW_NUMBER = re.compile(
    r"(orig(in)?|dest(ination)?|facility|incident|demand|site|in(put)?|near|from|to|source|target)?"
    r"(objectid|oid|fid|index|idx)"
)
_ARCGIS_IDS = ("originid", "destinationid", "destinatio", "facilityid", "incidentid", "demandid")
_ARCGIS_MARKS = re.compile(r"objectid|(destination|facility)rank|destinat1|shapeleng(th)?")
_DASH = " - "


def described_ends(table: Table, headers: tuple[str, str], places: tuple[Places, Places]) -> tuple[End, End]:
    spare = {fold(header): header for header in table.columns if header not in headers}
    by_arcgis = any(map(_ARCGIS_MARKS.fullmatch, spare)) or any(
        header.startswith("Total_") for header in spare.values()
    )
    names = [_own_names(table, header, spare) for header in headers]
    if names == [None, None] and "name" in spare and (halves := _halves(table, spare["name"], places)):
        # ArcGIS names a route to the closest facility either way round, and `naming` tries both.
        names, by_arcgis = list(halves), True
    ends = []
    for header, named in zip(headers, names, strict=True):
        numbered = "likely" if by_arcgis and fold(header) in _ARCGIS_IDS else ""
        numbered = "surely" if _ROW_NUMBER.fullmatch(fold(header)) else numbered
        ends.append(replace(end_of(table, header), names=named, numbered=numbered))
    return ends[0], ends[1]


def _own_names(table: Table, header: str, spare: dict[str, str]) -> End | None:
    stem = fold(header)
    stems = [stem, _ID.sub("", stem), stem.removesuffix("id")]
    stems += [word for words in _KIN if set(stems) & set(words.split()) for word in words.split()]
    for ending in ("name", "label", ""):
        for candidate in stems:
            # A bare "demand" may count people, and a letter may be anything.
            bare = not ending and (len(candidate) < 2 or candidate not in stems[1:3] or candidate == "demand")
            if not bare and (found := spare.get(candidate + ending)):
                return end_of(table, found)
    return None


def _halves(table: Table, header: str, places: tuple[Places, Places]) -> tuple[End, End] | None:
    text = table.columns[header].text
    dashes = pc.count_substring(text, _DASH).to_numpy()
    if not dashes.all():
        return None
    parts = pc.split_pattern(text, _DASH, max_splits=1)
    halves = [pc.list_element(parts, at) for at in (0, 1)]
    if (unsure := dashes > 1).any():
        # Only the places' names tell where to split "North - East - Alto".
        names = {name for part in places for column in ("id", "name") for name in part.frame[column].tolist()}
        split = [_split(name, names) for name in text.filter(unsure).to_pylist()]
        halves = [
            pc.replace_with_mask(half, unsure, pa.array([pair[at] for pair in split], half.type))
            for at, half in enumerate(halves)
        ]
    first, second = (end_of(replace(table, columns={header: Cells(half)}), header) for half in halves)
    return first, second


def _split(name: str, known: set[str]) -> tuple[str, str]:
    parts = name.split(_DASH)
    ways = [(_DASH.join(parts[:at]), _DASH.join(parts[at:])) for at in range(1, len(parts))]
    return max(ways, key=lambda pair: (pair[0] in known) + (pair[1] in known))
