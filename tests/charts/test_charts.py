import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import dss
from dss.base.measure import Measure
from dss.charts import save_chart, site_chart, stress_chart, to_html, to_svg
from dss.charts.axes import Axis
from dss.charts.plane import Plane
from dss.decision import stress

AWKWARD = "</script><b>\"'\\ ${x} İzmir فاس"


def town(**options):
    demand = pd.DataFrame(
        {"id": list("abcd"), "name": [AWKWARD, "B", "C", "D"], "x": [0, 2, 10, 20], "y": [0, 1, 0, 5]}
    ).assign(weight=[40, 30, 20, 10])
    sites = pd.DataFrame({"id": list("stuv"), "x": [0, 1, 10, 20], "y": [0, 0, 0, 5], "cost": [3, 2, 4, 5]})
    sites = sites.assign(status=["existing", "candidate", "candidate", "existing"], failure_probability=0.0)
    return dss.Scenario(demand, sites, parameters={"radius": 3}, caveat="All made up.", **options)


@pytest.fixture(scope="module")
def front():
    scenario = town(name=AWKWARD, alternatives={AWKWARD: ["u", "v"]}, labels={"weight": AWKWARD})
    return dss.solve(scenario, ["cost", "coverage(radius=2.5)"])


def rows(chart):
    spec = chart.to_dict(validate=False)
    return [
        row for part in (spec, *spec["layer"]) if "data" in part for row in json.loads(part["data"]["values"])
    ]


def words(chart):
    return " ".join(ElementTree.fromstring(to_svg(chart)).itertext())


def test_every_plan_is_drawn_at_its_values(front):
    drawn = {row["plan"]: (row["x"], row["y"]) for row in rows(front.chart()) if row.get("plan")}
    assert drawn == {plan.id: tuple(plan.values.values()) for plan in front}


def test_charts_are_valid_vega_lite(front):
    for chart in (front.chart(chosen=2, selection="pick"), front.map(2)):
        assert "vega-lite" in chart.to_dict(validate=True)["$schema"]


def test_today_proposals_and_the_caveat_are_named(front):
    text = words(front.chart(chosen=2, extra={"Mine": ["t", "v"]}))
    for expected in ("Today", "Plan 2", "Mine", "All made up.", "Better than today", "İzmir فاس"):
        assert expected in text


def test_the_shaded_region_holds_exactly_the_dominating_plans(front):
    box = next(row for row in rows(front.chart()) if "y2" in row)
    inside = [
        plan
        for plan in front
        if box["x2"] <= plan.values["cost"] <= box["x"]
        and box["y"] <= plan.values["coverage(radius=2.5)"] <= box["y2"]
    ]
    assert inside == front.dominating("today") != []


def test_unproven_plans_are_never_called_proven(front):
    doubtful = replace(front, status="partial", plans=tuple(replace(plan, proven=False) for plan in front))
    text = words(doubtful.chart())
    assert "not proven" in text
    assert "unbeatable" not in text
    assert "It is proven" not in text


@pytest.mark.parametrize("objectives", [["cost"], ["count", "risk"], ["cost", "coverage", "backup"]])
def test_any_number_of_objectives_is_drawn(objectives):
    found = dss.solve(town(), objectives, limits=["count >= 1"])
    chart = found.chart(chosen=1, selection="pick", theme="dark", width="container")
    assert {row["plan"] for row in rows(chart) if row.get("plan")} == {plan.id for plan in found}
    assert "Plan 1" in words(chart)
    assert "NaN" not in to_svg(chart)


def test_a_risk_of_zero_sits_below_the_least_positive_one():
    axis = Axis(Measure("risk", "Risk", "min", "risk", ""), [0, 0.02, 500])
    assert axis.position(0) == pytest.approx(0.002)
    assert 0 < axis.share(0) < axis.share(0.02) < axis.share(500) < 1


def test_a_network_with_an_infinite_value_is_reported_not_drawn():
    found = dss.solve(town(alternatives={"Nothing": []}), ["count", "max_distance"])
    assert re.search("Not drawn.*Nothing", words(found.chart(caption=False)))


def test_a_front_without_plans_says_why(front):
    assert "Too few sites." in words(replace(front, plans=(), reason="Too few sites.").chart())


