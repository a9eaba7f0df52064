"""The interface of every method, and what the methods of one problem share."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Generic, TypeVar

from dss.engines.box import Box
from dss.engines.clock import Clock
from dss.engines.program import Program, Shape
from dss.engines.trace import Trace
from dss.engines.tuning import Tuning
from dss.question.problem import Problem

Task = TypeVar("Task")
K = TypeVar("K")
V = TypeVar("V")


class Method(ABC, Generic[Task]):
    """Its task is a whole `Run`, or one `Box` of a proof. `strategy` says where it is worth running."""

    name: ClassVar[str]  # in the trace, on its claims, and for switching it off

    def applies(self, task: Task, clock: Clock) -> bool:
        """Whether it is valid for the task, and ready to run."""
        return True

    @abstractmethod
    def work(self, task: Task, clock: Clock) -> None:
        """Find plans and make claims. It may leave the task unfinished, or raise `OutOfTime`."""


class BoxMethod(Method[Box]):
    """Each lane has its own, which may keep a warm model from one box to the next."""

    is_last_resort: ClassVar[bool] = False

    def __init__(self, context: "Context") -> None:
        self.context, self.problem, self.tuning = context, context.problem, context.tuning

    def bound(self, box: Box, clock: Clock) -> bool:
        """Only bound the main criterion, quickly. Says whether later methods would have nothing to add."""
        return False


@dataclass(frozen=True, eq=False)
class Context:
    """`box_methods` makes one lane's methods. It comes from `strategy`, which no method can import."""

    problem: Problem
    solver: str
    tuning: Tuning
    box_methods: Callable[["Context"], list[BoxMethod]]
    trace: Trace = field(default_factory=Trace)
    _programs: dict[Hashable, Program] = field(default_factory=dict, init=False)
    _shared: dict[Hashable, Any] = field(default_factory=dict, init=False)
    _stating: threading.Lock = field(default_factory=threading.Lock, init=False)
    _sharing: threading.Lock = field(default_factory=threading.Lock, init=False)

    def on(self, problem: Problem) -> "Context":
        """For a subproblem."""
        return replace(self, problem=problem)

    def shared(self, key: Hashable, make: Callable[[], V]) -> V:
        """Made once for all lanes."""
        with self._sharing:
            if key not in self._shared:
                self._shared[key] = make()
            return self._shared[key]

    def program(self, box: Box, clock: Clock, relaxed: bool = False) -> Program:
        """The model of a box, on the box's own ranges, so that it assumes no more than its claims say."""
        shape, ranges = Shape.of(self.problem, box.upper, box.main, relaxed), box.ranges
        cuts = relaxed and self.tuning.allows("cover_cuts")
        with self._stating:
            clock.check()
            return recent(
                self._programs,
                (shape, ranges.key, cuts),
                lambda: Program(self.problem, shape, ranges, self.tuning, cuts, clock),
            )


def recent(cache: dict[K, V], key: K, build: Callable[[], V]) -> V:
    """A cache of the last few, since thresholds make most programs single-use."""
    cache[key] = cache.pop(key) if key in cache else build()
    if len(cache) > 4:
        del cache[next(iter(cache))]
    return cache[key]
