"""`dss simulate`."""

from typing import TYPE_CHECKING, Annotated

import typer

from dss.base import parameters_from
from dss.cli import choice, options, terminal
from dss.cli.evaluate import chosen_sites
from dss.errors import Fault, InputError

if TYPE_CHECKING:
    import pandas as pd

    from dss import Scenario, Simulation

MOST_PLACES = 10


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
    as_json: options.AsJson = False,
) -> None:
    """Play calls through a plan, or through every plan of a result, and see how many are reached in time."""
    import dss
    from dss import decision

    loaded = dss.Front.load(source) if source.lower().endswith(".json") else terminal.load(source)
    scenario = loaded.scenario if isinstance(loaded, dss.Front) else loaded
    subject: dss.Plan | str | list[str] | None = None if sites is None else chosen_sites(scenario, sites)
    if plan is not None:
        if sites is not None or not isinstance(loaded, dss.Front):
            raise InputError(Fault("--plan needs a saved result, and no --sites.", "Give one or the other."))
        subject = decision.choose(loaded, plan=choice.plan_from(plan)).plan
    result = dss.simulate(
        loaded, subject, parameters=parameters_from(settings), calls=calls, seed=seed, when=when
    )
    if as_json:
        several = isinstance(result, list)
        content = {"plans": [each.to_dict(every_place) for each in result]} if several else result.to_dict()
        terminal.print_json(content | {"caveat": scenario.caveat})
        return
    if isinstance(result, list):
        _show_all(scenario, result)
    else:
        name = decision.name_of("today" if subject is None else subject)
        terminal.say(
            f"{scenario.name}: {name}, with {decision.size_text(scenario, result.units)}\n".removeprefix(": ")
        )
        _show(scenario, result, every_place)
    where = f" in the {when} situation" * (when is not None)
    terminal.say(f"Estimates from {calls:,} simulated calls{where} (seed {seed}). {scenario.caveat}".strip())


def _show(scenario: "Scenario", result: "Simulation", every_place: bool) -> None:
    def rows(frame: "pd.DataFrame", name: str) -> list[list[str]]:
        cells = frame[[name, "calls", "on_time"]].itertuples(index=False)
        return [
            [str(label), f"{calls:,}", f"{share:.1%}" if calls else "no calls"]
            for label, calls, share in cells
        ]

    labels, places = scenario.labels, result.places
    terminal.say("\n".join(result.findings + result.warnings) + "\n")
    if not result.on_time:
        return
    stations = [
        [units["name"].iloc[0], str(len(units)), ", ".join(f"{share:.0%}" for share in units["workload"])]
        for _, units in result.workloads.groupby("site", sort=False)
    ]
    terminal.print_table(
        [labels.site.capitalize(), labels.units.capitalize(), "Time busy"], stations, right=[1]
    )
    if len(result.groups):
        terminal.print_table(["Group", "Calls", "On time"], rows(result.groups, "group"), right=[1, 2])
    late = (places["calls"] * (1 - places["on_time"])).fillna(0)
    listed = places if every_place else places.loc[late.nlargest(MOST_PLACES).index]
    terminal.print_table(["Place", "Calls", "On time"], rows(listed, "name"), right=[1, 2])
    if len(listed) < len(places):
        terminal.say(
            f"These {len(listed)} of {len(places):,} places have the most late calls; --all lists them all."
        )


def _show_all(scenario: "Scenario", results: list["Simulation"]) -> None:
    def minutes(value: float) -> str:
        return f"{value:,.1f}" if value < float("inf") else ""

    rows = [
        [
            str(each.plan),
            f"{each.size:,}",
            each.share_text if each.size else "none",
            f"{each.formula:.1%}{' *' if each.disagrees else '  '}",
            minutes(each.mean_response),
            minutes(each.p90_response),
        ]
        for each in results
    ]
    headers = ["Plan", scenario.labels.units.capitalize(), "On time (95% interval)", "Formula"]
    terminal.print_table(
        [*headers, "Mean response (min)", "Nine in ten (min)"], rows, [0, 1, 3, 4, 5], scenario.name
    )
    terminal.say(
        "The formula is expected_coverage(busy=auto). All plans get the same calls; --plan N shows one."
    )
    if any(each.disagrees for each in results):
        terminal.say("* More than three points from the simulation. Rely on the simulation.")
    if any(each.overloaded and each.size for each in results):
        terminal.say("An overloaded fleet has more work than hours.")
