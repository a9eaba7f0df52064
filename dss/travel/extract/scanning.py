"""Reads an extract's nodes, ways and relations as columns.

Handing each object to Python costs some 30 µs. So osmium filters them and writes them as lines of text
(its OPL format), which Arrow then splits all at once.
"""

import locale
import os
import re
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dss.base import size_limits
from dss.errors import InputError
from dss.travel.extract.source import Source, extract_format
from dss.travel.extract.tidying import tidied

Tags = dict[str, str]
Member = tuple[str, int, str]  # "n", "w" or "r"; its id; its role
_BLOCK_BYTES = 32_000_000
_LOCALE = threading.Lock()
_ESCAPED = re.compile(r"%([0-9a-f]+)%")


@dataclass
class Elements:
    """Nodes or ways. A node is its own single member. Elements with the same tags share a kind."""

    id: np.ndarray
    kind: np.ndarray  # positions in `kinds`
    kinds: list[Tags]
    start: np.ndarray  # the members of element i are start[i]:start[i + 1]
    node: np.ndarray  # each member's id
    lon_lat: np.ndarray  # NaN for a node that was clipped away

    def where(self, of_kinds: list[bool]) -> np.ndarray:
        return np.flatnonzero(np.array(of_kinds, dtype=bool)[self.kind])


@dataclass
class Scan:
    nodes: Elements
    ways: Elements
    relations: list[tuple[int, Tags, list[Member]]]
    box: list[float] | None  # west, south, east and north, if the file states them


@dataclass
class _Gathering:
    """The blocks of one type of element, as they are read."""

    keys: pa.Array
    blocks: list[tuple[np.ndarray, ...]] = field(default_factory=list)
    kinds: dict[str, int] = field(default_factory=dict)

    def add(self, lines: pa.Array, are_ways: bool) -> None:
        words = pc.split_pattern(lines, " ", max_splits=2)
        name, tags, rest = (pc.binary_slice(pc.list_element(words, at), 1, 2**31 - 1) for at in range(3))
        if are_ways:  # "n1x9.5y47.1,n2xy"
            members = pc.split_pattern(rest, ",")
            whole = pc.starts_with(members.values, "n")
            counts = np.diff(_kept_offsets(members, whole))
            text = pc.binary_slice(members.values.filter(whole), 1, 2**31 - 1)
            text = pc.split_pattern(pc.split_pattern(text, "x").values, "y").values
            node, lon, lat = (text.take(np.arange(at, len(text), 3)) for at in range(3))
        else:  # "9.5 y47.1"
            counts, node, pair = np.ones(len(lines), np.int64), name, pc.split_pattern(rest, " y")
            lon, lat = pc.list_element(pair, 0), pc.list_element(pair, 1)
        lon_lat = np.column_stack([_numbers(lon, pa.float64()), _numbers(lat, pa.float64())])
        ids = (_numbers(column, pa.int64()) for column in (name, node))
        self.blocks.append((*ids, self._kinds_of(tags), counts, lon_lat))

    def _kinds_of(self, tags: pa.Array) -> np.ndarray:
        pairs = pc.split_pattern(tags, ",")
        wanted = pc.is_in(pc.list_element(pc.split_pattern(pairs.values, "="), 0), self.keys)
        kept = pa.ListArray.from_arrays(_kept_offsets(pairs, wanted), pairs.values.filter(wanted))
        coded = pc.dictionary_encode(pc.binary_join(kept, pa.scalar(b",")))
        known = [
            self.kinds.setdefault(text.decode(errors="replace"), len(self.kinds))
            for text in coded.dictionary.to_pylist()
        ]
        return np.array(known, dtype=np.int32)[coded.indices.to_numpy()]

    def elements(self) -> Elements:
        none = (*[np.empty(0, np.int32)] * 4, np.empty((0, 2)))
        ids, node, kind, counts, lon_lat = map(np.concatenate, zip(none, *self.blocks, strict=True))
        if (np.diff(ids) <= 0).any():  # merged extracts may hold several versions, the newest last
            last = np.zeros(len(ids), dtype=bool)
            last[len(ids) - 1 - np.unique(ids[::-1], return_index=True)[1]] = True
            members = last.repeat(counts)
            ids, kind, counts, node, lon_lat = (
                ids[last],
                kind[last],
                counts[last],
                node[members],
                lon_lat[members],
            )
        start = np.concatenate([[0], np.cumsum(counts)])
        return Elements(ids, kind, list(map(_tags, self.kinds)), start, node, lon_lat)


