"""Completing a choice of sites with its best links: a solve, whose answers are kept and time is shared."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from dss.engines.clock import Clock
from dss.engines.subproblems import LINKING_SECONDS, links_in
from dss.formulation.layout import Links
from dss.formulation.setting import Setting
from dss.question.problem import Problem

LEAST_SECONDS = 1.0
MOST_KEPT = 64


@dataclass
class SharedTime:
    """`cut_short` says that some links were not proven best."""

    left: Callable[[], float]
    cut_short: bool = False


_shared: ContextVar[tuple[SharedTime, ...]] = ContextVar("shared", default=())
_kept: WeakKeyDictionary[Problem, dict[tuple[str, bytes], tuple[Links | None, bool]]] = WeakKeyDictionary()


@contextmanager
def linking_within(time: SharedTime) -> Iterator[None]:
    """Meanwhile, each search for links takes only a part of the time that is left."""
    token = _shared.set((*_shared.get(), time))
    try:
        yield
    finally:
        _shared.reset(token)


def linking_seconds() -> float:
    """Once no time is left, links are made greedily, and are not proven."""
    left = min((time.left() for time in _shared.get()), default=math.inf)
    return min(max(left / 8, min(left / 2, LEAST_SECONDS)), LINKING_SECONDS)


def completed(
    problem: Problem, setting: Setting, units: np.ndarray, clock: Clock
) -> tuple[Links | None, bool]:
    """The same sites get the same links each time, so that figures which stand side by side agree."""
    kept, key = _kept.setdefault(problem, {}), (setting.situation, units.astype(np.int64).tobytes())
    found = kept.pop(key, None) or links_in(problem, setting, units, "auto", clock)
    kept[key] = found
    today = setting.today_units.astype(np.int64).tobytes()
    for old in [each for each in list(kept) if each[1] != today][:-MOST_KEPT]:
        kept.pop(old, None)
    for time in _shared.get():
        time.cut_short |= not found[1]
    return found
