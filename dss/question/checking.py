"""Finding every fault of a scenario at once: in its tables, and in the question that it asks."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dss.allocation import ALLOCATIONS
from dss.base.syntax import parse_criterion, parse_limit, parse_lock
from dss.criteria import CRITERIA, build_criterion
from dss.criteria.catalogue import unknown_criterion
from dss.errors import Fault, InputError, suggest
from dss.formulation.setting import Setting
from dss.messages import Aside, Message
from dss.question.named_models import MODELS, pose
from dss.question.remarks import remarks_on
from dss.question.standards import standard_problems
from dss.scenario import Scenario
from dss.scenario.loading import load, scenario_file, typed_settings
from dss.scenario.parameters import DERIVED_RADII, checked_parameter
from dss.scenario.schema import ProblemSettings


def load_checked(source: str) -> tuple[Scenario, list[str]]:
    """The scenario, and the remarks on its question."""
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
        with suppress(InputError):  # the faults of the question itself are in already
            has_question = scenario.problem.objectives or scenario.problem.model
            faults += _faults_of(
                standard_problems, pose(scenario, None if has_question and not faults else "count")
            )
    if faults:
        raise InputError(*dict.fromkeys(replace(fault, file=fault.file or str(path)) for fault in faults))
    return scenario, remarks


def _faults_of(step: Callable[..., object], *arguments: Any) -> tuple[Fault, ...]:
    try:
        step(*arguments)
    except InputError as error:
        return error.faults
    return ()


def _wording_faults(parameters: dict[str, Any], problem: ProblemSettings) -> list[Fault]:
    """What is wrong with the question whatever the tables hold, so that it shows beside their faults."""

    faults = [fault for pair in parameters.items() for fault in _faults_of(checked_parameter, *pair)]
    for kind, name, known in (
        ("model", problem.model, MODELS),
        ("allocation", problem.allocation, ALLOCATIONS),
    ):
        if name is not None and name not in known:
            faults.append(Fault(f"There is no {kind} {name!r}.", suggest(name, known)))
    return faults + _criterion_faults(problem, _look_up)


def _look_up(text: str) -> None:

    if (name := parse_criterion(text).name) not in CRITERIA:
        raise InputError(unknown_criterion(name))


def _criterion_faults(problem: ProblemSettings, step: Callable[[str], object]) -> list[Fault]:

    faults = [fault for text in (*problem.objectives, *problem.then) for fault in _faults_of(step, text)]
    for limit in problem.limits:
        faults += _faults_of(lambda text: parse_lock(text) or step(parse_limit(text).criterion), limit)
    return faults


def _data_faults(scenario: Scenario) -> list[Fault]:
    """Each length and each criterion on its own, since posing the problem stops at an early fault."""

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


def _pose(scenario: Scenario) -> tuple[list[str], tuple[Fault, ...]]:

    if not scenario.problem.objectives and scenario.problem.model is None:
        remark = Message(
            "There is no question", Aside(" under [problem], so dss front needs -o or --model"), "."
        )
        return [Message(remark, kind="no question")], ()
    try:
        return remarks_on(pose(scenario)), ()
    except InputError as error:
        return [], error.faults
