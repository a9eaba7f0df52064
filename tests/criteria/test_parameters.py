"""Where a radius comes from, boundaries, and what is said about bad questions."""

import pandas as pd
import pytest

import dss


def line(demand=None, sites=None, **options):
    """Places at 0, 5 and 10 km, and one site at 0."""
    places = pd.DataFrame(
        {"id": list("abc"), "x": [0, 5, 10], "y": 0, "weight": [1, 10, 100], **(demand or {})}
    )
    return dss.Scenario(
        places, pd.DataFrame({"id": ["s"], "x": 0, "y": 0, **(sites or {})}), unit="km", **options
    )


def value(scenario, key, **parameters):
    return dss.evaluate(scenario, ["s"], key, parameters=parameters).values[key]


def test_radius_comes_from_the_argument_then_an_override_then_a_column_then_the_parameters():
    assert value(line(parameters={"radius": 5}), "coverage") == 11
    by_column = line(sites={"radius": 10}, parameters={"radius": 5})
    assert value(by_column, "coverage") == 111
    assert value(by_column, "coverage", radius=1) == 1
    assert value(by_column, "coverage(radius=5000 m)", radius=1) == 11


def test_the_smaller_of_two_radius_columns_counts_and_blanks_fall_back():
    assert value(line({"radius": [20, 4, None]}, {"radius": 10}), "coverage") == 101
    assert value(line({"radius": [1, None, None]}, parameters={"radius": 5}), "coverage") == 11
    with pytest.raises(dss.InputError, match="no radius for b, c"):
        value(line({"radius": [1, None, None]}), "coverage")


def test_levels_meet_a_threshold_despite_rounding():
    demand = pd.DataFrame({"id": ["p"], "threshold": 0.684})
    travel = pd.DataFrame({"demand": "p", "site": ["a", "b"], "distance": [740, 576]})
    scenario = dss.Scenario(demand, pd.DataFrame({"id": ["a", "b"]}), travel, parameters={"radius": 1000})
    for solver in ("glpk", "highs"):
        front = dss.solve(scenario, ["count", "cooperative_coverage"], method="exact", solver=solver)
        assert [tuple(plan.values.values()) for plan in front] == [(0, 0), (2, 1)]


@pytest.mark.parametrize(
    ("question", "said"),
    [
        ({"objectives": "covrage"}, "Did you mean 'coverage'"),
        ({"objectives": "coverage(n=2)"}, "no argument 'n'"),
        ({"objectives": "coverage(k=0)"}, "whole number from 1 to 1,000,000"),
        ({"objectives": ["count", "count"]}, "named twice"),
        ({"objectives": "cost"}, "cost"),
        ({"objectives": "risk"}, "failure_probability"),
        ({"objectives": "expected_coverage"}, "needs the parameter busy"),
        ({"objectives": "worst_group_coverage"}, "column called group"),
        ({"objectives": "gradual_coverage(inner_radius=9)"}, "larger than radius"),
        ({"objectives": "count", "limits": "count <= 50%"}, "not measured in %"),
        ({"objectives": "count", "parameters": {"radious": 3}}, "Did you mean 'radius'"),
        ({"objectives": "count", "allocation": "capacitated"}, "capacity"),
        ({"objectives": "count", "points": 1}, "2 or more"),
        ({"objectives": "count", "solver": "cplex"}, "no solver"),
        ({"model": "mclp"}, "needs the parameter p"),
        ({"model": "dsm", "parameters": {"p": 1, "outer_radius": 4}}, "must be larger than radius"),
        ({}, "nothing to optimise"),
    ],
)
def test_a_bad_question_is_explained(question, said):
    with pytest.raises(dss.InputError, match=said):
        dss.solve(line(parameters={"radius": 5}), **question)


def test_what_is_ignored_is_said():
    scenario = line(sites={"capacity": 3}, parameters={"radius": 5})
    notes = " ".join(dss.solve(scenario, "coverage", parameters={"p": 1}, method="exact").notes)
    assert "capacity column is ignored" in notes and "parameter p has no effect" in notes
