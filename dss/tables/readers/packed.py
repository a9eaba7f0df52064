"""Unpacks a compressed file, or one table of a zip archive, so that it can be read as any other."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from dss.errors import Fault, InputError
from dss.tables.readers.access import Folder, check_unpacked_size, damaged, open_archive

_OPENERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_NOT_OPENED = {b"7z\xbc\xaf": "7-Zip", b"Rar!\x1a": "RAR", b"\x28\xb5\x2f\xfd": "Zstandard"}
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".geojson", ".json", ".xyz", ".gz")
# Archives with these are workbooks or layers, which their own readers open.
_READ_IN_PLACE = ("workbook.xml", "content.xml", ".shp", ".gpkg", ".kml", ".tif", ".tiff")
_MOST_WRAPPINGS = 3


def unpacked(folder: Folder, file: str, choose: Callable[[list[str]], str]) -> tuple[Path, str]:
    """The path to read, and its name in the archive if it came from one. `choose` picks among several."""
    path, member = folder.find(file), ""
    for _ in range(_MOST_WRAPPINGS):
        with path.open("rb") as stream:
            head = stream.read(262)
        _refuse_others(head, file)
        head = b"BZh9" + head[4:] if head.startswith(b"BZh") else head  # the digit is a block size
        opener = next((opener for start, opener in _OPENERS.items() if head.startswith(start)), None)
        with ExitStack() as stack:
            if opener is not None:
                name, source = path.stem, stack.enter_context(opener(path))
            elif head.startswith(b"PK\x03\x04") and path.suffix.lower() not in (".xlsx", ".xlsm", ".ods"):
                archive = stack.enter_context(open_archive(path, file))
                if not (tables := _tables_in(archive)):
                    break
                name = member = choose(tables)
                source = stack.enter_context(_opened(archive, name, file))
            else:
                break
            copy = folder.scratch_for((path, name)) / _plain_name(name)
            if not copy.exists():
                _write(source, copy, file)
        path = copy
    return path, member


def _plain_name(name: str) -> str:
    """Only its endings are kept, since a name in an archive may hold anything."""
    found = re.search(r"(?:\.[A-Za-z0-9]{1,10}){1,2}$", name)
    return f"table{found[0] if found else ''}"


def _refuse_others(head: bytes, file: str) -> None:
    kind = next((kind for start, kind in _NOT_OPENED.items() if head.startswith(start)), None)
    if kind := kind or ("tar" if head[257:262] == b"ustar" else None):
        raise InputError(Fault(f"It is packed with {kind}.", "Unpack it, and name the table inside.", file))


def _tables_in(archive: zipfile.ZipFile) -> list[str]:
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
    if any(name.lower().endswith(_READ_IN_PLACE) for name in names):
        return []
    # Text beside a table is its description.
    tables = [name for name in names if name.lower().endswith(_TABLES)]
    return tables or [name for name in names if name.lower().endswith((".txt", ".dat", ".tab"))]


def _opened(archive: zipfile.ZipFile, name: str, file: str) -> IO[bytes]:
    if archive.getinfo(name).flag_bits & 1:
        raise InputError(
            Fault("It is protected by a password.", "Unpack it, and name the table inside.", file)
        )
    try:
        return archive.open(name)
    except (zipfile.BadZipFile, NotImplementedError) as error:
        raise damaged(file, error) from error


def _write(source: IO[bytes], copy: Path, file: str) -> None:
    """No header can be trusted for the size, so it is checked on the way."""
    partial = copy.with_name("partial")
    try:
        with partial.open("wb") as target:
            while block := source.read(1 << 24):
                check_unpacked_size(target.tell() + len(block), file)
                target.write(block)
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise damaged(file, error) from error
    partial.replace(copy)
