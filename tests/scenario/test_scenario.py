import copy
import json
import pickle
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sampling import first

from dss import InputError
from dss.scenario import Scenario, bundled_names, load

CASES = Path(__file__).parents[2].parent / "shared" / "cases"


def made_up(kind="table", points=3):
    rng = np.random.default_rng(0)
    ids = ["01", "NA", *(f'p "{n}", é' for n in range(2, points))]
    demand = pd.DataFrame({"id": ids, "Population": rng.random(points), "x": rng.random(points), "y": 1.234})
    demand = demand.assign(radius=np.nan, zip="007", group="north")
    sites = pd.DataFrame(
        {"id": ["A", "B"], "x": 0, "y": 0, "status": ["Existing", None], "flood": [0.1, 0.2]}
    )
    sites = sites.assign(upkeep=[1.234, np.nan])
    trips = {"distance": rng.random(points)}
    travel = {
        "table": {
            "travel": pd.DataFrame(
                {"demand": ids, "site": "A", **trips, "rate": [np.nan] + [2] * (points - 1)}
            )
        },
        "roads": {
            "network": pd.DataFrame({"from": ids, "to": ["A"] + ["B"] * (points - 1), **trips, "oneway": 1})
        },
        "lines": {"speed": "30 mph", "detour": 1.3, "coordinate_unit": "km"},
    }[kind]
    return Scenario(
        demand, sites, **travel, unit="min", direction="to-site",
        name='A "made-up"\ncounty', caveat="Made up",
        parameters={"radius": "8 min", "steps": [[1, 0.5]]}, problem={"objectives": ["count", "risk"]},
        alternatives={"Plan B": ["B"]}, labels={"site": "depot"},
        outline={"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]},
        fault_tree={"top": "t", "gates": {"t": {"and": ["flood", 0.5]}}},
    )  # fmt: skip


def assert_same(one, other):
    pd.testing.assert_frame_equal(one.demand, other.demand, check_exact=True)
    pd.testing.assert_frame_equal(one.sites, other.sites, check_exact=True)
    for name in (
        "name",
        "caveat",
        "parameters",
        "problem",
        "alternatives",
        "labels",
        "outline",
        "fault_tree",
    ):
        assert getattr(one, name) == getattr(other, name)
    every = np.indices(one.travel.shape)
    assert (one.travel.unit, one.travel.description) == (other.travel.unit, other.travel.description)
    np.testing.assert_array_equal(one.travel.between(*every), other.travel.between(*every))
    np.testing.assert_array_equal(one.travel.rates(*every), other.travel.rates(*every))


@pytest.mark.parametrize("points", [3, 1_200])
@pytest.mark.parametrize("kind", ["table", "roads", "lines"])
def test_json_files_and_pickles_lose_nothing(kind, points, tmp_path):
    scenario = made_up(kind, points).replace(status={"B": "required"})
    scenario.save(tmp_path)
    restored = Scenario.from_dict(json.loads(json.dumps(scenario.to_dict(), allow_nan=False)))
    for other in (restored, load(tmp_path), pickle.loads(pickle.dumps(scenario))):
        assert_same(scenario, other)
    assert restored.to_dict() == scenario.to_dict()


def test_the_first_saved_format_still_opens():
    def places(**columns):
        return {
            "file": "a.csv",
            "row_steps": {"numbers": [2, 1]},
            "headers": {n: n for n in columns},
            "columns": columns,
        }

    saved = {
        "format": 1,
        "travel": {"unit": "km"},
        "demand": places(id={"text": ["p", "q"]}, weight={"numbers": [5, 7]}),
        "sites": places(id={"text": ["A", "B"]}),
        "pairs": {
            "key_steps": {"numbers": [1, 1]},
            "distance": {"count": 2, "float64_planes": "eAFjYECAHxz2DgAExgGA"},
        },
        "notes": [],
        "warnings": [],
    }
    scenario = Scenario.from_dict(saved)
    assert scenario.demand["weight"].tolist() == [5, 7]
    assert scenario.travel.between([0, 0, 1], [0, 1, 0]).tolist() == [np.inf, 1.5, 3]


@pytest.mark.parametrize("kind", first(2, ["table", "roads", "lines"]))
def test_damaged_content_loads_soundly_or_raises_our_error(kind):
    whole, rng, refused = made_up(kind).to_dict(), random.Random(0), 0
    for _ in range(40):
        damaged = holder = copy.deepcopy(whole)
        while True:
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not (isinstance(holder[key], dict | list) and holder[key] and rng.random() < 0.85):
                break
            holder = holder[key]
        holder[key] = rng.choice([None, -1, 1e300, "x", [], {}, [[1]], True])
        try:
            scenario = Scenario.from_dict(damaged)
        except InputError:
            refused += 1
        else:
            assert (scenario.travel.within(np.inf).distance >= 0).all() and (
                scenario.demand["weight"] >= 0
            ).all()
    assert refused > 20


def test_frames_are_neither_changed_nor_shared():
    frame = pd.DataFrame(
        {"Lat": [50.0, 51.0], "Lon": [8.0, 9.0], "extra": [1.0, 2.0]}, index=pd.Index([7, 9], name="id")
    )
    before = frame.copy()
    scenario = Scenario(frame, frame)
    pd.testing.assert_frame_equal(frame, before)
    frame.iloc[0] = 0
    assert scenario.demand.iloc[0].to_dict() == {
        "id": "7", "name": "7", "lat": 50, "lon": 8, "weight": 1, "threat": 1, "threshold": 1,
        "times": 1, "extra": 1,
    }  # fmt: skip
    assert (scenario.has_weights, scenario.labels.weight, scenario.coordinates) == (
        False,
        "places",
        ("lon", "lat"),
    )
    assert any("each place counts 1" in note for note in scenario.notes)


def test_replace_shares_travel_and_leaves_the_original():
    scenario = made_up()
    changed = scenario.replace(status={"A": "excluded", "B": "required"}, parameters={"p": 1, "steps": None})
    assert (scenario.today, changed.today, changed.parameters) == (
        ("A",),
        ("B",),
        {"radius": "8 min", "p": 1},
    )
    assert changed.travel is scenario.travel and "steps" in scenario.parameters
    for wrong in ({"status": {"C": "required"}}, {"status": {"A": "open"}}, {"parameters": {"radios": 1}}):
        with pytest.raises(InputError):
            scenario.replace(**wrong)


def test_site_mask():
    scenario = made_up()
    assert scenario.site_mask(["B"]).tolist() == [False, True]
    for ids, words in ((["b"], "Did you mean 'B'"), (["A", "A"], "2 times")):
        with pytest.raises(InputError, match=words):
            scenario.site_mask(ids)


def test_site_numbers_name_the_cell_also_after_saving(project):
    scenario = project.load(sites="Depots\nid;Up keep;staff;lat;lon\nA;1.500 €;2;50,5;8\nB;2,5 €;many;50;8\n")
    for version in (scenario, Scenario.from_dict(scenario.to_dict())):
        assert version.site_numbers("upkeep").tolist() == [1500, 2.5]
        with pytest.raises(InputError, match=r"sites.csv, row 4, column 'staff', value 'many'"):
            version.site_numbers("staff")
        with pytest.raises(InputError, match="no column 'cost'"):
            version.site_numbers("cost")


def test_faults_of_all_files_come_at_once(project):
    demand = "id,weight,threat,lat,lon\na,-1,0.5,50,8\na,x,1.5,95,8\nb,,0,50,8\n"
    sites = "id,status,lat,lon\nA,mooted,50,8\n"
    faults = project.faults(demand, sites, more='[parameters]\nradios = 1\n[alternatives]\nmine = ["Z"]')
    assert {(f.file, f.row, f.column, f.value) for f in faults if f.row} == {
        ("demand.csv", 2, "weight", "-1"),
        ("demand.csv", 3, "id", "a"),
        ("demand.csv", 3, "weight", "x"),
        ("demand.csv", 3, "threat", "1.5"),
        ("demand.csv", 3, "lat", "95"),
        ("demand.csv", 4, "weight", None),
        ("sites.csv", 2, "status", "mooted"),
    }
    assert all(fault.remedy and fault.file for fault in faults)
    assert "Did you mean 'radius'" in str(faults[0]) and "no site 'Z'" in str(faults[-1])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"settings": {"demand": "colums = {}"}}, "Did you mean 'columns'"),
        ({"settings": {"demand": 'columns = { weight = "wieght" }'}}, "Did you mean 'weight'"),
        ({"settings": {"travel": "radius = 5"}}, "under [parameters]"),
        ({"settings": {"travel": 'origins = "rows"'}}, "'sites' or 'demand'"),
        ({"more": "[problme]"}, "Did you mean 'problem'"),
        ({"more": "radius = = 1"}, "not valid TOML"),
        ({"demand_file": "site.csv"}, "Did you mean 'sites.csv'"),
    ],
)
def test_faults_in_the_scenario_file(project, options, words):
    assert words in str(project.faults(**options)[0])


