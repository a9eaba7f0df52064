"""The instances: public cases where they lie beside the repository, else made-up ones of the same kind."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

import dss

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"
TODAY = " today"  # after a name: that instance with a network today
# Points, sites and radius of the made-up instance that stands in for each name.
SIZES = {
    "clustered-300": (300, 40, 15),
    "clustered-1000": (1000, 100, 12),
    "clustered-5000": (5000, 200, 10),
    "turkey": (81, 81, 25),
    "pmed6": (200, 200, 10),
    "manhattan": (2713, 2713, 3),
    "poland": (3840, 300, 3),
    "france": (15_351, 1500, 1.5),
    "pmed38": (900, 900, 10),
    "pmed40": (900, 900, 10),
    "pmedcap11": (100, 100, 10),
    "reliable-100": (100, 20, 70),
    "made-up-300": (300, 40, 15),
    "made-up-10000": (10_000, 200, 10),
    "made-up-100000": (100_000, 2000, 3),
    "made-up-1000000": (1_000_000, 20_000, 1),
}


def is_public(name: str) -> bool:
    return (CASES / name).is_dir()


def title(name: str) -> str:
    points, sites, _ = SIZES[name]
    return f"`{name}`" if is_public(name) else f"made-up {points:,} by {sites:,}"


def instance(name: str) -> dss.Scenario:
    if name.endswith(TODAY):
        return with_today(instance(name.removesuffix(TODAY)), 30)
    if name == "hungary-clinics":
        return dss.load(name)
    if is_public(name):
        return dss.load(CASES / name)
    if name in ("poland", "pmedcap11", "reliable-100"):
        return linked(*SIZES[name])
    return city() if name == "auckland" else clustered(*SIZES[name])


def with_today(scenario: dss.Scenario, count: int) -> dss.Scenario:
    """The sites in the largest towns are open today. Where sites are no towns, the first ones are."""
    kept = ["id", "lat", "lon", "x", "y", "weight", "cost"]
    demand, sites = (table.filter(kept).dropna(axis=1) for table in (scenario.demand, scenario.sites))
    people = sites["id"].map(demand.set_index("id")["weight"]).fillna(0)
    sites["status"] = np.where(people.rank(method="first", ascending=False) <= count, "existing", "candidate")
    return dss.Scenario(demand, sites, unit=scenario.travel.unit, parameters=scenario.parameters)


def linked(points: int, sites: int, radius: float) -> dss.Scenario:
    """For the allocations: a tenth of the sites can hold everyone with room to spare. Half never fail."""
    towns = clustered(points, sites, radius)
    demand = towns.demand.filter(["id", "x", "y", "weight"]).assign(threshold=0.5)
    stations = towns.sites.filter(["id", "x", "y", "cost", "failure_probability"])
    stations["capacity"] = max(12 * demand["weight"].sum() // sites, demand["weight"].max())
    stations["failure_probability"] *= np.arange(sites) % 2
    parameters = {"radius": radius, "inner_radius": radius / 3}
    return dss.Scenario(demand, stations, unit="km", parameters=parameters, caveat="Made-up data.")


def city() -> dss.Scenario:
    """Stations that hold several vehicles, and calls that keep about eight of them busy."""
    towns = clustered(600, 14, 8)
    demand, sites = (table.filter(["id", "x", "y", "weight"]) for table in (towns.demand, towns.sites))
    return dss.Scenario(
        demand,
        sites.assign(max_units=5),
        unit="min",
        parameters={"radius": 15},
        operations={"calls_per_hour": 11.7, "service_minutes": 42},
        caveat="Made-up data.",
    )


def known_points(name: str, *words: str) -> list[list[float]] | None:
    """The case's published or enumerated answer to the question that holds these objectives or limits."""
    if not is_public(name):
        return None
    answers = json.loads((CASES / name / "answers.json").read_text(encoding="utf-8"))
    return next((answer["points"] for answer in answers if set(words) <= set(answer["args"])), None)


def clustered(points: int, sites: int, radius: float) -> dss.Scenario:
    """Towns of varied size on a 100 km square, with a third of the places scattered between them."""
    random = np.random.default_rng(points)
    towns = random.uniform(10, 90, (max(sites // 25, 6), 2))
    spread = 60 / np.sqrt(len(towns)) * random.uniform(0.15, 0.35, len(towns))

    def places(prefix: str, count: int) -> pd.DataFrame:
        town = random.integers(len(towns), size=count)
        near = random.normal(towns[town], spread[town, None])
        x, y = (
            np.where(random.random((count, 1)) < 2 / 3, near, random.uniform(0, 100, (count, 2))).round(4).T
        )
        return pd.DataFrame({"id": [f"{prefix}{number}" for number in range(count)], "x": x, "y": y})

    demand = places("d", points).assign(
        weight=random.lognormal(6, 1, points).astype(int) + 1,
        threat=random.choice([0.2, 0.4, 0.6, 0.8], points),
    )
    candidates = places("s", sites).assign(
        cost=random.integers(5, 21, sites), failure_probability=random.uniform(0.02, 0.2, sites).round(3)
    )
    return dss.Scenario(demand, candidates, unit="km", parameters={"radius": radius}, caveat="Made-up data.")
