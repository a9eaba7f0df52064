"""Scenarios from arrays, plans as masks, and new tables for a scenario."""

import numpy as np
import pandas as pd
import pytest
import villages
from scipy import sparse

import dss

TRAVEL = np.array([[0, 4, 9], [3, 1, np.inf], [8, 2, 5], [9, 9, 1.0]])
WEIGHTS, COSTS = np.array([10, 20, 30, 60]), np.array([1, 2, 3])


def made(travel=TRAVEL, **keywords):
    return dss.Scenario.from_arrays(
        travel, weights=WEIGHTS, costs=COSTS, parameters={"radius": 3}, **keywords
    )


def matrix(scenario):
    return scenario.travel.between(*np.indices(scenario.travel.shape))


def stored():
    point, site = np.nonzero(np.isfinite(TRAVEL))
    return sparse.coo_array((TRAVEL[point, site], (point, site)))


@pytest.mark.parametrize(
    "travel",
    [
        TRAVEL,
        TRAVEL.tolist(),
        TRAVEL.astype(np.float32),
        np.ma.masked_invalid(TRAVEL),
        pd.DataFrame(TRAVEL),
        stored(),
        sparse.csc_matrix(stored()),
    ],
)
def test_every_kind_of_matrix_gives_the_same_scenario(travel):
    scenario = made(travel)
    assert scenario.sites["id"].tolist() == ["0", "1", "2"] and (matrix(scenario) == TRAVEL).all()
    assert dss.evaluate(scenario, [0, 2], ["cost", "coverage"]).values == {"cost": 4, "coverage": 90}


def test_it_takes_more_columns_and_is_saved_whole(tmp_path):
    scenario = made(existing=[1], sites={"id": list("ABC"), "capacity": 70}, demand={"group": list("NNSS")})
    assert scenario.today == ("B",) and scenario.sites["capacity"].tolist() == [70] * 3
    assert dss.evaluate(scenario, "today", "coverage(where=S)").values == {"coverage(where=S)": 30}
    scenario.save(tmp_path)
    for again in (dss.load(tmp_path), dss.Scenario.from_dict(scenario.to_dict())):
        assert (matrix(again) == TRAVEL).all() and again.today == ("B",)
    assert (matrix(dss.Scenario.from_arrays(np.float32([[8.1]]))) == 8.1).all()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"travel": TRAVEL.T}, "a row per place"),
        ({"travel": TRAVEL[0]}, "not a matrix"),
        ({"travel": -TRAVEL}, r"travel\[0, 1\] is -4"),
        ({"travel": np.where(TRAVEL == 5, np.nan, TRAVEL)}, r"travel\[2, 2\] is nan"),
        ({"travel": TRAVEL < 3}, "true and false"),
        ({"travel": sparse.coo_array(([1, 2], ([3, 3], [2, 2])))}, "more than once"),
        ({"existing": [3]}, "does not name sites"),
        ({"sites": {"cost": COSTS}}, "twice"),
        ({"symmetric": True}, "does not apply"),
    ],
)
def test_faulty_arrays_are_named(arguments, said):
    with pytest.raises(dss.InputError, match=said):
        made(**arguments)


def test_a_plan_may_be_a_mask_or_units():
    scenario = made(sites={"max_units": 2})
    for mask in (
        np.array([True, False, True]),
        [True, False, True],
        [1, 0, 1],
        np.array([1, 1e-9, 1 - 1e-9]),
    ):
        assert dss.evaluate(scenario, mask).placing == {"0": 1, "2": 1}
    assert dss.evaluate(scenario, np.array([2, 0, 2])).placing == {"0": 2, "2": 2}
    assert dss.evaluate(scenario, [2, 0, 1]).sites == ("0", "1", "2")  # these are ids
    assert dss.evaluate(scenario, pd.Series([True, False, False], ["2", "1", "0"])).sites == ("2",)
    for wrong, said in (([True, False], "mask has 2 values"), ([0.5, 0, 1], "0.5 units")):
        with pytest.raises(dss.InputError, match=said):
            dss.evaluate(scenario, wrong)


def test_new_tables_keep_their_travel_by_id():
    storm = pd.DataFrame({"demand": ["0", "3"], "site": ["0", "2"], "distance": [1, 2]})
    scenario = made(situations={"storm": {"probability": 0.1, "travel": storm}})
    demand, sites = scenario.demand.iloc[[3, 1, 0]].assign(weight=[1, 2, 4]), scenario.sites.iloc[[2, 0]]
    other = scenario.replace(demand=demand, sites=sites, status={"2": "existing"})
    assert (matrix(other) == TRAVEL[[3, 1, 0]][:, [2, 0]]).all() and other.today == ("2",)
    scored = dss.evaluate(other, ["0", "2"], ["coverage", "coverage(when=storm)", "cost"])
    assert list(scored.values.values()) == [7, 5, 4]
    assert (matrix(scenario.replace(travel=2 * TRAVEL)) == 2 * TRAVEL).all()
    assert scenario.demand["weight"].tolist() == WEIGHTS.tolist()
    wider = pd.concat([scenario.sites, pd.DataFrame({"id": ["new"], "cost": [1]})])
    with pytest.raises(dss.InputError, match=r"has new, for which the travel has no trips"):
        scenario.replace(sites=wider)
    with pytest.raises(dss.InputError, match="3 places and 3 sites"):
        scenario.replace(demand=demand, travel=TRAVEL)
    assert scenario.replace(sites=wider, travel=np.ones((4, 4)), situations={}).travel.shape == (4, 4)


def test_straight_lines_are_measured_again():
    scenario = villages.scenario()
    moved = scenario.replace(sites=scenario.sites.assign(x=0.0, y=0.0))
    assert matrix(moved)[:, 3] == pytest.approx(np.hypot(scenario.demand["x"], scenario.demand["y"]))
    assert (moved.caveat, moved.parameters, moved.today) == ("Made up.", scenario.parameters, scenario.today)


@pytest.mark.parametrize("name", dss.scenario.bundled_names())
def test_a_scenario_with_its_own_tables_is_the_same(name):
    scenario = dss.load(name)
    again = scenario.replace(demand=scenario.demand, sites=scenario.sites)
    for table in ("demand", "sites"):
        pd.testing.assert_frame_equal(getattr(again, table), getattr(scenario, table), check_like=True)
    sites = scenario.sites["id"][:4]
    for situation in scenario.situations:
        before, after = (dss.evaluate(each, sites, when=situation) for each in (scenario, again))
        assert before.to_dict() == after.to_dict()


def test_new_tables_go_through_the_response_curve_once():
    scenario = made(unit="km", response={"fixed": 2, "linear": 1.5})
    assert (matrix(scenario.replace(sites=scenario.sites[::-1])) == 2 + 1.5 * TRAVEL[:, ::-1]).all()
    with pytest.raises(dss.InputError, match="response curve"):
        scenario.replace(travel=2 * TRAVEL)
