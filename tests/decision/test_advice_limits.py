"""Advice on a set number, the limits that advice adds, and the guards that a spread brings."""

import json

import pytest
from decision.county import RADIUS, County, numbers
from decision.small import valley
from typer.testing import CliRunner

import dss
from dss import decision
from dss.cli import app

SEEDS = [*range(4), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(4, 60))]
SOLVERS = ["highs", "glpk", "auto"]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_set_number_gets_the_best_plan_whatever_it_costs(seed):
    county, (add, close) = County.random(seed), [(2, None), (None, 1), (1, 2), (3, 0)][seed % 4]
    advice = dss.advise(county.scenario(), add=add, close=close, solver=SOLVERS[seed % 3], jobs=1)
    sizes = (add or 0, close or 0)
    plans = [p for p in county.plans() if (len(p - county.today), len(county.today - p)) == sizes]
    assert advice.proven and numbers(advice.advised) in plans
    assert advice.advised.values["coverage"] == max(map(county.coverage, plans))


@pytest.mark.parametrize("objectives", [("cost", "coverage"), ("count", "coverage"), ("coverage",)])
def test_closing_nothing_and_opening_some_brings_no_limit_on_spending(objectives):
    advice = dss.advise(valley(objectives), limits=["closed == 0", "opened <= 2"], enough=1)
    assert advice.advised.sites == ("A", "B", "C", "D") and not advice.to_dict()["added_limits"]


def test_new_numbers_replace_those_of_an_earlier_ladder_and_its_cap_on_cost():
    first = dss.advise(dss.advise(valley()).ladder, add=1)
    assert first.advised.sites == ("A", "B", "D")
    assert dss.advise(first.ladder, close=1).advised.sites == ("A",)


@pytest.mark.parametrize("wrong", [{"add": -1}, {"close": 1.5}, {"add": True}, {"add": 1, "enough": 0.5}])
def test_numbers_that_mean_nothing_are_refused(wrong):
    with pytest.raises(dss.InputError):
        dss.advise(valley(), **wrong)


def test_an_added_limit_that_leaves_nothing_to_gain_is_a_warning_with_the_way_to_lift_it():
    advice = dss.advise(valley(), limits="closed == 0")
    assert advice.warnings == (
        "We added a limit that you did not ask for: a cost of at most today's (EUR 4 million). That is what "
        "stops a better plan: to open Birch would mean 30,000 more people covered. To lift it, give a limit "
        'of your own, such as --limit "cost <= 6000000".',
    )
    assert "--limit" not in dss.base.for_a_form(advice.warnings[0])
    assert dss.advise(advice.ladder, limits="cost <= 6000000").advised.sites == ("A", "B", "D")


def test_an_added_limit_is_not_blamed_where_the_users_own_is_the_obstacle():
    advice = dss.advise(valley(), limits=["keep B closed", "keep C closed"])
    assert not advice.warnings and "stops" not in advice.limits_text


def test_an_added_limit_is_found_out_where_the_better_plan_moves_a_site():
    source = valley().scenario.replace(status={"D": "excluded", "A": "candidate", "C": "existing"})
    cheap = source.sites.assign(cost=[9, 9, 1, 1])
    source = dss.Scenario(source.demand, cheap, unit="km", parameters={"radius": 10})
    advice = dss.advise(source, ["cost", "coverage"], limits="count == 1")
    assert "to open Ash and close Cedar would mean 41,000 more people covered" in advice.warnings[0]


def test_an_added_limit_in_a_conflict_is_named():
    advice = dss.advise(valley(), limits="coverage >= 85000")
    assert "part of why no plan meets the limits" in advice.warnings[0]


def test_a_scenarios_own_limit_against_today_frees_its_objective():
    problem = {"objectives": ["cost", "coverage"], "limits": ["cost <= today + 50%"]}
    assert dss.advise(valley().scenario.replace(problem=problem)).nobody_loses.sites == ("A", "B", "D")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_guarded_ladder_agrees_with_enumeration(seed):
    county = County.random(seed)
    advice = dss.advise(county.scenario(spread=0.2), solver=SOLVERS[seed % 3], jobs=1)
    radii, today = (RADIUS / 2, RADIUS, 2 * RADIUS), county.today
    plans = [
        plan
        for plan in county.plans()
        if county.spending(plan) <= county.spending(today)
        and all(county.coverage(plan, far) >= county.coverage(today, far) for far in radii)
    ]
    rungs = []
    for changes in sorted({county.changes(plan) for plan in plans}):
        best = max(county.likely(plan, 0.2) for plan in plans if county.changes(plan) == changes)
        rungs += [(changes, best)] if not rungs or best > rungs[-1][1] * (1 + 1e-6) else []
    assert advice.aim == "likely_coverage" and advice.proven
    assert [rung.values["changes"] for rung in advice.ladder] == [changes for changes, _ in rungs]
    assert [rung.values[advice.aim] for rung in advice.ladder] == pytest.approx([best for _, best in rungs])
    for rung in advice.ladder:
        assert numbers(rung) in plans and rung.values["coverage"] == county.coverage(numbers(rung))


def test_a_named_aim_and_a_spread_of_nothing_get_the_plain_ladder():
    county = County.random(1)
    plain = [rung.sites for rung in dss.advise(county.scenario(), jobs=1).ladder]
    guarded = dss.advise(county.scenario(spread=0.2), jobs=1).ladder
    named = dss.advise(guarded, aim="coverage", jobs=1)
    for advice in (named, dss.advise(named.ladder), dss.advise(guarded, parameters={"spread": 0}, jobs=1)):
        assert advice.aim == "coverage" and [rung.sites for rung in advice.ladder] == plain


def test_the_guards_follow_the_radius_and_survive_saving(tmp_path):
    dss.advise(County.random(1).scenario(spread=0.2), jobs=1).ladder.save(tmp_path / "ladder.json")
    wider = dss.advise(dss.Front.load(tmp_path / "ladder.json"), parameters={"radius": 4}, jobs=1)
    assert wider.to_dict()["guards"] == [f"coverage{at} >= today" for at in ("(radius=2)", "", "(radius=8)")]
    assert "as many people as today within 2, 4 and 8 km" in decision.advice_question(wider.ladder)


def test_guards_that_no_plan_meets_are_dropped_and_that_is_said(tmp_path):
    valley().scenario.replace(parameters={"spread": 0.2}).save(tmp_path)
    run = CliRunner().invoke(app, ["advise", str(tmp_path), "--aim", "coverage", "--close", "1", "--json"])
    assert json.loads(run.stdout)["aim"] == "coverage"
    advice = dss.advise(dss.load(tmp_path), "coverage", close=1)
    assert advice.aim == "likely_coverage" and advice.advised.sites == ("A",)
    for each in (advice, dss.advise(advice.ladder)):
        assert "within 5, 10 and 20 km, so those guards were dropped" in " ".join(each.warnings)
