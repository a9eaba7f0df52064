"""What is proven, about a result and about one of its plans."""

import math
from statistics import median

from dss.analysis.comparing import plan_of
from dss.front import Front
from dss.front.selecting import SELECTION
from dss.messages import kind_of
from dss.plan import Plan
from dss.words.measures import the
from dss.words.numbers import fixed_percent, precise_percent, whole
from dss.words.templates import paragraph, say, say_n


def status_text(front: Front) -> str:
    """What is proven about the result as a whole."""
    found = len(front)
    if front.status == "infeasible":
        return say("It is proven that no plan meets all the requirements.")
    if not found:
        return say("The search found no plan that meets all the requirements, though one may exist.")
    if front.status == "complete":
        return say_n(
            "This plan is proven best: no plan within the limits does better on any aim.",
            "These {number} plans are the full set of best trade-offs. It is proven that none can be "
            "beaten, and that any other plan within the limits is matched or beaten by one of them.",
            found,
            number=whole(found),
        )
    if front.status == "sampled":
        return say_n(
            "This plan is a sample of the best trade-offs, proven unbeatable within the limits. "
            "Others may exist.",
            "These {number} plans are a sample of the best trade-offs, proven unbeatable within the limits. "
            "Others may exist.",
            found,
            number=whole(found),
        )
    has_stopped = front.status == "partial" and kind_of(front.reason or "") != SELECTION
    stopped = say("The work stopped before the proof was finished.") if has_stopped else ""
    return paragraph(stopped, _partly_proven(found, sum(plan.proven for plan in front)))


def _partly_proven(found: int, proven: int) -> str:
    if not proven:
        return say_n(
            "This is the best plan that the search found, unproven: better ones may exist.",
            "These are the {number} best plans that the search found, unproven: better ones may exist.",
            found,
            number=whole(found),
        )
    return paragraph(
        say_n(
            "Of the {plans} found, {number} is proven unbeatable.",
            "Of the {plans} found, {number} are proven unbeatable.",
            proven,
            plans=plans_text(found),
            number=whole(proven),
        ),
        say("Other plans may exist.") if proven == found else say("Better plans may exist."),
    )


def plans_text(number: int) -> str:
    """As in "12 plans"."""
    return say_n("{number} plan", "{number} plans", number, number=whole(number))


def proof_cell(front: Front, plan: Plan) -> str:
    """For a column headed "Proven". A gap is rounded up, so that it stays a bound."""
    if plan.proven:
        return say("yes")
    if plan.gap is None:
        return say("not bounded yet") if front.status == "partial" else say("no")
    return say("gap {share}", share=fixed_percent(gap_shown(plan.gap), 2))


def gap_shown(gap: float) -> float:
    """An unproven plan's, rounded up to a hundredth of a percent. Never 0, which only a proof earns."""
    return max(math.ceil(gap * 10_000), 1) / 10_000


def proof_text(front: Front, plan: Plan | int) -> str:
    """What is proven about one plan."""
    plan, several = plan_of(front, plan), len(front.objectives) > 1
    if plan.proven and several:
        return say(
            "It is proven that no plan within the limits is better on one aim and no worse on the rest."
        )
    if plan.proven:
        return say("It is proven that no plan within the limits does better.")
    return paragraph(say("This plan is not proven: a better one may exist."), _bound_text(front, plan))


def _bound_text(front: Front, plan: Plan) -> str:
    if plan.gap and plan.gap_objective and plan.gap_objective in front.measures:
        aim, gap = the(front.measures[plan.gap_objective]), gap_text(plan.gap)
        if len(front.objectives) == 1:
            return say("None can improve {aim} by more than {gap}.", aim=aim, gap=gap)
        return say(
            "None can improve {aim} by more than {gap} without doing worse on another aim.", aim=aim, gap=gap
        )
    return (
        say("How much better is not bounded yet.") if plan.gap is None and front.status == "partial" else ""
    )


def gap_text(gap: float) -> str:
    """Rounded up, so that it stays a bound, and never reads as a proof."""
    return precise_percent(max(math.ceil(gap * 1000), 1) / 1000)


def scope_text(front: Front) -> str:
    """What "proven" is said of. Empty where nothing is proven."""
    if front.status != "infeasible" and not any(plan.proven for plan in front):
        return ""
    scenario = front.scenario
    return say(
        "“Proven” means among these {number} possible {sites}, and on these journeys: {travel}.",
        number=whole((scenario.sites["status"] != "excluded").sum()),
        sites=scenario.labels.sites,
        travel=scenario.travel.description,
    )


def gaps_text(front: Front) -> str:
    """How far the plans that are not proven may be from the best."""
    unproven = [plan for plan in front if not plan.proven]
    bounded = [plan for plan in unproven if plan.gap is not None and plan.gap_objective]
    parts = [
        _gaps_on(the(front.measures[key]), [plan.gap or 0.0 for plan in bounded if plan.gap_objective == key])
        for key in dict.fromkeys(str(plan.gap_objective) for plan in bounded)
    ]
    if rest := len(unproven) - len(bounded):
        parts.append(
            say_n("{plans} is not bounded yet.", "{plans} are not bounded yet.", rest, plans=plans_text(rest))
        )
    return paragraph(*parts)


def _gaps_on(aim: str, gaps: list[float]) -> str:
    number, widest = whole(len(gaps)), gap_text(max(gaps))
    if len(gaps) > 2:
        return say(
            "On {aim}, {number} unproven plans are within {gap} of the best, and half of them within "
            "{typical}.",
            aim=aim,
            number=number,
            gap=widest,
            typical=gap_text(median(gaps)),
        )
    return say_n(
        "On {aim}, {number} unproven plan is within {gap} of the best.",
        "On {aim}, {number} unproven plans are within {gap} of the best.",
        len(gaps),
        aim=aim,
        number=number,
        gap=widest,
    )
