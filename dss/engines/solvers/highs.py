"""HiGHS. Run as a program, this module solves one large model in a process that can be killed."""

import logging
import os
import pickle
import subprocess
import sys
import threading
from dataclasses import replace
from functools import partial
from typing import IO, Any

import highspy
import numpy as np

from dss.base.processes import start_module
from dss.engines.clock import Clock, Job
from dss.engines.solvers.milp import Milp, Outcome, log
from dss.errors import SolverError

Status = highspy.HighsModelStatus
STOPPED = (Status.kTimeLimit, Status.kInterrupt)
PRECISION = 1e-10  # at a gap of 0 its tolerances are absolute, and so small beside the costs we give it
# On larger models HiGHS can go many seconds without looking at the clock.
MOST_ENTRIES_IN_PROCESS = 60_000
LOGGED = "--log"


def load(milp: Milp, **options: Any) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        # HiGHS only logs an option that it does not know.
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(f"HiGHS refused its option {name}.")
    shape = (len(milp.cost), len(milp.row_lower), len(milp.entry))
    bounds = (milp.lower, milp.upper, milp.row_lower, milp.row_upper)
    matrix = (milp.start[:-1].astype(np.int32), milp.column.astype(np.int32), milp.entry)
    by_rows, minimise = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    passed = highs.passModel(
        *shape, by_rows, minimise, 0.0, milp.cost, *bounds, *matrix, milp.integer.astype(np.int32)
    )
    if passed == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model. Its numbers may be too large; try coarser units.")
    return highs


def solve(milp: Milp, clock: Clock) -> Outcome:
    return (_solve_here if len(milp.entry) <= MOST_ENTRIES_IN_PROCESS else _solve_apart)(milp, clock)


def _solve_here(milp: Milp, clock: Clock) -> Outcome:
    highs = load(milp, mip_rel_gap=0.0, mip_abs_gap=0.0, time_limit=max(clock.remaining, 1e-3))
    if log.isEnabledFor(logging.DEBUG):
        highs.setOptionValue("log_to_console", False)
        highs.setOptionValue("output_flag", True)
        highs.cbLogging.subscribe(lambda event: _log(event.message))
    highs.setOptionValue("presolve", "off" if milp.plain else "choose")
    if milp.fine and milp.integer.any():
        highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
    if milp.known is not None:
        highs.setSolution(len(milp.known), np.arange(len(milp.known), dtype=np.int32), milp.known)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(clock.expired))
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == Status.kNotset:
        # The caller's own use of HiGHS has fixed another thread count; 0 accepts whichever that is.
        highs.setOptionValue("threads", 0)
        highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == Status.kSolveError and not milp.plain:  # presolve led to a plan that breaks a row
        return _solve_here(replace(milp, plain=True), clock)
    if status == Status.kInfeasible:
        return Outcome("infeasible")
    if status != Status.kOptimal and status not in STOPPED:
        raise SolverError(f"HiGHS failed: {highs.modelStatusToString(status)}.")
    found = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    solution = np.array(highs.getSolution().col_value) if found or status == Status.kOptimal else None
    if status == Status.kOptimal:
        return Outcome("optimal", solution, info.objective_function_value, PRECISION)
    return Outcome("stopped", solution, info.mip_dual_bound if milp.integer.any() and info.valid else -np.inf)


def _log(text: str) -> None:
    for line in filter(str.strip, text.splitlines()):
        log.debug("%s", line)


def _pass_on(stream: IO[bytes]) -> None:
    for line in stream:
        _log(line.decode(errors="replace"))


def _solve_apart(milp: Milp, clock: Clock) -> Outcome:
    logs = log.isEnabledFor(logging.DEBUG)
    pipes = dict.fromkeys(["stdin", "stdout", *["stderr"] * logs], subprocess.PIPE)
    with start_module(__name__, *[LOGGED] * logs, **pipes) as process:
        assert process.stdin and process.stdout
        if process.stderr:
            Job(partial(_pass_on, process.stderr))
        reply = Job(process.stdout.read)
        try:
            pickle.dump(milp, process.stdin)
            process.stdin.flush()
            while not reply.done.wait(0.02) and not clock.expired:
                pass
            process.stdin.close()  # which asks it to stop and report what it has
            answered = reply.done.wait(0.5)
        except OSError as error:
            raise SolverError(f"HiGHS could not be started: {error}.") from error
        finally:
            process.kill()
    if not answered:
        return Outcome("stopped")
    if not reply.result():
        raise SolverError("HiGHS ended without an answer. It may have run out of memory.")
    outcome = pickle.loads(reply.result())
    if isinstance(outcome, SolverError):
        raise outcome
    return outcome


def _serve() -> None:
    milp, clock = pickle.load(sys.stdin.buffer), Clock()
    if LOGGED in sys.argv:
        logging.basicConfig(level=logging.DEBUG, format="%(message)s")

    def stop_when_abandoned() -> None:
        os.read(sys.stdin.fileno(), 1)
        clock.stop.set()
        threading.Event().wait(2)
        os._exit(1)

    Job(stop_when_abandoned)
    answer: Outcome | SolverError
    try:
        answer = _solve_here(milp, clock)
    except SolverError as error:
        answer = error
    pickle.dump(answer, sys.stdout.buffer)
    sys.stdout.buffer.flush()
    os._exit(0)


if __name__ == "__main__":
    _serve()
