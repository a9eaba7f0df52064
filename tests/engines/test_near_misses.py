"""The guards for a solver that meets a row only within its tolerance, or is slow to confirm a proof."""

import math
from dataclasses import replace
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

from dss.engines.clock import Clock
from dss.engines.exact.careful import _against_near_misses
from dss.engines.exact.program import Rows
from dss.engines.solvers import glpk


def holds(rows, point):
    activity = rows.matrix @ point
    return ((rows.lower <= activity) & (activity <= rows.upper)).all()


@pytest.mark.parametrize("seed", range(20))
def test_a_cut_removes_the_near_miss_and_nothing_feasible(seed):
    draw = np.random.default_rng(seed)
    matrix = sparse.csr_array(draw.integers(-3, 4, (2, 6)).astype(float))
    rows = Rows(matrix, np.array([1e-7, -np.inf]), np.array([np.inf, 2 - 1e-7]))
    program = SimpleNamespace(rows=rows, integer=np.ones(6, bool), lower=np.zeros(6), upper=np.ones(6))
    points = [np.array(point) for point in product([0.0, 1.0], repeat=6)]
    feasible = [point for point in points if holds(rows, point)]
    for point in points[seed % 4 :: 4]:
        cuts = _against_near_misses(program, point + 1e-6)
        assert holds(cuts, point) == holds(rows, point)
        assert all(holds(cuts, other) for other in feasible)


def test_a_slow_route_gives_way_to_the_next(monkeypatch):
    run, asked = glpk._run, []

    def slow_at_first(arguments, *rest):
        asked.append(arguments)
        if "--pcost" not in arguments:
            return run(arguments, *rest)
        Path(arguments[3]).write_text("s mip 1 2 u 0\nj 1 0\nj 2 0\n")
        return "TIME LIMIT EXCEEDED", 0

    monkeypatch.setattr(glpk, "_run", slow_at_first)
    rows = Rows(sparse.csr_array([[1.0, 1.0]]), np.array([1.0]), np.array([np.inf]))
    milp = rows.milp(np.array([3.0, 2.0]), np.zeros(2), np.ones(2), np.ones(2, bool))
    outcome = glpk.solve(replace(milp, plain=True), Clock(math.inf))
    assert (outcome.status, outcome.bound) == ("optimal", 2) and len(asked) == 2 and "--tmlim" in asked[0]
