"""A log is read as services export it, and `dss history` says what it holds."""

import io
import json
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from log_truth import SITES, made_up, written
from villages import run

import dss
from dss import charts
from dss.tables.cells import Cells
from dss.tables.moments import read_moments

BY_VEHICLE = """Incident No,x,y,Priority,Unit,Received,Dispatched,En route,Arrived,Cleared,Name,Notes
1,2,3,P1,EA,{d} 10:00:00,{d} 10:01:00,{d} 10:02:00,{d} 10:09:00,{d} 10:31:00,Qwerty One,Zebra
1,2,3,P1,EB,{d} 10:00:00,{d} 10:02:00,{d} 10:02:30,{d} 10:08:00,{d} 10:20:00,Qwerty One,Zebra
1,2,3,P1,EB,{d} 10:00:00,{d} 10:02:00,{d} 10:02:30,{d} 10:08:00,{d} 10:20:00,Qwerty One,Zebra
2,8,4,P2,EB,{d} 11:00:00,{d} 11:02:00,{d} 11:03:00,,{d} 11:08:00,Qwerty Two,Zebra
3,5,7,P1,EC,{d} 12:00:00,{d} 12:01:00,{d} 12:02:00,{d} 12:00:30,{d} 12:13:00,Qwerty Three,Zebra
4,,,P2,EC,{d} 13:00:00,{d} 13:01:00,{d} 13:02:00,{d} 13:11:00,{d} 13:25:00,Qwerty Four,Zebra
5,1,1,P2,EA,{d} 23:58:00,{d} 23:59:00,{e} 00:00:00,{e} 00:06:00,{e} 00:29:00,Qwerty Five,Zebra
""".format(d="2024-03-04", e="2024-03-05")


def test_a_row_for_each_vehicle(tmp_path):
    scenario = written(tmp_path, BY_VEHICLE)
    found = dss.history(scenario)
    # Call 1 took 6 minutes, as EB came first. Call 4 has no position and took 10, and call 5 took 7.
    assert (found.calls, found.rows, found.hours) == (5, 7, 24)
    assert vars(found.response) == pytest.approx(
        {"count": 3, "mean": 23 / 3, "median": 7, "p90": 9.4, "on_time": 2 / 3}
    )
    assert (found.second.count, found.second.mean) == (1, 8)
    assert (found.handling.mean, found.turnout.median, found.travel.median) == (1.2, 1, 6)
    assert found.utilisation == pytest.approx({"EA": 60 / 1440, "EB": 24 / 1440, "EC": 36 / 1440})
    assert found.left_out == {
        "repeated": 1,
        "backwards": 1,
        "no_arrival": 1,
        "no_position": 1,
        "no_response": 2,
    }
    assert found.nearest == (0.5, 0, 0.5)
    assert found.by["class"].set_index("name")["mean"].to_dict() == {"P1": 6, "P2": 8.5}
    assert found.by["hour"]["name"].tolist() == [10, 13, 23]
    assert found.by["station"]["name"].tolist() == ["A", "B", "C"]
    backwards = next(warning for warning in scenario.warnings if "backwards" in warning.message)
    assert (backwards.row, backwards.column) == (6, "Arrived")


def test_clocks_without_dates_run_over_midnight(tmp_path):
    log = pd.read_csv(io.StringIO(BY_VEHICLE))
    for header in ("Dispatched", "En route", "Arrived", "Cleared"):
        log[header] = log[header].str[11:]
    short, whole = (dss.history(written(tmp_path, each)) for each in (log, BY_VEHICLE))
    assert short.to_dict() == whole.to_dict()


def test_summer_time_does_no_harm_where_the_zone_is_stated(tmp_path):
    log = "Incident No,x,y,Dispatched,Arrived\n1,2,3,2024-03-31T01:58:00+01:00,2024-03-31T03:03:00+02:00\n"
    scenario = written(tmp_path, log, 'time = "Dispatched"\ncolumns = { dispatched = "Dispatched" }')
    assert dss.history(scenario).response.mean == 5


@pytest.mark.parametrize(
    ("header", "cells", "key", "is_guess"),
    [
        ("Response time", ["300", "450", "NULL"], 'response_unit = "s"', False),
        ("Response time", ["300", "450", ""], "", True),
        ("Response time", ["5", "7.5", ""], "", True),
        ("Response (min)", ["5", "7.5", "-2"], "", False),
        ("Attendance time", ["00:05:00", "00:07:30", "soon"], "", False),
        ("Took", ["5:00", "7:30", ""], 'columns = { response = "Took" }', False),
    ],
)
def test_durations(tmp_path, header, cells, key, is_guess):
    log = pd.DataFrame({"Incident No": [1, 2, 3], "x": [1, 2, 3], "y": 2, header: cells})
    scenario = written(tmp_path, log, key)
    response = dss.history(scenario).response
    assert (response.count, response.mean, response.on_time) == (2, 6.25, 0.5)
    assert any(warning.kind == "unit" for warning in scenario.warnings) == is_guess


