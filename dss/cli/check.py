"""`dss check`."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dss.cli import options, terminal
from dss.cli.printing import print_report
from dss.errors import InputError, name_some

if TYPE_CHECKING:
    from dss.scenario import Scenario


def check(
    source: Annotated[
        str, typer.Argument(metavar="SCENARIO|RESULT.json", help="A scenario, or a result saved with --out.")
    ],
    as_json: options.AsJson = False,
) -> None:
    """Summarise a scenario or a saved result, and list all its faults."""
    try:
        scenario, remarks, result = _open(source)
    except InputError as error:
        if as_json:
            terminal.print_json({"ok": False, "errors": [asdict(fault) for fault in error.faults]})
        raise
    if as_json:
        warnings = [asdict(warning) for warning in scenario.warnings]
        notes = [*scenario.notes, *remarks]
        found = {"errors": [], "warnings": warnings, "notes": notes}
        terminal.print_json(
            {"ok": True, **_facts(scenario), **result, **_standards(scenario, not result), **found}
        )
        return
    summarise(scenario, remarks)
    if scenario.standards and not result:
        from dss.decision import standards_table
        from dss.words.reports.standards import standards_report

        print_report(standards_report(standards_table(scenario)))
    if result:
        plans = _counted(result["plans"], "plan")
        terminal.say(f"Result: {result['status']}, {plans} for {', '.join(result['objectives'])}.")
    terminal.say(f"No errors, {_counted(len(scenario.warnings), 'warning')}.")


def _open(source: str) -> tuple["Scenario", list[str], dict[str, Any]]:
    if Path(source).suffix.lower() == ".json":
        from dss.front import Front

        front = Front.load(source)
        return (
            front.scenario,
            [],
            {"status": front.status, "plans": len(front), "objectives": front.objectives},
        )

    from dss.question import load_checked

    return *load_checked(source), {}


def _standards(scenario: "Scenario", can_score: bool) -> dict[str, Any]:
    """With how today's network stands, if there is one."""
    if scenario.standards and scenario.today and can_score:
        from dss import evaluate

        return {"standards": [each.to_dict() for each in evaluate(scenario, "today").standards]}
    listed = [{"name": name, "limit": limit} for name, limit in scenario.standards.items()]
    return {"standards": listed} if listed else {}


def _facts(scenario: "Scenario") -> dict[str, Any]:
    today, most = scenario.today_units, scenario.max_units
    chances = {name: each.probability for name, each in scenario.situations.items()}
    return {
        "name": scenario.name,
        "points": len(scenario.demand),
        "total_weight": float(scenario.demand["weight"].sum()),
        "sites": len(scenario.sites),
        "statuses": dict(Counter(scenario.sites["status"])),
        **({"units": {"today": int(today.sum()), "most": int(most.sum())}} if scenario.has_units else {}),
        "travel": scenario.travel.description,
        "unit": scenario.travel.unit,
        **({"operations": scenario.operations} if scenario.operations else {}),
        **({"situations": chances} if len(chances) > 1 else {}),
    }


def summarise(scenario: "Scenario", remarks: Iterable[str] = ()) -> None:
    from dss.base import format_number

    facts, problem = _facts(scenario), scenario.problem
    is_counted = scenario.has_weights or scenario.labels.weight == "calls"
    weight = f", {format_number(facts['total_weight'], 7)} {scenario.labels.weight}" * is_counted
    statuses = ", ".join(f"{count:,} {status}" for status, count in sorted(facts["statuses"].items()))
    asked = [
        f"model {problem.model}" if problem.model else "",
        " against ".join(problem.objectives),
        *problem.limits,
    ]
    lines = {
        "Demand": _counted(facts["points"], "point") + weight,
        "Sites": f"{facts['sites']:,}: {statuses}",
        "Units": "{today:,} today, and room for {most:,}".format(**facts["units"])
        if "units" in facts
        else "",
        "Travel": f"{facts['travel']}, in {facts['unit'] or 'a unit that is not named'}",
        "Parameters": ", ".join(f"{key} = {value}" for key, value in scenario.parameters.items()),
        "Operations": ", ".join(
            f"{len(value)} hourly rates" if key == "hourly" else f"{key} = {json.dumps(value)}"
            for key, value in scenario.operations.items()
        ),
        "Situations": ", ".join(f"{name} {100 * p:g}%" for name, p in facts.get("situations", {}).items()),
        "Problem": "; ".join(filter(None, asked)),
        "Standards": name_some(map(repr, scenario.standards)),
        "Alternatives": name_some(scenario.alternatives),
    }
    terminal.say(scenario.name)
    for title, text in lines.items():
        if text:
            terminal.say(f"  {title:<14}{text}")
    terminal.say()
    for text in filter(None, (scenario.caveat, *scenario.notes, *remarks)):
        terminal.say(f"Note: {text}")
    for warning in scenario.warnings:
        terminal.say(f"Warning: {warning}")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
