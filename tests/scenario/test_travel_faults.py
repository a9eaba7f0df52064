"""Travel files as routing tools write them: each gives the right value, a warning, or a remedy that works."""

import json
import math
import re

import numpy as np
import pandas as pd
import pytest
from sampling import first

from dss import Scenario
from dss.scenario import load
from dss.scenario.packing import pack, unpack

INF = math.inf
PLAIN = "id\np\nq\nr\n", "id\nA\nB\n"
NAMED = "id,name\n3,Elm\n1,Oak - Ash\n2,Yew\n", "id,name\n2,Hill\n1,Dale\n"
# Made-up places on a meridian, where 0.1 degrees are 11.1 km.
LOCATED = "id,lat,lon\np,40,5\nq,40.1,5\nr,40.3,5\n", "id,lat,lon\nA,40.01,5\nB,40.28,5\n"
KM = [[1.5, 40], [13, 26], [42, 3]]
MINUTES = [[3, 45], [15, 30], [48, 6]]


def matrix(scenario):
    return scenario.travel.between(*np.indices(scenario.travel.shape)).tolist()


def read(project, places, table, setting=""):
    return project.load(*places, table, settings={"travel": setting})


def stop(project, places, table, setting=""):
    return project.faults(*places, table, settings={"travel": setting})[0]


def advised(fault, key):
    """The setting that a message advises, to try it."""
    return re.search(rf'{key} = (\[.*?\]|"[^"]*"|[-+\d.e]*\d)', fault.remedy)[0]


def trips(header, row, values=MINUTES):
    points, sites = (
        [("3", "Elm", "p"), ("1", "Oak - Ash", "q"), ("2", "Yew", "r")],
        [("2", "Hill", "A"), ("1", "Dale", "B")],
    )
    rows = [
        row.format(
            i=i + 1,
            j=j + 1,
            i0=i,
            j0=j,
            pid=p[0],
            pname=p[1],
            p=p[2],
            sid=s[0],
            sname=s[1],
            s=s[2],
            d=values[i][j],
        )
        for j, s in enumerate(sites)
        for i, p in enumerate(points)
    ]
    return "\n".join([header, *rows, ""])


def wide(values, corner="id"):
    return f"{corner},A,B\n" + "".join(f"{p},{a},{b}\n" for p, (a, b) in zip("pqr", values, strict=True))


@pytest.mark.parametrize(
    "table",
    [
        trips("ObjectID,Name,OriginID,DestinationID,Total_Time", "0,{sname} - {pname},{j},{i},{d}"),
        trips("Name,OriginID,DestinationID,Total_Minutes", "{pid} - {sid},{i},{j},{d}"),
        trips("Name,OriginID,Destinatio,Destinat_1,Total_Minu", "{sname} - {pname},{j},{i},1,{d}"),
        trips("OriginOID,DestinationOID,Total_Time,OriginName,DestinationName", "{j},{i},{d},{sid},{pid}"),
        trips(
            "OriginOID,DestinationOID,Total_Time,OriginName,DestinationName", "7{j},9{i},{d},{sname},{pname}"
        ),
        trips("FacilityID,FacilityRank,Name,IncidentID,Total_Time", "{j},1,{pname} - {sname},{i},{d}"),
        trips("FacilityID,FacilityRank,Name,IncidentID,Total_Time", "{j},1,{sname} - {pname},{i},{d}"),
        trips(
            "FacilityOID,IncidentOID,FacilityName,IncidentName,Total_Minutes", "{j},{i},{sname},{pname},{d}"
        ),
        trips("from_index,to_index,from_name,to_name,minutes", "{j0},{i0},{sname},{pname},{d}"),
        trips("from_id,to_id,from_name,to_name,minutes", "{sid},{pid},{sname},{pname},{d}"),
        trips("from,to,minutes", "{sname},{pname},{d}"),
        trips(
            "OriginID,DestinationID,OriginName,DestinationName,Total_Time", "{sid},{pid},{sname},{pname},{d}"
        ),
        "Town,HILL,DALE\nELM,3,45\nOAK - ASH,15,30\nYEW,48,6\n",
        ",Name,Hill,Dale\n1,Elm,3,45\n2,Oak - Ash,15,30\n3,Yew,48,6\n",
        "id,2 Hill,1 Dale\n3,3,45\n1,15,30\n2,48,6\n",
    ],
)
def test_names_decide_over_row_numbers(project, table):
    scenario = read(project, NAMED, table, 'unit = "min"')
    assert (matrix(scenario), scenario.warnings) == (MINUTES, ())


