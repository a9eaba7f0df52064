"""Finds the column of a travel table or a network that holds the distance, and reads it in its unit."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from dss.base import units
from dss.base.findings import Findings
from dss.errors import InputError
from dss.messages import Key, Message
from dss.tables.cells import Cells, mask
from dss.tables.headers import fold, how_to_choose, missing_column
from dss.tables.lengths import unit_of
from dss.tables.quantities import DISTANCE, read_quantity
from dss.tables.table import Table
from dss.travel.matrices.headings import Heading, read_heading
from dss.travel.no_route import NoRoute, negative_remedy, without_codes
from dss.travel.options import travel_key

_CELLS_SAMPLED = 200


def distance_column(table: Table, matched: dict[str, str], unit: str, findings: Findings) -> tuple[str, str]:
    """The header to read distances from, and the unit to give them in."""
    chosen = "distance" in table.chosen
    header = matched["distance"] if chosen else _choose(table, matched, unit)
    if fold(header) != "distance" and not chosen:
        findings.note(f"{table.file}: read {header!r} as the distance.")
    heading = read_heading(header)
    unit = stated_unit(table, header, heading, unit, findings)
    is_time = heading.kind == "time"
    unit = _unit_column(table, unit, findings) or unit_in_cells(
        table, table.columns[header], findings, is_time=is_time
    )
    if not (chosen or heading.unit):
        if heading.kind == "time" and unit in units.METRES:
            remedy = Message("Set the unit that the column is in, such as ", travel_key("unit", "min"), ".")
            raise InputError(table.fault(f"This column holds times, but unit says {unit}.", remedy, header))
        if heading.kind == "length" and unit in units.SECONDS and fold(header) not in ("distance", "dist"):
            remedy = Message("If it does hold times: ", how_to_choose(table, "distance", header))
            message = f"The header names a length, but it is read in {unit}, as unit says."
            findings.warnings.append(table.fault(message, remedy, header))
    return header, unit


def stated_unit(table: Table, header: str, heading: Heading, unit: str, findings: Findings) -> str:
    """The unit that is set, or else the header's. The two must agree."""
    named = heading.unit
    if heading.scale is None:
        remedy = "Say what each 1 stands for, as in Distance (100 m) or Time (0.1 min)."
        raise InputError(table.fault("It is not clear which way this header scales.", remedy, header))
    if heading.at_odds and unit != named:
        other = "" if _alike(unit, named) else unit
        if other and "distance" in table.chosen:
            findings.note(f"{table.file}: read {header!r} in {unit}, as unit says, and not in {named}.")
            return unit
        other = other or ("km" if named in units.SECONDS else "min")
        remedy = Message(
            "Set ", travel_key("unit", named), " if that is its unit; or else its real one, such as ",
            Key("unit", other), ", with ", Key("columns", {"distance": header}), ".",
        )  # fmt: skip
        raise InputError(table.fault("The header names both a length and a time.", remedy, header))
    converted = heading.scale != 1 and _alike(unit, named)
    if named and unit and named != unit and not converted:
        still = f' A radius can still be given as "8 {unit}".' * _alike(unit, named)
        remedy = Message("Set ", travel_key("unit", named), f".{still}")
        raise InputError(table.fault(f"The header says {named}, but unit says {unit}.", remedy, header))
    if named and not unit:
        findings.note(f"{table.file}: took the unit, {named}, from the header {header!r}.")
    return unit or named


def unit_in_cells(table: Table, cells: Cells, findings: Findings, *, is_time: bool = False) -> str:
    """The unit for cells such as "1 hour 5 mins", if each has its own."""
    texts = [] if cells.all_stored else cells.take(slice(_CELLS_SAMPLED)).text.to_pylist()
    found = {unit_of(text) for text in texts if any(digit in text for digit in "123456789")}
    found = {"min" if is_time and unit == "m" else unit for unit in found}
    if not found or "" in found:
        return ""
    unit = next(unit for unit in ("min", "km", "mi", "m", "ft") if unit in found)
    findings.note(f"{table.file}: its cells carry their units, and are read in {unit}.")
    return unit


def read_distances(
    table: Table, header: str, heading: Heading, unit: str, no_route: NoRoute, findings: Findings
) -> np.ndarray:
    """NaN where blank, and inf where a value stands for no route."""
    try:
        values = read_quantity(table, header, replace(DISTANCE, least=-np.inf), unit)
    except InputError:
        if not no_route:
            read_quantity(table, header, DISTANCE, unit)  # to report the negative cells with the others
        raise
    if not table.settled:
        values = without_codes(
            values, no_route, lambda at, what, how: table.fault(what, how, header, at), findings
        )
    if faults := table.faults(
        header, values < 0, lambda at: ("It is negative.", negative_remedy(values[at], no_route))
    ):
        raise InputError(*faults)
    if heading.scale and heading.scale != 1:
        factor = heading.scale * (units.factor(heading.unit, unit) if heading.unit else 1)
        findings.note(
            f"{table.file}: as its header says, each 1 counts as {float(factor):g} {unit}".strip() + "."
        )
        own_unit = mask(pc.match_substring_regex(table.columns[header].text, "[a-df-zA-DF-Z:]"))
        values = np.where(own_unit, values, values * factor.numerator / factor.denominator)
    return values


def _alike(one: str, other: str) -> bool:
    return any(one in sizes and other in sizes for sizes in (units.METRES, units.SECONDS))


def _unit_column(table: Table, unit: str, findings: Findings) -> str:
    """Tidy tables give the unit in a column of its own."""
    for header, cells in table.columns.items():
        if fold(header) in ("unit", "units", "uom"):
            named = {units.UNITS.get(text.lower(), "") for text in cells.text.unique().to_pylist() if text}
            if not named or "" in named:
                continue  # an ambulance is a unit too
            if len(named) > 1:
                remedy = 'Convert them to one, or write each beside its number, as "8 min".'
                raise InputError(table.fault("The rows are in different units.", remedy, header))
            own = named.pop()
            # With a time and a length in each row, the column may speak of the other one.
            several = sum(bool(read_heading(other).kind) for other in table.columns) > 1
            if several and not _alike(unit, own):
                continue
            if unit and unit != own:
                remedy = Message("Set ", travel_key("unit", own), ".")
                raise InputError(table.fault(f"The table says {own}, but unit says {unit}.", remedy, header))
            if not unit:
                findings.note(f"{table.file}: took the unit, {own}, from the column {header!r}.")
            return unit or own
    return unit


def _choose(table: Table, matched: dict[str, str], unit: str) -> str:
    free = {
        header: read_heading(header)
        for header in table.columns
        if header not in matched.values() or header == matched.get("distance")
    }
    fitting = [header for header in free if free[header].kind] or (list(free) if len(free) == 1 else [])
    if unit:
        wanted = "time" if unit in units.SECONDS else "length"
        fitting = [header for header in fitting if free[header].kind == wanted] or fitting
    fitting = [header for header in fitting if free[header].usual] or fitting
    fitting = [header for header in fitting if unit and free[header].unit == unit] or fitting
    fitting = [header for header in fitting if free[header].kind != "either"] or fitting
    if not fitting:
        raise missing_column(table, "distance")
    if len(fitting) > 1 or fitting[0] in table.repeated:
        message = f"More than one column could hold the distance: {', '.join(fitting)}."
        raise InputError(table.fault(message, how_to_choose(table, "distance", fitting[0])))
    return fitting[0]
