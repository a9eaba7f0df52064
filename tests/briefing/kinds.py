"""One made-up result of every kind that a briefing must describe truthfully."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

import dss

AWKWARD = ["İzmir", "Fès", "فاس", "<b>", "#panic()", "=1+1", "مولاي يعقوب", '*a* _b_ $c$ "d" \\ {{ 7*7 }}']
RADIUS = 30


def frames(seed=1, points=30, sites=8):
    draw = np.random.default_rng(seed)
    demand = pd.DataFrame(draw.uniform(0, 100, (points, 2)).round(1), columns=["x", "y"]).assign(
        id=[f"d{i}" for i in range(points)],
        name=[f"Town {i}" for i in range(points)],
        weight=draw.integers(500, 90_000, points),
        group=draw.choice(["North", "South", "East"], points),
    )
    places = pd.DataFrame(draw.uniform(0, 100, (sites, 2)).round(1), columns=["x", "y"]).assign(
        id=[f"s{j}" for j in range(sites)],
        name=[f"Site {j}" for j in range(sites)],
        cost=draw.integers(2, 20, sites) * 50_000,
        failure_probability=draw.choice([0.05, 0.1, 0.2], sites),
        status=["existing"] * 3 + ["candidate"] * (sites - 3),
    )
    return demand, places


def scenario(demand=None, sites=None, travel=None, **settings):
    usual = frames()
    defaults = {
        "name": "A made-up county",
        "caveat": "Every figure here is made up.",
        "unit": "km",
        "parameters": {"radius": RADIUS},
        "labels": {"site": "station", "sites": "stations", "currency": "EUR"},
        "alternatives": {"Council proposal": ["s0", "s3", "s4", "s5"]},
    }
    tables = (usual[0] if demand is None else demand, usual[1] if sites is None else sites, travel)
    return dss.Scenario(*tables, **defaults | settings)


def solved(source, objectives=("cost", "coverage"), **options):
    return dss.solve(source, objectives, **{"method": "exact", "jobs": 1} | options)


def usual():
    return solved(scenario())


def one_plan():
    return solved(scenario(), ["coverage"], limits=["count == 3"])


def three_objectives():
    return solved(scenario(), ["cost", "coverage", "max_distance"], limits=["count <= 4"])


def many_aims_and_words():
    sites = frames()[1].assign(name=[f"The regional emergency response station number {j}" for j in range(8)])
    source = scenario(sites=sites, name="A long title " * 9, caveat="Every figure here is made up. " * 20)
    return solved(
        source, ["cost", "coverage", "backup", "worst_group_coverage", "risk"], limits="closed <= 1"
    )


def no_network():
    return solved(scenario(sites=frames()[1].drop(columns="status"), alternatives={}))


def no_coordinates_or_radius():
    demand, sites = frames()
    pairs = demand.merge(sites, how="cross", suffixes=("", "_site"))
    minutes = np.hypot(pairs["x"] - pairs["x_site"], pairs["y"] - pairs["y_site"]).round()
    travel = pd.DataFrame({"demand": pairs["id"], "site": pairs["id_site"], "distance": minutes})
    source = scenario(
        demand[["id", "name"]], sites[["id", "name", "status"]], travel, unit="min", parameters={}
    )
    return solved(source, ["count", "mean_distance"])


def unproven():
    """As a search might leave it: nothing proven, and every plan as good as the proposal missed."""
    front = result("usual")
    kept = [plan for plan in front if plan.id % 2]
    plans = tuple(replace(plan, id=n, proven=False) for n, plan in enumerate(kept, start=1))
    source = front.scenario.replace(alternatives={"Council proposal": front.plan(4).sites})
    return replace(front, status="heuristic", plans=plans, scenario=source, reason="NSGA-II proves nothing.")


def efficient_today():
    best = result("usual").plans[-2].sites
    sites = frames()[1]
    return solved(
        scenario(sites=sites.assign(status=np.where(sites["id"].isin(best), "existing", "candidate")))
    )


def infeasible():
    return solved(scenario(), limits=["count <= 1", "coverage >= 95%"])


def nothing_found():
    reason = "Stopped at the time limit of 1 s."
    return replace(result("usual"), status="partial", plans=(), reason=reason)


def only_the_empty_plan():
    return solved(scenario(), ["cost"])


def capacitated():
    source = scenario(sites=frames()[1].assign(capacity=200_000))
    return solved(source, ["count", "served"], allocation="capacitated", limits=["count <= 3"])


def five_hundred_plans():
    """Site j alone covers place j, and both cost and weigh 2 ** j, so each of the 512 plans is efficient."""
    spots = pd.DataFrame({"x": np.arange(9) % 3 * 100.0, "y": np.arange(9) // 3 * 100.0})
    demand = spots.assign(id=[f"d{j}" for j in range(9)], weight=100 * 2 ** np.arange(9))
    sites = spots.assign(id=[f"s{j}" for j in range(9)], cost=1000 * 2 ** np.arange(9))
    return solved(scenario(demand, sites))


def awkward_names():
    demand, sites = frames()
    demand = demand.assign(name=np.resize(AWKWARD, len(demand)), group=np.resize(AWKWARD[2:6], len(demand)))
    source = scenario(
        demand,
        sites.assign(name=AWKWARD),
        name="<script>alert(1)</script> #panic() فاس",
        alternatives={"#panic() <b>": ["s3", "s4"], "خطة فاس 2": ["s0", "s5", "s6"], "İzmir": ["s1"]},
    )
    return solved(source, limits=["count >= 6"])


KINDS = {
    make.__name__: make
    for make in (
        usual, one_plan, three_objectives, no_network, no_coordinates_or_radius, unproven, efficient_today,
        infeasible, nothing_found, only_the_empty_plan, capacitated, five_hundred_plans, awkward_names,
        many_aims_and_words,
    )
}  # fmt: skip


@cache
def result(kind):
    return KINDS[kind]()
