"""`dss stress`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from dss.base import parameters_from
from dss.cli import choice, options, terminal
from dss.cli.evaluate import chosen_sites
from dss.errors import Fault, InputError

if TYPE_CHECKING:
    import pandas as pd

    from dss.decision import Stress


def stress(
    source: Annotated[
        str, typer.Argument(metavar="RESULT.json|SCENARIO", help="A saved result, or a scenario.")
    ],
    plan: choice.PlanName = None,
    sites: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="Site ids, or today, or the name of an alternative.")
    ] = None,
    settings: options.Settings = None,
    levels: Annotated[int, typer.Option(metavar="K", help="Report C(1) up to C(K).")] = 2,
    draws: Annotated[int, typer.Option(metavar="N", help="Random draws behind each interval.")] = 1000,
    seed: Annotated[int, typer.Option(metavar="N", help="Makes the draws repeatable.")] = 0,
    when: options.When = None,
    as_json: options.AsJson = False,
) -> None:
    """See what is still covered when sites fail: at random, by their own chances, or at worst."""
    import dss
    from dss import decision
    from dss.decision import name_of

    loaded = dss.Front.load(source) if source.lower().endswith(".json") else dss.load(source)
    scenario = loaded.scenario if isinstance(loaded, dss.Front) else loaded
    subject: Any
    if plan is not None and (sites is not None or loaded is scenario):
        raise InputError(Fault("--plan needs a saved result, and no --sites.", "Give one or the other."))
    if sites is not None:
        subject = chosen_sites(scenario, sites)
    elif isinstance(loaded, dss.Front):
        subject = decision.choose(loaded, plan=choice.plan_from(plan)).plan
    elif scenario.today:
        subject = "today"
    else:
        raise InputError(Fault("The scenario has no network today.", "Name the sites with --sites."))
    parameters = parameters_from(settings)
    result = decision.stress(
        loaded, subject, parameters=parameters, levels=levels, draws=draws, seed=seed, when=when
    )
    if as_json:
        own = None if result.own is None else choice.records(result.own)
        tables = {
            "random": choice.records(result.random),
            "own": own,
            "worst": [vars(w) for w in result.worst],
        }
        terminal.print_json(vars(result) | tables | {"caveat": scenario.caveat})
        return
    knee = ", the knee" if isinstance(subject, dss.Plan) and plan in (None, "knee") else ""
    name = "The advised plan" if plan == "advised" else name_of(subject)
    terminal.say(f"{scenario.name}: {name}{knee}\n".removeprefix(": "))
    _show(result, scenario.labels.weight)
    if scenario.caveat:
        terminal.say(scenario.caveat)


def _show(result: "Stress", people: str) -> None:
    def cells(rows: "pd.DataFrame") -> list[str]:
        return [f"{row.mean:.1%} ({row.low:.1%} to {row.high:.1%})" for row in rows.itertuples()]

    rows = [
        [f"{failed} at random ({group['share_failed'].iloc[0]:.0%})", *cells(group)]
        for failed, group in result.random.groupby("failed")
    ]
    if result.own is not None:
        rows.append(["each at its own probability", *cells(result.own)])
    terminal.print_table(["Sites failing", *(f"C({k})" for k in result.random["k"].unique())], rows)
    terminal.say(
        f"C(k) is the share of {people} with k working sites in reach. Means are exact; the ranges hold "
        f"nine in ten of {result.draws:,} draws (seed {result.seed}).\n"
    )
    for finding in result.findings:
        terminal.say(finding)
