"""What the commands that solve share: progress, the table of plans, output files and the exit status."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from dss.cli import terminal
from dss.errors import Fault, InputError

if TYPE_CHECKING:
    from dss import Front, Plan


def exit_status(result: "Front") -> int:
    if result.interrupted:
        return terminal.INTERRUPTED
    if result.status == "infeasible":
        return terminal.INFEASIBLE
    return 0 if result.plans else terminal.NOTHING_FOUND


def check_outputs(out: Path | None, chart: Path | None) -> None:
    """Before the solve, so that a slip in a path does not cost its result."""
    for path, suffixes in ((out, (".json",)), (chart, (".html", ".svg", ".png", ".pdf"))):
        if path and (path.suffix.lower() not in suffixes or path.is_dir()):
            remedy = f"Give a file name that ends in {' or '.join(suffixes)}."
            raise InputError(Fault("Cannot be written in this form.", remedy, file=str(path)))


@contextmanager
def progress() -> Iterator[Callable[["Front"], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = ("{task.description}", BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Searching", total=None)

        def show(so_far: "Front") -> None:
            proven = sum(plan.proven for plan in so_far)
            words = f"Plans found: {len(so_far)}; proven: {proven}"
            bar.update(task, description=words, completed=proven, total=len(so_far) + 1 if proven else None)

        yield show


def write(result: "Front", out: Path | None, chart: Path | None) -> None:
    if out:
        result.save(out)
        terminal.note(f"Saved the result to {out}")
    if chart and result.plans:
        from dss.charts import save_chart

        save_chart(result.chart(), chart)
        terminal.note(f"Drew the front in {chart}")


def plan_headers(result: "Front") -> list[str]:
    return ["Plan", *(measure.title for measure in result.measures.values()), "Proven"]


def plan_cells(result: "Front", plan: "Plan") -> list[str]:
    from dss.decision import proof_cell

    return [
        str(plan.id),
        *(measure.format(plan.values[key]) for key, measure in result.measures.items()),
        proof_cell(result, plan),
    ]
