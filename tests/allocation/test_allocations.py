"""Each allocation against enumeration of every set of sites and links."""

import random

import pandas as pd
import pytest
from link_truth import link_sets, linked_instance, linked_value
from linked_questions import check_random_linked_question
from sampling import first
from truth import close

import dss
from dss.engines.strategy import Strategy

ALLOCATIONS = ["capacitated", "cooperative", "reliable", "free"]


@pytest.mark.parametrize("solver", ["glpk", "highs"])
@pytest.mark.parametrize("seed", first(1, range(6)))
@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_fronts_equal_enumeration(allocation, seed, solver):
    check_random_linked_question(seed + 10 * (solver == "glpk"), allocation, solver)


def test_backups_of_a_link_beyond_the_radius_add_service():
    front, _ = check_random_linked_question(80086, "reliable")
    assert len(front) == 4


def test_near_ties_do_not_add_up_beyond_the_stated_resolution():
    check_random_linked_question(81301, "cooperative", "highs")


@pytest.mark.parametrize("seeds", first(1, [[0], [1, 2]]))
@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_search_gives_feasible_plans_at_their_true_values(allocation, seeds, monkeypatch):
    monkeypatch.setattr(
        Strategy, "_effort", lambda *_: (80, 12)
    )  # these tiny instances need no more patience
    outcomes = [check_random_linked_question(seed, allocation, method="nsga2") for seed in seeds]
    assert any(front.plans for front, _ in outcomes)


@pytest.mark.parametrize("seed", first(1, range(3)))
@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_given_links_are_accepted_exactly_when_they_keep_the_rules(allocation, seed):
    instance, draw = linked_instance(seed, allocation), random.Random(seed)
    scenario, plan = instance.scenario(), list(range(len(instance.sites)))[seed % 2 :]
    valid = {frozenset(links) for links in link_sets(instance, plan, allocation, serving=False)}
    trials = draw.sample(sorted(valid, key=lambda links: sorted(map(repr, links))), min(len(valid), 5)) or [
        frozenset()
    ]
    for links in trials * 4:
        site, other = draw.choices(range(len(instance.sites)), k=2)
        trials.append(
            links ^ {(draw.randrange(len(instance.demand)), site, draw.choice([None, None, other]))}
        )
    for links in trials:
        named = [dss.Link(f"d{i}", f"s{j}", backs_up=None if k is None else f"s{k}") for i, j, k in links]
        arguments = (scenario, [f"s{j}" for j in plan], "transport_cost")
        if links in valid:
            value = dss.evaluate(*arguments, allocation=allocation, links=named).values["transport_cost"]
            assert close(value, linked_value(instance, "transport_cost", plan, links, allocation))
        else:
            with pytest.raises(dss.InputError):
                dss.evaluate(*arguments, allocation=allocation, links=named)


@pytest.mark.parametrize("serving", [False, True])
@pytest.mark.parametrize("allocation", ALLOCATIONS[:3])
def test_sites_alone_get_their_best_links(allocation, serving):
    instance, keys = linked_instance(2, allocation), ["served"] * serving + ["transport_cost"]
    for plan in instance.plans()[-4:]:
        scored = dss.evaluate(instance.scenario(), [f"s{j}" for j in plan], keys, allocation=allocation)
        options = [
            [linked_value(instance, key, plan, links, allocation) for key in keys]
            for links in link_sets(instance, plan, allocation, serving)
        ]
        assert scored.feasible == bool(options)
        if options:
            best = min(options, key=lambda values: (-values[0] * serving, values[-1]))
            assert all(map(close, scored.values.values(), best))


def depots(weight=10, **parameters):
    """One town, a near depot that holds 6 and a far one that holds 7."""
    sites = pd.DataFrame({"id": ["near", "far"], "capacity": [6, 7], "cost": [1, 2]})
    travel = pd.DataFrame({"demand": "town", "site": ["near", "far"], "distance": [1, 3]})
    demand = pd.DataFrame({"id": ["town"], "weight": weight})
    return dss.Scenario(
        demand, sites, travel, parameters={"radius": 5, **parameters}, problem={"allocation": "capacitated"}
    )


@pytest.mark.parametrize("method", ["exact", "nsga2"])
def test_split_weight_fills_the_near_site_first(method, monkeypatch):
    monkeypatch.setattr(Strategy, "_effort", lambda *_: (80, 12))
    (plan,) = dss.solve(depots(split=True), "transport_cost", method=method)
    assert plan.values["transport_cost"] == 6 * 1 + 4 * 3
    assert {link.site: link.share for link in plan.links} == pytest.approx({"near": 0.6, "far": 0.4})


@pytest.mark.parametrize("solver", first(1, ["glpk", "highs"]))
def test_a_continuous_front_is_sampled_and_says_why(solver):
    front = dss.solve(depots(split=True), ["served", "transport_cost"], method="exact", solver=solver)
    assert front.status == "sampled" and "continuous" in front.reason and len(front) >= 10
    served = [plan.values["served"] for plan in front]
    assert (max(served), min(served)) == pytest.approx((10, 0), abs=1e-4)
    for plan, weight in zip(front, served, strict=True):
        assert plan.values["transport_cost"] == pytest.approx(weight + 2 * max(weight - 6, 0), abs=1e-4)
    finite = dss.solve(depots(split=True), ["cost", "served"], method="exact", solver=solver)
    assert finite.status == "complete"
    assert [tuple(plan.values.values()) for plan in finite] == [(0, 0), (1, 6), (2, 7), (3, 10)]


def test_what_cannot_work_is_said_plainly():
    assert "Set split = true" in dss.solve(depots(), "cost").reason
    assert "Add a capacity of 7" in dss.solve(depots(weight=20), "cost").reason
    with pytest.raises(dss.InputError, match="makes no sense under capacitated"):
        dss.solve(depots(), "total_distance(q=2)")
