"""`dss compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dss.cli import options, terminal
from dss.cli.printing import print_report
from dss.cli.sweep import CellsAtOnce, exit_status, note_folder, progress, row_of

if TYPE_CHECKING:
    from dss.studies import Comparison


@options.solving(without=("objectives", "model", "allocation", "points", "jobs"))
def compare(
    scenario: options.ScenarioArgument,
    models: Annotated[
        list[str],
        typer.Option("--model", "--models", metavar="A,B,C", help="Models from `dss models`. Repeatable."),
    ],
    asked: options.Asked,
    jobs: CellsAtOnce = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Gets every result, the table and the charts.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Solve several models, and set them side by side on every indicator and under disruption."""
    import dss

    names = [name.strip() for listed in models for name in listed.split(",") if name.strip()]
    result = dss.compare(terminal.load(scenario), names, **asked, jobs=jobs, out=out, on_update=progress())
    if as_json:
        terminal.print_json(_as_json(result))
    else:
        _show(result)
    if out:
        note_folder(result.solved, "comparison.csv", out)
    raise typer.Exit(exit_status(result.solved))


def _as_json(result: "Comparison") -> dict[str, Any]:
    values = result.to_frame().to_dict()
    scored = {name: {"sites": sites, "indicators": values[name]} for name, sites in result.sites.items()}
    for name, units in result.units.items():
        scored[name]["units"] = units
    models = [
        {"model": name, "status": cell.status, "reason": cell.reason}
        | {"proven": bool(cell.knee and cell.knee.proven), **scored.get(name, {})}
        for name, cell in zip(result.statuses, result.solved, strict=True)
    ]
    return {
        "format": 1,
        "models": models,
        "today": scored.get("today"),
        "meanings": {key: measure.title for key, measure in result.measures.items()},
        "notes": result.notes,
        "caveat": result.solved.scenario.caveat,
    }


def _show(result: "Comparison") -> None:
    from dss.words.reports import studies as words

    scenario, frame = result.solved.scenario, result.to_frame()[list(result.sites)].dropna(how="all")
    models = len(result.statuses.keys() & result.sites.keys())
    marked = {key: best if len(best := result.best(key)) < models else [] for key in frame.index}
    print_report(words.indicators_table(scenario, frame, result.measures, marked))
    print_report(words.model_outcome(scenario, row_of(cell)) for cell in result.solved)
    for message in filter(None, (*result.notes, scenario.caveat)):
        terminal.say(message)
