"""The rules on sites: against enumeration, in words, and when they cannot all hold."""

import math
import random
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from sampling import every
from truth import assert_is_front, pareto
from zone_truth import Zoned, where

import dss
from dss import decision
from dss.messages import kind_of
from dss.question.named_models import pose

SOLVERS = ["auto", "glpk", "highs"]
ZONES = ("north", "south")


def close_pairs(case, plan, length):
    at = [(site["x"], site["y"]) for site in case.sites]
    pairs = [pair for pair in combinations(plan, 2) if not set(pair) <= set(case.today)]
    return sum(math.dist(at[a], at[b]) < length for a, b in pairs)


def random_rules(draw, case):
    """Each rule's text, and whether a plan keeps it."""
    some, number, length = draw.sample(range(6), 3), draw.randrange(3), draw.choice([2, 3, 5])
    listed, value = ", ".join(f"s{j}" for j in some), case.value

    def among(plan):
        return len(set(plan) & set(some))

    def in_each(key, holds):
        return lambda plan: all(holds(value(where(key, zone), plan), where(key, zone)) for zone in ZONES)

    def weight_of(key):
        return sum(point["weight"] for point in case.demand if point["zone"] in key)

    return {
        f"at most {number} of {listed}": lambda plan: among(plan) <= number,
        f"at least {number} of {listed}": lambda plan: among(plan) >= number,
        f"exactly {number} of {listed}": lambda plan: among(plan) == number,
        f"apart {length} km": lambda plan: not close_pairs(case, plan, length),
        f"apart {length * 1000} m": lambda plan: not close_pairs(case, plan, length),
        "each zone: count >= 1": in_each("count", lambda count, key: count >= 1),
        "each zone: count <= today": in_each("count", lambda count, key: count <= value(key, case.today)),
        "each zone: coverage >= 60%": in_each(
            "coverage", lambda sum, key: sum >= 0.6 * weight_of(key) - 1e-9
        ),
    }


@pytest.mark.parametrize("seed", every(13, range(90)))
def test_against_enumeration(seed):
    draw, case = random.Random(seed), Zoned.random(seed, sites=6)
    rules = dict(draw.sample(list(random_rules(draw, case).items()), 3))
    keys = ["cost(column=upkeep)", "backup"]
    feasible = [plan for plan in case.plans() if all(holds(plan) for holds in rules.values())]
    expected = pareto([tuple(case.value(key, plan) for key in keys) for plan in feasible], keys)
    front = dss.solve(case.scenario(), keys, limits=list(rules), solver=SOLVERS[seed % 3], method="exact")
    assert_is_front(front, expected)
    assert all(case.chosen(plan) in feasible for plan in front)
    if not feasible:
        assert not any(all(rules[text](plan) for text in front.conflict) for plan in case.plans())
        for spared in front.conflict:
            others = [rules[text] for text in front.conflict if text != spared]
            assert any(all(holds(plan) for holds in others) for plan in case.plans())
        return
    searched = dss.solve(case.scenario(), keys, limits=list(rules), method="nsga2")
    assert [tuple(plan.values.values()) for plan in searched] == [pytest.approx(each) for each in expected]
    plan = draw.choice(case.plans())
    breaks = dss.Front.from_dict(front.to_dict()).evaluate([f"s{j}" for j in plan]).breaks
    assert list(breaks) == [text for text, holds in rules.items() if not holds(plan)]


@pytest.mark.parametrize("seed", every(6, range(6)))
def test_close_pairs_as_a_criterion(seed):
    case, keys = Zoned.random(seed, sites=6), ["close_pairs(apart=5)", "excess_coverage"]
    points = [(close_pairs(case, plan, 5), case.value(keys[1], plan)) for plan in case.plans()]
    front = dss.solve(case.scenario(), keys, solver=SOLVERS[seed % 3], method="exact")
    assert_is_front(front, pareto(points, keys))
    most = max(points)[0]
    fewest = min(len(plan) for plan in case.plans() if close_pairs(case, plan, 5) == most)
    assert len(dss.solve(case.scenario(), "count", limits=f"{keys[0]} >= {most}").plans[0].sites) == fewest
    values = front.problem.criteria[0].moves()(np.isin(range(6), [0, 2, 3]), np.array([0, 2, 3]))
    for row, dropped in enumerate([0, 2, 3, None]):
        for added in (1, 4, 5, 6):
            assert values[row, added] == close_pairs(case, sorted({0, 2, 3, added} - {dropped, 6}), 5)