def test_row_order_tells_places_of_one_name_apart(project):
    places = NAMED[0].replace("Yew", "Elm"), NAMED[1]
    table = trips("Name,OriginID,DestinationID,Total_Time", "{sname} - {pname},{j},{i},{d}").replace(
        "Yew", "Elm"
    )
    assert matrix(read(project, places, table)) == MINUTES
    by_name = trips("from,to,time", "{sname},{pname},{d}").replace("Yew", "Elm")
    assert stop(project, places, by_name).value == "Elm"


def test_an_id_against_its_name_stops(project):
    table = trips("site_id,demand_id,site_name,time", "{j},{pid},{sname},{d}")
    fault = stop(project, NAMED, table)
    assert (fault.row, fault.column) == (2, "site_id")
    assert matrix(read(project, NAMED, table, 'join_by = "name"')) == MINUTES
    assert matrix(read(project, NAMED, table, 'join_by = "id"')) == [row[::-1] for row in MINUTES]


@pytest.mark.parametrize(
    ("places", "table"),
    [
        (NAMED, trips("OriginOID,DestinationOID,Total_Time", "{j},{i},{d}")),
        (NAMED, trips("IN_FID,NEAR_FID,NEAR_DIST", "{i0},{j0},{d}")),
        (PLAIN, trips("Name,OriginID,DestinationID,Total_Time", "Location {j} - Location {i},{j},{i},{d}")),
        (PLAIN, ",0,1\n0,3,45\n1,15,30\n2,48,6\n"),
    ],
)
def test_row_numbers_without_names_stop_with_a_remedy(project, places, table):
    assert matrix(read(project, places, table, advised(stop(project, places, table), "join_by"))) == MINUTES


def test_arcgis_numbers_are_doubted_only_where_the_order_matters(project):
    table = trips("OriginID,DestinationID,Total_Time", "{j},{i},{d}")
    assert not read(project, ("id\n1\n2\n3\n", "id\n1\n2\n"), table).warnings
    assert "join_by" in read(project, NAMED, table).warnings[0].remedy


@pytest.mark.parametrize("key", ["Code", "Seat"])
@pytest.mark.parametrize(
    "top", ["ELM,OAK,YEW", "07,08,09", "07,08,09\n,,Elm,Oak,Yew", "Elm,Oak,Yew\n,,07,08,09"]
)
def test_a_road_chart_with_codes_and_names(project, key, top):
    chart = f"Code,Seat,{top}\n07,Elm,,12,31\n08,Oak,12,,24\n09,Yew,31,24,\n"
    places = f"id\n{'07 08 09' if key == 'Code' else 'Elm Oak Yew'}\n".replace(" ", "\n")
    assert matrix(read(project, (places, places), chart)) == [[0, 12, 31], [12, 0, 24], [31, 24, 0]]


@pytest.mark.parametrize(
    ("header", "setting", "unit", "value"),
    [
        ("time_m", "", "min", 6), ("Duration (m)", 'unit = "min"', "min", 6), ("length_m", "", "m", 6),
        ("Fahrzeit [Min.]", "", "min", 6), ("km_by_road", "", "km", 6), ("dist_km_min", "", "km", 6),
        ("min_distance", 'unit = "km"', "km", 6), ("Distance (100 m)", 'unit = "km"', "km", 0.6),
        ("Distance ('000 m)", "", "m", 6000), ("duration_ms", 'unit = "s"', "s", 0.006),
        ("Time (tenths of a minute)", "", "min", 0.6), ("Distance (nautical miles)", "", "km", 11.112),
        ("distance_min", 'unit = "km"\ncolumns = { distance = "distance_min" }', "km", 6),
    ],
)  # fmt: skip
def test_a_header_gives_the_unit_and_scale(project, header, setting, unit, value):
    travel = read(project, PLAIN, f"demand,site,{header}\np,A,6\n", setting).travel
    assert (travel.unit, travel.between(0, 0)) == (unit, value)


@pytest.mark.parametrize(
    ("table", "unit", "right"),
    [
        ("demand,site,time_m\np,A,6\n", "m", "min"),
        ("demand,site,car_seconds\np,A,6\n", "min", "s"),
        ("demand,site,distance_min\np,A,6\n", "", "min"),
        ("demand,site,distance,unit\np,A,6,miles\n", "km", "mi"),
        (wide(KM, "Distance (miles)"), "km", "mi"),
        (wide(KM).replace("B\n", "B\n,s,s\n"), "min", "s"),
    ],
)
def test_a_stated_unit_against_the_setting_stops(project, table, unit, right):
    fault = stop(project, PLAIN, table, f'unit = "{unit}"')
    assert read(project, PLAIN, table, advised(fault, "unit")).travel.unit == right


