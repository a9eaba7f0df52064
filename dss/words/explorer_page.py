"""The explorer's fixed texts: those of its page, and the templates that its script fills in."""

from dss.base.measure import Measure
from dss.scenario import Scenario
from dss.scenario.schema import Labels
from dss.words.fleet import sites_text
from dss.words.labels import places_text
from dss.words.numbers import bounded, capital, figure, listed, whole
from dss.words.templates import language, paragraph, say


def page_title(scenario: Scenario) -> str:
    return scenario.name or say("Where to put {sites}", sites=scenario.labels.sites)


def page_texts(scenario: Scenario) -> dict[str, str]:
    travel = paragraph(
        say("Travel: {description}.", description=scenario.travel.description),
        say("So every journey here is an estimate.") if scenario.travel.estimated else "",
    )
    return {
        "language": language(),
        "travel": travel,
        "credit": scenario.credit and say("Data: {credit}", credit=scenario.credit),
        "carries": _carries(scenario),
        "views": say("Views"),
        "waiting": say(
            "To explore the plans, open this file in a browser from 2023 or later, with JavaScript on."
        ),
        "option": say("Option"),
        "changes": say("Number of changes"),
        "pick": say("Pick a plan here, or click one in the chart"),
        "previous": say("Previous plan"),
        "next": say("Next plan"),
        "plans": say("The plans"),
        "across": say("Across"),
        "up": say("Up"),
        "chart": say("Chart of the plans. The arrow keys go from plan to plan."),
        "filter": say("Filter the plans"),
        "unfilter": say("Clear the filters"),
        "where": say("The map and the towns"),
        "find": say("Find a town"),
        "type": say("Type a name"),
        "no_map": say("There is no map, because the places and sites have no coordinates."),
        "map": say("Map. The arrow keys move it, plus and minus zoom, and 0 shows all."),
        "zoom_in": say("Zoom in"),
        "zoom_out": say("Zoom out"),
        "zoom_all": say("Show the whole map"),
        "all": say("All"),
        "in_view": say("The plan in view"),
        "holds": say("Does it hold?"),
        "roadmap": say("The roadmap, step by step"),
        "side_by_side": say("The options side by side"),
    }


def script_templates() -> dict[str, str]:
    """Each field is left as a blank."""
    return {
        "noPlan": say("There is no plan to show."),
        "passing": say("Plans that pass: {number} of {all}.", number="{number}", all="{all}"),
        "nonePass": say("No plan in this file passes all the filters, not even the one in view."),
        "labelled": say("{label}: {text}", label="{label}", text="{text}"),
        "againstToday": say("Today against this plan"),
        "figures": say("In figures"),
        "step": say("Step {number}. {text}", number="{number}", text="{text}"),
        "stepNote": say("This is the network after step {number}.", number="{number}"),
        "afterStep": say("After step {number}", number="{number}"),
        "opens": say("What opens, by name ({number})", number="{number}"),
        "changes": say("What changes, by name ({number})", number="{number}"),
        "today": say("Today"),
        "moreMatch": say("{number} more match: go on typing.", number="{number}"),
        "noMatch": say("Nothing here is called “{name}”.", name="{name}"),
        "notDrawn": say(
            "Not drawn, because some place cannot be reached or served: {names}.", names="{names}"
        ),
        "crowded": say(
            "No room for {number} of the names: zoom in, or see the list below.", number="{number}"
        ),
        "metres": say("{number} m", number="{number}"),
        "km": say("{number} km", number="{number}"),
    }


def _carries(scenario: Scenario) -> str:
    facts = [
        say("names"),
        say("positions") if scenario.coordinates else "",
        scenario.labels.weight if scenario.has_weights else "",
        say("journeys"),
    ]
    return say(
        "This file carries the data: the {facts} of {places}, {sites}, and the plans with their figures. "
        "Whoever has the file can read them. It needs no network, and sends nothing. Made with Coverfront.",
        facts=listed(filter(None, facts)),
        places=places_text(len(scenario.demand)),
        sites=sites_text(scenario, len(scenario.sites)),
    )


def towns_note(found: int, places: int) -> str:
    if found == places:
        return ""
    return say(
        "To stay small, this file finds only the {found} largest of the {places} places.",
        found=whole(found),
        places=whole(places),
    )


def losing_cover(labels: Labels) -> str:
    return capital(say("{people} losing cover", people=labels.weight))


def filter_stop(measure: Measure, value: float) -> str:
    return bounded("<=" if measure.sense == "min" else ">=", figure(measure, value))