def test_the_map_classes_places_and_sites(front):
    kinds = {row["tip"]["title"]: row["kind"] for row in rows(front.map(["s", "t"])) if "tip" in row}
    assert kinds == {
        AWKWARD: "Covered twice or more", "B": "Covered twice or more",
        "C": "Not covered", "D": "Not covered",
        "s": "Site kept", "t": "Site opened", "u": "Not used", "v": "Site closed",
    }  # fmt: skip
    assert "Site closed" in words(front.map([]))


def test_a_map_needs_coordinates():
    travel = pd.DataFrame({"demand": ["a"], "site": ["s"], "distance": [1]})
    scenario = dss.Scenario(pd.DataFrame({"id": ["a"]}), pd.DataFrame({"id": ["s"]}), travel)
    with pytest.raises(dss.InputError, match="lat and lon"):
        dss.solve(scenario, ["count"]).map(1)


def test_shapes_stay_true_in_the_north_and_across_the_date_line():
    corners = pd.DataFrame({"id": list("abc"), "lat": [60, 60, 60.1], "lon": [179.9, -179.9, 179.9]})
    a, b, c = Plane(dss.Scenario(corners, corners)).places
    assert np.linalg.norm(b - a) == pytest.approx(np.linalg.norm(c - a), rel=0.01)


def test_streets_are_opt_in_and_never_fetched_for_a_file(front):
    fes = pd.DataFrame({"id": ["s", "t"], "lat": [34.03, 33.5], "lon": [-5.0, -4.0], "cost": 1})
    there = replace(front, scenario=dss.Scenario(fes, fes))
    assert not any("url" in row for row in rows(there.map(["s"])))
    chart = there.map(["s"], streets=True)
    assert any(row.get("url", "").endswith("/10/497/408.png") for row in rows(chart))
    with pytest.raises(dss.InputError, match="streets"):
        to_svg(chart)


def test_many_places_merge_without_losing_weight_or_the_uncovered(front):
    spots = np.random.default_rng(0).uniform(0, 100, (100_000, 2))
    demand = pd.DataFrame(spots, columns=["x", "y"]).assign(id=range(len(spots)), weight=1)
    sites = pd.DataFrame({"id": ["s"], "x": [50], "y": [50], "cost": [1]})
    large = replace(front, scenario=dss.Scenario(demand, sites, parameters={"radius": 30}))
    dots = [row for row in rows(large.map(["s"])) if "share" in row]
    uncovered = sum(
        int(row["tip"]["People"].replace(",", "")) for row in dots if row["kind"] == "Not covered"
    )
    assert len(dots) <= 3000
    assert uncovered == (np.hypot(*(spots - 50).T) > 30).sum()


def test_html_is_offline_and_keeps_names_as_text(front):
    for chart in (front.chart(), front.map(2)):
        page = to_html(chart)
        assert page.count("</script>") == 1
        assert "<b>" not in page
        assert not re.search(r'(src|href)="http', page)


def test_saving(front, tmp_path):
    for name, start in (("a.png", b"\x89PNG"), ("a.svg", b"<svg"), ("a.HTML", b"<!doctype")):
        save_chart(front.chart(), tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    with pytest.raises(dss.InputError, match=r"\.svg"):
        save_chart(front.chart(), tmp_path / "a.gif")


def test_the_stress_chart_shows_the_averages_and_the_worst_cases(front):
    result = stress(front, ["s", "t", "u"])
    chart = stress_chart(front, result)
    drawn = {(row["kind"], row["x"]): row["y"] for row in rows(chart)}
    assert drawn["Covered at least once", 1] == pytest.approx((0.9 + 0.9 + 0.7) / 3)
    assert drawn["Covered, in the worst case", 1] == pytest.approx(0.7)
    assert "All made up." in words(chart)


def test_the_site_chart_counts_the_plans_given(front):
    plans = [plan for plan in front if plan.sites][:2]
    shares = {row["name"]: row["share"] for row in rows(site_chart(front, plans))}
    assert shares == {"t": 1, "u": 0.5}
    assert "most chosen of 3" in words(site_chart(front, most=2))
