"""What a log shows, how well a fit matches it, and what a replay finds."""

import math
from collections.abc import Iterator

import pandas as pd

from dss.analysis.history.fitting import Fitted
from dss.analysis.history.matching import FEW_TO_FIT, FEWEST_TO_JUDGE, Comparison, Match
from dss.analysis.history.measuring import Measured
from dss.analysis.history.replaying import Replayed
from dss.base import units
from dss.messages import Key
from dss.scenario import Scenario
from dss.words.labels import titled
from dss.words.numbers import fixed, fixed_percent, listed, percent, precise, span, whole, with_unit
from dss.words.templates import paragraph, say, say_n

MOST_NAMED = 6


def within(standard: float | None) -> str:
    if standard is None:
        return say("within their standard")
    return say_n(
        "within {minutes} minute", "within {minutes} minutes", standard, minutes=precise(standard, 3)
    )


def points(gap: float) -> str:
    return say("{number} points", number=fixed(100 * abs(gap)))


def history_findings(scenario: Scenario, found: Measured) -> Iterator[str]:
    if (response := found.response) is None:
        yield say_n(
            "The log has {calls} call.", "The log has {calls} calls.", found.calls, calls=whole(found.calls)
        )
        yield say(
            "It has no response times. Name its columns dispatched and arrived, or response, in {key}.",
            key=Key("columns", section="demand"),
        )
        return
    yield say(
        "Of {calls} calls, {count} have a response. The first vehicle took {mean} minutes on average from "
        "dispatch, and nine in ten came within {p90}.",
        calls=whole(found.calls),
        count=whole(response.count),
        mean=fixed(response.mean),
        p90=fixed(response.p90),
    )
    if response.on_time is None:
        yield say(
            "To count those on time, give a time, as in {key}.", key=Key("radius", "8 min", "parameters")
        )
    else:
        yield say(
            "{share} came {within}.", share=fixed_percent(response.on_time), within=within(found.standard)
        )
    if found.nearest:
        yield say(
            "The nearest {site} answered {first} of {count} calls, the second nearest {second} "
            "and the third {third}.",
            site=scenario.labels.site,
            count=whole(found.nearest_count),
            first=percent(found.nearest[0]),
            second=percent(found.nearest[1]),
            third=percent(found.nearest[2]),
        )


def left_out_reasons() -> dict[str, str]:
    return {
        "repeated": say("Rows that repeat another, left out"),
        "no_arrival": say("Rows without an arrival, as when cancelled: busy time only"),
        "backwards": say("Rows with a clock that runs backwards: that step left out"),
        "too_long": say("Rows with a step too long to be true: that step left out"),
        "unreadable": say("Rows with a time that cannot be read: that step left out"),
        "no_response": say("Calls without a response: in no share or time"),
        "no_position": say("Calls without a position: in no district, map or fit"),
        "elsewhere": say("Calls outside the area, or faulty: busy time only"),
    }


def late_kinds() -> list[str]:
    return [say("Late calls"), say("All on time"), say("No response")]


def late_title(found: Measured) -> str:
    return say("Calls that were not reached {within}", within=within(found.standard))


def match_headline(match: Match) -> str:
    own = match.later if match.held_out else match.overall
    predicted, observed = fixed_percent(own.predicted), fixed_percent(own.observed)
    if match.held_out:
        return say(
            "Fitted on the earlier half of the log, the model puts {predicted} of the later {count} calls "
            "{within}, and {observed} were.",
            predicted=predicted, count=whole(own.count), within=within(match.standard), observed=observed,
        )  # fmt: skip
    return say(
        "The model puts {predicted} of the log's {count} calls {within}, and {observed} were.",
        predicted=predicted, count=whole(own.count), within=within(match.standard), observed=observed,
    )  # fmt: skip


def match_findings(match: Match) -> Iterator[str]:
    """What follows the headline."""
    own = match.later if match.held_out else match.overall
    yield say(
        "It puts their mean response at {predicted} minutes, and it was {observed}.",
        predicted=fixed(own.predicted_mean),
        observed=fixed(own.observed_mean),
    )
    if match.held_out:
        yield say(
            "Fitted on the later half, it gives {predicted} for the earlier, against {observed}.",
            predicted=fixed_percent(match.earlier.predicted),
            observed=fixed_percent(match.earlier.observed),
        )
    else:
        yield say("The curve is not the one that this log gives, and it may have seen these calls.")
    if match.district_error is not None and match.flat_error is not None:
        yield say(
            "Over the {number} districts with {fewest} calls or more, its share is off by {error} on "
            "average. One share for all would be off by {flat}.",
            number=whole((match.districts["count"] >= FEWEST_TO_JUDGE).sum()),
            fewest=whole(FEWEST_TO_JUDGE),
            error=points(match.district_error),
            flat=points(match.flat_error),
        )


