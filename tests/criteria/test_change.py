"""The criteria of change, limits against today, and locks, by enumeration."""

import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import villages
from questions import check, random_limit
from sampling import every, first, pairs
from truth import CHANGE, Instance, assert_is_front, meets, pareto

import dss
from dss import decision
from dss.criteria import CRITERIA as CATALOGUE
from dss.question.named_models import pose

SOLVERS = ["auto", "glpk", "highs"]
SEEDS = first(1, range(6))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("key", "solver"), pairs(CHANGE, SOLVERS))
def test_in_every_role(key, solver, seed):
    seed = 100 * seed + 10 * list(CHANGE).index(key) + SOLVERS.index(solver)
    draw, instance = random.Random(seed), Instance.with_today(seed, points=6, sites=5)
    other, unaided = "cost(column=upkeep)", {"solver": solver, "local_search": False}
    check(instance, [other, key], **unaided)
    for relation in ("<=", ">="):
        check(instance, [other], [random_limit(draw, instance, key, relation)], **unaided)
    check(instance, ["count"], [("count", ">=", 2)], then=[key], **unaided)


def test_noise_in_the_least_possible_cost_rules_no_plan_out():
    instance = Instance.with_today(420, points=6, sites=5)  # closing both sites costs 0.8 - 0.2
    check(instance, ["count"], [("lifetime_cost", "<=", 0.6)], local_search=False)


@pytest.mark.parametrize("key", every(3, CHANGE))
def test_search_and_its_move_scores(key):
    instance = Instance.with_today(list(CHANGE).index(key), statuses=False)
    keys, plan = ["cost(column=upkeep)", key], [0, 2, 3]
    front = dss.solve(instance.scenario(), keys, method="nsga2")
    expected = pareto([tuple(instance.value(each, plan) for each in keys) for plan in instance.plans()], keys)
    assert [tuple(found.values.values()) for found in front] == [pytest.approx(point) for point in expected]
    values = front.problem.criteria[1].moves()(np.isin(range(6), plan), np.array(plan))
    for row, dropped in enumerate([*plan, None]):
        for added in (1, 4, 5, 6):
            moved = sorted({*plan, added} - {dropped, 6})
            assert values[row, added] == pytest.approx(instance.value(key, moved), abs=1e-6)


@pytest.mark.parametrize("seed", first(2, range(4)))
@pytest.mark.parametrize(
    ("text", "key", "relation", "bound"),
    [
        ("cost <= today", "cost", "<=", lambda today: today),
        ("cost <= today + 30%", "cost", "<=", lambda today: today * 1.3),
        ("coverage>=today-2", "coverage", ">=", lambda today: today - 2),
        ("count == today - 1", "count", "==", lambda today: today - 1),
        ("max_distance <= today + 1500 m", "max_distance", "<=", lambda today: today + 1.5),
    ],
)
def test_limits_against_today(seed, text, key, relation, bound):
    instance, keys = Instance.with_today(seed), ["cost(column=upkeep)", "backup"]
    number = bound(instance.value(key, instance.today))
    plans = [plan for plan in instance.plans() if meets(instance.value(key, plan), relation, number)]
    expected = pareto([tuple(instance.value(each, plan) for each in keys) for plan in plans], keys)
    assert_is_front(dss.solve(instance.scenario(), keys, limits=text, method="exact"), expected)


def depots(**columns):
    demand = pd.DataFrame({"id": ["a", "b"], "x": [0, 1], "y": 0, "weight": 5})
    sites = {"id": ["near", "far", "new"], "x": [0, 9, 3], "y": 0, "status": ["existing", "existing", ""]}
    return dss.Scenario(demand, pd.DataFrame(sites | columns), unit="km", parameters={"radius": 10})


def test_today_under_capacities_has_its_best_links_and_is_saved():
    scenario = depots(capacity=[5, 5, 5], cost=[1, 1, 4])
    front = dss.solve(
        scenario, ["cost", "total_distance"], limits="total_distance <= today - 1", allocation="capacitated"
    )
    assert [(plan.sites, plan.values["total_distance"]) for plan in front] == [(("near", "new"), 10)]
    assert dss.Front.from_dict(front.to_dict()).problem.limits[0].number == 5 * 8 - 1


