"""What the explorer says of its views and of each plan in them."""

from collections.abc import Iterator, Sequence

from dss.analysis.advice.roadmap import Stage
from dss.analysis.change import Change
from dss.formulation.setting import Radius
from dss.front import Front
from dss.words.change import losers_text, moves_text
from dss.words.checks import grades_cell
from dss.words.fleet import Units, open_names
from dss.words.limits import broken_text, within_text
from dss.words.measures import Values, describe, the
from dss.words.numbers import listed, whole
from dss.words.proof import gaps_text, plans_text, scope_text, status_text
from dss.words.templates import paragraph, say

MOST_NAMES = 30


def view_title(is_advice: bool) -> str:
    return say("Advice") if is_advice else say("Trade-offs")


def question(front: Front, asked: str, radius: Radius | None) -> str:
    return paragraph(
        asked, say("Covered means {within}.", within=within_text(front.problem, radius)) if radius else ""
    )


def proof(front: Front, without_empty_plan: bool) -> str:
    reason = None if front.advice and front.plans else front.reason  # not a share of our own time limit
    left_out = say("The plan that opens nothing is left out.") if without_empty_plan else ""
    return paragraph(reason, status_text(front), gaps_text(front), scope_text(front), left_out)


def notes(front: Front, kept: int) -> Iterator[str]:
    yield from front.warnings
    for measure in front.measures.values():
        if measure.estimate:
            yield say("Every figure for {aim} is an estimate, from a simulation.", aim=the(measure))
    if kept < sum(bool(plan.sites) for plan in front):
        yield say(
            "To stay small, this file is thinned: it holds {kept} of the {plans}, well spread, with the "
            "best on each aim.",
            kept=whole(kept),
            plans=plans_text(len(front)),
        )


def no_advice(reason: str) -> str:
    return paragraph(say("There is no advice here."), reason)


def no_other_front(reason: str = "") -> str:
    usual = say("The result is a ladder of changes, and its scenario asks no question of its own.")
    return paragraph(say("There is no other front here."), reason or usual)


def your_plan() -> str:
    return say("Your plan")


def only_scored() -> str:
    return say("These sites were scored, not optimised.")


def price(text: str, unproven: bool) -> str:
    return paragraph(text, say("It is not proven.") if unproven else "")


def summary(front: Front, values: Values, unproven: bool) -> str:
    return (
        say("{values} (not proven)", values=describe(front, values)) if unproven else describe(front, values)
    )


def story(
    front: Front, name: str, placing: Units, change: Change | None, breaks: Sequence[str]
) -> Iterator[str]:
    if change is None:
        yield say(
            "Open: {names}.", names=listed(open_names(front.scenario, placing), MOST_NAMES) or say("none")
        )
    elif change.moves:
        yield say("What changes: {moves}.", moves=moves_text(front, change.moves, MOST_NAMES))
        yield losers_text(front, change)
    if broken := broken_text(front, breaks):
        yield paragraph(say("{name} is not allowed.", name=name), broken)


def an_estimate(label: str) -> str:
    return say("{label}, an estimate", label=label)


def no_cautions() -> str:
    return say("Time ran out before this plan was checked for what you should know before deciding.")


def step_text(step: Stage) -> str:
    if not step.firmness:
        return step.text
    return paragraph(
        step.text, say("How firm, by our estimate? {grades}.", grades=grades_cell(step.firmness))
    )


def no_roadmap() -> str:
    return say("Time ran out before this plan's roadmap was worked out.")


def roadmap_text(text: str, steps_are_unmapped: bool) -> str:
    cut = say("To stay small, this file has no map of the steps on the way.")
    return paragraph(text, cut if steps_are_unmapped else "")
