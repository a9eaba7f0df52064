"""Turns a table of demand points or of sites into a checked frame with our column names."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from dss.base import size_limits, units
from dss.base.findings import Findings
from dss.errors import InputError, name_some, suggest
from dss.places.site_units import UNIT_COLUMNS, with_units_today, without_stray_units
from dss.tables.headers import SYNONYMS, fold, match_columns, missing_column
from dss.tables.quantities import QUANTITIES, Quantity, read_quantity
from dss.tables.table import Table
from dss.tables.totals import without_totals

STATUSES = ("candidate", "existing", "required", "excluded")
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


def read_places(table: Table, role: str, unit: str, findings: Findings) -> Places:
    """Faults in cells go to `findings`, so that the other tables can still be checked against the ids."""
    table = without_stray_units(table, findings) if role == "sites" else table
    matched, faults = match_columns(table, role)
    if faults:
        raise InputError(*faults)
    if (header := id_header(table, role)) is None:
        raise missing_column(table, "id")
    matched = {"id": header, **matched}
    table = table if table.settled else without_totals(table, matched, findings)
    size_limits.check_rows(len(table), role, table.file)
    if not len(table):
        raise InputError(
            table.fault("The table has no rows.", "Add a row for each place, below the headers.")
        )
    _note_matches(table, role, matched, findings)

    sound = len(findings.faults)
    columns: dict[str, Any] = {"id": _ids(table, matched["id"], findings)}
    columns["name"] = columns["id"]
    for ours in SYNONYMS[role]:
        if ours in matched and ours != "id":
            with findings.collecting():
                columns[ours] = _column(table, ours, matched[ours], unit, findings)
        if ours not in columns and ours in _DEFAULTS[role]:
            columns[ours] = _DEFAULTS[role][ours]
    columns["name"] = columns["name"].where(columns["name"] != "", columns["id"])
    _check_coordinate_pairs(table, matched, findings)
    for header in table.columns:
        if header not in matched.values():
            columns[_spare_name(header, role, table, matched)] = _other_column(table, header)
    frame = pd.DataFrame(columns)
    if "max_units" in matched and len(findings.faults) == sound:
        frame, matched = with_units_today(frame, table, matched, findings)
    return Places(frame, table.file, table.rows, matched)


def id_header(table: Table, role: str) -> str | None:
    """The id column; without one, the names or a GIS's numbers serve."""
    matched, _ = match_columns(table, role)
    stand_ins = [matched.get("id"), matched.get("name")]
    stand_ins += [header for header in table.columns if fold(header) in ("objectid", "fid", "index")]
    return next(filter(None, stand_ins), None)


def _note_matches(table: Table, role: str, matched: dict[str, str], findings: Findings) -> None:
    inferred = [
        f"{header!r} as {ours}"
        for ours, header in matched.items()
        if ours not in table.chosen and fold(header) != fold(ours)
    ]
    if inferred:
        findings.note(f"{table.file}: read {', '.join(inferred)}.")
    if role == "demand" and "weight" not in matched:
        others = [header for header in table.columns if header not in matched.values()]
        unused = f" Not used: {name_some(others)}." if others else ""
        findings.note(f"{table.file}: no weight column, so each place counts 1.{unused}")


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
            return _radii(table, header, QUANTITIES[ours], unit)
        values = read_quantity(table, header, QUANTITIES[ours])
        if ours == "weight" and not values.any():
            findings.warnings.append(table.fault("Every weight is 0.", "Is this the right column?", header))
        return values.astype(np.int64) if ours == "times" else values
    text = pd.Series(table.columns[header].text if ours == "name" else table.labels(header), dtype="str")
    if ours == "status":
        text = text.str.lower().replace("", "candidate")
        unknown = ~text.isin(STATUSES).to_numpy()
        remedy = f'Use {", ".join(STATUSES)}, or ignore the column with columns = {{ status = "" }}.'
        findings.faults += table.faults(header, unknown, "Unknown status.", remedy)
    elif ours == "group":
        blank = (text == "").to_numpy()
        findings.warnings += table.faults(header, blank, "Blank groups count as one group.", "Fill it in.")[
            :1
        ]
    return text


def _radii(table: Table, header: str, rule: Quantity, unit: str) -> np.ndarray:
    """In the unit of travel, also under a header such as "Radius (km)"."""
    own = units.UNITS.get(re.split(r"[\W_]+", header.lower().rstrip(")]"))[-1], unit)
    values = read_quantity(table, header, rule, own)
    if own == unit:
        return values
    try:
        return np.array(
            [value if np.isnan(value) else units.length_in(unit, f"{value} {own}") for value in values]
        )
    except InputError as error:
        raise InputError(table.fault(error.faults[0].message, error.faults[0].remedy, header)) from None


def _check_coordinate_pairs(table: Table, matched: dict[str, str], findings: Findings) -> None:
    for one, other in [("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")]:
        if one in matched and other not in matched:
            fault = table.fault(
                f"There is {one} but no {other}.", suggest(other, table.columns), matched[one]
            )
            findings.warnings.append(fault)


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
