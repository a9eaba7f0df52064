"""From an extract and a raster to a result: sites, the commands, maps, and what is refused."""

import json
import math
import re
import shlex
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from tiny_maps import KM, degrees, load, places, square, write_area, write_raster
from villages import run

import dss
from dss import charts
from dss.base import size_limits

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT.parent / "shared" / "cases"
PEOPLE, ROADS, HOSPITALS = 'file = "people.tif"', 'osm = "map.osm.pbf"', 'osm = "amenity=hospital"'


@pytest.fixture
def island(town, tmp_path):
    """A road with a village at each end, and a hospital mapped in each of the three ways."""
    town.way((-1, -3), (11, -3), (11, 1), (-1, 1), (-1, -3), natural="coastline")
    town.road((0, -1), (5, -1), (10, -1))
    town.node((0, -0.9), place="village", name="Westby")
    town.node((10, -0.9), place="town", name="Eastham")
    town.node((1, -1.1), amenity="hospital", name="St Anne's <b>, 100%")
    town.way(*square(8, -1.2, 0.1), amenity="hospital")
    town.node((8, -1.21), amenity="hospital", name="General")
    town.relations.append(
        ([("way", town.way(*square(4, -1.2, 0.1)), "outer")], {"type": "multipolygon", "amenity": "hospital"})
    )
    town.write("map.osm.pbf")
    write_raster(tmp_path / "people.tif", [[10] * 10, [20] * 10])
    return tmp_path


def test_todays_sites_come_by_tag_and_candidates_are_spread_along_the_roads(island):
    scenario = load(island, PEOPLE, f"{HOSPITALS}\ncandidates = 4", ROADS)
    today, proposed = scenario.sites[:3], scenario.sites[3:]
    assert scenario.today == tuple(today["id"]) and [own[0] for own in today["id"]] == ["n", "w", "r"]
    assert today["name"].tolist() == ["St Anne's <b>, 100%", "General", "Hospital near Westby"]
    assert today[["lon", "lat"]].to_numpy()[1] == approx(degrees(8, -1.2), abs=1e-6)
    east = (proposed["lon"] - 20) / KM
    assert len(proposed) == 4 and (proposed["lat"] / KM).tolist() == approx([-1] * 4, abs=1e-3)
    assert east.sort_values().diff().min() > 0.9 and proposed["name"].is_unique
    assert [name.split()[0] for name in proposed["name"]] == ["Westby" if x < 5 else "Eastham" for x in east]
    assert "OpenStreetMap" in scenario.credit and scenario.travel.estimated


def test_a_table_of_sites_adds_up_with_those_of_the_extract(island):
    places({"Own": (6, -1), "Far": (10, -1)}, cost=[7, 9], note=["a", "b"]).to_csv(
        island / "own.csv", index=False
    )
    write_area(island / "west.geojson", square(2, -1, 5))
    sites = f'file = "own.csv"\n{HOSPITALS}\ncandidates = 2\nwithin = "west.geojson"'
    with pytest.raises(dss.InputError, match=r"have no cost.*defaults = \{ cost = 7 \}"):
        load(island, PEOPLE, sites, ROADS)
    scenario = load(island, PEOPLE, f"{sites}\ndefaults = {{ cost = 3 }}", ROADS)
    assert scenario.sites["cost"].tolist() == [7, 3, 3, 3, 3] and len(scenario.today) == 2
    assert scenario.sites["lon"].max() <= degrees(7, 0)[0]
    assert dss.Scenario.from_dict(scenario.to_dict()).sites.equals(scenario.sites)


def test_init_writes_a_scenario_whose_result_needs_no_extract(island, monkeypatch):
    monkeypatch.chdir(island)
    status, said, _ = run(
        "init", "map.osm.pbf", "people.tif", "--sites", "amenity=hospital", "--candidates", 3
    )
    assert (
        status == 0 and "20 points, 300 people" in said and "moved to a road by 500 m at the median" in said
    )
    assert run("travel", "scenario.toml", "--out", "times.csv")[0] == 0
    assert (
        run("front", "scenario.toml", "--set", "radius=12", "--method", "exact", "--out", "result.json")[0]
        == 0
    )
    (island / "map.osm.pbf").unlink()
    (island / "people.tif").unlink()
    monkeypatch.setitem(sys.modules, "osmium", None)
    assert run("travel", "result.json", "--out", "times.parquet")[0] == 0
    times = pd.read_parquet("times.parquet")
    assert list(times) == ["demand", "site", "distance"] and len(times) == 120
    pd.testing.assert_frame_equal(times, pd.read_csv("times.csv"))

    front = dss.Front.load("result.json")
    lines = front.scenario.basemap
    assert len(lines.roads) == 1 and lines.coast[0][0] == lines.coast[0][-1]
    drawn = json.dumps(
        charts.plan_map(front, front.plans[-1], caption=False).to_dict(validate=False), ensure_ascii=False
    )
    assert (
        drawn.count("MultiLineString") == 2
        and "© OpenStreetMap contributors" in drawn
        and "tile." not in drawn
    )
    front.scenario.save("copy")
    copy = dss.load("copy")
    assert copy.basemap == lines and "estimated" in copy.caveat
    assert (copy.travel.within(99).distance == front.scenario.travel.within(99).distance).all()


