"""The formulas for busy units: scores, moves, formulations and fronts, each against enumeration."""

import random

import numpy as np
import pytest
from pyomo.contrib.appsi.solvers import Highs
from service_truth import Service, placing
from truth import assert_is_front, meets, pareto

import dss
from dss.engines.heuristics.neighbourhood import Neighbourhood
from dss.formulation.layout import UNITS
from dss.question.named_models import pose

AUTO, SURVIVAL = "expected_coverage(busy=auto)", "expected_survival"
RISING = "expected_coverage(steps=[[3, 0.4], [8, 1], [12, 0.3]])"
KEYS = [
    AUTO,
    SURVIVAL,
    RISING,
    "expected_coverage(busy=0.4)",
    "expected_coverage(inner_radius=3)",
    "expected_coverage(busy=0.3, steps=[[3, 1], [9, 0.5]])",
    "expected_coverage(radius=5)",
    "expected_survival(busy=0, intercept=-0.679, slope=0.1)",
]
VARIANTS = [{}, {"travel_spread": 0.35, "dispatch_minutes": 1.5}]


@pytest.fixture(autouse=True)
def senses(monkeypatch):
    monkeypatch.setattr("truth.sign", lambda key: -1 if key.startswith("expected") else 1)


@pytest.mark.parametrize("operations", VARIANTS)
@pytest.mark.parametrize("radii", [{}, {"radius": [4, 9, 12]}])
def test_scores_and_moves_equal_the_definitions(operations, radii):
    service = Service.drawn(len(radii), **operations)
    service.sites |= radii
    problem = pose(service.scenario(), KEYS)
    neighbourhood = Neighbourhood.of(problem)
    for plan in service.plans()[::5]:
        scored = dss.Evaluation(problem, placing(plan)).values
        assert list(scored.values()) == pytest.approx([service.value(key, plan) for key in KEYS], 1e-10)
        around = neighbourhood.around(np.array(plan, UNITS))
        moves = np.flatnonzero(around.allowed[[0] * len(around.drops) + [1]])
        for values, moved in zip(
            around.values.reshape(len(KEYS), -1).T[moves], around.plans(moves), strict=True
        ):
            assert -values == pytest.approx([service.value(key, moved.tolist()) for key in KEYS], 1e-9, 1e-9)


def test_survival_is_the_published_curve():
    service = Service([1], [[5]], [1], {"calls_per_hour": 1, "service_minutes": 30})
    value = dss.evaluate(service.scenario(), ["s0"], "expected_survival(busy=0)").values
    assert list(value.values()) == pytest.approx([0.12], abs=0.001)


def test_time_on_scene_gains_the_way_out_and_back():
    service = Service([1], [[5]], [2], {"calls_per_hour": 1, "on_scene_minutes": 20})
    assert dss.evaluate(service.scenario(), ["s0*2"], AUTO).values[AUTO] == pytest.approx(1 - 0.25**2)


def check_random_question(seed, solver):
    draw = random.Random(seed)
    service = Service.drawn(seed, draw.choice([(1, 2, 3), (1, 1, 1, 1), (2, 11)]), **draw.choice(VARIANTS))
    key, size = KEYS[seed % len(KEYS)], draw.choice(["units", "cost", "count"])
    middle = round(draw.choice([service.value(key, plan) for plan in service.plans()]) * 0.97, 2)
    objectives, limits = draw.choice(
        [
            ([size, key], []),
            ([size, key], [("units", ">=", 2)]),
            ([size], [(key, ">=", middle)]),
            ([key], [(size, "<=", 3)]),
            ([key, "units"], [(key, "<=", middle)]),
            (list(dict.fromkeys([key, AUTO, SURVIVAL]))[:2], [("units", "<=", 4)]),
        ]
    )
    allowed = [p for p in service.plans() if all(meets(service.value(k, p), *rest) for k, *rest in limits)]
    texts = [" ".join(map(str, limit)) for limit in limits]
    front = dss.solve(service.scenario(), objectives, limits=texts, method="exact", solver=solver, jobs=1)
    assert_is_front(
        front, pareto([tuple(service.value(k, p) for k in objectives) for p in allowed], objectives)
    )


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.long) for n in range(6, 300))]
)
def test_fronts_equal_enumeration(seed):
    check_random_question(seed, ["glpk", "highs", "auto"][seed % 3])


@pytest.mark.parametrize("key", [AUTO, RISING])
def test_the_pyomo_model_chooses_the_size_of_the_fleet_itself(key):
    service = Service.drawn(4)
    model = dss.pyomo_model(service.scenario(), key, limits="cost <= 9")
    best = max(service.value(key, plan) for plan in service.plans() if service.value("cost", plan) <= 9)
    assert best > 0 and Highs().solve(model).best_feasible_objective == pytest.approx(best, 1e-4)


def test_a_fixed_busy_share_that_the_calls_contradict_is_never_shown_without_a_warning():
    scenario = Service.drawn(1, calls_per_hour=4).scenario()  # work for two
    key = "expected_coverage(busy=0.4)"
    front = dss.solve(scenario, ["units", key], method="exact")
    assert (
        "a fleet of 2 or fewer is overloaded" in front.notes[0] and "if 40% busy" in front.measures[key].label
    )
    assert "a fleet of 3 is busy 67% of the time" in dss.evaluate(scenario, ["s2*3"], key).notes[0]
    assert "assumes" in dss.simulate(front, ["s2*3"], calls=1000).text
    assert (
        "assumes"
        in dss.solve(scenario, model="mexclp", parameters={"p": 3, "busy": 0.4}, method="exact").notes[0]
    )
    assert not dss.evaluate(scenario, ["s1*2", "s2*3"], key).warnings
    assert not dss.solve(scenario, model="mexclp", parameters={"p": 3}, method="exact").notes


@pytest.mark.parametrize(
    ("key", "options", "words"),
    [
        (AUTO, {"operations": None}, "needs calls_per_hour and service_minutes"),
        ("on_time", {"operations": None}, "needs calls_per_hour and service_minutes"),
        ("expected_coverage", {"operations": None}, "needs the parameter busy"),
        ("expected_survival(busy=0.2)", {"operations": None, "unit": "km"}, "needs travel to be a time"),
        ("expected_survival(slope=-1)", {}, "Survival falls with time"),
        ("expected_coverage(busy=often)", {}, "or auto"),
    ],
)
def test_refusals(key, options, words):
    with pytest.raises(dss.InputError, match=words):
        dss.solve(Service.drawn(0).scenario(**options), key)
