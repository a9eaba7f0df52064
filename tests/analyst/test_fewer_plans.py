"""`within`, shortlists and the indicators of a front's quality."""

import random
from functools import cache

import numpy as np
import pytest
import villages
from questions import random_limit
from truth import LINEAR, Instance, assert_is_front, meets, pareto

import dss

AIMS = ["cost", "coverage"]


@cache
def whole():
    return dss.solve(villages.scenario(), AIMS, method="exact")


@pytest.mark.parametrize("seed", range(12))
def test_within_claims_only_what_enumeration_bears_out(seed):
    draw, instance = random.Random(seed), Instance.random(seed, sites=5)
    keys = ["cost", draw.choice([key for key in LINEAR if "cost" not in key])]
    front = dss.solve(instance.scenario(), keys, method="exact")
    for key in [*keys, *keys, draw.choice(LINEAR), "count"]:
        limit = random_limit(draw, instance, key)
        part = front.within("{} {} {!r}".format(*limit))
        allowed = [plan for plan in instance.plans() if meets(instance.value(key, plan), *limit[1:])]
        assert part.plans == tuple(plan for plan in front if instance.chosen(plan) in allowed)
        if part.status in ("complete", "infeasible"):
            assert_is_front(part, pareto([tuple(instance.value(k, p) for k in keys) for p in allowed], keys))
        else:
            assert part.status == "partial" and all(plan.proven for plan in part)


def test_caps_keep_a_front_complete_and_other_limits_do_not():
    front = whole()
    capped = front.within(["cost <= 15", "coverage >= 30%"])
    assert capped.status == "complete" and capped.plans[0].id > 1
    assert capped.question.limits == ("cost <= 15", "coverage >= 30%")
    assert front.within(["cost <= 3", "coverage >= 90%"]).status == "infeasible"
    site = front.plans[1].sites[0]
    locked = front.within(f"keep {site} closed")
    assert locked.status == "partial" and "stopped" not in dss.decision.status_text(locked)
    again = dss.solve(front.scenario, AIMS, limits=f"keep {site} closed", start=locked)
    assert again.status == "complete" and {p.sites for p in locked} <= {p.sites for p in again}
    searched = dss.Front.from_plans(front.scenario, front, AIMS)
    assert searched.within("cost <= 15").status == searched.within("coverage >= 101%").status == "heuristic"
    assert dss.solve(front.scenario, AIMS, points=4).within("cost <= 15").status == "partial"


def test_a_rule_on_sites_holds_in_each_of_its_parts():
    scenario = villages.scenario()
    scenario = scenario.replace(sites=scenario.sites.assign(region=list("WWWEEEN")))
    front = dss.solve(scenario, AIMS, method="exact")
    regions = dict(zip(villages.SITES, "WWWEEEN", strict=True))
    single = [p for p in front if len({regions[site] for site in p.sites}) == len(p.sites)]
    assert list(front.within("each region: count <= 1")) == single != list(front)


def test_a_limit_that_changes_the_links_is_refused():
    scenario = dss.Scenario.from_arrays([[1, 5], [4, 1]], sites={"capacity": 2}, parameters={"radius": 2})
    front = dss.solve(scenario, ["count", "transport_cost"], allocation="capacitated")
    assert len(front.within("count <= 1")) == 1
    for limit in ("served >= 1", "uncovered == 0"):
        with pytest.raises(dss.InputError, match="Solve again"):
            front.within(limit)


def test_a_shortlist_has_the_ends_and_claims_no_more_than_its_plans():
    front = whole()
    short = front.shortlist(3)
    assert len(short) == 3 and (short.plans[0], short.plans[-1]) == (front.plans[1], front.plans[-1])
    assert short.status == "partial" and front.shortlist(len(front)).status == "complete"
    with pytest.raises(dss.InputError, match="has the plans 2, "):
        short.plan(1)


@pytest.mark.parametrize("kind", ["capped", "short", "given", pytest.param("none", marks=pytest.mark.long)])
def test_they_are_saved_drawn_exported_and_briefed(kind, tmp_path):
    front = {
        "capped": lambda: whole().within("coverage >= 50%"),
        "short": lambda: whole().shortlist(3),
        "given": lambda: dss.Front.from_plans(whole().scenario, whole().plans[2:5], AIMS),
        "none": lambda: whole().within(["cost <= 3", "coverage >= 90%"]),
    }[kind]()
    front.save(tmp_path / "result.json")
    again = dss.Front.load(tmp_path / "result.json")
    assert (again.plans, again.status, again.question) == (front.plans, front.status, front.question)
    assert again.chart().to_dict()
    dss.export(again, tmp_path / "plans.xlsx")
    dss.brief(again, tmp_path / "brief.html", plan="knee" if front.plans else None)
    text = (tmp_path / "brief.html").read_text(encoding="utf-8")
    assert ("full set of best trade-offs" in text) == (kind == "capped")
    assert ("another program" in text) == (kind == "given") and "--method given" not in text


def given(*plans):
    scenario = dss.Scenario.from_arrays(np.where(np.eye(3), 0, 9), [10, 30, 70], [1, 2, 4])
    return dss.Front.from_plans(scenario, plans, AIMS, parameters={"radius": 1})


def test_the_indicators_are_those_worked_out_by_hand():
    best, worse = given([0], [1], [2]), given([1])  # (1, 10), (2, 30), (4, 70)
    assert best.hypervolume([5, 0]) == best.hypervolume({"coverage": 0, "cost": 5}) == 10 + 2 * 30 + 70
    assert (worse.hypervolume([5, 0]), worse.hypervolume([2, 0]), given().hypervolume([5, 0])) == (90, 0, 0)
    assert worse.igd_plus(best) == pytest.approx((1 + 0 + 40) / 3) and best.igd_plus(best) == 0
    assert worse.epsilon(best) == worse.epsilon([[1, 10], [4, 70]]) == worse.epsilon(best.to_frame()) == 40
    assert worse.epsilon(best, scaled=True) == pytest.approx(40 / 60)
    for wrong in ([5], {"cost": 5}, [5, np.inf], [[5, 0], [6, 0]], None):
        with pytest.raises(dss.InputError, match="reference"):
            best.hypervolume(wrong)


def test_convergence_rises_to_the_fronts_own_hypervolume():
    front = whole()
    course = front.convergence([50, 0])
    assert course["seconds"].is_monotonic_increasing and course["hypervolume"].is_monotonic_increasing
    assert course.iloc[-1][["plans", "hypervolume"]].tolist() == [len(front), front.hypervolume([50, 0])]
    assert course["hypervolume"].iloc[0] < course["hypervolume"].iloc[-1]
    with pytest.raises(dss.InputError, match="straight from solve"):
        front.shortlist(3).convergence([50, 0])
