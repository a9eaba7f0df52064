"""Going on from an unfinished solve gives the true front."""

import pytest
from truth import Instance, assert_is_front, pareto

import dss
from dss.engines.box import Findings
from dss.engines.exact.epsilon import EpsilonConstraint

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
            EpsilonConstraint, "complete", lambda self, clock, insists=True: self.absorb(Findings()) and False
        )
        idle = dss.solve(scenario, KEYS, **asked, start=half)
    assert [plan.proven for plan in idle] == [plan.proven for plan in half]


def test_the_start_must_answer_the_same_question():
    scenario = Instance.random(1).scenario()
    with pytest.raises(dss.InputError, match="another question"):
        dss.solve(scenario, KEYS, limits="count <= 2", start=dss.solve(scenario, KEYS))
