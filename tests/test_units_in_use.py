"""Units as users meet them: locks, models, saved results, advice, and every output."""

import json
from collections import Counter
from itertools import permutations

import pandas as pd
import pytest
from truth import assert_is_front, close, pareto
from unit_truth import Fleet

import dss
from dss import decision
from dss.charts import save_chart
from dss.criteria import CRITERIA

EXPECTED = "expected_coverage(busy=0.3)"


def town(**columns):
    places = pd.DataFrame({"id": list("xyz"), "x": [0, 3, 20], "y": 0, "weight": [900, 400, 100]})
    sites = {"id": list("ABC"), "x": [1, 19, 7], "y": 0, "cost": [100, 80, 90], "failure_probability": 0.1}
    sites |= {"max_units": [3, 2, 2], "units": [1, 2, 0], "unit_cost": 60, **columns}
    sites = pd.DataFrame({name: cells for name, cells in sites.items() if cells is not None})
    labels = {"site": "station", "unit": "ambulance"}
    return dss.Scenario(places, sites, parameters={"radius": 5, "busy": 0.4}, labels=labels)


@pytest.fixture(scope="module")
def front():
    return dss.solve(town(), model="mexclp", parameters={"p": 3}, method="exact")


def test_p_counts_units_and_a_result_keeps_them(front):
    (plan,) = front
    assert front.question.limits == ("units == 3",) and plan.units == {"A": 3}
    assert plan.values["expected_coverage"] == pytest.approx(1300 * (1 - 0.4**3))
    content = json.loads(json.dumps(front.to_dict()))
    assert dss.Front.from_dict(content).plans == front.plans
    content["plans"][0]["units"]["A"] = 4
    with pytest.raises(dss.InputError, match="units of plan 1 do not fit"):
        dss.Front.from_dict(content)


def test_a_result_without_units_does_not_gain_them_from_a_column():
    scenario = town(max_units=None, units=None, unit_cost=None, room=3)
    content = dss.solve(scenario, "backup", limits="count == 1", method="exact").to_dict()
    loaded = dss.Front.from_dict(json.loads(json.dumps(content).replace('"room"', '"max_units"')))
    assert "max_units" in loaded.scenario.sites and not loaded.scenario.has_units
    assert "units" not in loaded.plans[0].to_dict()


@pytest.mark.parametrize(
    ("lock", "units"),
    [
        ("keep A at 1", {"A": 1, "C": 2}),
        ("keep A at most 2", {"A": 2, "C": 1}),
        ("keep B at least 2", {"A": 1, "B": 2}),
    ],
)
def test_locks(lock, units):
    found = dss.solve(town(), "expected_coverage(busy=0.6)", limits=["units == 3", lock], method="exact")
    assert found.plans[0].units == units and found.evaluate(["A*3"]).breaks == (lock,)


@pytest.mark.parametrize(
    ("locks", "words"),
    [
        (["keep A at 4"], "max_units is 3"),
        (["keep A at 1.5"], "whole number"),
        (["keep A at 2", "keep A at most 1"], "cannot both hold"),
    ],
)
def test_locks_that_cannot_hold(locks, words):
    with pytest.raises(dss.InputError, match=words):
        dss.solve(town(), "coverage", limits=locks)


def test_units_that_make_no_difference_stay_as_they_are():
    found = dss.solve(town(), ["count", "coverage"], method="exact", solver="glpk")
    assert [plan.units for plan in found] == [{}, {"A": 1}, {"A": 1, "B": 2}]
    assert any("may hold up to its max_units" in note for note in found.notes)


def test_too_few_units_are_named_as_the_cause():
    found = dss.solve(town(), model="bacop1", parameters={"p": 3, "K": 3}, method="exact")
    assert found.p_min == 4 and "least number of units that works is 4" in found.reason


@pytest.mark.parametrize("counts_units", [False, True])
def test_a_criterion_of_ones_own(counts_units, monkeypatch):
    class Staff(dss.Criterion):
        name, sense = "staff", "min"

        def score(self, plan):
            return (plan.units if counts_units else plan.open) @ [2, 3, 5]

        def formulate(self, model):
            terms = model.units if counts_units else model.open
            return 2 * terms[0] + 3 * terms[1] + 5 * terms[2]

    monkeypatch.setitem(CRITERIA, "staff", Staff)
    instance, keys = Fleet.holding(4, [2, 3, 3], statuses=False), ["staff", EXPECTED]
    points = [
        (sum([2, 3, 5][j] for j in (plan if counts_units else set(plan))), instance.value(EXPECTED, plan))
        for plan in instance.plans()
    ]
    assert_is_front(dss.solve(instance.scenario(), keys, method="exact"), pareto(points, keys))


