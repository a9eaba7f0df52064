"""The tables of a result, which every format shares."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dss.analysis.comparing import require_plans
from dss.base.measure import Measure
from dss.decision import site_changes, site_frequency
from dss.exports.subject import Exported
from dss.words import exports as words
from dss.words.assumptions import assumptions, plan_items
from dss.words.numbers import capital
from dss.words.proof import gap_shown
from dss.words.standards import sheet_wording


@dataclass(frozen=True)
class Table:
    """Programs get the frame's column names, and people the `titles`. Shares run from 0 to 1."""

    heading: str
    guide: str
    titles: Mapping[str, str]
    frame: pd.DataFrame
    share_columns: list[str] = field(default_factory=list)
    share_rows: list[int] = field(default_factory=list)
    marked_rows: list[int] = field(default_factory=list)


def front_table(exported: Exported) -> Table:
    front = exported.front
    require_plans(front)
    names = dict(zip(front.scenario.sites["id"], front.scenario.sites["name"], strict=True))
    frame = front.to_frame().reset_index().drop(columns="site_units", errors="ignore")
    # A spreadsheet shows a hundredth of a percent, and only a proven plan may read 0.00%.
    frame["gap"] = frame["gap"].mask(~frame["proven"] & (frame["gap"] < gap_shown(0)), gap_shown(0))
    frame.insert(len(frame.columns) - 1, "status", front.status)
    frame.insert(len(frame.columns) - 1, "chosen", [plan == exported.plan for plan in front])
    frame["site_names"] = [[names[site] for site in plan.sites] for plan in front]
    if front.scenario.has_units:
        frame["site_units"] = [plan.typed for plan in front]
    shares = [key for key, measure in front.measures.items() if measure.kind == "share"]
    marked = np.flatnonzero(frame["chosen"]).tolist()
    return Table(*words.front_wording(front), frame, [*shares, "gap"], marked_rows=marked)


def sites_table(exported: Exported) -> Table:
    front, scored = exported.front, exported.evaluation
    given = front.scenario.sites.set_index("id").rename_axis("site")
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
    marked = np.flatnonzero(frame["open"]).tolist()
    shares = ["share_of_plans", "failure_probability"]
    return Table(*words.sites_wording(front, exported.name), frame, shares, marked_rows=marked)


def assignments_table(exported: Exported) -> Table:
    scenario, frame = exported.front.scenario, exported.evaluation.assignments.copy()
    names = frame["site"].map(scenario.sites.set_index("id")["name"])
    frame.insert(list(frame.columns).index("site") + 1, "site_name", names)
    for axis in scenario.coordinates or ():
        frame[axis] = frame["demand"].map(scenario.demand.set_index("id")[axis])
    return Table(*words.assignments_wording(scenario, exported.name), frame, ["share"])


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
    breaks = {column: evaluation.breaks for column, evaluation in columns.items()}
    shares = [row for row, measure in enumerate(measures.values()) if measure.kind == "share"]
    return Table(*words.indicators_wording(exported.name, titles, breaks), frame, share_rows=shares)


def standards_table(exported: Exported) -> Table:
    plans = {exported.name: exported.evaluation, **{capital(n): e for n, e in exported.benchmarks.items()}}
    heading, guide, titles = sheet_wording(list(plans))
    rows = [
        [s.name, s.limit, name, s.met, s.value, s.target, s.shortfall, s.measure.unit, s.share, s.worst]
        for standings in zip(*(scored.standards for scored in plans.values()), strict=True)
        for name, s in zip(plans, standings, strict=True)
    ]
    frame = pd.DataFrame(rows, columns=list(titles))
    missed = [row for row, met in enumerate(frame["met"]) if not met]
    return Table(heading, guide, titles, frame, ["share"], marked_rows=missed)


def assumptions_table(exported: Exported) -> Table:
    plan = []
    if not exported.is_empty:
        plan = plan_items(exported.name, exported.rule, exported.standing, exported.evaluation.notes)
    frame = pd.DataFrame(assumptions(exported.front, plan), columns=["topic", "item", "value"], dtype=object)
    return Table(*words.assumptions_wording(exported.front), frame)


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
    "standards": standards_table,
    "assumptions": assumptions_table,
}
