"""Tells a long travel table from a wide one, and reads the long."""

import numpy as np
import pandas as pd

from dss.base.findings import Findings
from dss.errors import Fault, InputError, name_some
from dss.tables.headers import chosen_columns, match_columns, missing_column
from dss.tables.ids import spelt_otherwise, unknown_id
from dss.tables.quantities import DISTANCE, QUANTITIES, read_quantity
from dss.tables.table import Table
from dss.tables.totals import without_last_total
from dss.travel.base import check_pairs
from dss.travel.matrices.distance_column import describe, distance_column
from dss.travel.matrices.trips import Trips, end_of
from dss.travel.matrices.wide import read_wide

_PARTNERS = {"demand": "site", "site": "demand", "origin": "destination", "destination": "origin"}
# The points' column first, where a header says which that is. The likeliest pairs lead.
_PAIRS = (
    ("demand", "site"), ("origin", "destination"),
    ("demand", "origin"), ("demand", "destination"), ("origin", "site"), ("destination", "site"),
)  # fmt: skip


def read_trips(table: Table, points: pd.Index, sites: pd.Index, unit: str, findings: Findings) -> Trips:
    if not len(table):
        raise InputError(table.fault("The table has no rows.", "Export it again, with its distances."))
    known = points.append(sites).unique()
    matched, faults = match_columns(table, "travel")
    ends = {ours: header for ours, header in matched.items() if ours in _PARTNERS}
    # In a wide table, a site may be called "Depot" or "Station".
    named = {
        ours: header
        for ours, header in ends.items()
        if ours in table.chosen or ours == header or header not in known
    }
    measured = "distance" in table.chosen or any(describe(header)[0] for header in table.columns)
    headed_by_ids = sum(header in known for header in table.columns)
    is_long = measured and (len(named) > 1 or (len(ends) > 1 and headed_by_ids < len(table.columns) - 1))
    if headed_by_ids and not is_long:
        if faults := chosen_columns(table, "travel")[1]:
            raise InputError(*faults)
        return read_wide(table, named, points, sites, unit, findings)
    if faults:
        raise InputError(*faults)
    if len(ends) < 2:
        raise _neither_form(table, matched, known)
    return _long(table, matched, unit, findings)


def _neither_form(table: Table, matched: dict[str, str], known: pd.Index) -> InputError:
    for ours, partner in _PARTNERS.items():
        if ours in matched and "distance" in matched:
            return missing_column(table, partner)
    last = list(table.columns)[-1]
    if spelt_otherwise(last, known):
        message = "No place has this id."
        return InputError(Fault(message, unknown_id(last, known), table.file, table.header_row, last))
    message = (
        f"Its headers ({name_some(table.columns)}) are neither demand, site and distance, "
        f"nor ids of places ({name_some(known, 3)})."
    )
    remedy = 'Name them under [travel]: columns = { demand = "...", site = "...", distance = "..." }.'
    return InputError(table.fault(message, remedy))


def _ends(table: Table, matched: dict[str, str]) -> tuple[str, str]:
    """Beside origin and destination, a column called demand holds people and not ids."""
    pairs = [pair for pair in _PAIRS if set(pair) <= matched.keys()]
    return max(pairs, key=lambda pair: sum(ours in table.chosen for ours in pair))


def _long(table: Table, matched: dict[str, str], unit: str, findings: Findings) -> Trips:
    first, second = _ends(table, matched)
    origins = None if (first, second) == ("origin", "destination") else "demand"
    header, unit = distance_column(table, matched, unit, findings)
    table = without_last_total(table, [matched[first], matched[second]], findings)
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

    return Trips(table, origin, destination, distance, rate, unit, origins, True, origins is None, fault)
