"""Tables as a formatted workbook, in which text is only ever text."""

import io
import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import xlsxwriter

from dss.errors import Fault, InputError
from dss.exports.cells import rows_of
from dss.exports.tables import Table
from dss.messages import Flag, Message
from dss.scenario import Scenario
from dss.words import exports as words
from dss.words.numbers import capital, whole

MOST_ROWS = 1_048_576
MOST_LETTERS = 32_767
WIDEST = 72  # letters
WIDEST_PROSE = 100
LINE = 15  # points
_HEADER: dict[str, Any] = {"bold": True, "font_color": "#ffffff", "bg_color": "#0067a5", "text_wrap": True}
_LEFT: dict[str, Any] = {"align": "left", "indent": 1}
_RIGHT: dict[str, Any] = {"align": "right"}
_MARKED = {"bg_color": "#e3f1fa"}


def workbook_bytes(tables: Mapping[str, Table], scenario: Scenario) -> bytes:
    """Each sheet is a plain table from its first row on, so that other programs read it as it is."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"author": "Coverfront"})
        for name, table in tables.items():
            if len(table.frame) >= MOST_ROWS:
                message = f"The {name} take {len(table.frame):,} rows, more than a sheet holds."
                raise InputError(
                    Fault(message, Message("Export them to .csv with ", Flag("part", name), "."))
                )
            _Sheet(book, name, table).write([table.heading, scenario.name, table.guide, scenario.caveat])
    return buffer.getvalue()


class _Sheet:
    def __init__(self, book: Any, name: str, table: Table) -> None:
        self.sheet, self.table, self.rows = book.add_worksheet(name.capitalize()), table, rows_of(table.frame)
        self.style = cache(lambda **options: book.add_format({"valign": "top", **options}))
        self.is_prose = name == "assumptions"

    def write(self, about: list[str]) -> None:
        sheet, columns = self.sheet, list(self.table.frame.columns)
        for column, name in enumerate(columns):
            self._write_column(column, name)
        sheet.set_row(0, 2 * LINE + 2)
        for row, cells in enumerate(self.rows if self.is_prose else (), start=1):
            # Not every spreadsheet grows a row to fit its wrapped text.
            sheet.set_row(row, LINE * min(len(str(cells[-1])) // (WIDEST_PROSE - 15) + 1, 25))
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(self.rows), len(columns) - 1)
        sheet.ignore_errors({"number_stored_as_text": f"A1:XFD{MOST_ROWS}"})
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        self._write_about(len(columns), " \n\n".join(filter(None, about)))

    def _write_about(self, column: int, text: str) -> None:
        """In a box beside the table, where it is no row of data."""
        lines = sum(math.ceil(len(paragraph) / 48) or 1 for paragraph in text.split("\n"))
        box = {"x_offset": 16, "y_offset": 48, "width": 360, "height": 20 * lines + 20, "object_position": 3}
        look = {"fill": {"color": "#f2f3f0"}, "line": {"color": "#e3e7ec"}}
        self.sheet.insert_textbox(0, column, text, box | look)

    def _write_column(self, column: int, name: str) -> None:
        table, cells = self.table, [row[column] for row in self.rows]
        title = table.titles.get(name) or capital(name.replace("_", " "))
        numbers = [cell for cell in cells if _is_number(cell)]
        is_numeric = bool(numbers) and not self.is_prose
        self._write_text(0, column, title, _HEADER | (_RIGHT if is_numeric else _LEFT))
        marked, shares = set(table.marked_rows), set(table.share_rows)
        by_cell = self.is_prose or bool(shares)
        shared_format = "General" if name in ("plan", "lon", "lat", "x", "y") else _number_format(numbers)
        for row, cell in enumerate(cells):
            look: dict[str, Any] = dict(_MARKED) if row in marked else {}
            if self.is_prose:
                look |= {"text_wrap": True, **_LEFT}
            if _is_number(cell):
                is_share = name in table.share_columns or row in shares
                form = "0.00%" if is_share else _number_format([cell]) if by_cell else shared_format
                self.sheet.write_number(row + 1, column, cell, self.style(num_format=form, **look))
            elif cell is None:
                self.sheet.write_blank(row + 1, column, None, self.style(**look))
            else:
                self._write_text(
                    row + 1, column, words.cell_text(cell), look | (_RIGHT if is_numeric else _LEFT)
                )
        letters = [
            len(whole(cell)) + 5 if _is_number(cell) else len(words.cell_text(cell or "")) for cell in cells
        ]
        longest_word = max(map(len, title.split()), default=0)
        width = max(*letters, longest_word + 2, len(title) // 2 + 5, 6) + 3
        self.sheet.set_column(column, column, min(width, WIDEST_PROSE if self.is_prose else WIDEST))

    def _write_text(self, row: int, column: int, text: str, look: dict[str, Any]) -> None:
        if len(text) > MOST_LETTERS:
            text = words.too_long(len(text))
        # The prefix keeps the cell as text even after someone edits it.
        style = self.style(quote_prefix=True, **look)
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for its own markup
            self.sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
        else:
            self.sheet.write_string(row, column, text, style)


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell)


def _number_format(numbers: list[float]) -> str:
    """Only the display is rounded, and never so far that something looks like nothing."""
    if all(isinstance(number, int) for number in numbers):
        return "#,##0"
    least = min(abs(number) for number in numbers if number)
    return "0.00E+00" if least < 0.001 else "#,##0.0000" if least < 0.1 else "#,##0.00"
