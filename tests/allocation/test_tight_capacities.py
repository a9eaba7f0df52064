"""Capacities that only just do, and links that must stay within the radius."""

import random
from fractions import Fraction
from itertools import product

import pandas as pd
import pytest
from link_truth import link_sets, linked_instance, linked_value, subsets
from truth import assert_is_front, pareto

import dss


def depots(weights, capacities, distances, costs=None, **parameters):
    demand = pd.DataFrame({"id": [f"d{i}" for i in range(len(weights))], "weight": map(float, weights)})
    sites = pd.DataFrame({"id": [f"s{j}" for j in range(len(capacities))], "cost": costs or 1})
    pairs = [(f"d{i}", f"s{j}", far) for i, row in enumerate(distances) for j, far in enumerate(row)]
    return dss.Scenario(
        demand,
        sites.assign(capacity=list(map(float, capacities))),
        pd.DataFrame(pairs, columns=["demand", "site", "distance"]),
        parameters=parameters,
        problem={"allocation": "capacitated"},
    )


def least_transport(weights, capacities, distances, plan):
    """By shortest augmenting paths in exact fractions; None if the weight does not fit."""
    left, room = list(weights), {j: capacities[j] for j in plan}
    flow = dict.fromkeys(product(range(len(weights)), plan), 0)
    while any(left):
        to_point, to_site = {i: (0, []) for i, weight in enumerate(left) if weight}, {}
        for _, (i, j) in product(range(len(plan) + 1), flow):
            far = distances[i][j]
            if i in to_point and (j not in to_site or to_point[i][0] + far < to_site[j][0]):
                to_site[j] = (to_point[i][0] + far, [*to_point[i][1], (i, j)])
            if flow[i, j] and j in to_site and (i not in to_point or to_site[j][0] - far < to_point[i][0]):
                to_point[i] = (to_site[j][0] - far, [*to_site[j][1], (i, j)])
        if not (ends := [to_site[j] for j in plan if room[j]]):
            return None
        path = min(ends)[1]
        moved = min(left[path[0][0]], room[path[-1][1]], *(flow[pair] for pair in path[1::2]))
        left[path[0][0]] -= moved
        room[path[-1][1]] -= moved
        for step, pair in enumerate(path):
            flow[pair] += -moved if step % 2 else moved
    return float(sum(moved * distances[i][j] for (i, j), moved in flow.items()))


def check_tight_split(seed, solver):
    draw = random.Random(seed)
    unit, city = draw.choice([1, 1, Fraction(1, 10)]), 10 ** draw.choice([3, 5, 6, 6, 7])
    weights = [draw.choice([city, draw.randrange(city, 3 * city)]) * unit for _ in range(draw.randint(1, 2))]
    weights += [draw.randint(1, 5) * unit for _ in range(draw.randint(1, 3))]
    capacities = [
        max(
            sum(draw.sample(weights, draw.randint(1, len(weights)))) + draw.choice([-1, 0, 0, 1]) * unit, unit
        )
        for _ in range(draw.randint(2, 4))
    ]
    distances = [[draw.choice([0, draw.randint(1, 20)]) for _ in capacities] for _ in weights]
    costs, objectives = [draw.randint(1, 5) for _ in capacities], ["cost", "transport_cost"]
    values = [
        (sum(costs[j] for j in plan), least_transport(weights, capacities, distances, plan))
        for plan in subsets(range(len(costs)))
    ]
    values, limits = [each for each in values if each[1] is not None], []
    if values and draw.random() < 0.3:
        most = draw.choice(values)[1]
        values, limits = [each for each in values if each[1] <= most], [f"transport_cost <= {most!r}"]
    scenario = depots(weights, capacities, distances, costs, split=True)
    front = dss.solve(scenario, objectives, limits=limits, method="exact", solver=solver, jobs=1)
    assert_is_front(front, pareto(values, objectives))


