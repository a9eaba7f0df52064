"""Where the data has operations: the plan in a simulation, and how many units the target takes."""

import pandas as pd
import streamlit as st

import dss
from coverfront_app import display, map_panel, parts, status
from coverfront_app.desk import Desk
from coverfront_app.widgets import lazy_tabs
from dss import decision
from dss.charts import fleet_chart
from dss.plan import as_typed


def show(desk: Desk) -> None:
    units = desk.scenario.labels.units
    tabs = {
        "Simulate a plan": lambda: _simulation(desk),
        display.label(f"How many {units}?"): lambda: _fleet(desk),
    }
    lazy_tabs("vehicles", tabs)


def _simulation(desk: Desk) -> None:
    left, right = st.columns([3, 2])
    with left:
        plan = parts.plan_picker(desk)
    with right:
        when = parts.situation_picker(desk)
    networks: dict[str, parts.Network] = {f"Plan {plan.id}": plan, **desk.networks()}
    networks |= {"Today": "today"} if desk.scenario.today else {}
    runs = {name: _run(desk, network, when) for name, network in networks.items()}
    ours, labels = runs[f"Plan {plan.id}"], desk.scenario.labels
    for warning in ours.warnings:
        display.words(warning, "warning")
    rows = {
        f"Number of {labels.units}": [f"{run.size:,}" for run in runs.values()],
        "On time, simulated (an estimate, with its 95% interval)": [run.share_text for run in runs.values()],
        "On time, by the formula": [f"{run.formula:.1%}" for run in runs.values()],
        "Mean response (min)": [_minutes(run.mean_response) for run in runs.values()],
        "Nine in ten within (min)": [_minutes(run.p90_response) for run in runs.values()],
    }
    display.figures(["", *runs], ([title, *cells] for title, cells in rows.items()))
    display.words(f"Every plan gets the same {ours.calls:,} made-up calls.", "small")
    tables = {
        f"How busy each {labels.unit} is": (
            ours.workloads,
            {"name": "Where", "unit": "Number", "workload": "Busy"},
        ),
        "On time, by group": (ours.groups, {"group": "Group", "calls": "Calls", "on_time": "On time"}),
        "On time, by place": (ours.places, {"name": "Place", "calls": "Calls", "on_time": "On time"}),
    }
    shown = {title: pair for title, pair in tables.items() if len(pair[0])}
    for column, (title, (frame, titles)) in zip(st.columns(len(shown) or 1), shown.items(), strict=False):
        with column:
            display.words(title, "heading")
            display.table(
                pd.DataFrame(frame[list(titles)]).round(3).rename(columns=titles), ["Busy", "On time"]
            )


def _run(desk: Desk, network: parts.Network, when: str | None) -> decision.Simulation:
    return desk.remembered(
        ("simulation", network, when), lambda: dss.simulate(desk.result, network, when=when)
    )


def _minutes(minutes: float) -> str:
    return f"{minutes:,.1f}" if minutes < float("inf") else "no end"


def _fleet(desk: Desk) -> None:
    if "fleet" not in desk.side_jobs or st.button(
        "Work it out again", disabled=not desk.side_jobs["fleet"].stopping.is_set()
    ):
        desk.start_side_job(
            "fleet", "fleet_size", {"source": desk.result, "time_limit": desk.request.time_limit}
        )
    job = desk.side_jobs["fleet"]
    if not (
        sizing := status.outcome_of(
            job, lambda job: (job.seconds / job.arguments["time_limit"], "Trying fleets")
        )
    ):
        return
    display.words(f"{sizing.headline}.", "headline")
    display.words(" ".join(sizing.findings))
    for warning in sizing.warnings:
        display.words(warning, "warning")
    display.frame(sizing.table())
    left, right = st.columns(2, gap="medium")
    with left:
        display.chart(fleet_chart(sizing, **display.look()))
    with right:
        map_panel.draw(
            desk, as_typed(sizing.fleet.units), "today" if desk.scenario.today else None, "map", 320
        )