def test_a_site_fails_whole(front):
    stressed = decision.stress(front, ["A*3", "B"])
    assert stressed.worst[0].lost == 1300 and not stressed.random.query("k == 2")["mean"].any()
    assert decision.loss_without(front, ["A*3", "B*2"]).loc["B", "expected_coverage"] == pytest.approx(-84)


def test_today_is_judged_with_its_units(front):
    (today,) = decision.verdicts(front)
    assert today.units == {"A": 1, "B": 2} and today.standing == "dominated"
    assert today.values["expected_coverage"] == pytest.approx(1300 * 0.6 + 84)


@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(2, 12))])
def test_advice_against_enumeration(seed):
    instance = Fleet.holding(seed, [2, 3, 3, 4], statuses=False)
    advice = dss.advise(instance.scenario(), EXPECTED, limits="units <= today + 2", enough=1, method="exact")
    plans = [plan for plan in instance.plans() if len(plan) <= len(instance.today) + 2]
    keys = ["changes", EXPECTED]
    assert_is_front(advice.ladder, pareto([tuple(instance.value(k, p) for k in keys) for p in plans], keys))
    goal, today = Counter(instance.chosen(advice.advised)), Counter(instance.today)
    for step in advice.roadmap.steps:
        assert close(step.values[EXPECTED], instance.value(EXPECTED, instance.chosen(step)))
    assert advice.roadmap.proven and len(advice.roadmap.steps) == (goal - today).total()
    for reason in decision.reasons(advice.ladder, advice.advised):
        site = int(reason.move.site[1:])
        rivals = [p for p in plans if p.count(site) == today[site]]
        rivals = [p for p in rivals if instance.value("changes", p) <= advice.advised.values["changes"]]
        assert close(reason.without.values[EXPECTED], max(instance.value(EXPECTED, p) for p in rivals))


def test_the_roadmap_is_the_best_order_of_single_units():
    advice = dss.advise(town(), "expected_coverage", limits="units <= 7", enough=1, method="exact")

    def total(order):
        held = (Counter({"A": 1, "B": 2}) + Counter(order[:made]) for made in range(1, 5))
        return sum(advice.ladder.evaluate(units).values["expected_coverage"] for units in held)

    assert [step.open for step in advice.roadmap.steps] == [
        (site,) for site in max(set(permutations("AACC")), key=total)
    ]


@pytest.mark.long
def test_many_beds_change_a_site_at_a_time():
    scenario = town(max_units=[40, 40, 40], units=[10, 2, 0], capacity=30, unit_cost=None)
    advice = dss.advise(scenario, "served", allocation="capacitated", limits="units <= 60", enough=1)
    assert advice.advised.values["served"] == 1400 and advice.advised.values["changes"] == 36
    assert len(advice.roadmap.steps) <= 3 and advice.roadmap.steps[-1].units == advice.advised.units
    assert not advice.roadmap.proven


def test_advice_in_words_and_unpriced_units():
    advice = dss.advise(town(unit_cost=None), "expected_coverage", enough=1, method="exact")
    assert advice.ladder.question.limits == ("cost <= today", "units <= today")
    assert advice.headline.startswith("Add 2 ambulances at A and close B (2 ambulances), for")
    assert decision.moves_text(advice.ladder, advice.change.moves) == "move 2 ambulances, closing 1 station"


def test_exports_maps_and_comparisons(front, tmp_path):
    dss.export(front, tmp_path / "sites.csv", part="sites")
    table = pd.read_csv(tmp_path / "sites.csv").set_index("site")
    assert table["units"].to_dict() == {"A": 3, "B": 0, "C": 0} and table.loc["B", "units_today"] == 2
    save_chart(front.map(1), tmp_path / "map.svg")
    assert "A ×3" in (tmp_path / "map.svg").read_text("utf-8")
    compared = dss.compare(town(), ["mexclp"], parameters={"p": 3}, method="exact", jobs=1)
    assert compared.units == {"mexclp": {"A": 3}, "today": {"A": 1, "B": 2}}
    assert compared.to_frame().loc["cost"].tolist() == [280, 360]
    assert compared.solved.to_frame()["site_units"].tolist() == [["A*3"]]
