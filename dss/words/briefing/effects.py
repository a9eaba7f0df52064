"""Who is left out, who loses, and what failures do. `name` is the plan's, as it reads within a sentence."""

from collections.abc import Iterable

import pandas as pd

from dss.analysis.people import Impact, follows_links
from dss.analysis.stressing import StressFigures
from dss.front import Front
from dss.scenario import Scenario
from dss.scenario.schema import Labels
from dss.words.briefing.passage import Passage
from dss.words.fleet import sites_text
from dss.words.grammar import indefinite
from dss.words.labels import as_sentence, today_name
from dss.words.numbers import capital, listed, percent, precise, share_figure, whole
from dss.words.people import cover_text, people_text, room_text, where_text
from dss.words.templates import paragraph, say

MOST_LOSERS = 150  # named in running text


def _left(front: Front) -> str:
    return say("unserved") if follows_links(front) else say("uncovered")


def left_out_title(front: Front, has_radius: bool, with_losers: bool = False) -> str:
    if not has_radius:
        return say("Who is farthest away, and who loses") if with_losers else say("Who is farthest away")
    if with_losers:
        return say("Who is left {uncovered}, and who loses", uncovered=_left(front))
    return say("Who is left {uncovered}", uncovered=_left(front))


def against_today() -> str:
    return say("Against today")


def losers_title() -> str:
    return say("Who loses")


def farthest_text(name: str) -> str:
    return paragraph(
        say("No radius is set, so no place counts as uncovered."),
        capital(say("{plan} leaves these the farthest.", plan=name)),
    )


def left_out_text(front: Front, name: str, places: pd.DataFrame, missed: pd.Series) -> str:
    people, cover = (
        front.scenario.labels.weight,
        room_text(front) if follows_links(front) else cover_text(front),
    )
    if not missed.any():
        return say("Under {plan}, all {people} have {cover}.", plan=name, people=people, cover=cover)
    text = say(
        "{plan} leaves {who} without {cover}. That is {share} of all {people}.",
        plan=name,
        who=where_text(front, places, missed),
        cover=cover,
        share=percent(missed.sum() / places["weight"].sum(), 1),
        people=people,
    )
    return capital(text)


def farthest_finding(place: str) -> str:
    return say("{place} is left the farthest away", place=place)


def left_out_finding(front: Front, missed: float) -> str:
    if missed:
        return say(
            "It leaves {people} {uncovered}", people=people_text(front, missed), uncovered=_left(front)
        )
    return say("Nobody is left {uncovered}", uncovered=_left(front))


def impact_text(front: Front, impact: Impact) -> str:
    if impact.lost is None or not (impact.nearer or impact.farther):
        return impact.text
    nearer, farther = (
        people_text(front, w) if w else say("no place") for w in (impact.nearer, impact.farther)
    )
    journeys = say(
        "The journey gets shorter for {nearer}, and longer for {farther}.", nearer=nearer, farther=farther
    )
    return paragraph(impact.text, journeys)


def also_losing(names: Iterable[str]) -> Passage:
    return Passage(as_sentence(listed(names, MOST_LOSERS)), say("Also losing cover:"))


def losers_finding(front: Front, harm: str, weight: float, place: str) -> str:
    """`harm` is a field of an Impact."""
    people = people_text(front, weight)
    if harm == "lost":
        return say("It takes cover from {people}, the most in {place}", people=people, place=place)
    if harm == "displaced":
        return say("It has no room for {people}, the most in {place}", people=people, place=place)
    return say("It lengthens the journey for {people}, the most in {place}", people=people, place=place)


def place_heading() -> str:
    return say("Place")


def harm_heading(front: Front, harm: str, cut_to: int | None) -> str:
    """Over the places that are `missed`, or have the harm that a field of an Impact names."""
    heading = {
        "missed": say("Left {uncovered}", uncovered=_left(front)),
        "lost": say("Losing cover"),
        "displaced": say("Finding no room"),
        "farther": say("Farther away"),
    }[harm]
    if cut_to is None:
        return heading
    if front.scenario.has_weights:
        return say("{heading}: the {number} largest", heading=heading, number=whole(cut_to))
    return say("{heading}: the first {number}", heading=heading, number=whole(cut_to))


def journey_heading() -> str:
    return say("Journey")


def journey_headings(name: str) -> dict[str, str]:
    return {"distance_before": say("Journey today"), "distance_after": say("In {plan}", plan=name)}


def groups_text(groups: int, losers: int, winners: int, most_shown: int) -> str:
    return paragraph(
        say(
            "Of the {groups} groups, {losers} would lose on balance, and {winners} would gain.",
            groups=whole(groups),
            losers=whole(losers) if losers else say("none"),
            winners=whole(winners) if winners else say("none"),
        ),
        say("These {number} fare worst.", number=whole(most_shown)) if losers > most_shown else "",
    )


def groups_table(labels: Labels, name: str, losing: pd.DataFrame) -> tuple[list[str], list[list[str]]]:
    """Its headers and its rows."""
    weights, shares = {"nearer": say("Nearer"), "farther": say("Farther")}, {}
    if "lost" in losing:
        weights = {"gained": say("Gain cover"), "lost": say("Lose cover")}
        shares = {"covered_before": say("Covered today"), "covered_after": say("In {plan}", plan=name)}
    rows = [
        [str(group) or say("No group"), *(precise(row[key], 3) for key in ("weight", *weights))]
        + [share_figure(row[key]) for key in shares]
        for group, row in losing.iterrows()
    ]
    return [say("Group that loses"), capital(labels.weight), *weights.values(), *shares.values()], rows


def failures_title(labels: Labels) -> str:
    return say("When {sites} fail", sites=labels.sites)


def worst_loss_finding(labels: Labels, share: float) -> str:
    return say("The worst loss of one {site} leaves {share} covered", site=labels.site, share=percent(share))


def stress_table(
    scenario: Scenario, column: str, today: StressFigures, ours: StressFigures
) -> tuple[list[str], list[list[str]]]:
    """Its headers and its rows."""
    labels = scenario.labels
    shares = {say("Every {site} works", site=labels.site): (today.covered, ours.covered)}
    if today.own is not None and ours.own is not None:
        shares[say("Each fails at its own probability (average)")] = (
            today.own["mean"][0],
            ours.own["mean"][0],
        )
    for old, new in zip(today.worst, ours.worst, strict=False):
        shares[say("The worst loss of {sites}", sites=sites_text(scenario, len(new.sites)))] = (
            old.share,
            new.share,
        )
    rows = [[event, *map(share_figure, pair)] for event, pair in shares.items()]
    return [say("Share of {people} covered", people=labels.weight), today_name(), column], rows


def detours_finding(labels: Labels, sites: int) -> str:
    if sites > 1:
        return say("When {a_site} fails, journeys grow longer", a_site=indefinite(labels.site))
    return say("There is no second {site}", site=labels.site)


def detours_text(labels: Labels, name: str, sites: int) -> str:
    if sites > 1:
        return say(
            "If one {site} fails, the {people} nearest to it must turn to the next nearest. These failures "
            "would add the most travel.",
            site=labels.site,
            people=labels.weight,
        )
    if sites:
        return capital(
            say("{plan} has only one {site}, so there is none to fall back on.", plan=name, site=labels.site)
        )
    return capital(
        say("{plan} has no {site}, so there is none to fall back on.", plan=name, site=labels.site)
    )


def detour_heading() -> str:
    return say("Average extra journey")
