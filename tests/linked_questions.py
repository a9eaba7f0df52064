"""Random questions under each allocation, checked against enumeration of sites and links."""

import random

from link_truth import DISTANCES, LINK_CRITERIA, link_sets, linked_instance, linked_value
from truth import assert_is_front, close, meets, pareto

import dss


def links_of(plan):
    return sorted(
        ((int(x.point[1:]), int(x.site[1:]), x.backs_up and int(x.backs_up[1:])) for x in plan.links),
        key=repr,
    )


def check_random_linked_question(seed, allocation, solver="auto", method="exact", instance=None, always=()):
    draw, instance = random.Random(seed), instance or linked_instance(seed, allocation)
    pool = LINK_CRITERIA + ["cost", "coverage"] + (DISTANCES if allocation == "capacitated" else [])
    first, *others = draw.sample(LINK_CRITERIA, 1) + draw.sample(pool, 3)
    others = [key for key in others if key != first]
    objectives = [first, *others[: draw.choice([0, 1, 1, 1, 2])], *always]
    limited = others[-1:] * (draw.random() < 0.5)
    serving = "served" in objectives + limited
    plans = [
        (plan, sorted(links, key=repr))
        for plan in instance.plans()
        for links in link_sets(instance, plan, allocation, serving)
    ]

    def value(key, plan):
        return linked_value(instance, key, *plan, allocation)

    limits = [
        (key, draw.choice(["<=", ">=", "=="]), float(value(key, draw.choice(plans))) if plans else 1)
        for key in limited
    ]
    feasible = [plan for plan in plans if all(meets(value(key, plan), *limit) for key, *limit in limits)]
    texts = [f"{key} {relation} {number!r}" for key, relation, number in limits]
    front = dss.solve(
        instance.scenario(), objectives, limits=texts, allocation=allocation, method=method, solver=solver
    )
    for found in front:
        plan = (instance.chosen(found), links_of(found))
        assert plan in feasible
        assert all(close(found.values[key], value(key, plan)) for key in objectives)
    expected = pareto([tuple(value(key, plan) for key in objectives) for plan in feasible], objectives)
    if method == "exact":
        assert_is_front(front, expected)
    return front, expected
