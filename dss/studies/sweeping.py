"""`sweep`: solve a grid of questions, and keep each answer the moment it is known."""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import CancelledError, Future
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from dss.errors import Fault, InputError
from dss.front import Front
from dss.question.named_models import as_texts, pose
from dss.scenario import Scenario
from dss.solving import Solve, checked_options
from dss.studies import own_criteria, task, workers
from dss.studies.folder import Folder
from dss.studies.grid import arguments_of, grid, placeholders
from dss.studies.results import Cell, Sweep
from dss.words import studies as words


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]],
    objectives: str | Iterable[str] | None = None,
    *,
    limits: str | Iterable[str] = (),
    then: str | Iterable[str] = (),
    model: str | None = None,
    allocation: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    method: str = "auto",
    solver: str = "auto",
    points: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    on_update: Callable[[Sweep], object] | None = None,
) -> Sweep:
    """Solve every combination of the values in `vary`, each with the other arguments as in `solve`.

    `vary` names parameters, `model`, `allocation`, `seed`, or a `{name}` in a limit: "cost <= {budget}".
    `jobs` cells are solved at once in local processes, or with `jobs=1` in this one. With the address of a
    Dask `scheduler`, its workers solve them, on `jobs` cores each.
    The folder `out` gets every result as it ends, then the tables and charts. Cells that are finished there,
    for the same inputs, are not solved again.
    `on_update` is called in the caller's thread, at the start and after every cell.
    Ctrl-C returns what is finished, marked `interrupted`.
    """
    if not isinstance(scenario, Scenario):
        raise InputError(Fault("sweep needs a Scenario.", "Read one with dss.load(path)."))
    options = checked_options(method, solver, points, time_limit, seed, jobs)
    shared: dict[str, Any] = {
        "objectives": as_texts(objectives), "limits": as_texts(limits), "then": as_texts(then),
        "model": model, "allocation": allocation, "parameters": dict(parameters or {}),
        "method": method, "solver": solver, "points": options.points, "time_limit": options.time_limit,
        "seed": options.seed, "jobs": (options.jobs or 1) if scheduler else 1,
    }  # fmt: skip
    return _Sweeping(scenario, vary, shared, out).finish(
        options.jobs, scheduler, on_update or (lambda _: None)
    )


class _Sweeping:
    def __init__(
        self,
        scenario: Scenario,
        vary: Mapping[str, Iterable[Any]],
        shared: dict[str, Any],
        out: str | os.PathLike[str] | None,
    ) -> None:
        self.scenario = scenario
        self.cells = [Cell(values) for values in grid(vary, shared["limits"])]
        self.arguments = [arguments_of(cell.values, shared) for cell in self.cells]
        _refuse_if_all_are_bad(scenario, self.arguments)
        own = scenario.problem
        asked = (*shared["objectives"], *shared["limits"], *shared["then"], *own.objectives, *own.limits)
        self.criteria = own_criteria.named_in((*asked, *own.then))
        self.in_limits = placeholders(shared["limits"])
        self.folder = None if out is None else Folder(Path(out), scenario, self.criteria)

    def finish(self, jobs: int | None, scheduler: str | None, on_update: Callable[[Sweep], object]) -> Sweep:
        interrupted = False
        if self.folder:
            self.cells = list(map(self.folder.recall, self.cells, self.arguments))
        try:
            on_update(self._so_far())
            if wanted := [index for index, cell in enumerate(self.cells) if not cell.reused]:
                with self._workers(jobs, scheduler) as crew:
                    self._solve(wanted, crew, on_update)
        except KeyboardInterrupt:
            interrupted = True
        result = replace(self._so_far(), interrupted=interrupted)
        return self.folder.summarise(result) if self.folder else result

    def _workers(self, jobs: int | None, scheduler: str | None) -> AbstractContextManager[workers.Workers]:
        if jobs == 1 and not scheduler:
            return workers.in_this_process(self.scenario)
        parcel = task.pack(self.folder.packed if self.folder else self.scenario.to_dict(), self.criteria)
        return (
            workers.on_cluster(parcel, scheduler) if scheduler else workers.in_local_processes(parcel, jobs)
        )

    def _solve(self, wanted: list[int], crew: workers.Workers, on_update: Callable[[Sweep], object]) -> None:
        running: dict[Future, int] = {}
        ended: SimpleQueue[Future] = SimpleQueue()
        try:
            for index in wanted:
                future = crew.executor.submit(task.solve_cell, crew.parcel, self.arguments[index], crew.stop)
                running[future] = index
                future.add_done_callback(ended.put)
            while running:
                with suppress(Empty):  # Windows does not notice Ctrl-C during a wait with no end
                    future = ended.get(timeout=0.2)
                    self._keep(running[future], future)
                    del running[future]
                    on_update(self._so_far())
        except KeyboardInterrupt:
            for future, index in running.items():
                if future.done() and not future.cancelled() and not future.exception():
                    self._keep(index, future)
            raise

    def _keep(self, index: int, future: Future) -> None:
        try:
            outcome = future.result()
        except CancelledError:
            outcome = words.lost_scheduler()
        except Exception as error:
            outcome = task.in_words(error)
        values = self.cells[index].values
        if isinstance(outcome, str):
            cell = Cell(values, error=outcome)
        else:
            cell = Cell(values, Front(scenario=self.scenario, **outcome))
        self.cells[index] = self.folder.keep(cell, self.arguments[index]) if self.folder else cell

    def _so_far(self) -> Sweep:
        return Sweep(self.scenario, tuple(self.cells), frozenset(self.in_limits))


def _refuse_if_all_are_bad(scenario: Scenario, cells: list[dict[str, Any]]) -> None:
    """One bad value fails only its own cell. A slip that would fail them all is bad input."""
    faults: list[Fault] = []
    for cell in cells:
        question = {name: cell[name] for name in ("limits", "then", "model", "allocation", "parameters")}
        try:
            options = checked_options(cell["method"], "auto", None, None, cell["seed"], None)
            Solve(pose(scenario, cell["objectives"], **question), options)
        except InputError as error:
            faults += error.faults
        except Exception:  # from a user's criterion; the cell records it
            return
        else:
            return
    raise InputError(*list(dict.fromkeys(faults))[:10])
