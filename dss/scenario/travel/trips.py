"""Reads a long or a wide travel table as trips between ids, before it is known which ids are sites."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dss.errors import Fault, InputError, name_some
from dss.scenario.cells import Cells, mask
from dss.scenario.findings import Findings
from dss.scenario.headers import SYNONYMS, find_header, fold, match_columns, missing_column
from dss.scenario.numerals import read_numbers
from dss.scenario.quantities import DISTANCE, QUANTITIES, read_quantity
from dss.scenario.table import Table, as_ids
from dss.scenario.totals import TOTAL
from dss.scenario.travel.base import check_pairs
from dss.scenario.travel.measure import describe, distance_column


@dataclass(frozen=True, eq=False)
class End:
    """One end of all trips."""

    ids: pd.Index  # distinct
    codes: np.ndarray  # each trip's position in `ids`
    fault: Callable[[int, str, str], Fault]  # from a trip, a message and a remedy


@dataclass(frozen=True, eq=False)
class Trips:
    table: Table
    origin: End  # a wide table's rows
    destination: End
    distance: np.ndarray  # NaN or inf where unreachable
    rate: np.ndarray | None
    unit: str
    origins: str | None  # "demand" or "sites", where the headers say so
    directed: bool  # whether the headers say that travel starts at the origin
    fault: Callable[[int, str, str], Fault]  # at a trip's distance


def read_trips(table: Table, known: pd.Index, unit: str, findings: Findings) -> Trips:
    """`known` holds the ids of all points and sites."""
    if not len(table):
        raise InputError(table.fault("The table has no rows.", "Export it again, with its distances."))
    matched, faults = match_columns(table, "travel")
    ends: list[str] = [ours for ours in ("demand", "site", "origin", "destination") if ours in matched]
    # In a wide table, a site may be called "Depot" or "To".
    named = [
        ours for ours in ends if ours in table.chosen or ours == matched[ours] or matched[ours] not in known
    ]
    headed_by_ids = sum(header in known for header in table.columns)
    measured = "distance" in table.chosen or any(describe(h)[0] for h in table.columns if h not in known)
    if (
        headed_by_ids
        and not (len(named) > 1 and measured)
        and not (len(ends) > 1 and measured and headed_by_ids < 3)
    ):
        faults = [fault for fault in faults if "could be" not in fault.message]
        if faults:
            raise InputError(*faults)
        return _wide(table, {ours: matched[ours] for ours in named}, known, unit, findings)
    if faults:
        raise InputError(*faults)
    if len(ends) < 2:
        raise _neither_form(table, matched, known)
    return _long(table, matched, ends, unit, findings)


def end_of(table: Table, header: str) -> End:
    """Ids are tidied once each, and not once for each of millions of rows."""
    written = pc.dictionary_encode(table.columns[header].text)
    codes, ids = pd.factorize(pd.Index(as_ids(written.dictionary), dtype="str"))

    def fault(at: int, message: str, remedy: str) -> Fault:
        return table.fault(message, remedy, header, at)

    return End(ids, codes[written.indices.to_numpy()], fault)


def _neither_form(table: Table, matched: dict[str, str], known: pd.Index) -> InputError:
    if lacking := [
        b for a, b in [("demand", "site"), ("site", "demand")] if a in matched and "distance" in matched
    ]:
        return missing_column(table, lacking[0])
    message = (
        f"Its headers ({name_some(table.columns)}) are neither demand, site and distance, "
        f"nor ids of places ({name_some(known, 3)})."
    )
    remedy = 'Name the columns under [travel]: columns = { demand = "...", site = "...", distance = "..." }.'
    return InputError(table.fault(message, remedy))


def _long(table: Table, matched: dict[str, str], ends: list[str], unit: str, findings: Findings) -> Trips:
    first, second = sorted(ends, key=lambda ours: ours not in table.chosen)[:2]
    if {first, second} & {"demand", "site"}:
        first, second = (second, first) if second == "demand" or first == "site" else (first, second)
        origins: str | None = "demand"
    else:
        first, second, origins = "origin", "destination", None
    header, unit = distance_column(table, matched, unit, findings)
    table = _without_totals(table, matched[first], matched[second], findings)
    check_pairs(len(table), table.file)
    distance, rate = np.zeros(len(table)), None
    with findings.collecting():
        distance = read_quantity(table, header, DISTANCE, unit)
    if "rate" in matched:
        with findings.collecting():
            rate = read_quantity(table, matched["rate"], QUANTITIES["rate"])
    origin, destination = end_of(table, matched[first]), end_of(table, matched[second])

    def fault(at: int, message: str, remedy: str) -> Fault:
        return table.fault(message, remedy, header, at)

    return Trips(table, origin, destination, distance, rate, unit, origins, origins is None, fault)


def _without_totals(table: Table, one: str, other: str, findings: Findings) -> Table:
    ends = sorted(table.columns[header].at(len(table) - 1) for header in (one, other))
    if len(table) > 1 and not ends[0] and _is_total(ends[1]):
        findings.note(f"{table.file}: left out row {table.rows[-1]}, a totals row.")
        return table.take(np.arange(len(table) - 1))
    return table


def _is_total(label: str) -> bool:
    return bool(pc.match_substring_regex(label, TOTAL).as_py())


def _wide(table: Table, named: dict[str, str], known: pd.Index, unit: str, findings: Findings) -> Trips:
    headers = list(table.columns)
    ids = dict(zip(headers, as_ids(pa.array(headers, pa.large_string())).to_pylist(), strict=True))
    if repeated := [header for header in table.repeated if ids[header] in known]:
        message, remedy = "More than one column has this id.", "Keep one of them."
        raise InputError(
            *(Fault(message, remedy, table.file, table.header_row, header) for header in repeated)
        )
    first = next(at for at, header in enumerate(headers) if ids[header] in known)
    label = _label_column(table, headers[: max(first, 1)], named, known)
    # A column of numbers just before the first known id may be a misspelt site, which must not be lost.
    while headers[first - 1] != label and first > 1 and _may_be_distances(table, headers[first - 1]):
        first -= 1
    columns = [h for h in headers[first:] if h != label and (ids[h] in known or not _is_total(h))]
    if passed_over := [header for header in headers if header != label and header not in set(columns)]:
        findings.note(f"{table.file}: took the ids from {label!r}, and left out {name_some(passed_over)}.")
    labels = table.labels(label)
    totals = mask(pc.match_substring_regex(labels, TOTAL)) & ~pd.Index(labels, dtype="str").isin(known)
    if totals.any():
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
    return Trips(table, origin, destination, distance, None, unit, origins, said == "origin", fault)


def _label_column(table: Table, leading: list[str], named: dict[str, str], known: pd.Index) -> str:
    if chosen := [header for ours, header in named.items() if ours in table.chosen]:
        return chosen[0]
    matches = {header: pd.Index(table.labels(header), dtype="str").isin(known).sum() for header in leading}
    best = [header for header in leading if matches[header] == max(matches.values())]
    if matches[best[0]] and any(not table.labels(header).equals(table.labels(best[0])) for header in best):
        if said := [header for header in best if header in named.values() or fold(header) == "id"]:
            return said[0]
        remedy = f'Name the right one under [travel]: columns = {{ origin = "{best[0]}" }}.'
        raise InputError(table.fault(f"Both {best[0]!r} and {best[1]!r} hold ids of places.", remedy))
    return best[0]


def _may_be_distances(table: Table, header: str) -> bool:
    descriptive = [
        *SYNONYMS["demand"],
        *SYNONYMS["demand"]["weight"].split(),
        "latitude",
        "longitude",
        "code",
    ]
    return not find_header(header, descriptive) and bool(read_numbers(table.columns[header]).numeric.any())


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
