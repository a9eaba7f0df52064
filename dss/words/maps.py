"""The titles, legends, tips and notes of a map, whichever way it is drawn."""

from dss.plan import Plan
from dss.scenario import Scenario
from dss.words.labels import plan_name
from dss.words.numbers import capital, precise, whole
from dss.words.templates import say


def map_title(plan: object) -> str:
    if isinstance(plan, Plan):
        return plan_name(plan.id)
    if isinstance(plan, str):
        return say("Today") if plan == "today" else capital(plan)
    return say("The chosen sites")


def change_title() -> str:
    return say("Who gains and who loses")


def in_situation(title: str, situation: str) -> str:
    return say("{title}, in the {situation} situation", title=title, situation=situation)


def plain_kinds() -> list[str]:
    return [say("Place")]


def cover_kinds() -> list[str]:
    return [say("Not covered"), say("Covered once"), say("Covered twice or more")]


def journey_change_kinds() -> list[str]:
    return [say("Nearer"), say("Farther"), say("As today")]


def cover_change_kinds(some_lose_room: bool = False) -> list[str]:
    loss = say("Loses cover or room") if some_lose_room else say("Loses cover")
    return [say("Gains cover"), loss, say("Stays covered"), say("Stays uncovered")]


def site_kinds(site: str, units: str) -> list[str]:
    """For a site that is kept, opened, closed, not used, enlarged, reduced, and down in a situation."""
    kinds = [
        say("{site} kept", site=site),
        say("{site} opened", site=site),
        say("{site} closed", site=site),
        say("Not used"),
        say("More {units}", units=units),
        say("Fewer {units}", units=units),
        say("{site} down", site=site),
    ]
    return [capital(kind) for kind in kinds]


def place_tip(
    scenario: Scenario, name: str, places: int, weight: float, kind: str | None
) -> tuple[str, dict[str, str]]:
    """The heading and the facts of a mark that stands for so many `places`."""
    heading = (
        name if places == 1 else say("{name} and {number} more nearby", name=name, number=whole(places - 1))
    )
    facts = {scenario.labels.weight: precise(weight)} if scenario.has_weights else {}
    return heading, facts | ({say("Cover"): kind} if kind else {})


def site_facts(scenario: Scenario, kind: str, before: int, after: int) -> dict[str, str]:
    facts = {say("In this plan"): kind}
    if scenario.has_units and before != after:
        facts[scenario.labels.units] = say("{after}, from {before}", after=whole(after), before=whole(before))
    elif scenario.has_units and after:
        facts[scenario.labels.units] = whole(after)
    return facts


def scale_label(km: float) -> str:
    return say("{number} km", number=precise(km))


def sizes_note(scenario: Scenario) -> str:
    return (
        say("Larger marks have more {people}.", people=scenario.labels.weight) if scenario.has_weights else ""
    )


def merged_note() -> str:
    return say("Nearby places with the same cover share a mark.")


def squares_note(places: int, squares: int) -> str:
    return say(
        "The map merges the {places} places into {squares} squares, each with a mark for every kind of "
        "place in it. All figures count every place.",
        places=whole(places),
        squares=whole(squares),
    )


def simplified_note() -> str:
    return say("Its lines are simplified.")


def area_note() -> str:
    return say("The red line bounds the area that is struck.")


def streets_note() -> str:
    return say("Streets: © OpenStreetMap contributors.")


def credit_note(credit: str) -> str:
    return say("Map: {credit}.", credit=credit) if credit else ""
