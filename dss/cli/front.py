"""`dss front` and `dss demo`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dss.cli import options, results, terminal
from dss.cli.advise import show_advice
from dss.errors import name_some

if TYPE_CHECKING:
    from dss.front import Front

MOST_ROWS = 30
DEMO_SCENARIO = "hungary-clinics"


@options.solving()
def front(
    scenario: options.ScenarioArgument,
    asked: options.Asked,
    out: Annotated[
        Path | None, typer.Option(metavar="RESULT.json", help="Save the result, data and all.")
    ] = None,
    chart: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the front as .html, .svg, .png or .pdf.")
    ] = None,
    every_plan: Annotated[bool, typer.Option("--all", help="List every plan and every site.")] = False,
    as_json: options.AsJson = False,
    population: Annotated[int | None, typer.Option(metavar="N", help="Of nsga2 or plain-nsga2.")] = None,
    generations: Annotated[int | None, typer.Option(metavar="N", help="Of nsga2 or plain-nsga2.")] = None,
) -> None:
    """Find the best trade-offs, and prove that nothing beats them."""
    results.check_outputs(out, chart)
    result = _solve(scenario, population=population, generations=generations, **asked)
    if as_json:
        terminal.print_json(result.to_dict(with_scenario=False))
    else:
        show_front(result, every_plan)
    results.write(result, out, chart)
    raise typer.Exit(results.exit_status(result))


def demo(
    scenario: Annotated[
        str, typer.Argument(metavar="[SCENARIO]", help="Any bundled scenario.")
    ] = DEMO_SCENARIO,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where the files go.")] = Path(
        "coverfront-demo"
    ),
) -> None:
    """Solve a bundled scenario, write its result and chart, and advise on what a little more would buy."""
    result = _solve(scenario)
    show_front(result, every_plan=False)
    results.write(result, out / "result.json", out / "front.html")
    if result.scenario.today and result.plans and not result.interrupted:
        import dss

        limits = ["cost <= today + 10%", "lost_coverage == 0"] if result.scenario.has_costs else []
        advice = dss.advise(result, limits=limits).checked()
        terminal.say()
        show_advice(advice)
        results.write(advice.ladder, out / "advice.json", None)
    raise typer.Exit(results.exit_status(result))


def _solve(source: str, **arguments: Any) -> "Front":
    import dss

    scenario = terminal.load(source)
    with results.progress() as on_update:
        result = dss.solve(scenario, on_update=on_update, **arguments)
    for message in result.notes:
        terminal.note(message)
    return result


def show_front(result: "Front", every_plan: bool) -> None:
    from dss.words.reports import front as words

    terminal.say(f"{words.heading(result)}\n")
    if result.plans:
        _show_plans(result, every_plan)
        _show_comparisons(result)
    for line in words.closing(result):
        terminal.say(line)


def _show_plans(result: "Front", every_plan: bool) -> None:
    from dss.decision import open_names
    from dss.words.reports import front as words

    last = len(result) - 1
    picked = (
        range(last + 1)
        if every_plan or last < MOST_ROWS
        else [row * last // (MOST_ROWS - 1) for row in range(MOST_ROWS)]
    )
    most_names = len(result.scenario.sites) if every_plan or not last else 3
    rows = [
        [
            *results.plan_cells(result, plan),
            name_some(open_names(result.scenario, plan.placing), most_names) or "none",
        ]
        for plan in (result.plans[row] for row in picked)
    ]
    headers = [*results.plan_headers(result), "Open"]
    terminal.print_table(headers, rows, right=range(len(result.measures) + 1))
    if len(rows) < len(result):
        terminal.say(words.some_shown(len(rows), result))
    if named := next((plan.gap_objective for plan in result if plan.gap_objective), None):
        terminal.say(words.gap_note(named))


def _show_comparisons(result: "Front") -> None:
    from dss.decision import verdicts

    for verdict in verdicts(result):
        terminal.say(f"{verdict.text}\n")
