"""Opens a GeoTIFF, zipped or not.

GDAL follows references to other files and to URLs. So it may use only its GeoTIFF driver, and where a
scenario is confined to its folder, it may not look for files beside the raster.
"""

import shutil
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

from dss.tables.readers.access import damaged, open_archive
from dss.tables.readers.geometry import geo_extra
from dss.tables.readers.request import Request

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_SUFFIXES = (".tif", ".tiff")
_CACHE_MB = 256


def is_raster(path: Path) -> bool:
    with path.open("rb") as stream:
        head = stream.read(4)
    if head != b"PK\x03\x04":
        return head in _TIFF
    try:
        with zipfile.ZipFile(path) as archive:
            names = [name.lower() for name in archive.namelist()]
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False
    # Workbooks and KMZ files may hold pictures, and so may an archive with a table of places.
    return bool(_rasters(names)) and not any(
        n.endswith((".shp", ".gpkg", ".kml", "workbook.xml", "content.xml")) for n in names
    )


@contextmanager
def open_raster(request: Request) -> Iterator[Any]:
    """Damage that shows while it is read becomes an InputError too."""
    with geo_extra(request):
        import rasterio
    with ExitStack() as stack:
        path, beside = request.path, request.folder.boundary is None
        if zipfile.is_zipfile(path) and not _is_tiff(path):
            path, beside = _unzipped(request, Path(stack.enter_context(TemporaryDirectory()))), True
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        alone = {} if beside else {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR"}
        stack.enter_context(rasterio.Env(GDAL_CACHEMAX=_CACHE_MB, **alone))
        try:
            yield stack.enter_context(rasterio.open(path, driver="GTiff"))
        except rasterio.errors.RasterioError as error:
            cause = (
                str(error.__cause__ or error)
                .replace(str(path), request.file)
                .partition("\n")[0][:200]
                .rstrip(".")
            )
            raise request.error(
                f"The raster is cut short or damaged: {cause}.", "Download it again."
            ) from error


def _is_tiff(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(4) in _TIFF


def _rasters(names: list[str]) -> list[str]:
    return [
        name
        for name in names
        if name.lower().endswith(_SUFFIXES) and not name.upper().startswith("__MACOSX/")
    ]


def _unzipped(request: Request, scratch: Path) -> Path:
    """A copy of the raster, with the files beside it that can say where it lies."""
    with open_archive(request.path, request.file) as archive:
        main = request.only_layer(_rasters(archive.namelist()))
        stem = str(PurePosixPath(main).with_suffix(""))
        for name, suffix in ((main, ".tif"), (f"{main}.aux.xml", ".tif.aux.xml"), (f"{stem}.tfw", ".tfw")):
            if name in archive.namelist():
                try:
                    with archive.open(name) as source, (scratch / f"raster{suffix}").open("wb") as target:
                        shutil.copyfileobj(source, target)
                except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
                    raise damaged(request.file, error) from error
    return scratch / "raster.tif"
