"""Going on from an unfinished solve gives the true front."""

import pickle
import threading

import pytest
from truth import Instance, assert_is_front, pareto

import dss
from dss.engines.claims import Findings
from dss.engines.methods.epsilon_constraint import EpsilonConstraint

KEYS = ["cost(column=upkeep)", "gradual_coverage"]
SEEDS = [1, 2, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(3, 30))]


@pytest.mark.parametrize("seed", SEEDS)
def test_plans_and_proof_are_kept(seed, monkeypatch):
    instance = Instance.random(seed, points=10, sites=8)
    scenario, asked = instance.scenario(), {"then": "count", "method": "exact", "solver": "highs"}
    with monkeypatch.context() as patch:
        patch.setattr(
            EpsilonConstraint, "complete", lambda self, clock, insists=True: self.sample(3, clock) and False
        )
        half = dss.solve(scenario, KEYS, **asked)
    assert half.status == "partial" and any(plan.proven for plan in half)
    expected = pareto([tuple(instance.value(key, plan) for key in KEYS) for plan in instance.plans()], KEYS)
    for start in (half, dss.Front.from_dict(half.to_dict())):
        assert_is_front(dss.solve(scenario, KEYS, **asked, start=start), expected)
    with monkeypatch.context() as patch:
        patch.setattr(
            EpsilonConstraint,
            "complete",
            lambda self, clock, insists=True: self.run.absorb(Findings()) and False,
        )
        idle = dss.solve(scenario, KEYS, **asked, start=half)
    assert [plan.proven for plan in idle] == [plan.proven for plan in half]


def test_the_start_must_answer_the_same_question():
    scenario = Instance.random(1).scenario()
    with pytest.raises(dss.InputError, match="another question"):
        dss.solve(scenario, KEYS, limits="count <= 2", start=dss.solve(scenario, KEYS))


def sampled_then_edited(edit):
    scenario = Instance.random(2, points=10, sites=8, statuses=False).scenario()
    earlier = dss.solve(scenario, KEYS, method="exact", points=4)
    edit(scenario, earlier)
    return scenario, earlier


def new_weights(scenario, earlier):
    scenario.demand["weight"] = scenario.demand["weight"].to_numpy()[::-1] * 3 + 1


def a_bargain_that_no_plan_shown_holds(scenario, earlier):
    unused = ~scenario.sites["id"].isin({site for plan in earlier for site in plan.sites})
    assert unused.any()
    scenario.sites.loc[unused, "upkeep"] = 0


@pytest.mark.parametrize("edit", [new_weights, a_bargain_that_no_plan_shown_holds])
def test_a_proof_does_not_outlive_an_edit_in_place(edit):
    scenario, earlier = sampled_then_edited(edit)
    stop = threading.Event()
    stop.set()
    stopped, resumed, fresh = (
        dss.solve(scenario, KEYS, method="exact", **more)
        for more in ({"start": earlier, "stop": stop}, {"start": earlier}, {})
    )
    truth = [plan.values for plan in fresh]
    assert [plan.values for plan in resumed] == truth
    assert all(plan.values in truth for plan in stopped if plan.proven)


@pytest.mark.parametrize("points", [None, 3])
@pytest.mark.parametrize("is_copied", [False, True])
def test_no_proven_plan_is_lost_however_soon_it_stops(points, is_copied):
    scenario = Instance.random(3, points=10, sites=8).scenario()
    earlier = dss.solve(scenario, KEYS, then="count", points=points)
    start = pickle.loads(pickle.dumps(earlier)) if is_copied else earlier
    again = dss.solve(scenario, KEYS, then="count", points=points, start=start, time_limit=1e-9)
    assert again.plans == earlier.plans and all(plan.proven for plan in again)


def test_a_derived_radius_resumes():
    scenario = Instance.random(1, gaps=0, statuses=False).scenario()
    asked = {"limits": "count <= 2", "parameters": {"radius": "p-center", "p": 3}}
    earlier = dss.solve(scenario, "coverage", **asked)
    assert dss.solve(scenario, "coverage", **asked, start=earlier).plans == earlier.plans
