"""Each criterion's score against plain loops, and its Pyomo formulation against its score."""

import math
import random

import numpy as np
import pytest
from pyomo.contrib.appsi.solvers import Highs
from truth import CRITERIA, LINEAR, Instance, close, sign
from unit_truth import KEYS

import dss
from dss.criteria import CRITERIA as CATALOGUE
from dss.formulation.layout import Layout
from dss.question.named_models import pose

ELSEWHERE = {"expected_survival", "on_time", "close_pairs"}  # enumerated in tests/operations and test_rules


def mask(instance, plan):
    return np.isin(range(len(instance.sites)), plan)


def test_every_criterion_is_enumerated():
    assert {key.split("(")[0] for key in KEYS} | ELSEWHERE >= {
        name for name, c in CATALOGUE.items() if "dss." in c.__module__
    }


@pytest.mark.parametrize("seed", range(6))
def test_scores_equal_the_definitions(seed):
    instance = Instance.random(seed, sites=5, gaps=0.2)
    problem = pose(instance.scenario(), list(CRITERIA))
    for plan in instance.plans():
        for key, criterion in zip(problem.keys, problem.criteria, strict=True):
            assert criterion.sign == sign(key)
            assert close(criterion.value(Layout(mask(instance, plan))), instance.value(key, plan)), (
                key,
                plan,
            )


@pytest.mark.parametrize("key", LINEAR)
def test_the_formulation_gives_the_score_of_every_plan(key):
    instance = Instance.random(LINEAR.index(key), points=5, sites=4, statuses=False, gaps=0.15)
    instance.sites[1]["status"] = "existing"
    model = dss.pyomo_model(instance.scenario(), key)
    solver = Highs()
    solver.config.mip_gap, solver.config.load_solution = 0, False
    for plan in instance.plans():
        for number, variable in enumerate(model.open.values()):
            variable.bounds = (int(number in plan),) * 2
        optimum, expected = solver.solve(model).best_feasible_objective, instance.value(key, plan)
        if expected == math.inf:
            assert optimum is None
        elif key == "risk" and expected == 0:
            assert math.exp(optimum) < min(
                filter(None, (instance.value(key, other) for other in instance.plans()))
            )
        else:
            assert (math.exp(optimum) if key == "risk" else optimum) == pytest.approx(
                expected, rel=1e-7, abs=1e-6
            )


@pytest.mark.parametrize("seed", range(4))
def test_move_scores_equal_the_scores_of_the_moved_plans(seed):
    instance = Instance.random(seed, statuses=False, gaps=0)
    problem = pose(instance.scenario(), list(CRITERIA))
    plan = sorted(random.Random(seed).sample(range(6), 3))
    for key, criterion in zip(problem.keys, problem.criteria, strict=True):
        values = criterion.moves()(mask(instance, plan), np.array(plan))
        for row, dropped in enumerate([*plan, None]):
            for added in sorted(set(range(7)) - set(plan)):
                moved = sorted({*plan, added} - {dropped, 6})
                assert values[row, added] == pytest.approx(instance.value(key, moved), rel=1e-9, abs=1e-6), (
                    key
                )
