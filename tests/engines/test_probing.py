"""Probing, against enumeration, with windows so narrow or so wide that every kind of step is taken."""

import random

import pytest
from questions import check, random_limit, used
from sampling import every
from truth import Instance

from dss.engines import strategy
from dss.engines.methods.probing.method import Reach

LIKELY = "likely_coverage(spread=0.6)"
WINDOWS = [(0.015, 0.05), (0.001,), (0.3, 2.0)]
OTHERS = [
    "lost_coverage",
    "longer_journeys",
    "backup",
    "uncovered",
    "max_distance",
    "opened",
    "closed",
    "count",
]


@pytest.mark.parametrize("seed", every(25, range(300)))
def test_against_enumeration(seed, monkeypatch):
    draw, instance = random.Random(seed), Instance.with_today(seed, points=12, sites=8, statuses=seed % 2)
    monkeypatch.setattr(strategy, "PROBING", Reach(0, WINDOWS[seed % 3], draw.choice([0, 2, 70]), 3000, 2e9))
    if seed % 5 == 0:  # twins, so that ties must be broken
        for row in instance.distance:
            row[1], row[3] = row[0], row[2]
    today = {key: instance.value(key, instance.today) for key in ("cost", "coverage", "coverage(radius=4)")}
    limits = [(key, "<=" if key == "cost" else ">=", value) for key, value in today.items()]
    limits = draw.sample(limits, 2) + [random_limit(draw, instance, draw.choice(OTHERS))] * (seed % 4 == 1)
    then = ["lost_coverage", "cost(column=upkeep)"]
    if seed % 7 == 3:
        front = check(instance, [LIKELY], [*limits, ("changes", "<=", 3)], then, local_search=False)
    else:
        front = check(instance, ["changes", LIKELY], limits, then, local_search=False)
    assert "probing" in used(front) or len(front) < 2
