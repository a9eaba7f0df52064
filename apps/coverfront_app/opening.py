"""What every visitor sees first. It is solved once, and nothing a visitor does changes it."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import dss
from coverfront_app.work.answers import Work
from dss.base import bundled
from dss.scenario import bundled_names

DEFAULT = "hungary-clinics"
SERVED = "start"  # in an address, the data that the app was started on


@dataclass(frozen=True)
class Opening:
    data: str
    work: Work

    def for_a_visitor(self) -> Work:
        return Work(self.work.scenario, self.work.usual, self.work.tracks)


_opening: Opening | None = None


def prepare(source: str) -> Opening:
    if Path(source).suffix.lower() == ".json":
        return serve(SERVED, dss.Front.load(source))
    if source in bundled_names() and not Path(source).exists():
        return serve(source, example(source))
    return serve(SERVED, dss.load(source))


def serve(data: str, source: dss.Scenario | dss.Front) -> Opening:
    global _opening
    work = Work.on(source)
    for view in (work.first_view, "front"):
        work.solving(view, work.usual).is_shared = True
    _opening = Opening(data, work)
    return _opening


def current() -> Opening:
    return _opening or prepare(DEFAULT)


@cache
def example(name: str) -> dss.Scenario:
    return dss.load(bundled("scenarios") / name)


@cache
def example_titles() -> dict[str, str]:
    """Without reading their tables."""
    files = {name: bundled("scenarios") / name / "scenario.toml" for name in bundled_names()}
    return {name: tomllib.loads(file.read_text(encoding="utf-8"))["name"] for name, file in files.items()}
