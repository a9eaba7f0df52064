"""Each script at its smallest, checked against what must hold at any size."""

import importlib
import runpy
import sys
from pathlib import Path

import pytest

import dss

FOLDER = Path(__file__).parents[2] / "experiments"


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    return importlib.import_module


def test_q_coverage(script, capsys):
    means = script("q_coverage").run(1, [12])
    for q in ("Q=1", "Q=2", "Q=3"):
        of = means[q].xs(12, level="r")
        assert of.loc["C2", "p-median"] == of.loc["C2"].min()
        assert of.loc["C4", "mclp"] == of.loc["C4"].max()
        assert of.loc["C7", "p-center"] == of.loc["C7"].min()
    assert f"| C1 | 12 | {means.iloc[0, 0]:.3f} |" in capsys.readouterr().out


@pytest.mark.long
def test_k_covering(script):
    module = script("k_covering")
    rows = module.run(module.Setting(1, [(30, 50)], [10], [2, 4], seconds=600, places=16))
    assert set(rows["status"]) == {"complete", "infeasible"}
    assert (rows.query("model == 'bacop2'")["feasible"] == 1).all()
    proven = rows.query("status == 'complete'")
    assert (proven["C(1)"] > proven["C(1), 80% down"]).all() and proven["integral"].between(0, 1).all()
    for row in rows.query("model == 'bacop1'").itertuples():  # the short cut through p_min tells the truth
        scenario = dss.generate(row.topology, 16, radius_percentile=30)
        if row.status == "infeasible":
            assert not dss.solve(
                scenario, model="bacop1", parameters={"p": 10, "K": row.K}, method="exact"
            ).plans
    assert module.times([20], [2], 600).shape == (3, 3)


def test_p_center_risk(script):
    module = script("p_center_risk")
    if not module.CASE.exists():
        pytest.skip("The Turkey case is other people's data, and is not here.")
    table = module.run(module.CASE, [1, 2], [400], [1], [1])
    assert table["radius (km)"].tolist() == [1037, 636]  # from the case's own, separate search
    assert (table["risk"] <= table["at best"]).all() and (table["at best"] <= table["p-center risk"]).all()


def test_p_center_risk_skips_with_a_reason(script, monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(sys, "argv", ["p_center_risk.py", str(tmp_path / "absent")])
    runpy.run_path(FOLDER / "p_center_risk.py", run_name="__main__")
    assert "Skipped: there is no" in capsys.readouterr().out


def test_reliable_cooperative(script, monkeypatch):
    module = script("reliable_cooperative")
    monkeypatch.setattr(module, "ZONES", 3)
    monkeypatch.setattr(module, "EACH_KIND", 3)
    totals = module.run(1, [0.5], [2]).iloc[0]
    assert totals["reliable, if nothing can fail"] == pytest.approx(totals["cooperative"])
    assert totals["cooperative"] <= totals["cooperative-two-stage"] * (1 + 1e-9)
