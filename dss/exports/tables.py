"""The tables of a result, which every format shares."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dss.analysis.comparing import require_plans
from dss.base.measure import Measure
from dss.decision import site_changes, site_frequency, status_text
from dss.exports.assumptions import assumptions
from dss.exports.subject import Exported
from dss.words.numbers import capital


@dataclass(frozen=True)
class Table:
    """Programs get the frame's column names, and people the `titles`. Shares run from 0 to 1."""

    heading: str
    guide: str
    frame: pd.DataFrame
    titles: Mapping[str, str]
    share_columns: list[str] = field(default_factory=list)
    share_rows: list[int] = field(default_factory=list)
    marked_rows: list[int] = field(default_factory=list)


def front_table(exported: Exported) -> Table:
    front = exported.front
    require_plans(front)
    names = dict(zip(front.scenario.sites["id"], front.scenario.sites["name"], strict=True))
    frame = front.to_frame().reset_index().drop(columns="site_units", errors="ignore")
    frame.insert(len(frame.columns) - 1, "status", front.status)
    frame.insert(len(frame.columns) - 1, "chosen", [plan == exported.plan for plan in front])
    frame["site_names"] = [[names[site] for site in plan.sites] for plan in front]
    if front.scenario.has_units:
        frame["site_units"] = [plan.typed for plan in front]
    titles = {key: measure.title for key, measure in front.measures.items()}
    titles |= {"status": "Result", "sites": "Open (ids)", "site_names": "Open (names)"}
    titles["site_units"] = f"{capital(front.scenario.labels.units)} (id*number)"
    guide = status_text(front)
    if named := next((plan.gap_objective for plan in front if plan.gap_objective), None):
        guide += f" A gap is how far {named} could at most improve, with the other objectives no worse."
    if front.status == "partial" and any(not plan.proven and plan.gap is None for plan in front):
        guide += " An unproven plan with a blank gap is not bounded yet."
    shares = [key for key, measure in front.measures.items() if measure.kind == "share"]
    marked = np.flatnonzero(frame["chosen"]).tolist()
    return Table("The plans", guide, frame, titles, [*shares, "gap"], marked_rows=marked)


def sites_table(exported: Exported) -> Table:
    front, scored = exported.front, exported.evaluation
    given, labels = front.scenario.sites.set_index("id").rename_axis("site"), front.scenario.labels
    frame = given[["name", "status"]].assign(open=given.index.isin(scored.sites))
    frame["action"] = site_changes(front, scored.placing)["action"]
    if front.scenario.has_units:
        frame["units"] = [scored.placing.get(site, 0) for site in frame.index]
        frame["units_today"], given = front.scenario.today_units, given.drop(columns="units", errors="ignore")
    frame = frame.join(scored.loads.set_index("site")[["places", "load", "backup_load"]])
    frequency = site_frequency(front)
    frame = frame.assign(share_of_plans=frequency["share"], no_regret=frequency["no_regret"])
    frame = _with_given(frame.reset_index(), given.drop(columns=["name", "status"]))
    frame = frame.sort_values(["open", "action"], ascending=False, kind="stable", ignore_index=True)
    titles = {
        "site": "Id",
        "status": "Status today",
        "places": "Places served",
        **(_unit_titles(labels.units) if front.scenario.has_units else {}),
        "load": f"Load ({labels.weight})",
        "backup_load": f"As backup ({labels.weight})",
        "share_of_plans": "Share of plans that open it",
        "cost": f"Cost ({labels.currency})" if labels.currency else "Cost",
    }
    guide = f"Every {labels.site}, the open ones first. A no-regret {labels.site} is in every plan."
    if not front.problem.allocation.chooses_links:
        guide += f" Loads count each place at its nearest open {labels.site}, however far."
    marked = np.flatnonzero(frame["open"]).tolist()
    heading = f"{exported.name}: the {labels.sites}"
    return Table(heading, guide, frame, titles, ["share_of_plans", "failure_probability"], [], marked)


def assignments_table(exported: Exported) -> Table:
    scenario, frame = exported.front.scenario, exported.evaluation.assignments.copy()
    labels, unit = scenario.labels, scenario.travel.unit
    names = frame["site"].map(scenario.sites.set_index("id")["name"])
    frame.insert(list(frame.columns).index("site") + 1, "site_name", names)
    for axis in scenario.coordinates or ():
        frame[axis] = frame["demand"].map(scenario.demand.set_index("id")[axis])
    titles = {
        "demand": "Place id",
        "name": "Place",
        "weight": capital(labels.weight),
        "site": f"{capital(labels.site)} id",
        "site_name": capital(labels.site),
        "distance": f"Distance ({unit})" if unit else "Distance",
        "covers": f"{capital(labels.units if scenario.has_units else labels.sites)} in reach",
    }
    guide = (
        f"A row for each link, backups included, so a place and its {labels.weight} can appear several times."
    )
    return Table(f"{exported.name}: who goes where", guide, frame, titles, ["share"])


def indicators_table(exported: Exported) -> Table:
    scored, others = exported.evaluation, exported.benchmarks
    columns = {"plan": scored} | {n if n == "today" else f"alternative: {n}": e for n, e in others.items()}
    measures: dict[str, Measure] = scored.measures | {key: i.measure for key, i in scored.indicators.items()}
    frame = pd.DataFrame(
        [[key, m.label, m.unit, "lower" if m.sense == "min" else "higher"] for key, m in measures.items()],
        columns=["indicator", "meaning", "unit", "better"],
    )
    for column, evaluation in columns.items():
        values = evaluation.values | {key: each.value for key, each in evaluation.indicators.items()}
        frame[column] = [float(values.get(key, math.nan)) for key in measures]
    titles = dict(zip(columns, [exported.name, *map(capital, others)], strict=True))
    broken = [
        f"{titles[column]} breaks: {'; '.join(evaluation.breaks)}."
        for column, evaluation in columns.items()
        if evaluation.breaks
    ]
    shares = [row for row, measure in enumerate(measures.values()) if measure.kind == "share"]
    guide = " ".join(["A blank is not defined for these parameters.", *broken])
    return Table(f"{exported.name}: indicators", guide, frame, titles, share_rows=shares)


def assumptions_table(exported: Exported) -> Table:
    frame = pd.DataFrame(assumptions(exported), columns=["topic", "item", "value"], dtype=object)
    return Table("Assumptions and method", status_text(exported.front), frame, {})


def _unit_titles(units: str) -> dict[str, str]:
    return {"units": capital(units), "units_today": f"{capital(units)} today", "max_units": f"Most {units}"}


def _with_given(frame: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    """The user's own columns follow ours, renamed where the names clash."""
    taken = {*frame.columns, "layer", "caveat", "note"}
    renamed = {name: f"{name} (input)" for name in given if name in taken}
    return pd.concat([frame, given.rename(columns=renamed).reset_index(drop=True)], axis=1)


TABLES: dict[str, Callable[[Exported], Table]] = {
    "front": front_table,
    "sites": sites_table,
    "assignments": assignments_table,
    "indicators": indicators_table,
    "assumptions": assumptions_table,
}
