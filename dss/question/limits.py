"""The two kinds of limit: a bound on a criterion, and a lock that settles what a site holds."""

import math
from dataclasses import dataclass

import numpy as np

from dss.base.arithmetic import Resolution
from dss.base.syntax import Comparison, parse_lock
from dss.criteria import Criterion
from dss.criteria.when import total_weight_of
from dss.errors import Fault, InputError
from dss.scenario import Scenario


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
