"""All that travel and maps need of an extract, whatever the profile."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from dss.base import globe
from dss.base.progress import progress
from dss.travel.extract.profiles import PROFILES
from dss.travel.extract.rules import NODE_KEYS, WAY_KEYS, is_ferry
from dss.travel.extract.scanning import Elements, Scan, Tags, scan
from dss.travel.extract.source import Source

SETTLEMENTS = ("city", "town", "village", "hamlet", "suburb", "quarter", "neighbourhood", "isolated_dwelling")
_SLOW_BYTES = 10_000_000
_UNSTATED_MARGIN_M = 2_000


@dataclass(frozen=True, eq=False)
class Survey:
    """Ways are cut into segments between vertices, in their order. Those that lack a node are left out."""

    lon_lat: np.ndarray  # of each vertex
    node_id: np.ndarray  # of each vertex, ascending
    ends: np.ndarray  # each segment's two vertices
    way: np.ndarray  # of each segment
    way_id: np.ndarray
    way_kind: np.ndarray
    way_kinds: list[Tags]
    clipped: np.ndarray  # whether each way has lost a node
    marked: np.ndarray  # the vertices that have tags, such as signals and barriers
    mark_kind: np.ndarray
    mark_kinds: list[Tags]
    restrictions: list[Any]  # the tags and the members of each
    settlement_names: list[str]
    settlement_lon_lat: np.ndarray
    box: np.ndarray  # the corners of the area that the extract holds

    def per_segment(self, of_kinds: list[Any]) -> np.ndarray:
        return np.array(of_kinds)[self.way_kind[self.way]]

    def is_coast(self) -> np.ndarray:
        return self.per_segment([tags.get("natural") == "coastline" for tags in self.way_kinds])


def take_survey(source: Source) -> Survey:
    from osmium import osm
    from osmium.filter import KeyFilter, TagFilter

    filters = [
        KeyFilter("highway", "barrier", "place", *PROFILES["car"].modes),
        KeyFilter("highway", "route", "natural"),
        TagFilter(*(("type", f"restriction{mode}") for mode in ("", ":motorcar", ":bicycle"))),
    ]
    for own, elements in zip(filters, (osm.NODE, osm.WAY, osm.RELATION), strict=True):
        own.enable_for(elements)
    with progress("Reading the map extract", slow=source.path.stat().st_size > _SLOW_BYTES):
        return _survey(
            source, scan(source, filters, (*NODE_KEYS, "place", "name", "name:en"), (*WAY_KEYS, "natural"))
        )


def _survey(source: Source, found: Scan) -> Survey:
    ways, nodes = found.ways, found.nodes
    wanted = [
        "highway" in tags or is_ferry(tags) or tags.get("natural") == "coastline" for tags in ways.kinds
    ]
    way = np.repeat(np.arange(len(ways.id), dtype=np.int32), np.diff(ways.start))
    located = ~np.isnan(ways.lon_lat).any(axis=1)
    usable = located & np.array(wanted, dtype=bool)[ways.kind[way]]
    first = np.flatnonzero(
        usable[:-1] & usable[1:] & (way[:-1] == way[1:]) & (ways.node[:-1] != ways.node[1:])
    )
    if not len(first):
        remedy = "Download it again, with its ways and their nodes: it may be cut short, or filtered."
        raise source.error("The extract holds no roads.", remedy)
    node_id, numbers = np.unique(ways.node[usable], return_inverse=True)
    vertex, lon_lat = np.zeros(len(way), np.int32), np.empty((len(node_id), 2))
    vertex[usable], lon_lat[numbers] = numbers, ways.lon_lat[usable]
    marked = position_in(node_id, nodes.id)
    used_kinds, mark_kind = np.unique(nodes.kind[marked >= 0], return_inverse=True)
    box = (
        globe.box_around(lon_lat, _UNSTATED_MARGIN_M) if found.box is None else np.reshape(found.box, (2, 2))
    )
    return Survey(
        lon_lat, node_id, np.column_stack([vertex[first], vertex[first + 1]]), way[first],
        ways.id, ways.kind, ways.kinds, np.bincount(way[~located], minlength=len(ways.id)) > 0,
        marked[marked >= 0], mark_kind, [nodes.kinds[kind] for kind in used_kinds],
        [[tags, members] for _, tags, members in found.relations], *_settlements(nodes), box,
    )  # fmt: skip


def _settlements(nodes: Elements) -> tuple[list[str], np.ndarray]:
    """Named localities, which are often just fields, serve only where nothing else has a name."""
    for kinds in (SETTLEMENTS, ("locality", "farm", "island", "islet")):
        rows = nodes.where([tags.get("place") in kinds and bool(tags.get("name")) for tags in nodes.kinds])
        if len(rows := rows[~np.isnan(nodes.lon_lat[rows, 0])]):
            break
    return [_name(nodes.kinds[kind]) for kind in nodes.kind[rows]], nodes.lon_lat[rows]


def _name(tags: Tags) -> str:
    """Some countries write each name twice, in two scripts. That is too long for a label."""
    twice = re.search("[A-Za-z]", tags["name"]) and re.search("[\u0370-\u1cff\u2d30-\ud7ff]", tags["name"])
    return tags.get("name:en" if twice else "name") or tags["name"]


def position_in(ascending: np.ndarray, wanted: Any) -> np.ndarray:
    """-1 where a value is not there."""
    at = np.searchsorted(ascending, wanted).clip(max=len(ascending) - 1)
    return np.where(ascending[at] == wanted, at, -1)
