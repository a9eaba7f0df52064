"""Moving along the front: what each step gives and takes, and a few clearly different options."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dss.analysis.choosing import knee, scaled
from dss.analysis.comparing import is_better, plan_of, plans_of
from dss.front import Front
from dss.plan import Plan, plain_number

CLEARLY_DIFFERENT = 0.1  # of the front's span, on some objective
FEWEST_OPTIONS = 3


@dataclass(frozen=True)
class Trade:
    """`changes` is `end` minus `start`. Where the step improves one objective (`gains`) and worsens one
    (`pays`), `price` is how much of the second goes for each unit of the first; otherwise all three are None.
    """

    start: Plan
    end: Plan
    changes: Mapping[str, float]
    gains: str | None
    pays: str | None
    price: float | None


def trades(front: Front, plans: Iterable[Plan | int] | None) -> list[Trade]:
    return [_trade(front, *pair) for pair in pairwise(_ascending(front, plans_of(front, plans)))]


def next_trades(front: Front, plan: Plan | int) -> dict[str, Trade]:
    start = plan_of(front, plan)
    values = scaled(front, front.plans)
    by_nearness = np.abs(values - values[front.plans.index(start)]).sum(axis=1).argsort(kind="stable")
    found = {}
    for key in front.objectives:
        better = (front.plans[row] for row in by_nearness)
        if end := next((p for p in better if is_better(front, key, p.values[key], start.values[key])), None):
            found[key] = _trade(front, start, end)
    return found


def options(front: Front, include: Iterable[Plan | int] = (), most: int = 5) -> list[Plan]:
    """Clearly different plans, from the least spent to the most: those to `include` (else the knee), then
    one by one whichever plan is least like all so far."""
    chosen = plans_of(front, include) or ([knee(front)] if front.plans else [])
    pool = [plan for plan in front if plan.sites or plan in chosen]
    if len(pool) > 1:
        values = scaled(front, pool)
        while len(chosen) < min(most, len(pool)):
            taken = values[[pool.index(plan) for plan in chosen]]
            apart = np.abs(values[:, None] - taken).max(axis=2).min(axis=1)
            if not apart.any() or (apart.max() < CLEARLY_DIFFERENT and len(chosen) >= FEWEST_OPTIONS):
                break
            chosen.append(pool[apart.argmax()])
    return _ascending(front, chosen)


def differ_clearly(front: Front, one: Plan, other: Plan) -> bool:
    values = scaled(front, front.plans)
    apart = np.abs(values[front.plans.index(one)] - values[front.plans.index(other)])
    return bool(apart.max() >= CLEARLY_DIFFERENT)


def _ascending(front: Front, plans: list[Plan]) -> list[Plan]:
    """By the first objective that is money or a number of sites, else by the first of all."""
    keys = sorted(front.objectives, key=lambda key: front.measures[key].kind not in ("money", "sites"))
    return sorted(plans, key=lambda plan: [front.measures[key].sign * plan.values[key] for key in keys])


def _trade(front: Front, start: Plan, end: Plan) -> Trade:
    before, after = start.values, end.values
    changes = {key: plain_number(float(f"{after[key] - before[key]:.12g}")) for key in front.objectives}
    gains = [key for key in changes if is_better(front, key, after[key], before[key])]
    pays = [key for key in changes if is_better(front, key, before[key], after[key])]
    if len(gains) != 1 or len(pays) != 1:
        return Trade(start, end, changes, None, None, None)
    return Trade(start, end, changes, gains[0], pays[0], abs(changes[pays[0]] / changes[gains[0]]))