def towns(**more):
    places = pd.DataFrame(
        {
            "id": ["a", "b", "c, east", "d"],
            "name": ["Aston", "Bere", "Cley", "Deal"],
            "lon": [0, 0.1, 1, 2],
            "lat": 0.0,
            "region": ["North", "North", 'The "O\'Neills"', ""],
        }
    )
    labels, sites = {"site": "clinic"}, places.assign(cost=[1, 2, 3, 4])
    return dss.Scenario(places.assign(weight=10), sites, parameters={"radius": 20}, labels=labels, **more)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("each region: count >= 1", "at least 1 clinic in each region"),
        ("Each region: coverage >= 50%", "at least 50% of people covered in each region"),
        ("each region: count <= today", "no more clinics than today in each region"),
        ("each region: max_distance <= 90", "a maximum distance of at most 90 km in each region"),
        ("each region: cost <= today + 5%", "a cost of at most today's plus 5% in each region"),
        ('count(where="region=North") >= 1', "at least 1 clinic whose region is North"),
        ('at most 1 of a, "c, east"', "at most 1 of Aston and Cley open"),
        ("exactly 0 of a, b, d", "none of Aston, Bere and Deal open"),
        ("at least 2 of a,b,d", "at least 2 of Aston, Bere and Deal open"),
        ("apart 50 km", "no two clinics less than 50 km apart in a straight line"),
    ],
)
def test_each_rule_reads_as_one_phrase(text, words):
    problem = pose(towns().replace(status={"a": "existing"}), "count", limits=text)
    assert [decision.limit_text(problem, each) for each in problem.requirements] == [words]


def test_apart_is_a_straight_line_whatever_the_travel():
    scenario = towns(unit="min", speed=10, detour=3)  # a and b are 11.1 km apart
    for length, most in (("11 km", 4), ("7 mi", 3)):
        fronts = [
            dss.solve(scenario, "cost", limits=[f"apart {length}", f"count >= {most + n}"]) for n in (0, 1)
        ]
        assert [front.status for front in fronts] == ["complete", "infeasible"]


def test_blank_values_are_left_out_with_a_note():
    front = dss.solve(towns(), "cost", limits="each region: count >= 1")
    assert front.plans[0].sites == ("a", "c, east") and "blank values" in map(kind_of, front.notes)


def test_a_conflict_names_the_rules_and_the_value_that_breaks():
    rules = ["count <= 3", "each region: count >= 1", "apart 5 km", "exactly 0 of a, b"]
    front = dss.solve(towns(), "cost", limits=rules)
    assert front.conflict == (rules[1], rules[3])
    assert "'each region: count >= 1' cannot hold for North" in front.reason and "where" not in front.reason
    crowded = dss.solve(towns(), "cost", limits=["apart 50 km", "at least 2 of a, b"])
    assert "close_pairs" not in crowded.reason and "where" not in crowded.reason
    assert "number open of a, b that works is 1" in crowded.reason


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("at most 1 of a, e", "There is no site 'e'"),
        ("at most 1 of a, a", "listed 2 times"),
        ("at most 1.5 of a, b", "a whole number"),
        ("apart 5 min", "is not a length"),
        ("apart far", "End it with a length"),
        ("each district: count >= 1", "no column 'district'"),
        ("each region: keep a open", "Write a column, then a limit"),
        ("each region: apart 5 km", "Write a column, then a limit"),
        ("each region: cont >= 1", "Did you mean 'count'"),
    ],
)
def test_refusals(text, fault):
    with pytest.raises(dss.InputError, match=fault):
        pose(towns(), "count", limits=text)
