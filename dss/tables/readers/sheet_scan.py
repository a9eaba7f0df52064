"""Looks through an xlsx sheet for what calamine cannot tell us in time, or at all."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from dss.base import size_limits

_FILLED = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*(?<!/)>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)')
_NOT_CALCULATED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]* t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)


def scan_sheet(archive: zipfile.ZipFile, name: str, file: str) -> dict[tuple[int, int], str]:
    """The cells that hold an error such as #DIV/0!, or a formula without a value, by row and column from 0.

    Calamine gives those as blanks, which a travel table would take for "unreachable". It also lays out
    the whole rectangle around the cells in use, so one stray cell far away is refused here first.
    """
    broken = {}
    height = width = 0
    for block in _blocks(archive, _member(archive, name)):
        if cells := _FILLED.findall(block):
            letters, rows = zip(*cells, strict=True)
            height = max(height, *map(int, set(rows)))
            width = max(width, *(_column(text) + 1 for text in set(letters)))
        size_limits.check_sheet(height * width, file)
        if b't="e"' in block:
            for column, row, shown in _ERROR.findall(block):
                broken[int(row) - 1, _column(column)] = shown.decode(errors="replace")
        if b"<f" in block:
            for column, row in _NOT_CALCULATED.findall(block):
                broken[int(row) - 1, _column(column)] = "(a formula that was never calculated)"
    return broken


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


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
