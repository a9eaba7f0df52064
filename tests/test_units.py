"""Several units at a site: scores, formulations, moves and fronts, each against enumeration."""

import math
import random

import numpy as np
import pytest
from link_truth import linked_instance
from linked_questions import check_random_linked_question
from pyomo.contrib.appsi.solvers import Highs
from questions import check, random_limit
from truth import close, pareto, sign
from unit_truth import KEYS, Fleet

import dss
from dss import decision
from dss.engines.heuristics.neighbourhood import Neighbourhood
from dss.formulation.layout import UNITS, Layout
from dss.formulation.ranges import Ranges
from dss.formulation.slots import Slots
from dss.question.named_models import pose

LINEAR = [key for key in KEYS if key != "expected_loss"]
SOLVERS = ["auto", "highs", "glpk"]
FEW, BEDS = [1, 2, 3, 3], [2, 15, 23]


def quick_for(few, cases):
    return [pytest.param(case, marks=() if case in few else pytest.mark.long) for case in cases]


def units_of(instance, plan):
    return np.bincount(plan, minlength=len(instance.sites)).astype(UNITS)


@pytest.mark.parametrize("seed", quick_for([1], range(3)))
def test_scores_equal_the_definitions(seed):
    instance = Fleet.holding(seed, FEW, gaps=0.2)
    problem = pose(instance.scenario(), KEYS)
    for plan in instance.plans()[seed::5]:
        for key, criterion in zip(problem.keys, problem.criteria, strict=True):
            assert close(criterion.value(Layout(units_of(instance, plan))), instance.value(key, plan)), key


@pytest.mark.parametrize("seed", quick_for([0], range(3)))
def test_move_scores_equal_the_scores_of_the_moved_plans(seed):
    instance = Fleet.holding(seed, [1, 2, 3, 3, 4], statuses=False, gaps=0)
    plan = random.Random(seed).choice([plan for plan in instance.plans() if 3 <= len(plan) <= 5])
    around = Neighbourhood.of(pose(instance.scenario(), KEYS)).around(units_of(instance, plan))
    moves = np.flatnonzero(around.allowed[[0] * len(around.drops) + [1]])
    for values, units in zip(around.values.reshape(len(KEYS), -1).T[moves], around.plans(moves), strict=True):
        moved = np.repeat(range(len(units)), units).tolist()
        assert values == pytest.approx([sign(key) * instance.value(key, moved) for key in KEYS], 1e-9, 1e-6)


@pytest.mark.parametrize(
    ("least", "most", "today"), [(0, 3, 0), (0, 40, 0), (1, 40, 17), (12, 60, 13), (0, 30, 30)]
)
def test_slots_hold_every_number_in_few_choices(least, most, today):
    slots = Slots(Ranges(np.array([least], UNITS), np.array([most], UNITS)), np.array([today]))
    assert slots.size.sum() == most - least and len(slots) <= 20
    assert all(
        rank + slots.size[slots.rank == rank][~slots.single[slots.rank == rank]].sum() <= today
        or rank >= today
        for rank in slots.rank
    )


@pytest.mark.parametrize(
    "key", quick_for(["changes"], ["cost", "backup", "changes", "total_distance(q=2)", "max_distance(k=2)"])
)
def test_the_pyomo_model_gives_the_score_of_a_plan(key):
    instance = Fleet.holding(1, BEDS, points=4, statuses=False, gaps=0)
    for plan in random.Random(key).sample([plan for plan in instance.plans() if len(plan) > 1], 2):
        locks = [f"keep s{site} at {units}" for site, units in enumerate(units_of(instance, plan))]
        model = dss.pyomo_model(instance.scenario(), key, limits=locks)
        assert Highs().solve(model).best_feasible_objective == pytest.approx(instance.value(key, plan))
        assert [round(model.units[site]()) for site in model.open] == units_of(instance, plan).tolist()
        assert all(variable.is_binary() for variable in model.open.values())


def check_criterion(key, solver, seed, most):
    draw, instance = random.Random(seed), Fleet.holding(seed, most, points=6)
    check(instance, [key, "changes" if key == "units" else "units"], solver=solver)
    others = [other for other in ("cost", "backup", "changes") if other != key]
    check(instance, others[:2], [random_limit(draw, instance, key)], solver=solver)


