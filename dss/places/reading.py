"""Turns a table of demand points or of sites into a checked frame with our column names."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dss.base import size_limits
from dss.base.findings import Findings
from dss.errors import Fault, InputError, name_some
from dss.messages import Key, Message
from dss.places.amounts import base_column, read_amount, read_radii, scale_column
from dss.places.coordinates import AXES, read_coordinates
from dss.places.dispatches import Dispatches
from dss.places.grids import likely_weights
from dss.places.matching import identity, note_matches, place_columns, tells_rows_apart
from dss.places.site_units import UNIT_COLUMNS, with_units_today, without_stray_units
from dss.places.statuses import read_statuses
from dss.tables.cells import Cells
from dss.tables.degrees import hemisphere_column
from dss.tables.headers import SYNONYMS, candidates, how_to_choose
from dss.tables.options import Column, no_effect
from dss.tables.quantities import QUANTITIES
from dss.tables.subtotals import without_subtotals
from dss.tables.table import Table
from dss.tables.tidying import tidy_places
from dss.tables.totals import without_totals

_DEFAULTS: dict[str, dict[str, Any]] = {
    "demand": {"weight": 1.0, "threat": 1.0, "threshold": 1.0, "times": 1},
    "sites": {"status": "candidate"},
}


@dataclass(frozen=True, eq=False)
class Places:
    frame: pd.DataFrame
    file: str
    rows: np.ndarray
    headers: dict[str, str]  # our name -> the file's header, for the columns that the file has
    unused: tuple[str, ...] = ()  # headers of the columns that nothing was read from
    unplaced: tuple[Fault, ...] = ()  # for want of coordinates, where the file has stand-ins
    unjoinable: Fault | None = None  # its ids are row numbers, and another table may mean other ids
    log: Dispatches | None = None  # if the places are those of calls

    @property
    def ids(self) -> pd.Index:
        return pd.Index(self.frame["id"])

    @cached_property
    def row_of(self) -> dict[str, int]:
        return {place: row for row, place in enumerate(self.frame["id"].tolist())}

    def as_table(self, section: str) -> Table:
        """The frame as a table again, for a column that is only now asked for as numbers."""
        columns = Table.from_frame(self.frame, section).columns
        return Table(columns, self.rows, self.file, section)


def read_places(
    table: Table,
    role: str,
    unit: str,
    findings: Findings,
    statuses: Mapping[str, str] | None = None,
    *,
    to_merge: bool = False,
    of_calls: bool = False,
) -> Places:
    """Faults in cells go to `findings`, so that the other tables can still be checked against the ids.

    The rows `of_calls` need neither a weight nor an id.
    """
    table = tidy_places(table, role, findings)
    table = without_stray_units(table, findings) if role == "sites" else table
    matched, faults = place_columns(table, role)
    if faults:
        raise InputError(*faults)
    if not table.settled:
        labelled = matched | identity(table, matched)
        table = without_totals(without_subtotals(table, labelled, findings), labelled, findings)
    size_limits.check_rows(len(table), role, table.file, to_merge=to_merge)
    if not len(table):
        raise InputError(
            table.fault("The table has no rows.", "Add a row for each place, below the headers.")
        )
    matched = identity(table, matched) | matched
    note_matches(table, matched, findings)
    if role == "demand" and "weight" not in matched and not of_calls:
        findings.note(Message(f"{table.file}: no weight column, so each place counts 1.", kind="no weights"))
        if likely := likely_weights(table, matched):
            message = f"Each row counts 1, though {name_some(map(repr, likely))} may hold its people."
            remedy = Message("To count them, set ", Column("weight", likely[0], "demand"))
            remedy += Message("; to count rows, ", Column("weight", ""), ".")
            findings.warnings.append(table.fault(message, remedy, kind="no weights"))
    if "id" not in matched and not of_calls:
        reason = "no id column, and names repeat or are blank" if "name" in matched else "no id column"
        findings.note(Message(f"{table.file}: {reason}, so the rows are numbered from 1.", kind="no ids"))
    if role == "sites" and statuses and "status" not in matched:
        idle = no_effect(Key("statuses", section=role), "no column is read as the status", table.file)
        findings.warnings.append(replace(idle, remedy=how_to_choose(table, "status")))
    unjoinable = None if "id" in matched else _unjoinable(table, matched)

    sound = len(findings.faults)
    ids = _ids(table, matched["id"], findings) if "id" in matched else _row_numbers(table)
    names = pd.Series(table.columns[matched["name"]].text, dtype="str") if "name" in matched else ids
    columns: dict[str, Any] = {"id": ids, "name": names.where(names != "", ids)}
    coordinates, unplaced = read_coordinates(table, matched, columns["name"], findings)
    for ours in SYNONYMS[role]:
        if ours in coordinates:
            columns[ours] = coordinates[ours]
        elif ours == "status" and ours in matched:
            columns[ours] = read_statuses(table, matched[ours], statuses or {}, findings)
        elif ours in matched and ours not in ("id", "name", *AXES):
            with findings.collecting():
                columns[ours] = _column(table, ours, matched[ours], unit, findings)
        if ours not in columns and ours in _DEFAULTS[role]:
            columns[ours] = _DEFAULTS[role][ours]
    for header in table.columns:
        # A column of yes and no stays beside the status made from it, for criteria that sum it.
        is_flag = header == matched.get("status") and not candidates("status", role, [header])
        if header not in matched.values() or (is_flag and header != table.chosen.get("status")):
            columns[_spare_name(header, role, table, matched)] = _other_column(table, header)
    unused = unused_columns(table, matched)
    matched = {"id": "row number"} | matched
    frame = pd.DataFrame(columns)
    if "max_units" in matched and len(findings.faults) == sound:
        frame, matched = with_units_today(frame, table, matched, findings)
    return Places(frame, table.file, table.rows, matched, unused, unplaced, unjoinable)


def id_header(table: Table, role: str) -> str | None:
    """The column that serves as the id, if the rows need not be numbered."""
    return identity(table, place_columns(table, role)[0]).get("id")


def unused_columns(table: Table, matched: dict[str, str]) -> tuple[str, ...]:
    used = {*matched.values(), *table.spent, *table.sifted, "index"}
    helpers = [hemisphere_column(table, axis) for axis in ("lat", "lon") if axis in matched]
    helpers += [base_column(table, ours, matched[ours]) for ours in matched if ours in QUANTITIES]
    helpers += [scale_column(table, matched["weight"])] if "weight" in matched else []
    return tuple(header for header in table.columns if header not in used and header not in helpers)


def _row_numbers(table: Table) -> pd.Series:
    return pd.Series(Cells.from_arrow(pa.array(np.arange(1, len(table) + 1))).text, dtype="str")


def _unjoinable(table: Table, matched: dict[str, str]) -> Fault | None:
    if table.chosen.get("id") == "":
        return None
    free = [header for header in table.columns if header not in matched.values()]
    if other := next((header for header in free[:20] if tells_rows_apart(table, header)), None):
        remedy = how_to_choose(table, "id", other)
        remedy += Message(" If travel goes by row numbers from 1, set ", Column("id", ""), ".")
        return table.fault("There is no id column for travel to refer to.", remedy)
    if "name" in matched:
        message = "There is no id column for travel to refer to, and some names repeat or are blank."
        return table.fault(message, "Give each row a name or an id of its own.", matched["name"])
    return None


def _ids(table: Table, header: str, findings: Findings) -> pd.Series:
    ids = pd.Series(table.labels(header), dtype="str")
    blank = (ids == "").to_numpy()
    findings.faults += table.faults(header, blank, "The id is blank.", "Give it one, or delete the row.")

    def explain(at: int) -> tuple[str, str]:
        first = table.rows[int((ids == ids[at]).argmax())]
        return f"This id is already in row {first}.", "Give each row an id of its own."

    findings.faults += table.faults(header, ids.duplicated().to_numpy() & ~blank, explain)
    return ids


def _column(table: Table, ours: str, header: str, unit: str, findings: Findings) -> Any:
    if ours in QUANTITIES:
        if QUANTITIES[ours].length:
            return read_radii(table, header, QUANTITIES[ours], unit)
        values = read_amount(table, ours, header, findings)
        if ours == "weight" and not values.any():
            findings.warnings.append(table.fault("Every weight is 0.", "Is this the right column?", header))
        return values.astype(np.int64) if ours == "times" else values
    text = pd.Series(table.labels(header), dtype="str")
    if ours == "group":
        spellings = pd.Series(text.unique())
        alike = spellings[spellings.str.casefold().str.rstrip(".").duplicated()]
        message, remedy = "Another group differs from this only in case or a full stop.", "Spell them alike."
        findings.warnings += table.faults(
            header, (text.isin(alike) & ~text.duplicated()).to_numpy(), message, remedy
        )
        blank = (text == "").to_numpy()
        findings.warnings += table.faults(header, blank, "Blank groups count as one group.", "Fill it in.")[
            :1
        ]
    return text


def taken_names(role: str, matched: Iterable[str]) -> set[str]:
    """Our columns' names. Those of units are free until they are matched: headers say if they were."""
    return SYNONYMS[role].keys() - set(UNIT_COLUMNS).difference(matched)


def _spare_name(header: str, role: str, table: Table, matched: dict[str, str]) -> str:
    """A column that was passed over must not be taken for ours later, by its name."""
    name = header
    while name in taken_names(role, matched) or (name != header and name in table.columns):
        name += "_unused"
    return name


def _other_column(table: Table, header: str) -> Any:
    """Numbers where that loses nothing, else text: a code such as 007 keeps its zeros."""
    cells = table.columns[header]
    if cells.stored is not None and cells.all_stored and not (np.abs(cells.stored) >= 2**53).any():
        return cells.stored.copy()
    if not table.settled and not pc.any(pc.match_substring_regex(cells.text, r"^0\d|^\d{16,}$")).as_py():
        try:
            values, _ = table.numbers(header, tally=True)
        except InputError:
            return pd.Series(cells.text, dtype="str")
        if (np.isfinite(values) | cells.blank).all():
            return values
    return pd.Series(cells.text, dtype="str")
