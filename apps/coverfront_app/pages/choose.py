"""The front beside the map of the plan in view."""

from collections.abc import Sequence
from itertools import combinations

import streamlit as st

import dss
from coverfront_app import display, parts
from coverfront_app.desk import Desk
from coverfront_app.pages import details
from dss import decision
from dss.charts import front_chart

GUIDES = {
    1: "Each row is one choice of sites, with the best on top.",
    2: "Each dot is a plan: to gain on one axis, you must give on the other.",
    3: "Each line is a plan: the higher, the better. Click one of its dots.",
}


def show(desk: Desk) -> None:
    front, benchmarks = desk.result, parts.benchmarks(desk.scenario)
    left, middle, right = st.columns([4.2, 1.5, 1.3], vertical_alignment="bottom")
    with left:
        plan = parts.plan_picker(desk, "Pick a plan here, or click one in the chart")
    reference = None
    if benchmarks:
        key = f"reference {list(benchmarks)}"
        reference = middle.selectbox(
            "Set it against",
            list(benchmarks),
            format_func=benchmarks.__getitem__,
            key=key,
            persist_state="session",
        )
    with right:
        parts.shortlist_button(desk, plan.typed)
    left, right = st.columns(2)
    with left, display.guarded():
        _front(desk, plan, reference, "front")
        display.words(GUIDES[min(len(front.objectives), 3)], "small")
    with right, display.guarded():
        has_streets = desk.scenario.coordinates == ("lon", "lat")
        parts.map_of(
            desk, plan, "map", height=320, streets=has_streets and st.session_state.get("streets", False)
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            if desk.scenario.coordinates and desk.scenario.has_weights:
                display.words(f"Larger dots have more {desk.scenario.labels.weight}.", "small")
            if has_streets:
                hint = "Your browser then fetches the streets from OpenStreetMap. All else works offline."
                st.toggle("Street background", key="streets", help=hint)
    display.words(_summary(desk, plan, reference), "note")
    if len(front.objectives) > 2 and st.toggle("Show the aims two at a time"):
        pairs = list(combinations(front.objectives, 2))
        for first in range(0, len(pairs), 2):
            for column, pair in zip(st.columns(2), pairs[first : first + 2], strict=False):
                with column, display.guarded():
                    _front(desk, plan, None, f"pair-{pairs.index(pair)}", pair)
    details.show(desk, plan, reference)


def _summary(desk: Desk, plan: dss.Plan, reference: str | None) -> str:
    text = f"Plan {plan.id} has {decision.describe(desk.result, plan.values)}."
    if reference:
        against = "today" if reference == "today" else f"“{reference}”"
        difference = decision.difference(desk.result, desk.scored(reference).values, plan.values)
        text += f" Against {against}, it has {difference}."
    return text + " It is not proven." * (not plan.proven)


def _front(
    desk: Desk, plan: dss.Plan, reference: str | None, name: str, axes: Sequence[str] | None = None
) -> None:
    front, shortlist = desk.result, desk.networks()
    # A keyed selection outlives its data, so each front and each choice gets a chart of its own.
    key = f"{name} {desk.serial} {plan.id}"

    def clicked() -> None:
        for point in st.session_state[key]["selection"].get("picked") or ():
            if point.get("plan"):
                desk.choose(front.plan(point["plan"]))

    drawn = front_chart(
        front,
        chosen=plan,
        shortlist=[each for each in shortlist.values() if isinstance(each, dss.Plan)],
        extra={name: desk.scored(each) for name, each in shortlist.items() if not isinstance(each, dss.Plan)},
        reference=reference,
        axes=axes,
        selection="picked",
        height=320,
        **display.look(),
    )
    with st.container(key=name):
        display.chart(drawn, key=key, on_select=clicked)
