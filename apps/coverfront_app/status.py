"""The head of every page of results: the question, how far the solve is, and what is proven."""

import time
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any

import streamlit as st

import dss
from coverfront_app import display, locks, widgets
from coverfront_app.events import events, of_question
from coverfront_app.questions import MOST_SECONDS, own_radius
from coverfront_app.scene import Scene
from coverfront_app.state import State, View
from coverfront_app.visitor import Visit
from coverfront_app.work.answers import Answer, Task, Track, task_of
from coverfront_app.work.pool import Job
from dss import decision
from dss.base import format_number
from dss.decision import counted

Progress = Callable[[Job], tuple[float, str]]
WAIT_SECONDS = 1.5  # a page waits this long for the worker, to spare itself a second drawing
REDRAW_SECONDS = 2.0  # between drawings of a front that is firming up
MORE_TIME = (60, 300, 1200, MOST_SECONDS)


def await_first_plans(visit: Visit) -> None:
    """What an earlier question left running stops first, so that this one gets the worker."""
    state, deadline = visit.state, time.monotonic() + WAIT_SECONDS
    for view, request in product((state.view, state.pick.source), (state.request, state.request.unlocked)):
        if view:
            visit.wanted[task_of(view, request)] = task_of(view, request)
    visit.locker.tidy()
    track = visit.work.solving(state.view, state.request)
    while (job := track.job) and track.now().is_running and time.monotonic() < deadline:
        if track.now().front is not None and not job.stopping.is_set():
            return
        (job.finished if job.has_news.is_set() else job.has_news).wait(0.05)
        events()  # a call to Streamlit lets a newer event end this drawing


def show(scene: Scene, has_map_panel: bool) -> bool:
    """Returns whether there are plans to show."""
    scenario, state, answer = scene.scenario, scene.state, scene.answer
    price = scene.lock_price()
    with st.container(key="tight head"):
        # Stop stands beside the title, where nothing that arrives later can move it from under a finger.
        left, right = st.columns(2, vertical_alignment="center")
        with left:
            display.words(scenario.name or "Your data", "title")
        with right, st.container(key="tight solving"):
            _watch_solves(scene)
        display.words("" if answer.front is None else _question(scene))
        display.words(scenario.caveat, "small")
    with st.container(key="tight state"):
        if not answer.is_running:
            _outcome(scene, state.view)
        if scene.source != state.view and scene.answer_to(scene.source, state.request).is_cut_short:
            _outcome(scene, scene.source)
    with st.container(key="locks"):
        locks.show(scene, price, has_map_panel)
    return bool(answer.front)


def _watch_solves(scene: Scene) -> None:
    """One bar serves the answer that is listed, that of the plan in view, and the one without locks."""
    running = {task: answer for task, answer in scene.answers.items() if answer.is_running}
    if running:
        watch(scene, running, _solving)


def _question(scene: Scene) -> str:
    front, scenario = scene.front, scene.scenario
    text = decision.advice_question(front) if scene.answer.advice else decision.question_text(front)
    radius = front.question.parameters.get("radius", own_radius(scenario))
    if isinstance(radius, int | float):
        text += f" Covered means within {format_number(radius)} {scenario.travel.unit}".rstrip() + "."
    return text


def _outcome(scene: Scene, view: View) -> None:
    answer = scene.answer_to(view, scene.state.request)
    front = answer.front
    if answer.error:
        display.faults(answer.error)
    if answer.is_cut_short and not isinstance(answer.error, dss.InputError):
        _cut_short(scene, view, answer)
    if front is None:
        return
    if front.conflict:
        display.words(f"{decision.status_text(front)} {decision.conflict_text(front)}", "warning")
    elif not (answer.is_cut_short or (answer.advice and front.status == "complete")):
        text = f"{decision.status_text(front)} {display.plainly(front.reason or '')}".strip()
        display.words(text, "small" if front.status in ("complete", "sampled") else "warning")
    if not front and view == "advice":
        display.words(
            "Advice lets no aim get worse than today. The page Trade-offs has no such rule.", "small"
        )
    for note in front.notes:
        display.words(display.plainly(note), "note" if note in front.warnings else "small")


