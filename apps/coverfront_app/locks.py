"""Sites that the visitor keeps open or rules out: setting them, undoing them, and their price."""

from collections.abc import Iterable
from dataclasses import replace

import streamlit as st

from coverfront_app import display
from coverfront_app.desk import Desk, chosen_in
from dss import decision
from dss.base import write_lock


def apply(desk: Desk, locked_in: Iterable[str], locked_out: Iterable[str]) -> None:
    """Whatever else the form says goes with them."""
    asked = desk.draft if desk.draft.objectives else desk.request
    desk.solve(replace(asked, locked_in=tuple(locked_in), locked_out=tuple(locked_out)))


def set_lock(desk: Desk, site: str, is_open: bool | None) -> None:
    """None undoes it."""
    kept, barred = (
        [s for s in sites if s != site] for sites in (desk.request.locked_in, desk.request.locked_out)
    )
    apply(desk, kept + [site] * (is_open is True), barred + [site] * (is_open is False))


def show(desk: Desk) -> None:
    """A button to undo each lock. Where some clash, only those."""
    asked, front = desk.request, desk.shown.front
    locks = dict.fromkeys(asked.locked_in, True) | dict.fromkeys(asked.locked_out, False)
    clashing = {
        s: is_open
        for s, is_open in locks.items()
        if front is not None and write_lock(s, is_open) in front.conflict
    }
    if not locks:
        return
    names = display.site_names(desk.scenario)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        for site, is_open in (clashing or locks).items():
            words = (
                f"Undo: keep {names.get(site, site)} open"
                if is_open
                else f"Undo: rule {names.get(site, site)} out"
            )
            st.button(
                display.label(words),
                f"undo {site}",
                on_click=set_lock,
                args=(desk, site, None),
                type="primary" if clashing else "secondary",
                icon=":material/undo:",
            )
    if front and not desk.shown.is_running:
        _price(desk)


def _price(desk: Desk) -> None:
    free = desk.track(desk.request.unlocked).now()
    if free.is_running:
        display.words("Working out what that costs.", "note")
    elif free.front:
        plan = chosen_in(free, desk.picks_before_locks.get(desk.view))[0]
        display.words(decision.lock_price(free.front, plan, desk.result), "note")
