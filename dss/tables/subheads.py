"""Finds the rows of tags, labels or units that some offices put between the headers and the data."""

import re
from dataclasses import replace

import numpy as np

from dss.base.findings import Findings
from dss.tables.cells import Cells
from dss.tables.degrees import written_degrees
from dss.tables.headers import fold, header_stem, known_words
from dss.tables.numerals import read_numbers
from dss.tables.statements import Statement, hemispheres, statement, words_of
from dss.tables.table import Table

_MOST_ROWS, _SAMPLED = 3, 200
_TAG = re.compile(r"#[A-Za-z]\w*(?: ?\+ ?\w+)*")
_LABEL = re.compile(
    r"!!|^\(.*\)$|^[°%$€£]|^[人명円元度]$|\b(?:persons?|people|inhabitants|personen|anzahl|number|count"
    r"|nombre"
    r"|estimate|total|deg|degrees?|grad|grados|degres|decimal|wgs ?84|k?m2?|min|minutes|metres|meters|ha"
    r"|eur|usd"
    r"|gbp|beds|float|double|integer|int|numeric)\b"
)
_LABELS_OF_TEXT = {"geography", "geographicareaname", "id2", "text", "string"}
_PLACEHOLDER = re.compile(r"unknown|tb[acd]|missing|\bno\b|\bnot\b|pending|^\W*$|^x+$|^#")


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
        tagged = is_tag_row(list(texts.values()))
        if not tagged and not _is_label_row(table, texts, role):
            break
        kind, example = "tags" if tagged else "labels", next(filter(None, texts.values()))[:40]
        findings.note(f"{table.file}: left out the {kind} in row {table.rows[0]} ({example!r}).")
        subheads = {
            header: f"{table.subheads.get(header, '')} {text}".strip() for header, text in texts.items()
        }
        table = replace(table.take(np.arange(1, len(table))), subheads=subheads)
    return table


def _is_label_row(table: Table, texts: dict[str, str], role: str) -> bool:
    """A place with a word where its number should be is a fault to report, and must not pass for one."""
    filled = {header: text for header, text in texts.items() if text}
    own = Cells.from_values(list(filled.values()))
    numbers = [text for text, is_one in zip(filled.values(), _is_number(own), strict=True) if is_one]
    unnamed = not next(iter(texts.values()))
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
