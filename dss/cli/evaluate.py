"""`dss evaluate`."""

import csv
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dss.base import format_number, parameters_from
from dss.cli import options, terminal

if TYPE_CHECKING:
    from dss.evaluation import Evaluation
    from dss.scenario import Scenario

MOST_PLACES = 20


def evaluate(
    scenario: options.ScenarioArgument,
    sites: Annotated[
        str,
        typer.Option(
            metavar="A,B,C", help="Site ids (A*2 is two units), today, or the name of an alternative."
        ),
    ],
    criteria: Annotated[
        list[str] | None,
        typer.Option(
            "--criterion", "-c", metavar="CRITERION", help="Instead of the scenario's objectives. Repeatable."
        ),
    ] = None,
    model: options.ModelName = None,
    allocation: options.AllocationName = None,
    links: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table of links to score: demand, site, share, backs_up."),
    ] = None,
    settings: options.Settings = None,
    every_place: Annotated[bool, typer.Option("--all", help="List every place.")] = False,
    when: options.When = None,
    as_json: options.AsJson = False,
) -> None:
    """Score a given plan: its criteria, indicators, loads and assignments."""
    import dss
    from dss.evaluation import read_links

    loaded = dss.load(scenario)
    evaluation = dss.evaluate(
        loaded,
        chosen_sites(loaded, sites),
        criteria,
        model=model,
        allocation=allocation,
        parameters=parameters_from(settings),
        links=read_links(links, loaded) if links else None,
        when=when,
    )
    for message in (*loaded.notes, *evaluation.notes):
        terminal.note(message)
    if as_json:
        terminal.print_json(evaluation.to_dict())
    else:
        _show(loaded, evaluation, every_place)


def chosen_sites(scenario: "Scenario", text: str) -> str | list[str]:
    """Ids with commas between, quoted where they hold one; or the name of a plan."""
    if text in set(scenario.sites["id"]):
        return [text]
    if text == "today" or text in scenario.alternatives:
        return text
    return [
        site.strip()
        for row in csv.reader(text.splitlines(), skipinitialspace=True)
        for site in row
        if site.strip()
    ]


def _show(scenario: "Scenario", evaluation: "Evaluation", every_place: bool) -> None:
    from dss.decision import size_text

    people, unit = scenario.labels.weight, scenario.travel.unit
    size = size_text(scenario, evaluation.placing) if scenario.has_units else f"{len(evaluation.sites)} open"
    terminal.say(f"{scenario.name}: a plan with {size}\n")
    rows = [
        [key, m.label, m.format(evaluation.values[key], unit=True)] for key, m in evaluation.measures.items()
    ]
    terminal.print_table(["Criterion", "Meaning", "Value"], rows, right=[2])
    rows = [
        [key, indicator.measure.label, str(indicator)] for key, indicator in evaluation.indicators.items()
    ]
    terminal.print_table(["Indicator", "Meaning", "Value"], rows, right=[2])

    loads = evaluation.loads.drop(columns="site")
    titles = {
        "name": "Site",
        "units": scenario.labels.units.capitalize(),
        "places": "Places",
        "load": f"Load ({people})",
        "backup_load": f"As backup ({people})",
    }
    rows = [[name, *map(format_number, numbers)] for name, *numbers in loads.itertuples(index=False)]
    terminal.print_table(
        [titles.get(column, f"Capacity ({people})") for column in loads],
        rows,
        right=range(1, len(loads.columns)),
    )

    names = dict(zip(scenario.sites["id"], scenario.sites["name"], strict=True))
    listed = scenario.demand if every_place else scenario.demand.nlargest(MOST_PLACES, "weight")
    cells: dict[str, dict[str, list[str]]] = {point: {"primary": [], "backup": []} for point in listed["id"]}
    links = evaluation.assignments
    for link in links[links["demand"].isin(cells) & (links["role"] != "none")].itertuples():
        share = f", {link.share:.0%} of the {people}" if link.share < 1 else ""
        cells[link.demand][link.role].append(
            f"{names[link.site]} ({f'{link.distance:,.1f} {unit}'.strip()}{share})"
        )
    rows = [
        [
            place.name,
            format_number(place.weight),
            *(", ".join(cell) or "none" for cell in cells[place.id].values()),
        ]
        for place in listed.itertuples()
    ]
    terminal.print_table(["Place", people.capitalize(), "Primary", "Backup"], rows, right=[1])
    if len(listed) < len(scenario.demand):
        terminal.say(
            f"Showing the {len(listed)} largest of {len(scenario.demand):,} places; --all lists them all."
        )
    for broken in evaluation.breaks:
        terminal.say(f"This plan breaks: {broken}.")
    if scenario.caveat:
        terminal.say(scenario.caveat)