@pytest.mark.parametrize("solver", ["glpk", "highs"])
@pytest.mark.parametrize(
    "seeds", [range(4), pytest.param(range(4, 300), marks=pytest.mark.long)], ids=["quick", "long"]
)
def test_tight_splits_equal_exact_flows(seeds, solver):
    for seed in seeds:
        check_tight_split(seed, solver)


@pytest.mark.parametrize("solver", ["glpk", "highs"])
def test_a_village_does_not_hide_in_a_city(solver):
    scenario = depots([2_000_000, 1], [2_000_000] * 2, [[0, 7], [1, 6]], [1, 2], split=True)
    front = dss.solve(scenario, ["cost", "transport_cost"], method="exact", solver=solver)
    assert front.status == "complete"
    assert [plan.values for plan in front] == [{"cost": 3, "transport_cost": 6}]


@pytest.mark.parametrize("solver", ["glpk", "highs"])
def test_many_sets_that_are_one_person_short_are_ruled_out_together(solver):
    scenario = depots([5_000_000, 1], [1_000_000] * 12, [range(12)] * 2, split=True)
    front = dss.solve(scenario, "count", method="exact", solver=solver)
    assert (front.status, front.plans[0].values) == ("complete", {"count": 6})


@pytest.mark.parametrize("solver", ["glpk", "highs"])
def test_split_shares_sit_right_on_a_limit(solver):
    scenario = depots([10], [6, 7], [[1, 3]], split=True, radius=5)
    front = dss.solve(scenario, "transport_cost", limits="served >= 7", method="exact", solver=solver)
    assert (front.status, front.plans[0].values) == ("complete", {"transport_cost": 9})


@pytest.mark.parametrize("method", ["exact", "nsga2"])
@pytest.mark.parametrize("seed", range(5))
def test_covering_everyone_keeps_links_within_the_radius(seed, method):
    instance, objectives = linked_instance(seed, "capacitated"), ["cost", "transport_cost"]
    instance.parameters["radius"] = radius = 13
    values = [
        tuple(linked_value(instance, key, plan, links, "capacitated") for key in objectives)
        for plan in instance.plans()
        for links in link_sets(instance, plan, "capacitated", serving=False)
        if all(instance.distance[i][j] <= radius for i, j, _ in links)
    ]
    asked = {"limits": "uncovered(k=1) == 0", "allocation": "capacitated", "method": method}
    front = dss.solve(instance.scenario(), objectives, **asked, time_limit=None if method == "exact" else 0.1)
    for link in (link for plan in front for link in plan.links):
        assert instance.distance[int(link.point[1:])][int(link.site[1:])] <= radius
    if method == "exact":
        assert_is_front(front, pareto(values, objectives))


def test_room_beyond_the_radius_is_no_cover():
    scenario, sites = depots([4, 4], [7, 50], [[2, 30]] * 2, radius=10), ["s0", "s1"]
    front = dss.solve(scenario, model="lscp")
    assert front.status == "infeasible" and "A radius of 30 would meet" in front.reason
    assert not any("Use served" in note for note in front.notes)
    scored = dss.evaluate(scenario, sites, model="lscp")
    assert scored.links is None and "linked within the radius" in scored.breaks[0]
    with pytest.raises(dss.InputError, match=r"beyond the radius.*d1"):
        dss.evaluate(scenario, sites, model="lscp", links=[dss.Link("d0", "s0"), dss.Link("d1", "s1")])
    (plan,) = dss.solve(scenario, "transport_cost")
    assert dss.evaluate(scenario, plan, model="lscp").breaks == ("every link must stay within the radius",)


@pytest.mark.parametrize("criterion", ["coverage", "uncovered", "gradual_coverage"])
def test_other_covering_criteria_say_that_they_ignore_capacity(criterion):
    scenario = depots([4, 4], [7, 50], [[2, 30]] * 2, radius=10)
    for result in (dss.solve(scenario, criterion, method="exact"), dss.evaluate(scenario, ["s1"], criterion)):
        assert any(criterion in note and "Use served" in note for note in result.notes)
