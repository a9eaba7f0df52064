"""The front beside the map of the plan in view."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import streamlit as st

import dss
from coverfront_app import display, map_panel, parts, widgets
from coverfront_app.pages import details
from coverfront_app.scene import Scene
from dss import decision
from dss.charts import front_chart

GUIDES = {
    1: "Each row is one choice of sites, with the best on top.",
    2: "Each dot is a plan: to gain on one axis, you must give on the other.",
    3: "Each line is a plan: the higher, the better. Click one of its dots.",
}


def show(scene: Scene) -> None:
    front, benchmarks = scene.front, parts.benchmarks(scene.scenario)
    parts.headline(scene)
    left, middle, right = st.columns([4.2, 1.5, 1.3], vertical_alignment="bottom")
    with left:
        chosen = parts.plan_picker(scene, "Pick a plan here, or click one in the chart")
    reference = scene.state.inputs.get("reference", next(iter(benchmarks), None))
    if benchmarks:
        with middle:
            widgets.one_of(
                st.selectbox, "Set it against", "reference", benchmarks, reference, widgets.kept("reference")
            )
    chart, beside = st.columns(2, gap="medium")
    with chart, display.guarded():
        _front(scene, reference, "front")
        display.words(GUIDES[min(len(front.objectives), 3)], "small")
    if chosen is None:
        return
    plan = scene.on_list(chosen.plan.typed)
    with right:
        parts.shortlist_button(scene, plan.typed)
    with chart, display.guarded():
        display.words(_summary(scene, plan, reference), "note")
    with beside, display.guarded():
        plans = {benchmarks[reference]: reference} if reference else {}
        map_panel.show(scene, plan, reference, {**plans, **scene.shortlisted, chosen.name: plan})
    if len(front.objectives) > 2 and st.toggle("Show the aims two at a time"):
        pairs = list(combinations(front.objectives, 2))
        for first in range(0, len(pairs), 2):
            for column, pair in zip(st.columns(2), pairs[first : first + 2], strict=False):
                with column, display.guarded():
                    _front(scene, None, f"pair-{pairs.index(pair)}", pair)
    details.show(scene, plan, reference)


def _summary(scene: Scene, plan: dss.Plan, reference: str | None) -> str:
    text = f"{parts.subject(scene.chosen.name)} has {decision.describe(scene.front, plan.values)}."
    if reference:
        against = "today" if reference == "today" else f"“{reference}”"
        difference = decision.difference(scene.front, scene.scored(reference).values, plan.values)
        text += f" Against {against}, it has {difference}."
    return text + " It is not proven." * (plan.id > 0 and not plan.proven)


def _front(scene: Scene, reference: str | None, name: str, axes: Sequence[str] | None = None) -> None:
    shortlist, look, marked = scene.shortlisted, display.look(), parts.marked(scene)

    def spec() -> dict[str, Any]:
        plans = [each for each in shortlist.values() if each.id]
        extra = {name: scene.scored(each) for name, each in shortlist.items() if not each.id}
        options = {"reference": reference, "axes": axes, "selection": "picked", "height": 340, **look}
        options |= marked | {"extra": extra | marked.get("extra", {})}
        return display.spec_of(front_chart(scene.front, shortlist=plans, **options))

    in_view = scene.in_view and (scene.in_view.name, scene.in_view.plan)
    key = (name, in_view, reference, *shortlist.items(), *look.values())
    parts.clickable_chart(scene, scene.remembered(key, spec), name)