@pytest.mark.parametrize(
    ("tables", "radius", "words"),
    [
        ({"sites": "id,lat,lon\nA,8.3,50.15\n"}, 20, "look swapped"),
        (
            {"demand": "id,lat,lon\n" + "".join(f"{n},50.{n},8.5\n" for n in range(6)) + "z,8.5,50.2\n"},
            20,
            "row 8",
        ),
        ({"demand": "id,x,y\na,8.25,50.1\n", "sites": "id,x,y\nA,8.3,50.15\n"}, 20, "look like degrees"),
        ({}, 10, "No site reaches 1 of 3 points (Évry) within the radius of 10 km. A radius of 12.03 km"),
        ({"sites": "id,lat,lon,radius\nA,50.15,8.3,7 km\n"}, 100, "No site reaches 2 of 3"),
        ({"travel": "demand,A,B\n01,1,2\nNA,1,2\nÉvry,,\n"}, 1, "at any distance"),
        ({}, 5000, "covers every point"),
        ({}, 0.01, "Nothing lies within"),
    ],
)
def test_warnings(project, tables, radius, words):
    assert words in " ".join(
        map(str, project.load(**tables, more=f"[parameters]\nradius = {radius}").warnings)
    )


def test_sound_data_has_nothing_to_remark(project):
    scenario = project.load(more="[parameters]\nradius = 15")
    assert (scenario.warnings, scenario.notes) == ((), ())


def test_bundled_scenarios_load_by_name():
    name = bundled_names()[0]
    assert load(name).today
    with pytest.raises(InputError, match=name):
        load(name[:-1])


def test_importing_stays_light():
    heavy = ("numba", "pyomo", "altair", "scipy.spatial", "python_calamine", "pyogrio", "shapely")
    code = f"import sys, dss.scenario; print([name for name in {heavy} if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.skipif(not CASES.is_dir(), reason="the public cases are not beside the repository")
@pytest.mark.parametrize("case", ["turkey", "san-francisco"])
def test_published_files_equal_their_clean_copies(case):
    def in_order(scenario):
        points, sites = (np.argsort(frame["lon"].to_numpy()) for frame in (scenario.demand, scenario.sites))
        return np.column_stack(
            [scenario.demand["weight"][points], scenario.travel.between(points[:, None], sites)]
        )

    np.testing.assert_array_equal(in_order(load(CASES / f"{case}-as-saved")), in_order(load(CASES / case)))
