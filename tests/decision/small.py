"""Small seeded results, with every plan's values worked out by enumeration."""

from dataclasses import replace
from functools import cache

import pandas as pd
from truth import INF, Instance, close, sign

import dss


@cache
def solved(seed, objectives=("cost", "coverage"), limits=()):
    instance = Instance.random(seed, points=9, sites=6)
    return instance, dss.solve(instance.scenario(), objectives, limits=limits, method="exact", jobs=1)


def ids(plan):
    return tuple(f"s{j}" for j in plan)


def everything(instance, keys, most=6):
    """Every feasible plan's values, by its site ids."""
    values = {ids(p): [instance.value(key, p) for key in keys] for p in instance.plans() if len(p) <= most}
    return {sites: row for sites, row in values.items() if INF not in row}


def as_good(keys, ours, theirs):
    return all(sign(k) * a < sign(k) * b or close(a, b) for k, a, b in zip(keys, ours, theirs, strict=True))


def beats(keys, ours, theirs):
    return as_good(keys, ours, theirs) and not as_good(keys, theirs, ours)


def unproven(front, kept):
    plans = tuple(replace(plan, proven=False) for plan in front if plan.id in kept)
    return replace(front, status="heuristic", plans=plans)


@cache
def valley(objectives=("cost", "coverage"), limits=()):
    """Four made-up towns far apart, each with a site that covers it alone. A and D are open today."""
    spots = {"x": [0, 100, 200, 300], "y": 0}
    names = {"name": ["Ash", "Birch", "Cedar", "Dale"]}
    demand = pd.DataFrame(
        {
            "id": list("abcd"),
            **names,
            **spots,
            "weight": [50_000, 30_000, 9_000, 1_000],
            "group": list("NNSS"),
        }
    )
    status = ["existing", "candidate", "candidate", "existing"]
    sites = pd.DataFrame(
        {"id": list("ABCD"), **names, **spots, "cost": [1e6, 2e6, 2e6, 3e6], "status": status}
    )
    scenario = dss.Scenario(
        demand,
        sites.assign(failure_probability=[0, 0.5, 0.1, 0.1]),
        unit="km",
        parameters={"radius": 10},
        labels={"site": "clinic", "sites": "clinics", "currency": "EUR"},
        alternatives={"East": ["C", "D"], "All": ["A", "B", "C", "D"], "West": ["A", "B"]},
        caveat="Made up.",
    )
    return dss.solve(scenario, objectives, limits=limits, method="exact", jobs=1)
