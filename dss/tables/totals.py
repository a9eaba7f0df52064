"""Finds the totals rows that people add to a table of places, which would count everyone twice."""

import numpy as np
import pyarrow.compute as pc

from dss.base.findings import Findings
from dss.errors import name_some
from dss.tables.cells import mask
from dss.tables.numerals import Readings, read_numbers
from dss.tables.table import Table

_WORDS = (
    r"(grand |sub-? ?|genel )?(totals?|totale|totaal|totaux|sum|summe|suma|gesamt|insgesamt|gesamtergebnis"
    r"|toplam|razem|итого|всего|ensemble|合计|合計|总计|総計|総数|小计|小計|합계|총계|소계|zwischensumme"
    r"|sous-total)( g[ée]n[ée]ral| geral)?"
)
TOTAL = rf"(?i)^{_WORDS}( ?\(.*\))? ?:?$"
PERHAPS_TOTAL = rf"(?i)^({_WORDS}|all)[ :,]| {_WORDS}$|^all$"  # "North total", but also "Total Garage"


def without_totals(table: Table, matched: dict[str, str], findings: Findings) -> Table:
    """A place may be called Total or Sum, so a row goes only if its cells also show that it is no place."""
    if len(table) < 2:
        return table
    labelled = labelled_rows(table, matched, TOTAL)
    label = label_column(table, matched)
    nameless = table.columns[label].blank
    suspects = labelled | labelled_rows(table, matched, PERHAPS_TOTAL)
    suspects[-1] |= nameless[-1]
    amounts = [matched[ours] for ours in ("weight", "cost", "capacity") if ours in matched]
    position = [table.columns[matched[ours]] for ours in ("lat", "lon", "x", "y") if ours in matched]
    readings = [read_numbers(table.columns[header]) for header in amounts or table.columns if suspects.any()]
    keep = np.ones(len(table), dtype=bool)
    block_start = 0
    for at in np.flatnonzero(suspects)[:1000].tolist():
        nowhere = bool(position) and all(cells.blank[at] for cells in position)
        block = np.arange(block_start, at)
        # One equal neighbour is chance, unless the label or the missing position says otherwise.
        parts = [
            rows for rows in (np.flatnonzero(~suspects), block) if labelled[at] or nowhere or len(rows) > 1
        ]
        adds_up = any(_adds_up(column, at, rows) for column in readings for rows in parts)
        if adds_up or (labelled[at] and (nowhere or nameless[at])):
            keep[at], block_start = False, at + 1
        elif labelled[at]:
            message = "This looks like a totals row, but it is not the sum of the others."
            fault = table.fault(message, "Delete the row, or rename it if it is a place.", label, at)
            (findings.warnings if position else findings.faults).append(fault)
    if not keep.all():
        findings.note(f"{table.file}: left out the totals in row {name_some(map(str, table.rows[~keep]))}.")
        return table.take(np.flatnonzero(keep))
    if len(table) > 3 and "weight" in matched:
        _warn_of_unlabelled_total(table, matched["weight"], findings)
    return table


def is_total(label: str) -> bool:
    return bool(pc.match_substring_regex(label, TOTAL).as_py())


def without_last_total(table: Table, ends: list[str], findings: Findings) -> Table:
    """For a table of trips or roads, whose totals row has the label at one end and nothing at the other."""
    blank, label = sorted(table.columns[header].at(len(table) - 1) for header in ends)
    if len(table) > 1 and not blank and is_total(label):
        findings.note(f"{table.file}: left out the totals in row {table.rows[-1]}.")
        return table.take(np.arange(len(table) - 1))
    return table


def label_column(table: Table, matched: dict[str, str]) -> str:
    return matched.get("id") or matched.get("name") or next(iter(table.columns))


def labelled_rows(table: Table, matched: dict[str, str], pattern: str) -> np.ndarray:
    found = np.zeros(len(table), dtype=bool)
    for header in {
        next(iter(table.columns)),
        label_column(table, matched),
        *filter(None, [matched.get("name")]),
    }:
        if not table.columns[header].all_stored:
            found |= mask(pc.match_substring_regex(table.columns[header].text, pattern))
    return found


def _adds_up(readings: Readings, at: int, others: np.ndarray) -> bool:
    return any(
        values[at] > 0 and np.isclose(values[others][~readings.blank[others]].sum(), values[at], 1e-6, 0)
        for values in (readings.point, readings.comma)
    )


def _warn_of_unlabelled_total(table: Table, header: str, findings: Findings) -> None:
    readings = read_numbers(table.columns[header])
    for at in (0, len(table) - 1):
        if len(table.columns[header].at(at)) > 2 and _adds_up(readings, at, np.arange(len(table)) != at):
            message = "This is the sum of all the other rows, and it is counted as a place."
            findings.warnings.append(table.fault(message, "Delete the row if it is a total.", header, at))
