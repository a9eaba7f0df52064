"""Reads CSV and TSV into a grid of cells."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from dss.errors import Fault, InputError
from dss.scenario.cells import Cells
from dss.scenario.readers.access import damaged
from dss.scenario.readers.layout import Grid

_SEPARATORS = "\t;|,"  # on a tie the comma loses, as it may be a decimal mark
_SAMPLE_BYTES, _SAMPLE_ROWS = 1_000_000, 200


def read_grid(content: bytes, file: str, separator: str | None) -> Grid:
    """`content` is UTF-8. Rows count as a spreadsheet shows them, and a `sep=` line is row 1."""
    first_row = 1
    if declared := re.match(rb'"?sep=([^\r\n])"?[;,\t]*(?:\r\n|\r|\n)', content, re.IGNORECASE):
        separator, content, first_row = (
            separator or declared[1].decode("latin-1"),
            content[declared.end() :],
            2,
        )
    content = content.rstrip(b"\x1a\0")
    if b"\r\r\n" in content[:_SAMPLE_BYTES]:
        content = content.replace(b"\r\r\n", b"\n")
    if b"\0" in content:
        raise damaged(file, "it is not text")
    if not content or content.isspace():
        return Grid([], np.arange(0))
    try:
        sample = content[:_SAMPLE_BYTES].decode(errors="ignore")
        separator = separator or max(_SEPARATORS, key=lambda candidate: _fit(sample, candidate))
        spaced = re.search(re.escape(separator) + ' +"', sample) is not None
        if b'"' in content:
            _check_quotes(content, separator, file, first_row)
        width = Counter(len(row) for row in _rows(sample, separator, _SAMPLE_ROWS) if row).most_common(1)
        if spaced or not width:
            columns, widths = _padded(_rows(content.decode(), separator))
        else:
            columns, widths = _parse(content, separator, width[0][0])
    except (csv.Error, pa.ArrowException, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise damaged(file, error) from error
    rows = np.arange(first_row, first_row + len(widths))
    return Grid([Cells.from_arrow(column) for column in columns], rows, separator, widths)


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
    edge = re.escape(separator.encode())
    for opened in re.finditer(
        rb"(?:(?<=[" + edge + rb'\r\n])|^)"(?:[^"\r\n]|"")*+(?:"|([\r\n](?:[^"]|"")*+)("?))', content
    ):
        if opened[1] is None:
            continue
        closed = opened[2] and content[opened.end() : opened.end() + 1] in (
            separator.encode(),
            b"\r",
            b"\n",
            b"",
        )
        if not closed:
            row = first_row + content.count(b"\n", 0, opened.start())
            raise InputError(
                Fault("A quote opens here and is not closed.", "Close it or remove it.", file, row)
            )


def _parse(content: bytes, separator: str, width: int) -> tuple[list[Any], np.ndarray]:
    """Arrow reads the rows of the usual width quickly; the odd ones are put back among them."""
    odd: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    names = [str(position) for position in range(width)]
    table = arrow_csv.read_csv(
        pa.BufferReader(content if content.endswith((b"\n", b"\r")) else content + b"\n"),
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
    extra, widths[is_odd] = _padded([next(iter(_rows(text, separator)), []) for text in odd.values()], width)
    order = np.where(is_odd, len(table) + np.cumsum(is_odd), np.cumsum(~is_odd)) - 1
    usual = [column.chunks for column in table.columns]
    usual += [[pa.nulls(len(table), pa.large_string())]] * (len(extra) - width)
    return [
        pa.chunked_array([*chunks, more]).take(order) for chunks, more in zip(usual, extra, strict=True)
    ], widths


def _padded(rows: list[list[str]], width: int = 0) -> tuple[list[Any], np.ndarray]:
    widths = np.array([len(row) for row in rows], dtype=np.int32)
    columns = [
        pa.array([row[position] if position < len(row) else "" for row in rows], pa.large_string())
        for position in range(max(width, widths.max(initial=0)))
    ]
    return columns, widths
