"""Made-up dispatch logs, whose calls and hours are known."""

import re

import numpy as np
import pandas as pd
import pyproj
import pytest
from babel.dates import format_datetime

import dss
from dss.messages import kind_of
from dss.scenario import write_scenario
from dss.tables.cells import Cells
from dss.tables.moments import read_clock, read_moments

OPERATIONS = "[operations]\nservice_minutes = 30"
TIMES = pd.DatetimeIndex(
    [
        day + pd.Timedelta(hours=hour, minutes=5)
        for day in pd.date_range("2021-01-01", "2021-12-31")
        for hour in (9, 21)
    ]
)


def calls(count=None, **columns):
    spots = np.random.default_rng(1).uniform(0, 0.1, (count or len(TIMES), 2)).round(5)
    return pd.DataFrame({"lat": 50.1 + spots[:, 0], "lon": 8.3 + spots[:, 1], **columns})


def load(project, log, demand="", more=OPERATIONS):
    return project.load(
        log.to_csv(index=False), settings={"demand": demand, "travel": "speed = 50"}, more=more
    )


def busy_hours(scenario):
    return np.flatnonzero(scenario.operations["hourly"]).tolist()


def kinds(scenario):
    return [warning.kind for warning in scenario.warnings]


def assert_reads(written, times=TIMES):
    moments = read_moments(Cells.from_values(list(written)))
    assert moments.instant.tolist() == times.as_unit("s").asi8.tolist()


LOCALES = "en_US de fr_CA es_MX es_CO pt_BR it nl pl cs tr ru el fi da hu ko ja zh_TW ar_EG he vi id hr th"


@pytest.mark.parametrize("locale", LOCALES.split())
def test_times_as_each_country_writes_them(locale):
    times = TIMES[::13]
    for form in ("short", "medium", "d MMM yyyy h:mm a", "EEEE d MMMM yyyy HH:mm"):
        assert_reads([format_datetime(time, form, locale=locale) for time in times], times)


@pytest.mark.parametrize(
    "form",
    [
        "%y-%m-%d %H:%M",
        "%d/%m/%y %H:%M",
        "%m/%d/%y %I:%M%p",
        "%d%b%Y:%H:%M:%S",
        "%Y%m%d%H%M",
        "%Y%m%dT%H%M%SZ",
        "%d-%b-%y %I.%M.%S.000000 %p",
        "%d/%m/%Y %Hh%M",
        "%Y-%m-%d %H%M",
        "%Y年%m月%d日 %H時%M分",
        "%H:%M %d.%m.%Y",
        "%a %b %d %H:%M:%S EST %Y",
        "%Y/%m/%d %H:%M:%S+00",
        "%Y-%m-%d-%H.%M.%S",
        "2564-%m-%d %H:%M",
        "110/%m/%d %H:%M",
        "令和3年%m月%d日 %H時%M分%S秒",
    ],
)
def test_times_as_systems_write_them(form):
    # Windows' strftime takes only the letters of its code page.
    assert_reads(re.sub("%-?.", lambda code, time=time: time.strftime(code[0]), form) for time in TIMES)


@pytest.mark.parametrize(
    ("written", "hours"),
    [
        ([1730, 930, 0], [17.5, 9.5, 0]),
        (["1730", "0930", "0015"], [17.5, 9.5, 0.25]),
        (["173000", "93000"], [17.5, 9.5]),
        (["17.30", "9.30"], [17.5, 9.5]),
        (["17h30", "9 h 30"], [17.5, 9.5]),
        ([0.75, 0.375], [18, 9]),
        ([17, 9], [17, 9]),
        (["5 PM", "12 am"], [17, 0]),
        (["오후 5:30", "오전 9:30"], [17.5, 9.5]),
        (["1899-12-30 17:30:00", "1899-12-30 09:30:00"], [17.5, 9.5]),
    ],
)
def test_a_clock_in_a_column_of_its_own(written, hours):
    assert (read_clock(Cells.from_values(written)) / 3600).tolist() == hours


