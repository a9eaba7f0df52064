"""Where the data has operations: the plan in a simulation, and how many units the target takes."""

import pandas as pd
import streamlit as st

import dss
from coverfront_app import display, map_panel, parts, status, widgets
from coverfront_app.scene import Network, Scene
from coverfront_app.state import Pick, Role
from dss import decision
from dss.charts import fleet_chart
from dss.plan import as_typed


def show(scene: Scene) -> None:
    units = scene.scenario.labels.units
    tabs = {
        "Simulate a plan": lambda: _simulation(scene),
        display.label(f"How many {units}?"): lambda: _fleet(scene),
    }
    widgets.lazy_tabs("vehicles", tabs)


def _simulation(scene: Scene) -> None:
    when = parts.plan_row(scene, has_situations=True)
    if scene.in_view is None:
        return
    networks = scene.beside()
    runs = {name: _run(scene, network, when) for name, network in networks.items()}
    ours, labels = runs[scene.chosen.name], scene.scenario.labels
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


def _run(scene: Scene, network: Network, when: str | None) -> decision.Simulation:
    return scene.remembered(
        ("simulation", network, when), lambda: dss.simulate(scene.front, network, when=when)
    )


def _minutes(minutes: float) -> str:
    return f"{minutes:,.1f}" if minutes < float("inf") else "no end"


def _fleet(scene: Scene) -> None:
    seconds, (task, track) = scene.state.request.time_limit, scene.further("fleet_size")
    track = track or scene.begin(task, {"source": scene.front, "time_limit": seconds})
    if not (
        sizing := status.outcome_of(scene, task, track, lambda job: (job.seconds / seconds, "Trying fleets"))
    ):
        return
    display.words(f"{sizing.headline}.", "heading")
    display.words(" ".join(sizing.findings))
    for warning in sizing.warnings:
        display.words(warning, "warning")
    display.frame(sizing.table())
    sites = as_typed(sizing.fleet.units)
    widgets.button(
        "Make this the plan in view",
        lambda state: state.choosing(Pick(Role.OWN, sites=sites)).entering("tab vehicles", None),
    )
    left, right = st.columns(2, gap="medium")
    with left:
        display.chart(fleet_chart(sizing, **display.look()))
    with right:
        map_panel.draw(scene, sites, "today" if scene.scenario.today else None, "map", 320)
