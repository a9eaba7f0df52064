"""Lagrangian bounds, the search on them and the gaps that they give, against enumeration."""

import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from link_truth import link_sets, linked_value
from linked_questions import check_random_linked_question
from questions import check, random_limit, used
from situation_truth import Situated, when
from truth import INF, Instance, meets, sign
from unit_truth import Fleet

import dss
from dss.criteria import distance
from dss.engines import strategy
from dss.engines.box import Box
from dss.engines.clock import Clock
from dss.engines.methods.lagrangian_assignment import knapsack, pricer
from dss.engines.methods.lagrangian_assignment.market import Market
from dss.engines.methods.lagrangian_assignment.pricer import Pricer
from dss.engines.methods.lagrangian_assignment.rounding import Planner
from dss.engines.region import Region
from dss.engines.run import Options
from dss.engines.tuning import Tuning
from dss.question.named_models import pose
from dss.solving import Solve

PRICED = ["total_distance", "mean_distance", "total_distance(q=2)", "transport_cost", "total_cost"]
SUMS = ["count", "cost", "cost(column=upkeep)", "changes", "change_cost", "opened", "closed"]
OTHERS = ["coverage", "max_distance", "lost_coverage"]


def seeds(quick, long):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(quick, long))]


@pytest.fixture(autouse=True)
def price_the_smallest_questions(monkeypatch):
    monkeypatch.setattr(strategy, "FEWEST_PAIRS", 0)
    monkeypatch.setattr(strategy, "FEWEST_LINKS", 0)


def nearest_instance(seed):
    if seed % 3 == 0:
        return Fleet.holding(seed, [1, 1, 2, 3, 2], points=8), [*SUMS, "units"]
    return Instance.with_today(seed, points=10, sites=7), SUMS


def capacitated_instance(seed):
    draw = random.Random(seed)
    instance = (
        Fleet.holding(seed, [1, 2, 2], points=4)
        if seed % 3 == 0
        else Instance.with_today(seed, points=5, sites=3)
    )
    instance.parameters = {"radius": 8, "inner_radius": 4}
    for site in instance.sites:
        site["capacity"] = round(
            sum(p["weight"] for p in draw.sample(instance.demand, draw.randrange(1, 4))), 2
        )
    return instance


def without_planner(monkeypatch):
    """Every plan must then come from a leaf, so a part that is wrongly dropped shows."""
    monkeypatch.setattr(Planner, "layout", lambda self, trial: None)


@pytest.mark.parametrize("seed", seeds(10, 600))
def test_fronts_are_the_same_with_each_switch(seed, monkeypatch):
    draw, (instance, sums) = random.Random(seed), nearest_instance(seed)
    keys = [draw.choice(PRICED), *draw.sample(sums + OTHERS * (seed % 2), 3)]
    count = draw.choice([1, 2, 2, 3])
    objectives, then = keys[:count], keys[count : count + draw.randrange(2)]
    if draw.random() < 0.2:
        objectives, then = keys[1:2], keys[:1]
    limits = [random_limit(draw, instance, key) for key in draw.sample(sums + keys, draw.randrange(3))]
    if draw.random() < 0.5:
        without_planner(monkeypatch)
    if draw.random() < 0.25:  # hand over to the other methods after the first bound
        monkeypatch.setattr(strategy, "PRICING", replace(strategy.PRICING, work=0, work_per_pair=0))
    if draw.random() < 0.25:
        monkeypatch.setattr(pricer, "MOST_NUMBERS_KEPT", 0)
    off = [None, None, "reduced_cost_fixing", "restating", "lagrangian_assignment"][seed % 5]
    check(instance, objectives, limits, then, local_search=False, **({off: False} if off else {}))


@pytest.mark.parametrize("seed", seeds(4, 300))
def test_capacitated_fronts(seed, monkeypatch):
    if seed % 2:
        without_planner(monkeypatch)
    check_random_linked_question(seed, "capacitated", instance=capacitated_instance(seed))


