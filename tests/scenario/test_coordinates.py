"""Positions in the forms that people write, and the slips that they make. All are made up."""

import struct

import numpy as np
import pandas as pd
import pytest

from dss import Scenario
from dss.scenario import load, write_scenario

WKB = struct.pack("<BIdd", 1, 1, -8.2, -50.11).hex()
SOUTHERN_SITES = "id,lat,lon\nA,-50.15,-8.3\n"
TOWNS = "id,lat,lon\na,50.1,8.2\nb,50.2,8.5\nc,{}\nd,50.3,8.4\n"


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("INTPTLAT,INTPTLONG", "-50.1100,-008.2000"),
        ("緯度,経度", "－５０．１１,－８．２"),
        ("stop_lat,stop_lon", "-50.11,-8.2"),
        ("Latitude (°S),Longitude (°W)", "50.11,8.2"),
        ("Latitude (°S),Longitude (°W)", "-50.11,-8.2"),
        ("lat,lon", "50°06′36″S,W 8 12.0"),
        ("lat,lon", "500636S,0081200W"),
        ("lat (DDMMSS),lon (DDMMSS)", "-500636,-81200"),
        ("latitudeE7,longitudeE7", "-501100000,-82000000"),
        ("lat_deg,lat_min,lat_sec,NS,lon_deg,lon_min,EW", "50,6,36,S,8,12,W"),
        ("Coordinates", '"-50.11, -8.2"'),
        ("lon lat", "-8.2 -50.11"),
        ("GPS", "8°12′W 50°06′36″S"),
        ("Location", '"1 High St\n(-50.11, -8.2)"'),
        ("WKT", "POINT (-8.2 -50.11)"),
        ("the_geom", '"POLYGON ((-8.4 -50.22, -8 -50.22, -8 -50, -8.4 -50, -8.4 -50.22))"'),
        ("geom", WKB),
        (".geo", '"{""type"":""Point"",""coordinates"":[-8.2,-50.11]}"'),
    ],
)
def test_a_position_in_any_usual_form(project, headers, cells):
    scenario = project.load(f"id,{headers}\na,{cells}\n", SOUTHERN_SITES)
    assert scenario.demand[["lat", "lon"]].values.tolist() == [pytest.approx([-50.11, -8.2])]
    assert not scenario.warnings
    assert not any("not used" in note for note in scenario.notes)


def test_a_converted_position_survives_init_and_saving(project):
    scenario = project.load("id,WKT\na,SRID=32632;POINT(500000 5538630.7)\n")
    assert scenario.demand[["lat", "lon"]].values.tolist() == [pytest.approx([50, 9])]
    started = write_scenario(project.folder / "new.toml", {"file": "demand.csv"}, {"file": "sites.csv"})
    pd.testing.assert_frame_equal(started.demand, scenario.demand)
    scenario.save(project.folder / "again")
    pd.testing.assert_frame_equal(load(project.folder / "again").demand, scenario.demand)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("50°61′N,8.3", "below 60"),
        ("8.3 E,50.2 N", "swapped"),
        ("-50.2 N,8.3", "disagree"),
        ("-999,-999", "no location"),
        ("502,8.3", "decimal mark"),
    ],
)
def test_an_impossible_position_stops_the_load(project, cells, words):
    fault = project.faults(TOWNS.format(cells))[0]
    assert fault.row == 4
    assert words in str(fault)


@pytest.mark.parametrize(
    ("cells", "words"),
    [("0,0", "no location"), ("20.2,8.3", "3,300 km"), ("8.3,50.2", "swapped"), ("50.2,-8.3", "sign")],
)
def test_a_stray_place_is_named_and_no_radius_is_advised_for_it(project, cells, words):
    (warning,) = project.load(TOWNS.format(cells), more="[parameters]\nradius = 20").warnings
    assert warning.row == 4
    assert words in warning.message


def test_islands_and_scattered_places_are_not_strays():
    random = np.random.default_rng(0)
    for count in (5, 12, 60, 400):
        mainland = random.normal((40, -4), 1.5, (count, 2))
        islands = random.normal((28, -16), 0.2, (2, 2))
        places = pd.DataFrame(np.vstack([mainland, islands]), columns=["lat", "lon"])
        assert not Scenario(places, places).warnings


def test_metres_are_not_measured_against_degrees(project):
    demand = "id,lat,lon,x,y\na,52.0,5.0,128400,445700\nb,52.2,5.25,145600,467900\n"
    scenario = project.load(demand, "id,x,y\nS,5.0,52.0\n")
    assert scenario.travel.unit == "km"
    assert scenario.sites[["lat", "lon"]].values.tolist() == [[52, 5]]
    assert "look like degrees" in scenario.warnings[0].message
    unknown = project.load("id,x,y\na,128400,445700\n", "id,x,y\nS,5.1,52.1\n")
    assert "measured against metres" in unknown.warnings[0].message


def test_planes_in_two_units_become_one(project):
    scenario = project.load("id,x (km),y (km)\na,3,4\n", "id,x (m),y (m)\nS,6000,8000\n")
    assert (scenario.travel.unit, scenario.sites[["x", "y"]].values.tolist()) == ("km", [[6, 8]])


def test_metres_beside_latitudes_ask_for_their_coordinate_system(project):
    (fault,) = project.faults("id,x,y\na,442800,5550000\n")
    assert 'crs = "EPSG:..." under [demand]' in fault.remedy
