"""The spread, and the criteria that use it or measure journeys. `test_roles` puts them in every role."""

import math
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from questions import check
from sampling import first
from truth import CHANGE, CRITERIA, Instance

import dss
from dss.criteria import nearest
from dss.criteria.distance import pairs_up_to
from dss.formulation.layout import Layout
from dss.messages import kind_of
from dss.question.named_models import pose

LIKELY, NARROW = "likely_coverage(spread=0.6)", "likely_coverage(spread=0.2)"


def values(scenario, keys, plan, **parameters):
    problem = pose(scenario, "count", parameters=parameters)
    return [problem.criterion(key).value(Layout(scenario.site_units(plan))) for key in keys]


def line(xs, sites, **more):
    places = pd.DataFrame({"id": [f"p{n}" for n in range(len(xs))], "x": xs, "y": 0.0, "weight": 10})
    return dss.Scenario(places, pd.DataFrame(sites).assign(y=0.0), **more)


@pytest.mark.parametrize("solver", ["auto", "glpk", "highs"])
@pytest.mark.parametrize("seed", first(1, range(12)))
def test_the_guarded_ladder(seed, solver, monkeypatch):
    instance = Instance.with_today(seed, points=12, sites=7, statuses=False)
    instance.parameters["radius"] = 4
    guards = {f"coverage(radius={radius})": {"radius": radius} for radius in (2, 4, 8)}
    for key, arguments in guards.items():
        monkeypatch.setitem(CRITERIA, key, arguments)
    limits = [(key, "<=" if key == "cost" else ">=") for key in ("cost", *guards)]
    limits = [(key, relation, instance.value(key, instance.today)) for key, relation in limits]
    check(instance, ["changes", LIKELY], limits, ["lost_coverage"], solver, local_search=bool(seed % 2))


@pytest.mark.parametrize("relation", ["<=", ">="])
def test_wide_circles_are_stated_as_a_ladder(relation, monkeypatch):
    monkeypatch.setattr(nearest, "MOST_SITES_IN_A_MEAN_CIRCLE", 0)
    instance = Instance.random(5, statuses=False)
    limit = (LIKELY, relation, instance.value(LIKELY, [1, 2]))
    check(instance, ["cost(column=upkeep)", LIKELY], [limit], local_search=False)


def test_a_spread_changes_no_other_criterion():
    scenario = Instance.with_today(1).scenario()
    keys = [*CRITERIA, *CHANGE]
    assert values(scenario, keys, ["s0", "s2"], spread=0.4) == values(scenario, keys, ["s0", "s2"])


def test_the_argument_comes_before_the_parameter_and_none_is_plain_coverage():
    scenario, plan = Instance.random(1).scenario(), ["s0"]
    likely, sharp = values(scenario, [LIKELY, "coverage"], plan)
    assert likely != sharp and values(scenario, ["likely_coverage"], plan) == [sharp]
    keys = ["likely_coverage", "likely_coverage(spread=0)"]
    assert values(scenario, keys, plan, spread=0.6) == [likely, sharp]


def test_travel_spread_defaults_to_the_spread_only_with_operations():
    options = {"unit": "min", "parameters": {"radius": 8}}
    idle = line([0, 7, 9], {"id": ["a"], "x": [0.0]}, **options)
    busy = idle.replace(operations={"calls_per_hour": 0.2, "service_minutes": 30})
    keys = ["expected_coverage(busy=0.1)", "on_time"]
    assert values(idle, keys[:1], ["a"], spread=0.3) == values(idle, keys[:1], ["a"])
    assert values(busy, keys, ["a"], spread=0.3) == values(busy, keys, ["a"], travel_spread=0.3)
    assert values(busy, keys, ["a"], spread=0.3) != values(busy, keys, ["a"])
    assert values(busy, keys, ["a"], spread=0.3, travel_spread=0) == values(busy, keys, ["a"])


def test_a_site_with_a_wider_radius_may_give_the_better_chance():
    scenario = line([0], {"id": ["near", "far"], "x": [4.0, 6.0], "radius": [3, 7]})
    expected = 10 * NormalDist(sigma=0.2).cdf(math.log(7 / 6))
    assert values(scenario, [NARROW], ["near", "far"]) == [pytest.approx(expected)]


def test_only_pairs_with_a_chance_are_listed():
    scenario = line([0, 18.5, 18.6, 500], {"id": ["a"], "x": [0.0]}, parameters={"radius": 10})
    assert pose(scenario, NARROW).criteria[0].positive[0].distance.tolist() == [0, 18.5]


def test_a_table_that_stops_short_gets_a_note(tmp_path):
    whole = line([0, 5, 12, 18, 40], {"id": ["a"], "x": [0.0]}, parameters={"radius": 10})
    for reach, is_short in ((12, True), (19, False)):
        whole.save_travel(tmp_path / "travel.csv", reach)
        saved = dss.Scenario(whole.demand, whole.sites, pd.read_csv(tmp_path / "travel.csv"))
        front = dss.solve(saved, NARROW, parameters={"radius": 10})
        assert ("short travel table" in map(kind_of, front.notes)) == is_short
        assert (front.plans[0].values[NARROW] < values(whole, [NARROW], ["a"])[0]) == is_short


def test_each_place_keeps_its_own_reach_however_remote():
    draw = np.random.default_rng(0)
    scenario = line(draw.uniform(0, 100, 60), {"id": list("abcde"), "x": draw.uniform(0, 100, 5)})
    longest = draw.exponential(20, 60) - 2
    pairs = pairs_up_to(pose(scenario, "count").setting, longest)
    distance = scenario.travel.between(np.arange(60)[:, None], np.arange(5))
    assert sorted(zip(pairs.point, pairs.site, strict=True)) == list(
        zip(*np.nonzero(distance <= longest[:, None]), strict=True)
    )


def test_a_saved_result_keeps_the_values_and_labels(tmp_path):
    scenario = Instance.with_today(2, gaps=0).scenario().replace(parameters={"spread": 0.2})
    limits = ["percentile_distance(share=0.8) <= today + 500 m", "longer_journeys(by=2000 m) <= 50%"]
    front = dss.solve(scenario, ["changes", "likely_coverage"], limits=limits)
    front.save(tmp_path / "result.json")
    saved = dss.Front.load(tmp_path / "result.json")
    assert [criterion.label for criterion in saved.problem.criteria[1:]] == [
        "People likely to be covered",
        "Distance for 80% of people",
        "People whose journey grows by over 2 km",
    ]
    for plan in front:
        assert dict(plan.values).items() <= dict(saved.evaluate(plan).values).items()


@pytest.mark.parametrize(
    "key", ["likely_coverage(spread=-1)", "percentile_distance(share=90)", "longer_journeys(by=-2)"]
)
def test_impossible_arguments_are_refused(key):
    with pytest.raises(dss.InputError, match="cannot be"):
        pose(Instance.with_today(0).scenario(), key)