@pytest.mark.parametrize("asked", [*({"then": key} for key in CHANGE), {"limits": "cost <= today"}])
def test_without_a_network_today_they_are_refused(asked):
    with pytest.raises(dss.InputError, match=r"needs a network today.*status"):
        pose(Instance.random(0, statuses=False).scenario(), "count", **asked)


def test_a_one_off_cost_may_be_blank_only_where_it_cannot_apply():
    scenario = depots(cost=1, opening_cost=[None, None, 7], closing_cost=[2, 3, None])
    assert dss.evaluate(scenario, ["near", "new"], "change_cost").values["change_cost"] == 10
    assert dss.evaluate(depots(closing_cost=[2, 3, 0]), ["new"], "change_cost").values["change_cost"] == 5
    with pytest.raises(dss.InputError, match=r"row 3, column 'opening_cost'.*missing"):
        pose(depots(cost=1, opening_cost=[1, 1, None]), "change_cost")
    with pytest.raises(dss.InputError, match="opening_cost or closing_cost"):
        pose(depots(cost=1), "change_cost")


def test_a_lone_opening_cost_is_still_the_cost_but_never_a_yearly_one():
    scenario = depots(opening_cost=[1, 2, 7])
    assert dss.evaluate(scenario, ["new"], ["cost", "change_cost"]).values == {"cost": 7, "change_cost": 7}
    with pytest.raises(dss.InputError, match="yearly"):
        pose(scenario, "lifetime_cost")


def test_a_users_criterion_wins_over_a_newer_one_of_ours(monkeypatch):
    monkeypatch.setitem(CATALOGUE, "changes", CATALOGUE["changes"])

    @dss.register
    class Changes(dss.Criterion):
        name, sense = "changes", "max"

        def score(self, plan):
            return 42

    assert dss.evaluate(depots(), "today", "changes").values == {"changes": 42}


@pytest.mark.parametrize("options", [*({"solver": solver} for solver in SOLVERS), {"method": "nsga2"}])
def test_locks_bind_every_plan_and_leave_today_alone(options):
    instance, keys = Instance.with_today(1, statuses=False), ["changes", "coverage"]
    shut, kept = instance.today[0], min(set(range(6)) - set(instance.today))
    front = dss.solve(
        instance.scenario(), keys, limits=[f"keep s{shut} closed", f"keep s{kept} open"], **options
    )
    plans = [plan for plan in instance.plans() if kept in plan and shut not in plan]
    expected = pareto([tuple(instance.value(key, plan) for key in keys) for plan in plans], keys)
    assert [tuple(plan.values.values()) for plan in front] == [pytest.approx(point) for point in expected]
    assert front.evaluate("today").breaks == front.question.limits
    assert decision.question_text(front).endswith(f"must have s{shut} closed and s{kept} open.")


def test_the_locks_that_clash_are_named():
    limits = ["keep S2 open", "keep S3 closed", "keep S4 open", "count <= 1"]
    front = dss.Front.from_dict(dss.solve(villages.scenario(), "coverage", limits=limits).to_dict())
    assert front.conflict == ("count <= 1", "keep S2 open", "keep S4 open")
    assert "'keep S2 open' and 'keep S4 open' conflict" in front.reason and "works is 2" in front.reason
    for limits, words in [(["keep S9 open"], "no site 'S9'"), (["keep S1 open", "keep S1 closed"], "both")]:
        with pytest.raises(dss.InputError, match=words):
            pose(villages.scenario(), "count", limits=limits)


def test_locks_and_today_narrow_a_choice():
    front = dss.solve(villages.scenario(), ["cost", "coverage"])
    today = sum(villages.SITES[site][2] for site in ("S0", "S1"))
    expected = [plan for plan in front if "S2" not in plan.sites and plan.values["cost"] <= today]
    assert decision.plans_within(front, ["keep S2 closed", "cost <= today"]) == expected != list(front)


def test_locks_saved_as_columns_open_as_locks():
    front = dss.Front.load(Path(__file__).parents[1] / "formats" / "1" / "locks" / "result.json")
    assert front.question.limits == ("count <= 4", "keep S2 open", "keep S5 open", "keep S0 closed")
    assert not any("locked" in column for column in front.scenario.sites)
    again = dss.solve(front.scenario, front.objectives, limits=front.question.limits)
    assert [plan.values for plan in again] == [plan.values for plan in front]
