"""Rasters and call logs as demand, and `cell` and `within`."""

import zipfile

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import pytest
import shapely
from pytest import approx
from tiny_maps import degrees, load, places, square, write_area, write_raster

import dss
from dss.base import size_limits
from dss.tables.cells import Cells
from dss.tables.moments import read_moments
from dss.tables.readers import raster_grid

PEOPLE, CALLS = 'file = "people.tif"', 'file = "calls.csv"'


def test_each_cell_with_people_is_a_place(tmp_path):
    write_raster(tmp_path / "people.tif", [[5, 0, 255], [np.nan, 2.5, -200]], nodata=255)
    with zipfile.ZipFile(tmp_path / "people.zip", "w") as archive:
        archive.write(tmp_path / "people.tif", "in/people.tif")
    for file in (PEOPLE, 'file = "people.zip"'):
        scenario = load(tmp_path, file)
        assert scenario.demand["weight"].tolist() == [5, 2.5]
        assert tuple(scenario.demand[["lon", "lat"]].iloc[1]) == approx(degrees(1.5, -1.5), abs=1e-7)
        assert "1 cells are negative" in scenario.warnings[0].message


@pytest.mark.parametrize(
    ("crs", "corner", "size", "square_km"),
    [
        ("EPSG:4326", (20, 60.01), 0.01, 1.11195**2 / 2),
        ("EPSG:3857", (2e6, 8_400_738), 1000, 0.25),  # at 60° north, where this map doubles every length
        ("ESRI:54009", (2e6, 1e6), 1000, 1),
        ("EPSG:2263", (1e6, 2e5), 1000, 0.3048**2),
    ],
)
def test_densities_go_by_the_area_on_the_ground(tmp_path, crs, corner, size, square_km):
    write_raster(tmp_path / "people.tif", [[100, 100]] * 2, crs, corner, size)
    load(tmp_path, f'{PEOPLE}\nvalues = "per km2"')
    demand = dss.load(tmp_path, confine_to=tmp_path).demand
    assert demand["weight"].sum() == approx(400 * square_km, rel=0.007)
    middle = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(
        corner[0] + size, corner[1] - size
    )
    assert tuple(demand[["lon", "lat"]].mean()) == approx(middle, abs=1e-5)


def test_merging_keeps_the_total_and_the_centre_whatever_the_windows(tmp_path, monkeypatch):
    cells = np.random.default_rng(0).integers(0, 50, (40, 50))
    write_raster(tmp_path / "people.tif", cells, tiled=True, blockxsize=16, blockysize=16)
    write_area(tmp_path / "part.geojson", square(25, -20, 12))
    asked = f'{PEOPLE}\nwithin = "part.geojson"'
    single, merged = (load(tmp_path, f"{asked}\n{more}").demand for more in ("", 'cell = "5 km"'))
    assert single["weight"].sum() == merged["weight"].sum() == cells[8:32, 13:37].sum() and len(merged) <= 36
    centres = [np.average(own[["lon", "lat"]], axis=0, weights=own["weight"]) for own in (single, merged)]
    assert centres[0] == approx(centres[1], abs=1e-7)
    monkeypatch.setattr(raster_grid, "_WINDOW_CELLS", 300)
    pd.testing.assert_frame_equal(load(tmp_path, f'{asked}\ncell = "5 km"').demand, merged)


@pytest.mark.parametrize(
    ("raster", "words", "mended_by"),
    [
        ({"cells": [[4]], "crs": None}, "no projection", 'crs = "EPSG:4326"'),
        ({"cells": [[[1]], [[4]]]}, "several bands: 1, 2", "band = 2"),
        ({"cells": [[0]]}, "holds nobody", None),
        ({"cells": [[4]], "corner": (5e5, 4e6)}, "off the earth", 'crs = "EPSG:32633"'),
    ],
)
def test_a_doubtful_raster_says_what_mends_it(tmp_path, raster, words, mended_by):
    write_raster(tmp_path / "people.tif", **raster)
    with pytest.raises(dss.InputError, match=words):
        load(tmp_path, PEOPLE)
    assert not mended_by or load(tmp_path, f"{PEOPLE}\n{mended_by}").demand["weight"].tolist() == [4]


def test_a_raster_that_is_cut_short_too_large_or_too_dense(tmp_path, monkeypatch):
    path = write_raster(tmp_path / "people.tif", np.full((40, 40), 1e6))
    assert "may be densities" in load(tmp_path, PEOPLE).warnings[0].message
    monkeypatch.setattr(size_limits, "POINTS", 100)
    with pytest.raises(dss.InputError, match=r"more than 100 places.*cell"):
        load(tmp_path, PEOPLE)
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(dss.InputError, match="cut short"):
        load(tmp_path, PEOPLE)
    monkeypatch.setattr(size_limits, "RASTER_CELLS", 100)
    with pytest.raises(dss.InputError, match="rio clip"):
        load(tmp_path, PEOPLE)


def test_a_table_is_merged_and_its_groups_stay_apart(tmp_path):
    spots = {"a": (0.1, 0.1), "b": (0.5, 0.1), "c": (0.3, 0.3), "d": (5, 5)}
    table = places(spots, weight=[3, 1, 2, 7], group=list("xxyx"), night=[1, 2, 4, 8])
    table.to_csv(tmp_path / "towns.csv", index=False)
    demand = load(tmp_path, 'file = "towns.csv"\ncell = "2 km"').demand
    assert demand[["weight", "group", "night"]].to_numpy().tolist() == [[4, "x", 3], [2, "y", 4], [7, "x", 8]]
    assert tuple(demand[["lon", "lat"]].iloc[0]) == approx(degrees(0.2, 0.1), abs=1e-7)


