"""Tells a long travel table from a wide one, and reads the long."""

import numpy as np
import pandas as pd

from dss.base import units
from dss.base.findings import Findings
from dss.errors import Fault, InputError, name_some
from dss.messages import Message
from dss.places.reading import Places
from dss.tables.amount_columns import note_unused_numbers
from dss.tables.headers import chosen_columns, match_columns, missing_column
from dss.tables.ids import spelt_otherwise, unknown_id
from dss.tables.numerals import read_numbers
from dss.tables.options import Column, no_effect
from dss.tables.quantities import QUANTITIES, read_quantity
from dss.tables.table import Table
from dss.tables.totals import without_last_total
from dss.travel.base import check_pairs
from dss.travel.matrices.distance_column import distance_column, read_distances
from dss.travel.matrices.headings import read_heading
from dss.travel.matrices.labels import ROW_STARTS, row_numbers
from dss.travel.matrices.name_columns import described_ends
from dss.travel.matrices.trips import Trips
from dss.travel.matrices.wide import other_headings, read_wide
from dss.travel.no_route import NoRoute
from dss.travel.options import TravelSettings, travel_key
from dss.travel.plausibility import wrong_unit

_ROWS_COMPARED = 2_000
_PARTNERS = {"demand": "site", "site": "demand", "origin": "destination", "destination": "origin"}
# The points' column first, where a header says which that is. The likeliest pairs lead.
_PAIRS = (
    ("demand", "site"), ("origin", "destination"),
    ("demand", "origin"), ("demand", "destination"), ("origin", "site"), ("destination", "site"),
)  # fmt: skip


def read_trips(
    table: Table, demand: Places, sites: Places, settings: TravelSettings, unit: str, findings: Findings
) -> Trips:
    if not len(table):
        raise InputError(table.fault("The table has no rows.", "Export it again, with its distances."))
    labels = (demand.ids, sites.ids)
    if (start := ROW_STARTS.get(settings.join_by or "")) is not None:
        labels = (row_numbers(demand, start), row_numbers(sites, start))
    known = labels[0].append(labels[1]).unique()
    matched, faults = match_columns(table, "travel")
    ends = {ours: header for ours, header in matched.items() if ours in _PARTNERS}
    # In a wide table, a site may be called "Depot" or "Station".
    named = {
        ours: header
        for ours, header in ends.items()
        if ours in table.chosen or ours == header or header not in known
    }
    measured = "distance" in table.chosen or any(read_heading(header).kind for header in table.columns)
    headed_by_ids = sum(header in known for header in table.columns)
    is_long = measured and (len(named) > 1 or (len(ends) > 1 and headed_by_ids < len(table.columns) - 1))
    aliases = {} if is_long or headed_by_ids or len(ends) > 1 else other_headings(table, known, demand, sites)
    if (headed_by_ids or aliases) and not is_long:
        if faults := chosen_columns(table, "travel")[1]:
            raise InputError(*faults)
        for ours in filter(table.chosen.get, ("distance", "rate")):
            why = "each column of this table is a place"
            findings.warnings.append(no_effect(Column(ours, table.chosen[ours], "travel"), why, table.file))
        return read_wide(table, named, labels, aliases, unit, settings.no_route, findings)
    if faults:
        raise InputError(*faults)
    if len(ends) < 2:
        raise _neither_form(table, matched, known)
    return _long(table, matched, (demand, sites), unit, settings.no_route, findings)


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
    columns = travel_key("columns", dict.fromkeys(("demand", "site", "distance"), "..."))
    remedy = Message("Name them with ", columns, ".")
    headers = list(table.columns)
    if headers[-2:] in ([str(n - 1), str(n)] for n in range(len(headers) - 3, len(headers))):
        way = "row-from-0" if "0" in headers else "row"
        remedy = Message("If they number the rows of the places, set ", travel_key("join_by", way), ".")
    elif len(headers) > 3:
        wide = "If it has a column for each place, head those by id or name."
        remedy = Message(wide, " If not, name them with ", columns, ".")
    return InputError(table.fault(message, remedy))


def _ends(table: Table, matched: dict[str, str]) -> tuple[str, str]:
    """Beside origin and destination, a column called demand holds people and not ids."""
    pairs = [pair for pair in _PAIRS if set(pair) <= matched.keys()]
    return max(pairs, key=lambda pair: sum(ours in table.chosen for ours in pair))


def _against_lengths(table: Table, times: np.ndarray, unit: str) -> list[Fault]:
    """Lengths in a stated unit, beside the times, show whether those are in theirs."""
    for header, cells in table.columns.items() if unit in units.SECONDS else ():
        heading = read_heading(header)
        if heading.kind == "length" and heading.unit and heading.scale == 1:
            readings = read_numbers(cells.take(slice(_ROWS_COMPARED)))
            metres, first = readings.point * float(units.METRES[heading.unit]), times[:_ROWS_COMPARED]
            both = np.isfinite(metres + first) & (metres > 1000) & (first > 0) & ~readings.two_ways
            if both.any():
                pace, typical = (
                    float(np.median(part)) for part in (first[both] / metres[both], metres[both])
                )
                fault = wrong_unit(pace, typical, 0, unit, table.file)
                return [fault] if fault else []
    return []


def _long(
    table: Table,
    matched: dict[str, str],
    places: tuple[Places, Places],
    unit: str,
    no_route: NoRoute,
    findings: Findings,
) -> Trips:
    first, second = _ends(table, matched)
    origins = None if (first, second) == ("origin", "destination") else "demand"
    header, unit = distance_column(table, matched, unit, findings)
    table = without_last_total(table, [matched[first], matched[second]], findings)
    check_pairs(len(table), table.file)
    distance, rate = np.zeros(len(table)), None
    with findings.collecting():
        distance = read_distances(table, header, read_heading(header), unit, no_route, findings)
        findings.warnings += _against_lengths(table, distance, unit)
    if "rate" in matched:
        with findings.collecting():
            rate = read_quantity(table, matched["rate"], QUANTITIES["rate"])
    origin, destination = described_ends(table, (matched[first], matched[second]), places)
    names = [end.names.header for end in (origin, destination) if end.names]
    note_unused_numbers(
        table, [matched[first], matched[second], header, matched.get("rate"), *names], findings
    )

    def fault(at: int, message: str, remedy: str) -> Fault:
        return table.fault(message, remedy, header, at)

    return Trips(table, origin, destination, distance, rate, unit, origins, True, origins is None, fault)
