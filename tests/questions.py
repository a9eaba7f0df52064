"""Random questions on random instances, checked against enumeration."""

import random

from truth import INF, LINEAR, Instance, assert_is_front, close, meets, pareto, sign

from dss.engines.run import Options
from dss.engines.tuning import Tuning
from dss.question.named_models import pose
from dss.solving import Solve


def used(front):
    """The methods and reductions in a result's trace."""
    return {name for entry in front.trace for name in (entry["method"], *entry["reductions"])}


def random_limit(draw, instance, key, relation=None):
    """At a value that some plan has, so that it falls exactly on a boundary."""
    values = [value for plan in instance.plans() if (value := instance.value(key, plan)) < INF]
    return key, relation or draw.choice(["<=", ">=", "=="]), float(draw.choice(values or [1]))


def check(instance, objectives, limits=(), then=(), solver="auto", method="exact", **tuning):
    scenario = instance.scenario()
    texts = [f"{key} {relation} {number!r}" for key, relation, number in limits]
    problem = pose(scenario, objectives, limits=texts, then=then)
    front = Solve(problem, Options(method, solver, tuning=Tuning(**tuning))).finish()

    def meets_limits(plan):
        return all(meets(instance.value(key, plan), *limit) for key, *limit in limits)

    def values(plan, keys):
        return tuple(instance.value(key, plan) for key in keys)

    feasible = [plan for plan in instance.plans() if meets_limits(plan)]
    assert_is_front(front, pareto([values(plan, objectives) for plan in feasible], objectives))
    for found in front:
        plan = instance.chosen(found)
        assert plan in feasible
        assert all(close(value, instance.value(key, plan)) for key, value in found.values.items())
        tied = [
            other
            for other in feasible
            if all(map(close, values(other, objectives), values(plan, objectives)))
        ]
        for key in then:
            best = min(sign(key) * instance.value(key, other) for other in tied)
            ours, slack = sign(key) * found.values[key], front.resolution[key].get("relative", 1e-11)
            assert ours <= best or close(ours, best, slack)
            tied = [other for other in tied if close(instance.value(key, other), found.values[key])]
    return front


def check_random_question(seed, solver, sites=6, **tuning):
    draw = random.Random(seed)
    instance = Instance.random(seed, points=sites + 2, sites=sites)
    keys = draw.sample(LINEAR, 5)
    if draw.random() < 0.6 and not {"cost", "count"} & set(keys):
        keys[0] = draw.choice(["cost", "count"])
    count = draw.choice([1, 2, 2, 2, 3])
    limits = [random_limit(draw, instance, key) for key in draw.sample(LINEAR, draw.choice([0, 1, 1, 2]))]
    if draw.random() < 0.4:
        limits.append(("count", draw.choice(["<=", "=="]), draw.randrange(2, sites - 1)))
    then = keys[count : count + draw.choice([0, 0, 1, 2])]
    return check(instance, keys[:count], limits, then, solver, **tuning)
