"""Bringing one's own data, and looking over the data in use."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

import dss
from coverfront_app import browser, display, uploads, widgets
from coverfront_app.documents import scenario_archive
from coverfront_app.events import anywhere
from coverfront_app.pages import upload_form
from coverfront_app.pages.table_options import answering
from coverfront_app.questions import first_request
from coverfront_app.scene import Scene
from coverfront_app.state import State
from coverfront_app.visitor import OWN, Locker, Visit
from dss.question import pose


def show(visit: Visit, scene: Scene) -> None:
    def opening(body: Callable[[Locker, Scene], State | None]) -> None:
        if state := body(visit.locker, scene):
            visit.act(lambda _: state)
            browser.go_home()

    display.words("Data", "title")
    tabs = {
        "Upload your data": lambda: opening(_tables),
        "Open a scenario or result": lambda: opening(_saved),
        "The data in use": lambda: _in_use(scene),
    }
    widgets.lazy_tabs("data", tabs)


def _tables(locker: Locker, scene: Scene) -> State | None:
    """The state with the new data, once the visitor asks for it."""
    form, before = scene.state.form, scene.scenario
    if (made := upload_form.show(locker, form)) is None:
        return None
    scenario, content = made
    carried, name = carried_over(scene, scenario), ("keeps", scene.state.data, scenario.name)
    is_corrected = scenario.name == before.name and set(scenario.site_ids) == set(before.site_ids)
    keeps = form.answers.get(name, is_corrected)
    if carried:
        title = f"Keep the question, locks and shortlist that I have for “{before.name}”"
        widgets.field(st.checkbox, title, "keeps", keeps, answering(name), anywhere)
    with st.container(horizontal=True):
        is_wanted = st.button("Use this data and solve", type="primary")
        widgets.download(scenario_archive(scenario), scenario, "uploaded")
    if not is_wanted:
        return None
    opened = locker.add(scenario, content).filling(form)
    return opened.asking(carried.request).shortlisting(carried.shortlist) if carried and keeps else opened


def carried_over(scene: Scene, scenario: dss.Scenario) -> State | None:
    """What the visitor has asked of their last upload, if it has the same meaning for this one."""
    state, before = scene.state, scene.work.usual
    if not state.data.startswith(OWN) or scenario.travel.unit != scene.scenario.travel.unit:
        return None
    usual = first_request(scenario)
    edits = {name: value for name, value in vars(state.request).items() if value != getattr(before, name)}
    if usual.radius != before.radius:  # the new data has a radius of its own
        edits.pop("radius", None)
    request, ids = replace(usual, **edits), set(scenario.site_ids)
    shortlist = tuple(sites for sites in state.shortlist if ids >= set(sites))
    posed = request.posed(scenario)
    try:
        pose(scenario, **{name: posed[name] for name in posed.keys() - {"method", "time_limit"}})
    except dss.InputError:
        return None
    return replace(state, request=request, shortlist=shortlist) if edits or shortlist else None


def _saved(locker: Locker, scene: Scene) -> State | None:
    title = "A saved result (.json), a scenario file (.toml) together with its tables, or a .zip of those"
    upload_form.uploader(title, "saved", answering("saved"), are_several=True)
    if not (sent := scene.state.form.answers.get("saved")):
        return None
    display.words(f"From {', '.join(file.name for file in sent)}:", "small")
    opened = upload_form.once(locker, "saved", sent, lambda: uploads.from_files(sent))
    is_result = isinstance(opened, dss.Front)
    upload_form.summary(opened.scenario if is_result else opened, "saved")
    if not st.button("Open this result" if is_result else "Open and solve", type="primary"):
        return None
    state = locker.add(opened, "".join(file.digest for file in sent).encode())
    return state.filling(scene.state.form.answering("saved", None))


def _in_use(scene: Scene) -> None:
    scenario = scene.scenario
    display.words(scenario.name, "heading")
    display.words(scenario.description)
    upload_form.summary(scenario, "in use")
    display.words(scenario.credit, "small")
    widgets.download(scenario_archive(scenario), scenario, "in use")
    for column, frame in zip(st.columns(2), (scenario.demand, scenario.sites), strict=True):
        with column:
            display.words(f"The first 1,000 of {len(frame):,} rows." * (len(frame) > 1000), "small")
            display.table(frame.head(1000))
