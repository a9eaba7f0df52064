"""The head of every page of results: the question, how far the solve is, and what is proven."""

import time
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

import dss
from coverfront_app import display, locks
from coverfront_app.desk import Desk
from coverfront_app.questions import own_radius
from coverfront_app.widgets import bound
from coverfront_app.work.pool import Job
from dss import decision
from dss.base import for_a_form, format_number
from dss.decision import counted

WAIT_SECONDS = 1.5  # a page waits this long for the worker, to spare itself a second drawing
REDRAW_SECONDS = 2.0  # between drawings of a front that is firming up
VIEWS = {"advice": "The advice", "front": "All trade-offs"}


def show(desk: Desk, offers_views: bool = False) -> bool:
    """Returns whether there are plans to show."""
    track = desk.track()
    if track.job and track.now().front is None:
        track.job.has_news.wait(WAIT_SECONDS)
    desk.catch_up()
    scenario, shown = desk.scenario, desk.shown
    with st.container(key="tight head"):
        display.words(scenario.name or "Your data", "title")
        display.words("" if shown.front is None else _question(desk))
        display.words(scenario.caveat, "small")
    with st.container(key="tight state"):
        if shown.is_running and track.job:
            watch(track.job, shown.version, desk.stop, _solving, is_urgent=not shown.front)
        else:
            _outcome(desk)
    with st.container(key="locks"):
        locks.show(desk)
        if desk.request != desk.request.unlocked and shown.front and not shown.is_running:
            _await_price(desk)
        if offers_views and scenario.today:
            bound(
                st.radio,
                "Take the plans from",
                "view",
                desk.view,
                lambda view: setattr(desk, "view", view),
                options=list(VIEWS),
                format_func=VIEWS.get,
                horizontal=True,
            )
    return bool(shown.front)


def _await_price(desk: Desk) -> None:
    """The price of locks needs the answer without them, which a link may not have brought."""
    free = desk.track(desk.request.unlocked)
    if free.job and (shown := free.now()).is_running:
        watch(free.job, shown.version, free.stopped, _solving)


def _question(desk: Desk) -> str:
    front, scenario = desk.result, desk.scenario
    text = decision.advice_question(front) if desk.shown.advice else decision.question_text(front)
    radius = front.question.parameters.get("radius", own_radius(scenario))
    if isinstance(radius, int | float):
        text += f" Covered means within {format_number(radius)} {scenario.travel.unit}".rstrip() + "."
    return text


def _outcome(desk: Desk) -> None:
    front, error = desk.shown.front, desk.shown.error
    if error:
        display.faults(error)
    elif front is None:
        display.words("Stopped before any plan was found. Press Solve to start again.", "warning")
    if front is None:
        return
    if front.conflict:
        display.words(f"{decision.status_text(front)} {decision.conflict_text(front)}", "warning")
        if desk.request == desk.request.unlocked:
            display.words(for_a_form(front.reason or ""), "small")
    elif front.status == "partial":
        _cut_short(desk, front)
    elif not (desk.shown.advice and front.status == "complete"):
        text = for_a_form(f"{decision.status_text(front)} {front.reason or ''}".strip())
        display.words(text, "small" if front.status in ("complete", "sampled") else "warning")
    if not front and desk.view == "advice":
        display.words(
            "Advice lets no aim get worse than today. The page Trade-offs has no such rule.", "small"
        )
    for note in front.notes:
        display.words(for_a_form(note), "note" if note in front.warnings else "small")


def _cut_short(desk: Desk, front: dss.Front) -> None:
    left, right = st.columns([5, 1.2], vertical_alignment="center")
    with left:
        text = f"{front.reason or ''} {decision.status_text(front)} {decision.gaps_text(front)}"
        display.words(for_a_form(text.strip()), "warning")
    right.button("Go on from here", on_click=desk.go_on, type="primary", width="stretch")
    if (
        front
        and (
            fold := st.expander("How far each plan may be from the best", key="gaps", on_change="rerun")
        ).open
    ):
        rows = [
            [plan.id, decision.describe(front, plan.values), decision.proof_text(front, plan)]
            for plan in front
        ]
        with fold:
            display.table(pd.DataFrame(rows, columns=["Plan", "It has", "What is known"]))


def _solving(job: Job) -> tuple[float, str]:
    limit, front = job.arguments["time_limit"], getattr(job.latest, "ladder", job.latest)
    clock = f"{job.seconds:.0f} s of at most {limit} s"
    if not front:
        return job.seconds / limit, f"Looking for plans ({clock})"
    proven = sum(plan.proven for plan in front)
    share = max(job.seconds / limit, 0.95 * proven / len(front))
    return share, f"Still solving: {counted(len(front), 'plan')} found, {proven:,} proven ({clock})."


def watch(
    job: Job,
    seen: int,
    stop: Callable[[], object],
    progress: Callable[[Job], tuple[float, str]],
    is_urgent: bool = False,
) -> None:
    """A progress bar and a Stop button. The page is drawn again when the job is beyond version `seen`."""
    ticks: list[float] = []

    @st.fragment(run_every=0.15 if is_urgent else 0.7)
    def bar() -> None:
        # The first call is part of drawing the page. The pause counts from the second, when that is done.
        ticks.append(time.monotonic())
        if len(ticks) > 1 and job.version != seen:
            has_paused = ticks[-1] - ticks[1] > REDRAW_SECONDS and not job.stopping.is_set()
            if is_urgent or has_paused or job.finished.is_set():
                st.rerun()
        share, text = progress(job)
        if job.started is None:
            share, text = 0, "Waiting for the solver, which is starting or busy with other work"
        left, right = st.columns([7, 1], vertical_alignment="center")
        left.progress(min(share, 1.0), "Stopping" if job.stopping.is_set() else text)
        if right.button("Stop", key=f"stop {job.task}", width="stretch"):
            stop()
            job.finished.wait(WAIT_SECONDS)
            st.rerun()

    bar()


def outcome_of(job: Job, progress: Callable[[Job], tuple[float, str]]) -> Any:
    """What a side job has so far, under its progress or its faults."""
    seen = job.version
    if not job.finished.is_set():
        watch(job, seen, job.stop, progress)
    elif job.error:
        display.faults(job.error)
    elif job.stopping.is_set():
        display.words("Stopped on request, so this is not complete.", "warning")
    return job.latest
