"""Standards: how plans stand against them, in every output, and advice to comply, by enumeration."""

import io
import json
import random

import pandas as pd
import pytest
from sampling import every
from truth import meets
from typer.testing import CliRunner
from zone_truth import Zoned, where

import dss
import dss.decision
import dss.question
from dss.cli import app
from dss.exports import to_bytes

SOLVERS = ["auto", "glpk", "highs"]
STANDARDS = {
    "Most people": "coverage >= 90%",
    "Every county": "each group: coverage >= 50%",
    "Near": "max_distance <= 9 km",
    "Spread out": "apart 2 km",
    "Keep Aston": "keep a open",
}


def towns(**standards):
    places = pd.DataFrame(
        {
            "id": list("abcde"),
            "name": ["Aston", "Bere", "Cley", "Deal", "Eye"],
            "x": [0, 1, 6, 20, 30],
            "y": 0,
            "weight": [100, 300, 200, 350, 50],
            "group": ["North", "North", "Mid", "South", "South"],
        }
    )
    sites = places[["id", "name", "x", "y"]].assign(cost=10, status=["existing", *["candidate"] * 4])
    question = {"objectives": ["cost", "coverage"]}
    options = {"unit": "km", "parameters": {"radius": 2}, "problem": question}
    return dss.Scenario(places, sites, standards=standards or STANDARDS, **options)


def test_how_today_stands():
    most, county, near, apart, kept = dss.evaluate(towns(), "today").standards
    assert (most.met, most.value, most.target, most.shortfall, most.share) == (False, 400, 900, 500, 0.4)
    assert (county.met, county.worst, county.missed_in) == (False, "Mid", ("Mid", "South"))
    assert (near.value, near.shortfall, apart.met, kept.met, kept.shortfall) == (30, 21, True, True, 0)
    assert [each.met for each in dss.evaluate(towns(), list("bcde")).standards] == [True] * 4 + [False]


def test_a_near_miss_never_reads_as_the_target():
    table = dss.decision.standards_table(towns(Nearly="coverage >= 40.004%", Met="coverage >= today"))
    assert table.iloc[:, 1].tolist() == ["Missed by 1 person, at 40.000%", "Met, at 400 people"]


@pytest.mark.parametrize("seed", every(10, range(60)))
def test_the_fewest_changes_that_comply(seed):
    draw, case = random.Random(seed), Zoned.random(seed, sites=6)
    pool = [("coverage", ">="), ("backup", ">="), ("max_distance", "<="), ("count", ">="), ("risk", "<=")]
    model = draw.choice(case.plans())
    asked = [(where(key, draw.choice(["north", "south"])), side) for key, side in draw.sample(pool, 3)]
    asked = [(key, side, min(case.value(key, model), 1e9) + (seed % 7 == 6)) for key, side in asked]
    standards = {str(number): "{} {} {!r}".format(*limit) for number, limit in enumerate(asked)}
    scenario = case.scenario().replace(standards=standards)
    advice = dss.advise(scenario, ["cost", "coverage"], comply=True, solver=SOLVERS[seed % 3])
    good = [plan for plan in case.plans() if all(meets(case.value(key, plan), *to) for key, *to in asked)]
    assert advice.proven
    assert [each.met for each in advice.standards["today"]] == [
        meets(case.value(key, case.today), *to) for key, *to in asked
    ]
    if not good:
        assert advice.advised is None and set(advice.ladder.conflict) <= set(standards.values())
        return

    def rank(plan):
        return case.value("changes", plan), -round(case.value("coverage", plan), 6)

    assert case.chosen(advice.advised) in good and rank(case.chosen(advice.advised)) == min(map(rank, good))
    assert all(each.met for each in advice.standards["advised"])
    harmless = [plan for plan in good if not case.value("lost_coverage", plan)]
    found = advice.nobody_loses and rank(case.chosen(advice.nobody_loses))
    assert found == min(map(rank, harmless), default=None)


def test_advice_to_comply_gives_the_cost_and_is_kept_with_the_result(tmp_path):
    advice = dss.advise(towns().replace(parameters={"spread": 0.2}), comply=True)
    assert advice.advised.sites == tuple("acde") and advice.change.yearly == 30 and "30" in advice.headline
    assert "meeting every standard takes 3 changes" in advice.why and not advice.to_dict()["added_limits"]
    advice.ladder.save(tmp_path / "result.json")
    saved = dss.Front.load(tmp_path / "result.json")
    assert saved.scenario.standards == STANDARDS and dss.advise(saved).advised.sites == tuple("acde")
    assert len(dss.advise(saved, enough=0.8).advised.sites) == 1
    assert dss.advise(towns(Easy="coverage >= 10%"), comply=True).headline.endswith("meets every standard.")


def test_the_commands(tmp_path):
    towns().save(tmp_path)

    def run(*arguments):
        return CliRunner().invoke(app, [arguments[0], str(tmp_path), *arguments[1:]]).stdout

    assert "Missed by 500 people" in run("check")
    assert json.loads(run("check", "--json"))["standards"][0]["shortfall"] == 500
    assert "Met, at 100%" in run("evaluate", "--sites", "a,c,d,e")
    assert json.loads(run("evaluate", "--sites", "a,c", "--json"))["standards"][1]["missed_in"] == ["South"]
    told = " ".join(run("advise", "--comply", "--no-check").split())
    assert "Today's network misses 3 of the 5 standards" in told and "plan meets every standard" in told


def test_the_briefing_and_the_workbook(tmp_path):
    advice = dss.advise(towns(), comply=True)
    dss.brief(advice, tmp_path / "briefing.html")
    page = (tmp_path / "briefing.html").read_text(encoding="utf-8")
    assert (
        "misses 3 of the 5 standards" in page and "Missed by 21 km, at 30 km" in page and "--comply" in page
    )
    sheet = pd.read_excel(io.BytesIO(to_bytes(advice, "xlsx")), "Standards", engine="calamine")
    assert sheet["Missed by"].tolist()[:2] == [0, 500]


def test_a_standard_on_links_in_another_situation():
    places = pd.DataFrame({"id": ["a", "b"], "x": [0, 3], "y": 0, "weight": 10})
    sites = places[["id", "x", "y"]].assign(capacity=20, status="existing")
    standards = {"Flood": "max_distance(when=flood) <= 2", "Short": "total_distance <= today"}
    scenario = dss.Scenario(places, sites, situations={"flood": {"down": ["b"]}}, standards=standards)
    scored = dss.evaluate(scenario, "today", "count", allocation="capacitated")
    assert [(each.met, each.value) for each in scored.standards] == [(False, 3), (True, 0)]


def test_faults_name_the_standard(tmp_path):
    with pytest.raises(dss.InputError, match="Standard 'Odd': Cannot read"):
        towns(Odd="coverage is good")
    scenario = towns(Odd="coverage(where=East) >= 1")
    scenario.save(tmp_path)
    for call in (
        lambda: dss.question.load_checked(str(tmp_path)),
        lambda: dss.evaluate(scenario, "today"),
        lambda: dss.advise(scenario),
    ):
        with pytest.raises(dss.InputError, match=r"Standard 'Odd': No row .* group 'East'"):
            call()
    with pytest.raises(dss.InputError, match="no standards"):
        dss.advise(scenario.replace(standards={}), comply=True)
    with pytest.raises(dss.InputError, match="enough has nothing"):
        dss.advise(towns(), comply=True, enough=0.5)
