"""A situation's own travel: every key works, or is named as of no use."""

import pandas as pd
import pytest
from pytest import approx
from tiny_maps import load, places, square, write_area

import dss
from dss.travel.extract import travel


@pytest.fixture
def region(town):
    """A place 6 km east of the site, on a one-way ring of 14 km. People walk, unless the situation says."""
    town.road((0, 0), (6, 0), (6, 1), (0, 1), (0, 0), oneway="yes")
    town.write()
    places({"p": (6, 0)}).to_csv(town.folder / "places.csv", index=False)
    (town.folder / "times.csv").write_text("demand,site,time\np,S,600\n")
    (town.folder / "roads.csv").write_text("from,to,time,oneway\nS,p,7,yes\np,S,9,yes\n")

    def region(keys, usual='osm = "map.osm"\nprofile = "walk"', more=""):
        situation = f"[situations.then]\ntravel = {{ {keys} }}\n{more}"
        return load(town.folder, 'file = "places.csv"', travel=usual, more=situation)

    return region


def minutes(scenario, situation="then"):
    return scenario.during(situation).travel.between(0, 0)


@pytest.mark.parametrize(
    ("keys", "right"),
    [
        ('osm = "map.osm", profile = "car"', 6),
        ('profile = "car"', 6),
        ('profile = "car", direction = "to-site"', 8),
        ("speeds = { primary = 4 }", 90),
        ('file = "times.csv", unit = "s"', 10),
        ('network = "roads.csv"', 7),
        ('network = "roads.csv", direction = "to-site", unit = "h"', 540),
    ],
)
def test_each_source_of_travel_works_and_is_saved(region, tmp_path, monkeypatch, keys, right):
    monkeypatch.setattr(travel, "_CELLS_KEPT", 0)  # so that the roads are saved, and not the times
    scenario = region(keys)
    scenario.save(tmp_path / "saved")
    for each in (scenario, dss.Scenario.from_dict(scenario.to_dict()), dss.load(tmp_path / "saved")):
        assert (minutes(each, "normal"), minutes(each)) == approx((72, right), abs=0.01)


def test_another_extract_beside_straight_lines_and_an_area_over_it(region, town):
    town.road((0, 0), (0, -2), (6, -2), (6, 0))
    town.write("later.osm")
    write_area(town.folder / "flood.json", square(3, 0, 0.1))
    scenario = region('osm = "later.osm"', "speed = 30", 'area = "flood.json"')
    for each in (scenario, dss.Scenario.from_dict(scenario.to_dict())):
        assert (minutes(each, "normal"), minutes(each)) == approx((12, 10), abs=0.01)
        assert "OpenStreetMap" in each.credit


def test_a_profile_from_python_uses_the_scenarios_extract_and_replaces_what_was_said(region):
    scenario = region('profile = "car"')
    assert any("Situation then" in note for note in scenario.notes)
    changed = scenario.replace(situations={"siren": {"travel": {"profile": "emergency"}}})
    assert minutes(changed, "siren") == approx(4.8, abs=0.01)
    saved = dss.Scenario.from_dict(scenario.to_dict())
    assert not any("Situation then" in note for note in (*changed.notes, *saved.replace(situations={}).notes))
    with pytest.raises(dss.InputError, match="no map extract to route over"):
        saved.replace(situations={"siren": {"travel": {"profile": "emergency"}}})
    frame = pd.DataFrame({"demand": ["p"], "site": ["S"], "time": [3]})
    assert minutes(scenario.replace(situations={"then": {"travel": frame}})) == 3


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('osm = "missing.osm"', "missing.osm"),
        ('sheet = "Flood"', "sheet under .* has no use without a table"),
        ("speed = 30", "speed under .*travel_factor"),
        ("skip_cut_off = true", "same places"),
        ('profile = "car", unit = "km"', "scenario's unit"),
        ('file = "times.csv", unit = "km", columns = { distance = "time" }', "times in both"),
        ("speeds = { lane = 3 }", r"speeds under \[situations.then.travel\] has the unknown kind"),
    ],
)
def test_what_cannot_work_is_refused(region, keys, words):
    with pytest.raises(dss.InputError, match=words):
        region(keys)


def test_a_key_in_the_wrong_place_is_sent_to_the_right_one(region):
    with pytest.raises(dss.InputError, match=r'travel = \{ profile = "car" \}'):
        region("", more='profile = "car"')
    said = [warning.message for warning in region('file = "times.csv", sheet = "Flood"').warnings]
    assert (
        "Situation then: sheet under [situations.then.travel] has no effect, as this is a text file." in said
    )


@pytest.mark.parametrize(
    ("source", "idle"),
    [
        *(('file = "times.csv"', key) for key in ('profile = "car"', 'osm = "map.osm"', "speed = 30")),
        ('network = "roads.csv"', "symmetric = true"),
    ],
)
def test_an_idle_key_is_warned_of_so_that_an_older_file_still_opens(region, source, idle):
    (warning,) = (each for each in region(f"{source}, {idle}").warnings if each.kind == "no effect")
    assert f"{idle.split()[0]} under [situations.then.travel] has no effect" in warning.message
