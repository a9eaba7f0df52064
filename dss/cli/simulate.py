"""`dss simulate`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from dss.base import parameters_from
from dss.cli import choice, options, terminal
from dss.cli.evaluate import chosen_sites
from dss.cli.printing import print_report
from dss.errors import Fault, InputError

if TYPE_CHECKING:
    from dss.scenario import Scenario


def simulate(
    source: options.SourceArgument,
    sites: Annotated[
        str | None,
        typer.Option(metavar="A*2,B", help="Site ids with their units, or today, or an alternative's name."),
    ] = None,
    plan: choice.PlanName = None,
    calls: Annotated[int, typer.Option(metavar="N", help="More calls narrow the interval.")] = 500_000,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same calls.")] = 0,
    settings: options.Settings = None,
    every_place: Annotated[bool, typer.Option("--all", help="List every place.")] = False,
    when: options.When = None,
    replay: Annotated[bool, typer.Option("--replay", help="Play the call log's own calls.")] = False,
    as_json: options.AsJson = False,
) -> None:
    """Play calls through a plan, or through every plan of a result, and see how many are reached in time."""
    import dss
    from dss import decision
    from dss.words.reports import simulate as words

    loaded = dss.Front.load(source) if source.lower().endswith(".json") else terminal.load(source)
    scenario = loaded.scenario if isinstance(loaded, dss.Front) else loaded
    subject: dss.Plan | str | list[str] | None = None if sites is None else chosen_sites(scenario, sites)
    if plan is not None:
        if sites is not None or not isinstance(loaded, dss.Front):
            raise InputError(Fault("--plan needs a saved result, and no --sites.", "Give one or the other."))
        subject = decision.choose(loaded, plan=choice.plan_from(plan)).plan
    result = dss.simulate(
        loaded,
        subject,
        parameters=parameters_from(settings),
        calls=calls,
        seed=seed,
        when=when,
        replay=replay,
    )
    if replay:
        _print_replay(scenario, "today" if subject is None else subject, result, every_place, as_json)
        return
    if as_json:
        several = isinstance(result, list)
        content = {"plans": [each.to_dict(every_place) for each in result]} if several else result.to_dict()
        terminal.print_json(content | {"caveat": scenario.caveat})
        return
    if isinstance(result, list):
        print_report(words.every_plan(scenario, result))
    else:
        named, findings = "today" if subject is None else subject, result.findings + result.warnings
        print_report(words.one_plan(scenario, named, result, findings, every_place))
    terminal.say(words.closing(scenario, calls, seed, when))


def _print_replay(scenario: "Scenario", subject: object, result: Any, every_row: bool, as_json: bool) -> None:
    from dss.words.reports import history as words

    several = isinstance(result, list)
    if as_json:
        content = {"plans": [each.to_dict() for each in result]} if several else result.to_dict()
        terminal.print_json(content | {"caveat": scenario.caveat})
    elif several:
        print_report(words.replays(scenario, result))
    else:
        print_report(words.replay(scenario, subject, result, result.findings + result.warnings, every_row))
