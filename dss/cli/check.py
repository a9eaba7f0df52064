"""`dss check`."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dss.cli import options, terminal
from dss.errors import Fault, InputError, name_some, suggest

if TYPE_CHECKING:
    from dss.scenario import Scenario
    from dss.scenario.schema import ProblemSettings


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
        terminal.print_json({"ok": True, **_facts(scenario), **result, **found})
        return
    summarise(scenario, remarks)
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

    from dss.scenario.loading import load, scenario_file, typed_settings

    path = scenario_file(source)
    try:
        scenario = load(path)
    except InputError as error:
        settings = typed_settings(path)
        faults = [
            *error.faults,
            *(_wording_faults(settings.parameters, settings.problem) if settings else ()),
        ]
    else:
        faults = _wording_faults(scenario.parameters, scenario.problem)
        remarks, more = ([], ()) if faults else _pose(scenario)
        faults += [*_data_faults(scenario), *more]
    if faults:
        raise InputError(*dict.fromkeys(replace(fault, file=fault.file or str(path)) for fault in faults))
    return scenario, remarks, {}


def _faults_of(step: Callable[..., object], *arguments: Any) -> tuple[Fault, ...]:
    try:
        step(*arguments)
    except InputError as error:
        return error.faults
    return ()


def _wording_faults(parameters: dict[str, Any], problem: "ProblemSettings") -> list[Fault]:
    """What is wrong with the question whatever the tables hold, so that it shows beside their faults."""
    from dss.allocation import ALLOCATIONS
    from dss.question.named_models import MODELS
    from dss.scenario.parameters import checked_parameter

    faults = [fault for pair in parameters.items() for fault in _faults_of(checked_parameter, *pair)]
    for kind, name, known in (
        ("model", problem.model, MODELS),
        ("allocation", problem.allocation, ALLOCATIONS),
    ):
        if name is not None and name not in known:
            faults.append(Fault(f"There is no {kind} {name!r}.", suggest(name, known)))
    return faults + _criterion_faults(problem, _look_up)


def _look_up(text: str) -> None:
    from dss.base.syntax import parse_criterion
    from dss.criteria import CRITERIA

    if (name := parse_criterion(text).name) not in CRITERIA:
        raise InputError(Fault(f"There is no criterion {name!r}.", suggest(name, CRITERIA)))


def _criterion_faults(problem: "ProblemSettings", step: Callable[[str], object]) -> list[Fault]:
    from dss.base.syntax import parse_limit, parse_lock

    faults = [fault for text in (*problem.objectives, *problem.then) for fault in _faults_of(step, text)]
    for limit in problem.limits:
        faults += _faults_of(lambda text: parse_lock(text) or step(parse_limit(text).criterion), limit)
    return faults


def _data_faults(scenario: "Scenario") -> list[Fault]:
    """Each length and each criterion on its own, since posing the problem stops at an early fault."""
    from dss.criteria import build_criterion
    from dss.formulation.setting import Setting
    from dss.scenario.parameters import DERIVED_RADII

    lengths = [value for key, value in scenario.parameters.items() if key.endswith("radius")]
    faults = [
        fault
        for value in lengths
        if value not in DERIVED_RADII
        for fault in _faults_of(scenario.travel.length, value)
    ]
    if scenario.problem.model is None and scenario.problem.allocation is None:
        with suppress(InputError):  # a faulty parameter, which is reported with the wording
            setting = Setting(scenario)
            faults += _criterion_faults(scenario.problem, lambda text: build_criterion(text, setting))
    return faults


def _pose(scenario: "Scenario") -> tuple[list[str], tuple[Fault, ...]]:
    from dss.question.named_models import pose
    from dss.question.remarks import remarks_on

    if not scenario.problem.objectives and scenario.problem.model is None:
        return ["There is no question under [problem], so dss front needs -o or --model."], ()
    try:
        return remarks_on(pose(scenario)), ()
    except InputError as error:
        return [], error.faults


def _facts(scenario: "Scenario") -> dict[str, Any]:
    return {
        "name": scenario.name,
        "points": len(scenario.demand),
        "total_weight": float(scenario.demand["weight"].sum()),
        "sites": len(scenario.sites),
        "statuses": dict(Counter(scenario.sites["status"])),
        "travel": scenario.travel.description,
        "unit": scenario.travel.unit,
    }


def summarise(scenario: "Scenario", remarks: Iterable[str] = ()) -> None:
    from dss.base.measure import format_number

    facts, problem = _facts(scenario), scenario.problem
    weight = f", {format_number(facts['total_weight'], 15)} {scenario.labels.weight}" * scenario.has_weights
    statuses = ", ".join(f"{count:,} {status}" for status, count in sorted(facts["statuses"].items()))
    asked = [
        f"model {problem.model}" if problem.model else "",
        " against ".join(problem.objectives),
        *problem.limits,
    ]
    lines = {
        "Demand": _counted(facts["points"], "point") + weight,
        "Sites": f"{facts['sites']:,}: {statuses}",
        "Travel": f"{facts['travel']}, in {facts['unit'] or 'a unit that is not named'}",
        "Parameters": ", ".join(f"{key} = {value}" for key, value in scenario.parameters.items()),
        "Problem": "; ".join(filter(None, asked)),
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
