"""Every criterion as an objective, a limit in either direction and a tie-break, by enumeration."""

import random

import pytest
from questions import check, random_limit
from sampling import every, pairs
from truth import CRITERIA, LINEAR, Instance, close, meets, pareto

import dss

SOLVERS = ["auto", "glpk", "highs"]


def setup(key, solver):
    seed = 100 * list(CRITERIA).index(key) + len(solver + "x" * solver.count("h"))
    other = "cost(column=upkeep)" if key != "cost(column=upkeep)" else "coverage"
    return random.Random(seed), Instance.random(seed, points=6, sites=5), other


@pytest.mark.parametrize(("key", "solver"), pairs(LINEAR, SOLVERS))
def test_in_every_role(key, solver):
    draw, instance, other = setup(key, solver)
    unaided = {"solver": solver, "local_search": False}
    check(instance, [other, key], **unaided)
    for relation in ("<=", ">="):
        check(instance, [other], [random_limit(draw, instance, key, relation)], **unaided)
    check(instance, ["opened" if key != "opened" else "count"], [("count", ">=", 2)], then=[key], **unaided)


@pytest.mark.parametrize("key", every(8, CRITERIA))
def test_in_every_role_by_search(key):
    draw, instance, other = setup(key, "nsga2")
    limit = random_limit(draw, instance, key, draw.choice(["<=", ">="]))
    front = dss.solve(instance.scenario(), [other, key], limits="{} {} {!r}".format(*limit), method="nsga2")
    feasible = [plan for plan in instance.plans() if meets(instance.value(key, plan), *limit[1:])]
    expected = pareto(
        [(instance.value(other, plan), instance.value(key, plan)) for plan in feasible], [other, key]
    )
    assert front.status == "heuristic" and not any(plan.proven for plan in front)
    for point in expected:
        assert any(
            all(close(a, b, 1e-6) for a, b in zip(point, p.values.values(), strict=True)) for p in front
        )
    for plan in front:
        assert close(plan.values[key], instance.value(key, instance.numbers(plan.sites)))


def test_search_breaks_ties():
    instance = Instance.random(3, statuses=False)
    front = dss.solve(instance.scenario(), "count", limits="count >= 3", then="expected_loss", method="nsga2")
    least = min(instance.value("expected_loss", plan) for plan in instance.plans() if len(plan) == 3)
    assert close(front.plans[0].values["expected_loss"], least)


def test_the_exact_method_says_why_it_declines_expected_loss():
    scenario = Instance.random(0).scenario()
    with pytest.raises(dss.InputError, match="products of failure probabilities"):
        dss.solve(scenario, ["count", "expected_loss"], method="exact")
    front = dss.solve(scenario, ["count", "expected_loss"])
    assert front.status == "heuristic" and "expected_loss" in front.reason and front.plans
