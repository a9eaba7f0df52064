"""The best plan in which nobody loses."""

from dataclasses import replace
from typing import Any, NamedTuple

from dss.analysis.advice.ladder import solve_for
from dss.analysis.advice.terms import CHANGES, Terms, loss_key
from dss.analysis.people import follows_links, impact_between
from dss.front import Front
from dss.plan import Plan


class Harmless(NamedTuple):
    """With no `plan`, `proven` says that there is none.

    Under capacities, the best plan that keeps everyone in reach may have no room for some who are served
    today. `crowded_out` is their weight, and that plan is then not offered.
    """

    plan: Plan | None
    proven: bool
    crowded_out: float = 0.0


def nobody_loses(ladder: Front, seconds: float | None, **options: Any) -> Harmless:
    if (loss := loss_key(ladder.problem, ladder.objectives[1])) is None:
        return Harmless(None, False)
    in_reach = [plan for plan in ladder if not ladder.evaluate(plan, loss).values[loss]]
    best = _best_in_reach(ladder, loss, in_reach, seconds, options)
    if best.plan is None or not (crowded_out := _displaced(ladder, best.plan)):
        return best
    others = (plan for plan in reversed(in_reach) if plan.values[CHANGES] and not _displaced(ladder, plan))
    return Harmless(_unproven(next(others, None)), False, crowded_out)


def _best_in_reach(
    ladder: Front, loss: str, rungs: list[Plan], seconds: float | None, options: dict[str, Any]
) -> Harmless:
    aim, question = ladder.objectives[1], ladder.question
    if ladder.status == "complete" and rungs[-1:] == [ladder.plans[-1]]:
        return Harmless(rungs[-1], True)
    # Should the solve be cut short, the ladder may still hold a plan that does better.
    known = _unproven(rungs[-1] if rungs else None)
    if ladder.interrupted:
        return Harmless(known, False)
    others = tuple(key for key in question.then if key != loss)
    limits = (*question.limits, f"{loss} == 0")
    question = replace(question, objectives=(aim,), then=(CHANGES, *others), limits=limits)
    if complying := Terms.of(ladder).complying:
        # The ladder stops at the fewest changes that comply, and sparing everyone may take more.
        caps = {each.text for each in ladder.problem.limits if each.index == 0 and each.text in complying}
        caps -= set(ladder.scenario.standards.values())
        limits = tuple(text for text in limits if text not in caps)
        question = replace(question, objectives=(CHANGES,), then=(aim, *others), limits=limits)
    best = solve_for(ladder.scenario, question, time_limit=seconds, **options)
    if not best.plans:
        return Harmless(known, best.status == "infeasible")
    plan, sign = best.plans[0], ladder.measures[aim].sign
    if known and not plan.proven and sign * known.values[aim] < sign * plan.values[aim]:
        return Harmless(known, False)
    number = next((rung.id for rung in ladder if rung.placing == plan.placing), 0)
    values = {key: plan.values.get(key, 0) for key in ladder.measures}
    return Harmless(replace(plan, id=number, values=values), plan.proven)


def _displaced(ladder: Front, plan: Plan) -> float:
    return (impact_between(ladder, "today", plan).displaced or 0.0) if follows_links(ladder) else 0.0


def _unproven(plan: Plan | None) -> Plan | None:
    return plan and replace(plan, proven=False, gap=None, gap_objective=None)