def cells(project, texts, header="time", setting=""):
    table = f"demand,site,{header}\n" + "".join(
        f'{p},A,"{text}"\n' for p, text in zip("pqr", texts, strict=False)
    )
    return [row[0] for row in matrix(read(project, PLAIN, table, setting))][: len(texts)]


def test_durations_as_people_and_programs_write_them(project):
    minutes = {
        "1 hour 5 mins": 65,
        "1h05": 65,
        "1h 5m": 65,
        "1 day 2 hours": 1560,
        "PT1H5M": 65,
        "165s": 2.75,
        "5m": 5,
        "5m30s": 5.5,
        "1 Std. 5 Min.": 65,
        "0 days 01:05:00": 65,
        "1 day, 2:00:00": 1560,
        "0:02:45.0": 2.75,
        "1:05 h": 65,
        "1,5 h": 90,
        "2 days": 2880,
        "0s": 0,
        "1 hr, 5 min": 65,
        "No route": INF,
        "ZERO_RESULTS": INF,
        "P1DT2H": 1560,
        "1.5 hours": 90,
    }
    texts = list(minutes)
    for at in range(0, len(texts), 3):
        assert cells(project, texts[at : at + 3], setting='unit = "min"') == [
            minutes[t] for t in texts[at : at + 3]
        ]
    assert cells(project, ["1 hour 5 mins", "7 mins"]) == [65, 7]
    assert cells(project, ["1:05"], "time (h:mm)", 'unit = "min"') == [65]
    for wrong in ("1:05", "5 mins 1 hour", "1h5", "5 km", "1 2", "PT"):
        assert stop(project, PLAIN, f"demand,site,time\np,A,{wrong}\n", 'unit = "min"').value == wrong


def test_thousands_beside_a_unit(project):
    assert cells(project, ["1,204 km", "12.5 km", "800 m"], "distance") == [1204, 12.5, 0.8]
    assert cells(project, ["1,204 km", "12,5 km"], "distance") == [1.204, 12.5]
    assert cells(project, ["1,204 km", "850 km"], "distance") == [1204, 850]
    fault = stop(project, PLAIN, "demand;site;distance\np;A;1,204 km\n")
    assert cells(project, ["1,204 km"], "distance", advised(fault, "decimal")) == [1204]


@pytest.mark.parametrize(
    "code", [999, 9999, 99999, 9999.99, 214748364.7, 35791394.1, 1e9, 1.7976931348623157e308]
)
def test_a_stand_in_is_no_route(project, code):
    table = wide([[3, code], [15, code], [code, 6]])
    scenario = read(project, PLAIN, table)
    (warning,) = scenario.warnings
    assert (matrix(scenario), warning.row, warning.column) == ([[3, INF], [15, INF], [INF, 6]], 4, "A")
    confirmed = read(project, PLAIN, table, advised(warning, "no_route"))
    assert (matrix(confirmed), confirmed.warnings) == (matrix(scenario), ())


def test_a_value_called_real_stays_so_when_saved(project, tmp_path):
    frames = [pd.DataFrame({"id": list(ids)}) for ids in ("pq", "A")]
    table = pd.DataFrame({"from": ["p", "q", "p"], "to": ["A", "A", "q"], "distance": [3, 99999, 99999]})
    for source, rows in (("travel", table[:2]), ("network", table)):
        assert matrix(Scenario(*frames, **{source: rows})) == [[3], [INF]]
        scenario = Scenario(*frames, **{source: rows}, no_route=[])
        scenario.save(tmp_path)
        for again in (scenario, load(tmp_path), Scenario._of(unpack(pack(scenario._contents))[0])):
            assert (matrix(again), again.warnings) == ([[3], [99999]], ())


def test_a_code_among_real_values_is_only_named(project):
    values = [[9999, 25100], [9999, 800], [9999, 12000]]
    scenario = read(project, PLAIN, wide(values))
    assert (matrix(scenario), advised(scenario.warnings[0], "no_route")) == (values, "no_route = 9999")


def test_minus_one_stops_until_it_is_named(project):
    table = wide([[3, -1], [15, 30], [48, 6]])
    assert matrix(read(project, PLAIN, table, advised(stop(project, PLAIN, table), "no_route")))[0] == [
        3,
        INF,
    ]


@pytest.mark.parametrize(("places", "first"), [(LOCATED, [3, 0]), (PLAIN, [0, 0])])
def test_a_zero_between_distant_places(project, places, first):
    table = wide([first, *MINUTES[1:]], "minutes")
    (warning,) = read(project, places, table).warnings
    assert "B and p" in warning.message
    assert matrix(read(project, places, table, advised(warning, "no_route")))[0][1] == INF


