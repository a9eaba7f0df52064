"""Other plans near one of a front's plans: those that do about as well, and the best without a site."""

import math
from collections import deque
from numbers import Real

import numpy as np

from dss.engines.archive import Candidate, judge
from dss.engines.clock import Clock
from dss.engines.exact.prober import Prober, usual_target
from dss.engines.search.neighbourhood import Neighbourhood
from dss.errors import Fault, InputError
from dss.formulation import FREE
from dss.formulation.layout import Layout
from dss.front import Front
from dss.plan import Plan, plain_number
from dss.question.problem import Problem

POOL = 300  # plans to gather, so that those shown can be far apart


def plans_near(
    front: Front, plan: Plan, tolerance: float, most: int, seconds: float
) -> tuple[list[Plan], int, bool]:
    """Some that are far apart, how many were found, and whether it is proven that there are no more."""
    problem, clock = front.problem, _clock(seconds)
    start, upper = front.scenario.site_mask(plan.sites), _bounds(problem, plan, tolerance)
    found = _by_swaps(problem, start, upper, max(POOL, most + 1), clock.portion(0.5))
    exhaustive = len(found) <= most and _by_proof(problem, start, upper, found, most, clock)
    spread = _far_apart(start, list(found.values()), most)
    return [_as_plan(front, each) for each in spread], len(found), exhaustive


def best_without(front: Front, plan: Plan, row: int, seconds: float) -> tuple[Plan | None, str, bool]:
    """The best plan without that site and no worse on the rest, its objective, and whether that is proven."""
    problem = front.problem
    target, upper, prober = usual_target(problem), _bounds(problem, plan, 0), Prober(problem)
    upper[target], prober.state = problem.worst[target], problem.state.copy()
    prober.state[row] = 0
    box = prober.optimise(upper, target, _clock(seconds))
    return _as_plan(front, box.best) if box.best else None, front.objectives[target], box.is_empty


def _as_plan(front: Front, candidate: Candidate) -> Plan:
    signed = zip(front.measures.items(), candidate.signed.tolist(), strict=False)
    values = {key: plain_number(measure.sign * value) for (key, measure), value in signed}
    return Plan(0, tuple(front.scenario.sites["id"][candidate.layout.open]), values, proven=False)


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
    """Walk through near-equal plans by adding, dropping or swapping one site at a time."""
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
        for is_open in around.plans(np.flatnonzero(near)[: 10 * most]):
            if (key := is_open.tobytes()) in seen or len(found) >= most or clock.expired:
                continue
            seen.add(key)
            if (candidate := judge(problem, Layout(is_open.copy()))) and (candidate.signed <= upper).all():
                found[key] = candidate
                queue.append(candidate.layout.open)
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

    Every other plan either lacks one of a known plan's sites, or has them all and more. That splits the
    plans into disjoint parts, each of which the solver finds empty or splits again.
    """
    if not all(criterion.is_linear for criterion in problem.criteria):
        return False
    parts = _parts(problem.state, 0, start)
    while parts:
        state, fewest = parts.pop()
        if max(fewest, (state == 1).sum()) > min(problem.count_range[1], (state != 0).sum()):
            continue
        known = (each.layout.open for each in found.values())
        inside = next(
            (p for p in known if p.sum() >= fewest and ((state == FREE) | (state == p)).all()), None
        )
        if inside is None:
            part = (
                problem.asking(limits=(*problem.question.limits, f"count >= {fewest}")) if fewest else problem
            )
            prober = Prober(part)
            prober.state = state
            box = prober.find(np.append(upper, [math.inf] * (len(part.criteria) - len(upper))), clock)
            if box.best is None and box.is_empty:
                continue
            if box.best is None:
                return False
            inside = box.best.layout.open
            found[inside.tobytes()] = box.best
            if len(found) > most:
                return False
        parts += _parts(state, fewest, inside)
    return True


def _parts(state: np.ndarray, fewest: int, plan: np.ndarray) -> list[tuple[np.ndarray, int]]:
    """All plans within these fixed sites and of at least this size, except this one."""
    parts, state = [], state.copy()
    for site in np.flatnonzero(plan & (state == FREE)):
        state[site] = 0
        parts.append((state.copy(), fewest))
        state[site] = 1
    return [*parts, (state, int(plan.sum()) + 1)]


def _far_apart(start: np.ndarray, pool: list[Candidate], most: int) -> list[Candidate]:
    plans = np.array([each.layout.open for each in pool], bool).reshape(len(pool), len(start))
    apart, chosen = (plans != start).sum(axis=1), []
    for _ in range(min(most, len(pool))):
        chosen.append(pool[row := apart.argmax()])
        apart = np.minimum(apart, (plans != plans[row]).sum(axis=1))
    return chosen
