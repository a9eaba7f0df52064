"""The features of an extract that have a tag, such as amenity=hospital: points, buildings and grounds."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dss.base import globe, size_limits
from dss.errors import Fault, InputError, suggest
from dss.travel.extract.scanning import Elements, Scan, Tags, scan
from dss.travel.extract.source import Source

_NAME_KEYS = ("name", "name:en", "official_name", "short_name")
_COMMON = (
    "Common ones are amenity=hospital, amenity=clinic, amenity=fire_station and emergency=ambulance_station."
)


@dataclass(frozen=True)
class Features:
    ids: list[str]  # as OpenStreetMap's own tools write them: n123, w456, r789
    names: list[str]  # "" where there is none
    kinds: list[str]  # the tag's value, in words
    lon_lat: np.ndarray
    doubles: int  # left out, because they lie within another and are the same thing
    clipped: int  # left out, because the extract has none of their nodes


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
    keys = (*wanted, *_NAME_KEYS)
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
    every = list(_features(source, found, kind_of))
    whole = [feature for feature in every if len(feature[2])]
    if not whole:
        raise _no_match(source, found, wanted, texts)
    ids, tags, outlines = zip(*whole, strict=True)
    names = [next((own[key] for key in _NAME_KEYS if own.get(key)), "") for own in tags]
    hulls = np.array([shapely.multipoints(outline).convex_hull for outline in outlines])
    middles = shapely.centroid(hulls)
    kept = _distinct(shapely.STRtree(middles).query(hulls, "intersects"), shapely.area(hulls), names)
    return Features(
        [ids[at] for at in kept], [names[at] for at in kept], [kind_of(tags[at]) for at in kept],
        shapely.get_coordinates(middles[kept]).round(globe.DECIMALS),
        len(whole) - len(kept), len(every) - len(whole),
    )  # fmt: skip


def _features(source: Source, found: Scan, kind_of: Any) -> Iterator[tuple[str, Tags, np.ndarray]]:
    from osmium import osm
    from osmium.filter import EntityFilter, IdFilter

    for letter, some in (("n", found.nodes), ("w", found.ways)):
        for at in some.where([bool(kind_of(tags)) for tags in some.kinds]):
            yield f"{letter}{some.id[at]}", some.kinds[some.kind[at]], _outline(some, [at])
    relations = [
        (number, tags, [way for what, way, _ in members if what == "w"])
        for number, tags, members in found.relations
        if kind_of(tags)
    ]
    if relations:
        parts = [way for *_, ways in relations for way in ways]
        only_those = [IdFilter(parts)] if min(parts, default=0) >= 0 else []
        ways = scan(source, [EntityFilter(osm.WAY), *only_those], (), ()).ways
        for number, tags, own in relations:
            yield f"r{number}", tags, _outline(ways, np.flatnonzero(np.isin(ways.id, own)))


def _outline(elements: Elements, rows: Any) -> np.ndarray:
    parts = [elements.lon_lat[elements.start[at] : elements.start[at + 1]] for at in rows]
    lon_lat = np.vstack([np.empty((0, 2)), *parts])
    return lon_lat[~np.isnan(lon_lat).any(axis=1)]


def _distinct(holds: np.ndarray, area: np.ndarray, names: list[str]) -> list[int]:
    """A hospital is often mapped as grounds, buildings and a point. The largest stays, with their name."""
    doubles: set[int] = set()
    for outer, inner in sorted(holds.T.tolist(), key=lambda pair: (-area[pair[0]], *pair)):
        same = not names[inner] or not names[outer] or names[inner].casefold() == names[outer].casefold()
        if same and (area[outer], inner) > (area[inner], outer) and not {outer, inner} & doubles:
            doubles.add(inner)
            names[outer] = names[outer] or names[inner]
    return [at for at in range(len(names)) if at not in doubles]


def _no_match(source: Source, found: Scan, wanted: dict[str, set[str]], texts: Sequence[str]) -> InputError:
    present: Counter[str] = Counter()
    for some in (found.nodes, found.ways):
        for tags, count in zip(some.kinds, np.bincount(some.kind).tolist(), strict=True):
            present.update({f"{key}={tags[key]}": count for key in wanted if key in tags})
    key, values = next(iter(wanted.items()))
    known = [tag.partition("=")[2] for tag, _ in present.most_common() if tag.startswith(f"{key}=")]
    remedy = f"For {key}: {suggest(min(values), known)}" if known else _COMMON
    return source.error(f"Nothing in the extract is tagged {' or '.join(texts)}.", remedy)
