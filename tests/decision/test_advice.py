"""The ladder, the advised plan, nobody loses, the roadmap and the reasons, against enumeration."""

import json
import math
from itertools import combinations

import pytest
import villages
from decision.small import valley
from truth import INF, Instance, assert_is_front, close, meets, pareto, sign
from typer.testing import CliRunner

import dss
from dss import decision
from dss.cli import app

SEEDS = [*range(6), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(6, 120))]
AIMS = ["coverage", "total_distance", "backup", "gradual_coverage", "risk", "worst_group_coverage"]


def allowed_plans(instance, aim, spending):
    most = instance.value(spending, instance.today)
    return [
        plan
        for plan in instance.plans()
        if meets(instance.value(spending, plan), "<=", most) and instance.value(aim, plan) < INF
    ]


def best_sum(instance, aim, spending, now, goal):
    """Over every order of steps that each open one site, close any, and keep to the limit."""
    if now == goal:
        return 0
    most, sums = instance.value(spending, instance.today), [INF]
    for opened in goal - now:
        for number in range(len(now - goal) + 1):
            for closed in combinations(now - goal, number):
                after = (now | {opened}) - set(closed)
                if meets(instance.value(spending, sorted(after)), "<=", most):
                    value = sign(aim) * instance.value(aim, sorted(after))
                    sums.append(value + best_sum(instance, aim, spending, after, goal))
    return min(sums)


@pytest.mark.parametrize("seed", SEEDS)
def test_advice_agrees_with_enumeration(seed):
    instance, aim = Instance.with_today(seed, points=10, sites=8, gaps=0), AIMS[seed % len(AIMS)]
    instance.parameters = {"radius": 3, "inner_radius": 1}
    spending, solver = ("cost", "count")[seed // 2 % 2], ("auto", "highs", "glpk")[seed // 3 % 3]
    advice = dss.advise(instance.scenario(), [spending, aim], solver=solver, jobs=1)
    plans, keys = allowed_plans(instance, aim, spending), ["changes", aim]
    points = [tuple(instance.value(key, plan) for key in keys) for plan in plans]
    assert_is_front(advice.ladder, pareto(points, keys))
    rungs = [[rung.values[key] for key in keys] for rung in advice.ladder]
    for rung in advice.ladder:
        ties = [
            p
            for p, (n, v) in zip(plans, points, strict=True)
            if n == rung.values["changes"] and close(v, rung.values[aim])
        ]
        assert close(rung.values["lost_coverage"], min(instance.value("lost_coverage", p) for p in ties))

    values = [value for _, value in rungs]
    if aim == "risk" and any(values):
        values = [math.log(value or min(filter(None, values)) / 10) for value in values]
    enough = next(
        n
        for n, v in enumerate(values)
        if abs(v - values[0]) >= 0.8 * abs(values[-1] - values[0]) * (1 - 1e-12)
    )
    assert advice.proven and advice.advised.values["changes"] == rungs[enough][0]

    harmless = [
        point for plan, point in zip(plans, points, strict=True) if not instance.value("lost_coverage", plan)
    ]
    fewest, value = (advice.nobody_loses.values[key] for key in keys)
    assert advice.nobody_loses_proven and value == pytest.approx(pareto(harmless, keys)[-1][1])
    assert fewest == min(
        changes for changes, other in harmless if sign(aim) * (other - value) <= 0 or close(other, value)
    )

    today, last = set(instance.today), advice.ladder.plans[-1]
    goal, way = set(instance.numbers(last.sites)), decision.roadmap(advice.ladder, last)
    now = today
    for step in way.steps:
        assert len(step.open) == bool(goal - today)
        now = (now | set(instance.numbers(step.open))) - set(instance.numbers(step.close))
        assert close(step.values[aim], instance.value(aim, sorted(now)))
        assert meets(instance.value(spending, sorted(now)), "<=", instance.value(spending, instance.today))
    assert way.proven and now == goal
    if goal - today:
        ours = sum(sign(aim) * step.values[aim] for step in way.steps)
        assert close(ours, best_sum(instance, aim, spending, today, goal))

    for reason in decision.reasons(advice.ladder, advice.advised):
        (site,) = instance.numbers([reason.move.site])
        without = [
            sign(aim) * value
            for plan, (changes, value) in zip(plans, points, strict=True)
            if (site in plan) == (site in today) and changes <= advice.advised.values["changes"]
        ]
        assert reason.proven and sign(aim) * reason.without.values[aim] == pytest.approx(min(without))


def test_the_headline_gives_the_price_with_the_gain():
    advice = dss.advise(valley())
    assert advice.headline == (
        "Open Birch and close Dale, for 29,000 more people covered. "
        "The gain is 27,300 to 36,700 if journeys are 20% shorter or longer, or the people are miscounted. "
        "30,000 people gain cover and 1,000 lose it. It saves EUR 1 million each year. "
        "The journey gets over 5 km longer for 1,000 people in Dale."
    )
    assert advice.warnings == ("It leaves S with no cover at all.",)
    assert not advice.nobody_loses.values["changes"]


def test_a_limit_of_the_users_frees_an_objective():
    advice = dss.advise(valley(), limits="cost <= today + 50%")
    assert advice.nobody_loses.sites == ("A", "B", "D")
    assert advice.ladder.plans[-1].sites == ("A", "B", "C")


def test_with_nothing_better_it_says_so():
    advice = dss.advise(valley(), limits="closed == 0")
    assert advice.headline.startswith("Keep today's 2 clinics. It is proven that no plan")
    assert not advice.roadmap.steps


def test_a_limit_that_cannot_be_met_is_named_with_its_shortfall():
    advice = dss.advise(valley(), limits="coverage >= 85000")
    assert advice.advised is None and "misses 'coverage >= 85000' by 5,000" in advice.headline


def test_without_a_network_today_it_names_the_column():
    with pytest.raises(dss.InputError, match=r"needs a network today.*status"):
        dss.advise(Instance.random(0, statuses=False).scenario(), ["cost", "coverage"])


def test_the_command_keeps_to_the_contract(tmp_path):
    result, ladder = str(tmp_path / "result.json"), str(tmp_path / "ladder.json")
    dss.solve(villages.scenario(), ["cost", "coverage"]).save(result)
    run = CliRunner().invoke(app, ["advise", result, "--enough", "100%", "--out", ladder, "--json"])
    advice = json.loads(run.stdout)
    assert advice["advised"] == advice["ladder"][-1]
    assert {"changes", "coverage", "lost_coverage"} <= set(advice["nobody_loses"]["values"])
    assert all(set(step) == {"open", "close", "values"} for step in advice["roadmap"])
    chosen = decision.choose(dss.Front.load(ladder), plan="advised").plan
    assert list(chosen.sites) == advice["advised"]["sites"]
