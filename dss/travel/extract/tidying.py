"""Rewrites the XML that editors and Overpass save, and that osmium would misread, as a plain extract.

Such a file may keep deleted objects and old versions, or hold positions inside its ways and relations.
"""

import bz2
import gzip
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError, iterparse
from xml.sax.saxutils import quoteattr

import numpy as np

from dss.base.cache import cached
from dss.travel.extract.source import Source, extract_format

_KINDS = ("node", "way", "relation")
_BLOCK_BYTES = 16_000_000
_IDS = [re.compile(rf"""<{kind}\s(?:[^>]*?\s)??id=["'](-?\d{{1,18}})""".encode()) for kind in _KINDS]
_SIGNS = [
    re.compile(sign)
    for sign in (rb"action=.delete", rb"visible=.false", rb"<nd\s[^>]*lat=", rb"<center\s", rb"<remark")
]
_FIRST_NEW_ID = 2**50


@dataclass(frozen=True)
class Tidied:
    content: np.ndarray  # of bytes; none if the file is plain as it is


def tidied(source: Source) -> bytes:
    """Empty if the file can be read as it is."""
    if extract_format(source.path) == "pbf":
        return b""

    def make() -> Tidied:
        try:
            return Tidied(np.frombuffer(b"" if _is_plain(source) else _Rewriter(source).written(), np.uint8))
        except (ParseError, OSError, EOFError, zlib.error, LookupError, UnicodeError) as error:
            raise source.damaged(error) from error

    return cached(Tidied, source.key, make).content.tobytes()


def _opened(source: Source) -> IO[bytes]:
    opener: Any = {"osm.gz": gzip.open, "osm.bz2": bz2.open}.get(extract_format(source.path) or "", open)
    return opener(source.path, "rb")


def _is_plain(source: Source) -> bool:
    ids: list[list[np.ndarray]] = [[np.empty(0, np.int64)] for _ in _KINDS]
    with _opened(source) as stream:
        block, rest = stream.read(_BLOCK_BYTES), b""
        if b"<osmChange" in block[:1024] or re.search(rb"<action\s+type=", block[:4096]):
            remedy = "Apply it to an extract, as with osmium apply-changes, or download one."
            raise source.error("This is a list of changes, and not a map.", remedy)
        while block:
            whole, mark, rest = (rest + block).rpartition(b"<")
            if any(sign.search(whole) for sign in _SIGNS):
                return False
            for found, pattern in zip(ids, _IDS, strict=True):
                found.append(np.fromiter(map(int, pattern.findall(whole)), np.int64))
            block, rest = stream.read(_BLOCK_BYTES), mark + rest[-_BLOCK_BYTES:]
    return all(np.diff(np.sort(np.concatenate(found))).all() for found in ids)


class _Rewriter:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._out = {kind: BytesIO() for kind in ("bounds", *_KINDS)}
        self._new_nodes: dict[tuple[str, str], str] = {}
        # Overpass repeats an object without its tags, as a member of another.
        self._newest: dict[tuple[str, str], tuple[int, bool, int]] = {}
        for at, element in enumerate(self._elements()):
            version = element.get("version", "")
            rank = int(version) if version.isdecimal() else 0, element.find("tag") is not None, at
            name = element.tag, element.get("id", "")
            self._newest[name] = max(rank, self._newest.get(name, rank))

    def written(self) -> bytes:
        for at, element in enumerate(self._elements()):
            deleted = element.get("action") == "delete" or element.get("visible") == "false"
            if element.tag == "bounds":  # an editor saves one for each download, and then none holds all
                if self._newest["bounds", ""][2] == at == 0:
                    self._write("bounds", element.attrib, ("minlat", "minlon", "maxlat", "maxlon"))
            elif self._newest[element.tag, element.get("id", "")][2] == at and not deleted:
                self._copy(element)
        return b"".join([b'<osm version="0.6">', *(out.getvalue() for out in self._out.values()), b"</osm>"])

    def _elements(self) -> Iterator[Element]:
        with _opened(self._source) as stream:
            events, depth = iterparse(stream, ("start", "end")), 0
            _, root = next(events)
            for event, element in events:
                depth += 1 if event == "start" else -1
                if depth == 0:
                    if element.tag == "remark" and "error" in (element.text or ""):
                        raise self._source.damaged(ValueError((element.text or "").strip()))
                    if element.tag in self._out:
                        yield element
                    root.clear()

    def _copy(self, element: Element) -> None:
        inner = [_xml("tag", tag.attrib, ("k", "v")) for tag in element.iterfind("tag")]
        centre = element.findall("center")  # all that `out center` gives of a position
        if element.tag == "way":
            nodes = element.findall("nd")
            inner.append(self._nodes(centre if centre and not any(map(self._is_placed, nodes)) else nodes))
        for member in element.iterfind("member"):
            inner.append(_xml("member", member.attrib, ("type", "ref", "role")))
            if len(member) and self._is_new("way", member.attrib["ref"]):
                self._write("way", {"id": member.attrib["ref"]}, ("id",), self._nodes(member.findall("nd")))
        ways = (("way", member.get("ref", "")) in self._newest for member in element.iterfind("member"))
        if element.tag == "relation" and centre and not any(ways):
            way = {"type": "way", "role": "outer"} | dict.fromkeys(("id", "ref"), self._node_at(centre[0]))
            if self._is_new("way", way["id"]):
                self._write("way", way, ("id",), self._nodes(centre))
            inner.append(_xml("member", way, ("type", "ref", "role")))
        self._write(element.tag, element.attrib, ("id", "lat", "lon"), "".join(inner))

    def _nodes(self, members: list[Element]) -> str:
        return "".join(f"<nd ref={quoteattr(self._node_at(member))}/>" for member in members)

    def _node_at(self, member: Element) -> str:
        """The id of a way's node. If only the way has its position, the node is written too."""
        spot = member.get("lat", ""), member.get("lon", "")
        own = member.get("ref") or self._new_nodes.setdefault(spot, str(_FIRST_NEW_ID + len(self._new_nodes)))
        if all(spot) and self._is_new("node", own):
            self._write("node", {**member.attrib, "id": own}, ("id", "lat", "lon"))
        return own

    def _is_placed(self, member: Element) -> bool:
        return "lat" in member.attrib or ("node", member.get("ref", "")) in self._newest

    def _is_new(self, kind: str, own: str) -> bool:
        """True only the first time, and only if the file has no such object."""
        is_new = (kind, own) not in self._newest
        self._newest.setdefault((kind, own), (0, False, -1))
        return is_new

    def _write(self, kind: str, values: dict[str, str], keys: tuple[str, ...], inner: str = "") -> None:
        self._out[kind].write(_xml(kind, values, keys, inner).encode())


def _xml(kind: str, values: dict[str, str], keys: tuple[str, ...], inner: str = "") -> str:
    attributes = "".join(f" {key}={quoteattr(values[key])}" for key in keys if key in values)
    return f"<{kind}{attributes}>{inner}</{kind}>"
