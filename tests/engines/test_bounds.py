"""The compiled simplex method and the gradient method against SciPy's solution of the same relaxation."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from truth import Instance

from dss.engines.branching import tree
from dss.engines.branching.brancher import Brancher
from dss.engines.branching.gradient import gradient_bound
from dss.engines.clock import Clock
from dss.engines.exact.box import Box
from dss.engines.exact.program import Program, Rows, Shape
from dss.engines.tuning import Tuning
from dss.models import pose

MAINS = [
    "coverage",
    "backup",
    "expected_coverage(busy=0.3)",
    "gradual_coverage",
    "total_distance(q=2)",
    "excess_coverage",
]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("main", MAINS)
def test_bounds_are_those_of_the_linear_relaxation(main, seed):
    instance = Instance.random(seed, points=40, sites=15, statuses=False)
    instance.parameters = {"radius": 2.5, "inner_radius": 1}
    problem = pose(instance.scenario(), ["cost(column=upkeep)", main])
    program = Program(problem, Shape((0, 1), ()), problem.state, Tuning(), cuts=True, clock=Clock())
    brancher = Brancher(program, 1)
    for budget in (45, 25, 60):
        upper = np.array([budget, np.inf])
        rows = Rows.stack([program.rows, program.cuts, program.criterion_rows([0], upper)])
        relaxed = milp(
            program.costs[1] * brancher.scale,
            constraints=LinearConstraint(rows.matrix, rows.lower, rows.upper),
            bounds=(program.lower, program.upper),
        )
        brancher.begin(Box(problem, upper, 1, optimise=True))
        tree.search(brancher.lp, brancher.basis, brancher.scratch, brancher.tree, 1e9, 2**60, 1, False)
        assert brancher.tree.bound[0] <= relaxed.fun + 1e-9 * abs(relaxed.fun)
        assert brancher.tree.bound[0] == pytest.approx(relaxed.fun, rel=1e-5, abs=2e-3)
        nearly = gradient_bound(brancher.lp, Clock())
        assert (
            relaxed.fun - 0.05 * np.abs(program.costs[1] * brancher.scale).sum()
            <= nearly
            <= relaxed.fun + 1e-6
        )
