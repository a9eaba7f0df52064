import math
from dataclasses import replace
from itertools import pairwise

import pytest
from decision.small import everything, solved, valley
from truth import sign

import dss
from dss import decision

QUESTIONS = [("cost", "coverage"), ("count", "risk"), ("count", "coverage", "max_distance")]


def scores(front, weights):
    """The rule as the manual states it."""
    plans = [plan for plan in front if plan.sites] or list(front)
    totals = dict.fromkeys(plans, 0.0)
    for key, weight in weights.items():
        values = [plan.values[key] for plan in plans]
        if key == "risk" and any(values):
            values = [math.log10(value or min(filter(None, values)) / 10) for value in values]
        values = [sign(key) * value for value in values]
        for plan, value in zip(plans, values, strict=True):
            totals[plan] += weight * (value - min(values)) / (max(values) - min(values) or 1)
    return totals


def best(front, weights):
    totals, first = scores(front, weights), front.objectives[0]
    tied = [plan for plan, total in totals.items() if total <= min(totals.values()) + 1e-12]
    return min(tied, key=lambda plan: sign(first) * plan.values[first])


@pytest.mark.parametrize("keys", QUESTIONS)
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_knee_ranking_and_weight_ranges_follow_the_rule(seed, keys):
    front = solved(seed, keys, ("count <= 4",))[1]
    assert decision.knee(front) == decision.choose(front).plan == best(front, dict.fromkeys(keys, 1))
    weights = dict(zip(keys, (0.2, 0.8) if len(keys) == 2 else (0.2, 0.5, 0.3), strict=True))
    ranked, totals = decision.rank(front, weights), scores(front, weights)
    assert ranked["score"].to_dict() == pytest.approx({plan.id: total for plan, total in totals.items()})
    assert ranked["score"].round(9).is_monotonic_increasing
    assert decision.choose(front, weights=weights).plan == best(front, weights)
    for plan in totals:
        for key, row in decision.weight_ranges(front, plan, weights).iterrows():
            for share in (step / 17 for step in range(18)):
                tried = {
                    k: share if k == key else (1 - share) * w / (1 - weights[key]) for k, w in weights.items()
                }
                totals = scores(front, tried)
                wins = totals[plan] <= min(totals.values()) + 1e-12
                assert wins == (row["low"] - 1e-12 <= share <= row["high"] + 1e-12)


def test_a_risk_of_zero_sits_at_a_tenth_of_the_least_risk():
    front = valley(("count", "risk"))
    plans = [(1, 1000.0), (2, 10.0), (3, 0.0)]
    plans = tuple(dss.Plan(n, ("A", "B", "C")[:n], {"count": n, "risk": risk}, True) for n, risk in plans)
    ranked = decision.rank(replace(front, plans=plans), {"risk": 1})
    assert ranked["score"].to_dict() == pytest.approx({3: 0, 2: 1 / 3, 1: 1})


def test_the_knee_skips_the_empty_plan_and_ties_go_to_the_first_objective():
    front = valley()
    assert not front.plan(1).sites
    assert decision.knee(replace(front, plans=front.plans[:3])).id == 2


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_best_plan_under_a_budget_is_the_best_of_all_plans(seed):
    instance, front = solved(seed, QUESTIONS[0], ("count <= 4",))
    values = everything(instance, QUESTIONS[0], most=4).values()
    for budget in {round(cost, 6) for cost, _ in values}:
        choice = decision.choose(front, limits=f"cost <= {budget}")
        most = max(covered for cost, covered in values if cost <= budget + 1e-7)
        assert choice.plan.values["coverage"] == pytest.approx(most, rel=1e-12)
        assert "solving again" not in choice.text


def test_limits_take_shares_and_other_criteria():
    front = valley()
    assert decision.choose(front, limits=["coverage >= 95%"]).text == (
        "Of the 2 plans here with at least 95% of people covered, it has the lowest cost."
    )
    assert [plan.id for plan in decision.plans_within(front, "closed == 0")] == [5]
    assert "solving again with it may do better" in decision.choose(front, limits="closed == 0").text


def test_steps_are_priced():
    steps = decision.steps(valley())
    assert [step.price for step in steps] == pytest.approx(
        [1e6 / 50_000, 2e6 / 30_000, 2e6 / 9_000, 3e6 / 1_000]
    )
    assert steps[1].changes == {"cost": 2e6, "coverage": 30_000}
    assert steps[1].text.endswith("That is EUR 66,700 for every 1,000 more people covered.")
    assert {key: step.end.id for key, step in decision.next_steps(valley(), 3).items()} == {
        "cost": 2,
        "coverage": 4,
    }
    assert list(decision.next_steps(valley(), 5)) == ["cost"]


def test_options_hold_those_asked_for_and_rise_in_cost():
    options = decision.options(valley(("coverage", "cost")), [2], most=3)
    assert len(options) == 3 and 2 in [plan.id for plan in options] and all(plan.sites for plan in options)
    assert all(low.values["cost"] < high.values["cost"] for low, high in pairwise(options))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"plan": 99}, "no plan 99"),
        ({"plan": "East"}, "not a plan of this result"),
        ({"plan": 2, "limits": "cost <= 1"}, "nothing to choose"),
        ({"limits": ["cost <= 1", "coverage >= 1"]}, "No plan in this result meets"),
        ({"limits": "cots <= 1"}, "cost"),
        ({"weights": {"covrage": 1}}, "Did you mean 'coverage'"),
        ({"weights": {"cost": -1}}, "0 or more"),
        ({"weights": {"cost": math.nan}}, "0 or more"),
        ({"weights": {"cost": 0}}, "Every weight is 0"),
        ({"weights": [1, 2]}, "names of the objectives"),
    ],
)
def test_bad_choices_are_refused(options, words):
    with pytest.raises(dss.InputError, match=words):
        decision.choose(valley(), **options)
