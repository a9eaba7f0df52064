"""Other sets of sites that do about as well as a plan, and the best plan that does without a site."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from dss.base.measure import format_number
from dss.decision.comparing import plan_of
from dss.decision.rounding import counted, listed
from dss.decision.wording import difference, the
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


@dataclass(frozen=True)
class Variant:
    """Another set of sites, with those that it `opens` and `closes` against the plan it varies."""

    sites: tuple[str, ...]
    values: Mapping[str, float]
    opens: tuple[str, ...]
    closes: tuple[str, ...]
    text: str


@dataclass(frozen=True)
class SimilarPlans:
    """`exhaustive` says that it is proven that `plans` lists every other such set of sites."""

    plans: tuple[Variant, ...]
    exhaustive: bool
    text: str


@dataclass(frozen=True)
class Replacement:
    """`plan` is None if none was found. `proven` says that it is the best, or that there is none."""

    plan: Variant | None
    proven: bool
    text: str


def similar_plans(
    front: Front, plan: Plan | int, *, tolerance: float = 0.01, most: int = 10, time_limit: float = 10.0
) -> SimilarPlans:
    """Plans within the limits that are at most `tolerance` worse on every objective, most different first."""
    plan, problem, clock = plan_of(front, plan), front.problem, _clock(time_limit)
    if not (isinstance(tolerance, Real) and 0 <= tolerance <= 1):
        raise InputError(Fault(f"The tolerance cannot be {tolerance!r}.", "Give a share, as in 0.01 for 1%."))
    if not (isinstance(most, Integral) and most >= 1):
        raise InputError(Fault(f"most cannot be {most!r}.", "Give a whole number, 1 or more."))
    start, upper = front.scenario.site_mask(plan.sites), _bounds(problem, plan, tolerance)
    found = _by_swaps(problem, start, upper, max(POOL, most + 1), clock.portion(0.5))
    exhaustive = len(found) <= most and _by_proof(problem, start, upper, found, most, clock)
    variants = tuple(_variant(front, plan, each) for each in _far_apart(start, list(found.values()), most))
    near = f"within {format_number(100 * tolerance)}% of" if tolerance else "as well as"
    near = f"{near} plan {plan.id} on every aim"
    verb = "come" if tolerance else "do"
    verb += "" if len(found) > 1 else "s" if tolerance else "es"
    others = counted(len(found), "other plan")
    if exhaustive:
        text = f"{f'Exactly {others}' if found else 'No other plan'} {verb} {near}. That is proven."
    elif found:
        shown = f" These {len(variants):,} are far apart." if 1 < len(variants) < len(found) else ""
        text = f"At least {others} {verb} {near}; there may be more.{shown}"
    else:
        text = f"The search found no other plan that {verb} {near}, but one may exist."
    return SimilarPlans(variants, exhaustive, text)


def replacement(front: Front, plan: Plan | int, site: str, *, time_limit: float = 10.0) -> Replacement:
    """Solve again without the site, for the best main objective with the other objectives no worse."""
    plan, problem, clock = plan_of(front, plan), front.problem, _clock(time_limit)
    row = int(front.scenario.site_mask([site]).argmax())
    name = front.scenario.sites["name"].iloc[row]
    if front.scenario.sites["id"].iloc[row] not in plan.sites:
        raise InputError(Fault(f"Plan {plan.id} does not use {name}.", "Name one of its sites."))
    if declined := [criterion for criterion in problem.criteria if not criterion.is_linear]:
        remedy = "Give the site the status excluded, and search again."
        raise InputError(Fault(f"{declined[0].name} cannot be solved exactly.", remedy))
    if problem.state[row] == 1:
        return Replacement(None, True, f"No plan within the limits can do without {name}.")
    target, upper, prober = usual_target(problem), _bounds(problem, plan, 0), Prober(problem)
    upper[target], prober.state = problem.worst[target], problem.state.copy()
    prober.state[row] = 0
    box = prober.optimise(upper, target, clock)
    held = listed(the(front.measures[key]) for key in front.objectives if key != front.objectives[target])
    terms = f"without {name}" + f" and no worse on {held}" * bool(held)
    if box.best is None:
        text = (
            f"No plan within the limits is {terms}."
            if box.is_empty
            else f"No plan {terms} was found in time."
        )
        return Replacement(None, box.is_empty, text)
    variant = _variant(front, plan, box.best)
    best = f"The best plan {terms}" if box.is_empty else f"The best plan found {terms}, which is not proven,"
    return Replacement(variant, box.is_empty, f"{best} {variant.text.removeprefix('It ')}")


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
    bounds = upper[: problem.objective_count, None, None]
    queue, seen = deque([start]), {start.tobytes()}
    while queue and len(found) < most and not clock.expired:
        around = neighbourhood.around(queue.pop())
        near = (around.values[: len(bounds)] <= bounds + 1e-9 * np.abs(bounds) + 1e-9).all(axis=0)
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


def _variant(front: Front, plan: Plan, candidate: Candidate) -> Variant:
    sites, after = front.scenario.sites, candidate.layout.open
    before = front.scenario.site_mask(plan.sites)
    values = {
        key: plain_number(measure.sign * signed)
        for (key, measure), signed in zip(front.measures.items(), candidate.signed.tolist(), strict=False)
    }
    opens, closes = sites[after & ~before], sites[before & ~after]
    moves = [
        f"{verb} {listed(rows['name'], 4)}"
        for verb, rows in (("adds", opens), ("drops", closes))
        if len(rows)
    ]
    text = f"It {', and '.join(moves)}. It has {difference(front, plan.values, values)}."
    return Variant(tuple(sites["id"][after]), values, tuple(opens["id"]), tuple(closes["id"]), text)
