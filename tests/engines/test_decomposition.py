"""Fronts that are summed from the parts of a map, against enumeration."""

import random

import numpy as np
import pytest
from questions import check, random_limit, used
from sampling import every
from situation_truth import Situated
from truth import CHANGE, INF, LINEAR, Instance
from unit_truth import Fleet

from dss.criteria.coverage import Coverage
from dss.engines import strategy
from dss.engines.methods.decomposition import parts
from dss.engines.methods.decomposition.method import SumOfBands, SumOfFronts
from dss.engines.methods.decomposition.parts import Components
from dss.engines.methods.decomposition.stairs import Stairs
from dss.question.named_models import pose

SUMS = ["count", "cost", "cost(column=upkeep)", "opened", "closed", "changes", "change_cost"]
COVERS = [key for key in (*LINEAR, *CHANGE) if "cover" in key and "group" not in key] + ["backup"]
QUESTIONS = [
    (["cost", "coverage"], [], []),
    (["count", "coverage"], [("count", "<=", 5)], ["cost"]),
    (["cost", "gradual_coverage"], [], []),
    (["coverage"], [("count", "==", 4)], []),
    (["cost"], [("lost_coverage", "==", 0)], ["count"]),
    (["coverage", "backup"], [("count", "==", 5)], []),
    (["changes", "coverage"], [("cost(column=upkeep)", "<=", 45)], ["lost_coverage"]),
    (["count", "cost(column=upkeep)", "expected_coverage(busy=0.3)"], [], []),
]


def islands(instance, count=3):
    """No site reaches a place on another island."""
    for place, row in enumerate(instance.distance):
        row[:] = [length if (place - site) % count == 0 else INF for site, length in enumerate(row)]
    return instance


@pytest.fixture
def open_zones(monkeypatch):
    """Makes tiny maps worth decomposing. Holds the number of zones that each decomposition left unproven."""
    left = []

    def spy(kind):
        work = kind.work
        monkeypatch.setattr(
            kind,
            "work",
            lambda self, run, clock: work(self, run, clock) or left.append(len(run.ledger.zones)),
        )

    monkeypatch.setattr(parts, "MOST_PLANS_LISTED", 4)
    for name, value in (("FEWEST_SITES", 0), ("FIRST_TRY", 1e-300), ("MOST_SECONDS_ON_FIRST_TRY", 0)):
        monkeypatch.setattr(strategy, name, value)
    spy(SumOfFronts)
    spy(SumOfBands)
    return left


@pytest.mark.parametrize("number", every(2, range(len(QUESTIONS))))
def test_the_parts_alone_prove_the_front(number, open_zones):
    instance = islands(Instance.with_today(number, points=15, sites=8, statuses=False))
    front = check(instance, *QUESTIONS[number], local_search=False)
    assert front.plans and open_zones == [0]


@pytest.mark.parametrize("number", [1, 4])
def test_the_front_is_the_same_without_decomposing(number, open_zones):
    instance = islands(Instance.with_today(number, points=15, sites=8, statuses=False))
    check(instance, *QUESTIONS[number], local_search=False, decomposition=False)
    assert not open_zones


@pytest.mark.parametrize(("when", "splits"), [("flood", True), ("mean", True), ("worst", False)])
def test_situations_add_up_unless_the_worst_counts(when, splits, open_zones):
    instance = Situated(islands(Instance.random(3, points=9, sites=6, statuses=False)), 3)
    check(instance, ["cost(column=upkeep)", f"coverage(when={when})"], local_search=False)
    assert open_zones == [0] * splits


def check_random_islands(seed, solver="auto"):
    draw = random.Random(seed)
    if seed % 4:
        instance = islands(Instance.with_today(seed, points=12, sites=8), draw.choice([2, 3, 5]))
    else:
        instance = islands(Fleet.holding(seed, [1, 1, 2, 2, 3], points=9), 2)
    sums = SUMS if seed % 4 else [*SUMS, "units"]
    keys = [draw.choice(sums), draw.choice(COVERS)]
    keys += draw.sample([key for key in (*sums, *COVERS) if key not in keys], 3)
    keys = keys if draw.random() < 0.6 else draw.sample(keys, len(keys))
    count, ties = draw.choice([1, 2, 2, 2, 3]), draw.choice([0, 0, 1, 2])
    limits = [random_limit(draw, instance, key) for key in draw.sample(keys, draw.choice([0, 1, 1, 2]))]
    return check(
        instance, keys[:count], limits, keys[count : count + ties], solver, local_search=seed % 3 == 0
    )


@pytest.mark.parametrize("seed", range(3))
def test_random_questions_on_islands(seed, open_zones):
    check_random_islands(seed)


def test_the_usual_proof_takes_over_where_bands_gain_nothing(open_zones, monkeypatch):
    monkeypatch.setattr(SumOfBands, "work", lambda self, run, clock: open_zones.append(len(run.ledger.zones)))
    instance = islands(Instance.with_today(5, points=15, sites=8, statuses=False))
    front = check(instance, *QUESTIONS[5], local_search=False)
    assert open_zones[0] > 0 and {"decomposition_bands", "epsilon_constraint"} <= used(front)


@pytest.mark.parametrize("seed", [103, 139])
def test_the_usual_proof_finishes_what_a_decomposition_leaves_open(seed, open_zones):
    check_random_islands(seed)
    assert open_zones[0] > 0


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3, 300))
def test_many_more_questions_on_islands(seed, open_zones):
    check_random_islands(seed, {3: "highs", 5: "glpk"}.get(seed % 12, "auto"))


def test_a_score_of_ones_own_is_not_taken_to_add_up(open_zones):
    class Squared(Coverage):
        def score(self, plan):
            return super().score(plan) ** 2

    problem = pose(islands(Instance.random(1, 9, 6, statuses=False)).scenario(), ["cost", "coverage"])
    assert Components.of(problem) is not None
    problem.criteria[1] = Squared(problem.setting)
    assert Components.of(problem) is None


@pytest.mark.parametrize("seed", range(3))
def test_stairs_hold_every_best_sum(seed):
    fronts = np.random.default_rng(seed).integers(-9, 30, (3, 14, 3)).astype(float)
    sums = (fronts[0][:, None, None] + fronts[1][:, None] + fronts[2]).reshape(-1, 3).tolist()
    best = []
    for point in sorted(point for point in sums if point[0] <= 20):
        if not best or point[1] < best[-1][1]:
            best.append(point)
    stairs = Stairs(np.zeros(3), list(fronts), 20)
    assert stairs.points.tolist() == best
    assert fronts[[0, 1, 2], stairs.choices(np.arange(len(best)))].sum(axis=1).tolist() == best