def _cut_short(scene: Scene, view: View, answer: Answer) -> None:
    front, seconds = answer.front, scene.state.draft.time_limit
    text = "Stopped before any plan was found."
    if front is not None and front.status == "partial":
        reason = display.plainly(front.reason or "")
        text = f"{reason} {decision.status_text(front)} {decision.gaps_text(front)}".strip()
    elif front is not None:
        text = "Stopped on request, before all the options were worked out."
    display.words(text, "warning")

    def go_on(state: State) -> State:
        state = replace(state, request=replace(state.request, time_limit=state.draft.time_limit))
        scene.work.go_on(view, state.request)
        return state

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        widgets.button("Go on from here", go_on, f"go on {view}", of_question, type="primary")
        choices = {each: f"for up to {_duration(each)}" for each in sorted({*MORE_TIME, seconds})}
        widgets.one_of(
            st.selectbox, "More time", f"more time {view}", choices, seconds,
            lambda state, more: state.editing(time_limit=more),
            label_visibility="collapsed", width=190, filter_mode=None,
        )  # fmt: skip
    if front and front.status == "partial" and view == scene.state.view:
        widgets.folded("How far each plan may be from the best", lambda: _gaps(front))


def _duration(seconds: int) -> str:
    return counted(seconds, "second") if seconds % 60 else counted(seconds // 60, "minute")


def _gaps(front: dss.Front) -> None:
    rows = [
        [str(plan.id), decision.proof_cell(front, plan), decision.describe(front, plan.values)]
        for plan in front
    ]
    aims = dict.fromkeys(front.measures[p.gap_objective].label for p in front if p.gap_objective)
    if aims:
        display.words(f"A gap is how far this could at most improve: {decision.listed(aims)}.", "small")
    with st.container(height=300 if len(rows) > 8 else "content", border=False):
        display.figures(["Plan", "Proven", "It has"], rows, is_prose=True)


def _solving(job: Job) -> tuple[float, str]:
    limit, front = job.arguments["time_limit"], getattr(job.latest, "ladder", job.latest)
    clock = f"{job.seconds:.0f} s of at most {limit} s"
    if not front:
        return job.seconds / limit, f"Looking for plans ({clock})"
    proven = sum(plan.proven for plan in front)
    share = max(job.seconds / limit, 0.95 * proven / len(front))
    return share, f"Still solving: {counted(len(front), 'plan')} found, {proven:,} proven ({clock})."


def watch(scene: Scene, seen: dict[Task, Answer], progress: Progress) -> None:
    """The first task's progress, and Stop for all. The page is drawn again when more is known than `seen`."""
    task, tracks, ticks = next(iter(seen)), scene.work.tracks, list[float]()
    job, is_urgent = tracks[task].job, task.name in ("advice", "front") and seen[task].front is None
    if job is None:  # another tab has just stopped it
        st.rerun()

    @st.fragment(run_every=0.15 if is_urgent else 0.7)
    def bar() -> None:
        # The first call is part of drawing the page. The pause counts from the second, when that is done.
        ticks.append(time.monotonic())
        if len(ticks) > 1:
            has_paused = ticks[-1] - ticks[1] > REDRAW_SECONDS and not job.stopping.is_set()
            news = [now for each, answer in seen.items() if (now := tracks[each].now()) is not answer]
            if any(is_urgent or has_paused or not now.is_running for now in news):
                st.rerun()
        share, text = progress(job)
        if job.started is None:
            share, text = 0, "Waiting for the solver, which is starting or busy with other work"
        st.progress(min(share, 1.0), "Stopping" if job.stopping.is_set() else text)

    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        with st.container():
            bar()
        widgets.button(
            "Stop", widgets.effect(lambda: scene.work.stop(*seen)), f"stop {task.name}", of_question
        )


def outcome_of(scene: Scene, task: Task, track: Track, progress: Progress) -> Any:
    """What some further work has so far, under its progress or its faults."""
    answer = track.now()
    if answer.is_running:
        watch(scene, {task: answer}, progress)
    elif answer.error:
        display.faults(answer.error)
    elif answer.was_stopped and track.job:
        display.words("Stopped on request, so this is not complete.", "warning")
        starter("Work it out again", scene, task, track.job.arguments, name=f"again {task.name}")
    return answer.found


def starter(label: str, scene: Scene, task: Task, arguments: dict[str, Any], **options: Any) -> None:
    """A button that begins some further work."""
    begin = widgets.effect(lambda: scene.begin(task, arguments))
    widgets.button(label, begin, scope=of_question, **options)
