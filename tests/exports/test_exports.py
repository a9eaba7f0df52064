import csv
import io
import json
import math
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest
import villages
from python_calamine import CalamineWorkbook
from villages import PLACES, TOTAL, covered, distance, run

import dss
from dss.decision import knee
from dss.exports import PARTS, to_bytes

NAMES = ["=1+1", "<b>", "İzmir", "فاس", "#panic()", "@SUM(A1)", '<r>a & "b"</r>', "-x;=2", "mailto:a"]
IDS = ["007", "1e5", "1-2", "a,b", "-5", "=A1", "TRUE", "h", "i"]


def solved(scenario, *objectives, **options):
    return dss.solve(scenario, objectives or None, **{"method": "exact", "jobs": 1} | options)


@pytest.fixture(scope="module")
def front():
    return solved(villages.scenario(alternatives={"Council": ["S2", "S5"]}), "cost", "coverage")


@pytest.fixture(scope="module")
def awkward():
    lon = [179.9, -179.9, *range(7)]
    places = pd.DataFrame({"id": IDS, "name": NAMES, "lat": 10.0, "lon": lon, "weight": range(1, 10)})
    sites = places.drop(columns="weight").assign(**{"=header": 1, "open": "yes"})
    scenario = dss.Scenario(places, sites, name="=cmd()", caveat="+Made up", parameters={"radius": 1})
    return solved(scenario, "coverage")


def rows(front, part=None, plan=None):
    return list(csv.DictReader(io.StringIO(to_bytes(front, "csv", plan, part=part).decode("utf-8-sig"))))


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    tables = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return {
        name: [dict(zip(table[0], row, strict=True)) for row in table[1:]] for name, table in tables.items()
    }


def test_csv_has_every_plan_with_its_true_values(front):
    table = rows(front)
    assert len(table) == len(front)
    for row in table:
        sites = row["sites"].split(", ") if row["sites"] else []
        assert int(row["coverage"]) == covered(sites, 3)
        assert (row["proven"], row["status"], row["caveat"]) == ("True", "complete", "Made up.")
    assert [int(row["plan"]) for row in table if row["chosen"] == "True"] == [knee(front).id]
    assert "note" not in table[0]


def test_the_workbook_describes_the_knee(front):
    book, sites = sheets(to_bytes(front, "xlsx")), knee(front).sites
    assert list(book) == ["Front", "Sites", "Assignments", "Indicators", "Assumptions"]
    assert [row["People covered"] for row in book["Front"]] == [plan.values["coverage"] for plan in front]
    actions = {row["Id"]: row["Action"] for row in book["Sites"] if row["Action"]}
    today = {"S0", "S1"}
    assert actions == dict.fromkeys(today, "close") | {s: "keep" if s in today else "open" for s in sites}
    assert sum(row["Load (people)"] or 0 for row in book["Sites"]) == TOTAL
    primary = {row["Place id"]: row for row in book["Assignments"] if row["Role"] == "primary"}
    for place in PLACES:
        assert primary[place]["Distance"] == pytest.approx(min(distance(place, site) for site in sites))
    share = next(row for row in book["Indicators"] if row["Indicator"] == "C5")
    columns = {f"Plan {knee(front).id}": sites, "Today": today, "Council": ["S2", "S5"]}
    assert [share[c] for c in columns] == pytest.approx([covered(s, 3) / TOTAL for s in columns.values()])
    said = {row["Item"]: row["Value"] for row in book["Assumptions"]}
    assert (said["radius"], said["Caveat"]) == (3, "Made up.") and "balance" in said["Why this one"]


@pytest.mark.parametrize(
    ("plan", "sites"), [(1, []), ("today", ["S0", "S1"]), ("Council", ["S2", "S5"]), (["S6"], ["S6"])]
)
def test_any_plan_can_be_exported(front, plan, sites):
    assert sorted(row["site"] for row in rows(front, "sites", plan) if row["open"] == "True") == sites
    claim = [row["value"] for row in rows(front, "assumptions", plan) if row["item"] == "What is proven"][-1]
    assert ("not optimised" in claim) == (plan != 1)
    assert len(sheets(to_bytes(front, "xlsx", plan))) == 5


def test_text_stays_text_in_a_workbook(awkward):
    content = to_bytes(awkward, "xlsx")
    assert {row["Id"]: row["Name"] for row in sheets(content)["Sites"]} == dict(zip(IDS, NAMES, strict=True))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = [ElementTree.fromstring(archive.read(n)) for n in archive.namelist() if n.endswith(".xml")]
    assert not {element.tag.split("}")[-1] for part in parts for element in part.iter()} & {"f", "hyperlink"}


def test_csv_runs_no_formula_and_says_what_it_changed(awkward):
    assert to_bytes(awkward, "csv").startswith(b"\xef\xbb\xbf")
    for part in PARTS["csv"]:
        table = rows(awkward, part)
        assert not [c for row in table for c in (*row, *row.values()) if c.startswith(("=", "@", "+", "-x"))]
    for row, id, name in zip(rows(awkward, "sites"), IDS, NAMES, strict=True):
        for column, text in (("site", id), ("name", name)):
            assert row[column] == "'" * (column in row["note"].replace(",", " ").rstrip(".").split()) + text
    assert rows(awkward, "sites")[4]["site"] == "-5"
    assert next(csv.reader([rows(awkward)[0]["sites"]], skipinitialspace=True)) == IDS


