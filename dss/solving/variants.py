"""Other plans near one of a front's plans: those that do about as well, and the best without a site."""

import math
from collections import deque
from numbers import Real

import numpy as np

from dss.engines.archive import Candidate, judge
from dss.engines.clock import Clock
from dss.engines.heuristics.neighbourhood import Neighbourhood
from dss.engines.idle_units import without_idle_changes
from dss.engines.inheritance import without_inherited_shortcuts
from dss.engines.lane import usual_target
from dss.engines.strategy import one_off
from dss.errors import Fault, InputError
from dss.formulation.layout import Layout
from dss.formulation.ranges import Ranges
from dss.front import Front
from dss.plan import Plan, named_units, plain_number
from dss.question.extent import size_key
from dss.question.problem import Problem

MOST_GATHERED = 300  # so that those shown can be far apart


def plans_near(
    front: Front, plan: Plan, tolerance: float, most: int, seconds: float
) -> tuple[list[Plan], int, bool]:
    """Some that are far apart, how many were found, and whether it is proven that there are no more."""
    problem, clock = without_inherited_shortcuts(front.problem), _clock(seconds)
    start, upper = front.scenario.site_units(plan.placing), _bounds(problem, plan, tolerance)
    found = _by_swaps(problem, start, upper, max(MOST_GATHERED, most + 1), clock.portion(0.5))
    exhaustive = len(found) <= most and _by_proof(problem, start, upper, found, most, clock)
    spread = _far_apart(start, list(found.values()), most)
    return [_as_plan(front, each) for each in spread], len(found), exhaustive


def best_without(front: Front, plan: Plan, row: int, seconds: float) -> tuple[Plan | None, str, bool]:
    """The best plan without that site and no worse on the rest, its objective, and whether that is proven."""
    problem = without_inherited_shortcuts(front.problem)
    target, upper = usual_target(problem), _bounds(problem, plan, 0)
    upper[target] = problem.worst[target]
    box = one_off(problem, ranges=problem.ranges.narrowed(row, most=0)).optimise(
        upper, target, _clock(seconds)
    )
    best = box.best and Candidate(without_idle_changes(problem, box.best), box.best.signed)
    return _as_plan(front, best) if best else None, front.objectives[target], box.is_empty


def _as_plan(front: Front, candidate: Candidate) -> Plan:
    signed = zip(front.measures.items(), candidate.signed.tolist(), strict=False)
    values = {key: plain_number(measure.sign * value) for (key, measure), value in signed}
    units = named_units(front.scenario, candidate.layout.units)
    return Plan(0, tuple(units), values, proven=False, units=units if front.scenario.has_units else None)


def _clock(seconds: float) -> Clock:
    if not (isinstance(seconds, Real) and seconds > 0):
        raise InputError(Fault(f"The time limit cannot be {seconds!r}.", "Give a number of seconds above 0."))
    return Clock.lasting(seconds)


def _bounds(problem: Problem, plan: Plan, tolerance: float) -> np.ndarray:
    upper = problem.worst.copy()
    for index, criterion in enumerate(problem.objectives):
        signed = criterion.sign * plan.values[problem.keys[index]]
        upper[index] = min(upper[index], criterion.resolution.at_most(signed + tolerance * abs(signed)))
    return upper


def _by_swaps(
    problem: Problem, start: np.ndarray, upper: np.ndarray, most: int, clock: Clock
) -> dict[bytes, Candidate]:
    """Walk through near-equal plans by adding, dropping or swapping one unit at a time."""
    found: dict[bytes, Candidate] = {}
    if (neighbourhood := Neighbourhood.of(problem)) is None:
        return found
    loose = [c.resolution.roughly(bound) for c, bound in zip(problem.objectives, upper, strict=False)]
    bounds = np.array(loose)[:, None, None]
    queue, seen = deque([start]), {start.tobytes()}
    while queue and len(found) < most and not clock.expired:
        around = neighbourhood.around(queue.pop())
        near = np.asarray((around.values[: len(bounds)] <= bounds).all(axis=0))
        near[:-1] &= around.allowed[0]
        near[-1] &= around.allowed[1]
        for units in around.plans(np.flatnonzero(near)[: 10 * most]).astype(np.int64):
            if (key := units.tobytes()) in seen or len(found) >= most or clock.expired:
                continue
            seen.add(key)
            if (candidate := judge(problem, Layout(units))) and (candidate.signed <= upper).all():
                found[key] = candidate
                queue.append(units)
    return found


def _by_proof(
    problem: Problem,
    start: np.ndarray,
    upper: np.ndarray,
    found: dict[bytes, Candidate],
    most: int,
    clock: Clock,
) -> bool:
    """Add the plans that swaps missed, and say whether that is all of them.

    Every other plan either lacks one of a known plan's units, or has them all and more. That divides the
    plans into disjoint parts, each of which the solver finds empty or divides again.
    """
    if not all(criterion.is_linear for criterion in problem.criteria):
        return False
    parts = _parts(problem.ranges, 0, start)
    while parts:
        ranges, fewest = parts.pop()
        if max(fewest, ranges.least.sum()) > min(problem.unit_range[1], ranges.most.sum()):
            continue
        known = (each.layout.units for each in found.values())
        inside = next((p for p in known if p.sum() >= fewest and ranges.holds(p)), None)
        if inside is None:
            part = (
                problem.asking(limits=(*problem.question.limits, f"{size_key(problem.setting)} >= {fewest}"))
                if fewest
                else problem
            )
            box = one_off(part, ranges=ranges).find(
                np.append(upper, [math.inf] * (len(part.criteria) - len(upper))), clock
            )
            if box.best is None and box.is_empty:
                continue
            if box.best is None:
                return False
            inside = box.best.layout.units
            found[inside.tobytes()] = box.best
            if len(found) > most:
                return False
        parts += _parts(ranges, fewest, inside)
    return True


def _parts(ranges: Ranges, fewest: int, plan: np.ndarray) -> list[tuple[Ranges, int]]:
    """All plans within these ranges and with at least so many units, except this one."""
    parts = []
    for site in np.flatnonzero(plan > ranges.least).tolist():
        parts.append((ranges.narrowed(site, most=int(plan[site]) - 1), fewest))
        ranges = ranges.narrowed(site, least=int(plan[site]))
    return [*parts, (ranges, int(plan.sum()) + 1)]


def _far_apart(start: np.ndarray, plans_found: list[Candidate], most: int) -> list[Candidate]:
    plans = np.array([each.layout.units for each in plans_found], int).reshape(len(plans_found), len(start))
    apart, chosen = np.abs(plans - start).sum(axis=1), []
    for _ in range(min(most, len(plans_found))):
        chosen.append(plans_found[row := apart.argmax()])
        apart = np.minimum(apart, np.abs(plans - plans[row]).sum(axis=1))
    return chosen
