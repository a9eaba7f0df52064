"""`dss advise`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dss.cli import options, results, terminal
from dss.cli.printing import print_report
from dss.errors import Fault, InputError

if TYPE_CHECKING:
    import pandas as pd

    from dss import Advice

MOST_ROWS = 30
SHARE_BEFORE_CHECKS = 0.8  # of the time limit


@options.solving()
def advise(
    source: options.SourceArgument,
    asked: options.Asked,
    aim: Annotated[
        str | None, typer.Option(metavar="CRITERION", help="What the changes are for, such as coverage.")
    ] = None,
    enough: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help="Advise the fewest changes that gain this much; 80% by default."),
    ] = None,
    add: Annotated[
        int | None, typer.Option(metavar="N", help="Open exactly so many sites, whatever they cost.")
    ] = None,
    close: Annotated[int | None, typer.Option(metavar="N", help="Close exactly so many sites.")] = None,
    comply: Annotated[
        bool, typer.Option("--comply", help="Find the fewest changes that meet every standard, at any cost.")
    ] = False,
    check: Annotated[
        bool, typer.Option(help="Solve again on perturbed data, to see how firm the advice is.")
    ] = True,
    out: Annotated[
        Path | None, typer.Option(metavar="RESULT.json", help="Save the ladder as a result.")
    ] = None,
    chart: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the ladder as .html, .svg, .png or .pdf.")
    ] = None,
    every_plan: Annotated[bool, typer.Option("--all", help="List every rung of the ladder.")] = False,
    as_json: options.AsJson = False,
) -> None:
    """Say which few changes to today's network to make, who loses by them, and in what order."""
    import dss.decision

    results.check_outputs(out, chart)
    loaded = dss.Front.load(source) if source.lower().endswith(".json") else terminal.load(source)
    budget = dss.decision.Budget(asked.pop("time_limit"))
    asked |= {"aim": aim, "enough": _share(enough), "add": add, "close": close, "comply": comply}
    with results.progress() as on_update:
        seconds = budget.share(SHARE_BEFORE_CHECKS if check else 1)
        advice = dss.advise(loaded, time_limit=seconds, on_update=on_update, **asked)
    if check and not advice.ladder.interrupted:
        advice = advice.checked(time_limit=budget.share(1), jobs=asked["jobs"])
    for message in advice.ladder.notes:
        terminal.note(message)
    if as_json:
        terminal.print_json(advice.to_dict())
    else:
        show_advice(advice, every_plan)
    results.write(advice.ladder, out, None)
    if chart and advice.advised:
        from dss.charts import ladder_chart, save_chart

        save_chart(ladder_chart(advice), chart)
        terminal.note(f"Drew the ladder in {chart}")
    raise typer.Exit(results.exit_status(advice.ladder))


def show_advice(advice: "Advice", every_plan: bool = False) -> None:
    from dss import decision
    from dss.words.reports import advise as words
    from dss.words.reports.standards import standards_report

    ladder = advice.ladder
    terminal.say(words.question_line(ladder.scenario, decision.advice_question(ladder)) + "\n")
    if len(ladder) > 1:
        _show_ladder(advice, every_plan)
    terminal.say(words.advice_line(advice.headline))
    if advice.change and advice.change.moves:
        terminal.say(advice.change.impact.text)
    for text in filter(None, [advice.why, *advice.warnings, advice.limits_text, advice.nobody_loses_text]):
        terminal.say(f"\n{text}")
    if ladder.scenario.standards:
        moved = advice.advised if advice.change and advice.change.moves else None
        terminal.say(f"\n{decision.standards_text(ladder, moved, words.advised_name())}")
        print_report(
            standards_report(decision.standards_table(ladder, words.compared(moved) if moved else {}))
        )
    if advice.advised and advice.change and advice.change.moves:
        _show_table(decision.journeys_table(ladder, words.compared(advice.advised)))
    if advice.holds_text:
        terminal.say(f"\n{words.holds_line(advice.holds_text)}")
        _show_table(decision.checks_table(advice))
    if advice.firmness_text:
        terminal.say(advice.firmness_text)
    if advice.roadmap.steps:
        terminal.say(f"\n{words.roadmap_heading()}")
        for number, step in enumerate(advice.roadmap.steps, start=1):
            terminal.say(f"{number:>3}. {step.text}")
        terminal.say(advice.roadmap.text)
    if ladder.scenario.caveat:
        terminal.say(f"\n{ladder.scenario.caveat}")


def _show_table(frame: "pd.DataFrame") -> None:
    terminal.say()
    rows = [list(map(str, row)) for row in frame.itertuples()]
    terminal.print_table([str(frame.index.name or ""), *frame], rows, right=range(1, len(frame.columns) + 1))


def _show_ladder(advice: "Advice", every_plan: bool) -> None:
    from dss.words.reports.advise import advised_mark
    from dss.words.reports.front import some_shown

    ladder, stride = advice.ladder, 1 if every_plan else -(-len(advice.ladder) // MOST_ROWS)
    plans = [p for row, p in enumerate(ladder) if not row % stride or p in (advice.advised, ladder.plans[-1])]
    rows = [
        [*results.plan_cells(ladder, plan), advised_mark() if plan is advice.advised else ""]
        for plan in plans
    ]
    terminal.print_table([*results.plan_headers(ladder), ""], rows, right=range(len(ladder.measures) + 1))
    if len(plans) < len(ladder):
        terminal.say(some_shown(len(plans), ladder))


def _share(text: str | None) -> float | None:
    try:
        return None if text is None else float(text.strip().removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        raise InputError(Fault(f"Cannot read --enough {text!r}.", "Write a share: 80% or 0.8.")) from None
