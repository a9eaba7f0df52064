"""Phrases for a criterion: its name, a value of it, and a change in it."""

import math
from collections.abc import Iterable, Mapping

from dss.analysis.comparing import is_better
from dss.base.measure import Measure
from dss.front import Front
from dss.scenario.schema import Labels
from dss.words.grammar import agreeing, indefinite, is_counted, noun
from dss.words.numbers import listed, percent, precise, precise_percent, rounded, tally, with_unit
from dss.words.templates import say

Values = Mapping[str, float]


def amount(measure: Measure, value: float, exact: bool = False) -> str:
    """A value with its unit, rounded for a sentence: "EUR 14.8 million", "5.7 million people"."""
    if math.isinf(value):
        return say("infinite")
    if measure.kind == "share":
        return precise_percent(value, 12) if exact else percent(value, 1)
    number, unit = bare_amount(measure, value, exact), measure.unit
    if measure.kind != "money" or not unit:
        return with_unit(number, unit)
    if len(unit) > 1:
        return say("{currency} {number}", currency=unit, number=number)
    return say("{symbol}{number}", symbol=unit, number=number)


def bare_amount(measure: Measure, value: float, exact: bool = False) -> str:
    if measure.kind in ("sites", "places"):
        return precise(value, 12)
    if exact:
        return rounded(value) if float(f"{value:.3g}") == value else precise(value, 12)
    return tally(value)


def describe(front: Front, values: Values) -> str:
    """The objectives, to follow "has": "a cost of EUR 14.8 million and 5.7 million people covered"."""
    labels = front.scenario.labels
    return listed(holding(front.measures[key], labels, values[key]) for key in front.objectives)


def difference(front: Front, before: Values, after: Values) -> str:
    """How `after` differs on the objectives, gains first, to follow "has"."""
    return difference_on(front, front.objectives, before, after)


def difference_on(front: Front, keys: Iterable[str], before: Values, after: Values) -> str:
    better, worse, same = [], [], []
    for key in keys:
        measure = front.measures[key]
        if is_better(front, key, after[key], before[key]):
            better.append(change(measure, front.scenario.labels, before[key], after[key]))
        elif is_better(front, key, before[key], after[key]):
            worse.append(change(measure, front.scenario.labels, before[key], after[key]))
        else:
            same.append(say("the same {quantity}", quantity=quantity(measure)))
    if better and worse:
        return say("{gains}, but {losses}", gains=listed(better + same), losses=listed(worse))
    return listed(better + worse + same)


def quantity(measure: Measure) -> str:
    """As in "cost" or "number of people covered"."""
    return say("number of {things}", things=noun(measure)) if is_counted(measure) else noun(measure)


def the(measure: Measure) -> str:
    return say("the {quantity}", quantity=quantity(measure))


def aim(measure: Measure) -> str:
    """As in "the most people covered" or "the lowest cost"."""
    name, most = noun(measure), measure.sense == "max"
    if is_counted(measure):
        return say("the most {things}", things=name) if most else say("the fewest {things}", things=name)
    return say("the highest {noun}", noun=name) if most else say("the lowest {noun}", noun=name)


def holding(measure: Measure, labels: Labels, value: float) -> str:
    """As in "12 depots" or "a cost of EUR 3 million"."""
    if is_counted(measure):
        things = agreeing(noun(measure), labels, value)
        return say("{number} {things}", number=bare_amount(measure, value), things=things)
    if math.isinf(value):
        return say("no finite {noun}", noun=noun(measure))
    return indefinite(say("{noun} of {amount}", noun=noun(measure), amount=amount(measure, value)))


def change(measure: Measure, labels: Labels, before: float, after: float) -> str:
    """As in "41,000 more people covered" or "a 23% lower cost (EUR 2.8 million less)"."""
    name, size, rises = noun(measure), abs(after - before), after > before
    if math.isinf(before):
        return say("a finite {noun}", noun=name)
    if math.isinf(after):
        return say("no finite {noun}", noun=name)
    if not is_counted(measure):
        return indefinite(_shift(measure, before, after))
    number, things = bare_amount(measure, size), agreeing(name, labels, size)
    if rises:
        return say("{number} more {things}", number=number, things=things)
    return say("{number} fewer {things}", number=number, things=things)


def _shift(measure: Measure, before: float, after: float) -> str:
    name, size, rises = noun(measure), abs(after - before), after > before
    if measure.kind == "share":
        detail = say("by {number} percentage points", number=rounded(100 * size))
    elif measure.kind == "risk":
        detail = say("{after} against {before}", after=rounded(after), before=amount(measure, before))
    elif rises:
        detail = say("{amount} more", amount=amount(measure, size))
    else:
        detail = say("{amount} less", amount=amount(measure, size))
    is_telling = before > 0 and after >= 0 and 0.001 <= size / before <= (5 if rises else 0.999)
    if measure.kind != "share" and is_telling:
        share = percent(size / before)
        if rises:
            return say("{share} higher {noun} ({detail})", share=share, noun=name, detail=detail)
        return say("{share} lower {noun} ({detail})", share=share, noun=name, detail=detail)
    if rises:
        return say("higher {noun} ({detail})", noun=name, detail=detail)
    return say("lower {noun} ({detail})", noun=name, detail=detail)
