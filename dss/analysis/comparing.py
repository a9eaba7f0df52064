"""Finding a plan, comparing two values, and who is within reach."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from dss.base.arithmetic import Resolution
from dss.base.measure import Measure
from dss.base.syntax import parse_criterion
from dss.criteria import Criterion
from dss.criteria.when import plain
from dss.errors import Fault, InputError
from dss.evaluation import Sites, problem_during, settled
from dss.formulation.setting import Radius
from dss.front import Front
from dss.plan import Plan
from dss.question.problem import Problem, Question
from dss.scenario import Scenario
from dss.scenario.parameters import DERIVED_RADII

Subject = Sites | int  # also a plan's number


def plan_of(front: Front, plan: Plan | int | str) -> Plan:
    if isinstance(plan, Plan) and plan in front.plans:
        return plan
    if isinstance(plan, Integral) and not isinstance(plan, bool):
        return front.plan(int(plan))
    raise InputError(
        Fault(f"{str(plan)[:60]!r} is not a plan of this result.", "Give the number of one of its plans.")
    )


def plans_of(front: Front, plans: Iterable[Plan | int] | None) -> list[Plan]:
    if plans is None:
        return list(front)
    return list(dict.fromkeys(plan_of(front, plan) for plan in plans))


def resolved(front: Front, subject: Subject) -> Sites:
    if isinstance(subject, Plan | str | Mapping):
        return subject
    return tuple(subject) if isinstance(subject, Iterable) else plan_of(front, subject)


def names_of(scenario: Scenario, sites: Iterable[str]) -> list[str]:
    """In the order of the sites table."""
    return scenario.sites["name"][scenario.sites["id"].isin(list(sites))].tolist()


def on_its_scale(measure: Measure, values: np.ndarray) -> np.ndarray:
    """Signed so that less is better. Risk goes by its logarithm, with 0 at a tenth of the next least."""
    if parse_criterion(measure.key).name == "risk" and (values > 0).any():
        values = np.log(np.maximum(values, values[values > 0].min() / 10))
    return measure.sign * values


def require_plans(front: Front) -> None:
    if not front.plans:
        remedy = front.reason if front.status == "infeasible" else "Solve again with more time."
        raise InputError(Fault("The result has no plans to choose from.", remedy or ""))


def is_better(front: Front, key: str, ours: float, theirs: float) -> bool:
    """By more than the front's resolution, as in `Front.dominates`."""
    sign, relative = front.measures[key].sign, "relative" in front.resolution.get(key, {})
    return sign * ours <= Resolution(exact=not relative, least=1e-300).next_better(sign * theirs)


def are_equal(front: Front, ours: Mapping[str, float], theirs: Mapping[str, float]) -> bool:
    return not any(
        is_better(front, key, ours[key], theirs[key]) or is_better(front, key, theirs[key], ours[key])
        for key in front.objectives
    )


def cover_radius(problem: Problem, aim: str | None = None) -> Radius | None:
    """What counts as covered: the scenario's radius, else the first that the aim or a criterion brings."""
    setting = problem.setting
    if setting.parameters.get("radius") in DERIVED_RADII:
        return None
    if setting.has_radius:
        return setting.radius()
    criteria = [*([problem.criterion(aim)] if aim else []), *problem.criteria]
    return next((radius for each in criteria if (radius := own_radius(each))), None)


def own_radius(criterion: Criterion) -> Radius | None:
    radius = getattr(plain(criterion), "radius", None)
    return radius if isinstance(radius, Radius) and plain(criterion).name != "longer_journeys" else None


def require_whole(**bounded: tuple[Any, int, int]) -> None:
    if faults := [
        Fault(f"{name} cannot be {value!r}.", f"Give a whole number from {least} to {most:,}.")
        for name, (value, least, most) in bounded.items()
        if not (isinstance(value, Integral) and least <= int(value) <= most)
    ]:
        raise InputError(*faults)


def problem_of(
    source: Front | Scenario, parameters: Mapping[str, Any] | None, user: str, when: str | None = None
) -> Problem:
    """A front's question, or a bare one on a scenario, under these further parameters and in a situation."""
    if when is not None:
        return problem_during(problem_of(source, parameters, user), when, parameters)
    if isinstance(source, Front) and not parameters:
        return source.problem
    if isinstance(source, Front):
        scenario = source.scenario
        question = replace(source.question, parameters={**source.question.parameters, **(parameters or {})})
    elif isinstance(source, Scenario):
        scenario, question = source, Question(("count",), parameters=parameters or {})
    else:
        raise InputError(Fault(f"{user} needs a Front or a Scenario.", "Use dss.load or dss.Front.load."))
    return settled(Problem(scenario, question))
