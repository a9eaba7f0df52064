"""What a table goes through once, between its reader and its meaning."""

from dataclasses import replace

import pandas as pd

from dss.base.findings import Findings
from dss.tables.headers import find_header
from dss.tables.positions import with_positions
from dss.tables.statements import length_unit
from dss.tables.subheads import without_headings, without_subheads
from dss.tables.table import Table, name_columns


def tidy_places(table: Table, role: str, findings: Findings, *, planar: bool = False) -> Table:
    if table.settled or table.tidied:
        return table
    table = without_headings(without_subheads(table, role, findings), findings)
    if planar and not table.located:
        # `dss init` lists the lat and lon that the conversion is yet to make.
        made = [axis for axis in ("lat", "lon") if table.chosen.get(axis) == axis not in table.columns]
        table = table.choosing({ours: theirs for ours, theirs in table.chosen.items() if ours not in made})
    if not table.located:
        table = with_positions(table, role, findings, planar=planar)
    return replace(table, tidied=True)


def tidy_trips(table: Table, role: str, ids: pd.Index, findings: Findings) -> Table:
    """A unit from a row of labels joins its header. The headers of a wide table are ids, and stay so."""
    if any(header in ids for header in table.columns):
        return table
    table = without_subheads(table, role, findings)
    stated = {header: length_unit(f"({text})") for header, text in table.subheads.items()}
    names = {header: table.described(header) for header, (unit, _) in stated.items() if unit}
    columns, _ = name_columns((names.get(header, header), cells) for header, cells in table.columns.items())
    chosen = {
        ours: names.get(find_header(theirs, names) or "", theirs) for ours, theirs in table.chosen.items()
    }
    return replace(table, columns=columns, chosen=chosen)
