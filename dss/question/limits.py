"""The two kinds of limit: a bound on a criterion, as each rule on sites is, and a lock on one site."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dss.base.arithmetic import Resolution
from dss.base.syntax import Comparison, parse_criterion, parse_limit, parse_lock, with_argument
from dss.criteria import Criterion
from dss.criteria.catalogue import columns_for, is_built_in
from dss.criteria.when import total_weight_of
from dss.errors import Fault, InputError
from dss.formulation.setting import Setting
from dss.scenario import Scenario
from dss.scenario.selection import as_argument
from dss.tables.ids import id_faults

MOST_VALUES = 1000  # for `each`, which makes a limit of every one


@dataclass(frozen=True)
class Limit:
    """`best <= sign * value <= worst` for the problem's criterion number `index`."""

    text: str
    index: int
    comparison: Comparison
    number: float  # in the criterion's own unit
    best: float
    worst: float
    resolution: Resolution

    def holds(self, signed: np.ndarray) -> bool:
        value, meets = float(signed[self.index]), self.resolution.meets
        return meets(value, self.worst) and meets(-value, -self.best)


@dataclass(frozen=True)
class EachLimit(Limit):
    """A rule such as `each region: count >= 1`: a limit for each of the `values`. Its fields are the first's.

    Each of the `parts` has the rule's text, so that whatever names a limit names it as it was typed.
    """

    parts: tuple[Limit, ...]
    values: tuple[str, ...]

    def holds(self, signed: np.ndarray) -> bool:
        return all(part.holds(signed) for part in self.parts)


@dataclass(frozen=True)
class Lock:
    """Every plan has from `least` to `most` units in this `row`. Today's network stays what it is."""

    text: str
    row: int
    least: int
    most: int

    @property
    def is_open(self) -> bool:
        return self.least > 0

    def holds(self, units: np.ndarray) -> bool:
        return bool(self.least <= units[self.row] <= self.most)


def comparisons_in(setting: Setting, text: str) -> dict[str, Comparison]:
    """What a limit's text asks: one comparison, or under `each` one for each value that is not blank."""
    comparison = parse_limit(text)
    if faults := id_faults(comparison.among, pd.Index(setting.scenario.site_ids), f"In {text!r:.80}: "):
        raise InputError(*faults)
    if comparison.apart and not is_built_in("close_pairs"):
        message = "apart needs the built-in criterion close_pairs, and one of yours has taken that name."
        raise InputError(Fault(message, "Register yours under another name."))
    if not comparison.each:
        return {"": comparison}
    call = parse_criterion(comparison.criterion)
    columns = columns_for(call.name, setting)
    column, own = columns.named(comparison.each), call.arguments.get("where")
    within = None if own is None else columns.select(own)
    cells = columns.cells(column)[slice(None) if within is None else within.mask]
    if not 0 < len(values := [value for value in cells.unique() if value]) <= MOST_VALUES:
        message = f"In {text!r}, the column {column} has {len(values):,} values."
        raise InputError(Fault(message, f"Name a column that has from 1 to {MOST_VALUES:,}."))

    def over(value: str) -> Comparison:
        where = as_argument({**(within.values if within else {}), column: (value,)})
        return replace(comparison, criterion=with_argument(comparison.criterion, "where", where))

    return {value: over(value) for value in values}


def as_one(limits: dict[str, Limit]) -> Limit:
    """The limits that one text gave, by the values that `comparisons_in` gave them."""
    first, *_ = parts = tuple(limits.values())
    return EachLimit(**vars(first), parts=parts, values=tuple(limits)) if first.comparison.each else first


def limit_on(criterion: Criterion, index: int, text: str, comparison: Comparison, today: float) -> Limit:
    """`today` is the criterion's value today, or NaN while that has to wait for a solve."""
    number = _in_own_unit(text, comparison, criterion, today)
    if math.isnan(number):
        return Limit(text, index, comparison, number, -math.inf, math.inf, Resolution())
    signed, at_most = criterion.sign * number, criterion.resolution.at_most
    worse_is_barred = comparison.relation in ("==", "<=" if criterion.sign > 0 else ">=")
    better_is_barred = comparison.relation == "==" or not worse_is_barred
    if criterion.sign > 0 and number <= criterion.lowest:
        better_is_barred = False
    if better_is_barred and math.isinf(number):
        raise InputError(Fault(f"In {text!r}, today's {criterion.name} is infinite.", "Give a number."))
    best = -at_most(-signed) if better_is_barred else -math.inf
    worst = at_most(signed) if worse_is_barred else math.inf
    return Limit(text, index, comparison, number, best, worst, criterion.resolution)


def locks_in(scenario: Scenario, texts: tuple[str, ...]) -> list[Lock]:
    locks: dict[int, list[Lock]] = {}
    for text in texts:
        if not (keep := parse_lock(text)):
            continue
        row = int(scenario.site_units({keep.site: max(keep.least, 1)}).argmax())
        room = int(scenario.max_units[row])
        lock = Lock(text, row, keep.least, room if keep.most is None else min(keep.most, room))
        status = scenario.sites["status"].iloc[row]
        if (status == "excluded" and lock.least) or (status == "required" and not lock.most):
            remedy = "Drop the lock, or change the site's status."
            raise InputError(Fault(f"The lock {text!r} cannot hold: that site is {status}.", remedy))
        others = locks.setdefault(row, [])
        for other in others:
            if other.least > lock.most or lock.least > other.most:
                raise InputError(
                    Fault(f"The locks {other.text!r} and {text!r} cannot both hold.", "Drop one.")
                )
        if all((other.least, other.most) != (lock.least, lock.most) for other in others):
            others.append(lock)
    return [lock for at_site in locks.values() for lock in at_site]


def _in_own_unit(text: str, comparison: Comparison, criterion: Criterion, today: float) -> float:
    number, unit, setting = comparison.number, comparison.unit, criterion.setting
    wholes = dict.fromkeys(("weight", "risk"), total_weight_of(criterion)) | {"share": 1.0}
    if unit == "%" and comparison.from_today:
        number = number * abs(today) / 100 if math.isfinite(today) else 0.0
    elif unit == "%" and criterion.kind in wholes:
        number = number * wholes[criterion.kind] / 100
    elif unit not in ("", "%") and criterion.kind == "distance":
        number = math.copysign(setting.scenario.travel.length(f"{abs(number)} {unit}"), number)
    elif unit:
        message = f"In {text!r}, {criterion.name} is not measured in {unit}."
        raise InputError(Fault(message, "Give a plain number."))
    return today + number if comparison.from_today else number
