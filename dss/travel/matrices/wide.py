"""Reads a wide travel table: ids along the top, and down one of its columns."""

from dataclasses import replace
from itertools import takewhile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dss.base.findings import Findings
from dss.errors import Fault, InputError, name_some
from dss.tables.cells import Cells, mask
from dss.tables.headers import fold, header_stem, known_words
from dss.tables.numerals import read_numbers
from dss.tables.quantities import DISTANCE, read_quantity
from dss.tables.table import Table, as_ids
from dss.tables.totals import TOTAL, is_total
from dss.travel.base import check_pairs
from dss.travel.matrices.trips import End, Trips, end_of


def read_wide(
    table: Table, named: dict[str, str], points: pd.Index, sites: pd.Index, unit: str, findings: Findings
) -> Trips:
    """`named` holds the headers that say what their column is, such as demand or origin."""
    known, headers = points.append(sites).unique(), list(table.columns)
    ids = dict(zip(headers, as_ids(pa.array(headers, pa.large_string())).to_pylist(), strict=True))
    if repeated := [header for header in table.repeated if ids[header] in known]:
        message, remedy = "More than one column has this id.", "Keep one of them."
        raise InputError(
            *(Fault(message, remedy, table.file, table.header_row, header) for header in repeated)
        )
    leading = list(takewhile(lambda header: ids[header] not in known, headers))
    others = [header for header in headers if ids[header] not in known]
    label = _label_column(table, leading or others, named, known)
    # While some place has no column, numbers under an unknown header may be that place's, misspelt.
    complete = any(places.isin(list(ids.values())).all() for places in (points, sites))
    describing = set(leading if complete else leading[: leading.index(label)] if label in leading else ())
    left_out = [h for h in others if h != label and (h in describing or not _may_be_distances(table, h))]
    if left_out:
        findings.note(f"{table.file}: took the ids from {label!r}, and left out {name_some(left_out)}.")
    skipped = {label, *left_out}
    columns = [header for header in headers if header not in skipped]
    if not columns:
        raise InputError(table.fault("It has no column of distances.", "Export it again."))
    labels = table.labels(label)
    totals = mask(pc.match_substring_regex(labels, TOTAL)) & ~pd.Index(labels, dtype="str").isin(known)
    if totals.any() and not totals.all():
        findings.note(f"{table.file}: left out row {table.rows[totals][0]}, a totals row.")
        table = table.take(np.flatnonzero(~totals))
    height = len(table)
    check_pairs(height * len(columns), table.file)

    def fault(at: int, message: str, remedy: str) -> Fault:
        return table.fault(message, remedy, columns[at // height], at % height)

    def header_fault(at: int, message: str, remedy: str) -> Fault:
        return Fault(message, remedy, table.file, table.header_row, columns[at // height])

    rows = end_of(table, label)
    origin = End(
        rows.ids, np.tile(rows.codes, len(columns)), lambda at, *words: rows.fault(at % height, *words)
    )
    codes, distinct = pd.factorize(pd.Index([ids[header] for header in columns], dtype="str"))
    destination = End(distinct, np.repeat(codes, height), header_fault)
    distance = _matrix(table, columns, unit, findings)
    said = next((ours for ours, header in named.items() if header == label), "")
    origins = {"demand": "demand", "site": "sites"}.get(said)
    return Trips(table, origin, destination, distance, None, unit, origins, False, said == "origin", fault)


def _label_column(table: Table, leading: list[str], named: dict[str, str], known: pd.Index) -> str:
    if chosen := [header for ours, header in named.items() if ours in table.chosen]:
        return chosen[0]
    if not leading:
        raise InputError(
            table.fault("No column says whose each row is.", "Add a first column with their ids.")
        )
    matches = {header: pd.Index(table.labels(header), dtype="str").isin(known).sum() for header in leading}
    best = [header for header in leading if matches[header] == max(matches.values())]
    if matches[best[0]] and any(not table.labels(header).equals(table.labels(best[0])) for header in best):
        if said := [header for header in best if header in named.values() or fold(header) == "id"]:
            return said[0]
        remedy = f'Name the right one under [travel]: columns = {{ origin = "{best[0]}" }}.'
        raise InputError(table.fault(f"Both {best[0]!r} and {best[1]!r} hold ids of places.", remedy))
    return best[0]


def _may_be_distances(table: Table, header: str) -> bool:
    describes = is_total(header) or header_stem(header) in known_words("demand")
    return not describes and bool(read_numbers(table.columns[header]).numeric.any())


def _matrix(table: Table, columns: list[str], unit: str, findings: Findings) -> np.ndarray:
    """All distances, column after column. They are read as one column, to share one decimal mark."""
    cells = [table.columns[header] for header in columns]
    stored = [np.full(len(table), np.nan) if part.stored is None else part.stored for part in cells]
    if all(part.all_stored for part in cells):
        stacked = Cells.from_arrow(pa.array(np.concatenate(stored)))
    else:
        numbers = None if all(part.stored is None for part in cells) else np.concatenate(stored)
        stacked = Cells(pa.concat_arrays([part.text for part in cells]), numbers)
    positions = np.arange(len(stacked))
    try:
        return read_quantity(replace(table, columns={"": stacked}, rows=positions), "", DISTANCE, unit)
    except InputError as error:
        for fault in error.faults:
            if fault.row is None:
                findings.faults.append(table.fault("More cells have the same fault.", ""))
            else:
                column, at = divmod(fault.row, len(table))
                findings.faults.append(table.fault(fault.message, fault.remedy, columns[column], at))
        return np.zeros(len(stacked))
