"""Where the data has situations: a plan on other kinds of day, and the price of holding up in the worst."""

import streamlit as st

from coverfront_app import display, map_panel, parts, status
from coverfront_app.scene import Network, Scene
from dss import decision

SECONDS = 20


def show(scene: Scene) -> None:
    front, plan = scene.front, scene.in_view.plan if scene.in_view else None
    hardest = scene.remembered(
        ("hardest", plan), lambda: decision.hardest_situation(front, plan) if plan else None
    )
    when = parts.plan_row(scene, has_situations=True, usual=hardest)
    if plan is None or when is None:
        return
    plans: dict[str, Network] = {"Today": "today"} if scene.scenario.today else {}
    plans[scene.chosen.name] = plan
    table = scene.remembered(("situations", *plans.items()), lambda: decision.situations_table(front, plans))
    display.words(table.attrs["caption"], "heading")
    display.frame(table, is_prose=True)
    for warning in scene.remembered(("worse", plan), lambda: decision.worse_than_today(front, plan)):
        display.words(warning, "warning")
    _price(scene, None if when == next(iter(scene.scenario.situations)) else when)
    for column, (name, network) in zip(st.columns(2, gap="medium"), plans.items(), strict=False):
        with column, display.guarded():
            display.words(f"{name}, in the {when} situation", "heading")
            map_panel.draw(scene, network, None, f"map {name == 'Today'}", 320, when=when)


def _price(scene: Scene, when: str | None) -> None:
    """For the situation that is picked. With a normal day picked, it is for the worst."""
    chosen, where = scene.chosen, f"the {when} situation" if when else "the worst"
    task, track = scene.further("price_of_resilience", (chosen.plan.typed, scene.source, when))
    if track is None:
        arguments = {"front": chosen.front, "plan": chosen.plan, "when": when, "time_limit": SECONDS}
        status.starter(f"What would it cost to hold up in {where}?", scene, task, arguments, type="primary")
    elif price := status.outcome_of(scene, task, track, lambda job: (job.seconds / SECONDS, "Solving")):
        display.words(f"{price.text} {price.trade}".strip(), "note")