@pytest.mark.parametrize(
    ("key", "solver"),
    [("backup", "glpk"), ("total_distance(q=2)", "highs"), ("lifetime_cost", "auto"), ("risk", "auto")],
)
def test_a_criterion_as_objective_and_limit(key, solver):
    check_criterion(key, solver, LINEAR.index(key), FEW)


@pytest.mark.long
@pytest.mark.parametrize("most", [FEW, BEDS])
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("key", LINEAR)
def test_each_criterion_under_each_solver(key, solver, most):
    check_criterion(key, solver, 100 + LINEAR.index(key), most)


def check_random_question(seed, solver, most, **tuning):
    draw, instance = random.Random(seed), Fleet.holding(seed, most)
    keys = [draw.choice(["cost", "units", "changes", "count"])]
    keys += draw.sample([key for key in LINEAR if key not in keys], 3)
    limits = [random_limit(draw, instance, key) for key in draw.sample(LINEAR, draw.choice([0, 1, 1, 2]))]
    limits += [random_limit(draw, instance, key) for key in ("units", "count") if draw.random() < 0.3]
    count = draw.choice([1, 2, 2, 2, 3])
    check(instance, keys[:count], limits, keys[count : count + draw.choice([0, 1])], solver, **tuning)


@pytest.mark.parametrize("seed", quick_for([1], range(120)))
def test_random_questions_without_the_help_of_search(seed):
    solver = ["auto", *SOLVERS][seed % 4]
    check_random_question(
        seed, solver, BEDS if seed % 3 == 0 else FEW, local_search=False, row_merging=seed % 5 > 0
    )


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.long
def test_a_rank_deep_among_many_units_is_exact(solver):
    """The twelfth unit at a site has no slot of its own."""
    instance = Fleet.holding(5, BEDS, points=3, statuses=False, gaps=0)
    twelfth = {tuple(plan): instance.twelfth(plan) for plan in instance.plans() if len(plan) >= 12}
    floor = sorted(twelfth.values())[len(twelfth) // 2]
    limits = [f"total_distance(q=12) >= {floor!r}", "units >= 12"]
    front = dss.solve(instance.scenario(), "cost", limits=limits, solver=solver, method="exact")
    least = min(instance.value("cost", plan) for plan, value in twelfth.items() if value >= floor - 1e-9)
    assert front.status == "complete" and close(front.plans[0].values["cost"], least)


@pytest.mark.parametrize("allocation", ["capacitated", "cooperative", "reliable", "free"])
@pytest.mark.parametrize("seed", quick_for([0], range(24)))
def test_allocations(allocation, seed):
    instance = linked_instance(seed, allocation)
    instance = Fleet.of(instance, seed, [3, 2, 1, 1][: len(instance.sites)])
    for site in instance.sites if allocation == "capacitated" else []:
        site["capacity"] = math.ceil(site["capacity"] / 2)
    check_random_linked_question(seed, allocation, SOLVERS[seed % 3], instance=instance, always=["units"])


@pytest.mark.parametrize("limits", quick_for([()], [(), ("count == 2",)]))
@pytest.mark.parametrize("key", quick_for(["expected_loss"], KEYS))
def test_search_alone_finds_the_front_at_true_values(key, limits):
    instance, objectives = (
        Fleet.holding(2, FEW, statuses=False),
        ["backup" if key == "units" else "units", key],
    )
    front = dss.solve(instance.scenario(), objectives, limits=limits, method="nsga2")
    plans = [plan for plan in instance.plans() if not limits or len(set(plan)) == 2]
    expected = pareto([tuple(instance.value(key, plan) for key in objectives) for plan in plans], objectives)
    assert front.status == "heuristic" and len(front) == len(expected)
    for plan, point in zip(front, expected, strict=True):
        assert instance.chosen(plan) in plans and list(plan.values.values()) == pytest.approx(point)
        assert all(close(plan.values[key], instance.value(key, instance.chosen(plan))) for key in objectives)


def test_similar_plans_are_all_found_and_proven():
    instance, key = Fleet.holding(3, FEW, statuses=False), "expected_coverage(busy=0.3)"
    front = dss.solve(instance.scenario(), key, limits="units == 4")
    found = decision.similar_plans(front, 1, tolerance=0.1, most=50)
    floor = 0.9 * front.plans[0].values[key]
    expected = [plan for plan in instance.plans() if len(plan) == 4 and instance.value(key, plan) >= floor]
    assert found.exhaustive and len(expected) > 2
    assert sorted(map(instance.chosen, [*front, *found.plans])) == sorted(expected)
