"""Made-up emergency services, and their formulas by plain loops. A plan has each site's units."""

import math
import random
from dataclasses import dataclass
from itertools import product
from statistics import NormalDist

import pandas as pd

import dss
from dss.base.syntax import parse_criterion

RADIUS = 8


@dataclass
class Service:
    weights: list
    minutes: list  # a row per place
    most: list
    operations: dict
    sites: dict | None = None  # further columns

    @classmethod
    def drawn(cls, seed, most=(1, 2, 3), places=6, **operations):
        draw = random.Random(seed)
        choices = [0, 2, 3, 5, 5, 7, 8, 9, 12, 15, math.inf]
        minutes = [[*(draw.choice(choices) for _ in most[1:]), draw.randint(1, 14)] for _ in range(places)]
        costs = {name: [draw.randint(0, 4) for _ in most] for name in ("cost", "unit_cost")}
        calls = {"calls_per_hour": draw.choice([0.7, 2, 3.1]), "service_minutes": 30}
        return cls([draw.randint(1, 50) for _ in minutes], minutes, list(most), calls | operations, costs)

    def scenario(self, **options):
        demand = pd.DataFrame({"id": [f"p{i}" for i in range(len(self.weights))], "weight": self.weights})
        ids = [f"s{j}" for j in range(len(self.most))]
        sites = pd.DataFrame({"id": ids, "max_units": self.most, **(self.sites or {})})
        pairs = [
            (f"p{i}", f"s{j}", time)
            for i, row in enumerate(self.minutes)
            for j, time in enumerate(row)
            if time < math.inf
        ]
        travel = pd.DataFrame(pairs, columns=["demand", "site", "distance"])
        defaults = {"unit": "min", "parameters": {"radius": RADIUS}, "operations": self.operations}
        return dss.Scenario(demand, sites, travel, **defaults | options)

    def plans(self):
        return list(product(*(range(most + 1) for most in self.most)))

    def value(self, key, plan):
        call = parse_criterion(key)
        if call.name in ("units", "count"):
            return sum(plan if call.name == "units" else map(bool, plan))
        if call.name == "cost":
            prices = zip(plan, self.sites["cost"], self.sites["unit_cost"], strict=True)
            return sum(fixed + each * units for units, fixed, each in prices if units)
        if (busy := call.arguments.get("busy", "auto")) == "auto":
            work = self.operations["calls_per_hour"] * self.operations["service_minutes"] / 60
            busy = min(1, work / sum(plan)) if sum(plan) else 1
        total = 0
        for weight, row in zip(self.weights, self.minutes, strict=True):
            units = sorted((time, j) for j, time in enumerate(row) for _ in range(plan[j]) if time < math.inf)
            has_levels = (
                call.arguments.keys() & {"steps", "inner_radius"} or "travel_spread" in self.operations
            )
            if call.name == "expected_coverage" and not has_levels:
                units = [unit for unit in units if self._level(call, *unit)]
            for rank, (time, site) in enumerate(units):
                total += weight * (1 - busy) * busy**rank * self._level(call, time, site)
        return total

    def _level(self, call, time, site):
        given, dispatch = call.arguments, self.operations.get("dispatch_minutes", 0)
        radius = given.get("radius", (self.sites or {}).get("radius", [RADIUS] * len(self.most))[site])
        if call.name == "expected_survival":
            return 1 / (
                1 + math.exp(given.get("intercept", 0.679) + given.get("slope", 0.262) * (dispatch + time))
            )
        if "steps" in given:
            return next((level for far, level in given["steps"] if time <= far), 0)
        if "inner_radius" in given:
            return max(0, min(1, (radius - time) / (radius - given["inner_radius"])))
        if (spread := self.operations.get("travel_spread")) and time:
            return NormalDist(math.log(time), spread).cdf(math.log(radius - dispatch))
        return time <= radius


def placing(plan):
    return {f"s{j}": units for j, units in enumerate(plan) if units}
