"""Reads the positions of places, and knows the numbers that stand in for having none."""

import numpy as np
import pandas as pd

from dss.base.findings import Findings
from dss.errors import Fault, InputError, suggest
from dss.tables.degrees import read_degrees
from dss.tables.quantities import QUANTITIES, read_quantity
from dss.tables.stand_ins import is_stand_in
from dss.tables.table import Table

AXES = ("lat", "lon", "x", "y")
LOCATE_IT = "Give its true position, or delete the row."


def read_coordinates(
    table: Table, matched: dict[str, str], names: pd.Series, findings: Findings
) -> tuple[dict[str, np.ndarray], tuple[Fault, ...]]:
    """The columns, and a fault for each place whose impossible stand-in is now a blank."""
    columns = {}
    for axis in filter(matched.__contains__, AXES):
        with findings.collecting():
            header = matched[axis]
            on_plane = axis in ("x", "y")
            columns[axis] = (
                read_quantity(table, header, QUANTITIES[axis])
                if on_plane
                else read_degrees(table, header, axis, findings)
            )
    degrees = [axis for axis in ("lat", "lon") if axis in columns]
    beyond = {axis: np.abs(columns[axis]) > QUANTITIES[axis].most for axis in degrees}
    unplaced: list[Fault] = []
    nowhere = np.zeros(len(table), dtype=bool)
    for axis in degrees:
        standing_in = beyond[axis] & ~nowhere
        standing_in[standing_in] = is_stand_in(columns[axis][standing_in])
        unplaced += table.faults(
            matched[axis],
            standing_in,
            lambda at: (f"This stands for no location, so {names[at]} has none.", LOCATE_IT),
        )
        nowhere |= standing_in
    for axis in degrees:
        columns[axis] = np.where(nowhere, np.nan, columns[axis]) + 0.0
        with findings.collecting():
            _check_range(table, matched[axis], axis, columns[axis])
    for one, other in [("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")]:
        if one in matched and other not in matched:
            message = f"There is {one} but no {other}."
            findings.warnings.append(table.fault(message, suggest(other, table.columns), matched[one]))
    findings.warnings += unplaced
    return columns, tuple(unplaced)


def _check_range(table: Table, header: str, axis: str, values: np.ndarray) -> None:
    rule, size = QUANTITIES[axis], np.abs(values)
    if not (size > rule.most).any():
        return
    remedy = rule.remedy
    if (size > rule.most).mean() < 0.5:
        remedy = "Give degrees. Is its decimal mark missing, or are lat and lon swapped in this row?"
    elif axis == "lon" and np.nanmax(size) <= 360:
        remedy = "Give degrees from -180 to 180: take 360 from those above 180."
    faults = table.faults(header, values < rule.least, f"It is below {rule.least:g}.", remedy)
    raise InputError(
        *faults, *table.faults(header, values > rule.most, f"It is above {rule.most:g}.", remedy)
    )
