"""Page one, for a plan that a rule or the user chose from the result."""

import math
from collections.abc import Iterable

import pandas as pd

from dss.base.measure import Measure
from dss.front import Front
from dss.plan import Plan, named_units
from dss.scenario.schema import Labels
from dss.words.briefing.passage import Passage
from dss.words.dominance import plan_against
from dss.words.fleet import unit_moves
from dss.words.in_view import proven_standing
from dss.words.labels import plan_name, today_name
from dss.words.measures import Values, difference, the
from dss.words.numbers import figure, fixed, listed, rounded
from dss.words.proof import status_text
from dss.words.sites import changed_names
from dss.words.templates import paragraph, say, say_n

MOST_MOVES = 12


def question(front: Front, asked: str, cover: str) -> Passage:
    """`cover` is what a covered place has, where that needs saying."""
    labels, terms = front.scenario.labels, [cover and say("“Covered” means having {cover}.", cover=cover)]
    if any(measure.kind == "risk" for measure in front.measures.values()):
        terms.append(
            say(
                "A place's risk is its {people}, times the chance that it is struck, times the chance that "
                "all the {sites} covering it fail.",
                people=labels.weight,
                sites=labels.sites,
            )
        )
    return Passage(paragraph(asked, *terms), say("The question."))


def no_plan(front: Front) -> tuple[str, list[Passage]]:
    """The headline, and what follows it."""
    proven, passages = front.status == "infeasible", [Passage(status_text(front))]
    if front.reason:
        passages.append(Passage(front.reason, say("Why.") if proven else say("How the search ended.")))
    advice = say("Change a requirement, and solve again.") if proven else say("Solve again with more time.")
    headline = say("No plan meets the requirements") if proven else say("No plan was found")
    return headline, [*passages, Passage(advice, say("What to do."))]


def recommendation(front: Front, plan: Plan, headline: tuple[str, str], today_breaks: bool) -> Passage:
    action, price = headline
    text = paragraph(
        price,
        "" if front.scenario.today else say("There is no network today to compare it with."),
        say("Today's network does not meet the requirements.") if today_breaks else "",
    )
    return Passage(text, paragraph(say("Recommended: plan {plan}.", plan=str(plan.id)), action))


def why(front: Front, plan: Plan, rule: str) -> Passage:
    return Passage(paragraph(rule, proven_standing(front, plan)), say("Why this plan."))


def plan_has(plan: Plan, what: str) -> str:
    return say("Plan {plan} has {what}", plan=str(plan.id), what=what)


def not_advice(reason: str) -> Passage:
    return Passage(reason, say("This is not advice on changing today's network."))


def caution(text: str) -> Passage:
    return Passage(text, say("Before you decide."))


def beaten(front: Front, plan: Plan, name: str, values: Values) -> str:
    return say(
        "{name} beats this plan: it has {difference}.",
        name=name,
        difference=difference(front, plan.values, values),
    )


def no_reason_to_change() -> str:
    return say(
        "Today's network already does exactly as well on every aim, so the aims give no reason to change."
    )


def a_matter_of_priorities() -> str:
    return say("It is proven that nothing beats today's network, so any change is a matter of priorities.")


def gives_up(front: Front, worse: Iterable[str], today: Values, better: int, others: Iterable[Plan]) -> str:
    """The plan is `worse` on these aims. So many are `better` than today; `others` are the best."""
    return paragraph(
        say(
            "This plan is worse than today on {aims}.", aims=listed(the(front.measures[key]) for key in worse)
        ),
        say_n("Another gives up nothing on any aim.", "Others give up nothing on any aim.", better),
        *(plan_against(front, today, other) for other in others),
    )


def moves(front: Front, plan: Plan, changes: pd.DataFrame) -> Passage:
    opens, closes = (
        listed(changed_names(front, changes[changes["action"] == action]), MOST_MOVES)
        for action in ("open", "close")
    )
    today = named_units(front.scenario, front.scenario.today_units)
    text = paragraph(
        opens and say("It opens {names}.", names=opens),
        closes and say("It closes {names}.", names=closes),
        *unit_moves(front.scenario, today, plan.placing, MOST_MOVES),
    )
    return Passage(text, say("What changes."))


def scorecard_headers(plan: Plan, with_today: bool) -> list[str]:
    return (
        ["", today_name(), plan_name(plan.id), say("Change"), ""] if with_today else ["", plan_name(plan.id)]
    )


def share_label(labels: Labels, cover: str) -> str:
    return say("Share of {people} with {cover}", people=labels.weight, cover=cover)


def journey_label(labels: Labels) -> str:
    return say("Average journey to the nearest {site}", site=labels.site)


def change_cells(front: Front, measure: Measure, before: float, after: float) -> list[str]:
    """Its size, and whether it is for the better."""
    if math.isclose(before, after, rel_tol=1e-10):
        return [say("none"), ""]
    judgement = say("better") if measure.sign * after < measure.sign * before else say("worse")
    # Fewer sites is no gain in itself, unless it was asked for.
    judgement = "" if measure.key in ("count", "units") and measure.key not in front.measures else judgement
    if math.isinf(before) or math.isinf(after):
        return ["", judgement]
    gap = abs(after - before)
    size = figure(measure, gap)
    if measure.kind == "share":
        size = say("{number} points", number=fixed(100 * gap) if gap >= 0.001 else rounded(100 * gap))
    elif measure.kind == "distance" and gap >= 0.05 and min(before, after) >= 1:
        size = fixed(gap)  # as finely as the two journeys are given
    return [("+" if after > before else "−") + size, judgement]
