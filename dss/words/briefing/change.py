"""The headings and findings of a briefing about a change to today's network."""

from collections.abc import Mapping, Sequence

from dss.analysis.advice.harmless import Harmless
from dss.analysis.advice.roadmap import Stage
from dss.analysis.advice.terms import CHANGES
from dss.analysis.change import Change, Move
from dss.front import Front
from dss.plan import Plan
from dss.words.change import changes_text, moves_text, winners_text
from dss.words.limits import broken_text
from dss.words.measures import difference, difference_on, the
from dss.words.numbers import capital, listed, whole
from dss.words.people import on_its_day, people_text
from dss.words.templates import paragraph, say, say_n


def leads() -> Mapping[str, str]:
    """What is set in bold before each paragraph."""
    return {
        "caution": say("Before you decide."),
        "changes": say("What changes."),
        "losers": say("Who is worse off."),
        "first_step": say("The first step."),
        "why": say("Why this plan."),
        "firmness": say("Which changes are firm?"),
    }


def titles(front: Front) -> Mapping[str, str]:
    site = front.scenario.labels.site
    return {
        "ladder": say("What each number of changes buys"),
        "roadmap": say("The roadmap"),
        "checks": say("Does it hold?"),
        "journeys": say("How far people travel"),
        "reasons": say("Why each {site} changes", site=site)
        if front.problem.setting.several
        else say("Why each {site} opens or closes", site=site),
        "others": say("Other plans on the table"),
    }


def first_step(steps: Sequence[Stage]) -> str:
    return steps[0].text if len(steps) > 1 else say("Make the changes together: they are a single step.")


def map_finding(front: Front, change: Change) -> str:
    return capital(winners_text(front, change)) if change.moves else say("Today's network stays as it is")


def options_finding(ladder: Front, change: Change, harmless: Harmless) -> str:
    who = change.impact
    if not change.moves:
        return say("Keeping today's network is the advised option")
    if who.lost is None:
        return say(
            "The advised plan lengthens the journey for {people}", people=people_text(ladder, who.farther)
        )
    if who.displaced:
        return say(
            "The advised plan has no room for {people} who are served today",
            people=people_text(ladder, who.displaced),
        )
    if not who.lost:
        return on_its_day(ladder, say("Nobody loses cover in the advised plan"), who)
    if harmless.plan is None or not harmless.plan.values[CHANGES]:
        if harmless.proven:
            return say("Every better plan takes cover from someone")
        return say("No better plan was found in which nobody loses")
    gain = difference_on(ladder, ladder.objectives[1:], ladder.evaluate("today").values, harmless.plan.values)
    if harmless.proven:
        return say("If nobody may lose cover, the best is {gain}", gain=gain)
    return say("If nobody may lose cover, the best found is {gain}", gain=gain)


def figures_finding(name: str) -> str:
    return capital(say("{plan} in figures", plan=name))


def ladder_guide(ladder: Front) -> str:
    labels = ladder.scenario.labels
    return paragraph(
        say("A change is one {unit} added or removed.", unit=labels.unit)
        if ladder.problem.setting.several
        else say("A change is one {site} opened or closed.", site=labels.site),
        say(
            "The chart shows the best that each number of changes can do for {aim}, within the limits.",
            aim=the(ladder.measures[ladder.objectives[1]]),
        ),
    )


def roadmap_guide(steps: Sequence[Stage], order: str) -> str:
    setbacks = listed((whole(n) for n, step in enumerate(steps, start=1) if step.setback), last="or")
    return paragraph(
        say("Each step keeps to the limits on cost and number.") if len(steps) > 1 else "",
        order,
        say("Do not pause after step {steps}: it is a step back.", steps=setbacks) if setbacks else "",
    )


def roadmap_finding(ladder: Front, steps: Sequence[Stage]) -> str:
    first = moves_text(ladder, steps[0].moves, 2)
    return say_n(
        "In one step, {moves}",
        "The first of {number} steps is to {moves}",
        len(steps),
        moves=first,
        number=whole(len(steps)),
    )


def checks_finding(is_fragile: bool) -> str:
    if is_fragile:
        return say("Much of the gain rests on our estimates being right")
    return say("How the result changes if our estimates are off")


def reasons_guide(name: str) -> str:
    return say(
        "Each change is followed by the best plan that does without it, within the same limits and with no "
        "more changes in all, set against {plan}.",
        plan=name,
    )


def reasons_headers() -> list[str]:
    return [say("Change"), say("Why"), say("The best plan without it")]


def reasons_finding(ladder: Front, hardest: Move | None) -> str:
    if hardest:
        return say("The change that is hardest to do without: {move}", move=moves_text(ladder, (hardest,), 2))
    site = ladder.scenario.labels.site
    if ladder.problem.setting.several:
        return say("Each {site} changes for a reason", site=site)
    return say("Each {site} opens or closes for a reason", site=site)


def afresh_name(plan: Plan) -> str:
    return say("Plan {plan}, built afresh", plan=whole(plan.id))


def others_guide(has_afresh: bool) -> str:
    afresh = say(
        "The plan built afresh best balances the original aims, and takes no account of what exists."
    )
    return paragraph(say("These are scored on the same data."), afresh if has_afresh else "")


def others_finding(name: str, number: int) -> str:
    return capital(
        say_n(
            "{plan} beside {number} other",
            "{plan} beside {number} others",
            number,
            plan=name,
            number=whole(number),
        )
    )


def other_text(
    front: Front,
    name: str,
    plan: Plan,
    values: Mapping[str, float],
    breaks: Sequence[str],
    better: Plan | None,
) -> str:
    """`better` is a rung that beats the other plan with no more changes."""
    return paragraph(
        say("Against {plan}, it has {gain}.", plan=name, gain=difference(front, plan.values, values)),
        paragraph(say("It is outside the limits."), broken_text(front, breaks)) if breaks else "",
        say("A plan with {changes} already does better.", changes=changes_text(better.values[CHANGES]))
        if better and not breaks
        else "",
    )
