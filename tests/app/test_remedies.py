"""Remedies reach the app without flags or sections, and name its fields."""

import re

import pandas as pd
import pytest

import dss
from dss.messages import for_a_form, joined

PLACES = pd.DataFrame({"id": ["a", "b"], "x": [0, 1], "y": 0})


def solve(objective, sites=PLACES, **options):
    return dss.solve(dss.Scenario(PLACES, sites), objective, **options)


@pytest.mark.parametrize(
    ("ask", "said"),
    [
        (lambda: solve("coverage"), "Set “Radius”, or add a radius column"),
        (lambda: solve("expected_coverage(radius=1)"), "Set “Busy”"),
        (
            lambda: solve(
                "expected_loss",
                PLACES.assign(failure_probability=0.1),
                method="exact",
                parameters={"radius": 1},
            ),
            "“Method”: nsga2",
        ),
        (lambda: solve("count", PLACES.assign(capacity=1)).notes, "“Allocation”: capacitated"),
        (
            lambda: solve("count", PLACES.assign(easting=1, x_coord=2).drop(columns="x")),
            "“X”:",
        ),
    ],
)
def test_remedies_name_the_controls_of_the_app(ask, said):
    try:
        text = joined(ask())
    except dss.InputError as error:
        text = str(error)
    assert said in for_a_form(text) and not re.search(r"--|\[\w+\]|\{", for_a_form(text))
