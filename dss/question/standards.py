"""A scenario's `[standards]`: named limits, which any plan meets or misses by some amount."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dss.base.measure import Measure
from dss.criteria.when import total_weight_of
from dss.errors import InputError
from dss.question.limits import EachLimit, Limit, Lock
from dss.question.problem import Problem


@dataclass(frozen=True)
class Standing:
    """How one plan stands against the standard `name`, whose `limit` is as it was typed.

    `value`, `target` and `shortfall` are in the `measure`'s own unit, and the shortfall is 0 if it is met.
    Where the limit is a percentage of the weight, `whole` is that weight. Under `each`, the figures are for
    the value that does `worst`, and `missed_in` lists all those that miss.
    """

    name: str
    limit: str
    met: bool
    measure: Measure
    value: float
    target: float
    shortfall: float
    whole: float | None = None
    worst: str = ""
    missed_in: tuple[str, ...] = ()

    @property
    def share(self) -> float | None:
        return self.value / self.whole if self.whole else None

    def to_dict(self) -> dict[str, Any]:
        numbers = {name: getattr(self, name) for name in ("value", "target", "shortfall", "share")}
        return {
            **{name: getattr(self, name) for name in ("name", "limit", "met")},
            **{name: None if each == math.inf else each for name, each in numbers.items()},
            **({"worst": self.worst, "missed_in": list(self.missed_in)} if self.worst else {}),
        }


def standard_problems(problem: Problem) -> dict[str, Problem]:
    """For each standard, the problem with that as its one requirement. A fault names its standard."""
    posed, faults = {}, []
    for name, text in problem.scenario.standards.items():
        try:
            posed[name] = problem.asking(keep_reach=True, limits=(text,))
        except InputError as error:
            faults += [replace(each, message=f"Standard {name!r}: " + each.message) for each in error.faults]
    if faults:
        raise InputError(*faults)
    return posed


def standing(name: str, problem: Problem, values: dict[int, float], units: np.ndarray) -> Standing:
    """`values` are the plan's, for the problem's limited criteria by their numbers."""
    rule = problem.requirements[0]
    if isinstance(rule, Lock):
        held, labels = float(units[rule.row]), problem.scenario.labels
        noun = labels.units if problem.setting.several else labels.sites
        target = float(min(max(held, rule.least), rule.most) if rule.least else rule.most)
        measure, met = Measure(rule.text, noun.capitalize(), "min", "sites", noun), rule.holds(units)
        return Standing(name, rule.text, met, measure, held, target, 0.0 if met else abs(held - target))
    if not isinstance(rule, EachLimit):
        return _against(name, problem, rule, values[rule.index])
    parts = [_against(name, problem, part, values[part.index]) for part in rule.parts]
    pairs = list(zip(rule.values, parts, strict=True))
    worst, part = min(pairs, key=lambda pair: _margin(pair[1]))
    return replace(part, worst=worst, missed_in=tuple(value for value, each in pairs if not each.met))


def _against(name: str, problem: Problem, limit: Limit, value: float) -> Standing:
    criterion, comparison = problem.criteria[limit.index], limit.comparison
    met = limit.holds(np.full(len(problem.criteria), criterion.sign * value))
    is_of_weight = comparison.unit == "%" and not comparison.from_today and criterion.kind == "weight"
    shortfall = 0.0 if met else float(f"{abs(value - limit.number):.12g}")
    measure, whole = criterion.measure(problem.keys[limit.index]), total_weight_of(criterion)
    return Standing(
        name, limit.text, met, measure, value, limit.number, shortfall, whole if is_of_weight else None
    )


def _margin(part: Standing) -> tuple[bool, float]:
    """Less is worse: a miss by its share of the target, or else how narrowly it is met."""
    gap = 0.0 if part.value == part.target else abs(part.value - part.target) / (abs(part.target) or 1.0)
    return part.met, gap if part.met else -gap