def test_half_a_chart_filled_with_zeros(project):
    chart, places = "km,p,q,r\np,0,0,0\nq,10,0,0\nr,20,30,0\n", (PLAIN[0],) * 2
    scenario = read(project, places, chart, "no_route = 0\nsymmetric = true")
    assert matrix(scenario) == [[0, 10, 20], [10, 0, 30], [20, 30, 0]]


@pytest.mark.parametrize(
    ("values", "unit", "right"),
    [
        (KM, "m", "km"),
        (np.multiply(KM, 1000), "km", "m"),
        (MINUTES, "s", "min"),
        (np.multiply(MINUTES, 60), "min", "s"),
    ],
)
def test_the_map_shows_a_wrong_unit(project, values, unit, right):
    (warning,) = read(project, LOCATED, wide(values), f'unit = "{unit}"').warnings
    assert advised(warning, "unit") == f'unit = "{right}"'
    assert not read(project, LOCATED, wide(values), f'unit = "{right}"').warnings


@pytest.mark.parametrize(("values", "unit"), [(KM, "km"), (MINUTES, "min")])
def test_a_trip_that_beats_the_straight_line(project, values, unit):
    (warning,) = read(project, LOCATED, wide([*values[:2], [4, values[2][1]]]), f'unit = "{unit}"').warnings
    assert "A and r" in warning.message


@pytest.mark.parametrize("seed", first(4, range(12)))
def test_rounded_and_snapped_tables_raise_no_alarm(seed):
    rng = np.random.default_rng(seed)
    span = rng.choice([2, 20, 400])
    xy = rng.uniform(0, span, (46, 2))
    snapped = xy + rng.uniform(-0.25, 0.25, xy.shape)
    km = np.hypot(*(snapped[:40, None] - snapped[40:]).T).T * rng.uniform(1, 1.6, (40, 6))
    places = pd.DataFrame({"id": [f"n{n}" for n in range(46)], "x": xy[:, 0], "y": xy[:, 1]})
    for unit, values in {"km": km, "m": km * 1000, "min": km / rng.choice([4, 40, 120]) * 60}.items():
        table = pd.DataFrame(values.round(), places["id"][:40], places["id"][40:].tolist())
        assert not Scenario(places[:40], places[40:], table, unit=unit, coordinate_unit="km").warnings


SECONDS, METRES = [[180, 900, None], [2700, 1800, 360]], [[1500, 13000, None], [40000, 26000, 3000]]
CELLS = [(j, i, SECONDS[j][i], METRES[j][i]) for j in range(2) for i in range(3)]


def scaled(metres):
    return [[value and value / metres for value in row] for row in METRES]


def rows_of(cell):
    return [[cell(*one) for one in CELLS[at : at + 3]] for at in (0, 3)]


def route(j, i, s, m):
    found = (
        {"duration": f"{s}s", "distanceMeters": m, "condition": "ROUTE_EXISTS"}
        if s
        else {"condition": "ROUTE_NOT_FOUND"}
    )
    return {
        key: value
        for key, value in {"originIndex": j, "destinationIndex": i, "status": {}, **found}.items()
        if value != 0
    }


def element(j, i, s, m):
    return (
        {"status": "OK", "duration": {"value": s}, "distance": {"value": m}}
        if s
        else {"status": "ZERO_RESULTS"}
    )


REPLIES = {
    "openrouteservice": {
        "durations": SECONDS,
        "distances": scaled(1000),
        "metadata": {"query": {"units": "km"}},
    },
    "graphhopper": {"times": SECONDS, "distances": METRES},
    "valhalla concise": {
        "sources_to_targets": {"durations": SECONDS, "distances": scaled(1609.344)},
        "units": "miles",
    },
    "valhalla": {
        "sources_to_targets": rows_of(
            lambda j, i, s, m: {"from_index": j, "to_index": i, "time": s, "distance": m and m / 1000}
        ),
        "sources": [[{"lat": 40.01, "lon": 5}, {"lat": 40.28, "lon": 5}]],
        "units": "kilometers",
    },
    "google": {"status": "OK", "rows": [{"elements": row} for row in rows_of(element)]},
    "google routes": [route(*cell) for cell in reversed(CELLS)],
}


@pytest.mark.parametrize("service", REPLIES)
def test_each_service_gives_the_same_travel(project, service):
    for unit, values in {"km": KM, "min": MINUTES}.items():
        scenario = read(project, LOCATED, json.dumps(REPLIES[service]), f'unit = "{unit}"')
        assert (matrix(scenario), scenario.warnings) == ([*values[:2], [INF, values[2][1]]], ())


