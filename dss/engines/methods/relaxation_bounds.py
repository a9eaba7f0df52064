"""Bounds from the linear relaxation for the plans that a proof has not reached, as the time limit nears.

A relaxation holds every plan, so its optimum bounds them all. A criterion that can only be stated against a
threshold is bounded by the highest threshold at which the relaxation is infeasible.
"""

import math
import time

import numpy as np

from dss.engines.archive import Candidate
from dss.engines.claims import Contradiction
from dss.engines.clock import Clock
from dss.engines.lane import Lane
from dss.engines.method import Method
from dss.engines.run import Run
from dss.engines.spread import evenly, spread_order
from dss.errors import SolverError

LOOSE = 0.02  # a gap above this may gain from the plan's own relaxation
MOST_PLANS, MOST_HALVINGS, PAUSE_SECONDS = 300, 6, 0.25


class RelaxationBounds(Method[Run]):
    name = "relaxation_bounds"

    def __init__(self) -> None:
        self._tried: set[Candidate] = set()

    def work(self, run: Run, clock: Clock) -> None:
        lane = Lane(run.context)
        try:
            while not clock.expired:
                started = time.monotonic()
                plans = self._loose_plans(run)
                pause = PAUSE_SECONDS + 10 * (time.monotonic() - started)
                for plan in plans:
                    clock.check()
                    self.bound(run, plan, lane, clock)
                clock.stop.wait(0 if plans else pause)
        except SolverError as error:  # any other failure here leaves the proof as it is
            if isinstance(error, Contradiction):
                run.ledger.void(error)

    def _loose_plans(self, run: Run) -> list[Candidate]:
        with run.archive.lock:
            members, values = run.archive.members, run.archive.values
            shown = evenly(run.problem, values, run.points) if run.points else range(len(members))
            rows = np.array([row for row in shown if members[row] not in self._tried], int)
            own = values[rows, run.target]
            rows = rows[own - run.ledger.best_possible(values[rows], run.target) > LOOSE * np.abs(own)]
        return [members[rows[row]] for row in spread_order(run.problem, values[rows], MOST_PLANS)]

    def bound(self, run: Run, plan: Candidate, lane: Lane, clock: Clock) -> None:
        self._tried.add(plan)
        ledger, target, count = run.ledger, run.target, run.problem.objective_count
        upper = run.padded(ledger.improvements(plan)[target])

        def is_ruled_out(main: int | None) -> bool:
            found = lane.bound(upper, main, clock, insists=True)
            with run.archive.lock:
                for each in found.plans:
                    run.archive.add(each)
                ledger.record(found)
                return bool(ledger.is_empty(upper[None, :count])[0])

        if not run.problem.criteria[target].by_threshold:
            is_ruled_out(target)
            return
        ceiling = float(upper[target])
        for _ in range(MOST_HALVINGS):
            with run.archive.lock:
                floor = float(ledger.best_possible(upper[None, :count], target)[0])
            if not -math.inf < floor < ceiling - LOOSE * abs(ceiling) / 4:
                return
            upper[target] = math.sqrt(floor * ceiling) if floor > 0 else (floor + ceiling) / 2
            if not is_ruled_out(lane.steering(upper)):
                ceiling = float(upper[target])
