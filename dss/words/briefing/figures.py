"""The captions of a briefing's charts."""

from collections.abc import Iterable

from dss.analysis.people import follows_links
from dss.front import Front
from dss.plan import Plan
from dss.scenario import Scenario
from dss.words.labels import plan_name
from dss.words.maps import sizes_note
from dss.words.numbers import capital, plan_numbers, whole
from dss.words.templates import paragraph, say


def front_caption(aims: int, ringed: Iterable[int], is_coloured: bool) -> str:
    if aims == 1:
        return say("Each row is one network, with the best on top.")
    if aims == 2 or is_coloured:
        return say("Each dot is a plan, with a ring on {plans}.", plans=plan_numbers(ringed))
    return say("Each line is a plan. Higher is better on every aim.")


def map_caption(front: Front, plan: Plan | None, name: str, with_credit: bool) -> str:
    return paragraph(
        capital(say("{plan} on the map.", plan=name or plan_name(plan.id)))
        if plan
        else say("Today's network."),
        sizes_note(front.scenario),
        say("Colours show what is in reach, whether or not it has room.") if follows_links(front) else "",
        front.scenario.credit if with_credit else "",
    )


def change_caption(scenario: Scenario) -> str:
    shown = say("Who gains and who loses, with the {sites} that change.", sites=scenario.labels.sites)
    return paragraph(shown, sizes_note(scenario), scenario.credit)


def stress_caption(name: str) -> str:
    return capital(
        say("{plan} under random failures. Lines are averages; bands hold nine cases in ten.", plan=name)
    )


def fleet_caption() -> str:
    return say("Each dot is the best fleet found of that size.")


def fleet_map_caption(units: int) -> str:
    return say("The fleet of {number} on the map.", number=whole(units))
