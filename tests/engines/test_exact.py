"""Complete fronts against enumeration, with every solver and with each speed-up on and off."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest
from questions import check, check_random_question, used
from sampling import first, pairs
from truth import Instance, close, pareto

import dss
from dss.engines import strategy
from dss.engines.heuristics import evolution
from dss.engines.run import Options
from dss.engines.tuning import REDUCTIONS, Tuning
from dss.question.named_models import pose
from dss.solving import Solve

SOLVERS = ["auto", "glpk", "highs"]
HEADLINES = [
    (["cost", "coverage"], []),
    (["count", "risk"], []),
    (["coverage", "backup"], [("count", "==", 4)]),
    (["cost", "gradual_coverage"], [("count", ">=", 2)]),
    (["cost", "mean_distance"], [("count", "==", 4)]),
    (["count", "max_distance(k=2)"], []),
    (["cost"], [("uncovered", "==", 0)]),
]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seed", first(4, range(20)))
def test_random_questions(seed, solver):
    check_random_question(seed + 1000 * SOLVERS.index(solver), solver, local_search=seed % 3 == 0)


@pytest.mark.parametrize(
    ("seed", "solver"),
    [
        *((seed, "glpk") for seed in (50024, 50240, 300271, 300290, 300345, 300378)),
        (90179, "highs"),
        (90414, "highs"),
    ],
)
def test_questions_on_which_a_solver_cycles_gives_up_or_errs(seed, solver):
    check_random_question(seed, solver, local_search=bool(seed % 2))


@pytest.mark.parametrize(("off", "question"), pairs(REDUCTIONS, range(len(HEADLINES))))
def test_no_reduction_changes_a_front(question, off, monkeypatch):
    # Instances small enough to enumerate would otherwise never get as far as fixing sites.
    monkeypatch.setattr(strategy, "BRANCHING", replace(strategy.BRANCHING, before_fixing=0))
    seed = random.Random(f"{question} {off}").randrange(1000)
    instance = Instance.random(seed, points=14, sites=8)
    assert off not in used(check(instance, *HEADLINES[question], local_search=seed % 2 == 0, **{off: False}))


@pytest.mark.parametrize("seed", first(3, range(len(HEADLINES))))
def test_a_search_handed_on_to_the_solver_midway(monkeypatch, seed):
    monkeypatch.setattr(strategy, "BRANCHING", replace(strategy.BRANCHING, before_fixing=0, work=-1))
    front = check(
        Instance.random(seed, points=14, sites=8),
        *HEADLINES[seed],
        local_search=False,
        decision_diagram=False,
    )
    assert {"branch_and_bound", "milp"} <= used(front)


def separate_towns(weights, costs):
    """Each site covers its own town and nothing else: a knapsack."""
    count = len(weights)
    instance = Instance.random(0, count, count, statuses=False)
    instance.distance = [[0 if i == j else 99 for j in range(count)] for i in range(count)]
    for point, site, weight, cost in zip(instance.demand, instance.sites, weights, costs, strict=True):
        point["weight"], site["cost"] = weight, cost
    return instance


@pytest.mark.parametrize("solver", SOLVERS)
def test_points_that_no_weighted_sum_finds(solver):
    front = check(separate_towns([3, 10], [2, 3]), ["cost", "coverage"], solver=solver, local_search=False)
    assert {"cost": 2, "coverage": 3} in [plan.values for plan in front]


@pytest.mark.parametrize("solver", SOLVERS)
def test_one_person_among_tens_of_millions_counts(solver):
    instance = separate_towns(
        [50_000_000 + extra for extra in (0, 1, 1, 3, 4)] + [1], [0.1, 0.2, 0.3, 0.4, 0.7, 0.1]
    )
    assert len(check(instance, ["cost", "coverage"], solver=solver, local_search=False)) >= 15


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_front_of_one_point(solver):
    assert len(check(separate_towns([0, 0], [1, 2]), ["cost", "coverage"], solver=solver)) == 1


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "objectives",
    first(1, [["cost(column=upkeep)", "coverage"], ["cost(column=upkeep)", "coverage", "backup"]]),
)
def test_a_sample_is_proven_spread_and_has_the_ends(objectives, solver):
    instance = separate_towns([2**power for power in range(7)], [1] * 7)
    for power, site in enumerate(instance.sites):
        site["upkeep"] = 2**power
    exact = pareto(
        [tuple(instance.value(key, plan) for key in objectives) for plan in instance.plans()], objectives
    )
    front = dss.solve(instance.scenario(), objectives, points=5, solver=solver, method="exact")
    found = [tuple(plan.values.values()) for plan in front]
    assert front.status == "sampled" and len(found) == 5 and all(plan.proven for plan in front)
    assert set(found) <= set(exact) and {exact[0], exact[-1]} <= set(found)
    assert all(close(point[0], 127 * place / 4, 0.05) for place, point in enumerate(found))


def test_a_sample_is_spread_even_without_a_search():
    problem = pose(separate_towns(*[[2**power for power in range(7)]] * 2).scenario(), ["cost", "coverage"])
    front = Solve(problem, Options("exact", "highs", points=5, tuning=Tuning(local_search=False))).finish()
    costs = [plan.values["cost"] for plan in front]
    assert front.status == "sampled" and costs[0] == 0 and costs[-1] == 127
    assert max(high - low for low, high in pairwise(costs)) <= 45


@pytest.mark.parametrize("method", first(1, ["auto", "nsga2"]))
def test_a_seed_repeats_its_plans(method):
    scenario = Instance.random(5, points=40, sites=16).scenario()
    once, again = (dss.solve(scenario, ["cost", "backup"], method=method, seed=7).plans for _ in range(2))
    assert once == again and len(once) > 3


def test_search_keeps_to_status_and_count(monkeypatch):
    instance = Instance.random(1, points=20, sites=12, statuses=False)
    instance.sites[1]["status"], instance.sites[2]["status"] = "required", "excluded"
    genomes, score = [], evolution.Siting._score
    monkeypatch.setattr(
        evolution.Siting, "_score", lambda self, genome: genomes.append(genome[:-1]) or score(self, genome)
    )
    dss.solve(instance.scenario(), ["cost", "coverage"], limits=["count >= 3", "count <= 5"], method="nsga2")
    assert len(genomes) > 30 and all(plan[1] and not plan[2] and 3 <= plan.sum() <= 5 for plan in genomes)


@pytest.mark.parametrize("solver", ["auto", "glpk", "highs"])
@pytest.mark.parametrize("relation", [">=", "<=", "=="])
def test_a_large_decimal_sum_meets_a_limit_at_its_own_value(solver, relation):
    instance = Instance.random(110326, points=8, sites=6)
    key = "gradual_coverage(steps=[[2, 0.6], [5, 1], [8, 0.2]])"
    front = check(instance, ["count"], [(key, relation, 396424924.4)], [key], solver, local_search=False)
    assert front.plans[0].values[key] == 396424924.4


def test_glpk_answers_when_no_site_is_left_to_choose():
    check_random_question(200642, "glpk", local_search=False)
