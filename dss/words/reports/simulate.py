"""What `dss simulate` prints."""

import math
from collections.abc import Iterable, Sequence

import pandas as pd

from dss.analysis.simulating import Simulated
from dss.scenario import Scenario
from dss.words.dominance import name_of
from dss.words.fleet import size_text
from dss.words.labels import labelled
from dss.words.numbers import capital, fixed, fixed_percent, whole
from dss.words.reports.parts import Report, TextTable
from dss.words.simulating import share_text
from dss.words.templates import paragraph, say

MOST_PLACES = 10


def one_plan(
    scenario: Scenario, subject: object, result: Simulated, findings: Iterable[str], every_place: bool
) -> Report:
    labels, places = scenario.labels, result.places
    name = say("{plan}, with {fleet}", plan=name_of(subject), fleet=size_text(scenario, result.units))
    yield from (labelled(scenario.name, name), "", *findings, "")
    if not result.on_time:
        return
    stations = [
        [
            units["name"].iloc[0],
            whole(len(units)),
            ", ".join(fixed_percent(share, 0) for share in units["workload"]),
        ]
        for _, units in result.workloads.groupby("site", sort=False)
    ]
    yield TextTable([capital(labels.site), capital(labels.units), say("Time busy")], stations, [1])
    if len(result.groups):
        yield _calls_table(say("Group"), result.groups[["group", "calls", "on_time"]])
    late = (places["calls"] * (1 - places["on_time"])).fillna(0)
    shown = places if every_place else places.loc[late.nlargest(MOST_PLACES).index]
    yield _calls_table(say("Place"), shown[["name", "calls", "on_time"]])
    if len(shown) < len(places):
        yield say(
            "These {shown} of {places} places have the most late calls; --all lists them all.",
            shown=whole(len(shown)),
            places=whole(len(places)),
        )


def _calls_table(heading: str, frame: pd.DataFrame) -> TextTable:
    rows = [
        [str(name), whole(calls), fixed_percent(share) if calls else say("no calls")]
        for name, calls, share in frame.itertuples(index=False)
    ]
    return TextTable([heading, say("Calls"), say("On time")], rows, [1, 2])


def every_plan(scenario: Scenario, results: Sequence[Simulated]) -> Report:
    rows = [
        [
            str(each.plan),
            whole(each.size),
            share_text(each) if each.size else say("none"),
            fixed_percent(each.formula) + (" *" if each.disagrees else "  "),
            *(
                fixed(minutes) if minutes < math.inf else ""
                for minutes in (each.mean_response, each.p90_response)
            ),
        ]
        for each in results
    ]
    headers = [
        say("Plan"),
        capital(scenario.labels.units),
        say("On time (95% interval)"),
        say("Formula"),
        say("Mean response (min)"),
        say("Nine in ten (min)"),
    ]
    yield TextTable(headers, rows, [0, 1, 3, 4, 5], scenario.name)
    yield say(
        "The formula is expected_coverage(busy=auto). All plans get the same calls; --plan N shows one."
    )
    if any(each.disagrees for each in results):
        yield say("* More than three points from the simulation. Rely on the simulation.")
    if any(each.overloaded and each.size for each in results):
        yield say("An overloaded fleet has more work than hours.")


def closing(scenario: Scenario, calls: int, seed: int, when: str | None) -> str:
    if when is None:
        basis = say(
            "Estimates from {calls} simulated calls (seed {seed}).", calls=whole(calls), seed=str(seed)
        )
    else:
        basis = say(
            "Estimates from {calls} simulated calls in the {situation} situation (seed {seed}).",
            calls=whole(calls),
            situation=when,
            seed=str(seed),
        )
    return paragraph(basis, scenario.caveat)
