"""For each site that a plan changes: what it does, and the best plan without that change."""

from dataclasses import dataclass, replace

import numpy as np

from dss.analysis.advice.ladder import best_with
from dss.analysis.advice.terms import CHANGES
from dss.analysis.budget import Budget
from dss.analysis.change import Move, costs_of, moves_between
from dss.analysis.people import Impact, impact_between
from dss.evaluation import units_of
from dss.front import Front
from dss.plan import Plan, named_units


@dataclass(frozen=True, eq=False)
class Effect:
    """One move, against the plan with that move undone: the aim's value `undone`, and what it `saves`."""

    move: Move
    undone: float
    impact: Impact
    saves: float


@dataclass(frozen=True)
class Detour:
    """The best `plan` without one move, and the `moves` that it makes instead. `sought` is False where time
    ran out first. `proven` says that it is the best, or that there is none."""

    plan: Plan | None
    proven: bool
    sought: bool = True
    moves: tuple[Move, ...] = ()


def effects_and_detours(ladder: Front, plan: Plan, budget: Budget) -> list[tuple[Effect, Detour]]:
    """With what opens first."""
    moves = moves_between(ladder, ladder.scenario.today_units, units_of(ladder.scenario, plan))
    found = []
    for number, move in enumerate(sorted(moves, key=lambda move: move.after < move.before)):
        # Most of these solves are quick, so one may take twice its part of the time.
        seconds = budget.share(min(2 / (len(moves) - number), 1))
        detour = _detour(ladder, plan, move, seconds) if budget.left else Detour(None, False, False)
        found.append((_effect(ladder, plan, move), detour))
    return found


def _detour(ladder: Front, plan: Plan, move: Move, seconds: float | None) -> Detour:
    asked, scenario = ladder.question, ladder.scenario
    row = int(scenario.site_mask([move.site]).argmax())
    if any(lock.row == row and not lock.least <= move.before <= lock.most for lock in ladder.problem.locks):
        return Detour(None, True)
    question = replace(
        asked, then=asked.then[:1], limits=(*asked.limits, f"keep {move.site} at {move.before}")
    )
    best = best_with(ladder, question, plan.values[CHANGES], seconds)
    proven = best.status in ("complete", "infeasible")
    if not best.plans:
        return Detour(None, proven)
    today, ours, theirs = scenario.today_units, units_of(scenario, plan), units_of(scenario, best.plans[0])
    instead = moves_between(ladder, today, np.where(theirs != ours, theirs, today))
    return Detour(best.plans[0], proven, moves=instead)


def _effect(ladder: Front, plan: Plan, move: Move) -> Effect:
    scenario = ladder.scenario
    units = units_of(scenario, plan)
    undone = np.where(scenario.site_mask([move.site]), move.before, units)
    with_it, without = (costs_of(ladder, each)[1] or 0.0 for each in (units, undone))
    sites = named_units(scenario, undone)
    value = ladder.evaluate(sites).values[ladder.objectives[1]]
    return Effect(move, value, impact_between(ladder, sites, plan), without - with_it)
