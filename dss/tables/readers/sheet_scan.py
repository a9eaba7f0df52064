"""Looks through a sheet for what calamine cannot tell us in time, or at all.

Calamine gives an error such as #DIV/0!, or a formula without a value, as a blank, which a travel table
would take for "unreachable". Patterns only decide whether to look closer; an XML parser then finds the cells.
"""

import re
import zipfile
from collections.abc import Iterator
from typing import IO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from dss.base import size_limits

Broken = dict[tuple[int, int], str]  # what a cell shows, by row and column from 0

_TAG = rb"(?:[\w.-]+:)?"
_FILLED = re.compile(rb"""<%bc\s[^>]*?\br\s*=\s*["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""" % _TAG)
_UNUSUAL = (
    re.compile(rb"""t\s*=\s*["'](?:e["']|&)"""),
    re.compile(rb"""<%bc(?=[\s>])(?![^>]*\br\s*=\s*["'][A-Z]+\d+["'])""" % _TAG),
    re.compile(rb"<%bf(?=[\s>/])[^>]*+(?:(?<=/)>|(?<!/)>[^<]*+<[^>]*+>)(?!\s*<%bv>\s*[^<\s])" % (_TAG, _TAG)),
)
_NOT_CALCULATED = "(a formula that was never calculated)"
_ODS_ERROR = re.compile(rb"""value-type\s*=\s*["'](?:error["']|&)|>\s*(?:#[A-Z]|Err:)""")
_SHOWN_ERROR = re.compile(r"#[A-Z][A-Z/0]+[!?]?|Err:\d+")
# The BOOLERR and FORMULA records of Excel 97 that hold one of its seven errors.
_XLS_ERROR = re.compile(
    rb"(?s)\x05\x02\x08\x00.{3}\x00.{2}[\0\x07\x0f\x17\x1d$*]\x01"
    rb"|\x06\x00.{5}\x00.{2}\x02\x00[\0\x07\x0f\x17\x1d$*].{3}\xff\xff"
)


def scan_xlsx(archive: zipfile.ZipFile, name: str, file: str) -> Broken:
    """Calamine lays out the whole rectangle around the cells in use, so a far stray cell is refused here."""
    member = _member(archive, name)
    height = width = 0
    for block in _blocks(archive, member):
        if b"\0" in block[:4] or any(pattern.search(block) for pattern in _UNUSUAL):
            with archive.open(member) as stream:
                return _broken_in_xlsx(stream, file)
        if cells := _FILLED.findall(block):
            letters, rows = zip(*cells, strict=True)
            height = max(height, *map(int, set(rows)))
            width = max(width, *(_column(text.decode()) + 1 for text in set(letters)))
        size_limits.check_sheet(height * width, file)
    return {}


def scan_ods(archive: zipfile.ZipFile, name: str, file: str) -> Broken:
    content = archive.read("content.xml")
    broken: Broken = {}
    if not _ODS_ERROR.search(content):
        return broken
    tables = ElementTree.fromstring(content).iterfind(".//{*}table")
    sheet = next(table for table in tables if name in _values(table, "name"))
    top = 0
    for row in sheet.iterfind(".//{*}table-row"):
        height, left = _repeats(row, "rows"), 0
        for cell in row:
            width, shown = _repeats(cell, "columns"), "".join(cell.itertext()).strip()
            if "error" in _values(cell, "value-type") or _SHOWN_ERROR.fullmatch(shown):
                size_limits.check_sheet((top + height) * (left + width), file)
                for down in range(top, top + height):
                    broken |= {(down, along): shown or "#ERROR" for along in range(left, left + width)}
            left += width
        top += height
    return broken


def xls_holds_errors(content: bytes) -> bool:
    return _XLS_ERROR.search(content) is not None


def _broken_in_xlsx(stream: IO[bytes], file: str) -> Broken:
    """A row or a cell that does not give its place follows the one before it."""
    broken = {}
    row, height, width = -1, 0, 0
    for _, element in ElementTree.iterparse(stream):
        if _local(element.tag) != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            place = re.fullmatch(r"\$?([A-Z]+)\$?(\d+)", cell.get("r", "").strip().upper())
            row, column = (int(place[2]) - 1, _column(place[1])) if place else (row, column + 1)
            parts = {_local(part.tag): (part.text or "").strip() for part in cell}
            if parts:
                height, width = max(height, row + 1), max(width, column + 1)
            if cell.get("t") == "e":
                broken[row, column] = parts.get("v") or "#ERROR"
            elif "f" in parts and not parts.get("v") and "is" not in parts and cell.get("t") != "str":
                broken[row, column] = _NOT_CALCULATED
        size_limits.check_sheet(height * width, file)
        element.clear()
    return broken


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _values(element: Element, attribute: str) -> list[str]:
    return [value for name, value in element.attrib.items() if _local(name) == attribute]


def _repeats(element: Element, what: str) -> int:
    return int(next(iter(_values(element, f"number-{what}-repeated")), 1))


def _member(archive: zipfile.ZipFile, name: str) -> str:
    book, links = (
        ElementTree.fromstring(archive.read(part))
        for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    sheet = next(sheet for sheet in book.iterfind(".//{*}sheet") if sheet.get("name") == name)
    key = next(value for attribute, value in sheet.attrib.items() if attribute.endswith("}id"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    return target[1:] if target.startswith("/") else f"xl/{target.removeprefix('xl/')}"


def _blocks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """The XML in pieces that end between rows."""
    with archive.open(member) as stream:
        rest = b""
        while more := stream.read(1 << 23):
            block, _, rest = (rest + more).rpartition(b"row>")
            yield block
        yield rest


def _column(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
