"""Finds the table in a grid of cells, among titles, empty rows and columns, and footnotes."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from dss.errors import Fault, InputError, name_some
from dss.messages import Message
from dss.tables.cells import Cells, mask
from dss.tables.headers import fold, header_stem
from dss.tables.readers.request import Request
from dss.tables.statements import statement
from dss.tables.subheads import is_tag_row
from dss.tables.table import Table, name_columns

_TITLE_ROWS = 50
_REMARK = re.compile(r"(?i)[*#†‡©¹²³]|\(?\w\) |\[\d\]|(sources?|notes?|quelle|fuente|kaynak)\s*:")
_CLOSING = re.compile(
    r"(?i)[-=_]{4,}$|```$|\(\d+ rows?( affected)?\)$|\(?c\)?opyright"
    r"|(stand|fonte|źródło|источник)\s*:|(出典|資料|注|来源|출처|자료)\s*[:：)）]"
)
_STATES_A_UNIT = re.compile(r"(?i)\b(?:in|en|em|w|units?)\b|[(（\[]|単位|单位|단위")
_NUMBER = re.compile(r"[-\d.,% ]+")


@dataclass(frozen=True, eq=False)
class Grid:
    columns: list[Cells]
    rows: np.ndarray  # as the user sees them
    separator: str = ""
    widths: np.ndarray | None = None  # of a text file: how many cells each row was written with

    quoted_start: bool = False  # whether a row starts with "1" in quotes, as R's row numbers do

    def texts(self, at: int) -> list[str]:
        return [cells.at(at) for cells in self.columns]


def find_table(grid: Grid, request: Request, file: str) -> Table:
    filled = np.zeros(len(grid.rows), dtype=np.int32)
    for cells in grid.columns:
        filled += ~cells.blank
    used = np.flatnonzero(filled)
    if not len(used):
        raise InputError(Fault("The table is empty.", "It needs a row of headers, and rows of data.", file))
    header_row = request.options.header_row
    if header_row is None:
        top = _header_position(grid, used, filled, request)
    elif header_row in grid.rows[used]:
        top = int(np.searchsorted(grid.rows, header_row))
    else:
        raise InputError(
            Fault("This row is empty.", Message("Check ", request.key("header_row"), "."), file, header_row)
        )
    body = used[used > top]
    end = _footnotes_start(grid, body, filled, top)
    for where, positions in (("above the headers", used[used < top]), ("below the table", body[end:])):
        if len(positions):
            rows = f"row{'s' * (len(positions) > 1)} {name_some(map(str, grid.rows[positions]))}"
            first = next(filter(None, grid.texts(positions[0])))
            request.findings.note(f"{file}: left out {rows} {where} ({first[:40].strip()!r}).")
    body = _without_repeated_headers(grid, body[:end], top, file, request)
    headers = _aligned_headers(grid, top, body, file, request)
    if request.holds_places:
        headers = _with_upper_headers(grid, top, headers)
        _warn_of_scales(grid, [*used[used < top], *used[used > top][end:]], headers, file, request)
    unbroken = len(body) and body[-1] - body[0] + 1 == len(body)
    taken = slice(body[0], body[-1] + 1) if unbroken else body
    named = [(header, cells.take(taken)) for header, cells in zip(headers, grid.columns, strict=True)]
    named = [(header, cells) for header, cells in named if header or not cells.blank.all()]
    columns, repeated = name_columns(_without_index(named, request))
    return Table(
        columns, grid.rows[taken], file, request.section,
        separator=grid.separator, header_row=int(grid.rows[top]), repeated=repeated,
    )  # fmt: skip


def _header_position(grid: Grid, used: np.ndarray, filled: np.ndarray, request: Request) -> int:
    """The row that names most of our columns; failing that, the first that spans the table."""
    leading = used[:_TITLE_ROWS]
    shown = [cells.take(leading).text.to_pylist() for cells in grid.columns[:100]]
    rows = {int(at): [column[n] for column in shown] for n, at in enumerate(leading)}
    named = {at: set(map(header_stem, texts)) & request.header_words for at, texts in rows.items()}
    named |= {at: set() for at, texts in rows.items() if is_tag_row(texts) and at != leading[0]}
    usual = float(np.median(filled[used[: 4 * _TITLE_ROWS]]))

    def reach(at: int) -> int:
        return max((position for position, text in enumerate(rows[at]) if text), default=0)

    def is_title(at: int, following: int) -> bool:
        heads_a_matrix = sum(text in request.ids for text in rows[at]) > 1
        if heads_a_matrix or len(named[at]) > 1:
            return False
        return (
            filled[at] < 0.6 * usual
            or (filled[at] == 1 < filled[following])
            or (not named[at] and reach(at) < reach(following) and filled[at] < filled[following])
        )

    spanning = next((at for at, after in pairwise(rows) if not is_title(at, after)), min(rows))
    best = max(rows, key=lambda at: (len(named[at]), at == spanning))
    telling = {"id", "name", *map(header_stem, request.options.columns.values())}
    convincing = len(named[best]) > 1 or bool(named[best] & telling)
    # Rows of data must never be passed over as titles, and a row with a number in it is data.
    is_data = best > spanning and any(_NUMBER.fullmatch(text) for text in rows[best])
    return best if convincing and not is_data else spanning


def _footnotes_start(grid: Grid, body: np.ndarray, filled: np.ndarray, top: int) -> int:
    """Where the remarks under the table begin. A place whose other cells are blank must not pass for one."""
    end = len(body)
    while end > 1 and len(body) - end < _TITLE_ROWS:
        at, above = body[end - 1], body[: end - 1]
        if filled[at] >= max(2, filled[top]):
            break
        cells = next(cells for cells in grid.columns if not cells.blank[at])
        text = " ".join(filter(None, grid.texts(at)))
        data = above[filled[above] >= min(2, filled[top])]
        if not len(data):
            break
        set_apart = at - data[-1] > np.count_nonzero(above > data[-1]) + 1
        like_data = cells.take(data[:1000]).text
        marked = _REMARK.match(text) and " " in text and not _REMARK.match(like_data[0].as_py())
        longest = pc.max(pc.utf8_length(like_data)).as_py()
        wordy = len(cells.at(at)) > longest and len(text.split()) > (1 if set_apart else 4)
        has_numbers = filled[at] > 1 and any(_NUMBER.fullmatch(part) for part in grid.texts(at)[1:])
        marked = marked or (filled[at] == 1 and bool(_CLOSING.match(text)))
        if not (marked or (wordy and not has_numbers and (filled[top] > 1 or (set_apart and ":" in text)))):
            break
        end -= 1
    return end


def _without_repeated_headers(
    grid: Grid, body: np.ndarray, top: int, file: str, request: Request
) -> np.ndarray:
    """Pasted pages and joined exports repeat their headers."""
    repeats = body
    for cells in grid.columns:
        if len(repeats):
            repeats = repeats[mask(pc.equal(cells.text, cells.at(top)))[repeats]]
    if not len(repeats):
        return body
    rows = name_some(map(str, grid.rows[repeats]))
    request.findings.note(f"{file}: left out the repeated headers in row {rows}.")
    return np.setdiff1d(body, repeats)


def _aligned_headers(grid: Grid, top: int, body: np.ndarray, file: str, request: Request) -> list[str]:
    """Refuses rows with more cells than headers: a stray separator has shifted their values."""
    headers = [re.sub(r"\s*[\r\n]\s*", " ", text) for text in grid.texts(top)]
    if grid.widths is None or not len(body):
        return headers
    width, widths = int(grid.widths[top]), grid.widths[body]
    last = max(position for position, header in enumerate(headers) if header)
    # Where a spreadsheet has padded every row alike, cells beyond the last header are a column of remarks.
    spilt = np.zeros(len(body), dtype=bool)
    for cells in grid.columns[last + 1 :]:
        spilt |= ~cells.blank[body] & (widths > width)
    if not spilt.any():
        spilt = (widths > width) & (np.median(widths) == width) & (widths.min() == width)
    if spilt.any() and (widths == width + 1).all() and len(body) > 1:
        # R writes no header over its row names.
        over_ids = request.role == "travel" and all(header in request.ids for header in headers[:width])
        numbers_its_rows = grid.columns[0].take(body).counts_rows and grid.quoted_start
        if over_ids or numbers_its_rows:
            return ["", *headers[:-1]]
    if spilt.any():
        remedy = f"Put quotes around any value that contains {grid.separator!r}, or add the missing header."
        raise InputError(
            *(
                Fault(
                    f"It has {grid.widths[at]} cells under {width} headers.", remedy, file, int(grid.rows[at])
                )
                for at in body[spilt][:10]
            )
        )
    if not request.holds_places and len(short := body[widths <= last]):
        message = f"This row is cut short (as are {len(short) - 1:,} more), so its last cells count as blank."
        request.findings.warnings.append(Fault(message, "Is the file whole?", file, int(grid.rows[short[0]])))
    return headers


def _with_upper_headers(grid: Grid, top: int, headers: list[str]) -> list[str]:
    """Where headers take two rows, some columns have theirs in the upper one alone."""
    above = grid.texts(top - 1) if top else []
    if sum(map(bool, above)) < 2:
        return headers
    return [header or upper for header, upper in zip(headers, above, strict=True)]


def _warn_of_scales(grid: Grid, remarks: list[int], headers: list[str], file: str, request: Request) -> None:
    """A title or a footnote may say "in thousands", but not of which column."""
    if any(statement(header).scale > 1 for header in headers):
        return
    for at in remarks:
        for text in grid.texts(at):
            if _STATES_A_UNIT.search(text) and (scale := statement(text[:200]).scale) > 1:
                message = (
                    f"This says that figures are in units of {scale:,}, but they are read as they stand."
                )
                remedy = f'To apply it, add "(x {scale})" to the header of each column that it means.'
                request.findings.warnings.append(
                    Fault(message, remedy, file, int(grid.rows[at]), value=text[:80])
                )
                return


def _without_index(named: list[tuple[str, Cells]], request: Request) -> list[tuple[str, Cells]]:
    """pandas and R write their row numbers, or the ids, first and under no header."""
    header, cells = named[0]
    if header not in ("", "Unnamed: 0") or request.role == "travel" or len(named) == 1:
        return named
    if request.holds_places and not any(fold(other) in ("id", "index") for other, _ in named):
        return [("index", cells), *named[1:]]
    return named[1:] if cells.counts_rows else named
