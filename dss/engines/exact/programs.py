"""What all lines of work share: compiled programs, and prices."""

import threading
from collections.abc import Callable
from typing import TypeVar

from dss.engines.clock import Clock
from dss.engines.pricing.lane import Markets
from dss.engines.program import Program, Shape
from dss.engines.tuning import Tuning
from dss.formulation.ranges import Ranges
from dss.question.problem import Problem

K = TypeVar("K")
V = TypeVar("V")


class Programs:
    def __init__(self, problem: Problem, tuning: Tuning) -> None:
        self.problem, self.tuning = problem, tuning
        self._recent: dict[tuple[Shape, bytes, bool], Program] = {}
        self._lock = threading.Lock()
        self.markets = Markets(problem)

    def get(self, shape: Shape, ranges: Ranges, cuts: bool, clock: Clock) -> Program:
        with self._lock:
            clock.check()
            key = (shape, ranges.key, cuts)
            return recent(
                self._recent, key, lambda: Program(self.problem, shape, ranges, self.tuning, cuts, clock)
            )


def recent(cache: dict[K, V], key: K, build: Callable[[], V]) -> V:
    """A cache of the last few, since thresholds make most programs single-use."""
    cache[key] = cache.pop(key) if key in cache else build()
    if len(cache) > 4:
        del cache[next(iter(cache))]
    return cache[key]
