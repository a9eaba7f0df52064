"""Advice claims no more than is known, and says what stands in its way. All data is made up."""

import shlex

import pandas as pd
import pytest
from decision.small import valley
from typer.testing import CliRunner

import dss
from dss.analysis.advice import checks
from dss.briefing.case import Case
from dss.briefing.reproducing import commands
from dss.cli import app
from dss.decision.advice import advising


def line(places, sites, today, **parameters):
    """`places` has the weight at each position, and `sites` the position of each."""
    demand = pd.DataFrame(
        {"id": [f"p{x}" for x in places], "x": list(places), "y": 0, "weight": list(places.values())}
    )
    status = ["existing" if name in today else "candidate" for name in sites]
    frame = pd.DataFrame({"id": list(sites), "x": list(sites.values()), "y": 0, "status": status})
    problem = {"objectives": ["count", "coverage"]}
    return dss.Scenario(demand, frame, unit="km", parameters=parameters).replace(problem=problem)


def test_a_sample_of_the_ladder_does_not_say_that_fewer_changes_gain_nothing():
    advice = dss.advise(valley(), limits="cost <= 9000000", points=2, jobs=1)
    assert [rung.values["changes"] for rung in advice.ladder] == [0, 2]  # one change gains 30,000
    assert advice.why.startswith("Of the plans found") and "gain nothing" not in advice.why


def test_a_ladder_that_is_not_proven_blames_no_limit_for_certain():
    advice = dss.advise(valley(), limits="closed == 0", method="nsga2", jobs=1)
    assert not advice.proven and "That is what" not in " ".join([*advice.warnings, advice.limits_text])
    assert "no plan within the limits does better" not in advice.nobody_loses_text


def test_a_closure_that_a_limit_forces_is_not_called_an_opening():
    advice = dss.advise(line({0: 10, 100: 50}, {"A": 0, "B": 100}, "A", radius=10), jobs=1)
    assert "stops a better plan: to leave A unchanged would mean 10 more" in advice.limits_text


def test_guards_that_leave_nothing_to_gain_are_named_with_the_way_to_lift_them():
    scenario = line({0: 10, 100: 50}, {"A": 0, "B": 107}, "A", radius=10, spread=0.2)
    advice = dss.advise(scenario, jobs=1)
    assert advice.advised.sites == ("A",) and advice.to_dict()["blocking_limits"] == [
        "coverage(radius=5) >= today"
    ]
    assert "to open B and close A" in advice.warnings[0] and '--aim "likely_coverage"' in advice.warnings[0]
    assert dss.advise(advice.ladder, aim="likely_coverage", jobs=1).advised.sites == ("B",)


def test_a_derived_radius_gets_all_three_guards():
    scenario = line({0: 10, 20: 50}, {"A": 0, "B": 10}, "A", radius="p-center", p=1, spread=0.2)
    advice = dss.advise(scenario, jobs=1)
    guards = ["coverage(radius=5) >= today", "coverage >= today", "coverage(radius=20) >= today"]
    assert advice.to_dict()["guards"] == dss.advise(advice.ladder, jobs=1).to_dict()["guards"] == guards


@pytest.mark.parametrize(("pairs", "is_cut_off"), [(["aA", "bA", "bB"], True), (["aA", "bB"], False)])
def test_a_table_that_ends_at_the_radius_is_told_from_one_of_islands(pairs, is_cut_off):
    travel = pd.DataFrame([(*pair, 9) for pair in pairs], columns=["demand", "site", "distance"])
    sites = pd.DataFrame({"id": ["A", "B"], "status": ["candidate", "existing"]})
    demand = pd.DataFrame({"id": ["a", "b"], "weight": [5, 1]})
    scenario = dss.Scenario(demand, sites, travel=travel, unit="km", parameters={"radius": 10})
    warnings = dss.advise(scenario, "coverage", jobs=1).warnings
    assert any("lists none over 9" in text for text in warnings) == is_cut_off


def test_ctrl_c_between_the_checks_keeps_the_advice(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    advice = dss.advise(valley(), jobs=1)
    monkeypatch.setattr(checks, "best_with", interrupt)
    assert advice.checked().headline == advice.headline


def test_the_commands_to_reproduce_keep_an_aim_that_was_named_in_spite_of_a_spread():
    scenario = line({0: 10, 100: 50}, {"A": 0, "B": 107}, "A", radius=10, spread=0.2)
    advice = dss.advise(scenario, aim="coverage", jobs=1)
    assert shlex.split(commands(Case.of(advice, time_limit=0.1), "pdf")[-1])[-2:] == ["--aim", "coverage"]


@pytest.mark.parametrize("command", [["decide"], ["stress"], ["export", "--out", "plan.csv"]])
def test_each_command_solves_for_the_advice_once_and_within_its_time_limit(command, tmp_path, monkeypatch):
    limits, budget = [], advising.Budget
    monkeypatch.setattr(advising, "Budget", lambda seconds: limits.append(seconds) or budget(seconds))
    monkeypatch.chdir(tmp_path)
    valley().save("result.json")
    result = CliRunner().invoke(app, [*command, "result.json", "--plan", "advised", "--time-limit", "20"])
    assert result.exit_code == 0 and len(limits) == 1 and limits[0] <= 20


def test_a_plan_that_breaks_down_with_longer_journeys_is_warned_of_and_still_checked():
    scenario = line({0: 1, 9: 50}, {"A": 4, "B": 9}, "A", radius=10.5, inner_radius=10)
    advice = dss.advise(scenario, ["count", "transport_cost"], allocation="cooperative", jobs=1).checked()
    assert advice.advised.sites == ("B",)  # 9 km from p0, and 10.8 with longer journeys
    assert (
        "With journeys 20% longer, we found no way for this plan to serve every place. Today's network could."
        in advice.warnings
    )
    assert [each.kind for each in advice.checks.outcomes] == ["as given", "shorter", *["weights"] * 3]
    assert all(each.best == pytest.approx(each.gain) for each in advice.checks.outcomes)
    assert "if journeys are 20% shorter, or" in advice.headline


def test_changes_are_graded_where_the_aim_is_a_cost():
    advice = dss.advise(valley(), aim="cost", jobs=1).checked()
    assert len(advice.checks.firmness) == len(advice.change.moves) > 0
