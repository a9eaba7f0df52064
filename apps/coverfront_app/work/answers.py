"""The answers to what visitors ask of one set of data, as far as each has got."""

import threading
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, TypeVar

import dss
from coverfront_app.questions import Request, advice_arguments, first_request, request_answered_by
from coverfront_app.state import State, View
from coverfront_app.work.pool import POOL, Job
from dss import decision

T = TypeVar("T")
MOST_KEPT = 16  # answers that nobody is looking at, so that going back to an earlier question is instant
_MOST_REMEMBERED = 200
_SERIALS = count()


@dataclass(frozen=True)
class Task:
    """`name` is a view, or some further work on the answer, which `details` tell from others of its kind."""

    name: str
    question: Request
    details: Hashable = None


@dataclass(frozen=True, eq=False)
class Answer:
    """What was known at one moment. It never changes, so a page cannot mix two fronts."""

    found: Any = None
    error: dss.CoverfrontError | None = None
    is_running: bool = False
    was_stopped: bool = False
    serial: int = field(default_factory=lambda: next(_SERIALS))
    memory: dict[Hashable, Any] = field(default_factory=dict)

    @property
    def advice(self) -> dss.Advice | None:
        return self.found if isinstance(self.found, dss.Advice) else None

    @property
    def front(self) -> dss.Front | None:
        """Of advice, its ladder."""
        front = self.advice.ladder if self.advice else self.found
        return front if isinstance(front, dss.Front) else None

    @property
    def is_cut_short(self) -> bool:
        if self.is_running:
            return False
        if self.front is None:
            return self.was_stopped or self.error is not None
        is_unfinished = self.advice is not None and not self.advice.nobody_loses_proven and self.was_stopped
        return self.front.status == "partial" or is_unfinished

    def remembered(self, key: Hashable, make: Callable[[], T]) -> T:
        try:
            return self.memory[key]
        except KeyError:
            for old in list(self.memory)[:-_MOST_REMEMBERED]:
                self.memory.pop(old, None)
            return self.memory.setdefault(key, make())


class Track:
    """One job's answer over time. It goes on from `earlier`, and never shows fewer proofs than that had.

    Several visitors may watch one that `is_shared`, so none of them may stop its job.
    """

    def __init__(self, job: Job | None, earlier: Answer | None = None) -> None:
        self.job, self.is_shared = job, False
        self._earlier = earlier or Answer()
        self._answer = Answer(is_running=True) if job else self._earlier
        self._version, self._lock = -1, threading.Lock()

    @property
    def is_abandoned(self) -> bool:
        """Stopped, but not by the visitor: it goes on when it is next looked at."""
        return self.job is not None and self.job.gave_way

    def now(self) -> Answer:
        """The same answer until there is news, and for good once the job has ended."""
        with self._lock:
            if self.job and self._answer.is_running and self._version != self.job.version:
                self._version = self.job.version
                self._answer = self._read(self.job, self.job.finished.is_set(), self.job.stopping.is_set())
            return self._answer

    def stopped(self) -> "Track":
        if self.job and not self.job.finished.is_set():
            if self.is_shared:
                return Track(None, self._read(self.job, True, True))
            self.job.stop()
        return self

    def _read(self, job: Job, is_over: bool, is_stopped: bool) -> Answer:
        found = job.latest
        if isinstance(found, dss.Front) and is_over and found.running:
            reason = "The solve failed before its end." if job.error else "Stopped on request."
            found = replace(found, reason=reason, interrupted=True, running=False)
        if isinstance(found, dss.Front) and job.task == "advise":
            found = decision.advice_so_far(found)
        answer = Answer(found, job.error, not is_over, is_over and is_stopped)
        if _progress(answer.front) < _progress(self._earlier.front):
            return replace(answer, found=self._earlier.found)
        return answer


def _progress(front: dss.Front | None) -> tuple[bool, int, bool]:
    if front is None:
        return False, -1, False
    return front.status in ("complete", "infeasible"), sum(plan.proven for plan in front), bool(front)


class Work:
    """One browser's, on one set of data. `shared` holds the answers that all visitors have in common."""

    def __init__(
        self, scenario: dss.Scenario, usual: Request, shared: Mapping[Task, Track] | None = None
    ) -> None:
        self.scenario, self.usual, self.shared = scenario, usual, dict(shared or {})
        self.first_view: View = "advice" if scenario.today else "front"
        self.tracks: dict[Task, Track] = dict(self.shared)
        self._facts = Answer()
        self._lock = threading.RLock()

    @classmethod
    def on(cls, source: dss.Scenario | dss.Front) -> "Work":
        """A saved result is shown as it is, and a saved ladder as advice."""
        if isinstance(source, dss.Scenario):
            return cls(source, first_request(source))
        work = cls(source.scenario, request_answered_by(source))
        if source.advice:
            arguments = {"source": source, "time_limit": work.usual.time_limit}
            track = Track(POOL.submit("advise", source.scenario, arguments))
        else:
            track = Track(None, Answer(source))
        work.tracks[task_of("advice" if source.advice else "front", work.usual)] = track
        return work

    def first_state(self, data: str) -> State:
        return State(data, self.usual, self.usual, self.first_view)

    def fact(self, key: Hashable, make: Callable[[], T]) -> T:
        """Worked out once for the scenario."""
        return self._facts.remembered(key, make)

    def solving(self, view: View, request: Request) -> Track:
        """Begun when it is first looked at, and taken up again if it was left unfinished."""
        with self._lock:
            track = self.tracks.get(task_of(view, request))
            return self.go_on(view, request) if track is None or track.is_abandoned else track

    def go_on(self, view: View, request: Request) -> Track:
        task = task_of(view, request)
        with self._lock:
            if (track := self.shared.get(task)) is None or track.now().is_cut_short:
                known = [each.now() for each in (self.tracks.get(task), track) if each]
                earlier = max(known, key=lambda answer: _progress(answer.front), default=Answer())
                kind, arguments = (
                    ("solve", Request.posed) if view == "front" else ("advise", advice_arguments)
                )
                asked = arguments(request, self.scenario) | {"start": earlier.front}
                track = Track(POOL.submit(kind, self.scenario, asked), earlier)
            self.tracks[task] = track
            return track

    def begin(self, task: Task, arguments: Mapping[str, Any]) -> Track:
        """Further work, whose name is one of the worker's tasks."""
        with self._lock:
            self.stop(task)
            self.tracks[task] = Track(POOL.submit(task.name, self.scenario, arguments))
            return self.tracks[task]

    def stop(self, *tasks: Task) -> None:
        with self._lock:
            for task in self.tracks.keys() & tasks:
                self.tracks[task] = self.tracks[task].stopped()

    def keep_only(self, wanted: Collection[Task]) -> None:
        """Stops whatever else is running, and forgets the oldest answers."""
        with self._lock:
            idle = [task for task, track in self.tracks.items() if task not in wanted and not track.is_shared]
            for task in idle:
                if (job := self.tracks[task].job) and not (job.finished.is_set() or job.stopping.is_set()):
                    job.give_way()
            for task in [task for task in idle if self.tracks[task].job][:-MOST_KEPT]:
                del self.tracks[task]


def task_of(view: View, request: Request) -> Task:
    question = request.question
    return Task(view, question if view == "advice" else replace(question, allowance=0, add=None, close=None))
