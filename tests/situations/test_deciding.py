"""Tables, advice, stress tests, maps, commands and briefings, in situations."""

import json

import pandas as pd
import pytest
from briefing.reading import no_charts, read  # noqa: F401
from typer.testing import CliRunner

import dss
from dss import decision
from dss.briefing.case import Case
from dss.briefing.situations import situations_sections
from dss.cli import app


@pytest.fixture(scope="module")
def front():
    """Made up. The quay reaches both towns but floods; each hill reaches one."""
    demand = pd.DataFrame({"id": ["west", "east"], "x": [-4, 4], "y": 0, "weight": [600, 400]})
    sites = pd.DataFrame({"id": ["Quay", "Hill", "Ridge"], "x": [0, -6, 6], "y": 0, "cost": [2, 2, 3]})
    scenario = dss.Scenario(
        demand,
        sites.assign(status=["candidate", "existing", "candidate"]),
        unit="km",
        parameters={"radius": 5},
        situations={"flood": {"probability": 0.1, "down": ["Quay"]}},
    )
    return dss.solve(scenario, ["cost", "coverage"])


def test_the_table_and_the_price_of_resilience(front):
    plans = {"Today": "today", "Quay": ["Quay"]}
    assert decision.by_situation(front, plans).to_dict("list") == {
        "Today": [600, 600, 600, 600],
        "Quay": [1000, 0, 900, 0],
    }
    assert decision.situations_table(front, plans).loc["Flood"].tolist() == [
        "1 site down",
        "10%",
        "600 (60%)",
        "0 (0%)",
    ]
    price = decision.price_of_resilience(front, ["Quay"])
    assert price.holding.sites == ("Hill", "Ridge") and "would take a 150% higher cost (3 more)" in price.text
    assert price.sturdiest.sites == ("Hill",)
    assert "600 more people covered in the worst situation, but 400 fewer people covered" in price.trade
    no_ridge = dss.solve(front.scenario.replace(status={"Ridge": "excluded"}), ["cost", "coverage"])
    assert "however much is spent" in decision.price_of_resilience(no_ridge, ["Quay"]).text
    assert "at no further cost" in decision.price_of_resilience(front, "today").text


def test_the_price_of_one_situation_keeps_its_level_in_proportion():
    demand = pd.DataFrame({"id": ["a", "b"], "x": [0, 10], "y": 0, "weight": [80, 20], "at_night": [2, 8]})
    sites = pd.DataFrame({"id": ["A", "B"], "x": [0, 10], "y": 0, "cost": [1, 3]})
    situations = {"night": {"weight": "at_night"}, "flood": {"down": ["B"]}}
    scenario = dss.Scenario(demand, sites, parameters={"radius": 1}, situations=situations)
    front = dss.solve(scenario, ["cost", "coverage"])
    night = decision.price_of_resilience(front, ["A"], when="night")
    assert night.holding.sites == ("B",) and "in the night situation too would take" in night.text
    assert "in proportion: 8 " in night.text and night.sturdiest is None
    assert (
        "the flood situation does not worsen" in decision.price_of_resilience(front, ["A"], when="flood").text
    )
    with pytest.raises(dss.InputError, match="Did you mean 'night'"):
        decision.price_of_resilience(front, ["A"], when="nigt")


def test_advice_warns_of_a_situation_and_takes_one_into_account(front):
    advice = dss.advise(front)
    assert advice.advised.sites == ("Quay",)
    assert advice.warnings == ("In the flood situation, it is worse than today: 600 fewer people covered.",)
    careful = dss.advise(front, limits="coverage(when=flood) >= today")
    assert careful.advised.sites == ("Hill",)
    assert [text.partition(":")[0] for text in careful.warnings] == [
        "We added a limit that you did not ask for"
    ]
    sturdy = dss.advise(front.scenario, aim="coverage(when=worst)", limits="cost <= 5")
    assert sturdy.advised.sites == ("Hill", "Ridge") and "in the worst situation" in sturdy.headline


def test_both_briefings_have_the_table_and_the_sentence(front):
    for plan in (None, front.plans[-1]):
        findings = read(front, plan=plan)[1]
        assert "Flood | 1 site down | 10% | 600 (60%) | 0 (0%)" in findings
        assert "would take a 150% higher cost" in findings and "worse than today" in findings
    (section,) = situations_sections(Case.of(front))
    assert section.slides[0].finding == "The advised plan fares worst in the flood situation"


def test_a_result_as_it_is_in_a_situation_claims_no_proof(front):
    flooded = decision.during(front, "flood")
    assert [plan.values["coverage"] for plan in flooded] == [0, 0] and not any(p.proven for p in flooded)
    assert flooded.evaluate(["Quay"], "coverage(when=normal)").values["coverage(when=normal)"] == 1000
    assert front.evaluate(["Quay", "Ridge"], when="flood").indicators["C5"].value == 0.4


def test_the_map_marks_what_is_down(front):
    drawn = json.dumps(front.map(["Quay", "Hill"], when="flood").to_dict())
    assert "in the flood situation" in drawn and "Site down" in drawn and "Not covered" in drawn
    assert "Site down" not in json.dumps(front.map(["Quay", "Hill"]).to_dict())


def test_commands(front, tmp_path):
    front.save(result := tmp_path / "result.json")
    front.scenario.save(tmp_path)

    def run(*words):
        return CliRunner().invoke(app, [*map(str, words), "--when", "flood"])

    scored = json.loads(run("evaluate", tmp_path, "--sites", "Quay,Hill", "-c", "coverage", "--json").stdout)
    assert scored["values"] == {"coverage": 600}
    stressed = json.loads(run("stress", result, "--sites", "Quay,Hill", "--json").stdout)
    assert (stressed["sites"], stressed["covered"], stressed["worst"][0]["left"]) == (["Hill"], 0.6, 0)
    assert run("export", result, "--out", tmp_path / "map.html", "--part", "map").exit_code == 0
    assert "in the flood situation" in (tmp_path / "map.html").read_text(encoding="utf-8")
    assert "Only the map" in str(run("export", result, "--out", tmp_path / "front.csv").exception)
