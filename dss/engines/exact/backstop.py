"""Bounds for the plans that a proof has not reached, as the time limit nears."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from dss.engines.archive import Candidate
from dss.engines.box import Box, Findings
from dss.engines.branching.brancher import MOST_SITES
from dss.engines.clock import Clock, Job, OutOfTime
from dss.engines.exact.careful import bound_with_solver
from dss.engines.exact.epsilon import EpsilonConstraint
from dss.engines.exact.prober import Prober
from dss.engines.exact.sizes import prober_for
from dss.engines.program import Shape
from dss.engines.spread import evenly, spread_order
from dss.errors import SolverError

PATIENCE = 0.6  # the share of the time that the proof has to itself
LOOSE = 0.02  # a gap above this may gain from the plan's own relaxation
MOST_PLANS, MOST_HALVINGS, PAUSE_SECONDS = 300, 6, 0.25


@contextmanager
def backstop(exact: EpsilonConstraint, points: int | None, clock: Clock) -> Iterator[None]:
    """A step of the proof may outlast the clock and say nothing, so this works beside it."""
    own = Clock(clock.deadline, threading.Event())
    fits = np.count_nonzero(exact.problem.ranges.room) <= MOST_SITES
    job = Job(Backstop(exact, points, own).work) if fits and math.isfinite(clock.remaining) else None
    try:
        yield
    finally:
        own.stop.set()
    if job and job.done.wait(PAUSE_SECONDS):
        job.result()


class Backstop:
    def __init__(self, exact: EpsilonConstraint, points: int | None, clock: Clock) -> None:
        self.exact, self.points, self.clock, self.problem = exact, points, clock, exact.problem
        self._tried: set[Candidate] = set()

    def work(self) -> None:
        exact, clock = self.exact, self.clock
        if clock.stop.wait(clock.remaining * PATIENCE):
            return
        prober = prober_for(self.problem, exact.solver, exact.probers[0].programs)
        with suppress(OutOfTime, SolverError):
            while not clock.expired:
                started = time.monotonic()
                plans = self._loose_plans()
                pause = PAUSE_SECONDS + 10 * (time.monotonic() - started)
                for plan in plans:
                    clock.check()
                    self.bound(plan, prober)
                clock.stop.wait(0 if plans else pause)

    def _loose_plans(self) -> list[Candidate]:
        exact = self.exact
        with exact.archive.lock:
            members, values = exact.archive.members, exact.archive.values
            shown = evenly(self.problem, values, self.points) if self.points else range(len(members))
            rows = np.array([row for row in shown if members[row] not in self._tried], int)
            own = values[rows, exact.target]
            rows = rows[own - exact.region.best_possible(values[rows], exact.target) > LOOSE * np.abs(own)]
        return [members[rows[row]] for row in spread_order(self.problem, values[rows], MOST_PLANS)]

    def bound(self, plan: Candidate, prober: Prober) -> None:
        self._tried.add(plan)
        exact, target = self.exact, self.exact.target
        upper = exact.padded(exact.improvements(plan)[target])
        if not self.problem.criteria[target].by_threshold:
            self._relax(Box(self.problem, upper, target, optimise=True), prober)
            return
        # Only a threshold can be stated, so look for the highest that the relaxation rules out.
        ceiling = float(upper[target])
        for _ in range(MOST_HALVINGS):
            with exact.archive.lock:
                floor = float(
                    exact.region.best_possible(upper[None, : self.problem.objective_count], target)[0]
                )
            if not -math.inf < floor < ceiling - LOOSE * abs(ceiling) / 4:
                return
            upper[target] = math.sqrt(floor * ceiling) if floor > 0 else (floor + ceiling) / 2
            if not self._relax(Box(self.problem, upper, prober.steering(upper), optimise=False), prober):
                ceiling = float(upper[target])

    def _relax(self, box: Box, prober: Prober) -> bool:
        """Says whether the box is now known to be empty."""
        exact, clock, upper = self.exact, self.clock, box.upper.copy()
        found = Findings() if box.main is None else prober.bound(upper, box.main, clock)
        if not (found.empty or found.tangents or any(c.by_size for c in self.problem.criteria)):
            program = prober.programs.get(
                Shape.of(self.problem, upper, box.main), prober.ranges, False, clock
            )
            bound_with_solver(box, program, prober.solver, clock)
            found = box.findings
        with exact.archive.lock:
            for plan in found.plans:
                exact.archive.add(plan)
            exact.region.learn(found)
            return bool(exact.region.is_empty(upper[None, : self.problem.objective_count])[0])
