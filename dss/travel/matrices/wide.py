"""Reads a wide travel table: ids along the top, and down one of its columns."""

import re
from dataclasses import replace
from itertools import takewhile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dss.base.findings import Findings
from dss.errors import Fault, InputError, name_some
from dss.messages import Message
from dss.places.reading import Places
from dss.tables.cells import Cells, mask
from dss.tables.headers import candidates, fold, header_stem, known_words
from dss.tables.numerals import read_numbers
from dss.tables.table import Table, as_ids
from dss.tables.totals import TOTAL, is_total
from dss.travel.base import check_pairs
from dss.travel.matrices.distance_column import read_distances, stated_unit, unit_in_cells
from dss.travel.matrices.headings import Heading, read_heading
from dss.travel.matrices.labels import best_match, folded_all, match_values
from dss.travel.matrices.trips import End, Trips, end_of
from dss.travel.no_route import NoRoute
from dss.travel.options import travel_key

_LABELS = 4  # the columns at the left among which a chart's codes and names are sought


def other_headings(table: Table, known: pd.Index, demand: Places, sites: Places) -> dict[str, str]:
    """For a chart whose headers are no ids: those that stand for a place, each with the label to join by."""
    headers = pd.Index(as_ids(pa.array(list(table.columns), pa.large_string())), dtype="str")
    leading = {
        header: pd.Index(table.labels(header), dtype="str") for header in list(table.columns)[:_LABELS]
    }
    ids = max(leading.values(), key=lambda labels: labels.isin(known).sum())
    # A road chart gives each row both a code and a name, and heads its columns with either.
    for labels in leading.values() if ids.isin(known).any() else ():
        rows = match_values(folded_all(headers), folded_all(labels), "").rows
        if (rows >= 0).sum() > max(1, (len(headers) - _LABELS) / 2) and ids[rows[rows >= 0]].isin(
            known
        ).any():
            return {header: ids[row] for header, row in zip(table.columns, rows, strict=True) if row >= 0}
    found = max((best_match(headers, places).first >= 0 for places in (demand, sites)), key=np.sum)
    return dict(zip(np.array(list(table.columns))[found].tolist(), headers[found], strict=True))


def read_wide(
    table: Table, named: dict[str, str], both: tuple[pd.Index, pd.Index], aliases: dict[str, str], unit: str,
    no_route: NoRoute, findings: Findings,
) -> Trips:  # fmt: skip
    """`named` holds the headers that say what their column is; `both`, the labels of points and sites."""
    headers = list(table.columns)
    ids = dict(zip(headers, as_ids(pa.array(headers, pa.large_string())).to_pylist(), strict=True)) | aliases
    known = both[0].append([both[1], pd.Index(list(aliases.values()), dtype="str")]).unique()
    if repeated := [header for header in table.repeated if ids[header] in known]:
        message, remedy = "More than one column has this id.", "Keep one of them."
        raise InputError(
            *(Fault(message, remedy, table.file, table.header_row, header) for header in repeated)
        )
    leading = list(takewhile(lambda header: ids[header] not in known, headers))
    others = [header for header in headers if ids[header] not in known]
    label = _label_column(table, leading or others, named, known)
    # While some place has no column, numbers under an unknown header may be that place's, misspelt.
    complete = any(places.isin(list(ids.values())).all() or len(places) == len(aliases) for places in both)
    describing = set(leading if complete else leading[: leading.index(label)] if label in leading else ())
    left_out = [h for h in others if h != label and (h in describing or not _may_be_distances(table, h))]
    if left_out:
        findings.note(f"{table.file}: took the ids from {label!r}, and left out {name_some(left_out)}.")
    skipped = {label, *left_out}
    columns = [header for header in headers if header not in skipped]
    if not columns:
        raise InputError(table.fault("It has no column of distances.", "Export it again."))
    heading = read_heading(label)
    if not heading.kind and not re.search(r"\(.+\)|\[.+\]| in ", label):
        heading = Heading()
    table, heading = _without_second_headers(table, label, columns, heading, known, findings)
    unit = stated_unit(table, label, heading, unit, findings)
    unit = unit or unit_in_cells(table, table.columns[columns[-1]], findings)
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

    def down_the_side(header: str) -> End:
        rows = end_of(table, header)
        return End(
            rows.ids,
            np.tile(rows.codes, len(columns)),
            lambda at, *words: rows.fault(at % height, *words),
            header,
        )

    origin = down_the_side(label)
    name = next(iter(candidates("name", "demand", left_out) + candidates("name", "sites", left_out)), None)
    if name is not None:
        counting = table.columns[label].counts_rows and not candidates("id", "demand", [label])
        origin = replace(origin, names=down_the_side(name), numbered="likely" * counting)
    codes, distinct = pd.factorize(pd.Index([ids[header] for header in columns], dtype="str"))
    destination = End(distinct, np.repeat(codes, height), header_fault)
    distance = _matrix(table, columns, heading, unit, no_route, findings)
    said = next((ours for ours, header in named.items() if header == label), "")
    origins = {"demand": "demand", "site": "sites"}.get(said)
    return Trips(table, origin, destination, distance, None, unit, origins, False, said == "origin", fault)