def assert_findings_hold(problem, values, draw, work):
    """`values` has a row for each feasible plan, and the last objective is priced."""
    main = problem.objective_count - 1
    if (priced := Market.of(problem, main)) is None:
        return
    lone = Pricer(priced, fix=draw.random() < 0.7)
    best = np.array([values[(values[:, :main] <= row[:main]).all(axis=1), main].min() for row in values])
    noise = 1e-11 * np.abs(best)  # values are kept to twelve digits, and the enumeration does not round
    for _ in range(3):
        upper, region = problem.worst.copy(), Region(problem)
        if len(values):
            upper[:main] = np.minimum(upper[:main], draw.choice(values)[:main].round(9))
        box = Box(problem, upper, main, optimise=True)
        lone.search(box, work, Clock())
        assert box.findings.empty
        assert box.is_empty or work < INF
        for empty in box.findings.empty:
            assert not (values <= empty.upper[: main + 1]).all(axis=1).any()
        region.tangents = box.findings.tangents
        assert not len(values) or (region.best_possible(values, main) <= best + noise).all()


def signed_values(plans, value, objectives, limits):
    feasible = [plan for plan in plans if all(meets(value(key, plan), *limit) for key, *limit in limits)]
    values = np.array([[sign(key) * value(key, plan) for key in objectives] for plan in feasible], float)
    values = values.reshape(-1, len(objectives))
    return values[np.isfinite(values).all(axis=1)]


@pytest.mark.parametrize("seed", seeds(4, 200))
def test_bounds_and_fronts_across_situations(seed, monkeypatch):
    draw, case = (
        random.Random(seed),
        Situated(Instance.random(seed, points=6, sites=6 + 3 * (seed % 4 == 3)), seed),
    )
    objectives = [
        draw.choice(["count", "cost"]),
        when(draw.choice(PRICED), ["worst", "mean", "flood", "mean"][seed % 4]),
    ]
    if seed % 4 == 3:
        monkeypatch.setattr(distance, "MOST_PAIRS_TO_LIST", 1)
    else:
        check(case, objectives, local_search=False)
    values = signed_values(case.plans(), case.value, objectives, [])
    assert_findings_hold(pose(case.scenario(), objectives), values, draw, draw.choice([0, INF]))


@pytest.mark.parametrize("seed", seeds(6, 300))
def test_a_sum_is_bounded_through_a_limit_on_the_price(seed):
    draw, (instance, sums) = random.Random(seed), nearest_instance(seed)
    key, limit = draw.choice(sums), random_limit(draw, instance, draw.choice(PRICED), "<=")
    values = signed_values(instance.plans(), instance.value, [key], [limit]).round(6)
    problem = pose(instance.scenario(), key, limits=texts([limit]))
    if len(values) and (priced := Market.of(problem, 1)):
        box = Box(problem, np.array([np.median(values), problem.worst[1]]), 0, optimise=True)
        Pricer(priced, fix=True).search(box, draw.choice([0, INF]), Clock())
        assert all(empty.upper[0] < values.min() for empty in box.findings.empty)


def texts(limits):
    return [f"{key} {relation} {number!r}" for key, relation, number in limits]


@pytest.mark.parametrize("seed", seeds(12, 900))
def test_every_bound_and_gap_is_true(seed, monkeypatch):
    draw, (instance, sums) = random.Random(seed), nearest_instance(seed)
    if seed % 4 == 1:  # as in a scenario too large to list every pair
        instance = Instance.with_today(seed, points=10, sites=10)
        monkeypatch.setattr(distance, "MOST_PAIRS_TO_LIST", 1)
        sums = SUMS
    objectives = [*draw.sample(sums, draw.randrange(3)), draw.choice(PRICED)]
    limits = [random_limit(draw, instance, key) for key in draw.sample(sums, draw.randrange(3))]
    values = signed_values(instance.plans(), instance.value, objectives, limits)
    if draw.random() < 0.5:
        without_planner(monkeypatch)
    problem = pose(instance.scenario(), objectives, limits=texts(limits))
    assert_findings_hold(problem, values, draw, draw.choice([0, 3e6, INF]))