def test_geojson_has_points_and_lines_in_lon_lat(awkward):
    content = json.loads(to_bytes(awkward, "geojson", ["007"]))
    layers = {
        name: [f for f in content["features"] if f["properties"]["layer"] == name]
        for name in PARTS["geojson"]
    }
    assert [f["properties"]["name"] for f in layers["sites"]] == NAMES
    assert [f["properties"]["open"] for f in layers["sites"]] == [True] + [False] * 8
    assert [f["properties"]["covered"] for f in layers["places"]] == [True] + [False] * 8
    assert layers["places"][1]["geometry"] == {"type": "Point", "coordinates": [-179.9, 10]}
    assert layers["assignments"][1]["geometry"]["coordinates"] == [
        [[-179.9, 10], [-180, 10]],
        [[180, 10], [179.9, 10]],
    ]
    assert "+Made up" in content["description"] and content["proven"] is False


def test_a_gis_reads_the_geojson(awkward, tmp_path):
    raw = pytest.importorskip("pyogrio.raw")
    dss.export(awkward, tmp_path / "sites.geojson", part="sites")
    about, _, _, fields = raw.read(tmp_path / "sites.geojson")
    columns = dict(zip(about["fields"], fields, strict=True))
    assert (about["geometry_type"], list(columns["site"]), list(columns["name"])) == ("Point", IDS, NAMES)


def test_pictures_keep_text_as_text(awkward):
    drawing = ElementTree.fromstring(to_bytes(awkward, "svg", part="map"))
    assert set(NAMES) <= {element.text for element in drawing.iter()}
    assert to_bytes(awkward, "png").startswith(b"\x89PNG")
    assert b"<b>" not in to_bytes(awkward, "html", part="map")


def test_an_unproven_result_is_not_called_proven(front):
    plans = tuple(replace(plan, proven=False, gap=0.25, gap_objective="coverage") for plan in front)
    unproven = replace(front, status="partial", plans=plans)
    assert {(row["proven"], row["gap"], row["status"]) for row in rows(unproven)} == {
        ("False", "0.25", "partial")
    }
    assert not any("is proven that" in row["value"] for row in rows(unproven, "assumptions"))


def test_a_result_with_no_plans_says_why():
    empty = solved(villages.scenario(), "coverage", limits="count >= 99")
    book = sheets(to_bytes(empty, "xlsx"))
    assert list(book) == ["Assumptions"] and empty.reason in [row["Value"] for row in book["Assumptions"]]
    assert b"No plan" in to_bytes(empty, "svg")
    for kind, part in (("csv", None), ("csv", "sites"), ("svg", "map")):
        with pytest.raises(dss.InputError, match="count >= 99"):
            to_bytes(empty, kind, part=part)
    assert "Sites" in sheets(to_bytes(empty, "xlsx", "today"))


def test_split_links_unreachable_places_and_no_coordinates():
    demand = pd.DataFrame({"id": ["a", "b"], "weight": [10, 4]})
    sites = pd.DataFrame({"id": ["x", "y"], "capacity": [6, 9]})
    travel = pd.DataFrame({"demand": ["a", "a"], "site": ["x", "y"], "distance": [1, 2]})
    scenario = dss.Scenario(demand, sites, travel, parameters={"radius": 5, "split": True})
    result = solved(scenario, "served", then="transport_cost", allocation="capacitated")
    book = sheets(to_bytes(result, "xlsx"))
    links = [(row["Place id"], row["Site id"], row["Share"]) for row in book["Assignments"]]
    assert links == [("a", "x", pytest.approx(0.6)), ("a", "y", pytest.approx(0.4)), ("b", "", "")]
    assert next(row for row in book["Indicators"] if row["Indicator"] == "C6")["Plan 1"] == "infinite"
    assert float(next(r for r in rows(result, "indicators") if r["indicator"] == "C6")["plan"]) == math.inf
    with pytest.raises(dss.InputError, match="needs coordinates"):
        to_bytes(result, "geojson")


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("a.xls", {}, "End the name"),
        ("a.geojson", {}, "has x and y"),
        ("a.csv", {"part": "site"}, "Did you mean 'sites'"),
        ("a.csv", {"plan": 99}, "no plan 99"),
        ("a.csv", {"plan": "Counsil"}, "Did you mean 'Council'"),
        ("a.xlsx", {"plan": ["nowhere"]}, "nowhere"),
    ],
)
def test_a_refusal_leaves_the_file_as_it_was(front, tmp_path, name, options, words):
    (tmp_path / name).write_text("mine")
    with pytest.raises(dss.InputError, match=words):
        dss.export(front, tmp_path / name, **options)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_a_full_disk_leaves_the_file_as_it_was(front, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.csv").write_text("mine")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(dss.InputError, match="No space"):
        dss.export(front, tmp_path / "a.csv")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_the_command(front, awkward, tmp_path):
    front.save(result := tmp_path / "result.json")
    out = tmp_path / "plans.CSV"
    status, printed, err = run("export", result, "--out", out, "-l", "cost <= 10")
    best = max(
        (plan for plan in front if plan.values["cost"] <= 10), key=lambda plan: plan.values["coverage"]
    )
    assert (status, printed) == (0, "") and f"Plan {best.id}." in err and "Made up." in err
    assert pd.read_csv(out).query("chosen")["plan"].tolist() == [best.id]
    assert "Plan 2." in run("export", result, "--out", out, "--plan", 2)[2]
    assert run("export", result, "--out", result)[0] == 2
    awkward.save(result)
    assert "apostrophe" in run("export", result, "--out", out, "--part", "sites")[2]
