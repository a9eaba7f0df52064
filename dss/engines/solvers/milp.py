"""What goes to a solver, and what comes back."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from dss.engines.clock import Clock

SOLVERS = ("auto", "glpk", "highs")
log = logging.getLogger("dss.solver")  # each line that HiGHS or GLPK writes, at the level DEBUG


@dataclass(frozen=True, eq=False)
class Milp:
    """Minimise cost @ x subject to row_lower <= A @ x <= row_upper, with A in compressed rows."""

    cost: np.ndarray
    start: np.ndarray
    column: np.ndarray
    entry: np.ndarray
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    plain: bool = False  # solve without presolving, which gives a second opinion by another route
    known: np.ndarray | None = None  # a solution to start from
    fine: bool = False  # a millionth matters, so use the least tolerances that the solver can stand


@dataclass(frozen=True, eq=False)
class Outcome:
    """`stopped` proves nothing beyond `bound`. A solver that fails raises SolverError instead."""

    status: Literal["optimal", "infeasible", "stopped"]
    solution: np.ndarray | None = None
    bound: float = -np.inf
    precision: float = 2e-7  # of the bound, relatively; GLPK drops branches within 1e-7 of its best plan
    shaky: bool = False  # the adapter advises a second opinion


Solver = Callable[[Milp, Clock], Outcome]
