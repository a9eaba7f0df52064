"""Fronts with `when`, over ten made-up situations."""

import math
import time
from collections.abc import Iterator

import numpy as np

import dss


def with_ten_situations(scenario: dss.Scenario) -> dss.Scenario:
    """Four move the people, three change every journey, and three take the sites around one spot."""
    random = np.random.default_rng(10)
    demand, sites = (
        scenario.demand.filter(["id", "x", "y", "weight"]),
        scenario.sites.filter(["id", "x", "y", "cost"]),
    )
    situations: dict[str, dict[str, object]] = {}
    for number in range(4):
        demand[f"shift_{number}"] = np.ceil(demand["weight"] * random.lognormal(0, 0.5, len(demand)))
        situations[f"shift_{number}"] = {"probability": 0.1, "weight": f"shift_{number}"}
    for number, factor in enumerate((0.85, 1.15, 1.3)):
        situations[f"pace_{number}"] = {"probability": 0.05, "travel_factor": factor}
    spots = sites[["x", "y"]].to_numpy()
    for number, spot in enumerate(random.permutation(spots)[:3]):
        nearest = np.linalg.norm(spots - spot, axis=1).argsort()[: max(len(spots) // 20, 1)]
        situations[f"flood_{number}"] = {"probability": 0.02, "down": sites["id"].iloc[nearest].tolist()}
    return dss.Scenario(
        demand,
        sites,
        unit=scenario.travel.unit or None,
        parameters=scenario.parameters,
        situations=situations,
        caveat="Made-up situations.",
    )


def solve_when(
    scenario: dss.Scenario, when: str, seconds: float
) -> Iterator[tuple[float, float, str, tuple[dss.Plan, ...]]]:
    """The seconds to the first front of more than a few plans and to the end, the status, and the plans."""
    scenario, first = with_ten_situations(scenario), math.inf
    started = time.perf_counter()

    def note(front: dss.Front) -> None:
        nonlocal first
        first = min(first, time.perf_counter() - started) if len(front) >= 10 else first

    objectives = ["cost", f"coverage(when={when})"]
    front = dss.solve(scenario, objectives, time_limit=seconds, on_update=note if when == "worst" else None)
    yield first, time.perf_counter() - started, front.status, front.plans
