"""A table as it was read, which knows its file and row numbers and can say what is wrong in a cell."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dss.errors import Fault, InputError
from dss.messages import Key, Message
from dss.tables.cells import Cells, mask
from dss.tables.numerals import Readings, read_numbers

_LISTED_PER_FAULT = 10
_ROWS_SAMPLED = 2_000


class AboutRows(Message):
    """The message of a fault that stands for many rows, and knows which."""

    rows: tuple[int, ...] = ()


def about_rows(rows: np.ndarray, text: str) -> AboutRows:
    message = AboutRows(text)
    message.rows = tuple(rows.tolist())
    return message


@dataclass(frozen=True, eq=False)
class Table:
    columns: dict[str, Cells]
    rows: np.ndarray  # each row's number, as the user sees it
    file: str
    section: str  # of the scenario file, where the settings for this table go
    chosen: dict[str, str] = field(default_factory=dict)  # our name for a column -> the file's
    decimal: str | None = None  # the decimal mark, if the user has named it
    separator: str = ""  # of a text file; "," also for frames, whose text is a programmer's
    header_row: int | None = None
    repeated: tuple[str, ...] = ()  # headers that stand over more than one column
    part: str = ""  # the sheet or layer
    parts: tuple[str, ...] = ()  # all of the workbook's sheets
    member: str = ""  # its name in a zip archive
    part_guessed: bool = False
    located: bool = False  # its coordinates come from geometry
    settled: bool = False  # it was checked and saved before, so nothing in it is to be guessed again
    tidied: bool = False
    from_raster: bool = False  # its reader has applied `within` and `cell`
    shapes: tuple[list[bytes | None], str | None] = (
        [],
        None,
    )  # of an area's file: WKB, and its coordinate system
    subheads: dict[str, str] = field(default_factory=dict)  # what a row of labels said under each header
    sifted: tuple[str, ...] = ()  # headers of the columns by which `only` chose its rows
    spent: tuple[str, ...] = ()  # headers of the columns that others were made from

    def __len__(self) -> int:
        return len(self.rows)

    @classmethod
    def from_frame(cls, frame: Any, section: str, label: str = "") -> "Table":
        label = label or section
        if not isinstance(frame, pd.DataFrame):
            remedy = "To read files, write a scenario file and call dss.load."
            raise InputError(
                Fault(f"{label} must be a pandas DataFrame, not {type(frame).__name__}.", remedy)
            )
        named = [(str(name).strip(), frame.iloc[:, at]) for at, name in enumerate(frame.columns)]
        index = frame.index.to_frame(index=False)
        for at, name in reversed(list(enumerate(frame.index.names))):
            numbered = name is None and pd.api.types.is_integer_dtype(index.iloc[:, at])
            # A matrix with numbers for ids along the top has them down its index too.
            labelled = not numbered or pd.api.types.is_integer_dtype(frame.columns)
            if labelled and name not in frame.columns:
                named.insert(0, ("index" if name is None else str(name), index.iloc[:, at]))
        columns, repeated = name_columns((name, Cells.from_series(series)) for name, series in named)
        rows = np.arange(1, len(frame) + 1)
        return cls(columns, rows, f"the {label} table", section, separator=",", repeated=repeated)

    @classmethod
    def from_arrow(cls, content: pa.Table, file: str, section: str) -> "Table":
        named = zip(map(str.strip, content.column_names), map(Cells.from_arrow, content.columns), strict=True)
        columns, repeated = name_columns(named)
        return cls(columns, np.arange(1, len(content) + 1), file, section, repeated=repeated)

    def described(self, header: str) -> str:
        """The header, with any label or unit that stood under it as a remark."""
        below = self.subheads.get(header, "").strip("()[]")
        return f"{header} ({below})" if below else header

    def choosing(self, columns: dict[str, str]) -> "Table":
        return replace(self, chosen=columns)

    def take(self, positions: np.ndarray) -> "Table":
        columns = {header: cells.take(positions) for header, cells in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[positions])

    def fault(
        self, message: str, remedy: str, column: str | None = None, at: int | None = None, kind: str = "input"
    ) -> Fault:
        """A fault of the table, of one column, or of the cell at a position in that column."""
        if at is None or column is None:
            return Fault(message, remedy, self.file, column=column, kind=kind)
        value = self.columns[column].at(at)[:80] or None
        return Fault(message, remedy, self.file, int(self.rows[at]), column, value, kind)

    def which_decimal(self, point: float, comma: float, column: str, at: int) -> Fault:
        """For a cell that is a number under either decimal mark."""
        marks = Key("decimal", "."), " or ", Key("decimal", ",", self.section)
        message = f"This can be read as {point:.15g} or {comma:.15g}."
        return self.fault(message, Message("Name the decimal mark: ", *marks, "."), column, at, "decimal")

    def faults(
        self,
        column: str,
        wrong: np.ndarray,
        message: str | Callable[[int], tuple[str, str]],
        remedy: str = "",
    ) -> list[Fault]:
        """A fault for each of the first wrong cells, and a count of the rest.

        `message` may be a function from a cell's position to its message and remedy.
        """
        positions = np.flatnonzero(wrong)
        found = [
            self.fault(*((message, remedy) if isinstance(message, str) else message(at)), column, at)
            for at in positions[:_LISTED_PER_FAULT].tolist()
        ]
        if more := len(positions) - len(found):
            rows = self.rows[positions]
            rest = f"The same fault is in {more:,} more rows, up to row {rows[-1]}"
            rest += f": {len(rows):,} of {len(self):,} in all."
            found.append(self.fault(about_rows(rows, rest), "", column, kind="repeated"))
        return found

    def labels(self, column: str) -> pa.Array:
        """A column as ids: text, in one Unicode form, without the ="01" that guards zeros from Excel."""
        return as_ids(self.columns[column].text)

    def numbers(
        self, column: str, *, small: bool = False, tally: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """A column's values, NaN where there is none, and which cells hold something that is no number.

        A `small` quantity (a latitude, a probability) has no thousands. A `tally` (people, money) often has.
        """
        readings = read_numbers(self.columns[column])
        if len(readings.currencies) > 1:
            message = f"It mixes currencies: {', '.join(readings.currencies)}."
            raise InputError(self.fault(message, "Convert them to one.", column))
        values = readings.under(self.decimal or self._mark_of(column, readings, small, tally))
        if small and not self.decimal:
            values = np.where(readings.two_ways, _nearer_zero(readings), values)
        return values, np.isnan(values) & ~readings.blank

    def _mark_of(self, column: str, readings: Readings, small: bool, tally: bool) -> str:
        shown = {mark: int(readings.only_with(mark).sum()) for mark in ".,"}
        if any(shown.values()):
            return max(shown, key=shown.__getitem__)
        doubtful = np.flatnonzero(readings.two_ways)
        if small or not len(doubtful):
            return "."
        at = int(doubtful[0])
        cells = self.columns[column]
        mark = next(iter(self._marks_shown)) if len(self._marks_shown) == 1 else None
        if not self._marks_shown and self.separator == "," and not _has(cells.text, ",").any():
            mark = "."
        if mark is not None and not (tally and self._looks_grouped(cells, readings, mark)):
            return mark
        raise InputError(self.which_decimal(readings.point[at], readings.comma[at], column, at))

    def _looks_grouped(self, cells: Cells, readings: Readings, mark: str) -> bool:
        """Whether a column such as 850, 1.200, 12.345 has thousands, whatever other columns show."""
        marked = _has(cells.text, mark) & readings.two_ways
        bare = readings.numeric & ~readings.two_ways
        if not marked.any() or (np.abs(readings.point[bare]) >= 1000).any():
            return False
        # Coordinates are often pasted in with points, into a sheet whose own numbers have commas.
        foreign = mark == "." and self.separator != ","
        padded = mask(pc.match_substring_regex(cells.text, r"0\D*$")) & marked
        return foreign or bool(bare.any() and (padded.any() or marked.sum() >= 3))

    @cached_property
    def _marks_shown(self) -> frozenset[str]:
        """The decimal marks that the table's columns of numbers leave no doubt about."""
        marks = set()
        for cells in self.columns.values():
            if not cells.all_stored:
                readings = read_numbers(cells.take(slice(_ROWS_SAMPLED)))
                if (readings.numeric | readings.blank).mean() > 0.5:
                    marks |= {mark for mark in ".," if readings.only_with(mark).any()}
        return frozenset(marks)

    def not_numbers(self, column: str, wrong: np.ndarray) -> list[Fault]:
        def explain(at: int) -> tuple[str, str]:
            if read_numbers(self.columns[column].take(slice(at, at + 1))).numeric[0]:
                other = "the one that is set" if self.decimal else "the rest of the column"
                return f"Its decimal mark differs from {other}.", "Use one mark throughout."
            return "Not a number.", "Type a plain number, such as 1200 or 0.5."

        return self.faults(column, wrong, explain)


