"""`dss evaluate`."""

import csv
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dss.base import parameters_from
from dss.cli import options, terminal
from dss.cli.printing import print_report

if TYPE_CHECKING:
    from dss.scenario import Scenario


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
    from dss.words.reports.evaluate import evaluation_report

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
        print_report(evaluation_report(loaded, evaluation, every_place))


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
