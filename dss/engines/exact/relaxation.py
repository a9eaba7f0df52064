"""A program's linear relaxation, kept warm in HiGHS from one solve to the next."""

import math
from dataclasses import dataclass

import numpy as np

from dss.engines.clock import Clock
from dss.engines.exact.duality import dual_bound
from dss.engines.exact.program import Program, Rows
from dss.engines.solvers.highs import Status, load
from dss.formulation import FREE

CUT_VIOLATION = 0.02


@dataclass(frozen=True, eq=False)
class Relaxed:
    """`bound` is proven. `sites` and `reduced` are per free site of the program, where known."""

    bound: float
    sites: np.ndarray | None = None
    reduced: np.ndarray | None = None


class Relaxation:
    def __init__(self, program: Program, main: int | None) -> None:
        self.program, self.main = program, main
        self.bounded = [index for index in program.costs if index != main]
        self.scale = 1.0 if main is None else program.scale(main)
        self.offset = 0.0 if main is None else program.offsets[main]
        self.cost = np.zeros(len(program.lower)) if main is None else program.costs[main] * self.scale
        unbounded = np.full(len(program.problem.criteria), np.inf)
        firm = Rows.stack([program.criterion_rows(self.bounded, unbounded), program.rows])
        self.rows = Rows.stack([firm, program.cuts]) if len(program.cuts) else firm
        self.firm_rows = len(firm)
        self.loaded = np.arange(len(firm))
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.site_count = len(program.free_sites)
        self.solves = 0
        self._state = np.full(self.site_count, FREE, np.int8)
        self._duals = np.zeros(len(firm))
        matrix = self.rows.matrix
        self._arrays = (matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data)
        milp = firm.milp(self.cost, self.lower, self.upper, np.zeros(len(self.cost), bool))
        self.highs = load(milp, presolve="off", solver="simplex", simplex_dual_edge_weight_strategy=1)

    def aim(self, upper: np.ndarray) -> None:
        """Hold the other criteria to these bounds."""
        for row, index in enumerate(self.bounded):
            self.rows.upper[row] = bound = self.program.scaled_bound(index, upper[index])
            self.highs.changeRowBounds(row, -math.inf, bound)
        idle = np.flatnonzero(self._duals[self.firm_rows :] == 0) + self.firm_rows
        if len(idle) > self.firm_rows // 4 and len(self._duals) == len(self.loaded):
            self.highs.deleteRows(len(idle), idle.astype(np.int32))
            self.loaded, self._duals = np.delete(self.loaded, idle), np.delete(self._duals, idle)

    def solve(self, state: np.ndarray, cutoff: float, clock: Clock) -> Relaxed:
        """With the program's free sites fixed as in `state`. It may stop early at a bound above `cutoff`."""
        changed = np.flatnonzero(state != self._state).astype(np.int32)
        self._state = state.copy()
        self.lower[changed], self.upper[changed] = state[changed] == 1, state[changed] != 0
        self.highs.changeColsBounds(len(changed), changed, self.lower[changed], self.upper[changed])
        scaled_cutoff = (cutoff - self.offset) * self.scale
        stop_at = scaled_cutoff + 1e-7 * (abs(scaled_cutoff) + 1)
        while True:
            status = self._run(stop_at, clock)
            if status == Status.kInfeasible:
                return Relaxed(math.inf if self._ray_proves_infeasible() else -math.inf)
            solution = self.highs.getSolution()
            self._duals = np.array(solution.row_dual)
            if len(self._duals) != len(self.loaded):
                return Relaxed(-math.inf)
            bound, reduced = self.bound_from(self._duals, self.cost)
            bound = bound / self.scale + self.offset
            if bound > cutoff or status not in (Status.kOptimal, Status.kObjectiveBound):
                return Relaxed(bound)
            if status == Status.kObjectiveBound and stop_at < math.inf:
                stop_at = math.inf
                continue
            values = np.array(solution.col_value)
            if not self._add_violated_cuts(values):
                return Relaxed(bound, values[: self.site_count], reduced[: self.site_count] / self.scale)

    def bound_from(self, duals: np.ndarray, cost: np.ndarray) -> tuple[float, np.ndarray]:
        rows = self.rows
        return dual_bound(
            *self._arrays, rows.lower, rows.upper, self.loaded, duals, cost, self.lower, self.upper
        )

    def _run(self, stop_at: float, clock: Clock) -> Status:
        self.solves += 1
        self.highs.setOptionValue("objective_bound", stop_at)
        while True:
            # In slices, so that a stop is noticed. HiGHS counts its time limit over all runs.
            self.highs.setOptionValue(
                "time_limit", self.highs.getRunTime() + min(clock.remaining + 1e-3, 0.4)
            )
            self.highs.run()
            status = self.highs.getModelStatus()
            if status != Status.kTimeLimit or clock.expired:
                return status

    def _ray_proves_infeasible(self) -> bool:
        _, exists, ray = self.highs.getDualRay()
        nothing = np.zeros(len(self.cost))
        return exists and any(self.bound_from(sign * np.array(ray), nothing)[0] > 0 for sign in (1, -1))

    def _add_violated_cuts(self, values: np.ndarray) -> bool:
        cuts = self.program.cuts
        if not len(cuts):
            return False
        violated = np.flatnonzero(cuts.matrix @ values > cuts.upper + CUT_VIOLATION)
        if len(violated):
            added = cuts.take(violated)
            matrix = added.matrix
            self.highs.addRows(
                len(added),
                added.lower,
                added.upper,
                matrix.nnz,
                matrix.indptr[:-1],
                matrix.indices,
                matrix.data,
            )
            self.loaded = np.concatenate([self.loaded, violated + self.firm_rows])
        return bool(len(violated))