def test_within_takes_a_projected_layer_and_cuts_a_travel_table(tmp_path):
    places({"a": (0, 0), "b": (9, 0), "c": (1, 0)}, weight=[1, 2, 4]).to_csv(
        tmp_path / "towns.csv", index=False
    )
    (tmp_path / "minutes.csv").write_text("demand,site,distance\na,S,5\nb,S,6\nc,S,7\n")
    x, y = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform(*degrees(0, 0))
    shape = np.array([shapely.box(x - 2e3, y - 2e3, x + 2e3, y + 2e3).wkb], dtype=object)
    pyogrio.raw.write(tmp_path / "part.gpkg", shape, [], [], geometry_type="Polygon", crs="EPSG:3857")
    scenario = load(tmp_path, 'file = "towns.csv"\nwithin = "part.gpkg"', travel='file = "minutes.csv"')
    assert scenario.demand["id"].tolist() == ["a", "c"] and scenario.travel.between([0, 1], 0).tolist() == [
        5,
        7,
    ]
    with pytest.raises(dss.InputError, match="does not list the squares"):
        load(tmp_path, 'file = "towns.csv"\ncell = 500', travel='file = "minutes.csv"')
    with pytest.raises(dss.InputError, match="No row lies inside"):
        load(tmp_path, 'file = "towns.csv"\nwithin = [0, 0, 1, 1]')


@pytest.mark.parametrize(
    "written",
    [
        ["2024-03-01T14:05:00Z", "2024-03-02 00:30:00.25+01:00"],
        ["03/01/2024 2:05 PM", "03/02/2024 12:30:00 AM"],
        ["1.3.24 14:05", "2.3.24 0:30"],
        ["01-Mar-2024 14:05", "Sat Mar 2 00:30:00 2024"],
        ["1709301900", "1709339400"],
        [45352 + 845 / 1440, 45353 + 30 / 1440],
        [pd.Timestamp("2024-03-01 14:05"), pd.Timestamp("2024-03-02 00:30")],
    ],
)
def test_times_as_logs_write_them(written):
    moments = read_moments(Cells.from_values([*written, None]))
    assert moments.day[:2].tolist() == [19783, 19784] and moments.second[:2].tolist() == [50700, 1800]
    assert np.isnan(moments.day[2])


def write_log(folder, days, per_hour):
    """From a Monday, at two spots by turns."""
    hours = pd.date_range("2024-01-01 00:10", periods=24 * days, freq="h")
    times = hours.repeat([per_hour(hour) for hour in hours])
    lon, lat = np.array([degrees(0.1, 0.1), degrees(9.1, 0.1)])[np.arange(len(times)) % 2].T
    log = pd.DataFrame({"Received": times, "Latitude": lat, "Longitude": lon, "priority": 2})
    log.to_csv(folder / "calls.csv", index=False)
    return log


def simulated(folder, demand="", operations=""):
    more = f"[operations]\nservice_minutes = 30\n{operations}"
    return load(folder, f'{CALLS}\ncell = "1 km"\n{demand}', travel="speed = 40", more=more)


def test_a_call_log_gives_weights_and_the_rates_of_the_simulation(tmp_path):
    write_log(tmp_path, 10, lambda hour: 6 if hour.hour >= 12 else 2)
    scenario = simulated(tmp_path)
    assert scenario.demand["weight"].tolist() == [480, 480] and scenario.labels.weight == "calls"
    assert scenario.operations == {
        "calls_per_hour": 4,
        "hourly": [0.5] * 12 + [1.5] * 12,
        "service_minutes": 30,
    }
    assert dss.Scenario.from_dict(scenario.to_dict()).operations == scenario.operations
    assert simulated(tmp_path, operations="calls_per_hour = 9").operations["calls_per_hour"] == 9
    write_area(tmp_path / "west.geojson", square(0, 0, 1))
    assert simulated(tmp_path, 'within = "west.geojson"').operations["calls_per_hour"] == 2
    assert load(tmp_path, CALLS).demand["weight"].sum() == 960


def test_a_long_log_gives_a_weeks_rates_though_it_ends_midweek(tmp_path):
    write_log(tmp_path, 31, lambda hour: 24 if hour.day_of_week == 6 else 10)
    assert simulated(tmp_path).operations["hourly"] == approx([10 / 12] * 144 + [2] * 24, abs=1e-4)


def test_a_logs_flaws_are_named_and_do_not_bend_the_rate(tmp_path):
    log = write_log(tmp_path, 10, lambda _: 2)
    log = log.assign(
        id=np.arange(480).clip(1), Date=log["Received"].dt.date.astype(str), Time=log["Received"].dt.time
    )
    log.loc[5, "Date"], log.loc[6, "Date"] = "1900-01-01", "unknown"
    log.loc[7, ["Latitude", "Longitude"]], log.loc[8, "Latitude"] = 0, np.nan
    log.drop(columns="Received").to_csv(tmp_path / "calls.csv", index=False)
    scenario = simulated(tmp_path)
    assert scenario.demand["weight"].sum() == 478 and scenario.operations["calls_per_hour"] == approx(
        2, rel=0.03
    )
    said = " ".join(map(str, scenario.warnings))
    for words in (
        "2 of 480 calls",
        "1 calls have no time",
        "no call between 1900-01-01 and 2024",
        "repeat an id",
    ):
        assert words in said
