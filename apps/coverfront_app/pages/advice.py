"""The meeting: the three options, the number of changes, the roadmap, and who gains and loses."""

from functools import partial

import streamlit as st

import dss
from coverfront_app import display, map_panel, parts, status, widgets
from coverfront_app.events import of_question
from coverfront_app.pages import checks
from coverfront_app.scene import OPTIONS, Network, Scene
from coverfront_app.state import State
from dss import decision
from dss.charts import ladder_chart
from dss.plan import as_typed

ALLOWANCES = (-20, -10, -5, 0, 5, 10, 20, 50)
QUICK_SECONDS = 0.1  # for a roadmap that is worked out while the visitor waits


def show(scene: Scene) -> None:
    """Without plans it still has the controls, so that a budget that cannot be met can be changed."""
    advice, chosen = scene.answer.advice, scene.in_view
    with st.container(key="lead"):
        if scene.answer.front:
            parts.headline(scene)
    plan = scene.on_list(chosen.plan.typed) if chosen and scene.answer.front else None
    _controls(scene, plan)
    if advice is None or advice.advised is None:
        return
    left, right = st.columns(2, gap="medium")
    table, warnings = left.container(), left.container(key="tight warnings")
    with table, display.guarded():
        display.frame(scene.options_table())
    with left, display.guarded():
        _ladder(scene, advice, plan)
    if plan is None:
        return
    way, step = _roadmap(scene, advice, plan), scene.state.step
    step = step if way and step is not None and step < len(way.steps) - 1 else None
    with right, st.container(key="beside"), display.guarded():
        shown: Network = plan if step is None or way is None else _typed(way.steps[step])
        with st.container(key="tight step"):
            display.words("" if step is None else f"The map shows the network after step {step + 1}.", "note")
        plans = {name: each.plan for name, each in scene.options.items()}
        map_panel.show(scene, shown, "today", plans | ({} if scene.option else {"In view": plan}))
    with warnings, display.guarded():
        _warnings(scene, advice, plan)
    with left, display.guarded():
        _about(scene, advice, plan)
        parts.standards(scene, {scene.chosen.name: plan})
        if way and way.steps:
            _steps(scene, way, plan, step)
    if plan.values["changes"]:
        checks.show(scene, plan)
        widgets.folded("Who gains and who loses, by name", lambda: parts.people(scene, "today", plan))
        widgets.folded(
            f"Why each {scene.scenario.labels.site} opens or closes", lambda: _reasons(scene, plan)
        )


def _typed(step: decision.Stage) -> tuple[str, ...]:
    return as_typed(step.units) if step.units else step.sites


def _controls(scene: Scene, plan: dss.Plan | None) -> None:
    left, middle, right = st.columns([2.1, 2.1, 1.4], gap="medium")
    with right:
        _spending(scene)
    if not scene.answer.front:
        return
    with left:
        # An option that is still being worked out can be picked, so the buttons stay where they are.
        names = [
            name for name in OPTIONS if name in (*scene.options, scene.option) or scene.answer.is_running
        ]
        widgets.one_of(
            st.radio, "Option", "option", {name: name for name in names}, scene.option,
            lambda state, name: state.choosing(OPTIONS[name]), horizontal=True,
        )  # fmt: skip
    rungs = {int(rung.values["changes"]): scene.pick_of(rung) for rung in scene.front}
    changes = None if plan is None else int(plan.values["changes"])
    if changes is not None and len(numbers := sorted({*rungs, changes})) > 1:
        with middle:
            widgets.one_of(
                st.select_slider, "Number of changes", "changes", {n: str(n) for n in numbers}, changes,
                lambda state, n: state.choosing(rungs.get(n, scene.state.pick)), of_question,
            )  # fmt: skip


def _spending(scene: Scene) -> None:
    request, sites = scene.state.request, scene.scenario.labels.sites.capitalize()
    if (sizes := request.sizes) is None:
        choices = {
            percent: f"{abs(percent)}% {'more' if percent > 0 else 'less'}" if percent else "As today"
            for percent in sorted({*ALLOWANCES, request.budget})
        }
        widgets.one_of(
            st.selectbox, "Budget", "budget", choices, request.budget, State.spending, filter_mode=None
        )
        return
    today, others = len(scene.scenario.today), len(scene.scenario.sites) - len(scene.scenario.today)
    titles, limits = (f"{sites} to add", f"{sites} to close"), (others, today)
    for at, column in enumerate(st.columns(2, gap="xsmall")):
        choices = {each: str(each) for each in sorted({*range(min(limits[at], 100) + 1), sizes[at]})}
        with column:
            widgets.one_of(
                st.selectbox, titles[at], f"size {at}", choices, sizes[at], partial(_sized, today, at)
            )


