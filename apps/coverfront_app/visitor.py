"""Who is looking. Their work stays here for some hours, under a secret that only their browser holds."""

import secrets
import threading
import time
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

import dss
from coverfront_app import opening
from coverfront_app.desk import Desk
from coverfront_app.uploads import Upload

KEPT_SECONDS = 12 * 3600
MOST_LOCKERS, MOST_OWN = 200, 5
RETURN_SECONDS = 15  # that a solve goes on for a visitor who may only be reloading
OWN = "own-"
NARROW, USUAL_WIDTH = 700, 500  # pixels: of a window whose columns stack, and of a column otherwise
CHART_PATIENCE_MS = 1500  # that a map waits for the page's first chart, since not every page has one
_SCRIPT = """export default ({ data, setStateValue }) => {
  document.cookie = `${data.name}=${data.secret}; path=/; max-age=${data.seconds}; samesite=strict`;
  const width = Math.min(innerWidth, data.narrow);
  if (width === data.width) return;
  const latest = performance.now() + data.patience;
  const isDrawn = () => document.querySelector(".stVegaLiteChart .role-mark") || performance.now() > latest;
  const look = () => (isDrawn() ? setStateValue("width", width) : setTimeout(look, 50));
  look();
}"""


@dataclass
class Locker:
    """`desks` are by the name of their data. `files` and `answers` are the form on the page Data."""

    secret: str = field(default_factory=lambda: secrets.token_urlsafe(24))
    used: float = field(default_factory=time.monotonic)
    desks: dict[str, Desk] = field(default_factory=dict)
    files: dict[str, Upload] = field(default_factory=dict)
    answers: dict[str, Any] = field(default_factory=dict)
    read: dict[str, tuple[object, Any]] = field(default_factory=dict)

    def titles(self) -> dict[str, str]:
        """Of all the data that this visitor may open, by its name in an address."""
        own = [(data, desk) for data, desk in self.desks.items() if data.startswith(OWN)]
        titles = {
            data: f"Yours ({n}): {desk.scenario.name or 'no name'}" for n, (data, desk) in enumerate(own, 1)
        }
        if (served := opening.current()).data == opening.SERVED:
            titles[served.data] = served.scenario.name or "The data that the app started on"
        return titles | {name: f"Example: {title}" for name, title in opening.example_titles().items()}

    def desk(self, data: str) -> Desk:
        """`data` must be among the `titles`."""
        earlier = self.desks.get(data) or (opening.current() if data == opening.current().data else None)
        self.desks[data] = earlier.successor() if earlier else opening.desk_for(data, opening.example(data))
        return self.desks[data]

    def add(self, source: dss.Scenario | dss.Front) -> Desk:
        for old in [data for data in self.desks if data.startswith(OWN)][: 1 - MOST_OWN]:
            del self.desks[old]
        desk = opening.desk_for(OWN + secrets.token_hex(3), source)
        return self.desks.setdefault(desk.data, desk)


@dataclass
class Visit:
    """One tab of a browser."""

    locker: Locker
    desk: Desk | None = None

    def move_to(self, desk: Desk) -> Desk:
        if self.desk and not self.desk.is_taken_over:
            self.desk.stop_everything()
        self.desk = desk
        return desk


_lockers: dict[str, Locker] = {}
_lock = threading.Lock()


def current() -> Visit:
    if "visit" not in st.session_state:
        st.session_state.visit = Visit(_locker(st.context.cookies.get(_cookie(), "")))
    visit = _until_the_visitor_leaves(st.session_state.visit)
    visit.locker.used = time.monotonic()
    return visit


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


def _window_width() -> int | None:
    """At most `NARROW`, so that resizing a wide window draws nothing again."""
    width = (st.session_state.get("visitor") or {}).get("width")
    return width if isinstance(width, int) else None


def _cookie() -> str:
    """Browsers share cookies between the ports of a host."""
    return f"coverfront-{st.get_option('server.port')}"


def _locker(secret: str) -> Locker:
    with _lock:
        recent = sorted(_lockers.values(), key=lambda locker: -locker.used)
        for rank, locker in enumerate(recent):
            if rank >= MOST_LOCKERS or time.monotonic() - locker.used > KEPT_SECONDS:
                del _lockers[locker.secret]
        locker = _lockers.get(secret) or Locker()
        return _lockers.setdefault(locker.secret, locker)


def _leave(visit: Visit) -> None:
    def stop() -> None:
        if visit.desk and not visit.desk.is_taken_over:
            visit.desk.stop_everything()

    timer = threading.Timer(RETURN_SECONDS, stop)
    timer.daemon = True
    timer.start()


@st.cache_resource(scope="session", on_release=_leave, show_spinner=False)
def _until_the_visitor_leaves(_visit: Visit) -> Visit:
    return _visit
