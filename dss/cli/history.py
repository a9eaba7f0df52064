"""`dss history` and `dss fit`."""

from pathlib import Path
from typing import Annotated

import typer

from dss.base import parameters_from
from dss.cli import options, terminal
from dss.cli.printing import print_report
from dss.errors import Fault, InputError
from dss.messages import Flag, Message


def history(
    source: options.SourceArgument,
    late_map: Annotated[
        Path | None,
        typer.Option("--map", metavar="FILE", help="Draw the late calls, as .html, .svg or .png."),
    ] = None,
    every_row: Annotated[
        bool, typer.Option("--all", help="List every district, station and vehicle.")
    ] = False,
    settings: options.Settings = None,
    as_json: options.AsJson = False,
) -> None:
    """Show what happened, by the scenario's call log: response times, the share on time, and who was busy."""
    import dss
    from dss.words.reports import history as words

    scenario = dss.Front.load(source).scenario if source.lower().endswith(".json") else terminal.load(source)
    found = dss.history(scenario, parameters=parameters_from(settings))
    if late_map is not None:
        from dss import charts

        charts.save_chart(charts.late_map(found), late_map)
        terminal.note(words.wrote(str(late_map)))
    if as_json:
        terminal.print_json(found.to_dict() | {"caveat": scenario.caveat})
    else:
        print_report(words.history(scenario, found, found.findings, every_row))


def fit(
    source: options.ScenarioArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="FITTED.toml", help="Where to write the fitted scenario.")
    ] = None,
    settings: options.Settings = None,
    as_json: options.AsJson = False,
) -> None:
    """Fit the travel times, the spread and the operations to the call log, and judge the fit."""
    import dss
    from dss.words.reports import history as words

    if out is not None and out.suffix.lower() != ".toml":
        remedy = Message("Choose another ", Flag("out"), ".")
        raise InputError(Fault("A scenario file ends in .toml.", remedy, str(out)))
    scenario = terminal.load(source)
    found = dss.fit(scenario, parameters=parameters_from(settings))
    if out is not None:
        found.save(out)
    if as_json:
        terminal.print_json(found.to_dict() | {"file": out and str(out), "caveat": scenario.caveat})
        return
    print_report(words.fit(scenario, found.match, found.findings, found.warnings))
    terminal.say(words.wrote(str(out)) if out else "To write the fitted scenario, add --out fitted.toml.")
