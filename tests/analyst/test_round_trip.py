"""Out to pymoo and Pyomo, and back as a front."""

import random

import numpy as np
import pytest
import villages
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.optimize import minimize
from pyomo.common import Executable
from pyomo.environ import SolverFactory, value
from questions import random_limit
from truth import LINEAR, Instance, close, meets, pareto, sign

import dss
from dss.operators import SiteCrossover, SiteMutation, SiteRepair, SiteSampling

AIMS = ["cost", "coverage"]


def every_mask(sites):
    return (np.arange(2**sites)[:, None] >> np.arange(sites) & 1).astype(bool)


def points(front):
    return sorted(tuple(plan.values[key] for key in front.objectives) for plan in front)


@pytest.mark.parametrize("seed", range(8))
def test_pymoo_and_given_plans_agree_with_enumeration(seed):
    draw, instance = random.Random(seed), Instance.random(seed, sites=5)
    keys, limit = draw.sample(LINEAR, 2), random_limit(draw, instance, draw.choice(LINEAR))
    scenario, masks, text = instance.scenario(), every_mask(5), "{} {} {!r}".format(*limit)
    allowed = [plan for plan in instance.plans() if meets(instance.value(limit[0], plan), *limit[1:])]
    values, violations = dss.pymoo_problem(scenario, keys, limits=text).evaluate(masks)
    truth = [tuple(instance.value(key, plan) for key in keys) for plan in allowed]
    finite = sorted(row for row in truth if np.isfinite(row).all())
    feasible = values[(violations <= 0).all(axis=1) & (values < 1e15).all(axis=1)] * [sign(k) for k in keys]
    assert np.allclose(np.sort(feasible, axis=0), np.sort(np.reshape(finite, (-1, 2)), axis=0))
    front = dss.Front.from_plans(scenario, masks, keys, limits=text)
    assert front.status == "heuristic" and not any(plan.proven or plan.gap is not None for plan in front)
    best = sorted(pareto(truth, keys))
    assert len(best) == len(front) and all(map(close, np.ravel(points(front)), np.ravel(best)))


def test_a_search_of_ones_own_is_proven_or_beaten():
    scenario, limits = villages.scenario(), ["count <= 3", "keep S2 open"]
    problem = dss.pymoo_problem(scenario, AIMS, limits=limits)
    ours = {"sampling": SiteSampling(), "crossover": SiteCrossover(), "mutation": SiteMutation()}
    exact = dss.solve(scenario, AIMS, limits=limits, method="exact")
    for algorithm in (SMSEMOA(10, **ours), SMSEMOA(10, repair=SiteRepair())):
        algorithm.mating.n_max_iterations = 2
        found = minimize(problem, algorithm, ("n_gen", 4), seed=1)
        front = dss.Front.from_plans(scenario, found.X, AIMS, limits=limits)
        assert set(points(front)) == {(cost, -covered) for cost, covered in found.F}
        assert all("S2" in plan.sites and len(plan.sites) <= 3 for plan in front)
        proven = dss.solve(scenario, AIMS, limits=limits, start=front)
        assert proven.status == "complete" and points(proven) == points(exact)


def test_without_limits_it_suits_an_algorithm_that_takes_no_constraints():
    scenario, directions = villages.scenario(), np.linspace([0, 1], [1, 0], 6)
    aims = ["count", "max_distance"]
    found = minimize(dss.pymoo_problem(scenario, aims), MOEAD(directions, 3), ("n_gen", 2), seed=1)
    front = dss.Front.from_plans(scenario, found.X, aims)
    assert front.plans and set(points(front)) <= set(map(tuple, found.F))
    assert any("rounded" in note for note in front.notes)


def test_given_plans_take_any_form_and_nothing_is_dropped_in_silence(tmp_path):
    scenario = villages.scenario(alternatives={"West": ["S3"]})
    given = ["today", "West", ["S3"], {"S2": 1, "S4": 1}, np.ones(7, bool)]
    front = dss.Front.from_plans(scenario, given, AIMS, limits="count <= 3")
    assert all(plan.values["coverage"] == villages.covered(plan.sites, 3) for plan in front)
    assert "1 of the plans given. One such rule: count <= 3" in front.warnings[0]
    assert f"as good or better: {4 - len(front)} of the 5" in " ".join(front.notes)
    front.save(tmp_path / "given.json")
    again = dss.Front.load(tmp_path / "given.json")
    assert (again.plans, again.status, again.notes) == (front.plans, "heuristic", front.notes)
    with pytest.raises(dss.InputError, match=r"plans\[1\]: .*S9"):
        dss.Front.from_plans(scenario, [["S1"], ["S9"]], AIMS)
    proven = dss.solve(scenario, AIMS, method="exact")
    assert not any(plan.proven for plan in dss.Front.from_plans(scenario, proven, AIMS))


def test_units_and_links_come_back_too():
    travel, sites = np.array([[1, 5, 9], [4, 1, 7], [9, 3, 1]]), {"max_units": 2, "capacity": 10}
    scenario = dss.Scenario.from_arrays(travel, [15, 8, 7], sites=sites)
    asked = {"objectives": ["units", "transport_cost"], "allocation": "capacitated"}
    plans = np.array([[2, 0, 1], [1, 0, 0], [2, 1, 1]])
    values, violations = dss.pymoo_problem(scenario, **asked).evaluate(plans)
    assert (violations[:, 0] > 0).tolist() == [True, True, False] and values[2].tolist() == [4, 30]
    front = dss.Front.from_plans(scenario, plans[1:], **asked)
    assert [plan.typed for plan in front] == [("0*2", "1", "2")] and len(front.plans[0].links) == 3
    ambiguous = dss.Front.from_plans(scenario, plans[:1], "units")
    assert ambiguous.plans[0].units == {"0": 2, "2": 1}
    assert points(dss.solve(scenario, **asked, start=front)) == points(dss.solve(scenario, **asked))


def test_pyomo_finds_our_glpk_when_it_is_not_on_the_path(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    Executable("glpsol").set_path(None)
    model = dss.pyomo_model(villages.scenario(), "coverage", limits="count <= 2")
    SolverFactory("glpk").solve(model)
    assert value(model.objective["coverage"]) == villages.most_covered(2, 3)
    mask = [model.open[site].value or 0 for site in villages.SITES]
    assert dss.evaluate(villages.scenario(), mask, "coverage").values["coverage"] == villages.most_covered(
        2, 3
    )