@pytest.mark.parametrize(
    ("key", "said"),
    [
        ('columns = { arrived = "Arived" }', "no column 'Arived'"),
        ('columns = { arrived = "Priority" }', "no time of day"),
        ('columns = { response = "Arrived" }', "no duration"),
        ('response_unit = "km"', "no unit of time"),
    ],
)
def test_wrong_columns_are_named(tmp_path, key, said):
    with pytest.raises(dss.InputError, match=said):
        written(tmp_path, BY_VEHICLE, key)


def test_a_vehicle_has_one_site(tmp_path):
    written(tmp_path, BY_VEHICLE, sites=SITES.replace("EB", "EB EA").replace("vehicles", "Crews"))
    file = tmp_path / "scenario.toml"
    file.write_text(file.read_text().replace("[sites]", '[sites]\ncolumns = { vehicles = "Crews" }'))
    with pytest.raises(dss.InputError, match="EA is at A already"):
        dss.load(file)


def test_places_are_no_log():
    with pytest.raises(dss.InputError, match="not a call log"):
        dss.history(dss.load("malta-ambulances"))


def test_merging_changes_no_figure_and_an_area_keeps_the_busy_time(tmp_path):
    log = made_up(300)
    whole = dss.history(written(tmp_path, log))
    merged = dss.history(written(tmp_path, log, "cell = 2"))
    assert merged.response == whole.response and merged.by["district"].equals(whole.by["district"])
    assert len(merged.places) < 40 and merged.places["late"].sum() == whole.places["late"].sum()
    west = dss.history(written(tmp_path, log, "within = [-1, -1, 4.999, 11]"))
    assert west.calls == (log["x"] < 5).sum() and west.utilisation == whole.utilisation


def test_what_is_saved_holds_only_the_columns_in_use(tmp_path):
    log = BY_VEHICLE.replace("Zebra", "Zebra,Old").replace("Notes", "Notes,Building")
    scenario = written(tmp_path, log, travel="speed = 40")
    front = dss.solve(scenario, ["count", 'coverage(where="Building=Old")'], method="exact", solver="highs")
    front.save(tmp_path / "result.json")
    scenario.save(tmp_path / "copy")
    dss.export(front, tmp_path / "explorer.html")
    for name in ("result.json", "copy/demand.csv", "explorer.html"):
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert "Zebra" not in text and "Qwerty" not in text
    opened = dss.Front.load(tmp_path / "result.json")
    assert opened.evaluate("today").values == front.evaluate("today").values
    assert dss.history(opened.scenario).to_dict() == dss.history(scenario).to_dict()


def test_init_matches_the_usual_headers(tmp_path):
    theirs = {
        "group": "Battalion",
        "Unit": "Unit ID",
        "Dispatched": "Dispatch DtTm",
        "En route": "Response DtTm",
    }
    theirs |= {"Arrived": "On Scene DtTm", "Cleared": "Available DtTm", "x": "x (km)", "y": "y (km)"}
    log = made_up(200)
    log.rename(columns=theirs).to_csv(tmp_path / "log.csv", index=False)
    (tmp_path / "sites.csv").write_text(SITES.replace("x,y,status,vehicles", "x (km),y (km),status,Engine"))
    out = tmp_path / "scenario.toml"
    assert (
        run("init", tmp_path / "log.csv", tmp_path / "sites.csv", "--radius", "7 min", "--out", out)[0] == 0
    )
    assert 'vehicles = "Engine"' in out.read_text()
    found = json.loads(run("history", out, "--json")[1])
    minutes = (log["Arrived"] - log["Dispatched"]).dt.total_seconds() / 60
    assert found["response"]["on_time"] == pytest.approx((minutes <= 7).mean())
    assert found["response"]["p90"] == pytest.approx(minutes.quantile(0.9))
    assert [row["name"] for row in found["by"]["district"]] == ["East", "West"]
    assert found["turnout"]["mean"] == 0.75 and len(found["utilisation"]) == 3
    assert "Response of the first vehicle" in run("history", out)[1]


def test_the_map_shows_each_late_call(tmp_path):
    found = dss.history(written(tmp_path, made_up(60)))
    marks = re.findall(r'<path aria-label="[^"]*Late calls', charts.to_svg(charts.late_map(found)))
    assert len(marks) == found.places["late"].sum() > 0


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%d.%m.%Y %H:%M:%S.%f",
        "%d%b%Y:%H:%M:%S",
        "%FT%H:%M:%S+01:00",
    ],
)
def test_a_long_column_of_stamps_is_read_to_the_second(form):
    seconds = np.random.default_rng(0).integers(1_700_000_000, 1_702_000_000, 2500)
    seconds[:50] -= seconds[:50] % 3600
    texts = ["", *pd.to_datetime(seconds + 0.25, unit="s").strftime(form.replace("%F", "%Y-%m-%d")), "12:"]
    moments = read_moments(Cells(pa.array(["skipped", *texts], pa.large_string())[1:]))
    assert (moments.instant[1:-1] == seconds).all() and np.isnan(moments.day[[0, -1]]).all()
