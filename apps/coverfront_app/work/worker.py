"""The worker process: takes one task at a time on standard input, and ends when that closes."""

import gc
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from queue import SimpleQueue
from typing import IO, Any

from coverfront_app.work import wire
from dss.errors import CoverfrontError, SolverError

_WARM_UPS = (["cost", "coverage"], ["coverage", "backup"], ["count", "risk"], ["count", "mean_distance"])


def main() -> None:
    # Solvers print, so the replies move to a descriptor of their own.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    requests = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    inbox: SimpleQueue[tuple[Any, ...]] = SimpleQueue()
    wanted = threading.Event()
    threading.Thread(target=_listen, args=(requests, inbox, wanted), daemon=True).start()
    gc.disable()  # imports make many objects and no rubbish
    import dss.decision  # noqa: F401

    gc.freeze()
    gc.enable()
    wire.send(replies, "ready")
    cold = list(_WARM_UPS)
    while True:
        while cold and not wanted.wait(0.5):
            _warm_up(cold.pop(0), wanted)
        task = inbox.get()
        wanted.clear()
        _perform(replies, *task)


def _listen(requests: IO[bytes], inbox: SimpleQueue[tuple[Any, ...]], wanted: threading.Event) -> None:
    stop = threading.Event()
    while message := wire.receive(requests):
        if message[0] == "stop":
            stop.set()
        else:
            stop = threading.Event()
            wanted.set()
            inbox.put((*message, stop))
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)  # this worker, and any solver program that it started
    os._exit(0)


def _perform(replies: IO[bytes], name: str, data: bytes, parcel: bytes, stop: threading.Event) -> None:
    scenario = pickle.loads(data)

    def report(kind: str, content: Any) -> None:
        wire.send(replies, kind, wire.pack(content, scenario))

    try:
        arguments = wire.unpack(parcel, scenario)
        report("done", task_for(name, scenario, lambda so_far: report("update", so_far), stop)(**arguments))
    except CoverfrontError as error:
        report("failed", error)
    except MemoryError:
        report("failed", SolverError("There is too little memory. Use a smaller radius or fewer sites."))
    except Exception:
        traceback.print_exc()
        report("failed", SolverError("The solve failed. The terminal that runs the app has the details."))


def task_for(name: str, scenario: Any, on_update: Callable[[Any], None], stop: threading.Event) -> Any:
    import dss
    from dss.question import pose

    def advise(question: Any = None, source: Any = None, **asked: Any) -> Any:
        return dss.advise(
            pose(scenario, **question) if question else source, **asked, on_update=on_update, stop=stop
        )

    def solve(start: Any = None, **asked: Any) -> Any:
        if (
            start is not None and start.progress is None
        ):  # a saved result may spell the same question otherwise
            question = {key: asked[key] for key in asked.keys() - {"method", "time_limit"}}
            start = replace(start, question=pose(scenario, **question).question)
        return dss.solve(scenario, **asked, start=start, on_update=on_update, stop=stop)

    if name == "solve":
        return solve
    if name == "advise":
        return advise
    if name == "checked":  # on one core, since the visitor is using the page meanwhile
        return lambda advice, **asked: advice.checked(**asked, on_update=on_update, stop=stop, jobs=1)
    if name in ("similar_plans", "reasons", "roadmap", "fleet_size", "price_of_resilience"):
        return getattr(import_module("dss.decision"), name)
    return lambda **asked: getattr(dss, name)(scenario, **asked, jobs=1, on_update=on_update)


def _warm_up(objectives: list[str], stop: threading.Event) -> None:
    import dss

    dss.solve(toy(), objectives, limits=["count <= 3"], jobs=1, stop=stop)


def toy() -> Any:
    """Using a tiny scenario loads the compiled loops before anyone waits for them."""
    import pandas as pd

    import dss

    places = pd.DataFrame({"id": list("abcdef"), "x": [0, 1, 2, 4, 7, 9], "y": 0})
    sites = places.assign(cost=[2, 3, 1, 2, 3, 1], failure_probability=0.1)
    return dss.Scenario(places, sites, parameters={"radius": 2})


if __name__ == "__main__":
    main()
