"""Huge round numbers and tiny ones give the fronts that ordinary numbers do."""

import random

import pandas as pd
import pytest
from sampling import first

import dss

SOLVERS = ["auto", "highs", "glpk"]


def towns(weights, costs):
    """Each site covers its own town."""
    places = pd.DataFrame({"id": range(len(costs)), "x": range(0, 10 * len(costs), 10), "y": 0})
    return dss.Scenario(places.assign(weight=weights), places.assign(cost=costs), parameters={"radius": 1})


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("step", "short"), [(3e9, 1), (3e12, 1), (3e7, 0.01)])
def test_a_limit_just_short_of_a_huge_step_holds(step, short, solver):
    scenario = towns([5, 7, 11], [step, step, 2 * step])
    most = dss.solve(scenario, "coverage", limits=f"cost <= {3 * step - short!r}", solver=solver)
    least = dss.solve(scenario, "cost", limits=f"cost >= {step + short!r}", solver=solver)
    assert most.plans[0].values["coverage"] == 12 and least.plans[0].values["cost"] == 2 * step


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_tiny_weight_beside_an_ordinary_one_counts(solver):
    front = dss.solve(towns([3.7e-11, 1.3], [1, 5]), ["cost", "coverage"], solver=solver)
    assert [plan.values["cost"] for plan in front] == [0, 1, 5]
    assert front.resolution["coverage"]["near_zero"] < 3.7e-11


def scattered(seed, scale):
    draw = random.Random(seed)

    def table(count, *columns):
        spots = {axis: [draw.uniform(0, 10) for _ in range(count)] for axis in "xy"}
        return pd.DataFrame(spots | {c: [draw.uniform(1, 9) * scale for _ in range(count)] for c in columns})

    places, sites = table(7, "weight"), table(5, "cost", "capacity")
    sites["capacity"] *= 4
    situations = {"slow": {"probability": 0.5, "travel_factor": 1.3}, "flood": {"down": ["0"]}}
    sites["id"] = list("01234")
    return dss.Scenario(places, sites, parameters={"radius": 4, "inner_radius": 1}, situations=situations)


QUESTIONS = [
    {"objectives": ["cost", "coverage"]},
    {"objectives": ["count", "served"], "allocation": "capacitated"},
    {"objectives": ["cost"], "limits": ["coverage >= 55%"], "then": ["backup"]},
    {"objectives": ["cost", "total_distance"]},
    {"objectives": ["coverage", "backup"], "limits": ["count == 2"]},
    {"objectives": ["count", "gradual_coverage"], "then": ["cost"]},
    {"objectives": ["total_cost"], "allocation": "capacitated"},
    {"objectives": ["count", "coverage(when=worst)"]},
]


@pytest.mark.parametrize("seed", first(len(QUESTIONS), range(6 * len(QUESTIONS))))
def test_the_unit_of_weights_and_costs_changes_no_front(seed):
    asked = QUESTIONS[seed % len(QUESTIONS)] | {"method": "exact", "solver": SOLVERS[seed % 3]}
    usual, tiny = (dss.solve(scattered(seed, scale), **asked) for scale in (1, 2.0**-45))
    assert (tiny.status, len(tiny)) == (usual.status, len(usual))
    for ours, theirs in zip(tiny, usual, strict=True):
        restored = {key: value * (1 if key == "count" else 2.0**45) for key, value in ours.values.items()}
        assert restored == pytest.approx(theirs.values, rel=2e-6)
