"""[situations.NAME]: what it changes, what is refused, and that it survives being saved."""

import json

import numpy as np
import pytest

import dss

TOML = """
[demand]
file = "demand.csv"
[sites]
file = "sites.csv"
[travel]
unit = "km"
[parameters]
radius = 11
"""
SITUATIONS = """
[situations.night]
probability = 0.3
weight = "Night"
travel_factor = 1.1
[situations."rush hour"]
travel = "slow.csv"
[situations.flood]
probability = 0.02
down = ["C"]
area = "river.geojson"
"""


def square(west, east):
    ring = [[west, -1], [east, -1], [east, 1], [west, 1], [west, -1]]
    return {"type": "Polygon", "coordinates": [ring]}


@pytest.fixture
def load(tmp_path):
    """Three made-up villages on a line."""
    files = {
        "demand.csv": "id,x,y,weight,Night,typo\na,0,0,100,10,1\nb,10,0,200,30,x\nc,30,0,700,60,1\n",
        "sites.csv": "id,x,y,cost,status\nA,0,0,1,existing\nB,10,0,2,candidate\nC,30,0,4,existing\n",
        "slow.csv": "demand,site,distance\na,A,1\nb,A,30\nb,B,2\nc,C,12\n",
        "river.geojson": json.dumps(square(-1, 1)),
        "sea.geojson": json.dumps(square(50, 60)),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)

    def load(situations=SITUATIONS):
        (tmp_path / "scenario.toml").write_text(TOML + situations)
        return dss.load(tmp_path)

    return load


def coverage(scenario):
    keys = [f'coverage(when="{name}")' for name in (*scenario.situations, "mean", "worst")]
    return list(dss.evaluate(scenario, "today", keys).values.values())


def test_values_by_hand(load):
    scenario = load()
    assert {name: each.probability for name, each in scenario.situations.items()} == {
        "normal": 0.68, "night": 0.3, "rush hour": 0, "flood": 0.02,
    }  # fmt: skip
    assert scenario.situations["flood"].down == ("A", "C")
    assert coverage(scenario) == [1000, 100, 100, 0, 710, 0]  # at night, 10 x 1.1 is still within 11
    assert not any("Night" in note for note in scenario.notes) and not scenario.warnings


def test_a_quiet_night_is_not_a_bad_one_and_sites_that_are_down_still_cost(load):
    scenario = load()
    night = scenario.replace(situations={"night": {"weight": "Night"}})
    assert dss.evaluate(night, ["C"], "coverage(when=worst)").values == {"coverage(when=worst)": 600}
    scored = dss.evaluate(scenario, ["A", "B"], ["cost", "total_cost"], when="flood")
    assert scored.values == {"cost": 3, "total_cost": 3 + 100 * 10 + 700 * 20}
    assert "A is down" in scored.notes[0]


def test_a_percentage_is_of_that_situations_weight(load):
    front = dss.solve(load(), "cost", limits="coverage(when=night) >= 60%")
    assert front.plans[0].sites == ("C",)


def test_saved_results_and_folders_carry_their_situations(load, tmp_path):
    scenario = load()
    dss.solve(scenario, ["cost", "coverage(when=mean)"]).save(tmp_path / "result.json")
    scenario.save(tmp_path / "copy")
    for name in ("slow.csv", "river.geojson"):
        (tmp_path / name).unlink()
    for copy in (dss.Front.load(tmp_path / "result.json").scenario, dss.load(tmp_path / "copy")):
        assert coverage(copy) == coverage(scenario) and not copy.warnings
        assert copy.situations["flood"].area == scenario.situations["flood"].area
    flooded = dss.Scenario.from_dict(scenario.during("flood").to_dict())
    assert flooded.situation.name == "flood" and coverage(flooded) == coverage(scenario)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[situations.a]\nprobability = 0.6\n[situations.b]\nprobability = 0.5", "add up to 1.1: a 0.6"),
        ('[situations.a]\ndown = ["Z"]', "Situation a: There is no site 'Z'"),
        ('[situations.a]\nweight = "nihgt"', "Situation a: There is no column 'nihgt'"),
        ('[situations.a]\nweight = "typo"', "row 3.*typo"),
        ("[situations.a]\nprobabilty = 0.1", "Unknown key probabilty under .situations.a.*probability"),
        ("[situations.a]\ntravel_factor = 0", r"travel_factor under \[situations.a\] cannot be 0"),
        ("[situations.a]\ntravel = 3", "Give the name of a file"),
        ('[situations.a]\narea = "lake.geojson"', "lake.geojson"),
        ("[situations]\nprobability = 0.1", "a section with its name"),
        ('[situations."a(b)"]\ntravel_factor = 2', "cannot be written after when="),
        *(
            (f"[situations.{name}]\ntravel_factor = 2", f"may be called {name}")
            for name in ("normal", "mean", "Worst")
        ),
    ],
)
def test_refusals(load, text, words):
    with pytest.raises(dss.InputError, match=words):
        load(text)


def test_questions_that_are_refused(load):
    scenario = load()
    for key, words in [
        ("coverage(when=flod)", "no situation 'flod'.*flood"),
        ("cost(when=flood)", "neither demand"),
    ]:
        with pytest.raises(dss.InputError, match=words):
            dss.solve(scenario, key)
    with pytest.raises(dss.InputError, match="Only a criterion takes it"):
        dss.evaluate(scenario, "today", when="worst")


def test_an_area_that_touches_nothing_is_warned_of(load):
    (warning,) = load('[situations.tide]\narea = "sea.geojson"').warnings
    assert "Situation tide: Its area touches no site" in str(warning)


def test_a_situation_is_named_where_it_makes_a_question_infeasible(load):
    front = dss.solve(load(), "cost", limits="uncovered(when=worst) == 0")
    assert (
        front.status == "infeasible" and "Situation flood: No site is within the radius of c" in front.reason
    )


def test_situations_that_only_change_weights_share_their_reach(load):
    scenario = load().replace(situations={name: {"weight": "Night", "probability": 0.1} for name in "abc"})
    problem = dss.solve(scenario, ["coverage(when=mean)", "coverage(when=worst)"]).problem
    reaches = [part.criterion.reach for criterion in problem.criteria for part in criterion.parts]
    assert len(reaches) == 5 and all(reach is problem.setting.reach() for reach in reaches)
    assert np.shares_memory(scenario.during("a").demand["x"].to_numpy(), scenario.demand["x"].to_numpy())
