"""`[travel] response`, and a fit that recovers the parameters behind a made-up log."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from log_truth import CURVE, SPREAD, STATIONS, made_up, median, written
from scipy.stats import norm
from villages import run

import dss
from dss.briefing.case import Case
from dss.briefing.history import match_sections
from dss.briefing.opening import preamble

RESPONSE = dict(zip(("fixed", "root", "linear"), CURVE, strict=True))
LOG = made_up(3000)


def everywhere(scenario):
    points, sites = scenario.travel.shape
    return scenario.travel.between(np.arange(points)[:, None], np.arange(sites))


def places(**keys):
    demand = pd.DataFrame({"id": list("abc"), "x": [0, 4, 9], "y": 0, "weight": [1, 2, 3]})
    sites = pd.DataFrame({"id": list("ST"), "x": [0, 5], "y": 0, "status": "existing"})
    return dss.Scenario(demand, sites, unit="km", parameters={"radius": "8 min"}, **keys)


TABLE = pd.DataFrame({"demand": list("abbc"), "site": list("SSTT"), "distance": [0, 4, 1, 9]})
ROADS = pd.DataFrame({"from": list("aSbT"), "to": list("SbTc"), "distance": [1, 3, 2, 7]})


@pytest.mark.parametrize("source", [{}, {"travel": TABLE}, {"network": ROADS}])
def test_the_curve_turns_any_travel_into_minutes(source, tmp_path):
    days = {"rush": {"travel_factor": 1.5, "down": ["T"]}, "flood": {"travel": TABLE}}
    plain, timed = places(**source, situations=days), places(**source, situations=days, response=RESPONSE)
    timed.save(tmp_path)
    truth = np.vectorize(lambda km: median(km) if km < math.inf else km)
    for scenario in (
        timed,
        dss.load(tmp_path),
        dss.Scenario.from_dict(json.loads(json.dumps(timed.to_dict()))),
    ):
        minutes = truth(everywhere(plain))
        assert scenario.travel.unit == "min" and everywhere(scenario) == pytest.approx(minutes)
        for radius in (1, 2, median(4), 9, math.inf):
            assert len(scenario.travel.within(radius)) == ((minutes <= radius) & (minutes < math.inf)).sum()
        assert scenario.travel.nearest([True, True])[0][:, 0] == pytest.approx(minutes.min(axis=1))
        assert everywhere(scenario.during("rush")) == pytest.approx(minutes * [1.5, 1] + [0, math.inf])
        assert everywhere(scenario.during("flood")) == pytest.approx(truth(everywhere(plain.during("flood"))))


@pytest.mark.parametrize("response", [{"fixed": -1}, {"slope": 1}, {}, 3])
def test_a_faulty_curve_is_refused(response):
    with pytest.raises(dss.InputError, match="response"):
        places(response=response)


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    return dss.fit(written(tmp_path_factory.mktemp("fit"), LOG))


def test_the_fit_recovers_the_curve_and_the_spread(fitted):
    km = np.array([0.5, 1, 2, 4])
    assert fitted.response.minutes(km) == pytest.approx([median(each) for each in km], rel=0.04)
    assert fitted.spread == pytest.approx(SPREAD, abs=0.02)
    busy = (LOG["Cleared"] - LOG["Dispatched"]).dt.total_seconds().mean() / 60
    assert fitted.operations["service_minutes"] == pytest.approx(busy, abs=0.01)
    assert fitted.operations["calls_per_hour"] == pytest.approx(0.1, rel=0.05)
    nearest = [
        min(math.dist(spot, site) for site in STATIONS.values())
        for spot in zip(LOG["x"], LOG["y"], strict=True)
    ]
    truth = sum(norm.cdf(math.log(7 / median(each)) / SPREAD) for each in nearest)
    likely = dss.evaluate(fitted.scenario, "today", "likely_coverage").values["likely_coverage"]
    assert likely == pytest.approx(truth, rel=0.03) and not fitted.warnings


def test_zeros_and_hours_do_not_throw_it(tmp_path, fitted):
    log = LOG.copy()
    log.loc[::50, "Arrived"] = log["Dispatched"]
    log.loc[1::50, "Arrived"] = log["Dispatched"] + pd.Timedelta(hours=9)
    assert dss.fit(written(tmp_path, log)).response.minutes(2) == pytest.approx(median(2), rel=0.04)


def slowed(rows):
    return LOG.assign(Arrived=LOG["Arrived"].mask(rows, LOG["Arrived"] + pd.Timedelta(minutes=2)))


def test_it_is_judged_on_calls_that_it_did_not_see(tmp_path, fitted):
    found = dss.fit(written(tmp_path, slowed(LOG.index >= len(LOG) / 2)))
    assert found.match.later.predicted == pytest.approx(fitted.match.later.predicted)
    assert found.match.later.observed < found.match.later.predicted - 0.2
    assert "halves of the log disagree" in found.text


def test_it_says_where_it_is_poor_and_when_calls_are_few(tmp_path):
    assert "promises too much for East" in dss.fit(written(tmp_path, slowed(LOG["group"] == "East"))).text
    few = dss.fit(written(tmp_path, LOG[:120])).text
    assert "120 calls are few" in few and "2 districts are not judged" in few
    with pytest.raises(dss.InputError, match="too few to fit"):
        dss.fit(written(tmp_path, LOG[:30]))


def test_the_file_works_from_where_it_is_written_and_fits_to_itself(tmp_path):
    (tmp_path / "area.geojson").write_text('{"type":"Polygon","coordinates":[[[0,0],[3,0],[3,3],[0,0]]]}')
    more = '[situations."high water"]\narea = "area.geojson"\n[standards]\n"A b" = "coverage >= 50%"'
    written(tmp_path, LOG[:400], more=more, radius=3)
    out, again = tmp_path / "far" / "away" / "fitted.toml", tmp_path / "again.toml"
    out.parent.mkdir(parents=True)
    status, printed, _ = run("fit", tmp_path, "--out", out, "--json")
    assert status == 0 and run("fit", out, "--out", again)[0] == 0
    before, after = dss.load(tmp_path), dss.load(out)
    assert after.operations["trip"] == json.loads(printed)["operations"]["trip"]
    assert after.standards == before.standards and after.during("high water").situation.down == ("A",)
    # The radius was a length, and covers the same calls in minutes.
    assert len(after.travel.within(after.travel.length(after.parameters["radius"]))) == len(
        before.travel.within(3)
    )
    assert everywhere(dss.load(again)) == pytest.approx(everywhere(after), rel=0.1)


def test_a_standard_in_seconds_stays_that_time(tmp_path):
    found = dss.fit(written(tmp_path, LOG[:400], travel='unit = "s"\nspeed = 50', radius=420))
    assert found.scenario.travel.length(found.scenario.parameters["radius"]) == found.match.standard == 7


def test_only_a_briefing_of_fitted_times_says_that_they_were_checked(tmp_path):
    scenario = written(tmp_path, LOG[:200], travel="speed = 50")
    fitted = dss.fit(scenario).scenario
    texts = []
    for each in (scenario, fitted, fitted.replace(parameters={"spread": 0.6})):
        front = dss.solve(each, "coverage", limits="count == 3", method="exact", solver="highs")
        case = Case.of(dss.Front.from_dict(front.to_dict()), 1)
        texts.append(str([preamble(case, ""), match_sections(case)]))
    assert ["not checked against real trips" in text for text in texts] == [True, False, False]
    assert ["How well the model matches last year" in text for text in texts] == [False, True, True]
    assert ["Fitted on the earlier half" in text for text in texts] == [False, True, False]


def test_other_sites_keep_the_curve_and_the_log(fitted):
    scenario = fitted.scenario
    fewer = scenario.replace(sites=scenario.sites[:3])
    assert everywhere(fewer) == pytest.approx(everywhere(scenario)[:, :3])
    assert dss.history(fewer).to_dict() == dss.history(scenario).to_dict()
    listed = places(travel=TABLE, response=RESPONSE)
    assert everywhere(listed.replace(sites=listed.sites[:1])) == pytest.approx(everywhere(listed)[:, :1])
    with pytest.raises(dss.InputError, match="fit again"):
        listed.replace(travel=TABLE)


def test_times_that_are_all_the_same(tmp_path):
    log = LOG[:100].assign(Arrived=LOG["Dispatched"] + pd.Timedelta(minutes=5))
    assert dss.fit(written(tmp_path, log)).response.minutes(2) == pytest.approx(5, abs=0.15)


def test_a_log_without_positions_is_fitted_over_a_travel_table(tmp_path):
    log = LOG[:300]
    trips = [
        (call, site, math.dist((x, y), spot))
        for call, x, y in zip(log["Incident No"], log["x"], log["y"], strict=True)
        for site, spot in STATIONS.items()
    ]
    pd.DataFrame(trips, columns=["demand", "site", "distance"]).to_csv(tmp_path / "km.csv", index=False)
    named, table = 'columns = { incident = "Incident No" }', 'file = "km.csv"\nunit = "km"'
    listed = dss.fit(written(tmp_path, log.drop(columns=["x", "y"]), named, table))
    straight = dss.fit(written(tmp_path, log))
    assert listed.response == pytest.approx(straight.response, abs=0.01)