def as_ids(text: pa.Array) -> pa.Array:
    if pc.any(pc.starts_with(text, '="')).as_py():
        text = pc.replace_substring_regex(text, r'^="(.*)"$', r"\1")
    if pc.all(pc.string_is_ascii(text)).as_py() is not False:
        return text
    composed = pd.Series(text.to_pylist(), dtype=object).str.normalize("NFC")
    return pa.array(composed.str.replace("\xa0", " ").str.strip("\u200b\ufeff "), pa.large_string())


def name_columns(named: Iterable[tuple[str, Cells]]) -> tuple[dict[str, Cells], tuple[str, ...]]:
    """Columns under distinct headers, and the headers that had to be numbered to make them so."""
    columns: dict[str, Cells] = {}
    repeated = []
    for position, (header, cells) in enumerate(named, start=1):
        name = header or f"column {position}"
        while name in columns:
            repeated.append(name)
            name = f"{name} ({position})"
        columns[name] = cells
    return columns, tuple(dict.fromkeys(repeated))


def _has(text: pa.Array, mark: str) -> np.ndarray:
    return mask(pc.match_substring(text, mark))


def _nearer_zero(readings: Readings) -> np.ndarray:
    return np.where(np.abs(readings.point) < np.abs(readings.comma), readings.point, readings.comma)
