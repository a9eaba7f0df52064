"""The frame around every page: it hears what the visitor did, and draws the state that this leaves."""

from dataclasses import dataclass
from importlib import import_module

import streamlit as st

import dss
from coverfront_app import browser, display, form, status
from coverfront_app.events import events
from coverfront_app.state import View
from coverfront_app.visitor import Visit


@dataclass(frozen=True)
class Page:
    """`module` draws it, and loads its libraries when it is first opened. A `view` is the answer it lists."""

    title: str
    path: str
    module: str
    view: View | None = None
    needs_plans: bool = True


def show() -> None:
    st.set_page_config("Coverfront", layout="wide", initial_sidebar_state=290)
    st.html(display.STYLE)
    with display.guarded():
        visit = browser.current_visit()
        refusals = events().hear()
        browser.follow_history(visit)
        pages = {page.title: page for page in pages_for(visit.work.scenario)}
        links = [
            st.Page(lambda: None, title=page.title, url_path=page.path or None, default=not page.path)
            for page in pages.values()
        ]
        page = pages[st.navigation(links, position="top").title]
        browser.arrive(visit, not page.path, links[0])
        draw(visit, page, refusals)


def draw(visit: Visit, page: Page, refusals: list[dss.InputError]) -> None:
    visit.act(lambda state: state.viewing(page.view or state.view))
    with st.container(key="tight frame"):
        browser.greet(visit)
        display.words(visit.warning, "warning")
        for refusal in refusals:
            st.toast(display.label(display.plainly(str(refusal))), duration="long")
    if page.module != "data":
        status.await_first_plans(visit)
    scene = visit.scene()
    browser.write_address(visit)
    with st.sidebar, display.guarded():
        form.show(visit.locker, scene)
    with display.guarded():
        body = import_module(f"coverfront_app.pages.{page.module}").show
        if page.module == "data":
            body(visit, scene)
        elif status.show(scene, has_map_panel=page.view is not None) or not page.needs_plans:
            with st.container(key="body"):
                body(scene)
    visit.locker.tidy()
    events().end_drawing()


def pages_for(scenario: dss.Scenario) -> list[Page]:
    return [
        *[Page("Advice", "", "advice", "advice", needs_plans=False)] * bool(scenario.today),
        Page("Trade-offs", "trade-offs" * bool(scenario.today), "choose", "front"),
        Page("Compare", "compare", "compare"),
        Page("What if", "what-if", "what_if"),
        Page("Stress test", "stress", "stress"),
        *[Page("Situations", "situations", "situations")] * (len(scenario.situations) > 1),
        *[Page("Vehicles", "vehicles", "vehicles")] * bool(scenario.operations),
        Page("Models and radius", "studies", "studies", needs_plans=False),
        Page("Download", "download", "downloads"),
        Page("Data", "data", "data", needs_plans=False),
    ]
