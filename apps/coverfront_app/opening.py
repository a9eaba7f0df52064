"""What every visitor sees first. It is solved once, and nothing a visitor does changes it."""

import tomllib
from functools import cache
from pathlib import Path

import dss
from coverfront_app.desk import Desk
from coverfront_app.questions import first_request, request_for
from coverfront_app.tracks import Shown, Track, View
from coverfront_app.work.pool import POOL
from dss.base import bundled
from dss.scenario import bundled_names

DEFAULT = "hungary-clinics"
SERVED = "start"  # in an address, the data that the app was started on

_opening: Desk | None = None


def prepare(source: str) -> Desk:
    global _opening
    if Path(source).suffix.lower() == ".json":
        desk = desk_for(SERVED, dss.Front.load(source))
    elif source in bundled_names() and not Path(source).exists():
        desk = desk_for(source, example(source))
    else:
        desk = desk_for(SERVED, dss.load(source))
    views: list[View] = ["advice", "front"] if desk.scenario.today else ["front"]
    for desk.view in views:
        desk.track().is_shared = True
    desk.view, _opening = views[0], desk
    return desk


def current() -> Desk:
    return _opening or prepare(DEFAULT)


def desk_for(data: str, source: dss.Scenario | dss.Front) -> Desk:
    """A saved result is shown as it is, and a saved ladder as advice."""
    if isinstance(source, dss.Scenario):
        return Desk(data, source, first_request(source))
    desk = Desk(data, source.scenario, request_for(source.scenario, source.problem.question))
    desk.tracks[desk.key("front", desk.request)] = Track(None, Shown(source))
    if source.advice:
        arguments = {"source": source, "time_limit": desk.request.time_limit}
        desk.tracks[desk.key("advice", desk.request)] = Track(
            POOL.submit("advise", source.scenario, arguments)
        )
    return desk


@cache
def example(name: str) -> dss.Scenario:
    return dss.load(bundled("scenarios") / name)


@cache
def example_titles() -> dict[str, str]:
    """Without reading their tables."""
    files = {name: bundled("scenarios") / name / "scenario.toml" for name in bundled_names()}
    return {name: tomllib.loads(file.read_text(encoding="utf-8"))["name"] for name, file in files.items()}
