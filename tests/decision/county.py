"""A made-up county on a plane, and its figures worked out from first principles."""

from dataclasses import dataclass
from itertools import combinations
from statistics import NormalDist

import numpy as np
import pandas as pd

import dss

RADIUS = 3


@dataclass
class County:
    """A plan is a set of site numbers."""

    places: np.ndarray
    spots: np.ndarray
    weight: np.ndarray
    cost: np.ndarray
    today: frozenset

    @classmethod
    def random(cls, seed, places=14, sites=8, existing=3):
        random = np.random.default_rng(seed)
        spots = [random.uniform(0, 12, (size, 2)).round(2) for size in (places, sites)]
        weight, cost = random.integers(1, 60, places) * 10, random.integers(2, 6, sites)
        return cls(*spots, weight, cost, frozenset(range(existing)))

    def scenario(self, capacity=None, **parameters):
        demand = pd.DataFrame(self.places, columns=["x", "y"]).assign(weight=self.weight)
        sites = pd.DataFrame(self.spots, columns=["x", "y"]).assign(cost=self.cost)
        sites["status"] = ["existing" if row in self.today else "candidate" for row in sites.index]
        return dss.Scenario(
            demand.assign(id=[f"p{row}" for row in demand.index]),
            sites.assign(
                id=[f"s{row}" for row in sites.index], **({"capacity": capacity} if capacity else {})
            ),
            unit="km",
            parameters={"radius": RADIUS, **parameters},
            problem={"objectives": ["cost", "coverage"]},
        )

    def plans(self):
        rows = range(len(self.spots))
        return [frozenset(plan) for size in range(len(rows) + 1) for plan in combinations(rows, size)]

    def distances(self, plan):
        apart = np.hypot(*(self.places[:, None] - self.spots[sorted(plan)]).T).T
        return apart.min(axis=1, initial=np.inf)

    def coverage(self, plan, radius=RADIUS):
        return int(self.weight[self.distances(plan) <= radius].sum())

    def likely(self, plan, spread):
        chances = [
            NormalDist().cdf(np.log(RADIUS / far) / spread) if far < np.inf else 0
            for far in self.distances(plan)
        ]
        return float(self.weight @ np.where(np.array(chances) < 0.001, 0, chances))

    def spending(self, plan):
        return int(self.cost[sorted(plan)].sum())

    def changes(self, plan):
        return len(plan ^ self.today)


def numbers(plan):
    return frozenset(int(site[1:]) for site in plan.sites)
