"""What the commands that choose a plan from a saved result share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dss.cli import terminal
from dss.errors import Fault, InputError

if TYPE_CHECKING:
    import pandas as pd

    from dss import Front
    from dss.decision import Budget

ResultArgument = Annotated[Path, typer.Argument(metavar="RESULT.json", help="Saved by dss front --out.")]
PlanName = Annotated[
    str | None, typer.Option("--plan", metavar="N|knee|advised", help="A plan, by its number or its rule.")
]
AnyPlan = Annotated[
    str | None,
    typer.Option(
        "--plan", metavar="N|NAME", help="A number, knee, advised, nobody-loses, today or an alternative."
    ),
]
Sites = Annotated[
    str | None, typer.Option(metavar="ID,ID,...", help="A plan of your own, by its open sites.")
]
Limits = Annotated[
    list[str] | None,
    typer.Option("--limit", "-l", metavar="LIMIT", help='The best plan with "cost <= 9e6", say. Repeatable.'),
]
Weights = Annotated[
    list[str] | None,
    typer.Option("--weight", "-w", metavar="OBJECTIVE=N", help="The best plan by weights. Repeatable."),
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="For all the solves that this command makes.")
]


def plan_from(text: str | None) -> int | str | None:
    if text is None or text in ("knee", "advised"):
        return text
    try:
        return int(text)
    except ValueError:
        raise InputError(Fault(f"There is no plan {text!r}.", "Give a number, knee or advised.")) from None


def subject_from(front: "Front", plan: str | None, sites: str | None) -> int | str | list[str] | None:
    if sites is not None and plan is not None:
        raise InputError(Fault("--plan and --sites each name a plan.", "Give only one of them."))
    if sites is not None:
        return [site.strip() for site in sites.split(",") if site.strip()]
    return int(plan) if plan and plan.isdecimal() and plan not in front.scenario.alternatives else plan


def note_if_cut_short(budget: "Budget") -> None:
    from dss.words.reports.decide import links_cut_short

    if budget.links_cut_short:
        terminal.note(links_cut_short())


def weights_from(texts: list[str] | None) -> dict[str, float] | None:
    weights = {}
    for text in texts or []:
        # From the right, since an objective such as coverage(k=2) holds an equals sign too.
        key, _, number = text.rpartition("=")
        try:
            weights[key.strip() or text] = float(number if key else "")
        except ValueError:
            remedy = "Write OBJECTIVE=NUMBER, as in -w cost=1 -w coverage=2."
            raise InputError(Fault(f"Cannot read the weight {text!r}.", remedy)) from None
    return weights or None


def records(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    """A frame's rows as JSON values, with its index if that has a name."""
    rows = frame.reset_index(drop=frame.index.name is None)
    return rows.astype(object).where(rows.notna(), None).to_dict("records")
