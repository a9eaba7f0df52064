"""The simulator against queues whose answers are known exactly, and against a plain event loop."""

import json
import math
from statistics import NormalDist

import numpy as np
import pytest
from service_truth import Service, placing
from villages import run

import dss
from dss.formulation import Setting
from dss.simulation import Simulator

ONE_STATION = Service([1], [[1]], [3], {"calls_per_hour": 1.5, "service_minutes": 60})
TWO_STATIONS = Service(
    [3, 2, 1], [[2, 9], [9, 2], [5, 5]], [2, 1], {"calls_per_hour": 2, "service_minutes": 45}
)
EXACT = [
    (ONE_STATION, False, 58 / 67),
    (ONE_STATION, True, 0.801181),
    (TWO_STATIONS, False, 0.720751),
    (TWO_STATIONS, True, 0.658236),
]


def simulate(service, plan=None, calls=100_000, seed=0, **parameters):
    return dss.simulate(
        service.scenario(), placing(plan or service.most), parameters=parameters, calls=calls, seed=seed
    )


@pytest.mark.parametrize(("service", "queue", "truth"), EXACT)
def test_the_interval_holds_the_exact_value(service, queue, truth):
    low, high = simulate(service, calls=500_000, queue=queue).interval
    assert low <= truth <= high < low + 0.01


@pytest.mark.parametrize("runs", [60, pytest.param(2000, marks=pytest.mark.long)])
def test_the_interval_holds_the_truth_95_times_in_100(runs):
    held = []
    for service, queue, truth in EXACT:
        setting = Setting(service.scenario(), {"queue": queue})
        for seed in range(runs):
            low, high = Simulator(setting, "", calls=5000, seed=seed).run(np.array(service.most)).interval
            held.append(low <= truth <= high)
    assert abs(np.mean(held) - 0.955) <= 0.01 + 2 * math.sqrt(0.05 * 0.95 / len(held))


def test_responses_and_workloads_are_those_of_erlangs_queue():
    result, waits = simulate(ONE_STATION, calls=500_000, dispatch_minutes=2), 9 / 38
    assert result.waited == pytest.approx(waits, abs=0.005) and result.unanswered == 0
    assert result.mean_response == pytest.approx(3 + waits * 40, rel=0.03)
    assert result.p90_response == pytest.approx(3 + 40 * math.log(waits / 0.1), rel=0.04)
    assert result.workloads["workload"].tolist() == pytest.approx([0.5] * 3, abs=0.01)


@pytest.mark.parametrize("queue", [True, False])
def test_each_call_is_answered_as_in_an_event_loop(queue):
    operations = {"calls_per_hour": 3, "on_scene_minutes": 25, "dispatch_minutes": 1, "travel_spread": 0.3}
    service = Service.drawn(2, places=8)
    service.operations = operations | {"queue": queue}
    simulator = Simulator(Setting(service.scenario()), "", calls=3000)
    outcome = simulator.run(np.array(service.most))
    station = [j for j, units in enumerate(service.most) for _ in range(units)]
    back, waiting, responses = {}, [], [math.inf] * 3000

    def send(unit, call, now):
        minute, place, on_scene, slowdown = (column[call] for column in simulator.calls)
        way = service.minutes[place][station[unit]] * slowdown
        responses[call], back[unit] = now - minute + 1 + way, now + on_scene + 2 * way

    def time_to(call, unit):
        return service.minutes[simulator.calls.place[call]][station[unit]]

    for call, now in enumerate([*simulator.calls.minute, math.inf]):
        while back and back[unit := min(back, key=back.get)] <= now:
            returned = back.pop(unit)
            if (
                first := next((each for each in waiting if time_to(each, unit) < math.inf), None)
            ) is not None:
                waiting.remove(first)
                send(unit, first, returned)
        if now < math.inf:
            if free := [u for u in range(len(station)) if u not in back and time_to(call, u) < math.inf]:
                send(min(free, key=lambda unit: time_to(call, unit)), call, now)
            elif queue:
                waiting.append(call)
    assert bool(outcome.waits) == queue
    assert outcome.response[200:] == pytest.approx(responses[200:])  # only ours had a warm-up


def test_spread_and_dispatch_count_toward_the_response():
    service = Service([1], [[6]], [30], {"calls_per_hour": 1, "service_minutes": 10})
    result = simulate(service, travel_spread=0.35, dispatch_minutes=1)
    truth = NormalDist(math.log(6), 0.35).cdf(math.log(7))
    assert result.interval[0] <= truth <= result.interval[1] and result.formula == pytest.approx(truth)
    assert result.if_free == result.on_time


