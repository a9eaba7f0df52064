"""Picking one plan: the knee, the best within limits, or the best by weights."""

from dataclasses import dataclass
from typing import Literal

from dss.analysis.choosing import Limits, Weights, pick, weight_ranges
from dss.analysis.comparing import plan_of, require_plans
from dss.decision.advice import Advice, advise
from dss.errors import Fault, InputError
from dss.front import Front
from dss.plan import Plan
from dss.question.named_models import as_texts
from dss.words import choosing as words


@dataclass(frozen=True)
class Choice:
    """A plan, the `rule` that chose it, and that rule in words."""

    plan: Plan
    rule: Literal["given", "only", "knee", "limits", "weights", "advised", "nobody-loses"]
    text: str


def choose(
    front: Front,
    *,
    plan: Plan | int | str | None = None,
    limits: Limits = (),
    weights: Weights | None = None,
    time_limit: float | None = None,
) -> Choice:
    """The plan given; else the best by the weights among those within the limits; with neither, the knee.

    `plan` may also be "knee", or "advised", which solves for the advice within `time_limit` and gives a plan
    of its ladder.
    """
    require_plans(front)
    limits = as_texts(limits)
    if plan is not None:
        if limits or weights is not None:
            raise InputError(Fault("A given plan leaves nothing to choose.", "Drop the limits and weights."))
        if plan == "advised":
            return advised_choice(advise(front, time_limit=time_limit))
        if plan != "knee":
            return Choice(plan_of(front, plan), "given", words.by_hand())
    picked = pick(front, limits, weights)
    return Choice(picked.plan, picked.rule, words.pick_text(front, picked))


def advised_choice(advice: Advice) -> Choice:
    if advice.advised is None:
        raise InputError(Fault(f"There is no advised plan. {advice.headline}", "Name another plan."))
    return Choice(advice.advised, "advised", words.advised_text(advice.why))


def weight_text(front: Front, plan: Plan | int, weights: Weights | None = None, limits: Limits = ()) -> str:
    """`weight_ranges` in words."""
    return words.ranges_text(front, plan_of(front, plan), weight_ranges(front, plan, weights, limits))
