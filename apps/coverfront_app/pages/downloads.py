"""The briefing, the result and its exports."""

from dataclasses import replace
from pathlib import Path

import streamlit as st

import dss
from coverfront_app import display, files, parts
from coverfront_app.desk import Desk
from coverfront_app.questions import Request
from dss import briefing
from dss.charts import save_chart

TABLES = {
    "front": "All plans",
    "sites": "Sites",
    "assignments": "Places and their sites",
    "indicators": "Indicators",
}


def show(desk: Desk) -> None:
    front, scenario = desk.result, desk.result.scenario
    with st.columns([3, 2])[0]:
        plan = parts.plan_picker(desk, "The plan that the files are about")
    if desk.shown.is_running:
        display.words(
            "The solve is still running. Files made now say which plans are not proven yet.", "warning"
        )
    shortlist = [each for each in desk.networks().values() if isinstance(each, dss.Plan)]
    rule, has_map = desk.rule, scenario.coordinates is not None

    def export(title: str, ending: str, part: str | None = None) -> None:
        files.button(title, scenario, ending, lambda path: dss.export(front, path, plan, part=part))

    def explorer(path: Path) -> None:
        # A ladder holds no front, so the explorer solves its scenario's question, with its locks.
        source = (
            replace(front, scenario=_with_question(desk, desk.request.unlocked)) if front.advice else front
        )
        dss.export(source, path, plan, part="explorer")

    def brief(path: Path) -> None:
        briefing.brief(front, path, shortlist=shortlist, **rule)

    beside = ", ".join(str(each.id) for each in shortlist if each != plan)
    about = (
        ("It leads with the advice" if rule == {"plan": "advised"} else f"It recommends plan {plan.id}")
        + f", and sets the shortlist ({beside}) beside it" * bool(beside)
        + "."
    )
    about += " Plans changed by hand are left out." * (len(shortlist) < len(desk.shortlist))
    with _row("For a decision maker", about):
        files.button("Briefing (.pdf)", scenario, "-briefing.pdf", brief)
        files.button("Briefing (.html)", scenario, "-briefing.html", brief)
        files.button("Slides (.pptx)", scenario, "-slides.pptx", brief)
    with _row(
        "To send by email", "One file that opens with no network. It carries the data, so send it with care."
    ):
        files.button("Explorer (.html)", scenario, "-explorer.html", explorer)
    with _row("For a spreadsheet or a GIS", "The workbook holds every table, and the assumptions."):
        export("Workbook (.xlsx)", f"-plan-{plan.id}.xlsx")
        for part, title in TABLES.items():
            export(f"{title} (.csv)", f"-{part}.csv", part)
        if scenario.coordinates == ("lon", "lat"):
            export("Map layers (.geojson)", f"-plan-{plan.id}.geojson")
    with _row("Pictures", "For slides and reports."):
        for kind in ("svg", "png"):
            files.button(
                f"Chart (.{kind})", scenario, f"-chart.{kind}",
                lambda path: save_chart(front.chart(chosen=plan, shortlist=shortlist), path),
            )  # fmt: skip
        for kind in ("svg", "png") * has_map:
            export(f"Map (.{kind})", f"-map.{kind}", "map")
    with _row("To go on later", "The result holds the data too. Open it on the page Data, or with dss app."):
        files.button("Result (.json)", scenario, "-result.json", front.save)
        files.scenario_button(_with_question(desk, desk.request), "asked")


def _row(heading: str, about: str) -> st.delta_generator.DeltaGenerator:
    left, right = st.container(border=True).columns([1, 2.2], vertical_alignment="center")
    with left, st.container(key=f"tight {heading}"):
        display.words(heading, "heading")
        display.words(about, "small")
    return right.container(horizontal=True, gap="xsmall")


def _with_question(desk: Desk, request: Request) -> dss.Scenario:
    """So that whatever solves the scenario's own question asks what was asked here."""
    posed = request.posed(desk.scenario)
    problem = {name: posed[name] for name in ("objectives", "limits", "then", "allocation")}
    return desk.scenario.replace(problem=problem, parameters=posed["parameters"])
