import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import villages
from villages import SITES, covered, most_covered, run

import dss
from dss.charts import to_svg
from dss.cli.sweep import varied
from dss.studies.grid import file_name

HERE = {"method": "exact", "jobs": 1}


def mclp(vary, scenario=None, **options):
    return dss.sweep(scenario or villages.scenario(), vary, **{"model": "mclp", **HERE, **options})


def test_every_cell_has_the_enumerated_optimum():
    swept = mclp({"radius": [2, 3.5], "p": np.arange(1, 4)})
    table = swept.to_frame()
    expected = [[r, p, most_covered(p, r)] for r in (2, 3.5) for p in (1, 2, 3)]
    assert table[["radius", "p", "coverage"]].to_numpy().tolist() == expected
    assert table["proven"].all() and table["knee"].all() and set(table["status"]) == {"complete"}
    for site in swept.sites().itertuples():
        times = sum(site.site in sites for sites in table["sites"])
        assert (site.cells, site.share, site.always) == (times, times / 6, times == 6)


def test_a_limit_can_vary():
    swept = dss.sweep(villages.scenario(), {"budget": [5, 14]}, "coverage", limits="cost <= {budget}", **HERE)
    plans = [sites for size in range(8) for sites in combinations(SITES, size)]
    for cell, budget in zip(swept, (5, 14), strict=True):
        best = max(covered(sites, 3) for sites in plans if sum(SITES[s][2] for s in sites) <= budget)
        assert cell.knee.values == {"coverage": best}


def test_fronts_give_a_row_per_plan_and_shares_of_plans():
    swept = dss.sweep(villages.scenario(), {"radius": [2, 4]}, ["count", "coverage"], **HERE)
    table = swept.to_frame()
    assert [covered(row.sites, row.radius) for row in table.itertuples()] == table["coverage"].tolist()
    assert table.groupby("radius")["knee"].sum().tolist() == [1, 1]
    for site in swept.sites().itertuples():
        opens = table.query("open > 0").assign(has=lambda t, s=site.site: [s in x for x in t["sites"]])
        assert site.share_of_plans == pytest.approx(opens.groupby("radius")["has"].mean().mean())


def test_failed_and_infeasible_cells_are_recorded_and_the_rest_go_on(tmp_path, undrawn):
    swept = mclp({"p": [-1, 99, 2]}, out=tmp_path)
    table = pd.read_csv(tmp_path / "sweep.csv")
    assert table["status"].tolist() == ["failed", "infeasible", "complete"]
    assert "p cannot be -1" in table["reason"][0] and "99" in table["reason"][1]
    assert set(table["caveat"]) == {"Made up."}
    assert dss.Front.load(tmp_path / table["file"][2]).plans == swept.cells[2].plans
    assert [cell.reused for cell in mclp({"p": [-1, 99, 2]}, out=tmp_path)] == [False, True, True]


def test_a_second_run_solves_only_what_changed(tmp_path, undrawn):
    def reused(vary=None, **options):
        return [cell.reused for cell in mclp(vary or {"p": [1, 2]}, out=tmp_path, **options)]

    assert reused() == [False, False]
    written = (tmp_path / "p=1.json").stat().st_mtime_ns
    assert reused({"p": [3, 2.0, 1]}, time_limit=50) == [False, True, True]
    assert (tmp_path / "p=1.json").stat().st_mtime_ns == written
    (tmp_path / "p=2.json").write_bytes((tmp_path / "p=2.json").read_bytes()[:300])
    assert reused() == [True, False]
    changes = {"parameters": {"radius": 4}, "limits": "cost <= 20", "then": "cost"}
    for name, value in (*changes.items(), ("scenario", villages.scenario(extra_weight=1))):
        assert reused(**{name: value}) == [False, False], name
        assert reused() == [False, False], name


def test_a_partial_cell_is_not_finished(tmp_path, undrawn):
    assert mclp({"p": [2]}, out=tmp_path, time_limit=1e-9).cells[0].status == "partial"
    assert dss.Front.load(tmp_path / "p=2.json").status == "partial"
    assert not mclp({"p": [2]}, out=tmp_path, time_limit=1e-9).cells[0].reused
    assert mclp({"p": [2]}, out=tmp_path).cells[0].status == "complete"


def test_a_cell_that_now_fails_leaves_no_stale_answer(tmp_path, undrawn):
    mclp({"radius": [1, 4]}, out=tmp_path, model="gradual")
    swept = mclp({"radius": [1, 4]}, out=tmp_path, model="gradual", parameters={"inner_radius": 2})
    assert [cell.status for cell in swept] == ["failed", "complete"]
    assert [file.name for file in tmp_path.glob("*.json")] == ["radius=4.json"]


def test_a_changed_criterion_is_solved_again(tmp_path, undrawn):
    def with_price(price):
        @dss.register
        class Rent(dss.Criterion):
            name, sense = "rent", "min"

            def score(self, plan):
                return price * plan.open.sum()

            def formulate(self, model):
                return price * sum(model.open)

        (cell,) = dss.sweep(
            villages.scenario(), {"n": [2]}, "rent", limits="count >= {n}", out=tmp_path, **HERE
        )
        return cell.reused, cell.knee.values["rent"]

    assert [with_price(price) for price in (3, 3, 5)] == [(False, 6), (True, 6), (False, 10)]


