"""What `dss history`, `dss fit` and `dss simulate --replay` print."""

import math
from collections.abc import Iterable, Sequence

import pandas as pd

from dss.analysis.history.matching import Match
from dss.analysis.history.measuring import Measured
from dss.analysis.history.replaying import Replayed
from dss.scenario import Scenario
from dss.words import history as words
from dss.words.dominance import name_of
from dss.words.labels import labelled
from dss.words.numbers import capital, fixed, fixed_percent, whole
from dss.words.reports.parts import Report, TextTable, lines
from dss.words.templates import paragraph, say, say_n

MOST_ROWS = 12


def _share(share: float | None) -> str:
    return "" if share is None or math.isnan(share) else fixed_percent(share)


def _times_table(first: str, rows: Iterable[Sequence[object]]) -> TextTable:
    headers = [first, say("Calls"), say("Mean (min)"), say("Median"), say("Nine in ten"), say("On time")]
    cells = [
        [str(name), whole(count), fixed(mean), fixed(median), fixed(p90), _share(share)]  # type: ignore[arg-type]
        for name, count, mean, median, p90, share in rows
    ]
    return TextTable(headers, cells, range(1, len(headers)))


def history(scenario: Scenario, found: Measured, findings: Iterable[str], every_row: bool) -> Report:
    yield from (scenario.name, "", *findings, "")
    steps = {
        say("Handling: call to dispatch"): found.handling,
        say("Turnout: dispatch to en route"): found.turnout,
        say("Travel: en route to arrival"): found.travel,
        say("Response of the first vehicle"): found.response,
        say("Response of the second vehicle"): found.second,
    }
    if known := [(name, *vars(times).values()) for name, times in steps.items() if times]:
        yield _times_table("", known)
    headings = {
        "district": say("District"),
        "station": say("Station"),
        "class": say("Class"),
        "hour": say("Hour"),
    }
    for name, frame in found.by.items():
        shown = frame
        if not every_row and name != "hour" and len(frame) > MOST_ROWS:
            late = frame["count"] * (1 - frame["on_time"])
            shown = frame.loc[late.fillna(frame["p90"]).nlargest(MOST_ROWS).index]
        columns = ["name", "count", "mean", "median", "p90", "on_time"]
        yield _times_table(headings[name], shown[columns].itertuples(index=False))
        if len(shown) < len(frame):
            yield say(
                "These {shown} of {rows} have the most late calls; --all lists them all.",
                shown=whole(len(shown)),
                rows=whole(len(frame)),
            )
            yield ""
    if busiest := sorted(found.utilisation.items(), key=lambda pair: -pair[1]):
        rows = [[name, fixed_percent(share)] for name, share in busiest[: None if every_row else MOST_ROWS]]
        yield TextTable([say("Vehicle"), say("Time busy")], rows, [1])
        yield from _busiest(len(rows), len(busiest))
    if found.left_out:
        reasons = words.left_out_reasons().items()
        rows = [[text, whole(found.left_out[reason])] for reason, text in reasons if reason in found.left_out]
        yield TextTable([say("Of the log's {rows} rows", rows=whole(found.rows)), ""], rows, [1])
    yield from lines(scenario.caveat)


def _busiest(shown: int, vehicles: int) -> Report:
    if shown < vehicles:
        yield say(
            "These are the busiest {shown} of {rows}; --all lists them all.",
            shown=whole(shown),
            rows=whole(vehicles),
        )
        yield ""


def fit(scenario: Scenario, match: Match, findings: Iterable[str], warnings: Iterable[str]) -> Report:
    yield from (scenario.name, "", *findings, "")
    for heading, frame, names in (
        (words.distance_heading(), match.distances, words.band_names(match)),
        (words.district_heading(), match.districts, words.district_names(match)),
    ):
        if len(frame):
            yield TextTable(words.match_headers(heading), words.match_rows(frame, names), range(1, 6))
    yield say("In the tables, each call is predicted by a fit on the other half of the log.")
    yield from lines(*warnings, words.match_limits(match), scenario.caveat)


def wrote(path: str) -> str:
    return say("Wrote {path}.", path=path)


def replay(
    scenario: Scenario, subject: object, found: Replayed, findings: Iterable[str], every_row: bool
) -> Report:
    size = len(found.workloads)
    name = say_n(
        "{plan}, with {size} vehicle",
        "{plan}, with {size} vehicles",
        size,
        plan=name_of(subject),
        size=whole(size),
    )
    yield from (labelled(scenario.name, name), "", *findings, "")
    shown = found.workloads.nlargest(size if every_row else MOST_ROWS, "workload") if size else pd.DataFrame()
    if size:
        columns = shown[["vehicle", "name", "workload", "observed"]].itertuples(index=False)
        rows = [[vehicle, site, _share(busy), _share(seen)] for vehicle, site, busy, seen in columns]
        headers = [say("Vehicle"), capital(scenario.labels.site), say("Time busy"), say("In the log")]
        yield TextTable(headers, rows, [2, 3])
        yield from _busiest(len(rows), size)
    if len(found.groups):
        columns = found.groups[["group", "calls", "on_time", "observed"]].itertuples(index=False)
        rows = [
            [str(group), whole(calls), _share(share), _share(seen)] for group, calls, share, seen in columns
        ]
        yield TextTable([say("District"), say("Calls"), say("On time"), say("In the log")], rows, [1, 2, 3])
    yield _closing(scenario)


def replays(scenario: Scenario, results: Sequence[Replayed]) -> Report:
    headers = [
        say("Plan"),
        say("Vehicles"),
        say("On time"),
        say("Mean response (min)"),
        say("Nine in ten (min)"),
    ]
    rows = [
        [
            str(each.plan),
            whole(len(each.workloads)),
            fixed_percent(each.on_time),
            *(
                fixed(minutes) if minutes < math.inf else ""
                for minutes in (each.mean_response, each.p90_response)
            ),
        ]
        for each in results
    ]
    yield TextTable(headers, rows, range(len(headers)), scenario.name)
    yield from (*words.replay_warnings(results[0]), _closing(scenario))


def _closing(scenario: Scenario) -> str:
    basis = say("Each vehicle that went is replaced by the nearest free one, for as long as the log says.")
    return paragraph(basis, scenario.caveat)
