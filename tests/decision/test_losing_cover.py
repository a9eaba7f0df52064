"""Losing cover means the same in every sentence, table and limit, under capacities and in situations."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from decision.county import RADIUS, County, numbers

import dss
from dss import decision
from dss.analysis import budget
from dss.evaluation import linking

SEEDS = [*range(3), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(3, 30))]


def most_served(county, plan, weight, capacity):
    """Over every way to link the places."""
    near = [
        [None, *(j for j in plan if np.hypot(*(spot - county.spots[j])) <= RADIUS)] for spot in county.places
    ]
    best = 0
    for links in product(*near):
        loads = [sum(w for w, to in zip(weight, links, strict=True) if to == site) for site in plan]
        best = max(best, sum(loads)) if max(loads, default=0) <= capacity else best
    return best


@pytest.mark.parametrize("seed", SEEDS)
def test_under_capacities_loss_is_of_reach_and_the_displaced_are_the_fewest_possible(seed):
    county = County.random(seed, places=9, sites=6)
    county.places, county.spots = county.places / 1.5, county.spots / 1.5
    advice = dss.advise(county.scenario(capacity=700), ["cost", "served"], allocation="capacitated", jobs=1)
    served_today = county.weight * decision.places(advice.ladder, "today")["covered"].to_numpy()
    for rung in advice.ladder:
        who = decision.change_from_today(advice.ladder, rung).impact
        assert who.lost == rung.values["lost_coverage"]
        assert who.displaced == served_today.sum() - most_served(county, numbers(rung), served_today, 700)
    if advice.nobody_loses:
        who = decision.change_from_today(advice.ladder, advice.nobody_loses).impact
        assert (who.lost, who.displaced) == (0, 0)


def line(weights, capacities, **more):
    """Made up: three places on a line, each with a site. The first two sites are open today."""
    names = ["Ash", "Birch", "Cedar"]
    demand = pd.DataFrame({"id": names, "x": [0, 2, 20], "y": 0, "weight": weights})
    sites = demand.drop(columns="weight").assign(
        capacity=capacities, status=["existing", "existing", "candidate"]
    )
    return dss.Scenario(demand, sites, unit="km", parameters={"radius": 5}, **more)


def test_a_plan_that_keeps_everyone_in_reach_but_not_in_room_is_not_called_harmless():
    advice = dss.advise(line([400, 300, 900], [400, 300, 900]), ["count", "served"], allocation="capacitated")
    assert advice.advised.sites == ("Ash", "Cedar")
    assert "900 people gain cover and nobody loses it. There is no room for 300 people" in advice.headline
    assert advice.nobody_loses is None and not advice.nobody_loses_proven
    assert "no room for 300 people who are served today" in advice.nobody_loses_text
    table = decision.options_table(advice)
    assert table["Advised"][["People losing cover", "People served today who find no room"]].tolist() == [
        "0",
        "300",
    ]
    birch = decision.journeys(advice.ladder, advice.advised).loc["Birch"]
    assert decision.journey_text(advice.ladder, birch) == "Covered. It finds no room. Ash is 2.0 km away."


@pytest.mark.parametrize("aim", ["coverage", "coverage(when=mean)"])
def test_a_loss_that_only_a_situation_shows_is_warned_of(aim):
    flood = {"flood": {"probability": 0.2, "down": ["Ash"]}}
    source = line([400, 300, 900], 0, situations=flood).replace(status={"Ash": "required"})
    advice = dss.advise(source, ["count", aim])
    assert "900 people gain cover and nobody loses it on a normal day." in advice.headline
    assert "In the flood situation, 700 people who are covered today lose that cover." in advice.warnings
    assert "nobody loses cover on a normal day" in advice.nobody_loses_text
    assert ("Share covered on a normal day" in decision.options_table(advice).index) == ("when" in aim)


def test_once_time_is_up_no_search_for_links_gets_any(monkeypatch):
    county = County.random(0, places=9, sites=6)
    advice = dss.advise(county.scenario(capacity=700), "served", allocation="capacitated", add=3, jobs=1)
    ladder, granted = dss.Front.from_dict(advice.ladder.to_dict()), []
    seconds = linking.linking_seconds
    monkeypatch.setattr(budget.Budget, "left", 0.0)
    monkeypatch.setattr(
        "dss.evaluation.scoring.linking_seconds", lambda: granted.append(seconds()) or granted[-1]
    )
    way = decision.roadmap(ladder, ladder.plans[-1], time_limit=1)
    assert granted and not any(granted)
    assert len(way.steps) == 1 and not way.proven and "time ran out" in way.text
