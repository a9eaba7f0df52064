"""The section on the size of the fleet, and its part of page one."""

from collections.abc import Iterable

from dss.analysis.simulating import Simulated
from dss.scenario.schema import Labels
from dss.simulation import Operations
from dss.words.briefing.passage import Passage
from dss.words.labels import as_sentence
from dss.words.numbers import capital, fixed_percent, precise, whole
from dss.words.simulating import points_apart
from dss.words.templates import paragraph, say


def not_simulated(reason: str) -> Passage:
    return Passage(reason, say("The calls were not simulated."))


def in_brief(labels: Labels, headline: str, name: str, plan: Simulated | None) -> Passage:
    """`plan` is the one recommended, which is called `name`."""
    reach = ""
    if plan and plan.on_time and plan.disagrees:
        reach = say("{plan} reaches {share} in a simulation.", plan=name, share=fixed_percent(plan.on_time))
    elif plan and plan.on_time:
        reach = say(
            "{plan} reaches {share} in a simulation; the formula says {formula}.",
            plan=name,
            share=fixed_percent(plan.on_time),
            formula=fixed_percent(plan.formula),
        )
    return Passage(
        paragraph(as_sentence(headline), capital(reach)), say("How many {units}?", units=labels.units)
    )


def on_the_plan(name: str, warnings: Iterable[str]) -> Passage:
    return Passage(paragraph(*warnings), say("On {plan}.", plan=name))


def title(labels: Labels) -> str:
    return say("How many {units}, and where?", units=labels.units)


def cautions(warnings: Iterable[str], today: Simulated | None) -> Passage:
    on_today = ""
    if today and today.overloaded:
        on_today = say("Today's fleet is overloaded: it has more work than hours.")
    elif today and today.disagrees:
        on_today = say("For today's fleet the formula is {points} points off.", points=points_apart(today))
    return Passage(paragraph(*warnings, on_today), say("Before you rely on it."))


def worst_group(group: str, share: float) -> str:
    return say(
        "With that fleet, the group served worst is {group}, at {share}.",
        group=group,
        share=fixed_percent(share),
    )


def method(labels: Labels, operations: Operations, calls: int) -> Passage:
    number, rate = whole(calls), precise(operations.calls_per_hour, 3)
    minutes = precise(operations.service_minutes, 3)
    busy = say("{minutes} min on average", minutes=minutes)
    if operations.adds_travel:
        busy = say("{minutes} min on average, plus the way out and back", minutes=minutes)
    text = paragraph(
        say(
            "Every fleet answered the same {number} simulated calls, at {rate} an hour, varying with the "
            "hour.",
            number=number,
            rate=rate,
        )
        if operations.hourly
        else say(
            "Every fleet answered the same {number} simulated calls, at {rate} an hour.",
            number=number,
            rate=rate,
        ),
        say(
            "Each gets the nearest free {unit}, which is busy for {time}; with none free, it waits.",
            unit=labels.unit,
            time=busy,
        )
        if operations.queue
        else say(
            "Each gets the nearest free {unit}, which is busy for {time}; with none free, it counts as late.",
            unit=labels.unit,
            time=busy,
        ),
        say(
            "The formula, expected_coverage(busy=auto), assumes that all {units} are equally busy, "
            "independently and at all hours. The answer is an estimate from a search, and is not proven. "
            "Its interval allows for chance, not for wrong data.",
            units=labels.units,
        ),
    )
    return Passage(text, say("How it is known."))
