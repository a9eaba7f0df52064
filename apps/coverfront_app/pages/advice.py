"""The meeting: the three options, the number of changes, the roadmap, and who gains and loses."""

from dataclasses import replace

import streamlit as st

import dss
from coverfront_app import display, map_panel, parts, status
from coverfront_app.desk import Desk, mark_of
from coverfront_app.widgets import bound
from dss import decision
from dss.charts import ladder_chart
from dss.plan import as_typed

ALLOWANCES = (-20, -10, -5, 0, 5, 10, 20, 50)
QUICK_SECONDS = 0.1  # for a roadmap that is worked out while the visitor waits
TODAY, HARMLESS, ADVISED = "Keep today", "Nobody loses", "Advised"


def show(desk: Desk) -> None:
    advice = desk.shown.advice
    assert advice is not None
    options = _options(desk, advice)
    pick = desk.picks.get("advice")
    plan = next((each for each in options.values() if pick and mark_of(each) == pick.mark), desk.chosen[0])
    parts.headline(desk, plan)
    _controls(desk, advice, options, plan)
    way = _roadmap(desk, advice, plan)
    step = desk.step if way and desk.step is not None and desk.step < len(way.steps) else None
    left, right = st.columns(2, gap="medium")
    with left, display.guarded():
        _options_table(desk, advice)
        _ladder(desk, advice, plan)
    with right, st.container(key="beside"), display.guarded():
        shown: map_panel.Network = plan if step is None or way is None else _typed(way.steps[step])
        display.words("" if step is None else f"The map shows the network after step {step + 1}.", "note")
        map_panel.show(
            desk, shown, "today", {**options, **({} if plan in options.values() else {"This plan": plan})}
        )
    with left, display.guarded():
        _about(desk, advice, plan)
        if way and way.steps:
            _steps(desk, way, plan, step)
    if plan.values["changes"]:
        parts.folded("Who gains and who loses, by name", lambda: parts.people(desk, "today", plan))
        parts.folded(f"Why each {desk.scenario.labels.site} opens or closes", lambda: _reasons(desk, plan))


def _typed(step: decision.Stage) -> tuple[str, ...]:
    return as_typed(step.units) if step.units else step.sites


def _options(desk: Desk, advice: dss.Advice) -> dict[str, dss.Plan]:
    today = desk.scored("today")
    kept = dss.Plan(0, today.sites, today.values, False, units=today.units)
    plans = {
        TODAY: desk.plan_with(kept.typed) or kept,
        HARMLESS: advice.nobody_loses,
        ADVISED: advice.advised,
    }
    return {name: plan for name, plan in plans.items() if plan}


def _controls(desk: Desk, advice: dss.Advice, options: dict[str, dss.Plan], plan: dss.Plan) -> None:
    rungs = {int(rung.values["changes"]): rung for rung in advice.ladder}
    matching = [name for name, each in options.items() if each.typed == plan.typed]
    name = (
        st.session_state.get("option")
        if st.session_state.get("option") in matching
        else [None, *matching][-1]
    )
    left, middle, right = st.columns([2.1, 2.3, 1.2], gap="medium")
    bound(
        left.radio,
        "Option",
        "option",
        name,
        lambda name: desk.choose(options.get(name)),
        options=list(options),
        horizontal=True,
    )
    changes = int(plan.values["changes"])
    if len(numbers := sorted({*rungs, changes})) > 1:
        bound(
            middle.select_slider,
            "Number of changes",
            "changes",
            changes,
            lambda number: desk.choose(rungs.get(number)),
            options=numbers,
        )
    bound(
        right.selectbox,
        "Budget",
        "allowance",
        desk.request.allowance,
        lambda percent: desk.solve(replace(desk.draft, allowance=percent)),
        options=sorted({*ALLOWANCES, desk.request.allowance}),
        filter_mode=None,
        format_func=lambda percent: (
            f"{abs(percent)}% {'more' if percent > 0 else 'less'}" if percent else "As today"
        ),
    )


def _ladder(desk: Desk, advice: dss.Advice, plan: dss.Plan) -> None:
    look = display.look()
    spec = desk.remembered(
        ("ladder", plan.id, *look.values()),
        lambda: display.spec_of(ladder_chart(advice, chosen=plan, selection="picked", height=200, **look)),
    )
    parts.clickable_chart(desk, spec, "ladder", plan)


def _options_table(desk: Desk, advice: dss.Advice) -> None:
    table = desk.remembered("options", lambda: decision.options_table(advice))
    if desk.shown.is_running and not advice.nobody_loses:
        table = table.drop(columns=HARMLESS, errors="ignore")
    display.frame(table)


def _about(desk: Desk, advice: dss.Advice, plan: dss.Plan) -> None:
    change = desk.remembered(("change", plan), lambda: decision.change_from_today(advice.ladder, plan))
    if change.moves:
        display.words(f"What changes: {decision.moves_text(advice.ladder, change.moves, 30)}.")
        display.words(decision.losers_text(advice.ladder, change))
    if plan == advice.advised:
        for warning in advice.warnings:
            display.words(warning, "warning")
        display.words(advice.why, "small")
    elif plan == advice.nobody_loses:
        display.words(advice.nobody_loses_text, "small")
    elif plan in advice.ladder.plans:
        display.words(decision.proof_text(advice.ladder, plan), "small")


def _roadmap(desk: Desk, advice: dss.Advice, plan: dss.Plan) -> decision.Roadmap | None:
    if desk.shown.is_running:
        return None
    if plan == advice.advised and advice.roadmap.steps:
        return advice.roadmap
    if (job := desk.side_jobs.get("roadmap")) and job.arguments["plan"] == plan and job.latest:
        return job.latest
    return desk.remembered(
        ("roadmap", plan), lambda: decision.roadmap(advice.ladder, plan, time_limit=QUICK_SECONDS)
    )


def _steps(desk: Desk, way: decision.Roadmap, plan: dss.Plan, step: int | None) -> None:
    display.words("The roadmap, step by step", "heading")
    last = len(way.steps) - 1
    texts = {
        number: display.label(f"Step {number + 1}. {each.text}") for number, each in enumerate(way.steps)
    }
    bound(
        st.radio,
        "Show on the map the network after",
        "step",
        last if step is None else step,
        lambda number: setattr(desk, "step", None if number == last else number),
        options=list(texts),
        format_func=texts.get,
    )
    display.words(way.text, "small")
    job = desk.side_jobs.get("roadmap")
    if job and job.arguments["plan"] == plan:
        status.outcome_of(job, lambda job: (job.seconds / 60, "Looking for the best order"))
    elif not way.proven:
        arguments = {"ladder": desk.result, "plan": plan}
        st.button(
            "Look longer for the best order",
            on_click=desk.start_side_job,
            args=("roadmap", "roadmap", arguments),
        )


def _reasons(desk: Desk, plan: dss.Plan) -> None:
    if desk.shown.is_running:
        display.words("This follows when the solve has ended.")
        return
    if (job := desk.side_jobs.get("reasons")) is None or job.arguments["plan"] != plan:
        desk.start_side_job("reasons", "reasons", {"ladder": desk.result, "plan": plan})
    found = status.outcome_of(
        desk.side_jobs["reasons"], lambda job: (job.seconds / 30, "Solving without each change")
    )
    rows = [
        [decision.moves_text(desk.result, (each.move,), 2), f"{each.why} {each.instead}"]
        for each in found or ()
    ]
    if rows:
        display.figures(
            ["Change", ""], [[move[:1].upper() + move[1:], text] for move, text in rows], is_prose=True
        )
