"""The named models against their printed definitions, and the papers' identities."""

import pytest
from link_truth import linked_instance
from truth import INF, Instance, assert_is_front, close, pareto

import dss
from dss.question.named_models import MODELS

P = 3
# The model, its parameters, and the objectives and limit that it must amount to.
PLAIN = [
    ("cost-coverage", {}, ["cost", "coverage"], None),
    ("cost-coverage", {"p": P}, ["cost", "coverage"], None),
    ("risk-count", {}, ["count", "risk"], None),
    ("primary-backup", {"p": P}, ["coverage", "backup"], None),
    ("lscp", {}, ["count"], "uncovered"),
    ("lscp", {"k": 2}, ["count"], "uncovered(k=2)"),
    ("hierarchical-cover", {}, ["count"], "uncovered"),
    ("mclp", {"p": P, "Q": 3}, ["coverage(k=3)"], None),
    ("mexclp", {"p": P, "busy": 0.3}, ["expected_coverage(busy=0.3)"], None),
    (
        "gmclp",
        {"p": P, "steps": [[2, 0.6], [5, 1], [8, 0.2]]},
        ["gradual_coverage(steps=[[2, 0.6], [5, 1], [8, 0.2]])"],
        None,
    ),
    ("gradual", {"p": P, "steps": [[1, 1]]}, ["gradual_coverage"], None),
    ("p-median", {"p": P, "Q": 2}, ["total_distance(q=2)"], None),
    ("p-center", {"p": P, "Q": 2}, ["max_distance(k=2)"], None),
    ("p-center", {"p": P, "weighted": True}, ["max_distance(weighted=true)"], None),
    ("uflp", {}, ["total_cost"], None),
    ("p-center-risk", {"p": P}, ["risk"], None),
    ("bacop2", {"p": P, "weights": [0.2, 1, 0.5]}, ["layered_coverage(weights=[0.2, 1, 0.5])"], None),
]
TESTED_BELOW = {
    "bacop1",
    "dsm",
    "partial-backup",
    "cooperative",
    "cooperative-two-stage",
    "reliable-cooperative",
}


def solve(instance, model, objectives=None, **parameters):
    return dss.solve(instance.scenario(), objectives, model=model, parameters=parameters, method="exact")


def best(front):
    return next(iter(front.plans[0].values.values())) if front.plans else None


def test_every_model_is_tested():
    assert {model for model, *_ in PLAIN} | TESTED_BELOW == set(MODELS)


@pytest.mark.parametrize(("model", "parameters", "objectives", "zero"), PLAIN)
def test_a_model_is_its_definition(model, parameters, objectives, zero):
    instance = Instance.random(11, statuses=False)
    plans = [plan for plan in instance.plans() if len(plan) == parameters.get("p", len(plan))]
    plans = [plan for plan in plans if not zero or not instance.value(zero, plan)]
    points = [tuple(instance.value(key, plan) for key in objectives) for plan in plans]
    assert_is_front(solve(instance, model, **parameters), pareto(points, objectives))


@pytest.mark.parametrize("seed", range(6))
def test_k_of_two_gives_the_classic_bacop1_bacop2_and_dsm(seed):
    instance = Instance.random(seed, points=8, sites=7, statuses=False)
    instance.parameters = {"radius": 5, "inner_radius": 0}
    total = sum(point["weight"] for point in instance.demand)
    bacop1, bacop2, dsm = [], [], []
    for plan in (plan for plan in instance.plans() if len(plan) == P):
        once, twice = instance.value("coverage", plan), instance.value("backup", plan)
        farthest = instance.value("max_distance", plan)
        bacop1 += [twice] * (farthest <= 5)
        bacop2 += [2 / 3 * once + 1 / 3 * twice]
        dsm += [twice] * (farthest <= 10 and once >= total / 2)
    for model, values in (("bacop1", bacop1), ("bacop2", bacop2), ("dsm", dsm)):
        found = best(solve(instance, model, p=P, K=2))
        assert close(found, max(values), 1e-6) if values else found is None


@pytest.mark.parametrize("seed", range(5))
def test_the_cooperative_models_relate_as_their_paper_says(seed):
    instance = linked_instance(seed, "cooperative")
    for site in instance.sites:
        site["failure_probability"] = 0
    joint, staged = solve(instance, "cooperative"), solve(instance, "cooperative-two-stage")
    assert best(solve(instance, "reliable-cooperative")) == pytest.approx(best(joint), rel=1e-6)
    assert bool(staged.plans) == bool(joint.plans)
    for plan in staged:
        assert sum(plan.values.values()) >= best(joint) * (1 - 1e-6)
        assert (
            plan.values["cost"]
            == solve(instance, "reliable-cooperative", ["cost", "transport_cost"]).plans[0].values["cost"]
        )


@pytest.mark.parametrize("rule", ["p-center", "weighted-p-center"])
@pytest.mark.parametrize("seed", range(4))
def test_p_center_risk_never_has_more_risk_than_the_p_center_plan(seed, rule):
    instance = Instance.random(seed, statuses=False, gaps=0)
    center = instance.numbers(solve(instance, "p-center", p=2, weighted=rule != "p-center").plans[0].sites)
    instance.parameters = {}
    front = solve(instance, "p-center-risk", p=2, **({} if rule == "p-center" else {"radius": rule}))
    instance.parameters = {"radius": front.question.parameters["radius"], "inner_radius": 0}
    assert instance.parameters["radius"] <= instance.value("max_distance", center) < INF
    assert rule != "p-center" or instance.parameters["radius"] == instance.value("max_distance", center)
    assert best(front) <= instance.value("risk", center) * (1 + 1e-6)


def test_partial_backup_trades_links_against_cost():
    front = solve(linked_instance(1, "free"), "partial-backup", p=2)
    assert front.question.allocation == "free" and front.status == "complete"
    assert len(front.plans[0].links) > len(front.plans[-1].links) and all(
        len(plan.sites) == 2 for plan in front
    )


def test_limits_add_to_the_scenarios_question_and_objectives_replace_it():
    scenario = (
        Instance.random(0).scenario().replace(problem={"objectives": ["cost"], "limits": ["count >= 2"]})
    )
    assert dss.solve(scenario, limits="count <= 4").question.limits == ("count >= 2", "count <= 4")
    assert dss.solve(scenario, "coverage").question.limits == ()
