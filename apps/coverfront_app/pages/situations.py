"""Where the data has situations: a plan on other kinds of day, and the price of holding up in the worst."""

import streamlit as st

from coverfront_app import display, map_panel, parts, status
from coverfront_app.desk import Desk
from dss import decision

SECONDS = 20


def show(desk: Desk) -> None:
    front, (left, right) = desk.result, st.columns([3, 2])
    with left:
        plan = parts.plan_picker(desk)
    with right:
        when = parts.situation_picker(
            desk, desk.remembered(("hardest", plan), lambda: decision.hardest_situation(front, plan))
        )
    plans: dict[str, parts.Network] = {"Today": "today"} if desk.scenario.today else {}
    plans[f"Plan {plan.id}"] = plan
    table = desk.remembered(("situations", plan), lambda: decision.situations_table(front, plans))
    display.words(table.attrs["caption"], "heading")
    display.frame(table, is_prose=True)
    for warning in desk.remembered(("worse", plan), lambda: decision.worse_than_today(front, plan)):
        display.words(warning, "warning")
    job = desk.side_jobs.get("resilience")
    if job is None or job.arguments["plan"] != plan:
        asked = ("resilience", "price_of_resilience", {"front": front, "plan": plan, "time_limit": SECONDS})
        st.button(
            "What would it cost to hold up in the worst?",
            type="primary",
            on_click=desk.start_side_job,
            args=asked,
        )
    elif price := status.outcome_of(job, lambda job: (job.seconds / SECONDS, "Solving for the worst")):
        display.words(f"{price.text} {price.trade}".strip(), "note")
    for column, (name, network) in zip(st.columns(2, gap="medium"), plans.items(), strict=False):
        with column, display.guarded():
            display.words(f"{name}, in the {when} situation", "heading")
            map_panel.draw(desk, network, None, f"map {name == 'Today'}", 320, when=when)
