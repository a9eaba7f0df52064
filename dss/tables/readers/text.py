"""Reads CSV and TSV."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from dss.base import size_limits
from dss.errors import Fault, InputError
from dss.tables.cells import Cells
from dss.tables.readers.access import damaged
from dss.tables.readers.decoding import as_utf8
from dss.tables.readers.grid import Grid, find_table
from dss.tables.readers.request import Request
from dss.tables.table import Table

_SEPARATORS = "\t;|,"  # on a tie the comma loses, as it may be a decimal mark
_SAMPLE_BYTES, _SAMPLE_ROWS = 1_000_000, 200
_MEMORY_PER_BYTE = 6


def read_text(request: Request) -> Table:
    _check_size(request)
    return find_table(_grid(as_utf8(request), request.file, request.options.separator), request, request.file)


def _check_size(request: Request) -> None:
    """Counts rows without parsing, to refuse a table that is far too long before it is in memory."""
    size = request.path.stat().st_size
    if size < _SAMPLE_BYTES:
        return
    size_limits.check_memory(_MEMORY_PER_BYTE * size, request.file)
    try:
        _check_rows(request, only_filled=False)
    except InputError:
        if not request.holds_places:
            raise
        # A spreadsheet may write a million empty rows under a short table. Telling those apart is slow.
        _check_rows(request, only_filled=True)


def _check_rows(request: Request, *, only_filled: bool) -> None:
    rows = columns = 0
    with request.path.open("rb") as stream:
        while block := stream.read(1 << 24):
            lines = max(block.count(b"\n"), block.count(b"\r") if b"\r" in block else 0, 1)
            columns = columns or max(block.count(mark.encode()) for mark in _SEPARATORS) // lines
            rows += len(re.findall(rb"\w[^\r\n]*", block)) if only_filled else lines
    size_limits.check_cells(rows, columns, request.file)
    # Titles and cells of several lines count here too, so near the limit the exact count decides later.
    if rows > 1.1 * (size_limits.POINTS if request.holds_places else size_limits.PAIRS):
        request.check_rows(rows - 1)


def _grid(content: bytes, file: str, separator: str | None) -> Grid:
    """`content` is UTF-8. Rows count as a spreadsheet shows them, and a `sep=` line is row 1."""
    first_row = 1
    if declared := re.match(rb'(?i)"?sep=([\t -~])"?[;,\t ]*(?:\r\n|\r|\n)', content):
        separator, content, first_row = separator or declared[1].decode(), content[declared.end() :], 2
    content = content.rstrip(b"\x1a\0")
    if b"\r\r\n" in content[:_SAMPLE_BYTES]:
        content = content.replace(b"\r\r\n", b"\n")
    if b"\0" in content:
        raise damaged(file, "it is not text")
    if not content or content.isspace():
        return Grid([], np.arange(0))
    content = content if content.endswith((b"\n", b"\r")) else content + b"\n"
    sample = content[:_SAMPLE_BYTES].decode(errors="ignore")
    separator = separator or max(_SEPARATORS, key=lambda candidate: _fit(sample, candidate))
    try:
        columns, widths = _split(content, sample, separator, file)
    except InputError:
        raise
    except (csv.Error, pa.ArrowException, ValueError) as error:
        _check_quotes(content, separator, file, first_row)
        raise damaged(file, error) from error
    if b'"' in content and len(widths) != max(content.count(b"\n"), content.count(b"\r")):
        _check_quotes(content, separator, file, first_row)
    rows = np.arange(first_row, first_row + len(widths))
    quoted = re.search(r'[\r\n]"1"', sample) is not None
    return Grid([Cells.from_arrow(column) for column in columns], rows, separator, widths, quoted)


def _split(content: bytes, sample: str, separator: str, file: str) -> tuple[list[Any], np.ndarray]:
    usual = Counter(len(row) for row in _rows(sample, separator, _SAMPLE_ROWS) if row).most_common(1)
    # Arrow does not see a quote that follows a space.
    if not usual or re.search(re.escape(separator) + ' +"', sample):
        return _padded(_rows(content.decode(), separator), 0, file)
    return _parse(content, separator, usual[0][0], file)


def _rows(text: str, separator: str, most: int | None = None) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    return list(islice(reader, most))


def _fit(sample: str, separator: str) -> tuple[int, bool]:
    """How many rows the separator splits alike, and whether it is likelier than the comma then."""
    try:
        rows = [row for row in _rows(sample, separator, _SAMPLE_ROWS) if len(row) > 1]
    except csv.Error:
        return -1, False
    alike = max(Counter(map(len, rows)).values(), default=0)
    lines = len(sample.strip().splitlines()[:_SAMPLE_ROWS])
    if alike == 1 and lines > 2 and separator != ",":
        alike = 0
    return alike, (separator != ",") == bool(alike)


def _check_quotes(content: bytes, separator: str, file: str, first_row: int) -> None:
    """A quote that is never closed would swallow the rows after it."""
    edge = b"[" + re.escape(separator.encode()) + rb"\r\n]"
    on_one_line, on_later_lines = rb'(?:[^"\r\n]|"")*+', rb'(?:[^"]|"")*+'
    quoted = b'(?:(?<=%b)|^)"%b(?:"|(%b)("%b)?)' % (edge, on_one_line, on_later_lines, b"(?= *%b)" % edge)
    for cell in re.finditer(quoted, content):
        if cell[1] is not None and cell[2] is None:
            row = first_row + content.count(b"\n", 0, cell.start())
            raise InputError(
                Fault("A quote opens here and is not closed.", "Close it or remove it.", file, row)
            )


def _parse(content: bytes, separator: str, width: int, file: str) -> tuple[list[Any], np.ndarray]:
    """Arrow reads the rows of the usual width quickly; the odd ones are put back among them."""
    odd: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    names = [str(position) for position in range(width)]
    table = arrow_csv.read_csv(
        pa.BufferReader(content),
        arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
        arrow_csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
    )
    widths = np.full(len(table) + len(odd), width, dtype=np.int32)
    if not odd:
        return table.columns, widths
    is_odd = np.zeros(len(widths), dtype=bool)
    is_odd[list(odd)] = True
    extra, widths[is_odd] = _padded(
        [next(iter(_rows(text, separator)), []) for text in odd.values()], width, file
    )
    size_limits.check_cells(len(widths), len(extra), file)
    order = np.where(is_odd, len(table) + np.cumsum(is_odd), np.cumsum(~is_odd)) - 1
    usual = [column.chunks for column in table.columns]
    usual += [[pa.nulls(len(table), pa.large_string())]] * (len(extra) - width)
    return [
        pa.chunked_array([*chunks, more]).take(order) for chunks, more in zip(usual, extra, strict=True)
    ], widths


def _padded(rows: list[list[str]], width: int, file: str) -> tuple[list[Any], np.ndarray]:
    widths = np.array([len(row) for row in rows], dtype=np.int32)
    size_limits.check_cells(len(rows), int(widths.max(initial=0)), file)
    columns = [
        pa.array([row[position] if position < len(row) else "" for row in rows], pa.large_string())
        for position in range(max(width, widths.max(initial=0)))
    ]
    return columns, widths
