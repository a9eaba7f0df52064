"""An infeasible problem says why, and what it suggests does mend it."""

import pandas as pd
import pytest

import dss
from dss.decision import conflict_text


def road(**options):
    """Towns along a road; the farthest is 12 km from any site."""
    towns = pd.DataFrame({"id": list("ABCD"), "x": [0, 10, 20, 32], "y": 0, "weight": [10, 20, 30, 40]})
    sites = pd.DataFrame({"id": list("abc"), "x": [0, 10, 20], "y": 0, "cost": [1.5, 2, 4], **options})
    return dss.Scenario(towns, sites, unit="km", parameters={"radius": 5})


def reason(scenario=None, objectives="cost", **question):
    front = dss.solve(scenario or road(), objectives, method="exact", **question)
    assert front.status == "infeasible" and not front.plans
    return front.reason


@pytest.mark.parametrize("solver", ["auto", "glpk", "highs"])
def test_places_out_of_reach_and_the_radius_that_would_do(solver):
    said = reason(limits="uncovered == 0", solver=solver)
    assert "No site is within the radius of D." in said and "A radius of 12 km" in said
    assert dss.solve(road(), "cost", limits="uncovered == 0", parameters={"radius": 12}).plans


def test_the_limits_that_conflict_and_the_least_count():
    said = reason(limits=["cost <= 100", "count <= 1", "coverage >= 50%"])
    assert "'count <= 1' and 'coverage >= 50%' conflict" in said and "cost <= 100" not in said
    assert "least count that works is 2" in said and "most coverage that works is 30" in said


def test_required_sites_and_more_sites_than_there_are():
    assert "2 of the sites must stay open" in reason(
        road(status=["required", "required", ""]), limits="count <= 1"
    )
    assert "nearest count that works is 3" in reason(limits="count == 7")
    assert "nearest cost that works is 2 or 3.5." in reason(objectives="count", limits="cost == 3")


def test_a_place_that_no_road_reaches():
    travel = pd.DataFrame({"demand": ["A"], "site": ["a"], "distance": [1]})
    scenario = dss.Scenario(
        pd.DataFrame({"id": ["A", "Island"], "weight": [1, 0]}), pd.DataFrame({"id": ["a"]}), travel
    )
    assert "can reach Island at any distance" in reason(scenario, "mean_distance")


@pytest.mark.parametrize(("model", "radius", "least"), [("bacop1", 12, 2), ("dsm", 6, 2)])
def test_p_min(model, radius, least):
    front = dss.solve(road(), model=model, parameters={"p": 1, "radius": radius})
    assert front.status == "infeasible" and front.p_min == least and f"p_min = {least}" in front.reason


def test_each_miss_is_kept_as_a_number():
    front = dss.solve(road(), "cost", limits=["count <= 1", "coverage >= 50%"])
    assert front.misses == {"count <= 1": 1, "coverage >= 50%": 20}
    assert dss.Front.from_dict(front.to_dict()).misses == front.misses
    assert "misses at most 1 site by 1 or more" in conflict_text(front)
