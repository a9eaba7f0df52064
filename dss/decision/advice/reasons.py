"""For each site that a plan changes: why, and what the best plan without that change would give up."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dss.analysis.comparing import is_better
from dss.decision.advice.advising import solve_for
from dss.decision.advice.budget import Budget
from dss.decision.advice.terms import CHANGES
from dss.decision.change import Move, change_from_today, money, moves_between, moves_text
from dss.decision.people import impact, where_text
from dss.evaluation import units_of
from dss.front import Front
from dss.plan import Plan, named_units
from dss.words.measures import difference_on
from dss.words.numbers import counted


@dataclass(frozen=True)
class Reason:
    """`without` is the best plan that leaves the site as it is today, and makes no more changes in all.

    It is None if none was found. `proven` says that it is the best, or that there is none. `instead`
    describes it in a sentence, and `gives_up` in a few words.
    """

    move: Move
    why: str
    without: Plan | None
    proven: bool
    instead: str
    gives_up: str


def reasons(ladder: Front, plan: Plan, *, time_limit: float | None = 30.0) -> list[Reason]:
    """For a plan of an `Advice.ladder`, with what opens first. The solves share the time limit."""
    budget, moves = Budget(time_limit), change_from_today(ladder, plan).moves
    found = []
    for number, move in enumerate(sorted(moves, key=lambda move: move.after < move.before)):
        # Most of these solves are quick, so one may take twice its part of the time.
        seconds = budget.share(min(2 / (len(moves) - number), 1))
        best = _best_without(ladder, plan, move, seconds) if budget.left else None
        other = best.plans[0] if best else None
        proven = best is not None and best.status in ("complete", "infeasible")
        instead = (
            _instead(ladder, plan, other, proven)
            if best is not None
            else "Time ran out before a plan without this was sought."
        )
        found.append(
            Reason(
                move, _why(ladder, plan, move), other, proven, instead, _gives_up(ladder, plan, other, proven)
            )
        )
    return found


def _best_without(ladder: Front, plan: Plan, move: Move, seconds: float | None) -> Front | None:
    asked, problem = ladder.question, ladder.problem
    row = int(ladder.scenario.site_mask([move.site]).argmax())
    if any(lock.row == row and not lock.least <= move.before <= lock.most for lock in problem.locks):
        return replace(ladder, status="infeasible", plans=())
    limits = (*asked.limits, f"keep {move.site} at {move.before}", f"{CHANGES} <= {plan.values[CHANGES]}")
    question = replace(asked, objectives=asked.objectives[1:], then=asked.then[:1], limits=limits)
    method = "exact" if all(criterion.is_linear for criterion in problem.criteria) else "auto"
    options = {key: ladder.options[key] for key in ("solver", "seed")}
    return solve_for(ladder.scenario, question, method=method, time_limit=seconds, **options)


def _why(ladder: Front, plan: Plan, move: Move) -> str:
    """By the plan with this one change undone."""
    scenario, aim = ladder.scenario, ladder.objectives[1]
    units = units_of(scenario, plan)
    units[scenario.site_mask([move.site])] = move.before
    undone = named_units(scenario, units)
    before = ladder.evaluate(undone).values
    effect = difference_on(ladder, [aim], before, plan.values)
    who = impact(ladder, undone, plan)
    if move.after > move.before:
        if who.gained and aim == "coverage":
            return f"It alone covers {where_text(ladder, who.places, who.places['gained'])}."
        if is_better(ladder, aim, plan.values[aim], before[aim]):
            return f"With it, the plan has {effect}."
        return "It is needed to meet the limits."
    saved = 0.0
    if scenario.has_running_costs:
        saved = ladder.evaluate(undone, "cost").values["cost"] - ladder.evaluate(plan, "cost").values["cost"]
    frees = f"frees {money(ladder, saved)} a year" if saved > 0 else "makes room within the limits"
    if who.lost:
        return f"This {frees}, and takes cover from {where_text(ladder, who.places, who.places['lost'])}."
    if move.after:
        price = (
            f"at the price of {effect}" if before[aim] != plan.values[aim] else "and the plan does as well"
        )
        return f"This {frees}, {price}. The {scenario.labels.site} stays open."
    if who.lost is not None:
        return f"This {frees}, and everyone it covers stays covered by another {scenario.labels.site}."
    return f"This {frees}, at the price of {effect}."


def _gives_up(ladder: Front, plan: Plan, other: Plan | None, proven: bool) -> str:
    if other is None:
        return "no such plan" if proven else "none found in time"
    return difference_on(ladder, ladder.objectives[1:], plan.values, other.values) + ", not proven" * (
        not proven
    )


def _instead(ladder: Front, plan: Plan, other: Plan | None, proven: bool) -> str:
    aim, changes = ladder.objectives[1], counted(int(plan.values[CHANGES]), "change")
    if other is None:
        return (
            f"No plan within the limits and {changes} can do without this."
            if proven
            else "No plan without this was found in time."
        )
    ours, theirs = (units_of(ladder.scenario, each) for each in (plan, other))
    today = units_of(ladder.scenario, "today")
    new = moves_between(ladder, today, np.where(theirs != ours, theirs, today))
    route = f" would {moves_text(ladder, new, 3)} instead, and" * bool(new)
    best = "The best plan without this" if proven else "The best plan found without this, not proven,"
    is_same = math.isclose(plan.values[aim], other.values[aim], rel_tol=1e-12)
    effect = (
        "do just as well" if is_same else f"have {difference_on(ladder, [aim], plan.values, other.values)}"
    )
    return f"{best}{route or ' would'} {effect}."
