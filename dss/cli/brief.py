"""`dss brief`."""

from pathlib import Path
from typing import Annotated

import typer

from dss.cli import choice, terminal
from dss.errors import Fault, InputError


def brief(
    result: choice.ResultArgument,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="Where the briefing goes: .pdf, .html, or .pptx for slides.")
    ],
    plan: choice.AnyPlan = None,
    sites: choice.Sites = None,
    limits: choice.Limits = None,
    weights: choice.Weights = None,
    shortlist: Annotated[
        str, typer.Option(metavar="N,N,...", help="Plans to set beside the one recommended.")
    ] = "",
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="For all the briefing's own solves; 30 by default."),
    ] = None,
) -> None:
    """Write a briefing that a decision maker can act on unaided."""
    import dss

    try:
        numbers = [int(number) for number in shortlist.replace(",", " ").split()]
    except ValueError:
        remedy = "Give plans by their numbers, as in --shortlist 12,40."
        raise InputError(Fault(f"Cannot read the shortlist {shortlist!r}.", remedy)) from None
    front = dss.Front.load(result)
    dss.brief(
        front,
        out,
        plan=choice.subject_from(front, plan, sites),
        limits=limits or (),
        weights=choice.weights_from(weights),
        shortlist=numbers,
        time_limit=time_limit,
    )
    terminal.note(f"Wrote the briefing to {out}")
