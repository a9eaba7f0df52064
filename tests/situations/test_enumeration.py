"""Fronts with `when`, for every criterion that takes it, against enumeration."""

import random
from itertools import product

import pytest
from link_truth import DISTANCES, LINK_CRITERIA, link_sets, linked_instance, linked_value
from questions import check, random_limit
from sampling import every
from situation_truth import WHENS, Situated, split, when
from truth import CHANGE, CRITERIA, Instance, assert_is_front, close, pareto

import dss
from dss.criteria.catalogue import CRITERIA as BUILT_IN
from dss.criteria.catalogue import takes_when

KEYS = [key for key in [*CRITERIA, *CHANGE] if takes_when(key.split("(")[0])]
LINEAR = [key for key in KEYS if key != "expected_loss"]
SOLVERS = ["auto", "glpk", "highs"]


def situated(seed, sites=5):
    return Situated(Instance.with_today(seed, points=sites + 1, sites=sites), seed)


def test_every_criterion_that_takes_when_is_tested():
    taking = {name for name in BUILT_IN if takes_when(name) and BUILT_IN[name].__module__[:4] == "dss."}
    assert taking - {key.split("(")[0] for key in KEYS} == {
        "expected_survival",
        "on_time",
    }  # see test_composing


@pytest.mark.parametrize("seed", every(8, range(8)))
def test_every_value(seed):
    case = situated(seed)
    keys = [when(key, situation) for key, situation in product(KEYS, [*WHENS, "detour", "normal"])]
    for plan in random.Random(seed).sample(case.plans(), 2):
        scored = dss.evaluate(case.scenario(), [f"s{j}" for j in plan], keys)
        assert [key for key in keys if not close(scored.values[key], case.value(key, plan))] == []


@pytest.mark.parametrize("key", every(5, LINEAR))
def test_as_an_objective(key):
    seed = KEYS.index(key)
    situation = ["mean", "worst"][seed % 2]
    check(situated(seed), ["cost(column=upkeep)", when(key, situation)], solver="highs", local_search=False)


@pytest.mark.parametrize("role", every(366, list(product(LINEAR, WHENS, SOLVERS))))
def test_in_every_role(role):
    key, situation, solver = role
    seed = 100 * KEYS.index(key) + 10 * WHENS.index(situation) + SOLVERS.index(solver)
    draw, case, key, other = random.Random(seed), situated(seed), when(key, situation), "cost(column=upkeep)"
    unaided = {"solver": solver, "local_search": False}
    check(case, [other, key], **unaided)
    for relation in ("<=", ">=", "=="):
        check(case, [other], [random_limit(draw, case, key, relation)], **unaided)
    check(case, ["opened"], [("count", ">=", 2)], then=[key], **unaided)


@pytest.mark.parametrize("seed", every(120, range(120)))
def test_random_questions(seed):
    draw, case = random.Random(seed), situated(1000 + seed, sites=6)
    first, second, third = (when(key, draw.choice(WHENS)) for key in draw.sample(LINEAR, 3))
    objectives = [draw.choice(["cost", "changes", split(first)[0]]), first, second][: draw.choice([2, 2, 3])]
    limits = [random_limit(draw, case, third)] * (draw.random() < 0.6)
    check(case, objectives, limits, solver=draw.choice(SOLVERS), method=draw.choice(["auto", "exact"]))


@pytest.mark.parametrize("role", every(124, list(product(KEYS, WHENS))))
def test_by_search(role):
    key, situation = role
    case, keys = situated(KEYS.index(key) + 50), ["cost(column=upkeep)", when(key, situation)]
    front = dss.solve(case.scenario(), keys, method="nsga2")
    slack = front.resolution[keys[1]].get("relative", 1e-11)  # points nearer than this may merge
    for cost, value in pareto([tuple(case.value(key, plan) for key in keys) for plan in case.plans()], keys):
        assert any(p.values[keys[0]] <= cost and close(p.values[keys[1]], value, slack) for p in front)
    assert all(close(plan.values[keys[1]], case.value(keys[1], case.chosen(plan))) for plan in front)


ALLOCATIONS = ["capacitated", "capacitated", "cooperative", "reliable", "free"]


@pytest.mark.parametrize("seed", every(51, range(100)))
def test_links_are_decided_anew_in_each_situation(seed):
    draw, allocation = random.Random(seed), ALLOCATIONS[seed % 5]
    case = Situated(linked_instance(seed, allocation), seed, ("night", "flood"))
    pool = LINK_CRITERIA + DISTANCES * (allocation == "capacitated")
    plain = draw.choice(pool)
    key, serving = when(plain, draw.choice(WHENS)), plain == "served"

    def value(plan):
        def best(name, there):
            instance = case.during[there]
            values = [
                linked_value(instance, name, plan, links, allocation)
                for links in link_sets(instance, plan, allocation, serving)
            ]
            return (max if name in ("served", "service_level") else min)(values)

        try:
            best(plain, ("normal", False))  # every plan must work on a normal day
            return case.combined(key, best)
        except ValueError:
            return None

    points = [
        (case.value("cost", plan), found) for plan in case.plans() if (found := value(plan)) is not None
    ]
    front = dss.solve(
        case.scenario(), ["cost", key], allocation=allocation, method="exact", solver=SOLVERS[seed % 3]
    )
    assert_is_front(front, pareto(points, ["cost", key]))
    reloaded = dss.Front.from_dict(front.to_dict())
    for plan in reloaded:
        assert reloaded.evaluate(plan).values == pytest.approx(plan.values, rel=1e-11)
