import json
import math
from itertools import combinations, product
from statistics import mean

import pandas as pd
import pytest
import villages
from villages import PLACES, SITES, TOTAL, covered, distance, most_covered, run

import dss
from dss.charts import to_svg

HERE = {"method": "exact", "jobs": 1}


@pytest.fixture(scope="module")
def compared():
    return dss.compare(villages.scenario(), ["p-median", "mclp", "p-center", "bacop1", "mexclp"], **HERE)


def mean_distance(sites):
    return sum(PLACES[p][2] * min(distance(p, s) for s in sites) for p in PLACES) / TOTAL


def longest(sites):
    return max(min(distance(p, s) for s in sites) for p in PLACES)


def test_each_model_is_best_at_its_own_indicator(compared):
    table, plans = compared.to_frame(), list(combinations(SITES, 3))
    assert table.loc["C1", "p-median"] == pytest.approx(min(map(mean_distance, plans)))
    assert table.loc["C5", "mclp"] == pytest.approx(most_covered(3, 3) / TOTAL)
    assert table.loc["C6", "p-center"] == pytest.approx(min(map(longest, plans)))
    assert "p-median" in compared.best("C1") and "mclp" in compared.best("C5")
    assert compared.best("count") == ["p-median", "mclp", "p-center"]  # today has fewer, but is no model


def test_disruption_matches_enumeration(compared):
    assert compared.sites["today"] == ("S0", "S1")
    for name, sites in compared.sites.items():
        column, size = compared.to_frame()[name] * TOTAL, len(sites)
        left = {n: [covered(rest, 3) for rest in combinations(sites, max(size - n, 0))] for n in range(4)}
        assert [column[f"worst({n})"] for n in (1, 2, 3)] == pytest.approx([min(left[n]) for n in (1, 2, 3)])
        assert column["random(50%)"] == pytest.approx(mean(left[math.ceil(size / 2)]))
        expected = sum(
            math.prod(0.9 if up else 0.1 for up in state)
            * covered([s for s, up in zip(sites, state, strict=True) if up], 3)
            for state in product((0, 1), repeat=size)
        )
        assert column["expected"] == pytest.approx(expected)


def test_a_model_with_no_plan_is_named_and_has_no_numbers(compared):
    assert (compared.statuses["bacop1"], compared.statuses["mexclp"]) == ("infeasible", "failed")
    assert compared.to_frame()[["bacop1", "mexclp"]].isna().all(axis=None)
    drawing = to_svg(compared.disruption_chart())
    assert "No plan is feasible: model=bacop1" in drawing and "Made up." in drawing


def test_without_a_radius_only_distances_are_compared():
    compared = dss.compare(villages.scenario(parameters={"p": 2}), ["p-median", "p-center"], **HERE)
    assert list(compared.to_frame().index) == ["count", "cost", "C1", "C2", "C3", "C6", "C7"]
    assert any("No radius" in note for note in compared.notes)
    assert "needs a plan and a radius" in to_svg(compared.disruption_chart())


@pytest.mark.long
def test_the_command(tmp_path, compared):
    villages.scenario().save(tmp_path)
    common = ("compare", tmp_path, "--method", "exact", "--jobs", 1, "--model")
    status, out, _ = run(*common, "p-median,mclp", "--out", tmp_path / "out", "--json")
    assert (
        status == 0 and json.loads(out)["models"][1]["indicators"]["C5"] == compared.to_frame()["mclp"]["C5"]
    )
    saved = pd.read_csv(tmp_path / "out" / "comparison.csv", index_col="model")
    assert saved["C1"]["today"] == pytest.approx(mean_distance(["S0", "S1"]))
    assert "worst(2)" in (tmp_path / "out" / "comparison.svg").read_text(encoding="utf-8")
    status, out, _ = run(*common, "mclp", "--model", "bacop1")
    assert status == 0 and f"{most_covered(3, 3) / TOTAL:.1%}" in out and "bacop1: infeasible" in out
    assert run(*common, "bacop1")[0] == 3
    status, _, err = run(*common, "mclp,p-centre")
    assert status == 2 and "Did you mean 'p-center'" in err