@pytest.mark.parametrize(
    "reply",
    [
        {"status": "REQUEST_DENIED", "rows": []}, {"error_code": 171, "error": "No edges"}, {"rows": [1]},
        [{"error": {"message": "No key"}}], [{"originIndex": -1}], [[1, 2]], {"sources_to_targets": 3},
        {"distances": METRES, "units": "leagues"}, {"durations": SECONDS, "fallback_speed_cells": [[9, 9]]},
        [route(*CELLS[1])] * 2, {"sources_to_targets": []},
    ],
)  # fmt: skip
def test_a_failed_or_damaged_reply_stops(project, reply):
    assert stop(project, LOCATED, json.dumps(reply)).file == "travel.csv"


@pytest.mark.parametrize("key", ["distance", "snapped_distance"])
def test_moved_places_and_guessed_trips_are_named(project, key):
    waypoints = [{"location": [5, lat], key: moved} for lat, moved in ((40, 9), (40.1, 9), (40.1, 22200))]
    reply = json.dumps(
        {
            "durations": [[180, 900, 900], SECONDS[1]],
            "destinations": waypoints,
            "fallback_speed_cells": [[1, 0]],
        }
    )
    guessed, moved = read(project, LOCATED, reply).warnings
    assert "B to p" in guessed.message
    assert "r (22.2 km)" in moved.message
    (moved,) = read(project, LOCATED, reply, advised(guessed, "no_route")).warnings
    assert matrix(read(project, LOCATED, reply, advised(moved, "no_route"))) == [
        [180, INF],
        [900, 1800],
        [INF, INF],
    ]


@pytest.mark.parametrize(
    ("flags", "reached"),
    [
        (("B", "F", "T"), [1, 2, INF]), (("", "FT", "TF"), [1, 2, INF]), (("", "FT", "N"), [1, 2, INF]),
        (("B", "T", "N"), [1, INF, INF]), (("Y", "N", "N"), [1, 2, 3]), (("T", "F", "F"), [1, 2, 3]),
    ],
)  # fmt: skip
def test_one_way_flags(project, flags, reached):
    roads = "".join(f"A,{p},{n + 1},{flag}\n" for n, (p, flag) in enumerate(zip("pqr", flags, strict=True)))
    project.write("roads.csv", f"from,to,km,oneway\n{roads}")
    assert [
        row[0] for row in matrix(read(project, (PLAIN[0], "id\nA\n"), None, 'network = "roads.csv"'))
    ] == reached


def test_ordinary_ids_out_of_order_are_not_doubted(project):
    scenario = read(project, NAMED, trips("from_id,to_id,travel_time", "{sid},{pid},{d}"))
    assert (matrix(scenario), scenario.warnings) == (MINUTES, ())


def test_lengths_beside_times_show_a_wrong_unit(project):
    table = "demand,site,Total_Time,Total_Kilometers\np,A,900,12\nq,B,1500,21\nr,B,300,4\n"
    assert advised(read(project, PLAIN, table, 'unit = "min"').warnings[0], "unit") == 'unit = "s"'
    assert not read(project, PLAIN, table, 'unit = "s"').warnings


def test_a_plane_in_metres_is_recognised(project):
    places = "id,x,y\np,0,0\nq,0,11100\nr,0,33300\n", "id,x,y\nA,0,1100\nB,0,31100\n"
    assert "A and r" in read(project, places, wide([*KM[:2], [4, 3]]), 'unit = "km"').warnings[0].message


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("site,demand,所要 時間（分）", "{},{},{}"),
        ("start_vid,end_vid,Time (min) at 50 km/h", "{},{},{}"),
        ("site,demand,duration", "{},{},{} m"),
        ("site,demand,duration", "{},{},0時間{}分"),
    ],
)
def test_minutes_in_other_words(project, header, row):
    rows = [row.format(s, p, MINUTES[i][j]) for i, p in enumerate("pqr") for j, s in enumerate("AB")]
    scenario = read(project, PLAIN, "\n".join([header, *rows]))
    assert (scenario.travel.unit, matrix(scenario)) == ("min", MINUTES)


def test_few_places_far_apart_do_not_excuse_a_short_road(project):
    places = "id,lat,lon\np,40,5\nq,40.25,5\n", "id,lat,lon\nA,40.08,5\nB,40.3,5\n"
    (warning,) = read(project, places, "id,A,B\np,2,41\nq,23,7\n", 'unit = "km"').warnings
    assert "shorter than the straight line: A and p" in warning.message
