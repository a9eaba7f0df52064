"""Reads the placemarks of KML and KMZ as rows. Links to other files are never followed."""

import re
import zipfile
import zlib
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from dss.errors import name_some
from dss.messages import Message
from dss.tables.readers.access import damaged
from dss.tables.readers.decoding import unicode_encoding
from dss.tables.readers.geojson import read_features
from dss.tables.readers.request import Request
from dss.tables.table import Table

_DECLARATION = re.compile(r"\s*<\?xml[^>]*>")


def documents_in(archive: zipfile.ZipFile) -> list[str]:
    """The KML files of an archive that holds no other layer."""
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
    if any(name.lower().endswith((".shp", ".gpkg")) for name in names):
        return []
    return [name for name in names if name.lower().endswith(".kml")]


def read_kmz(request: Request, archive: zipfile.ZipFile) -> Table:
    try:
        documents = [archive.read(name) for name in documents_in(archive)]
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise damaged(request.file, error) from error
    return read_kml(request, *documents)


def read_kml(request: Request, *documents: bytes) -> Table:
    """Its folders are its layers: all are read, unless `layer` names one."""
    folders: dict[str, list[Element]] = {}
    roots = [_parsed(content, request) for content in documents]
    for parent in (element for root in roots for element in root.iter()):
        if marks := parent.findall("{*}Placemark"):
            folders.setdefault(parent.findtext("{*}name", "").strip(), []).extend(marks)
    if not folders:
        remedy = "If it only links to a map, export the map with its data, and not as a network link."
        raise request.error("It holds no placemarks.", remedy)
    if request.options.layer is not None:
        layer = request.only_layer(list(folders))
        folders = {layer: folders[layer]}
    elif len(folders) > 1:
        read = f"{request.file}: read all of its folders ({name_some(folders)})."
        request.findings.note(Message(read, " To choose one, set ", request.key("layer"), "."))
    try:
        features = [
            {"properties": _properties(mark, name if len(folders) > 1 else ""), "geometry": _shape(mark)}
            for name, marks in folders.items()
            for mark in marks
        ]
    except ValueError as error:
        raise damaged(request.file, f"its coordinates are not numbers ({error})") from error
    return read_features(request, {"features": features})


def _parsed(content: bytes, request: Request) -> Element:
    declared = re.search(rb"""<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""", content[:200])
    encoding = request.options.encoding or unicode_encoding(content) or (declared and declared[1].decode())
    try:
        text = content.decode(encoding or "utf-8")
        if "<!ENTITY" in text:
            raise ValueError("it defines entities of its own")
        return ElementTree.fromstring(_DECLARATION.sub("", text, count=1).lstrip())
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise damaged(request.file, error) from error


def _properties(mark: Element, folder: str) -> dict[str, str]:
    found = {tag: text for tag in ("name", "description") if (text := mark.findtext(f"{{*}}{tag}"))}
    found |= {data.get("name", ""): data.findtext("{*}value", "") for data in mark.iterfind(".//{*}Data")}
    found |= {data.get("name", ""): data.text or "" for data in mark.iterfind(".//{*}SimpleData")}
    return {"folder": folder} | found if folder else found


def _shape(mark: Element) -> dict[str, Any] | None:
    """As GeoJSON. Where a shape comes with a point for its label, the point stands for it."""

    def positions(parent: Element, path: str) -> list[list[list[float]]]:
        texts = [re.sub(r"\s*,\s*", ",", found.text or "") for found in parent.iterfind(path)]
        lines = [[[float(n) for n in spot.split(",")[:2]] for spot in text.split()] for text in texts]
        return [line for line in lines if line]

    if points := positions(mark, ".//{*}Point/{*}coordinates"):
        return {"type": "MultiPoint", "coordinates": [line[0] for line in points]}
    polygons = [
        positions(polygon, "{*}outerBoundaryIs//{*}coordinates")
        + positions(polygon, "{*}innerBoundaryIs//{*}coordinates")
        for polygon in mark.iterfind(".//{*}Polygon")
    ]
    if polygons:
        return {"type": "MultiPolygon", "coordinates": polygons}
    lines = positions(mark, ".//{*}coordinates")
    return {"type": "MultiLineString", "coordinates": lines} if lines else None