def _sized(today: int, at: int, state: State, number: int) -> State:
    """The most sites that may be open rises with them, if it must."""
    add, close = (number if each == at else size for each, size in enumerate(state.request.sizes or (0, 0)))
    count = state.draft.count
    return state.applying(add=add, close=close, count=count and max(count, today + add - close))


def _ladder(scene: Scene, advice: dss.Advice, plan: dss.Plan | None) -> None:
    look, rung = display.look(), plan if plan and plan.id else None
    spec = scene.remembered(
        ("ladder", rung and rung.id, *look.values()),
        lambda: display.spec_of(ladder_chart(advice, chosen=rung, selection="picked", height=200, **look)),
    )
    parts.clickable_chart(scene, spec, "ladder")


def _warnings(scene: Scene, advice: dss.Advice, plan: dss.Plan) -> None:
    def cautions() -> tuple[str, ...]:
        return decision.cautions(advice.ladder, plan, _change(scene, plan))

    for warning in (
        advice.warnings if plan == advice.advised else scene.remembered(("cautions", plan), cautions)
    ):
        display.words(display.plainly(warning), "warning")


def _change(scene: Scene, plan: dss.Plan) -> decision.Change:
    return scene.remembered(("change", plan), lambda: decision.change_from_today(scene.front, plan))


def _about(scene: Scene, advice: dss.Advice, plan: dss.Plan) -> None:
    change = _change(scene, plan)
    if change.moves:
        display.words(f"What changes: {decision.moves_text(advice.ladder, change.moves, 30)}.")
        display.words(decision.losers_text(advice.ladder, change))
    chosen = scene.chosen
    is_rung = chosen.is_listed and chosen.name not in OPTIONS
    display.words(
        f"{chosen.why} {decision.proof_text(chosen.front, chosen.plan) if is_rung else ''}", "small"
    )
    display.words(display.plainly(advice.limits_text), "small")


def _roadmap(scene: Scene, advice: dss.Advice, plan: dss.Plan) -> decision.Roadmap | None:
    if scene.answer.is_running:
        return None
    if (track := scene.further("roadmap", plan.typed)[1]) and track.now().found:
        return track.now().found
    if plan == advice.advised and advice.roadmap.steps:
        return (scene.checked or advice).roadmap
    return scene.remembered(
        ("roadmap", plan), lambda: decision.roadmap(advice.ladder, plan, time_limit=QUICK_SECONDS)
    )


def _steps(scene: Scene, way: decision.Roadmap, plan: dss.Plan, step: int | None) -> None:
    display.words("The roadmap, step by step", "heading")
    last, pick = len(way.steps) - 1, scene.state.pick

    def go(state: State, number: int) -> State:
        return state.stepping(None if number == last else number) if state.pick == pick else state

    texts = {number: f"Step {number + 1}. {each.text}" for number, each in enumerate(way.steps)}
    title = "Show on the map the network after"
    grades = None
    if all(each.firmness for each in way.steps):
        column = scene.remembered(
            ("grades", plan, scene.checked), lambda: decision.roadmap_table(scene.front, way).iloc[:, 1]
        )
        grades = [display.label(f"{column.name}: {cell}") for cell in column]
    shown = last if step is None else step
    widgets.one_of(st.radio, title, "step", texts, shown, go, of_question, captions=grades)
    display.words(way.text, "small")
    task, track = scene.further("roadmap", plan.typed)
    if track:
        status.outcome_of(scene, task, track, lambda job: (job.seconds / 60, "Looking for the best order"))
    elif not way.proven:
        status.starter("Look longer for the best order", scene, task, {"ladder": scene.front, "plan": plan})


def _reasons(scene: Scene, plan: dss.Plan) -> None:
    if scene.answer.is_running:
        display.words("This follows when the solve has ended.")
        return
    task, track = scene.further("reasons", plan.typed)
    track = track or scene.begin(task, {"ladder": scene.front, "plan": plan})
    found = status.outcome_of(
        scene, task, track, lambda job: (job.seconds / 30, "Solving without each change")
    )
    rows = [
        [decision.moves_text(scene.front, (each.move,), 2), f"{each.why} {each.instead}"]
        for each in found or ()
    ]
    if rows:
        display.figures(
            ["Change", ""], [[move[:1].upper() + move[1:], text] for move, text in rows], is_prose=True
        )
