"""The frame around every page."""

from collections.abc import Callable

import streamlit as st

from coverfront_app import desk as desks
from coverfront_app import display, form, status
from coverfront_app.desk import Desk
from coverfront_app.pages import choose, compare, data, downloads, stress, studies, what_if


def show() -> None:
    st.set_page_config("Coverfront", layout="wide", initial_sidebar_state=320)
    st.html(display.STYLE)
    with display.guarded():
        desk = desks.current()
        home = _page(desk, "Choose", "", choose.show)
        pages = [
            home,
            _page(desk, "Compare", "compare", compare.show),
            _page(desk, "What if", "what-if", what_if.show),
            _page(desk, "Stress test", "stress", stress.show),
            _page(desk, "Models and radius", "studies", studies.show, needs_plans=False),
            _page(desk, "Download", "download", downloads.show),
            st.Page(lambda: data.show(desk, home), title="Data", url_path="data"),
        ]
        page = st.navigation(pages, position="top")
        with st.sidebar, display.guarded():
            form.show(desk)
        page.run()


def _page(
    desk: Desk, title: str, path: str, body: Callable[[Desk], None], needs_plans: bool = True
) -> st.Page:
    def run() -> None:
        if status.show(desk) or not needs_plans:
            body(desk)

    return st.Page(run, title=title, url_path=path or None, default=not path)