def test_init_cuts_a_countrys_raster_to_the_extract(island):
    write_raster(island / "density.tif", [[1] * 200] * 2)
    assert (
        run("init", island / "density.tif", island / "map.osm.pbf", "--candidates", 2, "--out", island)[0]
        == 0
    )
    assert 'values = "per km2"\nwithin = [' in (island / "scenario.toml").read_text()
    assert dss.load(island).demand["weight"].sum() == approx(26, rel=1e-4)


def test_ids_in_a_travel_file_stay_text(tmp_path):
    points = places({"=1+1": (1, 0), "-5": (2, 0)})
    scenario = dss.Scenario(points, places({"@S": (0, 0)}))
    assert scenario.save_travel(tmp_path / "km.csv", "1500 m") == 1
    scenario.save_travel(tmp_path / "km.csv")
    table = pd.read_csv(tmp_path / "km.csv", dtype={"demand": str})
    assert table["demand"].tolist() == ['="=1+1"', "-5"]
    assert dss.Scenario(points, scenario.sites, table).travel.between([0, 1], 0) == approx([1, 2], abs=1e-4)


@pytest.mark.parametrize(
    ("sites", "travel", "words"),
    [
        (
            'osm = "amenity=hospitl"',
            ROADS,
            "Nothing in the extract is tagged amenity=hospitl.*Did you mean 'hospital'",
        ),
        ('osm = "shop=bakery"', ROADS, "Nothing in the extract is tagged"),
        ('osm = "hospital"', ROADS, "not an OpenStreetMap tag"),
        (HOSPITALS, "", "needs a map extract"),
        ("", f"{ROADS}\nspeeds = {{ residental = 30 }}", "Did you mean 'residential'"),
        ("", f"{ROADS}\nspeed = 30", "straight lines only"),
        ("", f"{ROADS}\nspeeds = {{ primary = 0 }}", "no road on which to start"),
        ("", 'osm = "people.tif"', "does not start as an OpenStreetMap extract"),
        ("", 'osm = "half.osm.pbf"', "cut short"),
        ('file = "map.osm.pbf"', "", "a map extract, not a table"),
    ],
)
def test_what_cannot_work_is_refused(island, sites, travel, words):
    (island / "half.osm.pbf").write_bytes((island / "map.osm.pbf").read_bytes()[:-40])
    with pytest.raises(dss.InputError, match=words):
        load(island, PEOPLE, sites, travel)


def test_an_extract_that_misses_the_places_or_is_too_large(island, monkeypatch):
    write_raster(island / "people.tif", [[5]], corner=(30, 10))
    with pytest.raises(dss.InputError, match=r"misses the places.*longitude 30\.00"):
        load(island, PEOPLE, HOSPITALS, ROADS)
    monkeypatch.setattr(size_limits, "EXTRACT_BYTES", 100)
    with pytest.raises(dss.InputError, match=r"too large.*osmium extract --bbox=29\.82,9\.81,30\.19,10\.18"):
        load(island, PEOPLE, HOSPITALS, ROADS)


@pytest.mark.parametrize("library", ["osmium", "rasterio"])
def test_a_missing_library_gives_the_command(island, monkeypatch, library):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(dss.InputError, match=r'pip install --prefer-binary "\.\[geo\]"'):
        load(island, PEOPLE, HOSPITALS, ROADS)


def test_places_that_are_cut_off_can_be_left_out(island):
    write_raster(island / "people.tif", [[10] + [0] * 29 + [7]])
    kept, skipped = (
        load(island, PEOPLE, HOSPITALS, f"{ROADS}\nskip_cut_off = {flag}") for flag in ("false", "true")
    )
    assert kept.demand["weight"].tolist() == [10, 7] and "skip_cut_off" in kept.warnings[0].remedy
    assert skipped.demand["weight"].tolist() == [10] and "with 7 or 41.2%" in " ".join(skipped.notes)


@pytest.mark.long
@pytest.mark.skipif(not CASES.is_dir(), reason="the public cases are not beside the repository")
def test_the_walk_through_runs_as_written_on_the_comoros(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copyfile(CASES / "comoros" / "comoros.osm.pbf", "region.osm.pbf")
    shutil.copyfile(CASES / "comoros" / "com_ppp_2020_UNadj.tif", "people.tif")
    for line in re.findall(
        r"```sh\n(.*?)```", (ROOT / "docs" / "open-data.md").read_text("utf-8"), re.DOTALL
    )[0].splitlines():
        assert run(*shlex.split(line)[1:])[0] == 0, line
    front = dss.Front.load("result.json")
    assert front.status == "complete" and round(front.scenario.demand["weight"].sum()) == 869_595
    pairs, (points, sites) = (
        front.scenario.travel.within(math.inf),
        (front.scenario.demand, front.scenario.sites),
    )
    islands = [np.digitize(own["lon"], [43.57, 44.05]) for own in (points, sites)]
    assert (islands[0][pairs.point] == islands[1][pairs.site]).all()


@pytest.mark.skipif(not CASES.is_dir(), reason="the public cases are not beside the repository")
@pytest.mark.long
def test_aucklands_density_raster_holds_its_people(tmp_path):
    shutil.copyfile(CASES / "auckland" / "people-per-km2.zip", tmp_path / "people.zip")
    demand = 'file = "people.zip"\nvalues = "per km2"\ncell = "1 km"'
    assert round(load(tmp_path, demand).demand["weight"].sum()) == 1_279_610
