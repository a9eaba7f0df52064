from dataclasses import replace
from itertools import combinations

import pytest
from decision.small import beats, everything, ids, solved, unproven, valley
from sampling import first

from dss import decision

QUESTIONS = [("cost", "coverage"), ("count", "risk"), ("count", "coverage", "max_distance")]


@pytest.mark.parametrize("keys", QUESTIONS)
@pytest.mark.parametrize("seed", first(1, [1, 2, 3]))
def test_every_set_of_sites_is_judged_as_enumeration_judges_it(seed, keys):
    instance, front = solved(seed, keys, ("count <= 4",))
    feasible = everything(instance, keys, most=4)
    for plan in (plan for size in range(7) for plan in combinations(range(6), size)):
        verdict, values = decision.verdict(front, ids(plan)), [instance.value(key, plan) for key in keys]
        beaten = any(beats(keys, other, values) for other in feasible.values())
        expected = "breaks" if ids(plan) not in feasible else "dominated" if beaten else "efficient"
        assert (verdict.standing, bool(verdict.dominated_by)) == (expected, beaten)
        assert ("efficient" in verdict.text) == (expected == "efficient")


def test_says_by_how_much():
    today = decision.verdict(valley(), "today")
    assert today.text == (
        "Today's network has a cost of EUR 4 million and 51,000 people covered. It is beaten by plan 3. "
        "Plan 3 has a 25% lower cost (EUR 1 million less) and 29,000 more people covered."
    )


def test_names_the_best_plan_for_each_objective():
    east = decision.verdict(valley(), "East")
    assert {key: plan.sites for key, plan in east.best.items()} == {
        "cost": ("A",),
        "coverage": ("A", "B", "C"),
    }
    assert "79,000 more people covered and the same cost" in east.text


def test_networks_on_the_table_are_judged_against_each_other():
    verdicts = {each.name: each for each in decision.verdicts(valley(limits=("count <= 3",)))}
    assert verdicts["East"].beaten_by == ("Today's network", "West")
    assert verdicts["West"].beats == ("Today's network", "East")
    assert verdicts["West"].standing == "efficient"
    assert (verdicts["All"].standing, verdicts["All"].breaks) == ("breaks", ("count <= 3",))
    assert "a plan must have at most 3 clinics" in verdicts["All"].text


def test_a_front_with_holes_proves_nothing_about_what_it_does_not_beat():
    front = valley()
    sampled = replace(front, status="sampled", plans=(front.plan(2), front.plan(5)))
    assert decision.verdict(sampled, "today").standing == "unknown"  # the missing plan 3 beats it
    assert decision.verdict(sampled, "West").standing == "unknown"  # it is the missing plan 3
    assert decision.verdict(sampled, "All").standing == "efficient"  # it is the proven plan 5
    searched = decision.verdict(unproven(front, {2, 5}), "All")
    assert searched.standing == "unknown" and "efficient" not in searched.text
