"""The app rewords the remedies that name a flag, so a change in the library's wording must be noticed."""

import pandas as pd
import pytest
from coverfront_app.display import in_app_terms

import dss

PLACES = pd.DataFrame({"id": ["a", "b"], "x": [0, 1], "y": 0})


def solve(objective, sites=PLACES, **options):
    return dss.solve(dss.Scenario(PLACES, sites), objective, **options)


@pytest.mark.parametrize(
    ("ask", "said"),
    [
        (lambda: solve("coverage"), "Enter a radius on the left"),
        (lambda: solve("expected_coverage(radius=1)"), "Enter busy=VALUE under More settings"),
        (
            lambda: solve(
                "expected_loss",
                PLACES.assign(failure_probability=0.1),
                method="exact",
                parameters={"radius": 1},
            ),
            "choose the method nsga2",
        ),
        (lambda: solve("count", PLACES.assign(capacity=1)).notes, "choose the allocation capacitated"),
        (
            lambda: solve("count", PLACES.assign(easting=1, x_coord=2).drop(columns="x")),
            "Choose it among the table's columns",
        ),
    ],
)
def test_remedies_name_the_controls_of_the_app(ask, said):
    try:
        text = " ".join(ask())
    except dss.InputError as error:
        text = str(error)
    assert said in in_app_terms(text) and "--" not in in_app_terms(text)
