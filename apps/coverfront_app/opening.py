"""What every visitor sees first. It is solved once, and nothing a visitor does changes it."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import dss
from coverfront_app.questions import first_request
from coverfront_app.work.pool import POOL, Job
from dss.base import bundled
from dss.scenario import bundled_names

DEFAULT = "hungary-clinics"


@dataclass(frozen=True)
class Opening:
    scenario: dss.Scenario
    front: dss.Front | None
    job: Job | None


_opening: Opening | None = None


def prepare(source: str) -> Opening:
    global _opening
    if Path(source).suffix.lower() == ".json":
        front = dss.Front.load(source)
        _opening = Opening(front.scenario, front, None)
    else:
        scenario = (
            example(source) if source in bundled_names() and not Path(source).exists() else dss.load(source)
        )
        _opening = Opening(
            scenario, None, POOL.submit("solve", scenario, first_request(scenario).posed(scenario))
        )
    return _opening


def current() -> Opening:
    return _opening or prepare(DEFAULT)


@cache
def example(name: str) -> dss.Scenario:
    return dss.load(bundled("scenarios") / name)
