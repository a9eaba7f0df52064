"""Running one side of a comparison alone, in a fresh process, with its imports left out."""

import math
import multiprocessing
import os
import resource
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import dss
from benchmarks.instances import clustered, instance
from dss.base.background import WAIT

Work = Callable[..., Iterator[Any]]
NO_PEERS = "--no-peers"


@dataclass(frozen=True)
class Timed:
    results: list[Any]
    seconds: float
    finished: bool
    gigabytes: float


def peers_wanted() -> bool:
    """A row whose target is not a ratio can do without its baseline."""
    return NO_PEERS not in sys.argv


def limit_within(seconds: float) -> float:
    """A time limit that leaves time to hand over the plans."""
    return 0.97 * seconds


def timed(
    work: Work, name: str, *arguments: Any, warm_up: tuple[Any, ...] | None = None, most: float = math.inf
) -> Timed:
    """Collect what `work(scenario, *arguments)` yields, for at most `most` seconds."""
    ours, theirs = multiprocessing.Pipe(duplex=False)
    task = (theirs, work, name, arguments, arguments if warm_up is None else warm_up)
    process = multiprocessing.get_context("spawn").Process(target=_run, args=task)
    process.start()
    theirs.close()
    try:
        ours.recv()
        started, results = time.perf_counter(), []
        while ours.poll(min(max(started + most - time.perf_counter(), 0), 1e6)):
            if isinstance(message := ours.recv(), Timed):
                return Timed(results, message.seconds, True, message.gigabytes)
            results.append(message)
        return Timed(results, most, False, math.nan)
    finally:
        process.kill()
        process.join()


def _run(
    pipe: Connection, work: Work, name: str, arguments: tuple[Any, ...], warm_up: tuple[Any, ...]
) -> None:
    os.environ[WAIT] = "1"
    # Both sides import much only on first use, so each first solves a toy.
    list(work(clustered(40, 14, 30), *warm_up))
    scenario: dss.Scenario = instance(name)
    pipe.send(None)
    started = time.perf_counter()
    for result in work(scenario, *arguments):
        pipe.send(result)
    pipe.send(Timed([], time.perf_counter() - started, True, peak_gigabytes()))


def peak_gigabytes() -> float:
    """Of this process alone. On Linux, `ru_maxrss` starts at the peak of the process that started it."""
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9
