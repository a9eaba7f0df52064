"""Reads xlsx, xls and ods workbooks."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from dss.base import size_limits
from dss.base.findings import Findings
from dss.errors import Fault, InputError, name_some
from dss.messages import Message
from dss.tables.cells import Cells
from dss.tables.headers import header_stem
from dss.tables.readers.access import damaged
from dss.tables.readers.grid import Grid, find_table
from dss.tables.readers.request import Request
from dss.tables.readers.sheet_scan import Broken, scan_ods, scan_xlsx, xls_holds_errors
from dss.tables.table import Table


def read_workbook(request: Request, archive: zipfile.ZipFile | None) -> Table:
    """Without `sheet`: the sheet named after the role, else the first visible one that looks like a table."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    with _reading(request):
        try:
            with request.path.open("rb") as stream:
                book = CalamineWorkbook.from_filelike(stream)
        except CalamineError:
            # Going by the file's suffix, calamine names the cause instead of "cannot detect file format".
            CalamineWorkbook.from_path(request.path).close()
            raise
        if archive is None and xls_holds_errors(request.path.read_bytes()):
            message = "Some cells hold an error such as #DIV/0!, and read as blank."
            remedy = "Mend their formulas, or save the file as xlsx to have them named."
            request.findings.warnings.append(Fault(message, remedy, request.file))
    visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    named = request.named_part(book.sheet_names, "sheet")
    readable: list[tuple[Table, Findings]] = []
    failures = []
    for name in [named] if named else visible:
        own = replace(request, findings=Findings())
        label = f"{request.file} [{name}]" if len(book.sheet_names) > 1 else request.file
        with _reading(request):
            grid = _grid(book, name, request, archive)
        try:
            readable.append((replace(find_table(grid, own, label), part=name), own.findings))
        except InputError as error:
            failures.append(error)
        if readable and _fits(readable[-1][0], request):
            readable.reverse()
            break
    if not readable:
        raise failures[0] if failures else request.error("It has no visible sheet.", "Unhide one.")
    table, found = readable[0]
    request.findings.absorb(found)
    others = [name for name in visible if name != table.part]
    if others and request.options.sheet is None:
        read = f"{request.file}: read the sheet {table.part!r} and not {name_some(others)}."
        request.findings.note(Message(read, " To choose, set ", request.key("sheet"), "."))
    return replace(table, parts=tuple(visible), part_guessed=not named and bool(others))


def _fits(table: Table, request: Request) -> bool:
    wanted = request.header_words
    meaningful = any(header_stem(header) in wanted or header in request.ids for header in table.columns)
    return meaningful and len(table) > 0


def _grid(book: Any, name: str, request: Request, archive: zipfile.ZipFile | None) -> Grid:
    broken: Broken = {}
    if archive is not None:
        scan = scan_xlsx if "xl/workbook.xml" in archive.namelist() else scan_ods
        broken = scan(archive, name, request.file)
    sheet = book.get_sheet_by_name(name)
    size_limits.check_sheet(sheet.height * sheet.width, request.file)
    rows, top, left = _with_broken_cells(sheet.to_python(), sheet.start or (0, 0), broken)
    for (first, column), (last, _) in sheet.merged_cell_ranges or []:
        # A cell merged downwards, such as a region's name, belongs to each of those rows.
        if 0 <= first - top < len(rows) and 0 <= column - left < len(rows[0]):
            shared = rows[first - top][column - left]
            for row_values in rows[first - top + 1 : last - top + 1]:
                if isinstance(shared, str) and any(value != "" for value in row_values):
                    row_values[column - left] = shared
    columns = [Cells.from_values(values) for values in zip_longest(*rows, fillvalue="")]
    return Grid(columns, np.arange(top + 1, top + 1 + len(rows)))


def _with_broken_cells(
    rows: list[list[Any]], start: tuple[int, int], broken: Broken
) -> tuple[list[list[Any]], int, int]:
    """The rows and their first corner. Broken cells may lie beyond those that calamine counts as filled."""
    if not broken:
        return rows, *start
    corners = [*broken, start, (start[0] + len(rows) - 1, start[1] + len(rows[0]) - 1)] if rows else [*broken]
    (top, bottom), (left, right) = ((min(along), max(along)) for along in zip(*corners, strict=True))
    whole: list[list[Any]] = [[""] * (right - left + 1) for _ in range(top, bottom + 1)]
    for at, values in enumerate(rows, start[0] - top):
        whole[at][start[1] - left : start[1] - left + len(values)] = values
    for (row, column), shown in broken.items():
        whole[row - top][column - left] = shown
    return whole, top, left


@contextmanager
def _reading(request: Request) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        if "password" in str(error).lower():
            raise request.error("It is protected by a password.", "Save a copy without one.") from error
        raise damaged(request.file, error) from error
