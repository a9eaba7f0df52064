"""What a simulation found, and what to be wary of."""

import math
from collections.abc import Iterator

from dss.analysis.simulating import Simulated, Trial
from dss.evaluation import situation_text
from dss.scenario.schema import Labels
from dss.simulation import MOST_CALLS
from dss.words.limits import within_text
from dss.words.numbers import fixed, fixed_percent, listed, percent, precise, span, whole
from dss.words.templates import paragraph, say


def interval_ends(result: Simulated) -> tuple[str, str]:
    """Rounded outward, so that the interval still holds."""
    low, high = _outward(result)
    return fixed_percent(low), fixed_percent(high)


def short_interval(result: Simulated) -> str:
    """As in 89.5–90.4%."""
    low, high = _outward(result)
    return say("{low}–{high}", low=fixed(100 * low), high=fixed_percent(high))


def _outward(result: Simulated) -> tuple[float, float]:
    low, high = result.interval
    return math.floor(low * 1000 + 1e-9) / 1000, math.ceil(high * 1000 - 1e-9) / 1000


def share_text(result: Simulated, with_interval: bool = True) -> str:
    if result.overloaded and not result.on_time:
        return say("overloaded")
    share = fixed_percent(result.on_time)
    if with_interval:
        share = say("{share} ({interval})", share=share, interval=span(*interval_ends(result)))
    return say("{share}, overloaded", share=share) if result.overloaded else share


def simulation_findings(trial: Trial, result: Simulated) -> tuple[str, ...]:
    scenario = trial.problem.scenario
    findings = [situation_text(scenario, result.strain.planned)]
    if not result.size:
        findings.append(say("The plan has no {units}, so no call is answered.", units=scenario.labels.units))
    elif result.on_time or not result.overloaded:
        findings += _figures(trial, result)
    return tuple(filter(None, findings))


def _figures(trial: Trial, result: Simulated) -> Iterator[str]:
    unit = trial.problem.scenario.labels.unit
    yield say(
        "An estimated {share} of calls are reached {within} (95% interval: {interval}). "
        "The formula, expected_coverage(busy=auto), says {formula}.",
        share=fixed_percent(result.on_time),
        within=within_text(trial.problem, trial.radius),
        interval=span(*interval_ends(result)),
        formula=fixed_percent(result.formula),
    )
    yield say(
        "If the nearest {unit} were always free, {share} would be.",
        unit=unit,
        share=fixed_percent(result.if_free),
    )
    if math.isfinite(result.mean_response):
        yield say(
            "The mean response takes {mean} min, and nine in ten take at most {most} min.",
            mean=fixed(result.mean_response),
            most=fixed(result.p90_response),
        )
    if result.waited:
        yield say("Of the calls, {share} wait for a free {unit}.", share=percent(result.waited, 1), unit=unit)
    share = percent(result.unanswered, 1)
    if result.unanswered and trial.simulator.operations.queue:
        yield say(
            "Of the calls, {share} go unanswered and count as late: no {unit} has a route to them.",
            share=share,
            unit=unit,
        )
    elif result.unanswered:
        yield say(
            "Of the calls, {share} go unanswered and count as late: no {unit} is free to come.",
            share=share,
            unit=unit,
        )


def simulation_warnings(trial: Trial, result: Simulated) -> Iterator[str]:
    if not result.size:
        return
    needed = result.strain.calls_needed
    if result.overloaded:
        yield _overload_text(trial, result)
    if result.disagrees:
        yield _disagreement(trial.problem.scenario.labels, result)
    if result.strain.fragile:
        yield say(
            "This fleet kept up, but could not clear a long queue: journeys then grow longer, until the "
            "work exceeds the hours."
        )
    if needed and needed <= MOST_CALLS:
        yield say(
            "The interval is wide, and the estimate rough: {number} calls or more would narrow it.",
            number=whole(needed),
        )
    elif needed:
        yield say("The interval is wide, and the estimate rough: the fleet is too near its limit to settle.")


def points_apart(result: Simulated) -> str:
    """The formula's share and the simulated one."""
    return fixed(abs(result.formula - result.on_time) * 100)


def _disagreement(labels: Labels, result: Simulated) -> str:
    points, formula, share = (
        points_apart(result),
        fixed_percent(result.formula),
        fixed_percent(result.on_time),
    )
    if result.formula > result.on_time:
        gap = say(
            "The formula is {points} points too hopeful for this fleet: it says {formula}, and the "
            "simulation {share}.",
            points=points,
            formula=formula,
            share=share,
        )
    else:
        gap = say(
            "The formula is {points} points too gloomy for this fleet: it says {formula}, and the "
            "simulation {share}.",
            points=points,
            formula=formula,
            share=share,
        )
    return paragraph(
        gap, say("Rely on the simulation, which follows each {unit} from call to call.", unit=labels.unit)
    )


def _overload_text(trial: Trial, result: Simulated) -> str:
    units, work, size = (
        trial.problem.scenario.labels.units,
        precise(result.strain.work, 3),
        whole(result.size),
    )
    if result.strain.swamped:
        return say(
            "The fleet is overloaded at {names}: the calls that only those {units} can reach queue without "
            "end, and none of them is on time.",
            names=listed(result.strain.swamped, 5),
            units=units,
        )
    if trial.simulator.operations.queue:
        return say(
            "The fleet is overloaded: the calls are work for {work} {units}, and it has {size}, so the "
            "queue grows without end, and in the long run no call is on time.",
            work=work,
            units=units,
            size=size,
        )
    return say(
        "The fleet is overloaded: the calls are work for {work} {units}, and it has {size}, so many calls "
        "find none free.",
        work=work,
        units=units,
        size=size,
    )