@pytest.mark.parametrize(
    ("columns", "named"),
    [
        ({"Day": TIMES.date, "At": TIMES.strftime("%H%M")}, 'time = ["At", "Day"]'),
        ({"Date": TIMES.date, "Time": TIMES.strftime("%H%M")}, ""),
        ({"Date": TIMES.date, "Time": "00:06:10", "Clock": TIMES.time}, ""),
        ({"Beérkezés": TIMES, "City": "Ashby"}, ""),
        ({"Date": TIMES.date, "Response time": 7, "HourOfCall": TIMES.hour}, ""),
        ({"Year": TIMES.year, "Month": TIMES.month, "Day": TIMES.day, "Hour": TIMES.hour, "Minute": 5}, ""),
    ],
)
def test_a_time_in_several_columns(project, columns, named):
    scenario = load(project, calls(**columns), named)
    assert busy_hours(scenario) == [9, 21] and scenario.operations["calls_per_hour"] == 0.083333


def test_a_time_that_cannot_be_read_is_named(project):
    log = calls(Date=TIMES.date, Time=[f"shift {hour}b" for hour in TIMES.hour])
    assert [(w.column, w.kind) for w in load(project, log).warnings] == [("Time", "unreadable time")]
    for broken, named in ((log, 'time = ["Date", "Time"]'), (log.drop(columns="Date"), "")):
        with pytest.raises(dss.InputError) as caught:
            load(project, broken, named)
        assert (caught.value.faults[0].column, caught.value.faults[0].kind) == ("Time", "unreadable time")


def test_an_unknown_word_beside_twelve_hours_gives_no_hours(project):
    written = [time.strftime("%Y-%m-%d %I:%M ") + ("zork" if time.hour > 12 else "blip") for time in TIMES]
    scenario = load(project, calls(Received=written))
    assert "hourly" not in scenario.operations and kinds(scenario) == ["unreadable time"]


def test_unix_time_is_utc_until_a_zone_is_named(project):
    log = calls(Received=TIMES.tz_localize("America/Denver").as_unit("ms").asi8)
    assert kinds(load(project, log)) == ["utc"]
    local = load(project, log, 'time_zone = "America/Denver"')
    assert busy_hours(local) == [9, 21] and not local.warnings
    assert kinds(load(project, calls(Received=TIMES), 'time_zone = "America/Denver"')) == ["no effect"]
    with pytest.raises(dss.InputError, match="America/Denver"):
        load(project, log, 'time_zone = "denver"')


def test_date_order_overrides_the_shortest_span(project):
    log = calls(3, Received=["01/02/2021 09:00", "01/03/2021 09:00", "01/04/2021 09:00"])
    assert "2021-01-02 to 2021-01-04" in " ".join(load(project, log).notes)
    assert "2021-02-01 to 2021-04-01" in " ".join(load(project, log, 'date_order = "dmy"').notes)


@pytest.mark.parametrize("shuffled", [False, True])
def test_calls_and_hours_are_counted_over_the_same_days(project, shuffled):
    log = calls(Received=np.where(TIMES.month.isin([3, 12]), "lost", TIMES.astype(str)))
    log.loc[TIMES.month == 7, "lat"] = np.nan
    scenario = load(project, log.sample(frac=1, random_state=0) if shuffled else log)
    assert scenario.operations["calls_per_hour"] == 0.083333 and len(scenario.demand) == 730 - 62


def test_an_undated_call_in_a_sorted_log_keeps_its_place_in_the_rate(project):
    log = calls(Received=np.where(np.arange(730) % 7 == 3, "", TIMES.astype(str)))
    assert load(project, log).operations["calls_per_hour"] == 0.083333


def dispatches(header="Incident No"):
    """Every third call gets a ladder beside its engine, a minute later."""
    log = calls(Received=TIMES, Unit="E1", Kind="Engine", **{header: [f"F{n}" for n in range(730)]})
    ladders = log[::3].assign(Unit="L1", Kind="Ladder", Received=TIMES[::3] + pd.Timedelta(minutes=1))
    return pd.concat([log, ladders]).sort_values("Received").assign(RowID=range(974))


