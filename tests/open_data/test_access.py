"""Who may pass: a short cut of 2 km with some tags, beside a detour of 6 km."""

import pytest
from pytest import approx

from dss.travel.extract.profiles import PROFILES
from dss.travel.extract.rules import passage
from dss.travel.extract.tag_values import metres, tonnes


def parsed(tags):
    return dict(pair.split("=") for pair in tags.split(", ") if pair)


def takes_the_short_cut(town, profile, way="", node=""):
    town.road((-1, 0), (0, 0), (0, 2), (2, 2), (2, 0), (3, 0))
    tags = parsed(way)
    (town.way if "route" in tags else town.road)((0, 0), (1, 0), (2, 0), **tags)
    town.node((1, 0), **parsed(node))
    (km,) = town.minutes((-1, 0), (3, 0), profile=profile, unit="km")
    assert round(km, 2) in (4, 8)
    return km < 5


FERRY = "route=ferry, duration=00:01, "


@pytest.mark.parametrize(
    ("profile", "tags", "is_open"),
    [
        ("car", "access=restricted", False),
        ("car", "access=no, motorcar=unknown", False),
        ("car", "access=unknown", True),
        ("car", "motor_vehicle=agricultural;forestry", False),
        ("car", "access=No;permissive", True),
        ("car", "access=employees", False),
        ("emergency", "access=private", True),
        ("emergency", "access=no, emergency=fire_hydrant", False),
        ("emergency", "highway=busway, access=no, bus=designated", True),
        ("emergency", "motor_vehicle=no, psv=yes", True),
        ("emergency", "access=no, bus=yes, emergency=no", False),
        ("emergency", "highway=platform, bus=yes", False),
        ("emergency", "highway=bus_guideway, emergency=yes", False),
        ("car", "access=no, bus=designated", False),
        ("car", "construction=primary", False),
        ("car", "construction=minor", True),
        ("car", "proposed=trunk", True),
        ("car", "status=impassable", False),
        ("car", "disused=yes", False),
        ("car", "maxheight=1.7", False),
        ("car", "maxheight=2.3", True),
        ("car", "maxheight=default", True),
        ("car", "width=1.5", False),
        ("car", "maxweight=1500 kg", False),
        ("car", "maxlength=4", False),
        ("emergency", "maxheight=2.3, emergency=yes", False),
        ("emergency", "maxweight=3.5", True),
        ("emergency", "maxwidth=6'6\"", False),
        ("emergency", "maxwidth=2, emergency=yes", True),
        ("emergency", "maxwidth__physical=2, emergency=yes", False),
        ("bicycle", "maxweight=1, maxwidth=1.5", True),
        ("emergency", FERRY + "foot=yes, bicycle=yes", False),
        ("car", FERRY + "ferry=footway", False),
        ("car", FERRY + "foot=yes, motorcar=yes", True),
        ("car", FERRY + "foot=yes, hgv=yes", True),
        ("car", FERRY + "foot=no", True),
        ("car", FERRY, True),
        ("bicycle", FERRY + "foot=yes", True),
        ("walk", "route=shuttle_train, duration=00:01", False),
    ],
)
def test_ways(town, profile, tags, is_open):
    assert takes_the_short_cut(town, profile, way=tags) == is_open


@pytest.mark.parametrize(
    ("profile", "tags", "is_open"),
    [
        ("car", "barrier=gate", True),
        ("car", "barrier=gate, access=private", False),
        ("car", "barrier=lift_gate, motor_vehicle=customers", False),
        ("car", "barrier=gate, locked=yes", False),
        ("car", "barrier=gate, access=private, motorcar=yes", True),
        ("car", "barrier=bollard, access=unknown", False),
        ("car", "barrier=height_restrictor, maxheight=1.8", False),
        ("car", "motor_vehicle=no", False),
        ("car", "highway=crossing, access=no", True),
        ("walk", "barrier=gate, access=private", False),
        ("walk", "barrier=gate, access=private, foot=yes", True),
        ("emergency", "barrier=gate, access=private", True),
        ("emergency", "barrier=block, access=no, emergency=access_point", False),
        ("emergency", "barrier=block, access=private", False),
        ("emergency", "barrier=gate, locked=yes, access=no, emergency=yes", True),
        ("emergency", "barrier=bollard, bus=yes", True),
        ("emergency", "barrier=bus_trap, bus=yes", False),
    ],
)
def test_nodes(town, profile, tags, is_open):
    assert takes_the_short_cut(town, profile, node=tags) == is_open


def test_the_road_up_to_a_private_gate_is_public_and_those_behind_it_are_reached(town):
    town.road((0, 0), (0, 2), (2, 2), (2, 0))
    town.road((0, 0), (1, 0), (2, 0))
    town.road((0, 0), (-1, 0), (-2, 0), (-3, 0))
    for gate in ((1, 0), (-1, 0), (-2, 0)):
        town.node(gate, barrier="gate", access="private")
    assert town.minutes((0.9, 0), (1.1, 0), (-2.5, 0), unit="km") == approx([7.8, 3.4], abs=0.001)
    assert town.minutes((-2.5, 0), (1.1, 0), unit="km") == approx([9.4], abs=0.001)


def test_a_weight_limit_that_spares_residents_is_no_short_cut(town):
    town.road((-1, 0), (0, 0), (0, 2), (2, 2), (2, 0), (3, 0))
    town.road((0, 0), (2, 0), maxweight="1.5", maxweight__conditional="none @ destination")
    assert town.minutes((-1, 0), (3, 0), (1, 0), unit="km") == approx([8, 2], abs=0.001)


@pytest.mark.parametrize(
    ("kind", "limit", "speed"),
    [("residential", "none", 25), ("motorway", "none", 112), ("primary", "500", 65)],
)
def test_a_limit_that_nobody_drives_is_ignored(kind, limit, speed):
    assert passage({"highway": kind, "maxspeed": limit}, PROFILES["car"]).forward == approx(speed)


def test_sizes_as_mappers_write_them():
    texts = ("2.1", "2,1 m", "210 cm", "7'", "6' 6\"", "7 ft", "none", "below_default")
    assert list(map(metres, texts)) == approx([2.1, 2.1, 2.1, 2.1336, 1.9812, 2.1336, 0, 0])
    assert list(map(tonnes, ("3,5", "3.5t", "1500 kg", "4,000 lbs", "unsigned"))) == approx(
        [3.5, 3.5, 1.5, 1.8144, 0]
    )
