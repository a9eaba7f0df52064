"""`dss stress`."""

from typing import Annotated, Any

import typer

from dss.base import parameters_from
from dss.cli import choice, options, terminal
from dss.cli.evaluate import chosen_sites
from dss.cli.printing import print_report
from dss.errors import Fault, InputError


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
    time_limit: choice.TimeLimit = None,
    as_json: options.AsJson = False,
) -> None:
    """See what is still covered when sites fail: at random, by their own chances, or at worst."""
    import dss
    from dss import decision
    from dss.words.reports.stress import stress_report

    loaded = dss.Front.load(source) if source.lower().endswith(".json") else dss.load(source)
    scenario = loaded.scenario if isinstance(loaded, dss.Front) else loaded
    budget = decision.Budget(time_limit)
    subject: Any
    if plan is not None and (sites is not None or loaded is scenario):
        raise InputError(Fault("--plan needs a saved result, and no --sites.", "Give one or the other."))
    if sites is not None:
        subject = chosen_sites(scenario, sites)
    elif isinstance(loaded, dss.Front):
        subject = decision.choose(loaded, plan=choice.plan_from(plan), time_limit=budget.share(0.7)).plan
    elif scenario.today:
        subject = "today"
    else:
        raise InputError(Fault("The scenario has no network today.", "Name the sites with --sites."))
    parameters = parameters_from(settings)
    with budget.linking():
        result = decision.stress(
            loaded, subject, parameters=parameters, levels=levels, draws=draws, seed=seed, when=when
        )
    choice.note_if_cut_short(budget)
    if as_json:
        own = None if result.own is None else choice.records(result.own)
        tables = {
            "random": choice.records(result.random),
            "own": own,
            "worst": [vars(w) for w in result.worst],
        }
        terminal.print_json(vars(result) | tables | {"caveat": scenario.caveat})
        return
    print_report(stress_report(scenario, subject, plan, result, result.findings))
