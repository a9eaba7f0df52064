"""The tabs under the front and the map."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd
import streamlit as st

import dss
from coverfront_app import display, parts
from coverfront_app.desk import Desk
from coverfront_app.widgets import lazy_tabs
from dss import decision
from dss.charts import site_chart
from dss.errors import name_some


def show(desk: Desk, plan: dss.Plan, reference: str | None) -> None:
    tabs: dict[str, Callable[[], object]] = {"This plan": lambda: _plan(desk, plan, reference)}
    if len(desk.result) > 1:
        tabs["Help me choose"] = lambda: _help(desk)
    if reference:
        tabs["Today and the proposals"] = lambda: _verdicts(desk, reference)
        tabs["Who gains and loses"] = lambda: parts.people(desk, reference, plan)
    tabs |= {
        "Sites": lambda: _sites(desk, plan),
        "All plans": lambda: _plans(desk, parts.listed_plans(desk.result), "all"),
    }
    lazy_tabs("details", tabs)


def _plan(desk: Desk, plan: dss.Plan, reference: str | None) -> None:
    front, name = desk.result, f"Plan {plan.id}"
    left, right = st.columns(2, gap="medium")
    with left:
        display.words(f"Why this one? {desk.chosen[1]} {decision.proof_text(front, plan)}")
        changes = decision.site_changes(front, plan)
        for action in ("open", "keep", "close"):
            if names := sorted(changes["name"][changes["action"] == action]):
                display.words(f"{action.title()} {len(names):,}: {name_some(names, 30)}.")
        for step in {step.end: step for step in decision.next_steps(front, plan).values()}.values():
            display.words(step.text, "small")
    with right:
        beside = {parts.benchmarks(desk.scenario)[reference]: reference} if reference else {}
        parts.side_by_side(desk, {name: plan, **beside})


def _help(desk: Desk) -> None:
    front, limits, weights = desk.result, [], {}
    left, right = st.columns(2, gap="large")
    with left:
        display.words("What must a plan achieve?", "heading")
        for key in front.objectives:
            measure, values = front.measures[key], [plan.values[key] for plan in front]
            scale, percent = (100, " (%)") if measure.kind == "share" else (1, "")
            bound = st.number_input(
                display.label(
                    f"{measure.title}{percent}, at {'most' if measure.sense == 'min' else 'least'}"
                ),
                value=None,
                step=1.0,
                format="%.12g",
                key=f"bound {desk.data} {key}",
                persist_state="session",
                placeholder=f"From {measure.format(min(values))} to {measure.format(max(values))}",
            )
            if bound is not None:
                limits.append(f"{key} {'<=' if measure.sense == 'min' else '>='} {bound / scale:.15g}")
    with right:
        display.words("How much does each aim matter?", "heading")
        if st.toggle("Weigh the aims myself"):
            for key in front.objectives:
                title = display.label(front.measures[key].label)
                weights[key] = st.slider(title, 0, 10, 5, key=f"weight {key}", persist_state="session")
    choice = decision.choose(front, limits=limits, weights=weights or None)
    display.words(
        f"Plan {choice.plan.id} has {decision.describe(front, choice.plan.values)}. {choice.text}", "note"
    )
    if weights:
        for key, (_, low, high) in decision.weight_ranges(front, choice.plan, weights, limits).iterrows():
            if not math.isnan(low):
                share = f"{low:.1%} to {high:.1%} of the weight"
                display.words(f"It stays first while “{front.measures[key].label}” has {share}.", "small")
    pick = partial(desk.choose, choice.plan, choice.text, limits=limits, weights=weights or None)
    st.button(f"Show plan {choice.plan.id}", "show it", on_click=pick, type="primary")


def _verdicts(desk: Desk, reference: str) -> None:
    front, benchmarks = desk.result, parts.benchmarks(desk.scenario)
    verdicts = desk.remembered("verdicts", lambda: decision.verdicts(front))
    better = desk.remembered(("better", reference), lambda: front.dominating(reference))
    for verdict in verdicts:
        display.words(verdict.text)
    display.words(f"Plans that beat “{benchmarks[reference]}”: {len(better):,}", "heading")
    if better:
        display.words("These are in the chart's shaded area: better on some aim, and worse on none.", "small")
        _plans(desk, better, f"better than {reference}")


def _plans(desk: Desk, plans: Sequence[dss.Plan], name: str) -> None:
    front, names = desk.result, display.site_names(desk.scenario)
    headers = ["Plan", *(measure.title for measure in front.measures.values()), "Proven", "Open"]
    rows = [
        [
            plan.id,
            *plan.values.values(),
            decision.proof_cell(front, plan) if plan.gap is None else f"within {decision.gap_text(plan.gap)}",
            name_some(decision.open_names(desk.scenario, plan.placing, names), 12),
        ]
        for plan in plans
    ]
    key = f"{name} {desk.shown.serial}"

    def picked() -> None:
        for row in st.session_state[key]["selection"]["rows"]:
            desk.choose(plans[row])

    shares = [measure.title for measure in front.measures.values() if measure.kind == "share"]
    display.words("Tick a row to see that plan.", "small")
    display.table(
        pd.DataFrame(rows, columns=headers), shares, key=key, on_select=picked, selection_mode="single-row"
    )


def _sites(desk: Desk, plan: dss.Plan) -> None:
    front, labels = desk.result, desk.scenario.labels
    left, right = st.columns(2, gap="medium")
    with left:
        display.words(f"How often each {labels.site} is chosen", "heading")
        frequency = desk.remembered("frequency", lambda: decision.site_frequency(front))
        if safe := list(frequency["name"][frequency["no_regret"]]):
            display.words(f"In every plan here, so a safe first step: {name_some(safe, 12)}.")
        display.chart(site_chart(front, **display.look()))
    with right:
        display.words(f"If plan {plan.id} went without one", "heading")
        loss = desk.remembered(("loss", plan), lambda: decision.loss_without(front, plan))
        titles = {
            "name": "Without",
            **{key: f"Change: {front.measures[key].title}" for key in front.objectives},
        }
        shares = [titles[key] for key in front.objectives if front.measures[key].kind == "share"]
        display.table(loss[list(titles)].rename(columns=titles), shares)
