"""What `dss evaluate` prints."""

import pandas as pd

from dss.evaluation import Evaluation
from dss.scenario import Scenario
from dss.scenario.schema import Labels
from dss.words.fleet import size_text
from dss.words.labels import labelled, titled
from dss.words.numbers import capital, fixed, fixed_percent, full_figure, precise, whole, with_unit
from dss.words.reports.parts import Report, TextTable, lines
from dss.words.reports.standards import standards_report
from dss.words.standards import standards_frame
from dss.words.templates import say

MOST_PLACES = 20


def evaluation_report(scenario: Scenario, scored: Evaluation, every_place: bool) -> Report:
    if scenario.has_units:
        name = say("a plan with {fleet}", fleet=size_text(scenario, scored.placing))
    else:
        name = say("a plan with {number} open", number=whole(len(scored.sites)))
    yield from (labelled(scenario.name, name), "")
    rows = [
        [key, m.label, full_figure(m, scored.values[key], unit=True)] for key, m in scored.measures.items()
    ]
    yield TextTable([say("Criterion"), say("Meaning"), say("Value")], rows, [2])
    rows = [[key, each.measure.label, str(each)] for key, each in scored.indicators.items()]
    yield TextTable([say("Indicator"), say("Meaning"), say("Value")], rows, [2])
    yield from standards_report(standards_frame(scored._problem, {say("This plan"): scored.standards}))
    yield _loads(scenario.labels, scored.loads.drop(columns="site"))
    shown = scenario.demand if every_place else scenario.demand.nlargest(MOST_PLACES, "weight")
    yield _links(scenario, shown, scored.assignments)
    if len(shown) < len(scenario.demand):
        yield say(
            "Showing the {shown} largest of {places} places; --all lists them all.",
            shown=whole(len(shown)),
            places=whole(len(scenario.demand)),
        )
    yield from (say("This plan breaks: {limit}.", limit=limit) for limit in scored.breaks)
    yield from lines(scenario.caveat)


def _loads(labels: Labels, loads: pd.DataFrame) -> TextTable:
    titles = {
        "name": say("Site"),
        "units": capital(labels.units),
        "places": say("Places"),
        "load": titled(say("Load"), labels.weight),
        "backup_load": titled(say("As backup"), labels.weight),
    }
    headers = [titles.get(column) or titled(say("Capacity"), labels.weight) for column in loads]
    rows = [[name, *map(precise, numbers)] for name, *numbers in loads.itertuples(index=False)]
    return TextTable(headers, rows, range(1, len(headers)))


def _links(scenario: Scenario, places: pd.DataFrame, links: pd.DataFrame) -> TextTable:
    names, people = (
        dict(zip(scenario.sites["id"], scenario.sites["name"], strict=True)),
        scenario.labels.weight,
    )
    cells: dict[str, dict[str, list[str]]] = {place: {"primary": [], "backup": []} for place in places["id"]}
    for link in links[links["demand"].isin(cells) & (links["role"] != "none")].itertuples():
        site, distance = names[link.site], with_unit(fixed(link.distance), scenario.travel.unit)
        cells[link.demand][link.role].append(
            say(
                "{site} ({distance}, {share} of the {people})",
                site=site,
                distance=distance,
                share=fixed_percent(link.share, 0),
                people=people,
            )
            if link.share < 1
            else say("{site} ({distance})", site=site, distance=distance)
        )
    rows = [
        [
            place.name,
            precise(place.weight),
            *(", ".join(cell) or say("none") for cell in cells[place.id].values()),
        ]
        for place in places.itertuples()
    ]
    return TextTable([say("Place"), capital(people), say("Primary"), say("Backup")], rows, [1])
