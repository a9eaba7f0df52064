"""`dss sweep`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dss.cli import choice, options, terminal
from dss.cli.printing import print_report
from dss.errors import Fault, InputError

if TYPE_CHECKING:
    from dss.studies import Cell, Sweep
    from dss.words.reports.studies import Row

MOST_ROWS = 60
MOST_VALUES = 10_000
CellsAtOnce = Annotated[
    int | None, typer.Option(metavar="N", help="How many to solve at once; by default, one on each core.")
]


@options.solving(without=("jobs",))
def sweep(
    scenario: options.ScenarioArgument,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="NAME=V1,V2,...",
            help='A parameter, model, allocation, seed, or a {name} in a limit such as "cost <= {budget}". '
            "1..10 and 10..50:5 are ranges. Repeatable.",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Gets every result, the table and the charts.")],
    asked: options.Asked,
    jobs: CellsAtOnce = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Solve on this Dask cluster, on --jobs cores a cell."),
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Solve a grid of parameters. Run again, it skips the cells that are finished."""
    import dss
    from dss.words.reports import studies as words

    axes, loaded = varied(vary), terminal.load(scenario)
    if scheduler:
        terminal.note(words.on_scheduler(scheduler))
    result = dss.sweep(loaded, axes, **asked, jobs=jobs, scheduler=scheduler, out=out, on_update=progress())
    for message in result.notes:
        terminal.note(message)
    if as_json:
        terminal.print_json(_as_json(result))
    else:
        _show(result)
    note_folder(result, "sweep.csv", out)
    if any(cell.status in ("partial", "failed", "pending") for cell in result):
        terminal.note(words.unfinished())
    raise typer.Exit(exit_status(result))


def varied(texts: list[str]) -> dict[str, list[Any]]:
    from dss.base import parse_value

    axes: dict[str, list[Any]] = {}
    for text in texts:
        name, equals, values = (part.strip() for part in text.partition("="))
        if not equals:
            raise InputError(
                Fault(f"Cannot read --vary {text!r}.", "Write NAME=V1,V2, as in --vary p=4,6,8.")
            )
        if name in axes:
            raise InputError(Fault(f"{name} is varied twice.", "List all its values in one --vary."))
        axes[name] = [value for item in parse_value(f"[{values}]") for value in _expanded(item)]
    return axes


def _expanded(item: Any) -> list[Any]:
    """A range, in decimal arithmetic so that 0.1..0.3:0.1 ends at exactly 0.3."""
    from decimal import Decimal

    if not isinstance(item, str) or ".." not in item:
        return [item]
    try:
        span, _, stride = item.partition(":")
        first, last, step = map(Decimal, (*span.split(".."), stride or "1"))
        if step > 0 and 0 <= (last - first) / step < MOST_VALUES:
            return [float(first + n * step) for n in range(int((last - first) / step) + 1)]
    except (ValueError, ArithmeticError):
        pass
    remedy = f"Write FIRST..LAST or FIRST..LAST:STEP, rising, with at most {MOST_VALUES:,} values: 10..50:5."
    raise InputError(Fault(f"Cannot read {item!r} as a range.", remedy))


def progress() -> Callable[["Sweep"], None]:
    """A line for each cell as it ends, which reads as well in a log as in a terminal."""
    from dss.solving import log_entries
    from dss.words.reports import studies as words

    seen: list[Cell] = []
    ended = 0

    def show(so_far: "Sweep") -> None:
        nonlocal ended
        if not seen and (ended := sum(cell.reused for cell in so_far)):
            terminal.note(words.skipping(ended, len(so_far)))
        for before, cell in zip(seen, so_far, strict=False):
            if cell is not before:
                ended += 1
                terminal.note(words.cell_ended(ended, len(so_far), cell.label, cell.status, cell.reason))
                log_entries(cell.front.trace if cell.front is not None else ())
        seen[:] = so_far.cells

    return show


def note_folder(result: "Sweep", table: str, out: Path) -> None:
    from dss.words.reports import studies as words

    terminal.note(words.folder_note(table, out, result.chart_error))


def exit_status(result: "Sweep") -> int:
    statuses = {cell.status for cell in result}
    if result.interrupted:
        return terminal.INTERRUPTED
    if any(cell.plans for cell in result):
        return 1 if result.chart_error else 0
    if "failed" in statuses:
        return 1
    return terminal.INFEASIBLE if statuses == {"infeasible"} else terminal.NOTHING_FOUND


def _as_json(result: "Sweep") -> dict[str, Any]:
    cells = [
        {"values": dict(cell.values), "status": cell.status, "reason": cell.reason, "reused": cell.reused}
        | {"file": cell.file and cell.file.name, "knee": cell.knee and cell.knee.id}
        | {"plans": [plan.to_dict() for plan in cell.plans]}
        for cell in result
    ]
    about = {"interrupted": result.interrupted, "caveat": result.scenario.caveat}
    return {"format": 1, "cells": cells, "sites": choice.records(result.sites()), **about}


def row_of(cell: "Cell") -> "Row":
    from dss.studies import as_typed
    from dss.words.reports.studies import Row

    return Row(
        [as_typed(value) for value in cell.values.values()],
        cell.status,
        cell.reason,
        len(cell.plans),
        cell.knee,
    )


def _show(result: "Sweep") -> None:
    from dss.words.reports import studies as words

    scenario, cells = result.scenario, result.cells[:MOST_ROWS]
    measures = {key: m for cell in cells if cell.front is not None for key, m in cell.front.measures.items()}
    print_report([words.cells_table(scenario, result.names, measures, map(row_of, cells))])
    terminal.say(words.cells_summary([cell.status for cell in result], len(cells), result.interrupted))
    if (solved := sum(bool(cell.plans) for cell in result)) > 1:
        terminal.say(
            words.always_chosen(solved, result.sites().query("always and status != 'required'")["name"])
        )
    if scenario.caveat:
        terminal.say(scenario.caveat)
