"""Whether a plan's gain is real: every journey against today, and the checks that follow the advice."""

import streamlit as st

import dss
from coverfront_app import browser, display, status
from coverfront_app.scene import Scene
from dss import decision
from dss.charts import curve_chart

SECONDS = 60


def show(scene: Scene, plan: dss.Plan) -> None:
    """Not before the page's first chart is drawn, so that nothing holds that up."""
    if not browser.is_ready_for_maps():
        return
    front, look = scene.front, display.look()
    display.words("The whole curve of journeys", "heading")
    left, right = st.columns(2, gap="medium")
    with left, display.guarded():
        key = ("curve", plan, *look.values())
        display.chart(
            scene.remembered(key, lambda: display.spec_of(curve_chart(front, plan, height=240, **look)))
        )
    with right, display.guarded():
        plans: dict[str, str | dss.Plan] = {"Today": "today", "This plan": plan}
        display.frame(
            scene.remembered(("journey figures", plan), lambda: decision.journeys_table(front, plans))
        )
    if (advice := scene.answer.advice) and plan == advice.advised and not scene.answer.is_running:
        with display.guarded():
            _holds(scene, advice)


def _holds(scene: Scene, advice: dss.Advice) -> None:
    display.words("Does it hold?", "heading")
    with st.container(key="tight checking"):
        advice = scene.checked or _so_far(scene, advice)
    holds, table = scene.remembered(
        ("holds", advice), lambda: (advice.holds_text, decision.checks_table(advice))
    )
    display.words(holds)
    if len(table):
        display.frame(table)
        display.words(table.attrs["caption"], "small")
    display.words(advice.firmness_text)


def _so_far(scene: Scene, advice: dss.Advice) -> dss.Advice:
    task, track = scene.further("checked", scene.answer.serial)
    track = track or scene.begin(task, {"advice": advice, "time_limit": SECONDS})
    doing = "Solving again with errors in the journeys and the weights"
    found = status.outcome_of(scene, task, track, lambda job: (job.seconds / SECONDS, doing))
    if not ((now := track.now()).is_running or now.was_stopped or now.error):
        st.rerun()  # they ended after the roadmap was drawn
    return found or advice
