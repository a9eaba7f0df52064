"""What each method did in one solve: its time, the size of its models, and what it found and proved."""

import logging
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal, NotRequired, TypedDict

log = logging.getLogger("dss.engines")


class Entry(TypedDict):
    """`seconds` adds up over the cores, and includes any other method that this one called."""

    method: str
    seconds: float
    calls: int
    plans: int  # that bettered those known
    proofs: int  # boxes that it showed to hold no plan
    bounds: int  # planes under the whole front
    rows: int  # of its largest model
    columns: int
    reductions: list[str]
    population: NotRequired[int]  # these three are NSGA-II's
    generations: NotRequired[int]
    evaluations: NotRequired[int]


class Trace:
    def __init__(self) -> None:
        self._entries: dict[str, Entry] = {}
        self._running: dict[object, tuple[str, float]] = {}
        self._lock = threading.Lock()

    @contextmanager
    def running(self, method: str) -> Iterator[None]:
        call = object()
        with self._lock:
            if method not in self._entries:
                self._entries[method] = Entry(
                    method=method, seconds=0.0, calls=0, plans=0, proofs=0, bounds=0, rows=0, columns=0,
                    reductions=[],
                )  # fmt: skip
                log.info("%s begins", method)
            self._entries[method]["calls"] += 1
            self._running[call] = method, time.monotonic()
        try:
            yield
        finally:
            with self._lock:
                self._entries[method]["seconds"] += time.monotonic() - self._running.pop(call)[1]

    def count(self, method: str, what: Literal["plans", "proofs", "bounds"], number: int = 1) -> None:
        with self._lock:
            if entry := self._entries.get(method):
                entry[what] += number

    def generation(self, method: str, population: int, evaluations: int) -> None:
        """One more has ended, after so many evaluations in all."""
        with self._lock:
            if entry := self._entries.get(method):
                entry["population"], entry["generations"] = population, entry.get("generations", 0) + 1
                entry["evaluations"] = evaluations

    def model(self, method: str, rows: int, columns: int, reductions: Iterable[str] = ()) -> None:
        with self._lock:
            if entry := self._entries.get(method):
                entry["rows"], entry["columns"] = max((entry["rows"], entry["columns"]), (rows, columns))
                entry["reductions"] = sorted({*entry["reductions"], *reductions})

    def entries(self) -> tuple[Entry, ...]:
        """In the order in which the methods began. One that is still at work has its time so far."""
        with self._lock:
            entries = {method: entry.copy() for method, entry in self._entries.items()}
            for method, started in self._running.values():
                entries[method]["seconds"] += time.monotonic() - started
        for entry in entries.values():
            entry["seconds"] = round(entry["seconds"], 3)
        return tuple(entries.values())


def log_entries(entries: Iterable[Mapping[str, Any]]) -> None:
    """A line for each method."""
    for entry in entries:
        names = ("calls", "plans", "proofs", "bounds", "population", "generations", "evaluations")
        counts = [f"{name} {entry[name]:,}" for name in names if entry.get(name)]
        size = [f"model {entry['rows']:,} by {entry['columns']:,}"] * bool(entry["rows"])
        log.info(
            "%s: %.2f s, %s",
            entry["method"],
            entry["seconds"],
            ", ".join([*counts, *size, *entry["reductions"]]),
        )
