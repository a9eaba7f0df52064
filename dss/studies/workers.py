"""Where cells are solved: here, in local processes or on a Dask cluster, behind one executor interface."""

import logging
import multiprocessing
import os
import signal
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from dss.errors import Fault, InputError, SolverError

CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Workers:
    """`parcel` and `stop` are arguments for every task, in the form in which they reach these workers."""

    executor: Executor
    parcel: Any
    stop: Any = None


@contextmanager
def in_this_process(parcel: Any) -> Iterator[Workers]:
    """On a thread, so that the caller stays free to save results and to notice Ctrl-C."""
    executor, stop = ThreadPoolExecutor(1), threading.Event()
    try:
        yield Workers(executor, parcel, stop)
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
        stop.set()
        executor.shutdown()


@contextmanager
def in_local_processes(parcel: bytes, count: int | None) -> Iterator[Workers]:
    from loky import cpu_count

    processes = _Processes(count or cpu_count())
    try:
        yield Workers(processes, parcel)
    finally:
        processes.kill()


class _Processes(Executor):
    """A pool of one process for each core. In a shared pool, one crash would fail every cell.

    Unlike multiprocessing, loky never runs the caller's script again, so that needs no main guard.
    """

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._pools: dict[int, Any] = {}
        self._lock = threading.Lock()
        self._killed = False
        self._earlier_threads = set(threading.enumerate())

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future:
        return self._threads.submit(self._run, task, *arguments, **keywords)

    def _run(self, task: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        from loky import ProcessPoolExecutor

        thread = threading.get_ident()
        for _attempt in range(2):
            try:
                with self._lock:
                    if self._killed:
                        break
                    if thread not in self._pools:
                        self._pools[thread] = ProcessPoolExecutor(
                            1, initializer=_serve, initargs=(os.getpid(),)
                        )
                    future = self._pools[thread].submit(task, *arguments, **keywords)
                return future.result()
            except BrokenExecutor:
                with self._lock:
                    self._pools.pop(thread).shutdown(kill_workers=True)
        raise SolverError("Its process died twice, perhaps for lack of memory. Try fewer jobs.")

    def kill(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._killed = True
            for pool in self._pools.values():
                pool.shutdown(kill_workers=True)
        self._threads.shutdown()
        # loky does not wait for these. One that the exit cuts off is reported as a leak of its locks.
        for thread in set(threading.enumerate()) - self._earlier_threads:
            if thread.name == "QueueFeederThread":
                thread.join(0.5)


def _serve(client: int) -> None:
    """Ctrl-C reaches every process of a terminal, but is the client's to handle. Never outlive the client."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = os.getppid()
    if os.name == "posix":
        # Nothing forks, but libraries' locks then have no names, so none leaks when we are killed.
        multiprocessing.set_start_method("fork", force=True)

    def watch() -> None:
        # On Windows a launcher stands between the two, and the parent's id never changes.
        while os.getppid() == (parent if os.name == "nt" else client):
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def on_cluster(parcel: bytes, address: str) -> Iterator[Workers]:
    with _connect(address) as client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        stop = _ClusterStop(f"coverfront-stop-{uuid.uuid4().hex}")
        # As a task's result, the scenario is sent once. Scattered data would die with its worker.
        shared = client.submit(bytes, parcel, pure=False)
        try:
            yield Workers(client.get_executor(pure=False), shared, stop)
        finally:
            if client.status == "running":
                stop.set(client)
            else:
                _close_quietly(client)


def _close_quietly(client: Any) -> None:
    """The cells already say that the scheduler was lost. Dask would add pages of tracebacks."""
    from distributed.utils import silence_logging_cmgr

    with silence_logging_cmgr(logging.CRITICAL):
        client.close()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        remedy = 'Run pip install --prefer-binary ".[cluster]" in a clone of Coverfront.'
        raise InputError(Fault("A scheduler needs Dask distributed.", remedy)) from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        remedy = "Give the address that `dask scheduler` prints, as in tcp://HOST:8786."
        raise InputError(Fault(f"No Dask scheduler answers at {address!r}.", remedy)) from error


class _ClusterStop:
    """Dask cannot end a running task, so a long cell asks each second whether it is still wanted."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._asked: float | None = None

    def set(self, client: Any) -> None:
        from distributed import Event

        Event(self._name, client).set()

    def is_set(self) -> bool:
        from distributed import Event

        now = time.monotonic()
        self._asked = self._asked or now
        if now - self._asked < 1:
            return False
        self._asked = now
        return Event(self._name).is_set()
