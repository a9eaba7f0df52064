"""The tabs under the front and the map."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

import dss
from coverfront_app import display, parts, widgets
from coverfront_app.events import events, of_question
from coverfront_app.scene import Scene
from coverfront_app.state import State
from dss import decision
from dss.charts import site_chart
from dss.errors import name_some


def show(scene: Scene, plan: dss.Plan, reference: str | None) -> None:
    tabs: dict[str, Callable[[], object]] = {"This plan": lambda: _plan(scene, plan, reference)}
    if len(scene.front) > 1:
        tabs["Help me choose"] = lambda: _help(scene)
    if reference:
        tabs["Today and the proposals"] = lambda: _verdicts(scene, reference)
        tabs["Who gains and loses"] = lambda: parts.people(scene, reference, plan)
    tabs |= {
        "Sites": lambda: _sites(scene, plan),
        "All plans": lambda: _plans(scene, parts.listed_plans(scene.front), "all"),
    }
    widgets.lazy_tabs("details", tabs)


def _plan(scene: Scene, plan: dss.Plan, reference: str | None) -> None:
    front, name = scene.front, scene.chosen.name
    left, right = st.columns(2, gap="medium")
    with left:
        display.words(
            f"Why this one? {scene.chosen.why} {decision.proof_text(front, plan) if plan.id else ''}"
        )
        changes = decision.site_changes(front, plan)
        for action in ("open", "keep", "close"):
            if names := sorted(changes["name"][changes["action"] == action]):
                display.words(f"{action.title()} {len(names):,}: {name_some(names, 30)}.")
        steps = decision.next_steps(front, plan).values() if plan.id else ()
        for step in {step.end: step for step in steps}.values():
            display.words(step.text, "small")
    with right:
        beside = {parts.benchmarks(scene.scenario)[reference]: reference} if reference else {}
        parts.side_by_side(scene, {name: plan, **beside})


def _rule(front: dss.Front, state: State) -> tuple[tuple[str, ...], dict[str, float]]:
    limits, weights = [], {}
    for key in front.objectives:
        measure = front.measures[key]
        if (bound := state.inputs.get(f"bound {key}")) is not None:
            number = bound / (100 if measure.kind == "share" else 1)
            limits.append(f"{key} {'<=' if measure.sense == 'min' else '>='} {number:.15g}")
        if state.inputs.get("weighs"):
            weights[key] = float(state.inputs.get(f"weight {key}", 5))
    return tuple(limits), weights


def _help(scene: Scene) -> None:
    front, inputs = scene.front, scene.state.inputs
    left, right = st.columns(2, gap="large")
    with left:
        display.words("What must a plan achieve?", "heading")
        for key in front.objectives:
            measure, values, name = front.measures[key], [plan.values[key] for plan in front], f"bound {key}"
            title = f"{measure.title}{' (%)' * (measure.kind == 'share')}"
            least, most = (display.value(measure, end(values)) for end in (min, max))
            widgets.optional_number(
                f"{title}, at {'most' if measure.sense == 'min' else 'least'}", name, inputs.get(name),
                widgets.kept(name), placeholder=f"From {least} to {most}",
            )  # fmt: skip
    limits, weights = _rule(front, scene.state)
    with right:
        display.words("How much does each aim matter?", "heading")
        widgets.field(st.toggle, "Weigh the aims myself", "weighs", bool(weights), widgets.kept("weighs"))
        for key, weight in weights.items():
            name, title = f"weight {key}", front.measures[key].label
            widgets.field(st.slider, title, name, int(weight), widgets.kept(name), min_value=0, max_value=10)
    choice = decision.choose(front, limits=limits, weights=weights or None)
    display.words(
        f"Plan {choice.plan.id} has {decision.describe(front, choice.plan.values)}. {choice.text}", "note"
    )
    if weights:
        for key, (_, low, high) in decision.weight_ranges(front, choice.plan, weights, limits).iterrows():
            if not math.isnan(low):
                share = f"{low:.1%} to {high:.1%} of the weight"
                display.words(f"It stays first while “{front.measures[key].label}” has {share}.", "small")

    def show_it(state: State) -> State:
        """By the rule as it stands now, which the same click may have changed."""
        limits, weights = _rule(front, state)
        plan = decision.choose(front, limits=limits, weights=weights or None).plan
        return state.choosing(scene.pick_of(plan, limits=limits, weights=tuple(weights.items())))

    widgets.button(f"Show plan {choice.plan.id}", show_it, "show it", of_question, type="primary")


def _verdicts(scene: Scene, reference: str) -> None:
    front, benchmarks = scene.front, parts.benchmarks(scene.scenario)
    verdicts = scene.remembered("verdicts", lambda: decision.verdicts(front))
    better = scene.remembered(("better", reference), lambda: front.dominating(reference))
    for verdict in verdicts:
        display.words(verdict.text)
    display.words(f"Plans that beat “{benchmarks[reference]}”: {len(better):,}", "heading")
    if better:
        display.words("These are in the chart's shaded area: better on some aim, and worse on none.", "small")
        _plans(scene, better, f"better than {reference}")


def _plans(scene: Scene, plans: Sequence[dss.Plan], name: str) -> None:
    front, names = scene.front, display.site_names(scene.scenario)
    headers = ["Plan", *(measure.title for measure in front.measures.values()), "Proven", "Open"]
    rows = [
        [
            plan.id,
            *(display.rounded(measure, plan.values[key]) for key, measure in front.measures.items()),
            decision.proof_cell(front, plan)
            if plan.proven or plan.gap is None
            else f"within {decision.gap_text(plan.gap)}",
            name_some(decision.open_names(scene.scenario, plan.placing, names), 12),
        ]
        for plan in plans
    ]

    def rows_of(value: Any) -> list[int]:
        return list(value["selection"]["rows"])

    def picked(state: State, value: Any) -> State:
        return state.choosing(scene.pick_of(plans[ticked[0]])) if (ticked := rows_of(value)) else state

    def is_in_view(ticked: list[int]) -> bool:
        return all(row < len(plans) and plans[row].typed == scene.chosen.plan.typed for row in ticked)

    key = events().key_for(name, [], picked, scene.answer.serial, of_question, rows_of, is_in_view)
    shares = [measure.title for measure in front.measures.values() if measure.kind == "share"]
    display.words("Tick a row to see that plan.", "small")
    display.table(
        pd.DataFrame(rows, columns=headers), shares, key=key, on_select="rerun", selection_mode="single-row"
    )


def _sites(scene: Scene, plan: dss.Plan) -> None:
    front, labels = scene.front, scene.scenario.labels
    left, right = st.columns(2, gap="medium")
    with left:
        display.words(f"How often each {labels.site} is chosen", "heading")
        frequency = scene.remembered("frequency", lambda: decision.site_frequency(front))
        if safe := list(frequency["name"][frequency["no_regret"]]):
            display.words(f"In every plan here, so a safe first step: {name_some(safe, 12)}.")
        display.chart(site_chart(front, **display.look()))
    with right:
        display.words("If the plan in view went without one", "heading")
        loss = scene.remembered(("loss", plan), lambda: decision.loss_without(front, plan))
        titles = {
            "name": "Without",
            **{key: f"Change: {front.measures[key].title}" for key in front.objectives},
        }
        shares = [titles[key] for key in front.objectives if front.measures[key].kind == "share"]
        people = [key for key in front.objectives if front.measures[key].kind == "weight"]
        display.table(parts.whole(loss[list(titles)], people).rename(columns=titles), shares)
