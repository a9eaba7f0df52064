"""The frame around every page."""

from collections.abc import Callable
from importlib import import_module

import streamlit as st

from coverfront_app import address, display, form, status, visitor
from coverfront_app.desk import Desk
from coverfront_app.tracks import View


def show() -> None:
    st.set_page_config("Coverfront", layout="wide", initial_sidebar_state=290)
    st.html(display.STYLE)
    with display.guarded():
        visit, warning = visitor.current(), ""
        if (desk := visit.desk) is None:
            desk, warning = address.opened(_query(), visit.locker)
            visit.move_to(desk)
        page = st.navigation(_pages(visit, desk), position="top")
        with st.container(key="tight frame"):
            visitor.greet(visit)
            display.words(warning, "warning")
        with st.sidebar, display.guarded():
            form.show(visit, desk)
        with display.guarded():
            page.run()
        if (query := address.written(desk)) != _query():
            st.query_params.from_dict(query)


def _query() -> dict[str, list[str]]:
    return {name: st.query_params.get_all(name) for name in st.query_params}


def _body(name: str) -> Callable[..., None]:
    """A page's libraries load when it is first opened."""
    return import_module(f"coverfront_app.pages.{name}").show


def _pages(visit: visitor.Visit, desk: Desk) -> list[st.Page]:
    def page(title: str, path: str, name: str, view: View | None = None, needs_plans: bool = True) -> st.Page:
        def run() -> None:
            desk.view = view or desk.view
            if status.show(desk, offers_views=view is None and needs_plans) or not needs_plans:
                with st.container(key="body"):
                    _body(name)(desk)

        return st.Page(run, title=title, url_path=path or None, default=not path)

    if desk.scenario.today:
        first = [page("Advice", "", "advice", "advice"), page("Trade-offs", "trade-offs", "choose", "front")]
    else:
        first = [page("Trade-offs", "", "choose", "front")]
    return [
        *first,
        page("Compare", "compare", "compare"),
        page("What if", "what-if", "what_if"),
        page("Stress test", "stress", "stress"),
        *([page("Situations", "situations", "situations")] if len(desk.scenario.situations) > 1 else []),
        *([page("Vehicles", "vehicles", "vehicles")] if desk.scenario.operations else []),
        page("Models and radius", "studies", "studies", needs_plans=False),
        page("Download", "download", "downloads"),
        st.Page(lambda: _body("data")(visit, desk, first[0]), title="Data", url_path="data"),
    ]
