"""Why a plan was chosen, and how firm that choice is."""

import math

import pandas as pd

from dss.analysis.choosing import Pick
from dss.front import Front
from dss.plan import Plan
from dss.words.limits import limit_text
from dss.words.measures import aim, the
from dss.words.numbers import listed, percent, precise_percent, span, whole
from dss.words.templates import paragraph, say, say_n


def by_hand() -> str:
    return say("It was chosen by hand, not by a rule.")


def advised_text(why: str) -> str:
    return paragraph(say("It is the advised plan."), why)


def pick_text(front: Front, picked: Pick) -> str:
    if picked.is_sure:
        return _rule_text(front, picked)
    caution = say("The plans were not sought with this limit; solving again with it may do better.")
    return paragraph(_rule_text(front, picked), caution)


def _rule_text(front: Front, picked: Pick) -> str:
    measures = [front.measures[key] for key in picked.aims]
    limits = listed(limit_text(picked.problem, limit) for limit in picked.limits)
    aims, among = listed(map(the, measures)), _among(picked.among, limits)
    if picked.rule == "weights":
        weights = listed(
            say("{share} on {aim}", share=percent(share), aim=the(measure))
            for measure, share in zip(measures, picked.shares, strict=True)
        )
        return say("Of {plans}, it scores best with a weight of {weights}.", plans=among, weights=weights)
    if picked.rule == "knee":
        return say(
            "It is the best balance of {aims}: with each aim scored from 0 (the best among these plans) to 1 "
            "(the worst), it has the lowest total. That counts the aims equally, so it is a starting point.",
            aims=aims,
        )
    if picked.rule == "only" and len(measures) == 1:
        return say("Of all the plans found, it has {aim}.", aim=aim(measures[0]))
    if picked.rule == "only":
        return say("It is the only plan in this result.")
    if picked.among == 1:
        return say("It is the only plan here with {limits}.", limits=limits)
    if len(measures) == 1:
        return say("Of {plans}, it has {aim}.", plans=among, aim=aim(measures[0]))
    return say("Of {plans}, it has the best balance of {aims}, counted equally.", plans=among, aims=aims)


def _among(plans: int, limits: str) -> str:
    if not limits:
        return say_n("the plans here", "the {number} plans here", plans, number=whole(plans))
    return say_n(
        "the plans here with {limits}",
        "the {number} plans here with {limits}",
        plans,
        number=whole(plans),
        limits=limits,
    )


def ranges_text(front: Front, plan: Plan, ranges: pd.DataFrame) -> str:
    """`ranges` is from `weight_ranges`. With two aims, the second range only mirrors the first."""
    held, number, several = (
        ranges.dropna().iloc[: 1 if len(ranges) == 2 else None],
        str(plan.id),
        len(ranges) > 2,
    )
    if held.empty and several:
        return say(
            "No change to one aim's weight makes plan {plan} score best, with the other weights in "
            "proportion.",
            plan=number,
        )
    if held.empty:
        return say("No change to one aim's weight makes plan {plan} score best.", plan=number)
    if ((held["low"] == 0) & (held["high"] == 1)).all() and not several:
        return say("Plan {plan} scores best whatever the weights.", plan=number)
    spans = listed(
        (
            say(
                "{share} of the weight is on {aim}",
                share=_inner_span(low, high),
                aim=the(front.measures[key]),
            )
            for key, low, high in zip(held.index, held["low"], held["high"], strict=True)
        ),
        last="or",
    )
    if several:
        return say(
            "Plan {plan} scores best while {spans}, with the other weights in proportion.",
            plan=number,
            spans=spans,
        )
    return say("Plan {plan} scores best while {spans}.", plan=number, spans=spans)


def _inner_span(low: float, high: float) -> str:
    """Rounded inwards, so that the plan scores best at both ends as stated."""
    least, most = math.ceil(low * 1000 - 1e-9) / 1000, math.floor(high * 1000 + 1e-9) / 1000
    if least < most:
        return span(precise_percent(least), precise_percent(most))
    return say("about {share}", share=percent((low + high) / 2, 1))
