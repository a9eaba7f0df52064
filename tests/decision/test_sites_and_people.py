import pandas as pd
import pytest
from decision.small import as_good, everything, solved, valley
from truth import close, sign

import dss
from dss import decision

KEYS = ("cost", "coverage")


def test_frequency_counts_the_plans_that_have_sites():
    frame = decision.site_frequency(valley())
    assert frame["share"].to_dict() == {"A": 1, "B": 0.75, "C": 0.5, "D": 0.25}
    assert list(frame.index[frame["no_regret"]]) == ["A"]
    assert not decision.site_frequency(valley(), [3])["no_regret"].any()


def test_changes_against_today():
    assert decision.site_changes(valley(), "West")["action"].to_dict() == {
        "A": "keep",
        "B": "open",
        "D": "close",
    }


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_loss_without_each_site(seed):
    instance, front = solved(seed, KEYS, ("count <= 4",))
    plan = instance.numbers(front.plans[-1].sites)
    losses = decision.loss_without(front, front.plans[-1])
    assert len(losses) == len(plan)
    for site in plan:
        rest = [other for other in plan if other != site]
        change = {key: instance.value(key, rest) - instance.value(key, plan) for key in KEYS}
        expected = change | {"sole_cover": -change["coverage"]}
        assert losses.loc[f"s{site}"].drop("name").to_dict() == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("keys", [KEYS, ("count", "risk"), ("coverage",)])
@pytest.mark.parametrize(("seed", "tolerance"), [(1, 0), (2, 0.3), (3, 0.05)])
def test_similar_plans_are_all_that_enumeration_finds(seed, tolerance, keys):
    most = 6 if keys == KEYS else 4
    instance, front = solved(seed, keys, ("count <= 4",) * (most == 4))
    plan = front.plans[-1]
    bounds = [plan.values[key] * (1 + sign(key) * tolerance) for key in keys]
    near = {
        sites for sites, values in everything(instance, keys, most).items() if as_good(keys, values, bounds)
    }
    found = decision.similar_plans(front, plan, tolerance=tolerance, most=64, time_limit=600)
    assert found.exhaustive
    assert sorted(each.sites for each in found.plans) == sorted(near - {plan.sites})


def test_an_equal_plan_that_no_single_swap_leads_to_is_found():
    """Two rows or two columns cover a square of places; a row and a column do not."""
    reach = {"top": "ab", "bottom": "cd", "left": "ac", "right": "bd"}
    travel = pd.DataFrame(
        [(d, s, 1) for s in reach for d in reach[s]], columns=["demand", "site", "distance"]
    )
    tables = pd.DataFrame({"id": list("abcd")}), pd.DataFrame({"id": list(reach)}), travel
    front = dss.solve(
        dss.Scenario(*tables, parameters={"radius": 1}), "coverage", limits="count == 2", method="exact"
    )
    found = decision.similar_plans(front, 1, tolerance=0)
    assert found.exhaustive and [set(each.sites) for each in found.plans] == [
        set(reach) - set(front.plan(1).sites)
    ]
    cut_short = decision.similar_plans(front, 1, tolerance=0.5, most=2)
    assert not cut_short.exhaustive and len(cut_short.plans) == 2 and "there may be more" in cut_short.text


def test_running_out_of_time_proves_nothing():
    found = decision.similar_plans(valley(), 3, time_limit=1e-9)
    assert not found.exhaustive and "may exist" in found.text
    assert not decision.replacement(valley(), 3, "B", time_limit=1e-9).proven


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_replacement_is_the_best_plan_without_the_site(seed):
    instance, front = solved(seed, KEYS, ("count <= 4",))
    plan = front.plans[-1]
    for site in plan.sites:
        rivals = [
            covered
            for sites, (cost, covered) in everything(instance, KEYS, 4).items()
            if site not in sites and cost <= plan.values["cost"] + 1e-7
        ]
        found = decision.replacement(front, plan, site)
        assert found.proven
        assert close(found.plan.values["coverage"], max(rivals)) if rivals else found.plan is None


def test_who_gains_and_loses():
    impact = decision.impact(valley(), "today", "West")
    assert (impact.gained, impact.lost, impact.nearer, impact.farther) == (30_000, 1_000, 30_000, 1_000)
    assert impact.places.loc["d", ["distance_before", "distance_after"]].tolist() == [0, 200]
    assert impact.groups["covered_before"].to_dict() == {"N": 5 / 8, "S": 0.1}
    assert impact.groups["covered_after"].to_dict() == {"N": 1, "S": 0}
    assert impact.text == (
        "“West” brings a clinic within 10 km to 30,000 people in Birch. "
        "It takes that cover from 1,000 people in Dale."
    )


@pytest.mark.parametrize("objective", ["served", "transport_cost"])
def test_under_capacities_cover_is_reach_and_room_is_told_apart(objective):
    demand = pd.DataFrame({"id": ["a", "b"], "x": [0, 1], "y": 0, "weight": [60, 50]})
    sites = pd.DataFrame({"id": ["A", "B"], "x": [0, 1], "y": 0, "capacity": 100})
    scenario = dss.Scenario(demand, sites, parameters={"radius": 5})
    front = dss.solve(scenario, ["count", objective], allocation="capacitated", method="exact", jobs=1)
    assert list(decision.places(front, ["A"])["covered"]) == [1, 0]
    assert list(decision.places(front, ["A"])["distance"]) == [0, 1]
    opening, closing = (
        decision.impact(front, *plans) for plans in ((["A"], ["A", "B"]), (["A", "B"], ["A"]))
    )
    assert (opening.gained, opening.lost, opening.displaced) == (0, 0, 0)
    assert (closing.gained, closing.lost, closing.displaced) == (0, 0, 50)
