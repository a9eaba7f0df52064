"""Whether advice holds when the data is off, which changes are firm, and the whole curve of journeys."""

import numpy as np
import pandas as pd
import pytest
from decision.county import RADIUS, County, numbers

import dss
from dss import charts, decision
from dss.analysis.journeys import Journeys, curves
from dss.scenario.perturbing import perturbed

SEEDS = [*range(2), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(2, 25))]


@pytest.mark.parametrize("seed", SEEDS)
def test_each_case_of_error_agrees_with_enumeration(seed):
    county = County.random(seed)
    advice = dss.advise(county.scenario(), add=2, close=1, jobs=1).checked()
    plans = [p for p in county.plans() if (len(p - county.today), len(county.today - p)) == (2, 1)]
    for outcome, factor in zip(advice.checks.outcomes, (1, 0.8, 1.2), strict=False):
        gains = {
            p: county.coverage(p, RADIUS / factor) - county.coverage(county.today, RADIUS / factor)
            for p in plans
        }
        assert (outcome.gain, outcome.best, outcome.proven) == (
            gains[numbers(advice.advised)],
            max(gains.values()),
            True,
        )
    assert (
        all(each.best >= each.gain for each in advice.checks.outcomes[3:])
        and len(advice.checks.outcomes) == 6
    )
    assert advice.checks == dss.advise(county.scenario(), add=2, close=1, jobs=1).checked().checks


@pytest.mark.parametrize("seed", SEEDS)
def test_the_curve_and_its_figures_agree_with_the_distances(seed):
    county, plan = County.random(seed), ["s1", "s4", "s5"]
    front = dss.solve(county.scenario(), "count", limits="count == 1", method="exact")
    far, both, ours = county.distances({1, 4, 5}), curves(front, plan), Journeys.of(front, plan)
    assert both.plan.tolist() == pytest.approx(
        [county.coverage({1, 4, 5}, at * (1 + 1e-12)) for at in both.distances]
    )
    gaps = [
        county.coverage(county.today, at) - county.coverage({1, 4, 5}, at)
        for at in county.distances(county.today)
    ]
    assert both.shortfall == max(0, *gaps)
    assert ours.mean == pytest.approx(np.average(far, weights=county.weight))
    assert ours.percentile() == pytest.approx(
        min(at for at in far if county.weight[far <= at].sum() >= 0.9 * county.weight.sum())
    )
    assert ours.load == max(county.weight[county.distances({site}) == far].sum() for site in (1, 4, 5))
    assert ("Worse than today" in charts.curve_chart(front, plan).to_json()) == bool(both.shortfall)


def towns(places, sites, **more):
    """Made up, on a line: names with (x, weight), and with x. The first site is open today."""
    demand = pd.DataFrame(
        [(name, x, 0, weight) for name, (x, weight) in places.items()], columns=["id", "x", "y", "weight"]
    )
    status = ["existing", *["candidate"] * (len(sites) - 1)]
    spots = pd.DataFrame({"id": list(sites), "x": list(sites.values()), "y": 0, "status": status})
    return dss.Scenario(
        demand, spots, unit="km", parameters={"radius": 10}, problem={"objectives": ["coverage"]}, **more
    )


def test_a_gain_on_a_knife_edge_is_warned_of_and_the_city_that_pays_is_named():
    advice = dss.advise(towns({"City": (0, 90_000), "Town": (19, 20_000)}, {"Old": 0, "Between": 9.5}))
    assert "It runs from a loss of 90,000 to a gain of " in advice.headline
    assert "The journey gets over 5 km longer for 90,000 people in City." in advice.headline
    assert advice.warnings[0].endswith("With journeys 20% longer, it turns into a loss of 90,000.")


def test_a_closure_that_leaves_a_town_just_inside_the_radius_is_not_passed_off_as_harmless():
    source = towns({"City": (0, 90_000), "Town": (10, 20_000)}, {"Old": 0, "Other": 10})
    advice = dss.advise(source.replace(status={"Other": "existing"}, parameters={"spread": 0.2}), close=1)
    assert advice.change.impact.lost == 0
    assert "10,000 people in Town would no longer be reached in time" in advice.warnings[0]


def test_changes_are_firm_firm_in_their_area_or_a_toss_up():
    places = {"Home": (0, 1000), "Big": (100, 90_000), "Twin": (200, 50_000)}
    places |= {"West": (189, 900), "East": (211, 900)}
    places |= {f"Far{n}": (300 + 100 * n, 9000) for n in range(6)}
    sites = {"Home": 0, "Big": 100, "TwinWest": 196, "TwinEast": 204} | {
        f"Far{n}": 300 + 100 * n for n in range(6)
    }
    advice = dss.advise(towns(places, sites), add=3, jobs=1).checked()
    big, twin, far = advice.checks.firmness
    assert (big.grade, far.grade) == ("firm", "toss-up") and not far.stand_ins
    assert twin.same + twin.nearby == twin.draws and {twin.move.site, *twin.stand_ins} == {
        "TwinWest",
        "TwinEast",
    }
    assert "These are estimates" in advice.firmness_text
    assert decision.roadmap_table(advice.ladder, advice.roadmap)["How firm (an estimate)"].iloc[0] == "Firm"


def test_checks_that_get_no_time_claim_nothing():
    advice = dss.advise(County.random(0).scenario(), add=2, jobs=1)
    seen = []
    checked = advice.checked(time_limit=1e-9, on_update=seen.append)
    assert seen[-1] is checked and not checked.checks.firmness and "Too few solves" in checked.firmness_text
    assert list(decision.checks_table(checked).iloc[1:, 1].unique()) == ["not solved"]


def test_errors_reach_every_situation():
    source = towns(
        {"A": (0, 100), "B": (8, 300)},
        {"S": 0},
        situations={"snow": {"probability": 0.5, "travel_factor": 1.2}},
    )
    world = perturbed(source, np.array([2.0, 1.0]), np.array([1.0, 1.1]))
    scored = dss.evaluate(world, "today", ["coverage", "coverage(when=snow)", "coverage(when=mean)"])
    assert list(scored.values.values()) == [500, 200, 350]


def test_many_people_with_no_route_are_a_warning():
    demand = pd.DataFrame({"id": ["a", "b", "island"], "weight": [50, 30, 20]})
    sites = pd.DataFrame({"id": ["A", "B"], "status": ["existing", "candidate"]})
    trips = pd.DataFrame({"demand": list("aabb"), "site": list("ABAB"), "distance": [1, 9, 9, 1]})
    advice = dss.advise(dss.Scenario(demand, sites, trips, parameters={"radius": 5}), "coverage", add=1)
    assert any(text.startswith("20 people, 20% of all, have no route") for text in advice.warnings)
    table = decision.journeys_table(advice.ladder, {"Today": "today"})["Today"]
    assert table["Mean journey, where there is a route"] == "4.0" and table["People with no route"] == "20"