def _poor(frame: pd.DataFrame, names: list[str]) -> Iterator[str]:
    gap = (frame["predicted"] - frame["observed"]).where(frame["verdict"] == "poor").set_axis(names).dropna()
    for is_high in (True, False):
        own = gap[(gap > 0) == is_high].abs().sort_values(ascending=False)
        cases = [say("{name} ({gap})", name=str(name), gap=points(each)) for name, each in own.items()]
        if cases and is_high:
            yield say("It promises too much for {cases}.", cases=listed(cases, MOST_NAMED))
        elif cases:
            yield say("It promises too little for {cases}.", cases=listed(cases, MOST_NAMED))


def match_warnings(match: Match) -> Iterator[str]:
    count = match.overall.count
    if count < FEW_TO_FIT:
        yield say(
            "{count} calls are few: chance alone can move each half's share by {gap}. "
            "A fit wants {enough} or more.",
            count=whole(count),
            gap=points(2 * math.sqrt(0.25 / match.later.count)),
            enough=whole(FEW_TO_FIT),
        )
    if match.held_out and any(half.is_poor(count // 2) for half in (match.earlier, match.later)):
        yield say("The two halves of the log disagree, so another period may differ as much.")
    elif not match.held_out and match.overall.is_poor(count):
        yield say("The model does not match this log. Fit it again.")
    yield from _poor(match.districts, district_names(match))
    yield from _poor(match.distances, [say("travel of {band}", band=band) for band in band_names(match)])
    if few := int((match.districts["verdict"] == "few").sum()):
        yield say_n(
            "{number} district is not judged, as under {fewest} calls are too few.",
            "{number} districts are not judged, as under {fewest} calls are too few.",
            few,
            number=whole(few),
            fewest=whole(FEWEST_TO_JUDGE),
        )


def match_limits(match: Match) -> str:
    return say(
        "This tests today's network only. Beyond travel of {reach}, where 1 call in 100 lay, the curve is a "
        "guess. It does not foresee that a closure makes the neighbours busier.",
        reach=with_unit(precise(match.reach, 2), match.unit),
    )


def district_names(match: Match) -> list[str]:
    return [str(name) or say("(blank)") for name in match.districts["name"]]


def band_names(match: Match) -> list[str]:
    return [
        with_unit(
            span(precise(low), precise(high)) if high < math.inf else say("over {low}", low=precise(low)),
            match.unit,
        )
        for low, high in zip(match.distances["low"], match.distances["high"], strict=True)
    ]


def match_headers(first: str) -> list[str]:
    return [first, say("Calls"), say("On time"), say("Predicted"), say("Mean (min)"), say("Predicted"), ""]


def match_rows(frame: pd.DataFrame, names: list[str]) -> list[list[str]]:
    verdicts = {"good": "", "poor": say("poor"), "few": say("too few")}
    rows = frame[[*Comparison.__annotations__, "verdict"]].itertuples(index=False)
    return [
        [
            name,
            whole(count),
            fixed_percent(seen),
            fixed_percent(said),
            fixed(took),
            fixed(mean),
            verdicts[verdict],
        ]
        for name, (count, seen, said, took, mean, verdict) in zip(names, rows, strict=True)
    ]


def district_heading() -> str:
    return say("District")


def distance_heading() -> str:
    return say("Travel from the nearest")


def fit_findings(found: Fitted) -> Iterator[str]:
    curve = found.response
    yield say(
        "From {calls} calls, the median response is {fixed} + {root} √x + {linear} x minutes, where x is the "
        "travel from the nearest {site}. The spread is {spread}.",
        calls=whole(found.calls),
        fixed=precise(curve.fixed),
        root=precise(curve.root),
        linear=precise(curve.linear),
        site=found.scenario.labels.site,
        spread=precise(found.spread),
    )
    if found.left_out:
        yield say_n(
            "{number} call lacks a response, a position or a route, and is left out.",
            "{number} calls lack a response, a position or a route, and are left out.",
            found.left_out,
            number=whole(found.left_out),
        )
    if "service_minutes" in found.operations:
        yield say(
            "There are {rate} calls an hour, and each keeps vehicles busy for {minutes} minutes in all.",
            rate=precise(found.operations["calls_per_hour"], 3),
            minutes=fixed(found.operations["service_minutes"]),
        )
    elif not found.operations:
        yield say(
            "The log does not say how long vehicles are busy. To simulate, set {key}.",
            key=Key("service_minutes", section="operations"),
        )
    for name, (before, after) in found.converted.items():
        yield say(
            "{key} was {before}, and is now {after}.", key=Key(name), before=str(before), after=str(after)
        )
    for name in found.dropped:
        yield say("{key} is removed, as the log's own times hold it.", key=Key(name))
    if found.unit_changed:
        yield say("Travel is now in minutes, so check any bare distance in the limits and standards.")


def fitted_remark(found: Fitted) -> str:
    return paragraph(
        say("The response, spread and operations are from dss fit."), match_headline(found.match)
    )


def replay_findings(found: Replayed) -> Iterator[str]:
    if found.unanswered == 1:
        yield say("No vehicle reaches any call.")
        return
    yield say(
        "Of the log's {calls} calls, an estimated {share} are reached in time. The mean response is {mean} "
        "minutes, and nine in ten are reached within {p90}.",
        calls=whole(found.calls),
        share=fixed_percent(found.on_time),
        mean=fixed(found.mean_response),
        p90=fixed(found.p90_response),
    )
    if (seen := found.observed) and seen.on_time is not None:
        yield say(
            "In the log, {share} were in time, the mean was {mean}, and nine in ten came within {p90}.",
            share=fixed_percent(seen.on_time),
            mean=fixed(seen.mean),
            p90=fixed(seen.p90),
        )
    if (error := found.utilisation_error) is not None:
        yield say("A vehicle's share of time busy is {gap} from the log's, on average.", gap=points(error))
    if found.waited:
        yield say("{share} of the calls wait for a free vehicle.", share=percent(found.waited))
    if found.unanswered:
        yield say("{share} of the calls get no vehicle.", share=percent(found.unanswered))


def replay_warnings(found: Replayed) -> Iterator[str]:
    if found.basis == "travel":
        yield say(
            "The travel times are not fitted to the log. Run dss fit, and replay the scenario that it writes."
        )
    elif found.basis == "response":
        yield say("The response curve holds busy vehicles already, so this counts them twice.")
    if found.guessed == found.trips:
        yield say("The log has no durations, so every call takes the time that the operations state.")
    elif found.guessed:
        yield say_n(
            "{number} trip has no duration, and takes the median.",
            "{number} trips have no duration, and take the median.",
            found.guessed,
            number=whole(found.guessed),
        )
    if found.skipped:
        yield say_n(
            "{number} trip has no moment or place, and is not played.",
            "{number} trips have no moment or place, and are not played.",
            found.skipped,
            number=whole(found.skipped),
        )


def match_title() -> str:
    return say("How well the model matches last year")


def match_period(match: Match) -> str:
    if not match.period:
        return ""
    return say("The log runs from {first} to {last}.", first=match.period[0], last=match.period[-1])


def caution_lead() -> str:
    return say("Where to take care.")


def match_labels(match: Match) -> tuple[str, str, str, str]:
    """The two series, and the axes across and up."""
    across = titled(say("Travel from the nearest"), match.unit)
    return say("On time in the log"), say("Predicted"), across, say("Calls on time")


def verdict_kinds() -> dict[str, str]:
    return {"good": say("Matches"), "poor": say("Poor match"), "few": say("Too few calls")}


def match_caption(match: Match, by: str) -> str:
    return paragraph(
        say("Each mark is a district. Below the line, the model promises too much.")
        if by == "district"
        else say("Calls by their travel, before turnout and other delays."),
        say("No call is predicted by a fit that saw it.") if match.held_out else "",
    )


def on_page_one(scenario: Scenario, match: Match | None) -> str:
    """Cover goes by median times, so its share must not pass for the share on time."""
    if match is not None:
        return say(
            "Times are medians; in the log, {share} of calls were reached {within}.",
            share=percent(match.overall.observed),
            within=within(match.standard),
        )
    if scenario.travel.unit in units.SECONDS:
        return say("Travel times were not checked against real trips.")
    return say("Distances were not checked against real trips.")