def test_calls_follow_the_hours():
    hourly = [0] * 6 + [1] * 12 + [3] * 6
    minutes = Simulator(Setting(ONE_STATION.scenario(), {"hourly": hourly}), "", calls=60_000).calls.minute
    counts = np.bincount((minutes // 60 % 24).astype(int), minlength=24)
    assert counts == pytest.approx(np.array(hourly) * 2000, rel=0.08)
    assert len(minutes) / np.ptp(minutes) * 60 == pytest.approx(1.5, rel=0.02)


def test_plans_get_the_same_calls_and_seeds_repeat():
    first, again, other = (simulate(TWO_STATIONS, calls=2000, seed=seed) for seed in (1, 1, 2))
    assert first.to_dict() == again.to_dict() and first.on_time != other.on_time
    assert simulate(TWO_STATIONS, (2, 0), 2000, 1).places["calls"].equals(first.places["calls"])
    assert first.places["calls"] @ first.places["on_time"] == pytest.approx(2000 * first.on_time)


@pytest.mark.parametrize("calls", [1000, 50_000])
def test_an_overloaded_fleet_gets_no_number_that_depends_on_the_run(calls):
    result = simulate(ONE_STATION, calls=calls, calls_per_hour=3)
    assert result.overloaded and result.interval == (0, 0) and result.to_dict()["mean_response"] is None
    assert "overloaded" in result.text and (result.waited, result.unanswered) == (1, 0)


def test_an_island_can_be_overloaded_while_the_rest_is_idle():
    service = Service(
        [1, 1], [[2, math.inf], [math.inf, 2]], [1, 9], {"calls_per_hour": 3, "service_minutes": 60}
    )
    result = simulate(service)
    assert result.overloaded and "overloaded at s0" in result.text
    assert result.places["on_time"].tolist() == pytest.approx([0, 1], abs=0.001)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"unit": "km"}, "needs travel to be a time"),
        ({"operations": {"calls_per_hour": 0, "service_minutes": 5}}, "calls_per_hour cannot be 0"),
        ({"operations": {"calls_per_hour": 1, "service_minutes": -5}}, "minutes above 0"),
        ({"operations": {"calls_per_hour": 1}}, "has no service_minutes"),
        ({"operations": {"calls_per_hour": 1, "service_minutes": 5, "on_scene_minutes": 5}}, "Both"),
        ({"operations": {"calls_per_hour": 1, "service_minutes": 5, "hourly": [1, 2]}}, "24 or 168"),
        ({"operations": None}, "needs calls_per_hour"),
        ({"parameters": {}}, "needs a radius"),
    ],
)
def test_refusals_give_a_remedy(options, words):
    with pytest.raises(dss.InputError, match=words) as error:
        dss.simulate(ONE_STATION.scenario(**options), ["s0"])
    assert all(fault.remedy for fault in error.value.faults)


@pytest.mark.parametrize(("units", "words"), [(1.5, "whole"), (4, "max_units")])
def test_units_today_must_be_whole_and_fit(units, words):
    with pytest.raises(dss.InputError, match=words):
        Service([1], [[1]], [3], ONE_STATION.operations, {"units": [units]}).scenario()


def test_the_command(tmp_path):
    result = tmp_path / "result.json"
    dss.solve(TWO_STATIONS.scenario(), ["units", "expected_coverage"], method="exact").save(result)
    quick = ["simulate", result, "--calls", 5000]
    one = json.loads(run(*quick, "--sites", "s0*2,s1", "--set", "queue=false", "--json")[1])
    assert one["interval"][0] < 0.720751 < one["interval"][1] and one["units"] == {"s0": 2, "s1": 1}
    plans = json.loads(run(*quick, "--json")[1])["plans"]
    assert [plan["plan"] for plan in plans] == [1, 2, 3]
    assert (
        f"{plans[2]['on_time']:.1%}" in run(*quick, "--plan", 3)[1]
        and "Rely on the simulation" in run(*quick)[1]
    )
    for words in (["--plan", 9], ["--sites", "s0*1.5"], ["--sites", "s0*3"], ["--calls", 0], ["--seed", -1]):
        assert run("simulate", result, *words)[0] == 2
