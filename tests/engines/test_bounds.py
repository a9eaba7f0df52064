"""The compiled simplex method and the gradient method against SciPy's solution of the same relaxation."""

import numpy as np
import pandas as pd
import pytest
from questions import check
from sampling import first
from scipy.optimize import LinearConstraint, milp
from truth import Instance, sign

import dss
from dss.engines.box import Box
from dss.engines.clock import Clock
from dss.engines.methods.dual_simplex import brancher as branching
from dss.engines.methods.dual_simplex import tree
from dss.engines.methods.dual_simplex.brancher import Brancher
from dss.engines.methods.dual_simplex.gradient import gradient_bound
from dss.engines.program import Program, Rows, Shape
from dss.engines.region import Region
from dss.engines.tuning import Tuning
from dss.question.named_models import pose

MAINS = [
    "coverage",
    "backup",
    "expected_coverage(busy=0.3)",
    "gradual_coverage",
    "total_distance(q=2)",
    "excess_coverage",
]


@pytest.mark.parametrize("seed", first(1, range(3)))
@pytest.mark.parametrize("main", MAINS)
def test_bounds_are_those_of_the_linear_relaxation(main, seed):
    instance = Instance.random(seed, points=40, sites=15, statuses=False)
    instance.parameters = {"radius": 2.5, "inner_radius": 1}
    problem = pose(instance.scenario(), ["cost(column=upkeep)", main])
    program = Program(problem, Shape((0, 1), ()), problem.ranges, Tuning(), cuts=True, clock=Clock())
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
        nearly, _ = gradient_bound(brancher.lp, Clock())
        assert (
            relaxed.fun - 0.05 * np.abs(program.costs[1] * brancher.scale).sum()
            <= nearly
            <= relaxed.fun + 1e-6
        )


@pytest.mark.parametrize("seed", first(2, range(6)))
@pytest.mark.parametrize(
    "objectives",
    [["cost(column=upkeep)", "coverage"], ["coverage", "backup"], ["closed", "count", "gradual_coverage"]],
)
def test_the_bound_of_one_box_gives_true_bounds_on_all_plans(monkeypatch, objectives, seed):
    monkeypatch.setattr(branching, "MOST_ROWS", 0)  # as for a model too large to pivot
    instance = Instance.random(seed, points=20, sites=8)
    instance.parameters = {"radius": 3, "inner_radius": 1}
    problem, main = pose(instance.scenario(), objectives), len(objectives) - 1
    values = np.array(
        [[sign(key) * instance.value(key, plan) for key in objectives] for plan in instance.plans()], float
    )
    best = np.array([values[(values[:, :main] <= row[:main]).all(axis=1), main].min() for row in values])
    program = Program(
        problem, Shape.of(problem, problem.worst, main), problem.ranges, Tuning(), True, Clock()
    )
    for middle in np.quantile(values, [0.1, 0.5], axis=0):
        box, region = Box(problem, np.append(middle[:main], np.inf), main, optimise=True), Region(problem)
        Brancher(program, main).bound(box, Clock())
        region.tangents = box.findings.tangents
        bounds = region.best_possible(values, main)
        assert np.isfinite(bounds).all() and (bounds <= best).all()


@pytest.mark.parametrize("seed", first(2, range(40)))
def test_half_a_move_is_denied_and_no_whole_one(seed):
    instance = Instance.with_today(seed, points=16, sites=9)
    instance.parameters |= {"radius": 3}
    count = ("count", ["<=", "=="][seed % 2], len(instance.today) + seed % 3 - 1)
    for parity in (True, False):
        check(instance, ["changes", "coverage"], [count], local_search=False, parity_cuts=parity)
        check(
            instance, ["backup"], [("changes", "<=", seed % 5), count], local_search=False, parity_cuts=parity
        )
        check(instance, ["changes", "count", "coverage"], local_search=False, parity_cuts=parity)


@pytest.mark.parametrize(("parity", "bound"), [(True, -12), (False, -16.5)])
def test_three_changes_open_one_site(parity, bound):
    places = pd.DataFrame({"id": list("abcd"), "x": [0, 10, 20, 30], "y": 0, "weight": [1, 1, 11, 10]})
    sites = places.drop(columns="weight").assign(status=["existing"] * 2 + ["candidate"] * 2)
    scenario = dss.Scenario(places, sites, parameters={"radius": 1})
    problem = pose(scenario, ["changes", "coverage"], limits="count <= 2")
    upper = np.array([3, np.inf, 2])
    program = Program(problem, Shape.of(problem, upper, 1), problem.ranges, Tuning(), True, Clock())
    brancher = Brancher(program, 1, Tuning(parity_cuts=parity))
    brancher.aim(Box(problem, upper, 1, optimise=True))
    assert brancher.first_bound(1e9) == pytest.approx(bound, abs=0.01)
