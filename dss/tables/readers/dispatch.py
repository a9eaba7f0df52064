"""Tells a file's kind from its first bytes, since its name may mislead, and calls that reader."""

import re
import zipfile
from dataclasses import replace

from dss.messages import Key, Message
from dss.tables.corrections import corrected, sifted
from dss.tables.options import PlaceSettings
from dss.tables.positions import stated_crs
from dss.tables.readers import geojson, geometry, gis, kml, parquet, text, workbook
from dss.tables.readers.access import check_unpacked_size, damaged, open_archive
from dss.tables.readers.decoding import read_json, unicode_encoding
from dss.tables.readers.raster import read_raster
from dss.tables.readers.raster_file import is_raster
from dss.tables.readers.request import OF_ANY_TABLE, Request
from dss.tables.reply import Reply
from dss.tables.table import Table
from dss.tables.tidying import tidy_places, tidy_trips

_JSON = re.compile(r'(\[\s*)?\{\s*"|\[\s*\[')
_BINARY = (".xlsx", ".xlsm", ".ods", ".parquet", ".gpkg", ".shp", ".zip", ".kmz", ".tif", ".tiff")


def read_table(request: Request) -> Table | Reply:
    try:
        if is_raster(request.path):
            request.only_uses("a raster", *["layer"] * zipfile.is_zipfile(request.path))
            return read_raster(request)
        table = _read(request)
    except OSError as error:
        raise damaged(request.file, error.strerror or error) from error
    if isinstance(table, Reply):
        return table
    options = request.options
    table = replace(table, chosen=table.chosen | options.columns, decimal=options.decimal)
    table = replace(table, member=request.member)
    table = corrected(table, options, request.findings)
    if not request.holds_places:
        return tidy_trips(table, request.role, request.ids, request.findings)
    crs = options.crs or stated_crs(table)
    tidy = tidy_places(table, request.role, request.findings, planar=bool(crs))
    if isinstance(options, PlaceSettings) and options.only:
        tidy = sifted(tidy, options.only, request.findings)
    if not table.located and (options.crs or (crs and tidy.spent)):
        return geometry.with_lon_lat(tidy, crs, request)
    return tidy


def _read(request: Request) -> Table | Reply:
    with request.path.open("rb") as stream:
        head = stream.read(256)
    suffix = request.path.suffix.lower()

    def uses(kind: str, *keys: str) -> None:
        request.only_uses(kind, *keys, *OF_ANY_TABLE)

    if head.startswith(b"PK\x03\x04"):
        with open_archive(request.path, request.file) as archive:
            if {"xl/workbook.xml", "content.xml"}.isdisjoint(archive.namelist()):
                uses("an archive of map layers", "layer", "encoding")
                read = kml.read_kmz if kml.documents_in(archive) else gis.read_zipped
                return read(request, archive)
            uses("a workbook", "sheet", "header_row")
            return workbook.read_workbook(request, archive)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        uses("a workbook", "sheet", "header_row")
        return workbook.read_workbook(request, None)
    if head.startswith(b"PAR1"):
        uses("a Parquet file")
        return parquet.read_parquet(request)
    if head.startswith((gis.GEOPACKAGE, gis.SHAPEFILE)):
        uses(*(("a shapefile", "encoding") if head.startswith(gis.SHAPEFILE) else ("a GeoPackage", "layer")))
        return gis.read_local(request)
    if b"OSMHeader" in head[:16] or suffix in (".osm", ".pbf"):
        remedy = Message(
            "Name it as ",
            Key("osm", section="travel"),
            ", and its sites with ",
            Key("osm", "amenity=hospital", "sites"),
            ".",
        )
        raise request.error("This is a map extract, not a table.", remedy)
    if suffix in _BINARY:
        raise damaged(request.file, f"it does not start as a {suffix} file does")
    start = head.decode(unicode_encoding(head) or "utf-8-sig", errors="ignore").lstrip()
    if suffix in (".json", ".geojson") or _JSON.match(start):
        content = read_json(request.path, request.file)
        is_reply = isinstance(content, list) or (isinstance(content, dict) and "features" not in content)
        if request.role == "travel" and is_reply:
            request.only_uses(
                "a routing service's reply", *["columns"] * (request.options.columns.keys() == {"distance"})
            )
            return Reply(content, request.file)
        uses("GeoJSON")
        return geojson.read_features(request, content)
    if start.startswith("<") and (suffix == ".kml" or "<kml" in start):
        check_unpacked_size(request.path.stat().st_size, request.file)
        uses("KML", "layer", "encoding")
        return kml.read_kml(request, request.path.read_bytes())
    if start.lower().startswith(("<?xml", "<!doctype", "<html", "<table", "<ogr", "%pdf")):
        kinds = "CSV, xlsx, ods, Parquet, GeoJSON, KML, GeoPackage or a shapefile"
        raise request.error("This kind of file is not read.", f"Save it as {kinds}.")
    uses("a text file", "encoding", "separator", "header_row")
    return text.read_text(request)
