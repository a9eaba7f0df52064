"""Finds the table in a grid of cells, among titles, empty rows and columns, and footnotes."""

import re
from dataclasses import dataclass

import numpy as np

from dss.errors import Fault, InputError, name_some
from dss.scenario.cells import Cells
from dss.scenario.findings import Findings
from dss.scenario.headers import fold, known_words
from dss.scenario.settings import FileSettings
from dss.scenario.table import Table, name_columns

_TITLE_ROWS = 50
_FOOTNOTE = re.compile(r"(?i)[*#†‡©¹²³]|\(?\w\) |\[\d\]|(sources?|notes?|quelle|fuente|kaynak)\b.|[^:]+: ")


@dataclass(frozen=True, eq=False)
class Grid:
    columns: list[Cells]
    rows: np.ndarray  # as the user sees them
    separator: str = ""
    widths: np.ndarray | None = None  # of a text file: how many cells each row was written with


def find_table(grid: Grid, file: str, options: FileSettings, role: str, findings: Findings) -> Table:
    section = "travel" if role == "network" else role
    filled = np.zeros(len(grid.rows), dtype=np.int32)
    for cells in grid.columns:
        filled += ~cells.blank
    used = np.flatnonzero(filled)
    if not len(used):
        raise InputError(Fault("The table is empty.", "It needs a row of headers, and rows of data.", file))
    if options.header_row is None:
        top = _header_position(
            grid, used, filled, known_words(role) | set(map(fold, options.columns.values()))
        )
    elif options.header_row in grid.rows[used]:
        top = int(np.searchsorted(grid.rows, options.header_row))
    else:
        raise InputError(
            Fault("This row is empty.", f"Check header_row under [{section}].", file, options.header_row)
        )
    headers = [" ".join(cells.at(top).split()) for cells in grid.columns]
    body = used[used > top]
    end = len(body)
    while end > 1 and _is_footnote(grid, body[:end], filled, top):
        end -= 1
    for kind, positions in (("above the headers", used[used < top]), ("below the table", body[end:])):
        if len(positions):
            rows = name_some(map(str, grid.rows[positions]))
            first = next(filter(None, (cells.at(positions[0]) for cells in grid.columns)))
            findings.note(
                f"{file}: left out row{'s' * (len(positions) > 1)} {rows} {kind} ({first[:40].strip()!r})."
            )
    body = _without_repeated_headers(grid, body[:end], top, file, findings)
    headers = _aligned(grid, headers, top, body, file)
    whole = len(body) and body[-1] - body[0] + 1 == len(body)
    taken = slice(body[0], body[-1] + 1) if whole else body
    named = [(header, cells.take(taken)) for header, cells in zip(headers, grid.columns, strict=True)]
    named = [(header, cells) for header, cells in named if header or not cells.blank.all()]
    columns, repeated = name_columns(_without_index(named, role, file, findings))
    return Table(
        columns, grid.rows[taken], file, section,
        separator=grid.separator, header_row=int(grid.rows[top]), repeated=repeated,
    )  # fmt: skip


def _header_position(grid: Grid, used: np.ndarray, filled: np.ndarray, words: set[str]) -> int:
    """The first row about as wide as the table; or a narrower or later one that names more of our columns."""
    leading = used[:_TITLE_ROWS].tolist()
    widest = filled[leading].max()
    usual = np.median(filled[used[: 4 * _TITLE_ROWS]])
    wide = next(
        at
        for at in leading
        if filled[at] >= min(widest, max(2, 0.6 * usual, 0.6 * widest if usual < 2 else 0))
    )
    shown = [cells.take(np.array(leading)).text.to_pylist() for cells in grid.columns[:100]]
    texts = {at: [column[n] for column in shown if column[n]] for n, at in enumerate(leading)}
    named = {at: len({fold(re.sub(r"\(.*\)", "", text)) for text in texts[at]} & words) for at in leading}
    best = max(leading, key=named.__getitem__)
    if named[best] > named[wide] and best < wide:
        return best if named[best] > 1 or widest < 3 else wide
    # Rows of data must never be taken for titles, so a later row wins only over rows without numbers.
    between = [at for at in leading if wide <= at < best]
    wordy = all(
        sum(bool(re.fullmatch(r"[-\d.,% ]+", text)) for text in texts[at]) <= (filled[at] < filled[best])
        for at in between
    )
    if (
        named[best] > named[wide]
        and wordy
        and (
            named[best] > 1
            or len(between) == 1
            and filled[best] >= filled[wide]
            and not any(re.fullmatch(r"[-\d.,% ]+", text) for text in texts[best])
        )
    ):
        return best
    following = next((at for at in leading if at > wide), wide)
    return following if filled[wide] < 0.5 * filled[following] and not named[wide] else wide


