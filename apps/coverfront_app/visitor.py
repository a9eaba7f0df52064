"""Who is looking. Their work stays here for some hours, under a secret that only their browser holds."""

import hashlib
import secrets
import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import dss
from coverfront_app import address, opening
from coverfront_app.address import Query
from coverfront_app.scene import Scene, pinned
from coverfront_app.state import State
from coverfront_app.uploads import UploadForm
from coverfront_app.work.answers import Task, Work

KEPT_SECONDS = 12 * 3600
MOST_LOCKERS, MOST_OWN = 200, 5
OWN = "own-"


@dataclass(eq=False)
class Locker:
    """One browser's. `works`, and the latest `states`, are by the name of their data.

    `form` is the latest page Data, and `read` holds what its files came to.
    """

    secret: str = field(default_factory=lambda: secrets.token_urlsafe(24))
    used: float = field(default_factory=time.monotonic)
    works: dict[str, Work] = field(default_factory=dict)
    states: dict[str, State] = field(default_factory=dict)
    form: UploadForm = field(default_factory=UploadForm)
    read: dict[str, tuple[object, Any]] = field(default_factory=dict)
    visits: list["Visit"] = field(default_factory=list)

    def titles(self) -> dict[str, str]:
        """Of all the data that this visitor may open, by its name in an address."""
        own = [(data, work) for data, work in self.works.items() if data.startswith(OWN)]
        titles = {
            data: f"Yours ({n}): {work.scenario.name or 'no name'}" for n, (data, work) in enumerate(own, 1)
        }
        if (served := opening.current()).data == opening.SERVED:
            titles[served.data] = served.work.scenario.name or "The data that the app started on"
        return titles | {name: f"Example: {title}" for name, title in opening.example_titles().items()}

    def state_of(self, data: str) -> State:
        """Where the visitor left off with this data, which must be among the `titles`."""
        if data not in self.works:
            served = opening.current()
            self.works[data] = (
                served.for_a_visitor() if data == served.data else Work.on(opening.example(data))
            )
        return (self.states.get(data) or self.works[data].first_state(data)).filling(self.form)

    def add(self, source: dss.Scenario | dss.Front, content: bytes) -> State:
        """Its first state. Its name is a digest of its `content`, keyed so that it gives nothing away."""
        data = OWN + hashlib.blake2b(content, key=self.secret.encode(), digest_size=5).hexdigest()
        if data not in self.works:
            in_use = {visit.state.data for visit in self.visits}
            for old in [name for name in self.works if name.startswith(OWN)][: 1 - MOST_OWN]:
                if old not in in_use:
                    self.works.pop(old).keep_only(())
                    self.states.pop(old, None)
            self.works[data] = Work.on(source)
        return self.works[data].first_state(data)

    def opened(self, query: Query) -> tuple[State, str]:
        """The state at an address, and a warning if the address could not be followed."""
        data = query.get("data", [opening.current().data])[-1]
        if data not in self.titles():
            warning = "This address names data that this app does not have."
            if data.startswith(OWN):
                warning = "This address is of someone's own upload, which only their browser can open."
            return self.state_of(opening.current().data), f"{warning} You see other data."
        earlier = self.state_of(data)
        try:
            return address.read(query, earlier, self.works[data]) if query else earlier, ""
        except address.UNREADABLE:
            return earlier, "The question or the plan in this address cannot be read. You see another."

    def tidy(self) -> None:
        """Stops the work that no tab is waiting for."""
        for data, work in list(self.works.items()):
            visits = [visit for visit in self.visits if visit.state.data == data]
            work.keep_only({task for visit in visits for task in list(visit.wanted.values())})


class Visit:
    """One tab of a browser. Its `state` changes only by `act`. `wanted` is the work that it waits for."""

    def __init__(self, locker: Locker, query: Query) -> None:
        self.locker, self.wanted = locker, dict[Hashable, Task]()
        self.state, self.warning = locker.opened(query)
        locker.visits.append(self)

    @property
    def work(self) -> Work:
        return self.locker.works[self.state.data]

    @property
    def address(self) -> dict[str, list[str]]:
        return address.written(self.state, self.work)

    def act(self, action: Callable[[State], State]) -> None:
        before, self.state = self.state, action(self.state)
        if self.state.data != before.data or self.state.request.question != before.request.question:
            self.wanted.clear()
        if self.state != before:
            self.warning = ""
        self.locker.states[self.state.data] = self.state.filling(UploadForm())
        if self.state.form is not before.form:
            self.locker.form = self.state.form

    def go_to(self, query: Query) -> None:
        state, warning = self.locker.opened(query)
        self.act(lambda _: state)
        self.warning = warning

    def scene(self) -> Scene:
        self.act(lambda state: pinned(Scene(state, self.work, self.wanted)))
        return Scene(self.state, self.work, self.wanted)

    def leave(self) -> None:
        self.locker.visits = [visit for visit in self.locker.visits if visit is not self]
        self.locker.tidy()


_lockers: dict[str, Locker] = {}
_lock = threading.Lock()


def locker_for(secret: str) -> Locker:
    with _lock:
        recent = sorted(_lockers.values(), key=lambda locker: -locker.used)
        for rank, locker in enumerate(recent):
            if rank >= MOST_LOCKERS or time.monotonic() - locker.used > KEPT_SECONDS:
                del _lockers[locker.secret]
        locker = _lockers.get(secret) or Locker()
        return _lockers.setdefault(locker.secret, locker)
