"""The head of every page of results: the question, how far the solve is, and what is proven."""

import time
from collections.abc import Callable
from typing import Any

import streamlit as st

from coverfront_app import display
from coverfront_app.desk import Desk
from coverfront_app.questions import own_radius
from coverfront_app.work.pool import Job
from dss import decision
from dss.base import format_number
from dss.decision import counted

WAIT_SECONDS = 1.5  # a page waits this long for the worker, to spare itself a second drawing
REDRAW_SECONDS = 2.0  # between drawings of a front that is firming up


def show(desk: Desk) -> bool:
    """Returns whether there are plans to show."""
    if desk.job and desk.front is None:
        desk.job.has_news.wait(WAIT_SECONDS)
    desk.catch_up()
    scenario, front = desk.scenario, desk.front
    with st.container(key="tight head"):
        display.words(scenario.name or "Your data", "title")
        if front is not None:
            display.words(_question(desk))
        display.words(scenario.caveat, "small")
        if desk.job:
            watch(desk.job, desk.seen, desk.stop, _solving, is_urgent=not front)
        else:
            _outcome(desk)
    return bool(front)


def _question(desk: Desk) -> str:
    front, scenario = desk.result, desk.scenario
    text = decision.question_text(front)
    radius = front.question.parameters.get("radius", own_radius(scenario))
    if isinstance(radius, int | float):
        text += f" Covered means within {format_number(radius)} {scenario.travel.unit}".rstrip() + "."
    return text


def _outcome(desk: Desk) -> None:
    front = desk.front
    if desk.error:
        display.faults(desk.error)
    elif front is None:
        display.words("Stopped before any plan was found. Press Solve to start again.", "warning")
    if front is not None:
        text = display.in_app_terms(f"{decision.status_text(front)} {front.reason or ''}".strip())
        display.words(text, "small" if front.status in ("complete", "sampled") else "warning")
        for note in front.notes:
            display.words(display.in_app_terms(note), "small")


def _solving(job: Job) -> tuple[float, str]:
    limit, front = job.arguments["time_limit"], job.latest
    clock = f"{job.seconds:.0f} s of at most {limit} s"
    if not front:
        return job.seconds / limit, f"Looking for plans ({clock})"
    proven = sum(plan.proven for plan in front)
    share = max(job.seconds / limit, 0.95 * proven / len(front))
    return (
        share,
        f"Still solving: {counted(len(front), 'plan')} found, {proven:,} proven ({clock}).",
    )


def watch(
    job: Job,
    seen: int,
    stop: Callable[[], None],
    progress: Callable[[Job], tuple[float, str]],
    is_urgent: bool = False,
) -> None:
    """A progress bar and a Stop button. The page is drawn again when the job is beyond version `seen`."""
    ticks: list[float] = []

    @st.fragment(run_every=0.3 if is_urgent else 0.7)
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
        if right.button("Stop", key=f"stop {job.task}", on_click=stop, width="stretch"):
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
