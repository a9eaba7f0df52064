"""The front beside the map of the plan in view."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import streamlit as st

import dss
from coverfront_app import display, map_panel, parts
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
    parts.headline(desk, desk.chosen[0])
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
        parts.shortlist_button(desk, plan.typed, key="shortlist it")
    left, right = st.columns(2, gap="medium")
    with left, display.guarded():
        _front(desk, plan, reference, "front")
        display.words(GUIDES[min(len(front.objectives), 3)], "small")
        display.words(_summary(desk, plan, reference), "note")
    with right, display.guarded():
        beside = {benchmarks[reference]: reference} if reference else {}
        map_panel.show(desk, plan, reference, {**beside, **desk.networks(), f"Plan {plan.id}": plan})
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
    shortlist, look = desk.networks(), display.look()

    def spec() -> dict[str, Any]:
        plans = [each for each in shortlist.values() if isinstance(each, dss.Plan)]
        extra = {name: desk.scored(each) for name, each in shortlist.items() if each not in plans}
        options = {"reference": reference, "axes": axes, "selection": "picked", "height": 340, **look}
        return display.spec_of(front_chart(desk.result, chosen=plan, shortlist=plans, extra=extra, **options))

    key = (name, plan.id, reference, *shortlist.items(), *look.values())
    parts.clickable_chart(desk, desk.remembered(key, spec), name, plan)