def _without_second_headers(
    table: Table, label: str, columns: list[str], heading: Heading, known: pd.Index, findings: Findings
) -> tuple[Table, Heading]:
    """Leaves out first rows that give the columns' codes, names or unit."""
    while len(table) > 1 and len(columns) > 1 and table.labels(label)[0].as_py() not in known:
        texts = [table.columns[header].at(0) for header in columns]
        stated = read_heading(f"({texts[0]})") if len(set(texts)) == 1 else Heading()
        others = (cells for header, cells in table.columns.items() if header not in columns)
        repeats = len(set(texts)) == len(texts) and (
            (all(text in known for text in texts) and not table.columns[label].at(0))
            or any(set(texts) <= set(cells.text[1:].to_pylist()) for cells in others)
        )
        wordy = len(set(texts)) == len(texts) and all(text[:3].isalpha() for text in texts)
        if not (stated.unit or repeats or wordy):
            break
        heading = stated if stated.unit else heading
        findings.note(f"{table.file}: left out row {table.rows[0]}, a second row of headers ({texts[0]!r}).")
        table = table.take(np.arange(1, len(table)))
    return table, heading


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
        remedy = Message("Name the right one with ", travel_key("columns", {"origin": best[0]}), ".")
        raise InputError(table.fault(f"Both {best[0]!r} and {best[1]!r} hold ids of places.", remedy))
    return best[0]


def _may_be_distances(table: Table, header: str) -> bool:
    describes = is_total(header) or header_stem(header) in known_words("demand")
    return not describes and bool(read_numbers(table.columns[header]).numeric.any())


def _matrix(
    table: Table, columns: list[str], heading: Heading, unit: str, no_route: NoRoute, findings: Findings
) -> np.ndarray:
    """All distances, column after column. They are read as one column, to share one decimal mark."""
    cells = [table.columns[header] for header in columns]
    stored = [np.full(len(table), np.nan) if part.stored is None else part.stored for part in cells]
    if all(part.all_stored for part in cells):
        stacked = Cells.from_arrow(pa.array(np.concatenate(stored)))
    else:
        numbers = None if all(part.stored is None for part in cells) else np.concatenate(stored)
        stacked = Cells(pa.concat_arrays([part.text for part in cells]), numbers)
    positions = np.arange(len(stacked))
    # Under this header, a cell's "5m" is read as the corner of the table says.
    header, own = "time" * (heading.kind == "time"), Findings()
    distance = np.zeros(len(stacked))
    with own.collecting():
        as_one = replace(table, columns={header: stacked}, rows=positions)
        distance = read_distances(as_one, header, heading, unit, no_route, own)

    def located(fault: Fault) -> Fault:
        if fault.row is None:
            return table.fault("More cells have the same fault.", "")
        column, at = divmod(fault.row, len(table))
        return table.fault(fault.message, fault.remedy, columns[column], at)

    findings.absorb(Findings([*map(located, own.faults)], [*map(located, own.warnings)], own.notes))
    return distance
