"""The headings, guides and column titles of the exported tables."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dss.front import Front
from dss.scenario import Scenario
from dss.words.labels import titled, yes_or_no
from dss.words.numbers import capital, listed, whole
from dss.words.proof import status_text
from dss.words.templates import paragraph, say


class Wording(NamedTuple):
    """`titles` go by the names that programs get."""

    heading: str
    guide: str
    titles: dict[str, str]


def front_wording(front: Front) -> Wording:
    titles = {key: measure.title for key, measure in front.measures.items()} | {
        "status": say("Result"),
        "sites": say("Open (ids)"),
        "site_names": say("Open (names)"),
        "site_units": capital(say("{units} (id*number)", units=front.scenario.labels.units)),
    }
    aim = next((plan.gap_objective for plan in front if plan.gap_objective), None)
    unbounded = front.status == "partial" and any(not plan.proven and plan.gap is None for plan in front)
    guide = paragraph(
        status_text(front),
        aim
        and say("A gap is how far {aim} could at most improve, with the other objectives no worse.", aim=aim),
        say("An unproven plan with a blank gap is not bounded yet.") if unbounded else "",
    )
    return Wording(say("The plans"), guide, titles)


def sites_wording(front: Front, name: str) -> Wording:
    labels = front.scenario.labels
    titles = {
        "site": say("Id"),
        "status": say("Status today"),
        "places": say("Places served"),
        "load": titled(say("Load"), labels.weight),
        "backup_load": titled(say("As backup"), labels.weight),
        "share_of_plans": say("Share of plans that open it"),
        "cost": titled(say("Cost"), labels.currency),
    }
    if front.scenario.has_units:
        titles["units"] = capital(labels.units)
        titles["units_today"] = capital(say("{units} today", units=labels.units))
        titles["max_units"] = say("Most {units}", units=labels.units)
    guide = paragraph(
        say("Every {site}, the open ones first. A no-regret {site} is in every plan.", site=labels.site),
        ""
        if front.problem.allocation.chooses_links
        else say("Loads count each place at its nearest open {site}, however far.", site=labels.site),
    )
    return Wording(say("{plan}: the {sites}", plan=name, sites=labels.sites), guide, titles)


def assignments_wording(scenario: Scenario, name: str) -> Wording:
    labels = scenario.labels
    titles = {
        "demand": say("Place id"),
        "name": say("Place"),
        "weight": capital(labels.weight),
        "site": capital(say("{site} id", site=labels.site)),
        "site_name": capital(labels.site),
        "distance": titled(say("Distance"), scenario.travel.unit),
        "covers": capital(
            say("{things} in reach", things=labels.units if scenario.has_units else labels.sites)
        ),
    }
    guide = say(
        "A row for each link, backups included, so a place and its {people} can appear several times.",
        people=labels.weight,
    )
    return Wording(say("{plan}: who goes where", plan=name), guide, titles)


def indicators_wording(name: str, titles: dict[str, str], breaks: Mapping[str, Sequence[str]]) -> Wording:
    """`titles` and `breaks` go by column, with one for each network."""
    broken = [
        say("{network} breaks: {limits}.", network=titles[column], limits="; ".join(limits))
        for column, limits in breaks.items()
        if limits
    ]
    guide = paragraph(say("A blank is not defined for these parameters."), *broken)
    return Wording(say("{plan}: indicators", plan=name), guide, titles)


def assumptions_wording(front: Front) -> Wording:
    return Wording(say("Assumptions and method"), status_text(front), {})


def guarded_note(columns: Sequence[str]) -> str:
    return say(
        "So that a spreadsheet runs no formula, an apostrophe was put before the text under {columns}.",
        columns=listed(columns),
    )


def too_long(letters: int) -> str:
    return say(
        "Too long for a cell ({number} letters). The CSV export holds it whole.", number=whole(letters)
    )


def cell_text(cell: object) -> str:
    """For what a workbook cannot hold as a number."""
    if isinstance(cell, bool):
        return yes_or_no(cell)
    return say("infinite") if isinstance(cell, float) else str(cell)
