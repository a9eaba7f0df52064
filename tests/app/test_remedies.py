"""Remedies reach the app without flags or sections, and name its fields."""

import re

import pandas as pd
import pytest
from coverfront_app.display import plainly
from coverfront_app.pages.table_options import SETTINGS

import dss
from dss.messages import joined
from dss.scenario.schema import DemandSettings, SiteSettings, TravelSettings

PLACES = pd.DataFrame({"id": ["a", "b"], "x": [0, 1], "y": 0})


def solve(objective, sites=PLACES, **options):
    return dss.solve(dss.Scenario(PLACES, sites), objective, **options)


@pytest.mark.parametrize(
    ("ask", "said"),
    [
        (lambda: solve("coverage"), "Set “Radius”, or add a radius column"),
        (lambda: solve("expected_coverage(radius=1)"), "Set busy in “Parameters”, under More settings"),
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
    shown = plainly(text, ["x"]) if "“X”" in said else plainly(text)
    assert said in shown and not re.search(r"--|\[\w+\]|\{", shown)


def test_every_field_of_the_upload_form_is_a_key_of_its_section():
    for role, fields in SETTINGS.items():
        section = {"demand": DemandSettings, "sites": SiteSettings}.get(role, TravelSettings)
        assert fields.keys() <= section.model_fields.keys()
    assert {"skip_cut_off", "direction", "speeds"} <= SETTINGS["osm"].keys()
