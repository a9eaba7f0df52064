"""The price of resilience, in words."""

from dss.analysis.resilience import Attempt, Pricing
from dss.plan import Plan
from dss.scenario.situations import WORST
from dss.words.measures import change, holding, the
from dss.words.templates import paragraph, say


def holds_up_text(pricing: Pricing) -> str:
    aim = the(pricing.measure(pricing.key))
    if pricing.when == WORST:
        return say("It holds up at no further cost: no situation worsens {aim}.", aim=aim)
    text = say(
        "It holds up at no further cost: the {situation} situation does not worsen {aim}.",
        situation=pricing.when,
        aim=aim,
    )
    return paragraph(text, _in_proportion(pricing))


def cheapest_text(pricing: Pricing, found: Attempt) -> str:
    return paragraph(_price_text(pricing, found), _in_proportion(pricing))


def _price_text(pricing: Pricing, found: Attempt) -> str:
    labels, there, spending = pricing.front.scenario.labels, _there(pricing), pricing.spending
    level = holding(pricing.measure(pricing.key), labels, pricing.values[pricing.key])
    if found.plan is None and found.proven:
        return say(
            "No plan can keep what it has on a normal day, {level}, {there}, however much is spent.",
            level=level,
            there=there,
        )
    if found.plan is None:
        return say(
            "No plan was found that keeps what it has on a normal day, {level}, {there}, but one may exist.",
            level=level,
            there=there,
        )
    price = say("nothing more, with other {sites}", sites=labels.sites)
    if pricing.is_worse(spending, found.plan):
        price = _change(pricing, spending, found.plan)
    if found.proven:
        return say(
            "To keep what it has on a normal day, {level}, {there} too would take {price}.",
            level=level,
            there=there,
            price=price,
        )
    return say(
        "To keep what it has on a normal day, {level}, {there} too would take {price}; a cheaper way may "
        "exist.",
        level=level,
        there=there,
        price=price,
    )


def _in_proportion(pricing: Pricing) -> str:
    if pricing.level == pricing.values[pricing.key]:
        return ""
    labels = pricing.front.scenario.labels
    return say(
        "That situation has another number of {people}, so the level to keep is in proportion: {level}.",
        people=labels.weight,
        level=holding(pricing.measure(pricing.key), labels, pricing.level),
    )


def sturdiest_text(pricing: Pricing, found: Attempt) -> str:
    if found.plan is None and found.proven:
        return say(
            "It is proven that no plan within the limits does better {there} without spending more.",
            there=_there(pricing),
        )
    if found.plan is None:
        return say(
            "No plan found within the limits does better {there} without spending more.",
            there=_there(pricing),
        )
    plan = say("the sturdiest plan") if found.proven else say("the sturdiest plan found")
    gain = _change(pricing, pricing.there, found.plan)
    if pricing.is_worse(pricing.key, found.plan):
        return say(
            "Without spending more, {plan} within the limits has {gain}, but {loss} on a normal day.",
            plan=plan,
            gain=gain,
            loss=_change(pricing, pricing.key, found.plan),
        )
    return say(
        "Without spending more, {plan} within the limits has {gain}, and is no worse on a normal day.",
        plan=plan,
        gain=gain,
    )


def _there(pricing: Pricing) -> str:
    if pricing.when == WORST:
        return say("in the worst situation")
    return say("in the {situation} situation", situation=pricing.when)


def _change(pricing: Pricing, key: str, plan: Plan) -> str:
    return change(pricing.measure(key), pricing.front.scenario.labels, pricing.values[key], plan.values[key])
