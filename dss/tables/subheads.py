"""Finds the rows of tags, labels or units that some offices put between the headers and the data."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from dss.base.findings import Findings
from dss.tables.breakdowns import named_rows
from dss.tables.cells import Cells
from dss.tables.degrees import written_degrees
from dss.tables.headers import fold, header_stem, known_words
from dss.tables.numerals import read_numbers
from dss.tables.statements import Statement, hemispheres, statement, words_of
from dss.tables.table import Table, name_columns
from dss.tables.totals import TOTAL

_MOST_ROWS, _SAMPLED = 3, 200
_TAG = re.compile(r"#[A-Za-z]\w*(?: ?\+ ?\w+)*")
_LABEL = re.compile(
    r"!!|^\(.*\)$|^[°%$€£]|^[人명円元度]$|\b(?:persons?|people|inhabitants|personen|anzahl|number|count"
    r"|nombre"
    r"|estimate|total|deg|degrees?|grad|grados|degres|decimal|wgs ?84|k?m2?|min|minutes|metres|meters|ha"
    r"|eur|usd"
    r"|gbp|beds|float|double|integer|int|numeric)\b"
)
_RULE, _COLUMN_NUMBER = r":?[-=_]{2,}:?", r"\(?(?:\d{1,3}|[A-CАБВ])\)?"
_DATUM = re.compile(r"-?\d+(?:[.,]\d+)?$|(?:[A-Z]+ ?)?\(*-?\d+\.\d+,? ?-?\d")  # a number, or a position
_LABELS_OF_TEXT = {"geography", "geographicareaname", "id2", "text", "string"}
_PLACEHOLDER = re.compile(
    r"unknown|tb[acd]|missing|\bno\b|\bnot\b|pending|suppress|withheld|confiden|redact|unavail|unbekannt|inconnu"
    r"|desconoc|^n/?a$|^\W*$|^x+$|^#"
)


def is_tag_row(texts: list[str]) -> bool:
    """Tags of the Humanitarian Exchange Language, such as #geo+lat."""
    filled = list(filter(None, texts))
    return len(filled) > 1 and all(_TAG.fullmatch(text) for text in filled)


def without_subheads(table: Table, role: str, findings: Findings) -> Table:
    """What such a row says stays with its column, as it may be "thousands" or "°S"."""
    for _ in range(_MOST_ROWS):
        if len(table) < 2:
            break
        texts = {header: cells.at(0) for header, cells in table.columns.items()}
        tagged, ruling = is_tag_row(list(texts.values())), _is_ruling(table, texts)
        if not (tagged or ruling or _is_label_row(table, texts, role)):
            break
        kind, example = "tags" if tagged else "labels", next(filter(None, texts.values()))[:40]
        findings.note(f"{table.file}: left out the {kind} in row {table.rows[0]} ({example!r}).")
        subheads = {
            header: f"{table.subheads.get(header, '')} {text}".strip() for header, text in texts.items()
        }
        table = table.take(np.arange(1, len(table)))
        table = table if ruling else replace(table, subheads=subheads)
    return _with_spans_named(table) if role in ("demand", "sites") else table


def without_headings(table: Table, findings: Findings) -> Table:
    """Rows with nothing but a name, one above each run of places."""
    if len(table.columns) < 3 or len(table) < 4 or sum(bool(c.at(0)) for c in table.columns.values()) != 1:
        return table
    label = next(header for header, cells in table.columns.items() if cells.at(0))
    alone = np.logical_and.reduce(
        [cells.blank != (header == label) for header, cells in table.columns.items()]
    )
    headings = np.flatnonzero(alone)
    if len(headings) < 2 or alone[-1] or alone.mean() > 1 / 3:
        return table
    message = f"Left out as headings, as they hold nothing else: {named_rows(table, label, headings)}."
    findings.warnings.append(table.fault(message, "If one is a place, fill in its row.", label))
    return table.take(np.flatnonzero(~alone))


