"""The question in words: its aims, its limits and locks, and its radius."""

import math
from collections.abc import Sequence
from dataclasses import replace

from dss.base.measure import Measure
from dss.base.syntax import parse_limit
from dss.criteria.spacing import ClosePairs
from dss.formulation.setting import Radius
from dss.front import Front
from dss.question.limits import EachLimit, Limit, Lock
from dss.question.problem import Problem
from dss.scenario.schema import Labels
from dss.words.fleet import fleet_text
from dss.words.grammar import agreeing, indefinite, is_counted, none_of, noun
from dss.words.labels import as_sentence
from dss.words.measures import aim, amount, bare_amount, quantity
from dss.words.numbers import bounded, capital, listed, precise, precise_percent
from dss.words.rules import among_text, apart_text, each_text
from dss.words.templates import paragraph, say, say_n


def question_text(front: Front) -> str:
    """What was asked, in a sentence or two."""
    problem, labels = front.problem, front.scenario.labels
    aims = [aim(front.measures[key]) for key in front.objectives]
    musts = [limit_text(problem, limit) for limit in problem.requirements]
    return paragraph(
        say(
            "Which {sites} should be open, and with how many {units}?", sites=labels.sites, units=labels.units
        )
        if problem.setting.several
        else say("Which {sites} should be open?", sites=labels.sites),
        say_n("The aim is {aims}.", "The aims are {aims}.", len(aims), aims=listed(aims)),
        say("Every plan must have {limits}.", limits=listed(musts)) if musts else "",
    )


def limit_text(problem: Problem, limit: Limit | Lock) -> str:
    """As in "at most 15 depots" or "Eger open", to follow "has"."""
    if isinstance(limit, Lock):
        return _lock_text(problem, limit)
    criterion, comparison = problem.criteria[limit.index], limit.comparison
    if comparison.among:
        return among_text(problem, limit)
    if comparison.apart and isinstance(criterion, ClosePairs):
        return apart_text(problem, criterion)
    if not isinstance(limit, EachLimit):
        return _bound_text(problem, criterion.measure(problem.keys[limit.index]), limit)
    # Today's value, and what a percentage comes to, differ from one to the next.
    key, differs = parse_limit(limit.text).criterion, comparison.from_today or comparison.unit == "%"
    measure = problem.criterion(key).measure(key)
    general = replace(limit, number=math.nan) if differs else limit
    return each_text(_bound_text(problem, measure, general), comparison.each)


def _bound_text(problem: Problem, measure: Measure, limit: Limit) -> str:
    comparison, name, value = limit.comparison, noun(measure), limit.number
    if comparison.from_today:
        return _against_today(measure, problem.scenario.labels, limit)
    if not is_counted(measure):
        if math.isinf(value):
            return say("no finite {noun}", noun=name)
        share = precise_percent(comparison.number / 100, 12)
        bound = bounded(
            comparison.relation, share if math.isnan(value) else amount(measure, value, exact=True)
        )
        return indefinite(say("{noun} of {amount}", noun=name, amount=bound))
    if value == 0 and comparison.relation != ">=":
        return none_of(name)
    if comparison.unit == "%":
        share = bounded(comparison.relation, precise_percent(comparison.number / 100, 12))
        return say("{share} of {things}", share=share, things=name)
    number = bounded(comparison.relation, bare_amount(measure, value, exact=True))
    return say("{number} {things}", number=number, things=agreeing(name, problem.scenario.labels, value))


def within_text(problem: Problem, radius: Radius) -> str:
    """As in "within 30 km"."""
    if radius.column or radius.length is None:
        return say("within reach")
    length, unit = precise(float(radius.length)), problem.scenario.travel.unit
    return (
        say("within {length} {unit}", length=length, unit=unit)
        if unit
        else say("within {length}", length=length)
    )


def _lock_text(problem: Problem, lock: Lock) -> str:
    name = problem.scenario.sites["name"].iloc[lock.row]
    is_full = lock.most == problem.setting.max_units[lock.row]
    if not lock.most or (lock.least == 1 and is_full):
        return say("{site} open", site=name) if lock.is_open else say("{site} closed", site=name)
    relation = "==" if lock.least == lock.most else ">=" if lock.least else "<="
    fleet = bounded(relation, fleet_text(problem.scenario, lock.least or lock.most))
    return say("{fleet} at {site}", fleet=fleet, site=name)