def _is_footnote(grid: Grid, body: np.ndarray, filled: np.ndarray, top: int) -> bool:
    """Whether the last of these rows is a remark. A place whose cells are blank must not pass for one."""
    at = body[-1]
    if filled[at] > 2 or (filled[at] == 2 and filled[top] < 3):
        return False
    texts = [text for cells in grid.columns if (text := cells.at(at))]
    if filled[at] == 2:
        return (
            bool(_FOOTNOTE.match(" ".join(texts)))
            and texts[0].endswith((":", "*", ")"))
            or _split_remark(grid, at, top, texts)
        )
    text = texts[0]
    if filled[top] == 1:
        return bool(_FOOTNOTE.match(text)) and " " in text and body[-1] - body[-2] > 1
    remarks = np.flatnonzero(filled[body] > 1)
    last_full = body[remarks[-1]] if len(remarks) else top
    set_apart = at - last_full > np.count_nonzero(body > last_full)
    return (
        (bool(_FOOTNOTE.match(text)) and " " in text) or len(text.split()) > 5 or (set_apart and " " in text)
    )


def _split_remark(grid: Grid, at: int, top: int, texts: list[str]) -> bool:
    """A remark with a comma in it, typed under a CSV table."""
    short = grid.widths is not None and grid.widths[at] < grid.widths[top]
    return bool(short and _FOOTNOTE.match(texts[0]) and " " in texts[0])


def _without_repeated_headers(
    grid: Grid, body: np.ndarray, top: int, file: str, findings: Findings
) -> np.ndarray:
    """Pasted pages and joined exports repeat their headers."""
    import pyarrow.compute as pc

    if len(grid.columns) < 2:
        return body
    repeats = body
    for cells in grid.columns:
        if len(repeats):
            repeats = repeats[pc.equal(cells.text, cells.at(top)).to_numpy(zero_copy_only=False)[repeats]]
    if not len(repeats):
        return body
    findings.note(f"{file}: left out the repeated headers in row {name_some(map(str, grid.rows[repeats]))}.")
    return np.setdiff1d(body, repeats)


def _aligned(grid: Grid, headers: list[str], top: int, body: np.ndarray, file: str) -> list[str]:
    """Refuses rows with more cells than headers: a stray separator has shifted their values."""
    if grid.widths is None or not len(body):
        return headers
    width = int(grid.widths[top])
    spilt = np.zeros(len(body), dtype=bool)
    for cells in grid.columns[width:]:
        spilt |= ~cells.blank[body]
    if not spilt.any():
        return headers
    if (
        spilt.all()
        and (grid.widths[body] == width + 1).all()
        and _counts_rows(grid.columns[0].take(body))
        and not any(fold(header) == "id" for header in headers[:1])
        and len(body) > 2
    ):
        return ["", *headers[:-1]]  # R writes no header over its row numbers
    remedy = f"Put quotes around any value that contains {grid.separator!r}, or add the missing header."
    raise InputError(
        *(
            Fault(
                f"It has {grid.widths[at]} cells, and there are {width} headers.",
                remedy,
                file,
                int(grid.rows[at]),
            )
            for at in body[spilt][:10]
        )
    )


def _counts_rows(cells: Cells) -> bool:
    first = cells.at(0) if len(cells) else ""
    if first not in ("0", "1") or cells.at(len(cells) - 1) != str(int(first) + len(cells) - 1):
        return False
    return cells.text.to_pylist()[:1000] == [str(int(first) + n) for n in range(min(len(cells), 1000))]


def _without_index(
    named: list[tuple[str, Cells]], role: str, file: str, findings: Findings
) -> list[tuple[str, Cells]]:
    """pandas and R write their row numbers or ids first, under no header."""
    header, cells = named[0]
    if header not in ("", "Unnamed: 0") or role == "travel" or len(named) == 1:
        return named
    if role != "network" and not any(fold(other) in ("id", "index") for other, _ in named):
        return [("index", cells), *named[1:]]
    return named[1:] if _counts_rows(cells) else named
