"""The whole curve of journeys in words, and the figures that stand beside it."""

import math
from collections.abc import Mapping, Sequence
from pathlib import PureWindowsPath

import pandas as pd

from dss.analysis.journeys import Curves, Journeys
from dss.errors import Fault
from dss.front import Front
from dss.words.grammar import agreeing, indefinite
from dss.words.labels import titled
from dss.words.numbers import capital, journey_figure, percent, precise, tally
from dss.words.people import length_text, on_its_day, people_text
from dss.words.templates import paragraph, say, say_n


def journeys_table(front: Front, networks: Mapping[str, Journeys]) -> pd.DataFrame:
    """A column for each network."""
    labels, has_cut_off = front.scenario.labels, any(each.cut_off for each in networks.values())
    mean = say("Mean journey, where there is a route") if has_cut_off else say("Mean journey")
    rows = {
        mean: [_length(front, each.mean) for each in networks.values()],
        say("Nine in ten within"): [_length(front, each.percentile()) for each in networks.values()],
        say("{people} at the busiest {site}", people=capital(labels.weight), site=labels.site): [
            say("{load} ({site})", load=tally(each.load), site=each.busiest) if each.load else tally(0)
            for each in networks.values()
        ],
    }
    if has_cut_off:
        title = say("{people} with no route", people=capital(labels.weight))
        rows[title] = [tally(each.cut_off) for each in networks.values()]
    return pd.DataFrame.from_dict(rows, "index", columns=list(networks))


def curve_finding(front: Front, curves: Curves) -> str:
    """Without a full stop, for a slide's title."""
    if not curves.shortfall:
        weights = front.scenario.labels.weight
        return on_its_day(front, say("At no distance are fewer {people} in reach than today", people=weights))
    number, labels = tally(curves.shortfall), front.scenario.labels
    people = agreeing(labels.weight, labels, curves.shortfall)
    if not curves.worst_at:
        site = indefinite(labels.site)
        return say(
            "At worst, {number} fewer {people} than today have {site} in their own place",
            number=number,
            people=people,
            site=site,
        )
    length = _length(front, curves.worst_at)
    return say(
        "At worst, {number} fewer {people} than today are within {length}",
        number=number,
        people=people,
        length=length,
    )


def curve_title(front: Front) -> str:
    labels = front.scenario.labels
    return on_its_day(
        front, say("How near the {people} are to their {site}", people=labels.weight, site=labels.site)
    )


def curve_guide(front: Front) -> str:
    return say(
        "The share of {people} within each distance. Higher is better.", people=front.scenario.labels.weight
    )


def curve_axes(front: Front) -> tuple[str, str]:
    labels, unit = front.scenario.labels, front.scenario.travel.unit
    journey = say("Journey to the nearest {site}", site=labels.site)
    return titled(journey, unit), say("Share of {people} within it", people=labels.weight)


def curve_kinds(name: str | None) -> tuple[str, str, str]:
    return say("Today"), name or say("This plan"), say("Worse than today")


def curve_point(front: Front, distance: float, shares: Mapping[str, float]) -> tuple[str, dict[str, str]]:
    heading = say("Within {length}", length=_length(front, distance))
    return heading, {name: percent(share, 1) for name, share in shares.items()}


def standard_text(front: Front, radius: float) -> str:
    return length_text(front, precise(radius))


def cut_off_text(front: Front, weight: float) -> str:
    share = percent(weight / front.problem.setting.total_weight)
    return say(
        "{people}, {share} of all, have no route to any possible {site}. No plan can reach them, so check "
        "the travel data.",
        people=people_text(front, weight),
        share=share,
        site=front.scenario.labels.site,
    )


def cut_short_text(front: Front, longest: float) -> str:
    return say(
        "The travel table leaves some journeys out, and lists none over {length}. Those count as no route, "
        "so any figure that looks farther, such as the gain with shorter journeys, may be wrong.",
        length=_length(front, longest),
    )


def _length(front: Front, distance: float) -> str:
    return journey_figure(distance) if math.isinf(distance) else length_text(front, journey_figure(distance))


def doubted_data_text(doubts: Sequence[Fault]) -> str:
    file, doubt = doubts[0].file, doubts[0].message
    first = (
        say("The data in {file} may be wrong. {doubt}", file=PureWindowsPath(file).name, doubt=doubt)
        if file
        else say("The data may be wrong. {doubt}", doubt=doubt)
    )
    more = len(doubts) - 1
    rest = say_n(
        "There is {number} more such warning.",
        "There are {number} more such warnings.",
        more,
        number=tally(more),
    )
    return paragraph(first, rest if more else "")


def figures_text(front: Front, today: Journeys, plan: Journeys) -> str:
    """`journeys_table` for a caption."""
    return say(
        "Mean journey {mean} (today {old_mean}); nine in ten within {most} (today {old_most}); the busiest "
        "{site} "
        "serves {load} (today {old_load}).",
        mean=_length(front, plan.mean),
        old_mean=journey_figure(today.mean),
        most=_length(front, plan.percentile()),
        old_most=journey_figure(today.percentile()),
        site=front.scenario.labels.site,
        load=tally(plan.load),
        old_load=tally(today.load),
    )
