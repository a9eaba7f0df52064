"""What a notebook shows of each kind of result. The first line of each is its title."""

from collections.abc import Iterable, Sequence

import pandas as pd

from dss.evaluation import Evaluation
from dss.front import Front
from dss.plan import Plan
from dss.scenario import Scenario
from dss.words.fleet import open_names
from dss.words.labels import labelled, plan_name, titled
from dss.words.numbers import capital, fixed_percent, full_figure, listed, precise, whole
from dss.words.proof import gap_shown, proof_cell, status_text
from dss.words.reports.parts import Report, TextTable, lines
from dss.words.templates import say

MOST_NAMES, MOST_NAMES_IN_A_ROW = 20, 3


def scenario_summary(scenario: Scenario) -> Report:
    labels, problem = scenario.labels, scenario.problem
    parameters = (labelled(name, str(value)) for name, value in scenario.parameters.items())
    facts = {
        say("Places"): whole(len(scenario.demand)),
        titled(say("Total weight"), labels.weight): precise(scenario.demand["weight"].sum()),
        capital(labels.sites): whole(len(scenario.sites)),
        say("Open today"): whole(len(scenario.today)) if scenario.today else "",
        say("Travel"): titled(scenario.travel.description, scenario.travel.unit),
        say("Parameters"): ", ".join(parameters),
        say("Model"): problem.model or "",
        say("Objectives"): ", ".join(problem.objectives),
        say("Limits"): "; ".join(problem.limits),
        say("Situations"): ", ".join(list(scenario.situations)[1:]),
    }
    yield scenario.name or say("Scenario")
    yield TextTable([], [[name, fact] for name, fact in facts.items() if fact])
    yield from lines(scenario.caveat)


def front_summary(front: Front, shown: Sequence[Plan]) -> Report:
    yield labelled(front.scenario.name, listed(front.objectives))
    if front.question.limits:
        yield say("Limits: {limits}.", limits="; ".join(front.question.limits))
    if shown:
        headers = [say("Plan"), *(capital(m.title) for m in front.measures.values()), say("Proven")]
        rows = [
            [
                str(plan.id),
                *(full_figure(measure, plan.values[key]) for key, measure in front.measures.items()),
                proof_cell(front, plan),
                listed(open_names(front.scenario, plan.placing), MOST_NAMES_IN_A_ROW) or say("none"),
            ]
            for plan in shown
        ]
        yield TextTable([*headers, say("Open")], rows, range(len(headers) - 1))
    if len(shown) < len(front):
        yield say(
            "Showing {shown} of {plans} plans, spread along the front.",
            shown=whole(len(shown)),
            plans=whole(len(front)),
        )
    yield from lines(status_text(front), front.reason, *front.warnings, front.scenario.caveat)


def plan_summary(plan: Plan) -> Report:
    proof = say("yes") if plan.proven else say("no")
    if not plan.proven and plan.gap is not None:
        proof = say("gap {share}", share=fixed_percent(gap_shown(plan.gap), 2))
    rows = [[key, precise(value)] for key, value in plan.values.items()]
    rows += [[say("Proven"), proof], [say("Open"), listed(plan.typed, MOST_NAMES) or say("none")]]
    yield plan_name(plan.id) if plan.id else say("Plan")
    yield TextTable([], rows)


def evaluation_summary(scenario: Scenario, scored: Evaluation) -> Report:
    opened = listed(open_names(scenario, scored.placing), MOST_NAMES)
    yield labelled(scenario.name, opened or say("Nothing open"))
    rows = [
        [key, m.label, full_figure(m, scored.values[key], unit=True)] for key, m in scored.measures.items()
    ]
    rows += [[key, each.measure.label, str(each)] for key, each in scored.indicators.items()]
    yield TextTable([say("Criterion"), say("Meaning"), say("Value")], rows, [2])
    yield from (say("This plan breaks: {limit}.", limit=limit) for limit in scored.breaks)
    yield from lines(*scored.notes, scenario.caveat)


def advice_summary(headline: str, options: pd.DataFrame | None, said: Iterable[str]) -> Report:
    yield headline
    if options is not None:
        rows = [list(map(str, row)) for row in options.fillna("").itertuples()]
        yield TextTable(["", *options.columns], rows, range(1, len(options.columns) + 1))
    yield from lines(*said)
