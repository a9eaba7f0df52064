"""The features of an extract that have a tag, such as amenity=hospital: points, buildings and grounds."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dss.base import globe, size_limits
from dss.errors import Fault, InputError, suggest
from dss.travel.extract.campuses import NAME_KEYS, OTHER_NAME_KEYS, campuses, distinct, hulls
from dss.travel.extract.scanning import Elements, Scan, Tags, scan
from dss.travel.extract.source import Source

_OUT_OF_USE = ("disused", "abandoned")
_COMMON = (
    "Common ones are amenity=hospital, amenity=clinic, amenity=fire_station and emergency=ambulance_station."
)


@dataclass(frozen=True)
class Features:
    ids: list[str]  # as OpenStreetMap's own tools write them: n123, w456, r789; and r789-2 for a campus
    names: list[str]  # "" where there is none
    kinds: list[str]  # the tag's value, in words
    lon_lat: np.ndarray
    doubles: int  # left out, because another is the same thing
    clipped: int  # left out, because the extract has none of their nodes
    disused: int  # left out
    campuses: int  # beside the largest of an object that has several
    overlaps: list[list[str]]  # pairs of ids


def parse_tags(texts: Sequence[str]) -> dict[str, set[str]]:
    """The wanted values by key, from such as "amenity=hospital,clinic". "*" stands for any value."""
    wanted: dict[str, set[str]] = {}
    for text in texts:
        key, equals, values = (part.strip() for part in text.partition("="))
        listed = {value.strip() for value in values.split(",")}
        if not key or not equals or "" in listed or "=" in values:
            remedy = 'Write key=value, or several as "amenity=hospital,clinic" or in a list.'
            raise InputError(Fault(f"{text!r} is not an OpenStreetMap tag.", remedy))
        wanted.setdefault(key, set()).update(listed)
    return wanted


def find_features(source: Source, texts: Sequence[str]) -> Features:
    import shapely
    from osmium.filter import KeyFilter

    wanted = parse_tags(texts)
    keys = (*wanted, *NAME_KEYS, *OTHER_NAME_KEYS, *_OUT_OF_USE)
    found = scan(source, [KeyFilter(*wanted)], keys, keys)

    def kind_of(tags: Tags) -> str:
        for key, values in wanted.items():
            for value in (word.strip() for word in tags.get(key, "").split(";")):
                if value in values or ("*" in values and value not in ("", "no")):
                    return (key if value == "yes" else value).replace("_", " ")
        return ""

    count = sum(
        len(some.where([bool(kind_of(tags)) for tags in some.kinds])) for some in (found.nodes, found.ways)
    )
    size_limits.refuse_above(
        size_limits.SITES, count, "sites with that tag", "Name a narrower tag.", source.file
    )
    mapped = list(_features(source, found, kind_of))
    in_use = [each for each in mapped if "yes" not in map(each[1].get, _OUT_OF_USE)]
    whole = [
        (own + f"-{number}" * (number > 1), tags, outline, number)
        for own, tags, parts in in_use
        for number, outline in enumerate(campuses(parts), start=1)
    ]
    if not whole:
        raise _no_match(source, found, wanted, texts)
    ids, tags, outlines, numbers = zip(*whole, strict=True)
    shapes, kinds = hulls(outlines), list(map(kind_of, tags))
    names, overlaps = distinct(shapes, tags, kinds)
    return Features(
        [ids[at] for at in names],
        [name and name + f", campus {numbers[at]}" * (numbers[at] > 1) for at, name in names.items()],
        [kinds[at] for at in names],
        shapely.get_coordinates(shapely.centroid(shapes[list(names)])).round(globe.DECIMALS),
        doubles=len(whole) - len(names),
        clipped=len(in_use) - numbers.count(1),
        disused=len(mapped) - len(in_use),
        campuses=sum(numbers[at] > 1 for at in names),
        overlaps=[[ids[at] for at in pair] for pair in overlaps],
    )


def _features(source: Source, found: Scan, kind_of: Any) -> Iterator[tuple[str, Tags, list[np.ndarray]]]:
    """Each with the positions of its parts."""
    from osmium import osm
    from osmium.filter import EntityFilter, IdFilter

    for letter, some in (("n", found.nodes), ("w", found.ways)):
        for at in some.where([bool(kind_of(tags)) for tags in some.kinds]):
            yield f"{letter}{some.id[at]}", some.kinds[some.kind[at]], [_outline(some, at)]
    relations = [
        (number, tags, [way for what, way, role in members if what == "w" and role != "inner"])
        for number, tags, members in found.relations
        if kind_of(tags)
    ]
    if relations:
        parts = [way for *_, ways in relations for way in ways]
        # The filter takes memory by the size of the ids.
        only_those = [IdFilter(parts)] if all(0 <= way < 2**40 for way in parts) else []
        ways = scan(source, [EntityFilter(osm.WAY), *only_those], (), ()).ways
        for number, tags, own in relations:
            yield f"r{number}", tags, [_outline(ways, at) for at in np.flatnonzero(np.isin(ways.id, own))]


def _outline(elements: Elements, row: int | np.integer) -> np.ndarray:
    lon_lat = elements.lon_lat[elements.start[row] : elements.start[row + 1]]
    return lon_lat[~np.isnan(lon_lat).any(axis=1)]


def _no_match(source: Source, found: Scan, wanted: dict[str, set[str]], texts: Sequence[str]) -> InputError:
    present: Counter[str] = Counter()
    for some in (found.nodes, found.ways):
        for tags, count in zip(some.kinds, np.bincount(some.kind).tolist(), strict=True):
            present.update({f"{key}={tags[key]}": count for key in wanted if key in tags})
    key, values = next(iter(wanted.items()))
    known = [tag.partition("=")[2] for tag, _ in present.most_common() if tag.startswith(f"{key}=")]
    remedy = f"For {key}: {suggest(min(values), known)}" if known else _COMMON
    return source.error(f"Nothing in the extract is tagged {' or '.join(texts)}.", remedy)