@pytest.mark.parametrize("header", ["Incident No", "cad_event_number", "Einsatz-Nr.", "id", "Esemény"])
@pytest.mark.parametrize("cell", ["", 'cell = "2 km"'])
def test_a_row_for_each_vehicle_is_not_a_row_for_each_call(project, header, cell):
    scenario = load(project, dispatches(header), cell)
    assert scenario.demand["weight"].sum() == 730 and scenario.operations["calls_per_hour"] == 0.083333
    assert not scenario.warnings


def test_rows_of_one_call_without_its_number(project):
    log = dispatches().drop(columns="Incident No")
    by_vehicle = load(project, log)
    assert len(by_vehicle.demand) == 730 and kinds(by_vehicle) == ["rows of one call"]
    unsure = load(project, log.drop(columns="Unit").assign(Received=log["Received"].dt.floor("5min")))
    assert len(unsure.demand) == 974 and kinds(unsure) == ["rows of one call"]


def test_only_and_incident_choose_what_counts(project):
    assert len(load(project, dispatches(), 'only = { kind = "ladder" }').demand) == 244
    every_row = load(project, dispatches(), 'columns = { incident = "" }')
    every_row.save(project.folder / "saved")
    assert len(every_row.demand) == len(dss.load(project.folder / "saved").demand) == 974


def test_numbers_that_start_again_are_new_calls(project):
    assert len(load(project, calls(Received=TIMES, Incident_No=np.arange(730) % 2 + 1)).demand) == 730


def test_a_call_takes_the_position_of_a_later_row_if_its_first_has_none(project):
    log = dispatches().reset_index(drop=True)
    log.loc[0, "lat"] = np.nan
    assert len(load(project, log).demand) == 730


@pytest.mark.parametrize("nowhere", [(0, 0), (-1, -1), (450_000, 0), (-9999, -9999)])
@pytest.mark.parametrize("crs", ['crs = "EPSG:32632"', ""])
def test_projected_calls_without_a_location_are_left_out(project, nowhere, crs):
    log = calls(Received=TIMES)
    log["x"], log["y"] = pyproj.Transformer.from_crs(4326, 32632).transform(log.pop("lat"), log.pop("lon"))
    log.loc[:99, ["x", "y"]] = nowhere
    scenario = project.load(
        log.to_csv(index=False), "id,x,y\nA,450000,5550000\n", settings={"demand": crs, "sites": crs}
    )
    assert len(scenario.demand) == 630 and kinds(scenario) == ["rows left out"]


def test_init_knows_a_log(project):
    project.write("log.csv", dispatches().to_csv(index=False))
    project.write("stations.csv", "id,lat,lon\nA,50.15,8.35\n")
    path = project.folder / "scenario.toml"
    scenario = write_scenario(path, {"file": "log.csv"}, {"file": "stations.csv"})
    assert (len(scenario.demand), scenario.labels.weight, scenario.parameters["spread"]) == (
        730,
        "calls",
        0.2,
    )
    assert 'incident = "Incident No"' in path.read_text() and 'time = "Received"' in path.read_text()


def grid(**columns):
    lon, lat = np.meshgrid(8.3 + 0.01 * np.arange(6), 50.1 + 0.01 * np.arange(5))
    return pd.DataFrame({"lon": lon.ravel().round(2), "lat": lat.ravel().round(2), **columns})


def test_a_grid_of_people_is_not_a_log(project):
    people, cell = np.arange(30) % 7 * 10.5, 'cell = "2 km"'
    known = load(project, grid(abc_general_2020=people), cell, "")
    assert known.demand["weight"].sum() == people.sum() and known.labels.weight == "people"
    unknown = load(project, grid(Z=people, date="2020-07-01"), cell, "")
    assert unknown.labels.weight == "places" and kinds(unknown) == ["no weights"]
    started = write_scenario(project.folder / "new.toml", {"file": "demand.csv"}, {"file": "sites.csv"})
    assert started.demand["weight"].sum() == people.sum()


def test_a_merged_log_names_the_columns_that_it_drops(project):
    notes = load(project, calls(Received=TIMES, patients=2), 'cell = "2 km"').notes
    assert ["patients" in note for note in notes if kind_of(note) == "unused columns"] == [True]