def scan(source: Source, filters: list[Any], node_keys: Collection[str], way_keys: Collection[str]) -> Scan:
    """The elements that pass all of osmium's `filters`, with only these keys among their tags."""
    nodes, ways = (
        _Gathering(pa.array([_escaped(key) for key in keys], pa.binary())) for keys in (node_keys, way_keys)
    )
    relations: list[tuple[int, Tags, list[Member]]] = []
    members = 0
    with _as_text(source, filters) as (text, box), text.open("rb") as stream:
        while block := stream.read(_BLOCK_BYTES) + stream.readline():
            lines = pc.split_pattern(pa.array([block], pa.binary()), "\n").values
            for letter, gathering in (("n", nodes), ("w", ways)):
                if len(chosen := lines.filter(pc.starts_with(lines, letter))):
                    gathering.add(chosen, are_ways=letter == "w")
                    members += len(gathering.blocks[-1][1])
            relations += map(_relation, lines.filter(pc.starts_with(lines, "r")).to_pylist())
            size_limits.refuse_above(
                size_limits.ROAD_NODES, members, "nodes of roads", source.how_to_clip(), source.file
            )
    found = Scan(nodes.elements(), ways.elements(), list({each[0]: each for each in relations}.values()), box)
    _locate_the_rest(source, found.ways)
    return found


@contextmanager
def _reading(source: Source) -> Iterator[Any]:
    """Osmium's reader."""
    import osmium

    content, kind = tidied(source), extract_format(source.path) or ""
    try:
        file: Any = (
            osmium.io.FileBuffer(content, "osm") if content else osmium.io.File(str(source.path), kind)
        )
        with _utf8_paths():
            reader = osmium.io.Reader(file)
        with reader:
            if reader.header().has_multiple_object_versions:
                remedy = f'Keep the newest: osmium time-filter "{source.file}" -o newest.osm.pbf'
                raise source.error("This is a history, with old and deleted roads in it.", remedy)
            yield reader
    except InputError:
        raise
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise source.damaged(error) from error


@contextmanager
def _utf8_paths() -> Iterator[None]:
    """Osmium opens files by their names in UTF-8, which Windows reads in the locale's code page."""
    if os.name != "nt":
        yield
        return
    with _LOCALE:
        usual = locale.setlocale(locale.LC_CTYPE)
        with suppress(locale.Error):  # before Windows 10, version 1803
            locale.setlocale(locale.LC_CTYPE, ".UTF-8")
        try:
            yield
        finally:
            locale.setlocale(locale.LC_CTYPE, usual)


@contextmanager
def _as_text(source: Source, filters: list[Any]) -> Iterator[tuple[Path, list[float] | None]]:
    import osmium

    with TemporaryDirectory() as scratch:
        text = Path(scratch, "elements.opl")
        locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        locations.ignore_errors()
        output = osmium.io.File(str(text), "opl,add_metadata=false,locations_on_ways=true")
        with _reading(source) as reader:
            header = reader.header()
            on_ways = any(header.get(f"pbf_optional_feature_{at}") == "LocationsOnWays" for at in range(8))
            with _utf8_paths():
                writer = osmium.SimpleWriter(output)
            with writer:
                osmium.apply(reader, *[locations] * (not on_ways), *filters, writer)
        del locations
        box = header.box()
        low, high = box.bottom_left, box.top_right
        yield text, [low.lon, low.lat, high.lon, high.lat] if box.valid() else None


def _locate_the_rest(source: Source, ways: Elements) -> None:
    """Osmium cannot place nodes that an editor numbered below 0, or that Overpass wrote after their ways."""
    import osmium

    lost = np.flatnonzero(np.isnan(ways.lon_lat[:, 0]))
    if (
        (ways.node[lost] < 0).any()
        or (len(lost) and extract_format(source.path) != "pbf")
        or 2 * len(lost) > len(ways.node)
    ):
        found = dict.fromkeys(ways.node[lost].tolist(), (np.nan, np.nan))

        def note(node: Any) -> None:
            if node.id in found and node.location.valid():
                found[node.id] = node.lon, node.lat

        with _reading(source) as reader:
            osmium.apply(reader, osmium.make_simple_handler(node=note))
        ways.lon_lat[lost] = [found[node] for node in ways.node[lost].tolist()]


def _kept_offsets(lists: pa.ListArray, keep: pa.Array) -> np.ndarray:
    before = np.concatenate([[0], np.cumsum(keep.to_numpy(zero_copy_only=False))])
    return before[lists.offsets.to_numpy()].astype(np.int32)


def _numbers(text: pa.Array, kind: pa.DataType) -> np.ndarray:
    given = pc.if_else(pc.equal(pc.binary_length(text), 0), None, text)
    return given.cast(pa.string()).cast(kind).to_numpy(zero_copy_only=False)


def _escaped(key: str) -> bytes:
    return re.sub(r"[ ,=@%]", lambda letter: f"%{ord(letter[0]):x}%", key).encode()


def _plain(text: str) -> str:
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text)


def _tags(text: str) -> Tags:
    pairs = (pair.partition("=") for pair in text.split(",") if pair)
    return {_plain(key): _plain(value) for key, _, value in pairs}


def _relation(line: bytes) -> tuple[int, Tags, list[Member]]:
    name, tags, listed = (word[1:] for word in line.decode(errors="replace").split(" "))
    members = (member.partition("@") for member in listed.split(",") if member)
    return int(name), _tags(tags), [(what[0], int(what[1:]), role) for what, _, role in members]
