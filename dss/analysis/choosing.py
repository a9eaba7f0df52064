"""Picking one plan: the knee, the best within limits, or the best by weights."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd

from dss.analysis.comparing import on_its_scale, plan_of, require_plans
from dss.base.syntax import parse_criterion
from dss.errors import Fault, InputError, suggest
from dss.evaluation import settled
from dss.front import Front
from dss.front.selecting import plans_meeting
from dss.plan import Plan
from dss.question.limits import Limit, Lock
from dss.question.named_models import as_texts
from dss.question.problem import Problem

_ZERO_IF_OVERLOADED = ("expected_coverage", "expected_survival", "on_time")
TIE = 12  # decimals; scores that agree this far differ only by rounding
Weights = Mapping[str, float]
Limits = str | Iterable[str]


@dataclass(frozen=True, eq=False)
class Pick:
    """A plan, and the `rule` that picked it from the plans `among`.

    `aims` are the objectives that the rule went by, and `shares` their weights, where those were given.
    `limits` are those asked for, of `problem`. `is_sure` says that no plan outside the result can do better.
    """

    plan: Plan
    rule: Literal["only", "knee", "limits", "weights"]
    among: int
    aims: tuple[str, ...]
    shares: tuple[float, ...]
    problem: Problem
    limits: tuple[Limit | Lock, ...]
    is_sure: bool


def pick(front: Front, limits: tuple[str, ...], weights: Weights | None) -> Pick:
    """The best by the weights among the plans within the limits; with neither, the knee."""
    plans, aims = _allowed(front, limits), tuple(front.objectives)
    shares: tuple[float, ...] = ()
    problem, added = _with_limits(front, limits) if limits else (front.problem, [])
    rule: Literal["only", "knee", "limits", "weights"]
    if weights is not None:
        shares = tuple(_shares(front, weights).tolist())
        plan, rule = _best(front, plans, np.array(shares)), "weights"
    elif limits:
        # A limit settles its objective, so the choice goes by the objectives that have none.
        limited = {limit.index for limit in added if isinstance(limit, Limit)}
        aims = tuple(key for index, key in enumerate(aims) if index not in limited) or aims
        plan, rule = _best_on(front, plans, aims), "limits"
    elif len(aims) == 1 or len(front) == 1:
        plan, rule = front.plans[0], "only"
    else:
        plan, rule = knee(front), "knee"
    is_sure = all(_is_a_cap(problem, limit) for limit in added)
    return Pick(plan, rule, len(plans), aims, shares, problem, tuple(added), is_sure)


def knee(front: Front) -> Plan:
    """The plan with the least sum of scaled objectives, the empty plan aside."""
    require_plans(front)
    return _best(front, front.plans, _shares(front, None))


def plans_within(front: Front, limits: Limits) -> list[Plan]:
    """The plans that also meet these limits, which may name any criterion."""
    limits = as_texts(limits)
    return plans_meeting(front, _with_limits(front, limits)[0], limits)


def rank(front: Front, weights: Weights | None = None, limits: Limits = ()) -> pd.DataFrame:
    """A row per plan, best first: `rank`, `score` (0 is best on every aim, 1 worst) and the objectives."""
    require_plans(front)
    plans = _not_empty(front, _allowed(front, as_texts(limits)))
    scores = scaled(front, plans) @ _shares(front, weights)
    frame = front.to_frame().loc[[plan.id for plan in plans], [*front.objectives, "proven"]]
    frame.insert(0, "score", scores)
    frame = frame.iloc[_order(front, plans, scores)]
    frame.insert(0, "rank", range(1, len(frame) + 1))
    return frame


def weight_ranges(
    front: Front, plan: Plan | int, weights: Weights | None = None, limits: Limits = ()
) -> pd.DataFrame:
    """A row per objective: its share of the `weight`, and the `low` and `high` shares between which the plan
    ranks first while the other weights keep their proportions. Both are NaN where it never does."""
    plan, shares = plan_of(front, plan), _shares(front, weights)
    plans = _not_empty(front, _allowed(front, as_texts(limits)))
    ranges = np.full((len(shares), 2), np.nan)
    if plan in plans:
        values = scaled(front, plans)
        lead = values - values[plans.index(plan)]
        for index in range(len(shares)):
            others = np.arange(len(shares)) != index
            rest = shares * others if (shares * others).any() else others.astype(float)
            at_one = lead[:, index]
            ranges[index] = _never_behind(lead @ rest / rest.sum() if rest.any() else at_one, at_one)
    index_name = pd.Index(front.objectives, name="objective")
    return pd.DataFrame({"weight": shares, "low": ranges[:, 0], "high": ranges[:, 1]}, index_name)


def scaled(front: Front, plans: Sequence[Plan]) -> np.ndarray:
    """A row per plan and a column per objective, from 0 (the best of these plans) to 1 (the worst)."""
    columns = []
    for key in front.objectives:
        values = on_its_scale(front.measures[key], np.array([plan.values[key] for plan in plans], float))
        columns.append((values - values.min()) / (np.ptp(values) or 1))
    return np.column_stack(columns)


def _never_behind(at_zero: np.ndarray, at_one: np.ndarray) -> tuple[float, float]:
    """The part of [0, 1] on which every line between these end values is at least 0."""
    behind_first, behind_last = at_zero.round(TIE) < 0, at_one.round(TIE) < 0
    with np.errstate(divide="ignore", invalid="ignore"):
        crossing = (at_zero / (at_zero - at_one)).clip(0, 1)
    low, high = crossing[behind_first].max(initial=0.0), crossing[behind_last].min(initial=1.0)
    if (behind_first & behind_last).any() or round(low - high, TIE) > 0:
        return math.nan, math.nan
    return min(low, high), high


def _not_empty(front: Front, plans: Sequence[Plan]) -> list[Plan]:
    """An overloaded fleet reaches nobody, so it is as good as empty."""
    keys = [key for key in front.objectives if parse_criterion(key).name in _ZERO_IF_OVERLOADED]
    keys = keys if front.scenario.operations or "calls_per_hour" in front.question.parameters else []
    return [plan for plan in plans if plan.sites and all(plan.values[key] for key in keys)] or list(plans)


def _order(front: Front, plans: Sequence[Plan], scores: np.ndarray) -> np.ndarray:
    ties = [[front.measures[key].sign * plan.values[key] for plan in plans] for key in front.objectives]
    return np.lexsort(np.vstack([ties[::-1], scores.round(TIE)]))


def _best(front: Front, plans: Sequence[Plan], shares: np.ndarray) -> Plan:
    plans = _not_empty(front, plans)
    return plans[_order(front, plans, scaled(front, plans) @ shares)[0]]


def _shares(front: Front, weights: Weights | None) -> np.ndarray:
    """The weights as shares of their sum, in the order of the objectives. One left out is 0."""
    if weights is None:
        return np.full(len(front.objectives), 1 / len(front.objectives))
    if not isinstance(weights, Mapping):
        example = dict.fromkeys(front.objectives, 1)
        raise InputError(Fault("Weights go by the names of the objectives.", f"Write them as {example}."))
    calls = [parse_criterion(key) for key in front.objectives]
    shares, faults = np.zeros(len(calls)), []
    for key, weight in weights.items():
        if (call := parse_criterion(str(key))) not in calls:
            faults.append(Fault(f"{key!r} is not an objective here.", suggest(key, front.objectives)))
        elif not (isinstance(weight, Real) and 0 <= float(weight) < 1e100):
            faults.append(Fault(f"The weight of {key} cannot be {weight!r}.", "Give a number, 0 or more."))
        else:
            shares[calls.index(call)] = weight
    if faults or not shares.any():
        raise InputError(*faults or [Fault("Every weight is 0.", "Give some objective a weight above 0.")])
    return shares / shares.sum()


def _with_limits(front: Front, limits: tuple[str, ...]) -> tuple[Problem, list[Limit | Lock]]:
    problem = settled(front.problem.asking(limits=limits + front.question.limits))
    return problem, list({each.text: each for each in problem.requirements if each.text in limits}.values())


def _allowed(front: Front, limits: tuple[str, ...]) -> list[Plan]:
    if plans := plans_within(front, limits) if limits else list(front):
        return plans
    remedy = "Loosen a limit, or solve again with these limits: a plan outside this result may meet them."
    raise InputError(Fault(f"No plan in this result meets {' and '.join(limits)}.", remedy))


def _best_on(front: Front, plans: list[Plan], aims: tuple[str, ...]) -> Plan:
    if len(aims) == 1:
        return min(plans, key=lambda plan: front.measures[aims[0]].sign * plan.values[aims[0]])
    return _best(front, plans, _shares(front, dict.fromkeys(aims, 1)))


def _is_a_cap(problem: Problem, limit: Limit | Lock) -> bool:
    """Only a limit that caps how bad an objective may be is sure to have its best plan on the front."""
    return (
        isinstance(limit, Limit)
        and limit.index < problem.objective_count
        and (limit.best == -math.inf or limit.comparison.relation == "==")
    )
