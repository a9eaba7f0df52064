"""What `dss stress` prints."""

from collections.abc import Iterable

import pandas as pd

from dss.analysis.stressing import StressFigures
from dss.plan import Plan
from dss.scenario import Scenario
from dss.words.dominance import name_of
from dss.words.labels import labelled
from dss.words.numbers import fixed_percent, span, whole
from dss.words.reports.parts import Report, TextTable, lines
from dss.words.templates import say


def stress_report(
    scenario: Scenario, subject: object, rule: str | None, figures: StressFigures, findings: Iterable[str]
) -> Report:
    """`rule` is how the plan was asked for, if it is one."""
    name = name_of(subject)
    if rule == "advised":
        name = say("The advised plan")
    elif isinstance(subject, Plan) and rule in (None, "knee"):
        name = say("{plan}, the knee", plan=name)
    yield from (labelled(scenario.name, name), "")
    rows = [
        [
            say(
                "{number} at random ({share})",
                number=whole(group["failed"].iloc[0]),
                share=fixed_percent(group["share_failed"].iloc[0], 0),
            ),
            *_cells(group),
        ]
        for _, group in figures.random.groupby("failed")
    ]
    if figures.own is not None:
        rows.append([say("each at its own probability"), *_cells(figures.own)])
    yield TextTable([say("Sites failing"), *(f"C({k})" for k in figures.random["k"].unique())], rows)
    yield say(
        "C(k) is the share of {people} with k working sites in reach. Means are exact; the ranges hold nine "
        "in ten of {draws} draws (seed {seed}).",
        people=scenario.labels.weight,
        draws=whole(figures.draws),
        seed=str(figures.seed),
    )
    yield ""
    yield from lines(*findings, scenario.caveat)


def _cells(rows: pd.DataFrame) -> list[str]:
    return [
        say(
            "{share} ({interval})",
            share=fixed_percent(mean),
            interval=span(fixed_percent(low), fixed_percent(high)),
        )
        for mean, low, high in rows[["mean", "low", "high"]].to_numpy()
    ]
