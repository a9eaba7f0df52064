"""A few warm workers that all visitors share, and the jobs that wait for them."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from coverfront_app.work import wire
from dss.errors import CoverfrontError, SolverError

MOST_WORKERS = min(4, max(2, (os.cpu_count() or 1) // 2))
PATIENCE_SECONDS = 2.0  # that a job waits for a busy worker before another is started
GRACE_SECONDS = 4.0  # that a solve gets to stop by itself
CAN_STOP = ("solve", "advise", "checked")
IN_SPARE_TIME = ("checked",)  # tasks that nobody asked for, which give way to any other
_POLL_SECONDS = 0.05
_LAUNCH = "import sys; sys.path.insert(0, sys.argv[1]); from coverfront_app.work.worker import main; main()"


class Job:
    """`latest` is the result so far, and `version` rises whenever it or `finished` changes."""

    def __init__(self, task: str, scenario: object, arguments: Mapping[str, Any]) -> None:
        self.task, self.scenario, self.arguments = task, scenario, dict(arguments)
        self.latest: Any = None
        self.error: CoverfrontError | None = None
        self.version, self.gave_way = 0, False
        self.started: float | None = None
        self.stopping, self.finished, self.has_news = threading.Event(), threading.Event(), threading.Event()

    @property
    def seconds(self) -> float:
        return 0.0 if self.started is None else time.monotonic() - self.started

    def stop(self) -> None:
        self.stopping.set()
        if self.started is None:
            self.end()

    def give_way(self) -> None:
        self.gave_way = True
        self.stop()

    def update(self, result: Any) -> None:
        self.latest = result
        self.version += 1
        self.has_news.set()

    def end(self, error: CoverfrontError | None = None) -> None:
        self.error = error
        self.finished.set()
        self.version += 1
        self.has_news.set()


class Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _LAUNCH, str(Path(__file__).parents[2])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # so that ending it also ends its solvers, and Ctrl-C goes to the app
        )
        self._replies: SimpleQueue[tuple[Any, ...] | None] = SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()

    def wait_until_ready(self) -> None:
        if self._replies.get() is None:
            self._replies.put(None)

    def perform(self, job: Job) -> bool:
        """Returns whether this worker is fit for another job."""
        deadline = None
        self._send(job.task, pickle.dumps(job.scenario), wire.pack(job.arguments, job.scenario))
        while deadline is None or time.monotonic() < deadline:
            if job.stopping.is_set() and deadline is None:
                self._send("stop")
                deadline = time.monotonic() + GRACE_SECONDS * (job.task in CAN_STOP)
            try:
                reply = self._replies.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            if reply is None:
                job.end(SolverError("The solver's process ended, perhaps for lack of memory. Try again."))
                return False
            kind, content = reply[0], wire.unpack(reply[1], job.scenario)
            if kind != "failed":
                job.update(content)
            if kind != "update":
                job.end(content if kind == "failed" else None)
                return True
        job.end()
        return False

    def kill(self) -> None:
        if sys.platform != "win32" and self.process.returncode is None:
            with suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            assert self.process.stdin
            self.process.stdin.close()

    def _send(self, *message: Any) -> None:
        with suppress(OSError, ValueError):  # a dead worker shows in its replies
            wire.send(self.process.stdin, *message)

    def _read(self) -> None:
        assert self.process.stdout
        with self.process.stdout as replies:
            while reply := wire.receive(replies):
                self._replies.put(reply)
        self._replies.put(None)


class Pool:
    def __init__(self, size: int = MOST_WORKERS) -> None:
        self.size = size
        self.workers: list[Worker] = []
        self._queue: SimpleQueue[Job | None] = SimpleQueue()
        self._lock = threading.Lock()
        self._running: list[Job] = []
        self._closed = False

    def start(self) -> None:
        """Add a worker, if all are busy and there is room for one."""
        with self._lock:
            if not self._closed and len(self._running) == len(self.workers) < self.size:
                self.workers.append(Worker())
                threading.Thread(target=self._serve, args=(len(self.workers) - 1,), daemon=True).start()

    def submit(self, task: str, scenario: object, arguments: Mapping[str, Any]) -> Job:
        job = Job(task, scenario, arguments)
        self._queue.put(job)
        if task not in IN_SPARE_TIME:
            threading.Thread(target=self._find_room, args=(job,), daemon=True).start()
        return job

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self.workers:
                worker.kill()
                self._queue.put(None)

    def _find_room(self, job: Job) -> None:
        patience = time.monotonic() + PATIENCE_SECONDS * bool(self.workers)
        while not (self._closed or job.finished.is_set()) and job.started is None:
            with self._lock:
                spare = [each for each in self._running if each.task in IN_SPARE_TIME]
                if spare and len(self._running) == len(self.workers) and not spare[0].stopping.is_set():
                    spare[0].give_way()
            if time.monotonic() >= patience:
                self.start()
            job.finished.wait(_POLL_SECONDS)

    def _serve(self, slot: int) -> None:
        self.workers[slot].wait_until_ready()
        while job := self._queue.get():
            if self.workers[slot].process.poll() is not None:
                self._renew(slot)
            if job.stopping.is_set():
                continue
            job.started = time.monotonic()
            with self._lock:
                self._running.append(job)
            try:
                is_fit = self.workers[slot].perform(job)
            except Exception as error:  # the slot must live on, whatever a job holds
                job.end(SolverError(f"The solve could not be run: {error}."))
                is_fit = False
            with self._lock:
                self._running.remove(job)
            del job  # an idle worker keeps nobody's data
            if not is_fit:
                self._renew(slot)

    def _renew(self, slot: int) -> None:
        with self._lock:
            self.workers[slot].kill()
            if self._closed:
                return
            self.workers[slot] = Worker()
        self.workers[slot].wait_until_ready()


POOL = Pool()
