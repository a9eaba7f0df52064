"""A table as CSV that is safe to open in a spreadsheet."""

import csv
import io
import re
from typing import Any

import pandas as pd

from dss.exports.cells import rows_of
from dss.words import exports as words

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
_NUMERAL = re.compile(r"-?[0-9]+(\.[0-9]+)?")


def csv_bytes(table: pd.DataFrame, caveat: str = "") -> bytes:
    """UTF-8 with the byte order mark that Excel needs.

    CSV has no way to mark a cell as text. So text that would run as a formula gets an apostrophe, and a last
    column, `note`, says so in that row.
    """
    table = table.assign(caveat=caveat) if caveat else table
    headers, rows = [str(header) for header in table.columns], rows_of(table)
    changed = [[name for name, cell in zip(headers, row, strict=True) if _would_run(cell)] for row in rows]
    if any(changed):
        headers.append("note")
        for row, names in zip(rows, changed, strict=True):
            row.append(words.guarded_note(names) if names else None)
    text = io.StringIO()
    # Quoting all text stops a spreadsheet that splits at semicolons from finding a formula inside a cell.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([f"'{cell}" if _would_run(cell) else cell for cell in row] for row in (headers, *rows))
    return text.getvalue().encode("utf-8-sig", "replace")


def is_guarded(content: bytes) -> bool:
    """Whether `csv_bytes` had to add an apostrophe."""
    header = content.partition(b"\r\n")[0]
    return header.endswith(b',"note"') and b"\"'" in content


def _would_run(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_FORMULA.match(cell)) and not _NUMERAL.fullmatch(cell)
