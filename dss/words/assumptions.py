"""Everything that a result rests on, as rows of a topic, an item and a value."""

import json
from collections.abc import Iterable
from typing import Any

from dss.front import Front
from dss.messages import field_label
from dss.words.labels import titled
from dss.words.limits import question_text
from dss.words.numbers import precise
from dss.words.proof import scope_text, status_text
from dss.words.situations import situation_summary
from dss.words.templates import paragraph, say

Items = list[tuple[str, Any]]


def assumptions(front: Front, plan: Items) -> list[tuple[str, str, Any]]:
    topics = {
        say("Result"): _result(front),
        say("Plan"): plan,
        say("Question"): _question(front),
        say("Parameters"): _parameters(front),
        say("Data"): _data(front),
        say("Method"): _method(front),
        say("Versions"): list(front.versions.items()),
    }
    return [
        (topic, item, value)
        for topic, items in topics.items()
        for item, value in items
        if value is not None and value != ""
    ]


def _result(front: Front) -> Items:
    return [
        (say("Scenario"), front.scenario.name),
        (say("Caveat"), front.scenario.caveat),
        (say("Status"), front.status),
        (say("What is proven"), paragraph(status_text(front), scope_text(front))),
        (say("Reason"), front.reason),
        (say("Plans"), len(front)),
        *((say("Note"), note) for note in front.notes),
    ]


def plan_items(name: str, rule: str, standing: str, notes: Iterable[str]) -> Items:
    return [
        (say("Exported"), name),
        (say("Why this one"), rule),
        (say("What is proven"), standing),
        *((say("Note"), note) for note in notes),
    ]


def _question(front: Front) -> Items:
    question = front.question
    return [
        (say("In words"), question_text(front)),
        (say("Model"), question.model),
        *((say("Objective"), key) for key in question.objectives),
        *((say("Tie-break"), key) for key in question.then),
        *((say("Limit"), limit) for limit in question.limits),
        (say("Allocation"), question.allocation),
    ]


def _parameters(front: Front) -> Items:
    scenario, overrides = front.scenario, front.question.parameters
    values = {name: _as_cell(value) for name, value in front.problem.setting.parameters.items()}
    for name in ("radius", "inner_radius"):
        if name not in overrides and (name in scenario.demand or name in scenario.sites):
            values[name] = (
                say(
                    "from the column {name}, and {value} where that is blank",
                    name=name,
                    value=str(values[name]),
                )
                if name in values
                else say("from the column {name}", name=name)
            )
    return list(values.items())


def _as_cell(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | bool) else value


def _data(front: Front) -> Items:
    scenario = front.scenario
    return [
        (say("Description"), scenario.description),
        (say("Credit"), scenario.credit),
        (say("Places"), len(scenario.demand)),
        (titled(say("Total weight"), scenario.labels.weight), front.problem.setting.total_weight),
        (
            say("Weights"),
            None if scenario.has_weights else say("None were given, so every place counts as 1."),
        ),
        (say("Sites"), len(scenario.sites)),
        (say("Open today"), len(scenario.today)),
        *[(say("Units today"), int(scenario.today_units.sum()))] * scenario.has_units,
        (say("Travel"), scenario.travel.description),
        (say("Unit of distance"), scenario.travel.unit),
        *(
            (
                say("Situation {name}", name=name),
                say(
                    "{summary} (probability {chance})",
                    summary=situation_summary(scenario, name),
                    chance=precise(each.probability),
                ),
            )
            for name, each in scenario.situations.items()
            if len(scenario.situations) > 1
        ),
        (say("Currency"), scenario.labels.currency),
        *((say("Note"), note) for note in scenario.notes),
        *((say("Warning"), str(warning)) for warning in scenario.warnings),
    ]


def _method(front: Front) -> Items:
    return [
        *((field_label(name), value) for name, value in front.options.items()),
        (say("Seconds"), front.seconds),
        *(
            (say("Resolution of {criterion} ({kind})", criterion=key, kind=kind), size)
            for key, resolution in front.resolution.items()
            for kind, size in resolution.items()
        ),
    ]
