"""Branch and cut by HiGHS or GLPK, without taking their tolerances on trust.

Each plan is scored again, each bound is lowered by what tolerance could hide, and a doubtful proof is
confirmed by a second solve. A plan that only tolerance let pass is cut off by a no-good cut.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from dss.base.arithmetic import ENDLESS
from dss.engines.box import Box
from dss.engines.clock import Clock
from dss.engines.method import BoxMethod
from dss.engines.methods.milp.digits import DELICATE_IF_SUSPECT, spell_out
from dss.engines.methods.milp.shares import best_shares, forgiving, magnifying
from dss.engines.program import Program, Rows
from dss.engines.solvers import glpk, highs
from dss.engines.solvers.milp import Milp, Outcome, Solver
from dss.errors import SolverError

# How much care a round takes. Each time that a round settles nothing, the next takes more.
TRUSTING, EXACT_BOUNDS, EXACT_ROWS = range(3)
MOST_ROUNDS_OF_CUTS = 30
# Both solvers have claimed false proofs with no sign of trouble, so every cheap one is confirmed.
MOST_ENTRIES_CONFIRMED = 20_000
COST_SCALE = 64  # an objective can stand larger numbers than a row, and tolerances then matter less
LINEAR_PRECISION = 1e-6
_STUCK = "The solver keeps returning a plan that breaks its own bounds."


class MilpSolver(BoxMethod):
    name = "milp"
    is_last_resort = True

    def work(self, box: Box, clock: Clock) -> None:
        _search(box, self._program(box, clock), self._solver, clock)

    def bound(self, box: Box, clock: Clock) -> bool:
        _bound(box, self._program(box, clock), self._solver, clock)
        return True

    @property
    def _solver(self) -> Solver:
        return glpk.solve if self.context.solver == "glpk" else highs.solve

    def _program(self, box: Box, clock: Clock) -> Program:
        program = self.context.program(box, clock)
        self.context.trace.model(self.name, len(program.rows), len(program.lower))
        return program


def _search(box: Box, program: Program, solver: Solver, clock: Clock) -> None:
    """Every round settles the box, tightens it, makes the rows exact or rules out plans, so it ends."""
    care = TRUSTING
    ruled_out: list[Rows] = []
    while not box.done and not clock.expired:
        if program.impossible or not len(program.lower):
            if not program.impossible:
                box.offer(program.layout(np.zeros(0)))
            if not box.done:
                box.close()
            return
        milp = _milp(box, program, care, ruled_out)
        if milp and program.problem.setting.splits:
            if not _round_with_shares(box, program, milp, solver, care, ruled_out, clock):
                return
            care = min(care + 1, EXACT_ROWS)
            continue
        delicate = milp is not None and (len(milp.cost) > len(program.lower) or bool(ruled_out))
        outcome = _confirmed(milp, delicate, solver, clock) if milp else None
        if outcome is None or outcome.status == "infeasible":
            box.close()
            return
        solution = None if outcome.solution is None else outcome.solution[: len(program.lower)]
        inside = solution is not None and _offer(box, program, solution, outcome)
        if box.main is not None and not box.done:
            box.bounded_by(_trusted_bound(program, box.main, outcome))
        if not box.done:
            box.close_if_plainly_empty()  # the plan may have tightened the box beyond the best conceivable
        if outcome.status == "stopped" or box.done:
            return
        # A few cuts usually do, and are much easier on a solver than exact rows.
        may_cut = not inside and len(ruled_out) < MOST_ROUNDS_OF_CUTS
        if may_cut and solution is not None and len(cuts := _against_near_misses(program, solution)):
            ruled_out.append(cuts)
            continue
        if care == EXACT_ROWS and not inside:
            if solution is None:
                raise SolverError(_STUCK)
            ruled_out.append(_anything_but([*range(len(program.slots)), *program.link_columns], solution))
        care = max(care, EXACT_BOUNDS) if inside else min(care + 1, EXACT_ROWS)


def _bound(box: Box, program: Program, solver: Solver, clock: Clock) -> None:
    """Only what the linear relaxation says."""
    if program.impossible or (milp := _milp(box, program, TRUSTING, [])) is None:
        box.close()
    elif len(program.lower):
        relaxed = replace(forgiving(milp), integer=np.zeros(len(milp.cost), bool))
        outcome = _confirmed(relaxed, False, solver, clock)
        if outcome.status == "infeasible":
            box.close()
        elif outcome.status == "optimal" and box.main is not None:
            box.bounded_by(_trusted_bound(program, box.main, replace(outcome, precision=LINEAR_PRECISION)))


def _round_with_shares(
    box: Box, program: Program, milp: Milp, solver: Solver, care: int, ruled_out: list[Rows], clock: Clock
) -> bool:
    """The solver proposes the sites, and their shares are then worked out finely. Says whether to go on."""
    proposer = solver if care == TRUSTING else magnifying(solver)
    outcome = _confirmed(forgiving(milp), care > TRUSTING, proposer, clock)
    if outcome.status == "infeasible":
        box.close()
        return False
    shares = outcome if outcome.solution is None else best_shares(milp, outcome.solution, solver, clock)
    found = outcome.solution if shares.status == "stopped" else shares.solution
    solution = None if found is None else found[: len(program.lower)]
    inside = solution is not None and _offer(box, program, solution, outcome)
    if box.main is not None and not box.done:
        box.bounded_by(_trusted_bound(program, box.main, outcome))
    if not box.done:
        box.close_if_plainly_empty()
    if "stopped" in (outcome.status, shares.status) or outcome.solution is None or box.done:
        return False
    main = box.main
    if inside or solution is None or (main is not None and program.value(main, solution) > box.cutoff):
        # Nothing better can be had from these sites, however the weight is split.
        binaries = np.flatnonzero(program.integer & (program.lower == 0) & (program.upper == 1))
        ruled_out.append(_anything_but(binaries.tolist(), outcome.solution[: len(program.lower)]))
    elif care == EXACT_ROWS:
        raise SolverError(_STUCK)
    return True


def _offer(box: Box, program: Program, solution: np.ndarray, outcome: Outcome) -> bool:
    """With the solver's bound, which no plan in the box may beat by more than shares can be mended."""
    main, bound = box.main, -math.inf
    if main is not None:
        mending = 1e-4 * np.abs(program.costs[main]).max(initial=0.0) * program.problem.setting.splits
        bound = _trusted_bound(program, main, outcome) - mending
    return box.offer(program.layout(solution), bound)


