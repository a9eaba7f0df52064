"""Bringing one's own data, and looking over the data in use."""

from dataclasses import replace

import streamlit as st

import dss
from coverfront_app import display, files, uploads
from coverfront_app.desk import Desk
from coverfront_app.pages import upload_form
from coverfront_app.uploads import Upload
from coverfront_app.visitor import OWN, Visit
from dss.question import pose


def show(visit: Visit, desk: Desk, home: st.Page) -> None:
    display.words("Data", "title")
    tabs = st.tabs(
        ["Upload your data", "Open a scenario or result", "The data in use"],
        key="data tabs",
        on_change="rerun",
    )
    bodies = (lambda: upload_form.show(visit.locker), lambda: _saved(visit), lambda: _in_use(desk))
    for tab, body in zip(tabs, bodies, strict=True):
        if tab.open:
            with tab, display.guarded():
                if (opened := body()) is not None:
                    _open(visit, desk, opened)
                    st.switch_page(home)


def _open(visit: Visit, before: Desk, opened: dss.Scenario | dss.Front) -> None:
    """Corrected data keeps the question and the shortlist of the data before it, where they still fit."""
    desk = visit.move_to(visit.locker.add(opened))
    if isinstance(opened, dss.Front) or not before.data.startswith(OWN):
        return
    ids = set(opened.sites["id"])
    desk.shortlist = {sites: name for sites, name in before.shortlist.items() if ids >= set(sites)}
    usual = before.fact("first", lambda: before.request)
    edits = {name: value for name, value in vars(before.draft).items() if value != getattr(usual, name)}
    request = replace(desk.request, **edits)
    posed = request.posed(opened)
    try:
        pose(opened, **{name: posed[name] for name in posed.keys() - {"method", "time_limit"}})
    except dss.InputError:
        return
    desk.solve(request)


def _saved(visit: Visit) -> dss.Scenario | dss.Front | None:
    title = "A saved result (.json), a scenario file (.toml) together with its tables, or a .zip of those"
    given = st.file_uploader(title, accept_multiple_files=True, key="upload-saved")
    if not given:
        return None
    sent = [Upload(file.name, file.getvalue()) for file in given]
    opened = upload_form.once(visit.locker, "saved", sent, lambda: uploads.from_files(sent))
    is_result = isinstance(opened, dss.Front)
    upload_form.summary(opened.scenario if is_result else opened, "saved")
    return (
        opened if st.button("Open this result" if is_result else "Open and solve", type="primary") else None
    )


def _in_use(desk: Desk) -> None:
    scenario = desk.scenario
    display.words(scenario.name, "heading")
    display.words(scenario.description)
    upload_form.summary(scenario, "in use")
    display.words(scenario.credit, "small")
    files.scenario_button(scenario, "in use")
    for column, frame in zip(st.columns(2), (scenario.demand, scenario.sites), strict=True):
        with column:
            display.words(f"The first 1,000 of {len(frame):,} rows." * (len(frame) > 1000), "small")
            display.table(frame.head(1000))
