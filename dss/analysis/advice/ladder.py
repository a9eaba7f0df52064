"""Solving for the ladder of changes, and which rung is advised."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from dss.analysis.advice.out_of_time import within_budget
from dss.analysis.advice.terms import CHANGES, Terms, has_set_numbers
from dss.analysis.budget import Budget
from dss.analysis.comparing import on_its_scale
from dss.front import Front
from dss.plan import Plan
from dss.question.problem import Problem, Question
from dss.scenario import Scenario
from dss.scenario.parameters import DERIVED_RADII
from dss.solving import solve

SHARE_OF_THE_TIME = 0.6


def solve_for(scenario: Scenario, question: Question, **options: Any) -> Front:
    asked = {key: getattr(question, key) for key in ("limits", "then", "allocation", "parameters")}
    return solve(scenario, question.objectives, **asked, **options)


def best_with(
    ladder: Front, question: Question, changes: float, seconds: float | None, **options: Any
) -> Front:
    """The best plan on the ladder's aim with at most so many changes. `options` may hold a `scenario`."""
    question = replace(
        question, objectives=ladder.objectives[1:], limits=(*question.limits, f"{CHANGES} <= {changes}")
    )
    method = "exact" if all(criterion.is_linear for criterion in ladder.problem.criteria) else "auto"
    options = {"scenario": ladder.scenario, **{k: ladder.options[k] for k in ("solver", "seed")}, **options}
    return solve_for(question=question, method=method, time_limit=seconds, **options)


def with_radius_derived(problem: Problem, terms: Terms, budget: Budget, **options: Any) -> Problem:
    """The guards are at multiples of the radius, so they need it as a number."""
    if not (terms.guarded and problem.setting.parameters.get("radius") in DERIVED_RADII):
        return problem
    scoring = Question(
        terms.question.objectives[1:], (f"{CHANGES} == 0",), parameters=problem.question.parameters
    )
    found = solve_for(problem.scenario, scoring, time_limit=budget.share(0.3), **options)
    return Problem(problem.scenario, replace(problem.question, parameters=found.question.parameters))


def ladder_for(
    scenario: Scenario,
    terms: Terms,
    enough: float,
    budget: Budget,
    earlier: Front | None,
    start: Front | None,
    on_update: Callable[[Front], object] | None,
    **options: Any,
) -> Front:
    """The guards are dropped if no plan meets them. An `earlier` result that answers the question is used."""

    def solved(terms: Terms, is_last_try: bool) -> Front:
        def recorded(front: Front) -> Front:
            return replace(front, advice={"enough": enough, **terms.record()})

        def report(front: Front) -> None:
            if on_update and (front.plans or is_last_try):
                on_update(recorded(front))

        known = next((each for each in (start, earlier) if each is not None and _asks(each, terms)), None)
        if known is not None and known is earlier and known.status == "complete":
            return recorded(known)
        if known is None and not terms.guards:
            known = start  # `solve` then says why it does not fit
        seconds, updates = budget.share(SHARE_OF_THE_TIME), on_update and report
        front = solve_for(
            scenario, terms.question, time_limit=seconds, start=known, on_update=updates, **options
        )
        return recorded(within_budget(front, budget))

    bare = terms.unguarded() if terms.guards else terms
    if bare is not terms and not any(
        each is not None and Terms.of(each).dropped and _asks(each, bare) for each in (start, earlier)
    ):
        ladder = solved(terms, False)
        if ladder.plans or ladder.interrupted:
            return ladder
    return solved(bare, True)


def advised_rung(ladder: Front, enough: float) -> Plan | None:
    if not ladder.plans:
        return None
    if Terms.of(ladder).complying is not None:
        return ladder.plans[0]
    if has_set_numbers(ladder.problem):
        return ladder.plans[-1]
    aim = ladder.objectives[1]
    values = on_its_scale(ladder.measures[aim], np.array([plan.values[aim] for plan in ladder], float))
    gains = values[0] - values
    return ladder.plans[int((gains >= enough * gains[-1] * (1 - 1e-12)).argmax())]


def _asks(front: Front, terms: Terms) -> bool:
    return replace(front.question, today={}) == replace(terms.question, today={})