def _confirmed(milp: Milp, delicate: bool, solver: Solver, clock: Clock) -> Outcome:
    """A solver can also cut off a true plan, which no rescoring would show.

    So a doubtful proof needs a second solve by another route, and the weaker of the two claims stands.
    """
    first = solver(milp, clock)
    if first.status == "stopped" or not (
        delicate or first.shaky or len(milp.entry) <= MOST_ENTRIES_CONFIRMED
    ):
        return first
    second = solver(replace(milp, plain=True, known=first.solution), clock)
    if second.status == "stopped":
        return Outcome("stopped", second.solution if first.solution is None else first.solution)
    return min(
        first, second, key=lambda outcome: math.inf if outcome.status == "infeasible" else outcome.bound
    )


def _milp(box: Box, program: Program, care: int, ruled_out: list[Rows]) -> Milp | None:
    """None if a row without variables already rules everything out."""
    upper, main = box.upper.copy(), box.main
    cost = (
        np.zeros(len(program.lower))
        if main is None
        else program.costs[main] * program.scale(main) * COST_SCALE
    )
    if main is not None and box.optimise and (care == TRUSTING or program.problem.setting.splits):
        step = program.problem.criteria[main].resolution.step or 0.0
        if step < np.abs(program.costs[main]).max() * DELICATE_IF_SUSPECT and box.cutoff < math.inf:
            # Too fine a cutoff for a row: let the solver optimise, and compare its optimum with the cutoff.
            upper[main] = box.cutoff + 1e-4 * (abs(box.cutoff) + np.abs(program.costs[main]).max())
    loose = [main] if main is not None and upper[main] != box.upper[main] else []
    bounded = [index for index in program.costs if upper[index] < ENDLESS and index not in loose]
    rows = Rows.stack([program.rows, program.criterion_rows(bounded, upper), *ruled_out])
    suspect = care >= np.where(np.arange(len(rows)) < len(program.rows), EXACT_ROWS, EXACT_BOUNDS)
    rows, carries = spell_out(rows, program, suspect)
    cutoff = program.criterion_rows(loose, upper)
    cutoff.matrix.resize((len(cutoff), rows.matrix.shape[1]))
    rows = Rows.stack([rows, cutoff])
    has_entries = np.diff(rows.matrix.indptr) > 0
    if ((rows.upper < 0) | (rows.lower > 0))[~has_entries].any():
        return None
    return rows.take(has_entries).milp(
        np.concatenate([cost, np.zeros(len(carries))]),
        np.concatenate([program.lower, -carries]),
        np.concatenate([program.upper, carries]),
        np.concatenate([program.integer, np.ones(len(carries), bool)]),
    )


def _trusted_bound(program: Program, main: int, outcome: Outcome) -> float:
    """The solver's bound, less what its tolerances could have hidden."""
    scale, claimed = program.scale(main) * COST_SCALE, outcome.bound
    sizes = np.abs(program.costs[main]) * scale
    largest = sizes.max(initial=0.0)
    overlooked = sizes[sizes < max(5 * outcome.precision * largest, 1e-6)].sum()
    doubt = outcome.precision * (abs(claimed) + largest) + overlooked + 2e-6 * bool(largest)
    if program.problem.setting.splits:
        doubt = 0.0  # continuous shares leave no exact row to fall back on
    return (claimed - doubt) / scale + program.offsets[main]


def _against_near_misses(program: Program, solution: np.ndarray) -> Rows:
    """For each row of binaries that only tolerance let pass: one of them must move the way that helps."""
    rows, chosen = program.rows, np.rint(solution)
    is_binary = program.integer & (program.lower == 0) & (program.upper == 1)
    sizes, activity = abs(rows.matrix), rows.matrix @ chosen
    noise = 1e-11 * (sizes @ np.ones(len(chosen)))
    wanted = 1.0 * (activity < rows.lower - noise) - (activity > rows.upper + noise)
    broken = np.flatnonzero((wanted != 0) & (sizes @ (1.0 - is_binary) == 0))
    flip = 1 - 2 * chosen
    gains = sparse.diags_array(wanted[broken]) @ rows.matrix[broken] @ sparse.diags_array(flip)
    matrix = sparse.csr_array((gains > 0).astype(float) @ sparse.diags_array(flip))
    return Rows(matrix, 1 + matrix @ chosen, np.full(len(broken), np.inf))


def _anything_but(binaries: list[int], solution: np.ndarray) -> Rows:
    """A row that only the solution's choice of these columns breaks."""
    columns = np.array(binaries, int)
    chosen = solution[columns] > 0.5
    matrix = sparse.csr_array(
        (np.where(chosen, 1.0, -1.0), columns, [0, len(columns)]), shape=(1, len(solution))
    )
    return Rows(matrix, np.array([-np.inf]), np.array([chosen.sum() - 1.0]))