@pytest.mark.parametrize("seed", seeds(12, 600))
def test_every_bound_and_gap_is_true_under_capacities(seed, monkeypatch):
    draw, instance = random.Random(seed), capacitated_instance(seed)
    main = draw.choice(["served", "served", "total_distance", "mean_distance", "total_cost", "service_level"])
    objectives = [*draw.sample(SUMS, draw.randrange(2)), main]
    limits = [random_limit(draw, instance, key) for key in draw.sample(SUMS, draw.randrange(2))]
    plans = [
        (p, links)
        for p in instance.plans()
        for links in link_sets(instance, p, "capacitated", main == "served")
    ]
    values = signed_values(
        plans, lambda key, plan: linked_value(instance, key, *plan, "capacitated"), objectives, limits
    )
    if draw.random() < 0.5:
        without_planner(monkeypatch)
    problem = pose(instance.scenario(), objectives, limits=texts(limits), allocation="capacitated")
    assert_findings_hold(problem, np.unique(values, axis=0), draw, draw.choice([0, 3e6, INF]))


@pytest.mark.parametrize("seed", seeds(3, 120))
def test_split_weights_give_the_front_that_the_solver_gives_alone(seed):
    scenario, objectives = (
        capacitated_instance(seed).scenario(),
        ["count", ["served", "total_distance"][seed % 2]],
    )
    problem = pose(scenario, objectives, allocation="capacitated", parameters={"split": True})
    ours, theirs = (
        Solve(problem, Options("exact", tuning=Tuning(lagrangian_assignment=on))).finish()
        for on in (True, False)
    )
    assert ours.status == theirs.status
    assert [plan.values for plan in ours] == [pytest.approx(plan.values, rel=2e-6) for plan in theirs]


@pytest.mark.parametrize("seed", range(20))
def test_no_packing_beats_the_knapsack(seed):
    draw, sack = np.random.default_rng(seed), knapsack.new_sack(9)
    sack.weight[:9] = draw.integers(1, 20, 9)
    sack.profit[:9] = sack.weight[:9] if seed % 2 else draw.integers(1, 20, 9)
    choices, room = np.array(list(product((0, 1), repeat=9))), float(draw.integers(60))
    best = (choices @ sack.profit[:9])[choices @ sack.weight[:9] <= room].max()
    assert knapsack.pack(sack, 9, room, True, False)[0] == best == sack.taken[:9] @ sack.profit[:9]
    assert sack.taken[:9] @ sack.weight[:9] <= room
    assert knapsack.pack(sack, 9, room, False, False)[0] >= best


def test_a_p_median_is_proven_without_stating_a_model():
    scenario = dss.generate("multi-polar", 60)
    expected = dss.solve(scenario, "total_distance", limits="count == 6", solver="highs").plans[0].values
    front = dss.solve(scenario, "total_distance", limits="count == 6")
    assert front.status == "complete" and front.plans[0].values == pytest.approx(expected, rel=1e-6)
    assert "lagrangian_assignment_front" in used(front) and not used(front) & {"branch_and_bound", "milp"}


def test_a_named_solver_is_not_priced():
    front = check(Instance.random(1), ["count", "total_distance"], solver="highs")
    assert used(front) == {"local_search", "epsilon_constraint", "milp"}


@pytest.mark.parametrize("opened", [33, 60, 200])
def test_the_nearest_of_many_open_sites_is_the_first_of_the_least(opened):
    instance = Instance.random(opened, points=12, sites=200, gaps=0.3)
    instance.distance = np.ceil(instance.distance).tolist()
    is_open = np.random.default_rng(0).permutation(200) < opened
    among_open = np.where(is_open, instance.distance, INF)
    distances, sites = instance.scenario().travel.nearest(is_open)
    assert (distances[:, 0] == among_open.min(axis=1)).all() and (
        sites[:, 0] == among_open.argmin(axis=1)
    ).all()
