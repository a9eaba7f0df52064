"""Results in a notebook, and a user's criteria on the command line."""

import html
import json
import re
import shlex
import subprocess
import sys
from dataclasses import replace

import pytest
import villages

import dss
from dss.criteria import CRITERIA

AIMS = ["cost", "coverage"]


def test_each_result_shows_as_a_table_in_which_text_stays_text():
    scenario = villages.scenario(name="<b>Vale</b>")
    scenario = scenario.replace(sites=scenario.sites.assign(name=[f"<i>{n}" for n in range(7)]))
    front = dss.solve(scenario, AIMS, method="exact")
    plan, advice = front.plans[-1], dss.advise(front)
    covered = f"{plan.values['coverage']:,}"
    shown = [(scenario, "25"), (front, covered), (plan, covered), (front.evaluate(plan), covered)]
    for thing, text in [*shown, (advice, html.escape(advice.headline))]:
        page = thing._repr_html_()
        assert "<table>" in page and text in page and "<b>" not in page and "<i>" not in page
        assert "Made up." in page or thing is plan


def test_only_a_proven_plan_has_no_gap():
    front = dss.solve(villages.scenario(), AIMS, method="exact")
    plan = front.plans[1]
    assert plan.gap == 0 and (front.to_frame()["gap"] == 0).all()
    assert replace(plan, proven=False).gap is None
    for gap in (0.0, 1e-12):
        unproven = replace(plan, proven=False, gap=gap, gap_objective="coverage")
        assert dss.decision.proof_cell(front, unproven) == "gap 0.01%" and "0.01%" in unproven._repr_html_()
        assert dss.decision.gap_text(gap) == "0.1%"


@pytest.mark.long
def test_importing_the_package_is_enough():
    code = (
        "import dss, sys; assert 'pandas' not in sys.modules; dss.decision.knee, dss.operators.SiteMutation"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_plan_gives_a_geodataframe():
    front = dss.solve(villages.scenario(), AIMS, method="exact")
    plan = front.plans[2]
    sites, lines = front.to_geodataframe(plan), front.to_geodataframe(plan.id, "assignments")
    assert set(sites["site"][sites["open"]]) == set(plan.sites) and sites.crs is None
    assert (sites.geometry.x[0], sites.geometry.y[0]) == pytest.approx(villages.SITES[sites["site"][0]][:2])
    assert lines.length.tolist() == pytest.approx(lines["distance"].tolist())
    degrees = dss.Front.from_plans(dss.load("morocco-ambulances"), ["today"], "coverage")
    assert degrees.to_geodataframe(1, "places").crs == "EPSG:4326"


PLUGIN = """
import dss
print("loading")

@dss.register
class Eastern(dss.Criterion):
    name, sense, summary = "eastern", "min", "Open sites in the east."

    def score(self, plan):
        return plan.open[self.setting.scenario.sites["x"] > 5].sum()

if __name__ == "__main__":
    raise SystemExit("not as a plugin")
"""


def test_a_briefings_commands_run_with_the_plugin(tmp_path, monkeypatch):
    def run(*words):
        try:
            return villages.run(*words)
        finally:
            CRITERIA.pop("eastern", None)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "own.py").write_text(PLUGIN)
    villages.scenario().save("scenario")
    asked = ["front", "scenario", "-o", "eastern", "-o", "coverage", "--out", "result.json", "--json"]
    status, _, said = run(*asked)
    assert status == 2 and "--plugin" in said
    status, printed, _ = run(*asked, "--plugin", "own.py")
    assert status == 0 and json.loads(printed)["plans"]
    assert run("brief", "result.json", "--plugin", "own.py", "--plan", "2", "--out", "brief.html")[0] == 0
    text = html.unescape((tmp_path / "brief.html").read_text(encoding="utf-8")).replace("\\\n", " ")
    commands = re.findall(r"dss (?:brief|front) [^\n<]*", text)
    assert len(commands) == 2 and all(run(*shlex.split(line)[1:])[0] == 0 for line in commands)
    for code, expected in (("x = 1", "registers no criterion"), ("\n1 / 0", "line 2 with ZeroDivisionError")):
        (tmp_path / "own.py").write_text(code)
        status, _, said = run("models", "--plugin", "own.py")
        assert status == 2 and expected in " ".join(said.split())
