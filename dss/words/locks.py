"""What a lock costs, in words."""

from dss.analysis.comparing import is_better
from dss.analysis.locks import Rival
from dss.front import Front
from dss.plan import Plan
from dss.words.measures import difference, difference_on, the
from dss.words.numbers import listed
from dss.words.templates import paragraph, say


def lock_price_text(locked: Front, plan: Plan, rival: Rival | None) -> str:
    if rival is None:
        return say("This costs nothing: the plan that was in view already does so.")
    is_sure = locked.status == "complete" and plan.proven
    return paragraph(
        _price(locked, plan, rival), "" if is_sure else say("That is an estimate, as not all is proven.")
    )


def _price(locked: Front, plan: Plan, rival: Rival) -> str:
    ours, theirs = plan.values, rival.plan.values
    if not rival.matched:
        price = difference(locked, ours, theirs)
        return say("Against the plan that was in view, the nearest now has {price}.", price=price)

    def matching(which: str) -> str:
        others = listed(the(locked.measures[key]) for key in rival.others)
        return say("{plan} that is no worse on {aims}", plan=which, aims=others) if others else which

    if not is_better(locked, rival.aim, ours[rival.aim], theirs[rival.aim]):
        aim = the(locked.measures[rival.aim])
        return say(
            "This costs nothing: {plan} does as well on {aim}.", plan=matching(say("another plan")), aim=aim
        )
    return say(
        "What that costs: against the plan that was in view, {plan} has {price}.",
        plan=matching(say("the best one")),
        price=difference_on(locked, [rival.aim], ours, theirs),
    )
