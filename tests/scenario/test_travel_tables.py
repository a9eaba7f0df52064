import json
import math

import numpy as np
import pytest

INF = math.inf
DEMAND, SITES = "id\np\nq\nr\n", "id\nA\nB\n"
TRUE = [[1.5, 2], [3, INF], [0, 6]]
PAIRS = [("p", "A", 1.5), ("p", "B", 2), ("q", "A", 3), ("r", "A", 0), ("r", "B", 6)]


def matrix(scenario):
    return scenario.travel.between(*np.indices(scenario.travel.shape)).tolist()


def long(header, row, last=""):
    return "\n".join([header, *(row.format(point=p, site=s, d=d) for p, s, d in reversed(PAIRS)), last])


FORMS = {
    "long": long("demand,site,distance", "{point},{site},{d}", "p,B,2"),
    "arcgis": long(
        "ObjectID,OriginID,DestinationID,DestinationRank,Total_Time,Total_Distance",
        "1,{site},{point},1,{d},99",
    ),
    "arcgis pro": long("OriginOID,DestinationOID,Total_Kilometers,Total_Minutes", "{point},{site},99,{d}"),
    "qgis": long("InputID,TargetID,Distance", "{point},{site},{d}"),
    "qneat3": long(
        "origin_id;destination_id;entry_cost;network_cost;exit_cost;total_cost",
        "{site};{point};9;9;9;{d}",
        "B;q;NULL;NULL;NULL;NULL",
    ),
    "r5py": long("from_id,to_id,travel_time", "{point},{site},{d}", "q,B,NaN"),
    "r5r": long("from_id,to_id,travel_time_p50", "{site},{point},{d}"),
    "wide": "ID,B,A\nr,6,0\np,2,1.5\nq,,3\n",
    "ids last": "A,B,Remarks,Town\n1.5,2,paved,p\n3,,,q\n0,6,,r\n",
    "numbered labels": "Town,Postcode,A,B\np,1000,1.5,2\nq,2000,3,\nr,3000,0,6\n",
    "with people": long("demand,from,to,minutes", "250,{site},{point},{d}"),
    "turned": ",p,q,r\nA,1.5,3,0\nB,2,inf,6\n",
    "from r": '"A" "B"\n"p" 1.5 2\n"q" 3 NA\n"r" 0 6\n'.replace(" ", ","),
    "labels": "Minutes; by car\nno;code;town;A;B;Total\n"
    "1;p;Pe;1,5;2;3,5\n2;q;Qu;3;-;3\n3;r;Ar;0;6;6\n;Total;;4,5;8;\n",
    "units in cells": "demand,A,B\np,90 s,0:02:00\nq,3 min,\nr,0,0.1 h\n",
    "osrm": json.dumps(
        {"code": "Ok", "durations": [[90, 180, 0], [120, None, 360]], "distances": [[1] * 3] * 2}
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_export_gives_the_same_travel(project, form):
    assert matrix(project.load(DEMAND, SITES, FORMS[form], settings={"travel": 'unit = "min"'})) == TRUE


def test_units_convert_exactly(project):
    travel = project.load(DEMAND, SITES, "demand,site,seconds\np,A,498\nq,A,498.1\n").travel
    assert (travel.unit, len(travel.within(travel.length("8.3 min")))) == ("s", 1)
    for wrong in ("8 km", "8 parsecs", -1, "soon", True, math.nan):
        with pytest.raises(ValueError, match=r"converted|Unknown unit|not a distance"):
            travel.length(wrong)


@pytest.mark.parametrize("table", ["id,a,b\na,,1\nb,2,\n", "InputID,TargetID,Distance\na,b,1\nb,a,2\n"])
def test_an_asymmetric_table_between_the_same_ids_needs_origins(project, table):
    places = "id\na\nb\n"
    assert "origins" in project.faults(places, places, table)[0].remedy
    for origins, expected in {"demand": [[0, 1], [2, 0]], "sites": [[0, 2], [1, 0]]}.items():
        assert (
            matrix(project.load(places, places, table, settings={"travel": f'origins = "{origins}"'}))
            == expected
        )


def test_direction_picks_from_a_table_of_all_trips(project):
    table = "from,to,time\np,A,1\nA,p,2\n"
    for direction, expected in {"to-site": 1, "to-demand": 2}.items():
        scenario = project.load(
            "id\np\n", "id\nA\n", table, settings={"travel": f'direction = "{direction}"'}
        )
        assert matrix(scenario) == [[expected]]


def test_sites_may_be_some_of_a_square_tables_places(project):
    scenario = project.load(DEMAND, "id\nq\n", "id,p,q,r\np,,1,2\nq,1,,3\nr,2,3,\n")
    assert matrix(scenario) == [[1], [0], [3]]


def test_half_a_table_is_mirrored_on_request(project):
    half, settings = "id,p,q,r\np,,,\nq,1,,\nr,2,3,\n", {"travel": "symmetric = true"}
    assert "symmetric" in project.faults(DEMAND, DEMAND, half)[0].remedy
    assert matrix(project.load(DEMAND, DEMAND, half, settings=settings)) == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def test_a_shared_id_alone_does_not_make_one_place(project):
    table, plain, located = "demand,site,distance\n1,2,5\n", "id\n1\n2\n", "id,x,y\n1,0,0\n2,{},0\n"
    assert matrix(project.load(plain, plain, table)) == [[INF, 5], [INF, INF]]
    assert matrix(project.load(located.format(1), located.format(2), table)) == [[0, 5], [INF, INF]]
    assert matrix(project.load(plain, None, table, sites_file="demand.csv")) == [[0, 5], [INF, 0]]


def test_every_fault_of_a_table_is_reported_at_once(project):
    table = "demand,site,distance\np,A,1\nz,A,2\np,A,3\nq,a,4\n"
    found = {(fault.row, fault.column, fault.value) for fault in project.faults(DEMAND, SITES, table)}
    assert found == {(3, "demand", "z"), (4, "distance", "3"), (5, "site", "a")}
    found = {
        (f.row, f.column, f.value) for f in project.faults(DEMAND, SITES, "demand,AA,B\np,1,-2\nq,x,1\n")
    }
    assert found == {(1, "AA", None), (2, "B", "-2"), (3, "AA", "x")}


def test_unknown_ids_can_be_skipped(project):
    scenario = project.load(
        DEMAND, SITES, FORMS["long"] + "\nz,A,1\n", settings={"travel": "skip_unknown = true"}
    )
    assert matrix(scenario) == TRUE
    assert any(note.endswith(": z.") for note in scenario.notes)


def test_two_measures_or_a_contradicted_unit_stop(project):
    assert "columns" in project.faults(DEMAND, SITES, FORMS["arcgis"])[0].remedy
    table = "demand,site,duration_s\np,A,1\n"
    assert 'unit = "s"' in project.faults(DEMAND, SITES, table, settings={"travel": 'unit = "min"'})[0].remedy


def test_rates(project):
    travel = project.load(DEMAND, SITES, "demand,site,distance,rate\nq,B,1,0.5\np,A,1,\n").travel
    np.testing.assert_array_equal(travel.rates([1, 0, 2], [1, 0, 0]), [0.5, np.nan, np.nan])
    assert project.load(DEMAND, SITES, FORMS["long"]).travel.rates([0], [0]) is None


def test_osrm_waypoints_settle_and_check_the_order(project):
    demand, sites = "id,lat,lon\np,50,8\nq,51,8\n", "id,lat,lon\nA,50,9\nB,51,9\n"
    answer = {"durations": [[1, 2], [3, 4]]}
    assert "origins" in project.faults(demand, sites, json.dumps(answer))[0].remedy
    for key, lon in (("sources", 9), ("destinations", 8)):
        answer[key] = [{"location": [lon, lat], "distance": 5} for lat in (50, 51)]
    assert matrix(project.load(demand, sites, json.dumps(answer))) == [[1, 3], [2, 4]]
    answer["sources"].reverse()
    assert "order" in project.faults(demand, sites, json.dumps(answer))[0].remedy
