"""Everything that a result rests on, as rows of a topic, an item and a value."""

import json
from typing import Any

from dss.decision import question_text, situation_summary, status_text
from dss.exports.subject import Exported
from dss.front import Front

Items = list[tuple[str, Any]]


def assumptions(exported: Exported) -> list[tuple[str, str, Any]]:
    front = exported.front
    topics = {
        "Result": _result(front),
        "Plan": [] if exported.is_empty else _plan(exported),
        "Question": _question(front),
        "Parameters": _parameters(front),
        "Data": _data(front),
        "Method": _method(front),
        "Versions": list(front.versions.items()),
    }
    return [
        (topic, item, value)
        for topic, items in topics.items()
        for item, value in items
        if value is not None and value != ""
    ]


def _result(front: Front) -> Items:
    return [
        ("Scenario", front.scenario.name),
        ("Caveat", front.scenario.caveat),
        ("Status", front.status),
        ("What is proven", status_text(front)),
        ("Reason", front.reason),
        ("Plans", len(front)),
        *(("Note", note) for note in front.notes),
    ]


def _plan(exported: Exported) -> Items:
    return [
        ("Exported", exported.name),
        ("Why this one", exported.rule),
        ("What is proven", exported.standing),
        *(("Note", note) for note in exported.evaluation.notes),
    ]


def _question(front: Front) -> Items:
    question = front.question
    return [
        ("In words", question_text(front)),
        ("Model", question.model),
        *(("Objective", key) for key in question.objectives),
        *(("Tie-break", key) for key in question.then),
        *(("Limit", limit) for limit in question.limits),
        ("Allocation", question.allocation),
    ]


def _parameters(front: Front) -> Items:
    scenario, overrides = front.scenario, front.question.parameters
    values = {name: _as_cell(value) for name, value in front.problem.setting.parameters.items()}
    for name in ("radius", "inner_radius"):
        if name not in overrides and (name in scenario.demand or name in scenario.sites):
            fallback = f", and {values[name]} where that is blank" if name in values else ""
            values[name] = f"from the column {name}{fallback}"
    return list(values.items())


def _as_cell(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | bool) else value


def _data(front: Front) -> Items:
    scenario = front.scenario
    return [
        ("Description", scenario.description),
        ("Credit", scenario.credit),
        ("Places", len(scenario.demand)),
        (f"Total weight ({scenario.labels.weight})", front.problem.setting.total_weight),
        ("Weights", None if scenario.has_weights else "None were given, so every place counts as 1."),
        ("Sites", len(scenario.sites)),
        ("Open today", len(scenario.today)),
        *[("Units today", int(scenario.today_units.sum()))] * scenario.has_units,
        ("Travel", scenario.travel.description),
        ("Unit of distance", scenario.travel.unit),
        *(
            (f"Situation {name}", f"{situation_summary(scenario, name)} (probability {each.probability:g})")
            for name, each in scenario.situations.items()
            if len(scenario.situations) > 1
        ),
        ("Currency", scenario.labels.currency),
        *(("Note", note) for note in scenario.notes),
        *(("Warning", str(warning)) for warning in scenario.warnings),
    ]


def _method(front: Front) -> Items:
    return [
        *((name.replace("_", " ").capitalize(), value) for name, value in front.options.items()),
        ("Seconds", front.seconds),
        *(
            (f"Resolution of {key} ({kind})", size)
            for key, resolution in front.resolution.items()
            for kind, size in resolution.items()
        ),
    ]
