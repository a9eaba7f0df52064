"""Small exact solves in the service of something else: a radius, a plan's links, a diagnosis."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dss.allocation.free import links_with_any_level
from dss.base.syntax import with_argument
from dss.criteria import Criterion
from dss.criteria.distance import MaxDistance
from dss.criteria.links import Served
from dss.criteria.when import parts_of, plain
from dss.engines.archive import Candidate
from dss.engines.clock import Clock, OutOfTime
from dss.engines.inheritance import without_inherited_shortcuts
from dss.engines.run import Options
from dss.engines.strategy import begin, carry_out, one_off
from dss.errors import Fault, InputError
from dss.formulation.layout import Layout, Links
from dss.formulation.ranges import Ranges
from dss.formulation.setting import Setting
from dss.messages import Aside, Key, Message
from dss.question.extent import size_key
from dss.question.problem import Problem, Question
from dss.scenario.parameters import DERIVED_RADII

LINKING_SECONDS = 30.0


def best_found(problem: Problem, solver: str, clock: Clock) -> tuple[Candidate | None, bool]:
    """The best plan found for a problem with one objective, and whether that answer is proven."""
    carry_out(run := begin(problem, Options("exact", solver, jobs=1), clock))
    if run.failure:
        raise run.failure
    return next(iter(run.archive.members), None), run.finished


def optimum(problem: Problem, solver: str, clock: Clock) -> Candidate | None:
    """The proven best plan, or None if there is none."""
    plan, proven = best_found(problem, solver, clock)
    if not proven:
        raise OutOfTime
    return plan


def settled(problem: Problem, solver: str = "auto", clock: Clock | None = None) -> Problem:
    """Fill in what takes a solve of its own: a derived radius, and today's values under links."""
    clock = clock or Clock()
    problem = without_inherited_shortcuts(_with_radius_derived(problem, solver, clock))
    if not (waiting := [limit.index for limit in problem.limits if math.isnan(limit.number)]):
        return problem
    today = problem.setting.today_for("A limit against today")
    today, proven = best_links(problem, today.units, solver, clock.portion(0.5, LINKING_SECONDS))
    if not proven:
        clock.check()
        message = "Today's best links were not proven in time, so a limit against today has no firm value."
        remedy = Message("Give the limit as a number.", Aside(" dss evaluate shows today's value."))
        raise InputError(Fault(message, remedy, kind="today_unproven"))
    values = {problem.keys[index]: problem.value(problem.criteria[index], today) for index in waiting}
    finite = {key: value if math.isfinite(value) else None for key, value in values.items()}
    return problem.asking(today={**problem.question.today, **finite})


def _with_radius_derived(problem: Problem, solver: str, clock: Clock) -> Problem:
    """Turn `radius = "p-center"` into the largest distance in the optimal p-center plan."""
    setting = problem.setting
    rule = setting.parameters.get("radius")
    if rule not in DERIVED_RADII:
        return problem
    limit = f"{size_key(setting)} == {setting.required('p', f'radius = {rule!r}')}"
    # Several weighted plans may be optimal, so the tie-break makes the radius unique.
    weighted = rule == "weighted-p-center"
    objectives = ("max_distance(weighted=true)", "max_distance") if weighted else ("max_distance",)
    center = Problem(problem.scenario, Question(objectives[:1], (limit,), objectives[1:]))
    if (plan := optimum(center, solver, clock)) is None:
        message = Message(Key("radius", rule), f" has no value: no plan with {limit} reaches every place.")
        remedy = Message("Raise ", Key("p"), ", or give the radius as a number.")
        raise InputError(Fault(message, remedy, kind="no_radius"))
    radius = float(MaxDistance(center.setting).score(plan.layout))
    derived = Problem(
        problem.scenario, replace(problem.question, parameters={**setting.overrides, "radius": radius})
    )
    derived.setting.used_parameters |= setting.used_parameters
    return derived


def best_links(
    problem: Problem, units: np.ndarray, solver: str, clock: Clock, criteria: Iterable[Criterion] = ()
) -> tuple[Layout, bool]:
    """Complete a choice of sites, also in the situations that the problem or these criteria look at.

    The layout has no links where none can work. Also says whether that answer is proven.
    """
    if not problem.allocation.chooses_links:
        return Layout(units), True
    settings = [problem.setting, *situations_linked(problem, criteria)]
    found = [
        links_in(problem, setting, units, solver, clock.portion(1 / (len(settings) - done)))
        for done, setting in enumerate(settings)
    ]
    elsewhere = {each.situation: links for each, (links, _) in zip(settings[1:], found[1:], strict=True)}
    return Layout(units, found[0][0], elsewhere), all(proven for _, proven in found)


def situations_linked(problem: Problem, criteria: Iterable[Criterion]) -> list[Setting]:
    """The other situations in which a plan needs links."""
    parts = [part for criterion in criteria if criterion.uses_links for part in parts_of(criterion)]
    settings = [each.setting for each in problem.allocation.elsewhere.values()]
    settings += [part.setting for part in parts if part.links and problem.allocation.chooses_links]
    return list(dict.fromkeys(settings))


def links_in(
    problem: Problem, setting: Setting, units: np.ndarray, solver: str, clock: Clock
) -> tuple[Links | None, bool]:
    """In one situation: the most served if that counts, then the least transport cost."""
    allocation = problem.allocation_in(setting)
    if allocation.name == "free":
        return links_with_any_level(setting, units > 0), True
    served = [
        with_argument(key, "when", None)
        for key, criterion in zip(problem.keys, map(plain, problem.criteria), strict=True)
        if isinstance(criterion, Served) and criterion.radius in allocation.use.served
    ]
    goals = (*dict.fromkeys(served), "transport_cost")
    question = replace(problem.question, objectives=goals[:1], then=goals[1:], limits=())
    completion = Problem(setting.scenario, question, setting)
    if allocation.name == "capacitated":
        use = replace(
            completion.allocation.use, served=allocation.use.served, covering=allocation.use.covering
        )
        completion.allocation = type(allocation)(setting, use)
    lane, upper = one_off(completion, solver, Ranges.between(units, units)), completion.worst.copy()
    layout = completion.allocation.layout(units)
    for index in range(len(goals)):
        box = lane.optimise(upper, index, clock)
        layout = box.best.layout if box.best else layout
        if not box.is_empty or box.best is None:
            return layout.links, box.is_empty
        upper[index] = box.best.signed[index]
    return layout.links, True
