"""Advice to comply: the fewest changes that meet every standard, whatever they cost."""

from dataclasses import replace
from typing import Any

from dss.analysis.advice.ladder import solve_for
from dss.analysis.advice.terms import CHANGES, Terms
from dss.analysis.budget import Budget
from dss.errors import Fault, InputError
from dss.front import Front
from dss.messages import Aside, Message
from dss.question.problem import Problem
from dss.scenario import Scenario

SHARE_OF_THE_TIME = 0.4


def to_comply(
    scenario: Scenario, terms: Terms, budget: Budget, earlier: Front | None, **options: Any
) -> Terms:
    """The standards take the place of the limits that advice adds, any of which could forbid meeting them.

    The ladder then ends at the fewest changes found. It is proven up to there, and so proves them fewest.
    """
    if not scenario.standards:
        remedy = Message("Add some", Aside(' under [standards], as in "All" = "coverage >= 90%"'), ".")
        raise InputError(Fault("The scenario has no standards to comply with.", remedy))
    kept = [text for text in terms.question.limits if text not in (*terms.added, *terms.guards)]
    imposed = tuple(text for text in dict.fromkeys(scenario.standards.values()) if text not in kept)
    question = replace(terms.question, limits=(*kept, *imposed))
    bare = Terms(question, guarded=terms.guarded, complying=imposed)
    if earlier is not None and earlier.plans and Terms.of(earlier).complying is not None:
        known = _within(bare, earlier.plans[0].values[CHANGES])
        if replace(known.question, today={}) == replace(earlier.question, today={}):
            return known
    # A limit keeps the aim in the question, since it may need every place reached or leave some unserved.
    aim = question.objectives[1]
    finite = f"{aim} {'<= 1e99' if Problem(scenario, question).criteria[1].sign > 0 else '>= -1e99'}"
    fewest = replace(question, objectives=(CHANGES,), then=(), limits=(*question.limits, finite))
    found = solve_for(scenario, fewest, time_limit=budget.share(SHARE_OF_THE_TIME), **options)
    return _within(bare, found.plans[0].values[CHANGES]) if found.plans else bare


def _within(terms: Terms, changes: float) -> Terms:
    cap, question = f"{CHANGES} <= {changes:g}", terms.question
    if cap in question.limits:
        return terms
    question = replace(question, limits=(*question.limits, cap))
    return replace(terms, question=question, complying=(*(terms.complying or ()), cap))
