"""What each numeric column may hold, and reading a column by those rules."""

import math
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from dss.base import size_limits
from dss.errors import InputError
from dss.tables.cells import mask
from dss.tables.lengths import read_lengths
from dss.tables.table import Table

_HUGE = 1e100  # sums and products of smaller values stay finite


@dataclass(frozen=True)
class Quantity:
    least: float = 0
    most: float = _HUGE
    remedy: str = "Give 0 or more."
    may_be_blank: bool = False
    whole: bool = False
    tally: bool = False  # often written with thousands
    length: bool = False  # may carry a unit, as in "8 min"


PROBABILITY = Quantity(most=1, remedy="Give a probability from 0 to 1, such as 0.05 or 5%.")
ANY_NUMBER = Quantity(least=-_HUGE, remedy="Give an ordinary number.", tally=True)
DISTANCE = Quantity(
    most=math.inf,
    remedy="Give 0 or more, or leave it blank if unreachable.",
    may_be_blank=True,
    length=True,
    tally=True,
)
_DEGREES = "Give degrees. Are lat and lon swapped, or are these projected x and y?"
_PLANAR = Quantity(-_HUGE, remedy="Give an ordinary number.", may_be_blank=True)
QUANTITIES = {
    "weight": Quantity(tally=True),
    "cost": Quantity(tally=True),
    "capacity": Quantity(tally=True),
    "max_units": Quantity(
        1,
        size_limits.UNITS_AT_A_SITE,
        f"Give a whole number from 1 to {size_limits.UNITS_AT_A_SITE:,}. A status can exclude a site.",
        whole=True,
        tally=True,
    ),
    "units": Quantity(remedy="Give a whole number, 0 or more.", may_be_blank=True, whole=True, tally=True),
    "unit_cost": Quantity(tally=True),
    "threat": PROBABILITY,
    "failure_probability": PROBABILITY,
    "threshold": Quantity(),
    "times": Quantity(most=20_000, remedy="Give a whole number of sites, such as 2.", whole=True),
    "lat": Quantity(-90, 90, _DEGREES, may_be_blank=True),
    "lon": Quantity(-180, 180, _DEGREES, may_be_blank=True),
    "x": _PLANAR,
    "y": _PLANAR,
    "radius": Quantity(may_be_blank=True, length=True),
    "inner_radius": Quantity(may_be_blank=True, length=True),
    "rate": Quantity(may_be_blank=True),
}


def read_quantity(table: Table, column: str, rule: Quantity, unit: str = "") -> np.ndarray:
    """The column's values, NaN where blank; or an error with every cell that breaks the rule."""
    values, wrong = table.numbers(column, small=rule.most < 1000, tally=rule.tally)
    if rule is PROBABILITY and "%" in column:
        values = _from_percent(table, column, values)
    if rule.length and wrong.any():
        values = values.copy()
        values[wrong] = read_lengths(table, column, np.flatnonzero(wrong), unit)
        wrong = wrong & np.isnan(values)
    faults = table.not_numbers(column, wrong)
    if not rule.may_be_blank:
        remedy = "Fill it in; a blank is not taken for 0."
        faults += table.faults(column, np.isnan(values) & ~wrong, "The value is missing.", remedy)
    low = "It is negative." if rule.least == 0 else f"It is below {rule.least:g}."
    faults += table.faults(column, values < rule.least, low, rule.remedy)
    high = "It is too large." if rule.most == _HUGE else f"It is above {rule.most:g}."
    faults += table.faults(column, values > rule.most, high, rule.remedy)
    if rule.whole:
        faults += table.faults(column, np.floor(values) < values, "Not a whole number.", rule.remedy)
    if faults:
        raise InputError(*faults)
    return values + 0.0  # a fresh array, without -0.0


def _from_percent(table: Table, column: str, values: np.ndarray) -> np.ndarray:
    """Under a header with a percent sign, 0.5 may be a half or half a percent."""
    bare = ~mask(pc.match_substring(table.columns[column].text, "%")) & (values > 0)
    if bare.any() and values[bare].max() <= 1:
        remedy = "Write the % in each cell, or take it out of the header."
        raise InputError(
            table.fault(
                "This may be a percentage or a fraction.", remedy, column, int(bare.argmax()), "doubt"
            )
        )
    return np.where(bare, (values / 100).round(15), values)