def test_each_result_is_saved_as_it_ends_and_survives_ctrl_c(tmp_path, undrawn):
    def press_ctrl_c(so_far):
        if so_far.cells[0].plans:
            assert (tmp_path / "p=1.json").exists()
            raise KeyboardInterrupt

    swept = mclp({"p": range(1, 8)}, out=tmp_path, on_update=press_ctrl_c)
    assert swept.interrupted and {cell.status for cell in swept} <= {"complete", "pending"}
    assert pd.read_csv(tmp_path / "sweep.csv")["status"].tolist() == [cell.status for cell in swept]
    resumed = mclp({"p": range(1, 8)}, out=tmp_path)
    assert [cell.reused for cell in resumed] == [cell.status == "complete" for cell in swept]
    assert resumed.to_frame()["coverage"].tolist() == [most_covered(p, 3) for p in range(1, 8)]


@pytest.mark.parametrize(
    ("vary", "options", "words"),
    [
        ({}, {}, "needs a name"),
        ({"raduis": [1]}, {}, "Did you mean 'radius'"),
        ({"p": []}, {}, "no values"),
        ({"p": [None]}, {}, "cannot take the value"),
        ({"p": [-1, "x"]}, {}, "p cannot be -1"),
        ({"p": [1]}, {"limits": "cost <= {budget}"}, "not varied"),
        ({"cost": [1]}, {"limits": "cost <= {cost}"}, "name of a criterion"),
        ({"p": [1, 2]}, {"model": "mlcp"}, "Did you mean 'mclp'"),
        ({"p": range(400), "radius": range(400)}, {}, "160,000 cells"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, vary, options, words):
    with pytest.raises(dss.InputError, match=words):
        mclp(vary, out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_file_names_are_legal_and_distinct():
    values = ["8 km", "8 KM", "8-km", "../up", [1, 0.5], [1, 0, 5], "x" * 400, "x" * 401]
    names = [file_name({"radius": value}) for value in values]
    assert len({name.lower() for name in names}) == len(values)
    assert all(len(name) < 150 and not set(name) & set('/\\:*?"<>| ') for name in names)


def test_values_as_typed():
    typed = ["p=1..3,7", "busy=0.1..0.3:0.1", "weights=[1,0.5],[1,1]", "radius=8 min,p-center"]
    assert list(varied(typed).values()) == [
        [1, 2, 3, 7],
        [0.1, 0.2, 0.3],
        [[1, 0.5], [1, 1]],
        ["8 min", "p-center"],
    ]
    for bad in (["p"], ["p=3..1"], ["p=1..3:0"], ["p=1..x"], ["p=1..nan"], ["p=1", "p=2"], ["p=1,,2"]):
        with pytest.raises(dss.InputError):
            varied(bad)


def test_the_command(tmp_path):
    villages.scenario().save(tmp_path)
    common = (
        "sweep",
        tmp_path,
        "--model",
        "mclp",
        "--method",
        "exact",
        "--jobs",
        1,
        "--out",
        tmp_path / "out",
    )
    status, out, err = run(*common, "--vary", "p=1..2", "--vary", "busy=0.5", "--json")
    values = [cell["plans"][0]["values"]["coverage"] for cell in json.loads(out)["cells"]]
    assert (status, values) == (0, [most_covered(1, 3), most_covered(2, 3)])
    assert "busy has no effect" in err
    assert "Made up." in (tmp_path / "out" / "sweep.svg").read_text(encoding="utf-8")
    assert "S" in (tmp_path / "out" / "sweep_sites.html").read_text(encoding="utf-8")
    status, out, err = run(*common, "--vary", "p=1..2", "--vary", "busy=0.5")
    assert "Skipping 2 of 2" in err and f"{values[1]:,}" in out and "Made up." in out
    assert run(*common, "--vary", "p=98,99")[0] == 3
    assert run(*common, "--vary", "p=1", "--out", tmp_path / "sites.csv")[0] == 2


@pytest.mark.parametrize(
    ("vary", "options", "words"),
    [
        (
            {"radius": [2, 4]},
            {"objectives": ["count", "coverage", "backup"], "points": 4},
            "first two objectives",
        ),
        ({"model": ["mclp", "p-center", "primary-backup"], "p": [2, 99]}, {}, "No plan is feasible"),
        ({"Q": [1, 2], "radius": ["2", 4]}, {"model": "mclp"}, "Each cell's coverage"),
        ({"p": [2]}, {"model": "mclp", "method": "nsga2"}, "not proven"),
    ],
)
def test_charts_say_what_they_leave_out(vary, options, words):
    swept = dss.sweep(villages.scenario(), vary, **HERE | options)
    assert words in to_svg(swept.chart())
    assert swept.sites()["name"][0] in to_svg(swept.sites_chart(theme="dark"))
