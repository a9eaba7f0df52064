"""Sites that the visitor keeps open or rules out: setting them, undoing them, and their price."""

from functools import partial

import streamlit as st

from coverfront_app import display, widgets
from coverfront_app.scene import Scene
from coverfront_app.state import State
from dss.base import write_lock


def _locks(scene: Scene) -> dict[str, bool]:
    asked = scene.state.request
    return dict.fromkeys(asked.locked_in, True) | dict.fromkeys(asked.locked_out, False)


def show(scene: Scene, price: str, has_map_panel: bool) -> None:
    """A button to undo each lock; where some clash, only those. That of the picked site is by the map."""
    locks, front, focus = _locks(scene), scene.answer.front, scene.state.focus
    conflict = () if front is None else front.conflict
    clashing = [site for site, is_open in locks.items() if write_lock(site, is_open) in conflict]
    picked = focus[1] if focus and focus[0] == "site" and focus[1] in scene.scenario.site_ids else None
    by_the_map = picked if has_map_panel and front and scene.in_view else None
    if sites := [site for site in clashing or locks if site != by_the_map]:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            for site in sites:
                _undo(scene, site, locks[site], "primary" if clashing else "secondary")
    if by_the_map not in locks:
        display.words(price, "note")


def of_site(scene: Scene, site: str) -> None:
    """Each button turns into its own Undo, with the price beside it."""
    held = _locks(scene).get(site)
    with st.container(horizontal=True, gap="xsmall"):
        for words, is_open in (("Keep it open", True), ("Rule it out", False)):
            if held is is_open:
                _undo(scene, site, is_open, "secondary")
            else:
                action = partial(State.locking, site=site, is_open=is_open)
                widgets.button(words, action, f"lock {site} {is_open}")
    if held is not None:
        display.words(scene.lock_price() or "Solving again." * scene.answer.is_running, "note")


def _undo(scene: Scene, site: str, is_open: bool, kind: str) -> None:
    name = display.site_names(scene.scenario).get(site, site)
    widgets.button(
        f"Undo: keep {name} open" if is_open else f"Undo: rule {name} out",
        partial(State.locking, site=site, is_open=None),
        f"lock {site} {is_open}",
        type=kind,
        icon=":material/undo:",
    )
