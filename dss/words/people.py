"""People and places in words: how many, where, and what a plan does for one place."""

import math

import pandas as pd

from dss.analysis.change import asks_about_other_days, has_other_days
from dss.analysis.comparing import cover_radius
from dss.analysis.people import Impact
from dss.front import Front
from dss.words.grammar import agreeing, indefinite
from dss.words.labels import places_text
from dss.words.limits import within_text
from dss.words.numbers import capital, journey_figure, listed, percent, tally
from dss.words.templates import paragraph, say

MOST_NAMED = 3


def people_text(front: Front, weight: float) -> str:
    """As in "41,000 people"."""
    labels = front.scenario.labels
    return say("{number} {things}", number=tally(weight), things=agreeing(labels.weight, labels, weight))


def where_text(front: Front, frame: pd.DataFrame, weight: pd.Series) -> str:
    """As in "41,000 people in 12 places (the most in A, B and C)"."""
    names = frame["name"][weight[weight > 0].sort_values(ascending=False, kind="stable").index]
    people = people_text(front, float(weight.sum()))
    if not front.scenario.has_weights:
        return say("{places} ({names})", places=people, names=listed(names, MOST_NAMED))
    if len(names) <= MOST_NAMED:
        return say("{people} in {names}", people=people, names=listed(names))
    places, largest = places_text(len(names)), listed(names[:MOST_NAMED])
    return say("{people} in {places} (the most in {names})", people=people, places=places, names=largest)


def cover_text(front: Front) -> str:
    """What a covered place has, as in "a clinic within 30 km"."""
    radius, site = cover_radius(front.problem), indefinite(front.scenario.labels.site)
    return say("{site} {within}", site=site, within=within_text(front.problem, radius)) if radius else site


def room_text(front: Front) -> str:
    """What a served place has, as in "room at a clinic within 30 km"."""
    return say("room at {cover}", cover=cover_text(front))


def length_text(front: Front, length: str) -> str:
    """A distance that is written already, with its unit."""
    unit = front.scenario.travel.unit
    return say("{length} {unit}", length=length, unit=unit) if unit else length


def on_its_day(front: Front, words: str, who: Impact | None = None) -> str:
    """Figures are for a normal day. That is said where the question is about other days too, and where
    "nobody loses" might be taken for all days."""
    if asks_about_other_days(front) or (who is not None and who.lost == 0 and has_other_days(front)):
        return say("{figures} on a normal day", figures=words)
    return words


def impact_text(front: Front, who: Impact, name: str) -> str:
    def where(outcome: str) -> str:
        weight = who.places[outcome]
        return where_text(front, who.places, weight) if weight.any() else ""

    is_one_day = bool(on_its_day(front, "", who))
    day = say("That is on a normal day.") if is_one_day else ""
    if who.lost is None:
        nearer, farther = (where(outcome) or say("no place") for outcome in ("nearer", "farther"))
        return paragraph(
            say("{plan} shortens the journey for {people}.", plan=name, people=nearer),
            say("It lengthens it for {people}.", people=farther),
            day,
        )
    gained, lost = where("gained") or say("no new place"), where("lost")
    return paragraph(
        say("{plan} brings {cover} to {people}.", plan=name, cover=cover_text(front), people=gained),
        say("It takes that cover from {people}.", people=lost) if lost else say("No place loses that cover."),
        displaced_text(front, who),
        day,
    )


def displaced_text(front: Front, who: Impact) -> str:
    if not who.displaced:
        return ""
    people = where_text(front, who.places, who.places["displaced"])
    return say("It has no room for {people} who are served today.", people=people)


def journey_text(front: Front, place: pd.Series, today: pd.Series | None = None) -> str:
    """For a row of `journeys`, as in "Loses cover. Pécs is 46.1 km away."."""
    cover, before = "", place if today is None else today
    if "in_reach" in place:
        cover = cover_words(place["in_reach"], before["in_reach"], place["covered"])
    elif "covered" in place:
        cover = cover_words(place["covered"], before["covered"])
    return paragraph(cover, place["site"], way_words(front, place["journey"]))


def cover_words(covered: float, before: float, served: float = 1.0) -> str:
    """`served` is the share that finds room, under capacities."""
    if not covered:
        return say("Loses cover.") if before else say("Not covered.")
    cover = say("Covered.") if before else say("Gains cover.")
    if served >= 1:
        return cover
    room = say("{share} find room.", share=capital(percent(served))) if served else say("It finds no room.")
    return paragraph(cover, room)


def way_words(front: Front, journey: float) -> str:
    """To follow the name of the site, if there is one."""
    if journey == math.inf:
        return say("No {site} serves it.", site=front.scenario.labels.site)
    return say("is {length} away.", length=length_text(front, journey_figure(journey)))
