"""When work must stop, and running work so that it does."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

T = TypeVar("T")
GRACE_SECONDS = 1.0


class OutOfTime(Exception):
    """The clock ended before the work did."""


@dataclass(frozen=True)
class Clock:
    """A deadline, and a switch that ends the work sooner."""

    deadline: float = math.inf
    stop: threading.Event = field(default_factory=threading.Event)
    portion_of: "Clock | None" = None
    is_needless: Callable[[], bool] = bool

    @classmethod
    def lasting(cls, seconds: float | None) -> "Clock":
        return cls(math.inf if seconds is None else time.monotonic() + seconds)

    @property
    def remaining(self) -> float:
        return 0.0 if self.stop.is_set() or self.is_needless() else max(self.deadline - time.monotonic(), 0.0)

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    @property
    def whole(self) -> "Clock":
        return self.portion_of.whole if self.portion_of else self

    def check(self) -> None:
        if self.expired:
            raise OutOfTime

    def portion(self, share: float, most: float = math.inf) -> "Clock":
        """A clock for one phase: a share of the time that is left."""
        return Clock(time.monotonic() + min(self.remaining * share, most), self.stop, self, self.is_needless)

    def until(self, is_needless: Callable[[], bool]) -> "Clock":
        """A clock that also ends once this says so."""
        return Clock(self.deadline, self.stop, self, is_needless)


class Job(threading.Thread):
    """Work on a thread that never keeps the program from ending."""

    def __init__(self, work: Callable[[], Any]) -> None:
        super().__init__(daemon=True, name="coverfront")
        self._work = work
        self._outcome: Any = None
        self._error: BaseException | None = None
        self.done = threading.Event()
        self.start()

    def run(self) -> None:
        try:
            self._outcome = self._work()
        except BaseException as error:
            self._error = error
        finally:
            self.done.set()

    def result(self) -> Any:
        self.done.wait()
        if self._error:
            raise self._error
        return self._outcome


def in_parallel(works: Sequence[Callable[[], T]]) -> list[T]:
    """HiGHS, glpsol and the compiled loops all run outside the interpreter's lock, so threads suffice."""
    jobs = [Job(work) for work in works]
    for job in jobs:
        job.done.wait()
    return [job.result() for job in jobs]


def supervise(work: Callable[[], None], clock: Clock, tick: Callable[[], None]) -> bool:
    """Run `work`, calling `tick` meanwhile. Returns whether Ctrl-C ended it.

    The caller gets control back soon after the deadline even if a solver stalls.
    """
    job, interrupted = Job(work), False
    try:
        while not job.done.wait(0.02) and not clock.expired:
            tick()
    except KeyboardInterrupt:
        interrupted = True
    finally:
        if not job.done.is_set():
            clock.stop.set()
            job.done.wait(GRACE_SECONDS)
    if job.done.is_set():
        job.result()
    return interrupted
