"""What `dss sweep` and `dss compare` print. A status is a name for programs too, and stays as it is."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from dss.base.measure import Measure
from dss.errors import name_some
from dss.plan import Plan
from dss.scenario import Scenario
from dss.words.fleet import open_names
from dss.words.labels import as_sentence, labelled
from dss.words.numbers import full_figure, precise, whole, with_unit
from dss.words.proof import plans_text
from dss.words.reports.parts import Report, TextTable
from dss.words.templates import paragraph, say

MOST_NAMES = 12


class Row(NamedTuple):
    """A cell: the values that it was given, as typed, its status, how many `plans` it has, and its knee."""

    values: Sequence[str]
    status: str
    reason: str | None
    plans: int
    knee: Plan | None


def on_scheduler(address: str) -> str:
    return say("The cells go to {address}, and wait there until it has workers.", address=address)


def skipping(finished: int, cells: int) -> str:
    return say(
        "Skipping {finished} of {cells}, which are finished.", finished=whole(finished), cells=whole(cells)
    )


def cell_ended(ended: int, cells: int, label: str, status: str, reason: str | None) -> str:
    outcome = paragraph(as_sentence(status), reason) if reason else status
    return f"[{ended}/{cells}] {labelled(label, outcome)}"


def unfinished() -> str:
    return say("Run the command again to solve the cells that are not finished.")


def folder_note(table: str, folder: Path, chart_error: str | None) -> str:
    if chart_error:
        return say(
            "Error: {error}\nThe results and {table} are in {folder}",
            error=chart_error,
            table=table,
            folder=str(folder),
        )
    return say("The results, {table} and the charts are in {folder}", table=table, folder=str(folder))


def cells_table(
    scenario: Scenario, names: Sequence[str], measures: Mapping[str, Measure], cells: Iterable[Row]
) -> TextTable:
    rows = [
        [*cell.values, cell.status, whole(cell.plans)]
        + [
            full_figure(m, cell.knee.values[key]) if cell.knee and key in cell.knee.values else ""
            for key, m in measures.items()
        ]
        for cell in cells
    ]
    headers = [*names, say("Status"), say("Plans"), *(measure.title for measure in measures.values())]
    title = labelled(scenario.name, say("each cell's knee, or its only plan"))
    return TextTable(headers, rows, range(len(names) + 1, len(headers)), f"{title}\n")


def cells_summary(statuses: Sequence[str], shown: int, interrupted: bool) -> str:
    counts = ", ".join(with_unit(whole(number), status) for status, number in Counter(statuses).items())
    return paragraph(
        say("Interrupted.") if interrupted else "",
        say("Cells: {counts}.", counts=counts),
        say("Only the first {number} are listed.", number=whole(shown)) if shown < len(statuses) else "",
    )


def always_chosen(solved: int, names: Iterable[str]) -> str:
    return say(
        "Chosen in all {number} cells that have a plan, without being required: {names}.",
        number=whole(solved),
        names=name_some(names, MOST_NAMES) or say("none"),
    )


def indicators_table(
    scenario: Scenario,
    frame: pd.DataFrame,
    measures: Mapping[str, Measure],
    best: Mapping[str, Sequence[str]],
) -> Report:
    """`frame` has a row for each indicator and a column for each model. `best` names the models to mark."""
    rows = [
        [key, measures[key].title]
        + [
            ("* " if name in best[key] else "") + _figure(measures[key], value)
            for name, value in frame.loc[key].items()
        ]
        for key in frame.index
    ]
    if rows:
        headers = [say("Indicator"), say("Meaning"), *frame.columns]
        yield TextTable(headers, rows, range(2, len(headers)), f"{scenario.name}\n")
        yield say("* marks the best of the models, where they differ.")


def _figure(measure: Measure, value: float) -> str:
    return precise(value, 4) if measure.kind != "share" and value < 1e300 else full_figure(measure, value)


def model_outcome(scenario: Scenario, cell: Row) -> str:
    (model,) = cell.values
    if cell.knee is None:
        return paragraph(as_sentence(labelled(model, cell.status)), cell.reason)
    standing = say("proven") if cell.knee.proven else say("not proven")
    if cell.plans > 1:
        standing = say("{standing}, the knee of {plans}", standing=standing, plans=plans_text(cell.plans))
    names = name_some(open_names(scenario, cell.knee.placing), MOST_NAMES) or say("nothing")
    return say("{model} ({standing}) opens {names}.", model=model, standing=standing, names=names)
