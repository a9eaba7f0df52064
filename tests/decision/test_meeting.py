"""The sentences of a meeting, against what can be worked out by hand."""

import math
from dataclasses import replace

import pandas as pd
import pytest
from briefing.kinds import RADIUS, result, scenario
from decision.small import valley

import dss
from dss import decision


def fates(front, plan):
    today, rows = decision.journeys(front, "today"), decision.journeys(front, plan)
    return [decision.journey_text(front, rows.loc[place], today.loc[place]) for place in rows.index]


def test_the_headline_gives_closures_and_losers_with_the_gain():
    assert decision.headline(valley(), ["A", "B"]) == (
        "Open Birch and close Dale, for a 25% lower cost (EUR 1 million less) "
        "and 29,000 more people covered.",
        "30,000 people gain cover and 1,000 lose it. It saves EUR 1 million each year. "
        "The journey gets over 5 km longer for 1,000 people in Dale.",
    )
    assert decision.headline(valley(), "today")[0] == "Keep today's 2 clinics."


def test_without_a_network_the_headline_counts_the_sites_once():
    source = dss.Scenario(valley().scenario.demand, valley().scenario.sites.drop(columns="status"))
    front = dss.solve(source, ["count", "coverage"], parameters={"radius": 10}, method="exact")
    assert decision.headline(front, ["A", "B"]) == ("Open 2 sites, for 80,000 people covered.", "")


def test_each_town_is_told_its_fate():
    assert fates(valley(), ["A", "B"]) == [
        "Covered. Ash is 0.0 km away.",
        "Gains cover. Birch is 0.0 km away.",
        "Not covered. Birch is 100.0 km away.",
        "Loses cover. Birch is 200.0 km away.",
    ]
    assert fates(valley(), [])[0] == "Loses cover. No clinic serves it."


@pytest.mark.parametrize("allocation", ["nearest", "free"])
def test_the_site_named_is_the_one_that_is_that_far_away(allocation):
    front = replace(result("usual"), question=replace(result("usual").question, allocation=allocation))
    demand, sites = scenario().demand, scenario().sites
    for plan in front.plans[1::3]:
        rows = decision.journeys(front, plan.sites)
        for town in demand.itertuples():
            way, name = min(
                (math.dist((town.x, town.y), (site.x, site.y)), site.name)
                for site in sites.itertuples()
                if site.id in plan.sites
            )
            cover = "Covered" if way <= RADIUS else "Not covered"
            assert decision.journey_text(front, rows.loc[town.id]) == f"{cover}. {name} is {way:.1f} km away."


def test_a_town_that_sites_share_is_told_of_the_one_that_takes_the_most():
    """Today's one site has room for 30 of the 100, so today has no links that serve everyone."""
    town = pd.DataFrame({"id": ["t"], "x": 0, "y": 0, "weight": 100})
    sites = pd.DataFrame({"id": ["Near", "Far"], "x": [1, 9], "y": 0, "capacity": [30, 70]})
    source = dss.Scenario(
        town,
        sites.assign(status=["existing", "candidate"]),
        unit="km",
        parameters={"radius": 10, "split": True},
    )
    front = dss.solve(source, "mean_distance", allocation="capacitated", method="exact")
    assert fates(front, "today") == ["Covered. 30% find room. Near is 1.0 km away."]
    assert fates(front, front.plans[0]) == ["Covered. Far is 9.0 km away."]
    assert fates(front, ["Far"]) == ["Covered. 70% find room. Far is 9.0 km away."]


def test_each_gap_is_told_on_its_own_aim():
    gaps = [(0.0201, "coverage"), (0.5, "cost"), (None, None)]
    plans = [
        replace(plan, proven=False, gap=gap, gap_objective=aim)
        for plan, (gap, aim) in zip(valley(), gaps, strict=False)
    ]
    assert decision.gaps_text(valley()) == ""
    assert decision.gaps_text(replace(valley(), plans=tuple(plans))) == (
        "On the number of people covered, 1 unproven plan is within 2.1% of the best. "
        "On the cost, 1 unproven plan is within 50% of the best. 1 plan is not bounded yet."
    )
