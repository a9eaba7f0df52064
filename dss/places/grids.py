"""Tables whose rows are the cells of a population grid."""

import re

import numpy as np

from dss.base.findings import Findings
from dss.tables.amount_columns import amount_columns
from dss.tables.numerals import read_numbers
from dss.tables.stand_ins import is_stand_in
from dss.tables.statements import words_of
from dss.tables.table import Table

_PEOPLE = re.compile(r"(?<![a-z])(?:pop|ppp\b|tot ?p\b)|people|persons|inhab|resident|einwohner|habitant")
_SAMPLED, _FEWEST_CELLS = 5_000, 9


def on_a_lattice(table: Table, matched: dict[str, str]) -> bool:
    """Whether the positions are distinct, and stand in evenly spaced rows and columns."""
    axes = next((pair for pair in (("lon", "lat"), ("x", "y")) if set(pair) <= matched.keys()), None)
    if axes is None or len(table) < _FEWEST_CELLS:
        return False
    readings = [read_numbers(table.columns[matched[axis]].take(slice(_SAMPLED))) for axis in axes]
    positions = np.column_stack([np.fmin(each.point, each.comma) for each in readings])
    if np.isnan(positions).any() or len(np.unique(positions, axis=0)) < len(positions):
        return False
    lines = [np.unique(axis) for axis in positions.T]
    if min(map(len, lines)) > len(positions) / 3:
        return False
    # Coordinates that were merely rounded seldom have a neighbour one step away.
    steps = [np.diff(line) for line in lines if len(line) > 1]
    return all((step < 1.1 * step.min()).mean() >= 0.5 for step in steps)


def likely_weights(table: Table, matched: dict[str, str]) -> list[str]:
    """For demand without weights: the columns headed like people, or else all amounts of a grid."""
    if "weight" in matched or "weight" in table.chosen or table.settled:
        return []
    columns = amount_columns(table, matched.values())
    headed = [header for header in columns if _PEOPLE.search(words_of(header))]
    return headed or (columns if columns and "name" not in matched and on_a_lattice(table, matched) else [])


def without_empty_cells(table: Table, matched: dict[str, str], findings: Findings) -> Table:
    """Census grids write -1 or -9999 where nobody lives. For a place with a name, that stays a fault."""
    if "weight" not in matched or "name" in matched or table.settled:
        return table
    readings = read_numbers(table.columns[matched["weight"]])
    values = np.fmin(readings.point, readings.comma)
    empty = (values < 0) & (np.isin(values, (-1, -8, -9, -200)) | is_stand_in(values) | (values < -2e9))
    if empty.sum() < 2 or empty.all():
        return table
    codes = " or ".join(f"{code:.12g}" for code in np.unique(values[empty])[::-1][:5])
    message = f"{empty.sum():,} of {len(table):,} rows hold {codes}, and count as empty."
    remedy = "If people live there, fill in their number."
    findings.warnings.append(table.fault(message, remedy, matched["weight"], kind="rows left out"))
    return table.take(np.flatnonzero(~empty))
