"""The options, the proposals and the sites, for a plan that was chosen from the result."""

from collections.abc import Iterable, Sequence

from dss.front import Front
from dss.plan import Plan
from dss.scenario import Scenario
from dss.scenario.schema import Labels
from dss.words.briefing.passage import Passage
from dss.words.labels import as_sentence, titled
from dss.words.measures import Values, describe
from dss.words.numbers import listed, whole
from dss.words.proof import plans_text
from dss.words.templates import paragraph, say

MOST_ON_A_SLIDE = 15


def options_titles(front: Front, plan: Plan) -> tuple[str, str, str]:
    """Of the section, of its steps, and of its slide."""
    finding = say(
        "Plan {plan} is one of {plans}, each gaining on one aim by losing on another",
        plan=str(plan.id),
        plans=plans_text(len(front)),
    )
    return say("The options"), say("What each step buys"), finding


def options_text(front: Front, options: Sequence[Plan]) -> str:
    return paragraph(
        say(
            "These are {number} of the {plans} found.",
            number=whole(len(options)),
            plans=plans_text(len(front)),
        )
        if len(options) < len(front)
        else say("These are all the plans found."),
        say("Moving from one to another gains on some aim and loses on another."),
        ""
        if all(plan.proven for plan in options)
        else say("Better plans may exist than those marked as not proven."),
    )


def option_remark(
    *, recommended: bool, shortlisted: bool, beats_today: bool, allowed: bool, proven: bool
) -> str:
    remarks = (
        (say("recommended"), recommended),
        (say("shortlisted"), shortlisted and not recommended),
        (say("beats today"), beats_today),
        (say("outside your limits"), not allowed),
        (say("not proven"), not proven),
    )
    return ", ".join(remark for remark, holds in remarks if holds)


def firmness(text: str) -> Passage:
    return Passage(text, say("How firm is the choice?"))


def standing_name(standing: str) -> str:
    return {
        "efficient": say("cannot be beaten"),
        "dominated": say("can be beaten"),
        "breaks": say("does not meet the requirements"),
        "unknown": say("not beaten so far"),
    }[standing]


def verdict_text(front: Front, values: Values, findings: Iterable[str]) -> str:
    return paragraph(say("It has {values}.", values=describe(front, values)), *findings)


def beating() -> str:
    return say("One plan beats another if it is better on at least one aim and worse on none.")


def proposals_title(scenario: Scenario) -> str:
    return (
        say("The proposals on the table")
        if scenario.alternatives
        else say("Could today's network be better?")
    )


def proposals_headers() -> list[str]:
    return [say("Network"), say("Verdict"), say("What it has")]


def sites_title(scenario: Scenario) -> str:
    if scenario.today:
        return say("The {sites} to open, keep and close", sites=scenario.labels.sites)
    return say("The {sites} to open", sites=scenario.labels.sites)


def site_remarks() -> list[str]:
    """For a site that is required, in every plan, and in nearly all."""
    return [say("must stay open"), say("no regret"), say("nearly always chosen")]


def opens_nothing(labels: Labels, plan: Plan) -> str:
    return say("Plan {plan} opens no {sites}.", plan=str(plan.id), sites=labels.sites)


def no_regret(labels: Labels, finding: str) -> str:
    return paragraph(
        say("A no-regret {site} is one that every plan here includes by choice.", site=labels.site), finding
    )


def to_do(action: str, sites: str) -> str:
    """As in "Open 3" or "Close Eger"."""
    if action == "open":
        return say("Open {sites}", sites=sites)
    return say("Keep {sites}", sites=sites) if action == "keep" else say("Close {sites}", sites=sites)


def action_point(action: str, names: Iterable[str]) -> str:
    return as_sentence(to_do(action, listed(names, MOST_ON_A_SLIDE)))


def action_passage(action: str, names: Sequence[str], remarks: Sequence[str]) -> Passage:
    told = [titled(name, remark) for name, remark in zip(names, remarks, strict=True)]
    return Passage(as_sentence(", ".join(told)), as_sentence(to_do(action, whole(len(names)))))


def share_of_plans() -> str:
    return say("Share of plans")
