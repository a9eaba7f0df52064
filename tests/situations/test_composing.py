"""`when` together with a user's criterion, today, locks, units, busy fleets and map extracts."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from questions import check
from sampling import every
from service_truth import Service, placing
from situation_truth import Situated, split, when
from tiny_maps import Map, degrees, square
from truth import Instance, assert_is_front, close, pareto

import dss
from dss.criteria import CRITERIA
from dss.engines import strategy
from dss.engines.heuristics import simulation_search
from dss.engines.methods.lagrangian_assignment.market import Market


@pytest.fixture
def register():
    before = dict(CRITERIA)
    yield dss.register
    CRITERIA.clear()
    CRITERIA.update(before)


@pytest.mark.parametrize("situation", every(3, ["worst", "mean", "flood"]))
def test_a_users_criterion_gets_it_for_free(register, situation):
    @register
    class Visits(dss.Criterion):
        name, sense = "visits", "max"

        def __init__(self, setting, radius=5):
            super().__init__(setting)
            self.worth = setting.weight @ setting.reach(radius)

        def score(self, plan):
            return self.worth @ plan.open

        def formulate(self, model):
            return sum(
                worth * is_open for worth, is_open in zip(self.worth.tolist(), model.open, strict=True)
            )

    instance = Instance.random(5, sites=5)
    for number, point in enumerate(instance.demand):
        point["weight"] = 3 * number + 1  # far coarser than the resolution of a user's criterion
    case, key = Situated(instance, 5), when("visits(radius=6)", situation)

    def visits(plan):
        def there(_, name):
            rows = zip(case.during[name].demand, case.during[name].distance, strict=True)
            return sum(point["weight"] for point, row in rows for j in plan if row[j] <= 6)

        return case.combined(when("coverage", situation), there)

    expected = pareto([(len(plan), visits(plan)) for plan in case.plans()], ["count", "coverage"])
    for method in ("exact", "nsga2"):
        front = dss.solve(case.scenario(), ["count", key], method=method)
        assert [tuple(plan.values.values()) for plan in front] == [pytest.approx(each) for each in expected]


def test_a_users_own_argument_called_when_stays_theirs(register):
    @register
    class Due(dss.Criterion):
        name, sense = "due", "min"

        def __init__(self, setting, when=0):
            super().__init__(setting)
            self.year = when

        def score(self, plan):
            return self.year

    assert dss.evaluate(Instance.random(0).scenario(), [], "due(when=2030)").values == {
        "due(when=2030)": 2030
    }


@pytest.mark.parametrize("seed", every(6, range(6)))
def test_a_limit_against_today_with_a_lock(seed):
    case = Situated(Instance.with_today(seed, statuses=False), seed)
    held, keys = "coverage(when=worst)", ["changes", "backup(when=mean)"]
    front = dss.solve(case.scenario(), keys, limits=[f"{held} >= today - 10%", "keep s1 closed"])
    least = 0.9 * case.value(held, case.normal.today) * (1 - 1e-12)
    plans = [plan for plan in case.plans() if 1 not in plan and case.value(held, plan) >= least]
    assert_is_front(front, pareto([tuple(case.value(key, plan) for key in keys) for plan in plans], keys))


@pytest.mark.long
@pytest.mark.parametrize("key", ["mean_distance", "total_distance(q=2)", "total_cost"])
def test_distances_are_priced_across_situations(key, monkeypatch):
    monkeypatch.setattr(strategy, "FEWEST_PAIRS", 0)
    for situation in ("mean", "flood"):
        case = Situated(Instance.random(7, points=9, sites=7, gaps=0), 7)
        assert Market.of(check(case, ["count", when(key, situation)], local_search=False).problem, 1)


FLEET_SITUATIONS = {
    "night": {"probability": 0.25, "calls_per_hour": 0.5, "travel_factor": 0.5},
    "storm": {"probability": 0.125, "down": ["s1"]},
}
FLEET_KEYS = ["expected_coverage(busy=auto)", "expected_survival(busy=auto)", "expected_survival(busy=0.3)"]


def fleet_value(service, key, plan):
    plain, situation = split(key)
    night = replace(
        service,
        minutes=[[time / 2 for time in row] for row in service.minutes],
        operations=service.operations | {"calls_per_hour": 0.5},
    )
    values = {
        "normal": service.value(plain, plan),
        "night": night.value(plain, plan),
        "storm": service.value(plain, (plan[0], 0, *plan[2:])),
    }
    mean = np.dot([0.625, 0.25, 0.125], list(values.values()))
    return (values | {"mean": mean, "worst": min(values.values())})[situation]


@pytest.mark.parametrize("seed", every(12, range(12)))
def test_busy_fleets(seed):
    service = Service.drawn(seed)
    key = when(FLEET_KEYS[seed % 3], ["worst", "mean", "storm", "night"][seed % 4])
    points = [(service.value("cost", plan), fleet_value(service, key, plan)) for plan in service.plans()]
    expected = pareto(points, ["cost", "coverage"])
    for method in ("exact", "nsga2"):
        front = dss.solve(service.scenario(situations=FLEET_SITUATIONS), ["cost", key], method=method)
        assert front.status == {"exact": "complete", "nsga2": "heuristic"}[method]
        assert [tuple(plan.values.values()) for plan in front] == [pytest.approx(each) for each in expected]


def test_a_fixed_busy_share_is_held_against_a_situations_own_calls():
    service = Service([1], [[1]], [4], {"calls_per_hour": 1, "service_minutes": 60})
    scenario = service.scenario(situations={"rush": {"calls_per_hour": 3}})
    assert not dss.evaluate(scenario, {"s0": 4}, "expected_coverage(busy=0.25)").warnings
    (warning,) = dss.evaluate(scenario, {"s0": 4}, "expected_coverage(busy=0.25, when=worst)").warnings
    assert "the calls in the rush situation keep 3 at work" in warning


def test_the_simulator_takes_a_situations_calls_and_leaves_out_what_is_down():
    calls = {"calls_per_hour": 6, "service_minutes": 60, "queue": False}
    storm = {"calls_per_hour": 1.5, "down": ["s1"]}
    scenario = Service([1], [[1, 1]], [3, 4], calls).scenario(situations={"storm": storm})
    run = dss.simulate(scenario, placing((3, 4)), when="storm", calls=100_000)
    assert run.interval[0] < 58 / 67 < run.interval[1] and run.size == 3  # Erlang's loss formula
    assert run.findings[0] == "This is the storm situation, in which s1 is down."
    busier = dss.simulate(
        scenario, placing((3, 4)), when="storm", parameters={"calls_per_hour": 3}, calls=20_000
    )
    assert busier.on_time == pytest.approx(1 - 9 / 26, abs=0.02)


@pytest.mark.long
def test_on_time_in_the_worst_situation(monkeypatch):
    monkeypatch.setattr(simulation_search, "SEARCH_CALLS", 20_000)
    monkeypatch.setattr(simulation_search, "SCREENING_CALLS", 5_000)
    service = Service(
        [1, 1], [[7, 2, 12], [12, 2, 7]], [2, 2, 2], {"calls_per_hour": 1, "service_minutes": 30}
    )
    scenario = service.scenario(situations={"storm": {"down": ["s1"]}})
    front = dss.solve(scenario, "on_time(when=worst)", limits="units == 4")
    (plan,) = front.plans
    assert front.status == "heuristic" and plan.units == {"s0": 2, "s2": 2}
    assert close(plan.values["on_time(when=worst)"], dss.simulate(front, plan, when="storm").on_time)


def test_roads_that_touch_the_area_close_and_trips_go_round(tmp_path, monkeypatch):
    monkeypatch.setenv("COVERFRONT_CACHE", str(tmp_path / "cache"))
    town = Map(tmp_path)
    for ends in pairwise([(0, 0), (2, 0), (2, 1), (0, 1), (0, 0)]):
        town.road(*ends)

    def area(x, y):
        ring = [degrees(*spot) for spot in square(x, y, 0.1)]
        return {"area": {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}}

    situations = {"flood": area(1, 0) | {"travel_factor": 2}, "pond": area(1, 0.5)}
    scenario = town.scenario([(2, 0), (1, 0)], [(0, 0)], situations=situations)
    assert [each.message for each in scenario.warnings if "Situation" in each.message] == [
        "Situation pond: Its area touches no site and no road."
    ]
    scenario.save(tmp_path / "copy")
    for copy in (scenario, dss.Scenario.from_dict(scenario.to_dict()), dss.load(tmp_path / "copy")):
        assert copy.travel.between([0, 1], 0) == pytest.approx([2, 1], abs=0.3)
        assert copy.during("flood").travel.between([0, 1], 0) == pytest.approx([8, math.inf], abs=0.8)