def _against_today(measure: Measure, labels: Labels, limit: Limit) -> str:
    """As in "a cost of at most today's plus 5% (EUR 15.5 million)"."""
    relation, offset = limit.comparison.relation, limit.comparison.number
    if is_counted(measure) and not offset and math.isnan(limit.number):
        if relation == "<=":
            return say("no more {things} than today", things=noun(measure))
        if relation == ">=":
            return say("no fewer {things} than today", things=noun(measure))
        return say("as many {things} as today", things=noun(measure))
    if is_counted(measure) and not offset and math.isfinite(limit.number):
        things, number = noun(measure), bare_amount(measure, limit.number)
        if relation == "<=":
            return say("no more {things} than today ({number})", things=things, number=number)
        if relation == ">=":
            return say("no fewer {things} than today ({number})", things=things, number=number)
        return say("as many {things} as today ({number})", things=things, number=number)
    if is_counted(measure) and math.isfinite(limit.number):
        return _more_than_today(measure, labels, limit)
    bound = bounded(relation, _todays(measure, offset, limit.comparison.unit))
    if math.isfinite(limit.number):
        bound = say("{bound} ({amount})", bound=bound, amount=amount(measure, limit.number))
    return indefinite(say("{noun} of {amount}", noun=quantity(measure), amount=bound))


def _more_than_today(measure: Measure, labels: Labels, limit: Limit) -> str:
    """As in "at most 1 more site than today (3)"."""
    relation, offset = limit.comparison.relation, limit.comparison.number
    things, number = noun(measure), bare_amount(measure, limit.number)
    if limit.comparison.unit == "%":
        size = precise_percent(abs(offset) / 100, 12)
    else:
        size, things = bare_amount(measure, abs(offset), exact=True), agreeing(things, labels, abs(offset))
    if offset > 0:
        return say(
            "{size} more {things} than today ({number})",
            size=bounded(relation, size),
            things=things,
            number=number,
        )
    size = bounded({"<=": ">=", ">=": "<="}.get(relation, relation), size)
    return say("{size} fewer {things} than today ({number})", size=size, things=things, number=number)


def _todays(measure: Measure, offset: float, unit: str | None) -> str:
    if not offset:
        return say("today's")
    if unit == "%":
        size = precise_percent(abs(offset) / 100, 12)
    elif unit:
        size = say("{number} {unit}", number=precise(abs(offset), 12), unit=unit)
    else:
        size = amount(measure, abs(offset), exact=True)
    return say("today's plus {size}", size=size) if offset > 0 else say("today's less {size}", size=size)


def conflict_text(front: Front) -> str:
    """The limits and locks of an infeasible question that cannot hold together."""
    problem = front.problem
    musts = [limit_text(problem, each) for each in problem.requirements if each.text in front.conflict]
    text = say_n(
        "No plan can have {limits}.", "No plan can have {limits} together.", len(musts), limits=listed(musts)
    )
    misses = [_miss_text(front, limit) for limit in problem.limits if limit.text in front.misses]
    return paragraph(text, *dict.fromkeys(misses)) if musts else ""


def _miss_text(front: Front, limit: Limit) -> str:
    problem = front.problem
    measure = problem.criteria[limit.index].measure(problem.keys[limit.index])
    missed = (bare_amount if is_counted(measure) else amount)(measure, front.misses[limit.text], exact=True)
    if len(front.conflict) == 1:
        return say("The nearest plan misses that by {amount}.", amount=missed)
    return say(
        "A plan that keeps the rest misses {limit} by {amount} or more.",
        limit=limit_text(problem, limit),
        amount=missed,
    )


def broken_text(front: Front, breaks: Sequence[str]) -> str:
    """For the `breaks` of an Evaluation."""
    problem = front.problem
    musts = {each.text: limit_text(problem, each) for each in problem.requirements if each.text in breaks}
    return paragraph(
        say("The limits ask for {limits}.", limits=listed(musts.values())) if musts else "",
        *(as_sentence(capital(rule)) for rule in breaks if rule not in musts),
    )
