"""Every gap that an unfinished solve states is true, against enumeration, whatever bounded it."""

import random
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from link_truth import link_sets, linked_instance, linked_value
from questions import check, random_limit, used
from truth import CHANGE, INF, LINEAR, Instance, meets, sign
from unit_truth import Fleet

import dss
from dss.cli.results import plan_cells
from dss.engines import strategy
from dss.engines.archive import judge
from dss.engines.clock import Clock
from dss.engines.methods.decomposition import parts
from dss.engines.methods.dual_simplex import brancher
from dss.engines.methods.epsilon_constraint import EpsilonConstraint
from dss.engines.methods.first_front import by_cover
from dss.engines.methods.first_front.by_cover import CoverFront
from dss.engines.methods.relaxation_bounds import RelaxationBounds
from dss.engines.run import Options
from dss.engines.strategy import begin, carry_out
from dss.engines.tuning import Tuning
from dss.formulation.layout import Layout
from dss.question.named_models import pose
from dss.solving import Solve

KEYS = [*LINEAR, *CHANGE]


def later(*values):
    return pytest.param(*values, marks=pytest.mark.long)


class StopsAfter(threading.Event):
    """Ends a solve at a given look at the clock, so that any moment can be chosen."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def is_set(self):
        self.looks -= 1
        return self.looks < 0


def unfinished(instance, objectives, limits=(), solver="auto", allocation=None, **tuning):
    texts = [f"{key} {relation} {number!r}" for key, relation, number in limits]
    problem = pose(instance.scenario(), objectives, limits=texts, allocation=allocation)
    solve = Solve(problem, Options("exact", solver, jobs=1, tuning=Tuning(**tuning)))
    solve.run = begin(problem, solve.options, Clock())
    return solve


def bound_random_plans(solve, seed):
    run, problem, random = solve.run, solve.problem, np.random.default_rng(seed)
    for _ in range(6):
        units = problem.fitted(random.integers(0, problem.ranges.most + 1), np.arange(len(problem.state)))
        run.archive.add(judge(problem, problem.allocation.layout(units)))
    for plan in run.archive.members[:3]:
        RelaxationBounds().bound(run, plan, run.lanes[0], Clock())


def true_points(instance, objectives, limits=()):
    plans = [
        p for p in instance.plans() if all(meets(instance.value(key, p), *rest) for key, *rest in limits)
    ]
    return [[instance.value(key, plan) for key in objectives] for plan in plans]


def assert_true_gaps(solve, points):
    """Returns the plans that have a gap."""
    front = solve.front(final=True)
    signs = np.array([sign(key) for key in front.objectives])
    points = np.array(points, float).reshape(-1, len(signs)) * signs
    points = points[np.isfinite(points).all(axis=1)]
    for plan in front:
        own = signs * [plan.values[key] for key in front.objectives]
        slack = 1e-6 * np.abs(own) * ["relative" in front.resolution[key] for key in front.objectives]
        noise = 1e-11 * np.abs(own) + 1e-12
        rivals = points[(points <= own + noise).all(axis=1)]
        if plan.proven:
            assert (rivals >= own - slack - noise).all()
        elif plan.gap is not None:
            at = front.objectives.index(plan.gap_objective)
            assert 0 <= plan.gap < 9
            assert (rivals[:, at] >= own[at] - plan.gap * abs(own[at]) - slack[at] - noise[at]).all()
    return [plan for plan in front if plan.gap is not None and not plan.proven]


def check_relaxations(seed):
    draw = random.Random(seed)
    instance = Instance.with_today(seed, points=8, sites=6) if seed % 3 else Fleet.holding(seed, [1, 2, 2, 3])
    objectives = [KEYS[seed % len(KEYS)]]
    objectives += draw.sample([key for key in KEYS if key not in objectives], draw.choice([0, 1, 1, 2]))
    limits = [("count", "<=", 3), random_limit(draw, instance, draw.choice(KEYS))][: draw.choice([1, 1, 2])]
    solve = unfinished(instance, objectives, limits, draw.choice(["auto", "auto", "highs", "glpk"]))
    bound_random_plans(solve, seed)
    assert_true_gaps(solve, true_points(instance, objectives, limits))


@pytest.mark.parametrize("seed", range(0, len(KEYS), 5))
def test_relaxations_give_true_gaps(seed):
    check_relaxations(seed)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(8 * len(KEYS)))
def test_many_more_relaxations(seed):
    check_relaxations(seed)


@pytest.mark.parametrize("allocation", ["capacitated", "reliable"])
def test_gaps_are_true_under_links(allocation):
    objectives, gaps = ["count", "transport_cost"], []
    for seed in range(3):
        instance = linked_instance(seed, allocation)
        solve = unfinished(instance, objectives, allocation=allocation)
        bound_random_plans(solve, seed)
        points = [
            [linked_value(instance, key, plan, links, allocation) for key in objectives]
            for plan in instance.plans()
            for links in link_sets(instance, plan, allocation, False)
        ]
        gaps += assert_true_gaps(solve, points)
    assert gaps


def villages(seed, islands=1):
    instance = Instance.with_today(seed, points=18, sites=8, statuses=False, gaps=0)
    for place, row in enumerate(instance.distance):
        instance.demand[place]["weight"] = 10 + place * 7 % 13
        row[:] = [length if (place - site) % islands == 0 else INF for site, length in enumerate(row)]
    instance.parameters = {"radius": 4, "inner_radius": 1}
    return instance


@pytest.mark.parametrize(
    ("aim", "solver"),
    [
        ("max_distance", "auto"),
        ("worst_group_coverage", "highs"),
        ("backup", "auto"),
        ("mean_distance", "highs"),
    ],
)
def test_a_proof_that_never_ends_still_leaves_a_gap(aim, solver, monkeypatch):
    def stall(exact, clock, insists):
        bounded = exact.ledger.best_possible(exact.archive.values, 0)
        while not clock.expired and exact.ledger.best_possible(exact.archive.values, 0) <= bounded:
            clock.stop.wait(0.01)
        return False

    monkeypatch.setattr(EpsilonConstraint, "complete", stall)
    monkeypatch.setattr(strategy, "BEFORE_RELAXATION_BOUNDS", 0)
    instance, limits = villages(2), [("count", "<=", 2)]
    solve = unfinished(instance, [aim], limits, solver)
    solve.run.clock = Clock.lasting(100)
    carry_out(solve.run)
    front = solve.front(final=True)
    assert "relaxation_bounds" in used(front)
    assert assert_true_gaps(solve, true_points(instance, [aim], limits)) or front.plans[0].proven


@pytest.mark.parametrize(
    ("objectives", "limits"),
    [
        (["cost(column=upkeep)", "coverage"], []),
        (["coverage", "backup"], [("count", "==", 4)]),
        later(["count", "expected_coverage(busy=0.3)"], []),
    ],
)
def test_a_decomposition_that_is_cut_short_states_true_gaps(objectives, limits, monkeypatch):
    monkeypatch.setattr(strategy, "FEWEST_SITES", 0)
    monkeypatch.setattr(parts, "MOST_PLANS_LISTED", 4)
    instance = villages(5, islands=2)
    points, gaps = true_points(instance, objectives, limits), []
    for looks in (30, 80, 160, 320):
        solve = unfinished(instance, objectives, limits)
        solve.run.clock = Clock(stop=StopsAfter(looks))
        carry_out(solve.run)
        gaps += assert_true_gaps(solve, points)
    assert gaps


@pytest.mark.parametrize(
    ("seed", "objectives", "limits"),
    [
        (0, ["cost(column=upkeep)", "coverage"], []),
        later(1, ["cost", "expected_coverage(busy=0.3)"], []),
        (2, ["changes", "layered_coverage(weights=[1, 0.5])"], []),
        (3, ["coverage"], [("units", "<=", 3)]),
        later(4, ["lost_coverage", "count"], []),
    ],
)
def test_lagrangian_cover_states_true_gaps_and_changes_no_front(seed, objectives, limits, monkeypatch):
    monkeypatch.setattr(strategy, "FEWEST_ENTRIES", 0)
    instance = Fleet.holding(seed, [1, 1, 2, 2, 3], points=14)
    instance.parameters = {"radius": 4, "inner_radius": 1}
    solve = unfinished(instance, objectives, limits)
    method = CoverFront(0, 100)
    assert method.applies(solve.run, Clock())
    method.work(solve.run, Clock())
    points = true_points(instance, objectives, limits)
    assert assert_true_gaps(solve, points)
    exact = solve.run
    signed = np.array(points, float) * [sign(key) for key in objectives]
    own = signed[:, exact.target]
    assert (exact.ledger.best_possible(signed, exact.target) <= own + 1e-11 * np.abs(own)).all()
    front = check(instance, objectives, limits, lagrangian_cover=seed % 2 == 0)
    assert ("lagrangian_cover" in used(front)) == (seed % 2 == 0)


@pytest.mark.parametrize(
    ("radius", "most_sites", "applies"), [(2, 5000, True), (500, 5000, False), (500, 100, True)]
)
def test_a_dense_table_is_relaxed_only_if_nothing_else_fits(radius, most_sites, applies, monkeypatch):
    monkeypatch.setattr(by_cover, "MOST_SITES", most_sites)
    places = pd.DataFrame({"id": range(150), "x": range(150), "y": 0})
    problem = pose(dss.Scenario(places, places, parameters={"radius": radius}), ["count", "coverage"])
    assert CoverFront(0, 100).applies(begin(problem, Options(), Clock()), Clock()) == applies


@pytest.mark.parametrize(
    ("aim", "warm"),
    [("coverage", True), later("coverage", False), later("backup", True), later("total_distance(q=2)", True)],
)
def test_a_start_from_gradients_changes_no_front(aim, warm, monkeypatch):
    monkeypatch.setattr(brancher, "LEAST_TO_WARM", 0)
    monkeypatch.setattr(brancher, "FAR_IN_SITES", 0.5)  # so that some boxes start afresh, and some do not
    front = check(villages(7), ["cost(column=upkeep)", aim], local_search=False, gradient_start=warm)
    assert ("gradient_start" in used(front)) == warm


def test_a_bound_that_means_nothing_is_not_shown():
    instance = villages(2)
    instance.demand[0]["weight"], instance.distance[0] = 10**6, [99] * 7 + [0]
    solve = unfinished(instance, ["coverage"], [("count", "<=", 1)])
    solve.run.archive.add(judge(solve.problem, Layout(np.eye(8, dtype=int)[0])))
    front = solve.front(final=True)
    assert front.plans[0].values["coverage"] > 0 and front.plans[0].gap is None
    assert plan_cells(front, front.plans[0])[-1] == "not bounded yet"
    assert "not bounded yet" in dss.decision.proof_text(front, 1)
    assert plan_cells(front, replace(front.plans[0], gap=0.00001))[-1] == "gap 0.01%"
