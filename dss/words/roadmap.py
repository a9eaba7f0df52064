"""The roadmap and the reason for each change, in words."""

import math
from collections.abc import Mapping

from dss.analysis.advice.reasons import Detour, Effect
from dss.analysis.advice.roadmap import MOST_EXACT, Basis, Stage
from dss.analysis.advice.terms import CHANGES
from dss.analysis.comparing import is_better
from dss.front import Front
from dss.plan import Plan
from dss.words.change import changes_text, money, moves_text
from dss.words.measures import difference_on, the
from dss.words.numbers import capital, whole
from dss.words.people import displaced_text, on_its_day, where_text
from dss.words.templates import paragraph, say


def step_text(ladder: Front, step: Stage, before: Mapping[str, float]) -> str:
    effect = difference_on(ladder, ladder.objectives[1:], before, step.values)
    return paragraph(
        capital(say("{moves}: {effect}.", moves=moves_text(ladder, step.moves, 6), effect=effect)),
        say("That is a step back, so make the next one soon after.") if step.setback else "",
    )


def order_text(ladder: Front, basis: Basis) -> str:
    aim = the(ladder.measures[ladder.objectives[1]])
    return {
        "no steps": say("Nothing changes, so there are no steps."),
        "one step": say("It is a single step."),
        "best": say(
            "It is proven that no other order within the limits does better on {aim} along the way.", aim=aim
        ),
        "no order": say("No order was found that keeps to the limits at every step, so it is all one step."),
        "too many": say(
            "This order is not proven best, because there are more than {most} changes.",
            most=whole(MOST_EXACT),
        ),
        "uncertain": say("This order is not proven best, because its steps' values are not certain."),
        "out of time": say("This order is not proven best, because time ran out."),
    }[basis]


def effect_text(ladder: Front, plan: Plan, effect: Effect) -> str:
    """Why the plan makes this move."""
    aim, who = ladder.objectives[1], effect.impact
    gain = difference_on(ladder, [aim], {aim: effect.undone}, plan.values)
    if effect.move.after < effect.move.before:
        return paragraph(
            _closing_text(ladder, effect, gain, effect.undone == plan.values[aim]),
            displaced_text(ladder, who),
        )
    alone = (
        say("It alone covers {people}.", people=where_text(ladder, who.places, who.places["gained"]))
        if who.gained
        else ""
    )
    if alone and aim == "coverage":
        return alone
    if is_better(ladder, aim, plan.values[aim], effect.undone):
        return paragraph(
            say("With it, the plan has {gain}.", gain=gain), alone if "coverage" in plan.values else ""
        )
    return say("It is needed to meet the limits.")


def _closing_text(ladder: Front, effect: Effect, loss: str, is_free: bool) -> str:
    who, site = effect.impact, ladder.scenario.labels.site
    frees = (
        say("frees {sum} a year", sum=money(ladder, effect.saves))
        if effect.saves > 0
        else say("makes room within the limits")
    )
    if who.lost:
        people = where_text(ladder, who.places, who.places["lost"])
        return say("This {frees}, and takes cover from {people}.", frees=frees, people=people)
    priced = say("This {frees}, at the price of {loss}.", frees=frees, loss=loss)
    if effect.move.after:
        free = say("This {frees}, and the plan does as well.", frees=frees)
        return paragraph(free if is_free else priced, say("The {site} stays open.", site=site))
    if who.lost is None:
        return priced
    stays = on_its_day(ladder, say("stays covered by another {site}", site=site), who)
    return say("This {frees}, and everyone it covers {stays}.", frees=frees, stays=stays)


def gives_up_text(ladder: Front, plan: Plan, detour: Detour) -> str:
    if detour.plan is None:
        return say("no such plan") if detour.proven else say("none found in time")
    loss = difference_on(ladder, ladder.objectives[1:], plan.values, detour.plan.values)
    return loss if detour.proven else say("{gain}, not proven", gain=loss)


def detour_text(ladder: Front, plan: Plan, detour: Detour) -> str:
    aim, changes = ladder.objectives[1], changes_text(plan.values[CHANGES])
    if not detour.sought:
        return say("Time ran out before a plan without this was sought.")
    if detour.plan is None and detour.proven:
        return say("No plan within the limits and {changes} can do without this.", changes=changes)
    if detour.plan is None:
        return say("No plan without this was found in time.")
    best = (
        say("The best plan without this")
        if detour.proven
        else say("The best plan found without this, not proven,")
    )
    if math.isclose(plan.values[aim], detour.plan.values[aim], rel_tol=1e-12):
        effect = say("do just as well")
    else:
        effect = say("have {loss}", loss=difference_on(ladder, [aim], plan.values, detour.plan.values))
    if not detour.moves:
        return say("{plan} would {effect}.", plan=best, effect=effect)
    moves = moves_text(ladder, detour.moves, 3)
    return say("{plan} would {moves} instead, and {effect}.", plan=best, moves=moves, effect=effect)
