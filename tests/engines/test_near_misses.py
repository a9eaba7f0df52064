"""The cuts for a solver that meets a row only within its tolerance."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

from dss.engines.methods.milp.method import _against_near_misses
from dss.engines.program import Rows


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
