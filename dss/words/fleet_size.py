"""How many units reach the target, and where they stand, in words."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from dss.analysis.fleet_size import Sizing
from dss.analysis.simulating import Simulated
from dss.words.fleet import fleet_text, open_names, size_text
from dss.words.labels import today_name
from dss.words.limits import limit_text
from dss.words.measures import amount
from dss.words.numbers import capital, fixed, fixed_percent, listed, percent, span, whole
from dss.words.simulating import interval_ends, share_text, short_interval
from dss.words.templates import paragraph, say

MOST_NAMES = 25
Answer = Sizing[Simulated]


def goal_text(answer: Answer, within: str) -> str:
    return say("{share} of calls {within}", share=percent(answer.target, 1), within=within)


def fleet_headline(answer: Answer, goal: str) -> str:
    scenario = answer.problem.scenario
    if not answer.reached:
        return say("No fleet at these {sites} reaches {goal}", sites=scenario.labels.sites, goal=goal)
    fleet = size_text(scenario, answer.fleet.units)
    if answer.hurried:
        return say("Reaching {goal} takes an estimated {fleet}, or fewer", goal=goal, fleet=fleet)
    return say("Reaching {goal} takes an estimated {fleet}", goal=goal, fleet=fleet)


def fleet_findings(answer: Answer) -> list[str]:
    """The main one is first."""
    return list(_enough(answer) if answer.reached else _short(answer))


def _enough(answer: Answer) -> Iterator[str]:
    fleet = answer.fleet
    yield say(
        "In a simulation, that fleet reaches {share} (95% interval: {interval}); the formula says {formula}.",
        share=fixed_percent(fleet.on_time),
        interval=span(*interval_ends(fleet)),
        formula=fixed_percent(fleet.formula),
    )
    fewer = next((each for each in answer.curve if 0 < each.size == fleet.size - 1), None)
    if fewer and fewer.overloaded:
        yield say("The best fleet found with one fewer is overloaded.")
    elif fewer:
        yield say("The best fleet found with one fewer reaches {share}.", share=_below(answer, fewer))


def _short(answer: Answer) -> Iterator[str]:
    fullest, scenario = answer.fullest, answer.problem.scenario
    labels, every = scenario.labels, size_text(scenario, fullest.units)
    if not fullest.on_time:
        yield (
            say("Even with all {fleet}, the fleet is overloaded.", fleet=every)
            if fullest.overloaded
            else say("Even with all {fleet}, no call is in time.", fleet=every)
        )
        return
    yield say(
        "Even with all {fleet}, a simulation gives {share}; the formula says {formula}.",
        fleet=every,
        share=share_text(fullest),
        formula=fixed_percent(fullest.formula),
    )
    if fullest.if_free < answer.target:
        yield say(
            "Distance is the obstacle: {share} of calls would be late even if the nearest {unit} were "
            "always free. It takes other {sites}, or a longer time.",
            share=fixed_percent(1 - fullest.if_free),
            unit=labels.unit,
            sites=labels.sites,
        )
    else:
        yield say(
            "Room is the obstacle: the {sites} would have to hold more {units}.",
            sites=labels.sites,
            units=labels.units,
        )
    if answer.fleet.size < fullest.size:
        fleet, share = size_text(scenario, answer.fleet.units), fixed_percent(answer.fleet.on_time)
        yield say("With {fleet} it is {share}, within a point of that.", fleet=fleet, share=share)


def placing_findings(answer: Answer) -> Iterator[str]:
    """Where the fleet stands, and what it costs."""
    if not answer.fleet.on_time:
        return
    yield say(
        "Where: {names}.", names=listed(open_names(answer.problem.scenario, answer.fleet.units), MOST_NAMES)
    )
    if costs := answer.costs:
        measure, ours, today = costs
        if answer.today:
            yield say(
                "It costs {cost}, against {today} today.",
                cost=amount(measure, ours),
                today=amount(measure, today),
            )
        else:
            yield say("It costs {cost}.", cost=amount(measure, ours))


def limit_findings(answer: Answer) -> Iterator[str]:
    if answer.fleet.on_time and (broken := answer.broken):
        limits = listed(limit_text(answer.problem, limit) for limit in broken)
        yield say("It is outside the question's limits, which ask for {limits}.", limits=limits)


def fleet_warnings(answer: Answer) -> Iterator[str]:
    if answer.is_close:
        yield say("The target lies inside the 95% interval, so this is a close call.")
    if (short := answer.by_formula) and short.on_time < answer.target:
        yield paragraph(
            say(
                "The formula alone would choose {fleet}.",
                fleet=fleet_text(answer.problem.scenario, short.size),
            ),
            say("In the simulation they are overloaded.")
            if short.overloaded
            else say("In the simulation they reach {share}.", share=_below(answer, short)),
        )
    if answer.hurried:
        yield say("The search ran out of time, so a smaller fleet may well do.")


def _below(answer: Answer, fleet: Simulated) -> str:
    """A share that misses the target must not round to it."""
    share = fixed_percent(fleet.on_time)
    return say("just under {share}", share=share) if share == fixed_percent(answer.target) else share


def fleets_table(answer: Answer, others: Mapping[str, Simulated]) -> pd.DataFrame:
    labels = answer.problem.scenario.labels
    fleets = {
        today_name(): answer.today,
        **others,
        say("For the target") if answer.reached else say("Nearest to it"): answer.fleet
        if answer.fleet.on_time
        else None,
        say("Every {site} full", site=labels.site): None if answer.reached else answer.fullest,
    }
    rows = {
        name: [
            whole(each.size),
            share_text(each, with_interval=False),
            short_interval(each) if each.on_time else "–",
            fixed_percent(each.formula),
            *(fixed(x) if x < math.inf else "–" for x in (each.mean_response, each.p90_response)),
        ]
        for name, each in fleets.items()
        if each
    }
    columns = [
        capital(labels.units),
        say("On time, simulated"),
        say("95% interval"),
        say("By the formula"),
        say("Mean response (min)"),
        say("Nine in ten within (min)"),
    ]
    return pd.DataFrame.from_dict(rows, "index", columns=columns)
