"""Reads GeoPackages and shapefiles, zipped or not, through GDAL.

GDAL follows references to other files and to URLs. So it only gets copies, in a folder of their own,
of files whose first bytes show that they are one of these two formats.
"""

import re
import shutil
import sqlite3
import warnings
import zipfile
import zlib
from contextlib import closing
from dataclasses import replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from dss.errors import InputError
from dss.tables.readers.access import damaged
from dss.tables.readers.decoding import east_asian_code_page, unicode_encoding
from dss.tables.readers.geometry import geo_extra, located, positions_of_wkb
from dss.tables.readers.request import Request
from dss.tables.table import Table

GEOPACKAGE, SHAPEFILE = b"SQLite format 3\0", b"\0\0\x27\x0a"
_PARTS = {".shp": (".shp", ".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg", ".gpkg-wal")}
# The one harmless kind of virtual table. The name is matched whole, so that nothing can hide in it.
_SPATIAL_INDEX = re.compile(
    r"""(?i)create\s+virtual\s+table\s+(?:"(?:[^"]|"")*+"|'(?:[^']|'')*+'|`(?:[^`]|``)*+`|\[[^]]*\]|\w+\s)"""
    r"""\s*using\s*["'`[]?rtree(?:_i32)?["'`\]]?\s*\("""
)


def read_local(request: Request) -> Table:
    with request.path.open("rb") as stream:
        kind = ".shp" if stream.read(4) == SHAPEFILE else ".gpkg"
    # The other parts lie beside the name that was given, even if that is a link.
    given = PurePosixPath(request.file.replace("\\", "/"))
    with TemporaryDirectory() as scratch:
        shutil.copyfile(request.path, Path(scratch, f"layer{kind}"))
        for beside in (request.folder.base / given.parent).iterdir():
            if beside.stem == given.stem and beside.suffix.lower() in _PARTS[kind][1:]:
                part = request.folder.find(str(given.with_name(beside.name)))
                shutil.copyfile(part, Path(scratch, f"layer{beside.suffix.lower()}"))
        return _read_copy(request, Path(scratch, f"layer{kind}"))


def read_zipped(request: Request, archive: zipfile.ZipFile) -> Table:
    members = {name: PurePosixPath(name) for name in archive.namelist() if not name.startswith("__MACOSX/")}
    layers = [path for path in members.values() if path.suffix.lower() in _PARTS]
    if not layers:
        raise request.error(
            "This archive holds no table, shapefile or GeoPackage.", "Unzip it, and name the table."
        )
    main = layers[0]
    if len(layers) > 1 or main.suffix.lower() == ".shp":
        distinct = len({path.stem for path in layers}) == len(layers)
        by_name = {path.stem if distinct else str(path): path for path in layers}
        main = by_name[request.only_layer(list(by_name))]
        request = replace(request, options=request.options.model_copy(update={"layer": None}))
    kind = main.suffix.lower()
    with TemporaryDirectory() as scratch:
        for name, path in members.items():
            if path.suffix.lower() in _PARTS[kind] and path.with_suffix("") == main.with_suffix(""):
                copy = Path(scratch, f"layer{path.suffix.lower()}")
                try:
                    with archive.open(name) as source, copy.open("wb") as target:
                        shutil.copyfileobj(source, target)
                except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
                    raise damaged(request.file, error) from error
        table = _read_copy(request, Path(scratch, f"layer{kind}"))
    return replace(table, part=f"{main}/{table.part}") if len(layers) > 1 else table


def _read_copy(request: Request, path: Path) -> Table:
    with geo_extra(request):
        import pyogrio
    is_shapefile = path.suffix == ".shp"
    with path.open("rb") as stream:
        if not stream.read(16).startswith(SHAPEFILE if is_shapefile else GEOPACKAGE):
            raise damaged(request.file, f"it does not start as a {path.suffix} file does")
    encoding = _shapefile_encoding(request, path) if is_shapefile else None
    try:
        layer = None if is_shapefile else request.only_layer(_layers(request, path))
        with warnings.catch_warnings(action="ignore"):
            request.check_rows(pyogrio.read_info(path, layer=layer)["features"])
            meta, content = pyogrio.read_arrow(
                path, layer=layer, encoding=encoding, return_fids=not is_shapefile
            )
            content.validate(full=True)
    except InputError:
        raise
    except Exception as error:  # pyogrio reports damage with errors of many types
        raise damaged(request.file, str(error).replace(str(path), request.file)) from error
    shapes = (meta["geometry_name"] or "wkb_geometry") if meta["geometry_type"] else None
    table = Table.from_arrow(content.drop_columns([shapes] if shapes else []), request.file, request.section)
    table = replace(table, part=layer or "")
    crs = None if "undefined" in (meta["crs"] or "")[:40].lower() else meta["crs"]
    if shapes and request.role == "area":
        return replace(table, shapes=(content[shapes].to_pylist(), crs))
    if not shapes or not request.holds_places:
        return table
    return located(table, positions_of_wkb(content[shapes], request), crs, request)


def _shapefile_encoding(request: Request, path: Path) -> str | None:
    if missing := [part for part in (".shx", ".dbf") if not path.with_suffix(part).exists()]:
        remedy = "Keep the .shp, .shx, .dbf and .prj files together, or zip them."
        raise request.error(f"The shapefile lacks its {' and '.join(missing)}.", remedy)
    if request.options.encoding or path.with_suffix(".cpg").exists():
        return request.options.encoding
    records = path.with_suffix(".dbf").read_bytes()
    names_its_code_page = records[29:30] not in (b"\0", b"W")  # W is for "whatever this Windows uses"
    records = records[int.from_bytes(records[8:10], "little") :]
    if unicode_encoding(records) == "utf-8":
        return "utf-8"
    return None if names_its_code_page else east_asian_code_page(records, request)


def _layers(request: Request, path: Path) -> list[str]:
    with closing(sqlite3.connect(path)) as database:
        schema = database.execute("SELECT sql FROM sqlite_master WHERE type = 'table' AND rootpage = 0")
        if not all(_SPATIAL_INDEX.match(sql) for (sql,) in schema):
            raise request.error(
                "It has virtual tables, which can read other files.", "Export the layer anew."
            )
        listed = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
        return [name for (name,) in database.execute(listed) if name != "layer_styles"]
