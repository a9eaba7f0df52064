"""One question being answered, and what is known of its answer at any moment."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, Literal, TypeVar

import dss
from coverfront_app.questions import Request, advice_arguments
from coverfront_app.work.pool import POOL, Job
from dss import decision

T = TypeVar("T")
View = Literal["advice", "front"]
_REMEMBERED = 200
_SERIALS = count()


@dataclass(frozen=True, eq=False)
class Shown:
    """It never changes, so a page cannot mix two fronts. With `advice`, `front` is its ladder."""

    front: dss.Front | None = None
    advice: dss.Advice | None = None
    error: dss.CoverfrontError | None = None
    is_running: bool = False
    version: int = 0
    serial: int = field(default_factory=lambda: next(_SERIALS))
    memory: dict[Hashable, Any] = field(default_factory=dict)

    def remembered(self, key: Hashable, make: Callable[[], T]) -> T:
        try:
            return self.memory[key]
        except KeyError:
            for old in list(self.memory)[:-_REMEMBERED]:
                self.memory.pop(old, None)
            return self.memory.setdefault(key, make())


class Track:
    """Several visitors may watch one that `is_shared`, so none of them may stop it."""

    def __init__(self, job: Job | None, shown: Shown | None = None, is_shared: bool = False) -> None:
        self.job, self.is_shared = job, is_shared
        self._shown = shown or Shown(is_running=True)

    @classmethod
    def begin(
        cls, view: View, scenario: dss.Scenario, request: Request, start: dss.Front | None = None
    ) -> "Track":
        """`start` is an earlier answer to go on from."""
        arguments = request.posed(scenario) if view == "front" else advice_arguments(request, scenario)
        return cls(
            POOL.submit("solve" if view == "front" else "advise", scenario, arguments | {"start": start})
        )

    def now(self) -> Shown:
        if self.job and self.job.version != self._shown.version:
            self._shown = _shown(self.job, self.job.version, self.job.finished.is_set())
        return self._shown

    def stopped(self) -> "Track":
        if self.job and self.is_shared and not self.job.finished.is_set():
            return Track(None, _shown(self.job, self.job.version, True))
        if self.job and not self.job.finished.is_set():
            self.job.stop()
        return self

    @property
    def was_cut_short(self) -> bool:
        shown = self.now()
        if self.job and self.job.stopping.is_set():
            return True
        return not shown.is_running and (shown.front is None or shown.front.status == "partial")


def _shown(job: Job, version: int, is_over: bool) -> Shown:
    found = job.latest
    if isinstance(found, dss.Front) and is_over and found.running:
        reason = "The solve failed before its end." if job.error else "Stopped on request."
        found = replace(found, reason=reason, interrupted=True, running=False)
    if isinstance(found, dss.Front) and job.task == "advise":
        found = decision.advice_so_far(found)
    advice = found if isinstance(found, dss.Advice) else None
    return Shown(advice.ladder if advice else found, advice, job.error, not is_over, version)
