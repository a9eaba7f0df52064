"""A replay plays the log's own calls through any plan."""

import json

import pytest
from log_truth import SPREAD, made_up, median, written
from villages import run

import dss
from dss.analysis.history import replaying

LINE = "id,x,y,status,vehicles\nA,0,0,existing,EA\nB,10,0,existing,EB\nC,4,0,candidate,\n"
# At 60 km/h, a km takes a minute. Call 3 gets two vehicles, and 4 waits 10 minutes for A. 5 is cancelled.
LOG = """Incident No,x,y,Unit,Received,Dispatched,Arrived,Cleared
1,1,0,EA,{d} 08:00:00,{d} 08:00:00,{d} 08:03:00,{d} 08:30:00
2,2,0,EB,{d} 08:10:00,{d} 08:10:00,{d} 08:13:00,{d} 08:20:00
3,3,0,EB,{d} 12:00:00,{d} 12:00:00,{d} 12:09:00,{d} 12:40:00
3,3,0,EA,{d} 12:00:00,{d} 12:00:00,{d} 12:04:00,{d} 12:20:00
4,4,0,EA,{d} 12:10:00,{d} 12:10:00,{d} 12:25:00,{d} 12:40:00
5,9,0,EB,{d} 20:00:00,{d} 20:00:00,,{d} 20:06:00
""".format(d="2024-03-04")


@pytest.fixture
def line(tmp_path):
    more = '[situations.flood]\ndown = ["A"]\n[situations.party]\ncalls_per_hour = 9'
    return written(tmp_path, LOG, travel="speed = 60", sites=LINE, more=more)


def test_each_call_gets_the_nearest_free_vehicles_for_its_own_durations(line):
    today = dss.simulate(line, replay=True)
    assert (today.calls, today.trips, today.on_time, today.waited) == (4, 6, 0.5, 0.25)
    assert today.mean_response == pytest.approx((1 + 8 + 3 + 14) / 4)
    assert today.p90_response == pytest.approx(12.2)
    assert today.utilisation == pytest.approx({"EA": 80 / 1440, "EB": 56 / 1440})
    assert "not fitted" in today.text


def test_any_plan_or_situation(line):
    more = dss.simulate(line, ["A", "B", "C"], replay=True)
    assert more.mean_response == pytest.approx((1 + 2 + 1 + 6) / 4) and more.on_time == 1
    assert sum(more.utilisation.values()) == pytest.approx(136 / 1440)
    assert dss.simulate(line, replay=True, parameters={"queue": False}).unanswered == 0.25
    assert dss.simulate(line, replay=True, when="flood").units == {"B": 1}
    assert dss.simulate(line, [], replay=True).unanswered == 1
    for refused in ({"when": "party"}, {"seed": 3}, {"parameters": {"calls_per_hour": 2}}):
        with pytest.raises(dss.InputError, match="replay"):
            dss.simulate(line, replay=True, **refused)


def test_a_log_too_large_to_rank_at_once_gives_the_same(line, monkeypatch):
    whole = dss.simulate(line, replay=True).to_dict()
    monkeypatch.setattr(replaying, "MOST_PAIRS", 0)
    monkeypatch.setattr("dss.travel.base.DENSE_CELLS", 4)
    assert dss.simulate(line, replay=True).to_dict() == whole


def test_without_durations_it_needs_a_service_time(tmp_path):
    scenario = written(tmp_path, LOG, 'columns = { cleared = "" }', "speed = 60", sites=LINE)
    with pytest.raises(dss.InputError, match="service_minutes"):
        dss.simulate(scenario, replay=True)
    assert dss.simulate(scenario, replay=True, parameters={"service_minutes": 5}).mean_response == 2.5


def test_busy_vehicles_are_not_counted_twice(tmp_path):
    fit = dss.fit(written(tmp_path, made_up(3000, minutes_apart=30)))
    trip = fit.operations["trip"]
    assert fit.response.minutes(2) > 1.08 * median(2)
    assert trip[0] + trip[1] * 2**0.5 + trip[2] * 2 == pytest.approx(median(2), rel=0.04)
    assert fit.operations["travel_spread"] == pytest.approx(SPREAD, abs=0.02)
    replay = dss.simulate(fit.scenario, replay=True)
    assert replay.on_time == pytest.approx(replay.observed.on_time, abs=0.01)
    assert replay.p90_response == pytest.approx(replay.observed.p90, abs=0.3)
    assert replay.utilisation_error < 1e-9
    without = fit.scenario.replace(operations={"trip": None, "travel_spread": None})
    assert dss.simulate(without, replay=True).on_time == pytest.approx(replay.on_time)
    # The made-up service drops a call that finds no engine, so the simulated one is given no queue.
    drawn, twice = (
        dss.simulate(each, calls=20_000, parameters={"queue": False}) for each in (fit.scenario, without)
    )
    assert twice.on_time + 0.05 < drawn.on_time / (1 - drawn.unanswered)
    assert drawn.on_time / (1 - drawn.unanswered) == pytest.approx(replay.on_time, abs=0.03)


def test_the_command_replays_a_saved_result(line, tmp_path):
    dss.solve(line, ["count", "coverage"], method="exact", solver="highs").save(tmp_path / "result.json")
    today = json.loads(run("simulate", tmp_path / "result.json", "--replay", "--sites", "today", "--json")[1])
    assert (today["on_time"], today["p90_response"]) == pytest.approx((0.5, 12.2))
    assert "Nine in ten" in run("simulate", tmp_path / "result.json", "--replay")[1]
    assert "In the log" in run("simulate", tmp_path, "--replay")[1]
