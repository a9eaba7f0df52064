"""What passes between the app and the browser itself: the cookie, the address, the width and the focus."""

import threading
import time
from pathlib import Path

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from coverfront_app.visitor import KEPT_SECONDS, Visit, locker_for

RETURN_SECONDS = 15  # that a solve goes on for a visitor who may only be reloading
NARROW, USUAL_WIDTH = 700, 500  # pixels: of a window whose columns stack, and of a column otherwise
CHART_PATIENCE_MS = 1500  # that a map waits for the page's first chart, since not every page has one
_SCRIPT = Path(__file__).with_name("browser.js").read_text(encoding="utf-8")


def current_visit() -> Visit:
    if "visit" not in st.session_state:
        st.session_state.visit = Visit(locker_for(st.context.cookies.get(_cookie(), "")), _query())
    visit = _until_the_visitor_leaves(st.session_state.visit)
    visit.locker.used = time.monotonic()
    return visit


def follow_history(visit: Visit) -> None:
    """Only Back and Forward set the state. Any other event may carry an address that is out of date."""
    context = get_script_run_ctx()
    if context and context.is_history_navigation and (query := _query()):
        visit.go_to(query)


def write_address(visit: Visit) -> None:
    if visit.address != _query():
        st.query_params.from_dict(visit.address)


def go_home() -> None:
    st.session_state.is_going_home = True
    st.rerun()


def arrive(visit: Visit, is_home: bool, home: st.Page) -> None:
    """An event from the page that is being left can undo a switch, so it is tried until it has worked."""
    if st.session_state.get("is_going_home") and not is_home:
        st.switch_page(home, query_params=visit.address)
    st.session_state.is_going_home = False


def greet(visit: Visit) -> None:
    """Hands the browser its secret. It answers with its window's width, once the first chart is drawn."""
    data = {"name": _cookie(), "secret": visit.locker.secret, "seconds": KEPT_SECONDS}
    data |= {"width": _window_width(), "narrow": NARROW, "patience": CHART_PATIENCE_MS}
    mount = st.components.v2.component("visitor", js=_SCRIPT)
    mount(key="visitor", data=data, on_width_change=lambda: None, height=0)


def is_ready_for_maps() -> bool:
    """A map needs the window's width, and starting WebGL would hold up the rest of a first page."""
    return _window_width() is not None or st.context.url is None


def column_width() -> int:
    width = _window_width() or NARROW
    return max(width - 36, 200) if width < NARROW else USUAL_WIDTH


def _query() -> dict[str, list[str]]:
    return {name: st.query_params.get_all(name) for name in st.query_params}


def _window_width() -> int | None:
    """At most `NARROW`, so that resizing a wide window draws nothing again."""
    width = (st.session_state.get("visitor") or {}).get("width")
    return width if isinstance(width, int) else None


def _cookie() -> str:
    """Browsers share cookies between the ports of a host."""
    return f"coverfront-{st.get_option('server.port')}"


def _leave(visit: Visit) -> None:
    timer = threading.Timer(RETURN_SECONDS, visit.leave)
    timer.daemon = True
    timer.start()


@st.cache_resource(scope="session", on_release=_leave, show_spinner=False)
def _until_the_visitor_leaves(_visit: Visit) -> Visit:
    if _visit not in _visit.locker.visits:  # a connection that was lost has come back
        _visit.locker.visits.append(_visit)
    return _visit
