"""`dss export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dss.cli import choice, terminal
from dss.errors import Fault, InputError

if TYPE_CHECKING:
    from dss.exports import Subject
    from dss.front import Front


def export(
    result: choice.ResultArgument,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="A .csv, .xlsx, .geojson, .svg, .png, .pdf or .html.")
    ],
    part: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="A table: front, sites, assignments, indicators or assumptions. "
            "A layer: sites, places or assignments. A picture: front or map. "
            "A page to click through, in .html: explorer.",
        ),
    ] = None,
    plan: choice.AnyPlan = None,
    sites: choice.Sites = None,
    limits: choice.Limits = None,
    weights: choice.Weights = None,
    when: Annotated[
        str | None, typer.Option(metavar="SITUATION", help="Draw the map in this situation.")
    ] = None,
    time_limit: choice.TimeLimit = None,
) -> None:
    """Write a result as a table, a workbook, GeoJSON for a GIS, a picture, or an explorer."""
    import dss
    from dss.decision import Budget
    from dss.exports import Exported, is_guarded

    front = dss.Front.load(result)
    subject = _subject(front, choice.subject_from(front, plan, sites), limits, weights)
    budget = Budget(time_limit)
    with budget.linking():
        # An explorer makes its own choice.
        exported = None if part == "explorer" else Exported(front, subject, budget.share(0.7))
        dss.export(front, out, exported or subject, part=part, when=when, time_limit=budget.share(1))
    choice.note_if_cut_short(budget)
    terminal.note(f"Wrote {out}")
    if exported is None:
        terminal.note("It opens in a browser with no network. It carries the data, so send it with care.")
    elif exported.is_empty:
        terminal.note(f"The result has no plans. {front.reason or ''}".strip())
    else:
        terminal.note(f"The plan exported: {exported.name}. {exported.rule} {exported.standing}")
    if out.suffix.lower() == ".csv" and is_guarded(out.read_bytes()):
        terminal.note(
            "Text that a spreadsheet would run as a formula starts with an added apostrophe; "
            "the column `note` marks those rows. A workbook (.xlsx) needs none."
        )
    for message in filter(None, (*front.warnings, front.scenario.caveat)):
        terminal.note(message)


def _subject(
    front: "Front", plan: "Subject | None", limits: list[str] | None, weights: list[str] | None
) -> "Subject | None":
    from dss.decision import choose

    if not (limits or weights):
        return plan
    if plan is not None:
        raise InputError(
            Fault("A given plan leaves nothing to choose.", "Drop --plan, or the limits and weights.")
        )
    return choose(front, limits=limits or (), weights=choice.weights_from(weights))