def _with_spans_named(table: Table) -> Table:
    """A merged header such as Population stands over Men, Women and Total, and means the total."""
    spans: dict[str, list[str]] = {}
    for header in table.columns if table.subheads else ():
        if spans and re.fullmatch(r"column \d+", header) and table.subheads.get(header):
            next(reversed(spans.values())).append(header)
        else:
            spans[header] = [header]
    names = {}
    for upper, headers in spans.items():
        if len(headers) > 1 and table.subheads.get(upper):
            for header in headers:
                below = table.subheads[header]
                names[header] = upper if re.search(TOTAL, below) else f"{upper} ({below})"
    if not names:
        return table
    columns, repeated = name_columns((names.get(h, h), cells) for h, cells in table.columns.items())
    subheads = {names.get(header, header): text for header, text in table.subheads.items()}
    return replace(table, columns=columns, subheads=subheads, repeated=(*table.repeated, *repeated))


def _is_ruling(table: Table, texts: dict[str, str]) -> bool:
    """A line of dashes, or the columns' numbers as printed tables have them."""
    cells = list(texts.values())
    if all(re.fullmatch(_RULE, text) for text in cells) or set(cells) == {"", "-"}:
        return True
    if len(cells) < 3 or not all(re.fullmatch(_COLUMN_NUMBER, text) for text in cells):
        return False
    numbered = {header: int(found[0]) for header, text in texts.items() if (found := re.search(r"\d+", text))}
    if len(numbered) < 2 or list(numbered.values()) != list(range(1, len(numbered) + 1)):
        return False
    # The first place of a made-up table may well be 1, 2, 3.
    over_words = (not _has_digits(table.columns[header].take(slice(1, _SAMPLED))) for header in numbered)
    return any(re.search(r"[(АБ]", text) for text in cells) or any(over_words)


def _has_digits(cells: Cells) -> bool:
    return bool(cells.blank.all() or pc.any(pc.match_substring_regex(cells.text, r"\d")).as_py())


def _is_label_row(table: Table, texts: dict[str, str], role: str) -> bool:
    """A place with a word where its number should be is a fault to report, and must not pass for one."""
    filled = {header: text for header, text in texts.items() if text}
    unnamed = not next(iter(texts.values()))
    if not unnamed and any(_DATUM.match(text) for text in filled.values()):
        return False
    own = Cells.from_values(list(filled.values()))
    numbers = [text for text, is_one in zip(filled.values(), _is_number(own), strict=True) if is_one]
    if not filled or any(not (unnamed and re.fullmatch(r"(?:19|20)\d\d|1 ?000", text)) for text in numbers):
        return False
    known = known_words(role) | _LABELS_OF_TEXT
    echoes = [
        text for header, text in filled.items() if header_stem(text) in known or fold(text) == fold(header)
    ]
    over_numbers = [
        text
        for header, text in filled.items()
        if text not in numbers and _holds_numbers(table.columns[header].take(slice(1, _SAMPLED)))
    ]
    if not over_numbers:
        return len(echoes) == len(filled) > 1 and not any(
            table.columns[header].at(1) == text for header, text in filled.items()
        )
    words = [words_of(text) for text in over_numbers]
    if any(_PLACEHOLDER.search(text) and not _LABEL.search(text) for text in words if text != "-"):
        return False
    labels = [
        text
        for text in over_numbers
        if not re.match(r"\W?[1-9]", text)
        and (
            text in echoes
            or _LABEL.search(words_of(text))
            or statement(text) != Statement()
            or hemispheres(text)
        )
    ]
    worded = {text for text in words if re.match(r"[^\W\d]{2}", text)}
    in_any_language = role in ("demand", "sites") and len(worded) > 1
    return bool(labels) or in_any_language or bool(worded and set(echoes) - set(over_numbers))


def _is_number(cells: Cells) -> np.ndarray:
    return read_numbers(cells).numeric | ~np.isnan(written_degrees(cells.text)[0])


def _holds_numbers(cells: Cells) -> bool:
    filled = ~cells.blank
    return bool(filled.any()) and _is_number(cells)[filled].mean() >= 0.5
