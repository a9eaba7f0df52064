"""Finds the totals rows that people add to a table of places, which would count everyone twice."""

import numpy as np
import pyarrow.compute as pc

from dss.scenario.cells import mask
from dss.scenario.findings import Findings
from dss.scenario.numerals import read_numbers
from dss.scenario.table import Table

TOTAL = (
    r"(?i)^(grand |sub-? ?|genel )?(totals?|totale|totaal|totaux|sum|summe|suma|gesamt|insgesamt|gesamtergebnis"
    r"|toplam|razem|итого|всего|ensemble|合计|合計)( g[ée]n[ée]ral| geral)?( ?\(.*\))? ?:?$"
)


def without_totals(table: Table, matched: dict[str, str], findings: Findings) -> Table:
    """A place may be called Total or Sum, so a row goes only if its cells also show that it is no place."""
    if len(table) < 2:
        return table
    labelled = np.zeros(len(table), dtype=bool)
    for header in {next(iter(table.columns)), matched["id"], matched.get("name", matched["id"])}:
        if not table.columns[header].all_stored:
            labelled |= mask(pc.match_substring_regex(table.columns[header].text, TOTAL))
    nameless = table.columns[matched["id"]].blank
    suspects = labelled.copy()
    suspects[-1] |= nameless[-1]
    amounts = [matched[ours] for ours in ("weight", "cost", "capacity") if ours in matched]
    position = [table.columns[matched[ours]] for ours in ("lat", "lon", "x", "y") if ours in matched]
    keep = np.ones(len(table), dtype=bool)
    for at in np.flatnonzero(suspects)[:1000]:
        nowhere = bool(position) and all(cells.blank[at] for cells in position)
        alone = all(cells.blank[at] for header, cells in table.columns.items() if header != matched["id"])
        evident = labelled[at] and (nowhere or nameless[at] or (alone and len(table.columns) > 1))
        if evident or any(_adds_up(table, header, at, ~suspects) for header in amounts or table.columns):
            keep[at] = False
            findings.note(f"{table.file}: left out row {table.rows[at]}, a totals row.")
        elif labelled[at] and not position:
            message = "This looks like a totals row, but it is not the sum of the others."
            remedy = "Delete the row, or rename it if it is a place."
            findings.faults.append(table.fault(message, remedy, matched["id"], at))
    if keep.all() and len(table) > 3 and "weight" in matched:
        _warn_of_unlabelled_total(table, matched["weight"], findings)
    return table if keep.all() else table.take(np.flatnonzero(keep))


def _adds_up(table: Table, header: str, at: int, others: np.ndarray) -> bool:
    readings = read_numbers(table.columns[header])
    return any(
        values[at] > 0 and np.isclose(values[others].sum(), values[at], rtol=1e-6, atol=0)
        for values in (np.where(readings.blank, 0, readings.under(mark)) for mark in ".,")
    )


def _warn_of_unlabelled_total(table: Table, header: str, findings: Findings) -> None:
    for at in (0, len(table) - 1):
        if len(table.columns[header].at(at)) > 2 and _adds_up(table, header, at, np.arange(len(table)) != at):
            message = "This is the sum of all the other rows, and it is counted as a place."
            findings.warnings.append(table.fault(message, "Delete the row if it is a total.", header, at))
