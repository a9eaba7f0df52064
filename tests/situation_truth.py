"""Made-up situations on a small instance, each worked out as an instance of its own."""

import copy
import random
import re
from itertools import product

import pandas as pd
from truth import INF, sign

import dss

WHENS = ["night", "flood", "mean", "worst"]


def when(key, situation):
    return f"{key[:-1]}, when={situation})" if key.endswith(")") else f"{key}(when={situation})"


def split(key):
    found = re.search(r"\(when=(\w+)\)|, when=(\w+)", key)
    return (key.replace(found[0], ""), found[1] or found[2]) if found else (key, "normal")


class Situated:
    """A night with other weights, a flood with sites down, and a detour with a travel table of its own."""

    def __init__(self, instance, seed, names=("night", "flood", "detour")):
        draw, self.normal = random.Random(seed), instance
        self.plans, self.chosen, self.numbers = instance.plans, instance.chosen, instance.numbers
        weights = [point["weight"] for point in instance.demand]
        night = (
            draw.sample(weights, len(weights))
            if draw.random() < 0.4
            else [draw.randrange(9) for _ in weights]
        )
        night[0] += not any(night)
        self.night = night
        self.detour = [[d + draw.choice([0, 0, 1, 5]) for d in row] for row in instance.distance]
        situations = {
            "night": {"probability": 0.3, "weight": "at_night", "travel_factor": draw.choice([1, 1, 0.5])},
            "flood": {
                "probability": draw.choice([0.02, 0.25, 0.7 / 3]),
                "down": [site["id"] for site in draw.sample(instance.sites[1:], draw.choice([1, 2]))],
                "travel_factor": draw.choice([1, 1.25]),
            },
            "detour": {"probability": draw.choice([0, 0.1, 0.125])},
        }
        self.situations = {name: situations[name] for name in names}
        self.probability = {name: keys["probability"] for name, keys in self.situations.items()}
        self.probability["normal"] = 1 - sum(self.probability.values())
        self.during = {pair: self._during(*pair) for pair in product(self.probability, (False, True))}
        self._scenario = None

    def _during(self, name, scaled):
        keys = self.situations.get(name, {})
        there = copy.copy(self.normal)
        factor, down = keys.get("travel_factor", 1), self.numbers(keys.get("down", ()))
        there.distance = [
            [INF if j in down else d * factor for j, d in enumerate(row)]
            for row in (self.detour if name == "detour" else there.distance)
        ]
        if "weight" in keys:
            scale = sum(point["weight"] for point in there.demand) / sum(self.night) if scaled else 1
            there.demand = [{**p, "weight": w * scale} for p, w in zip(there.demand, self.night, strict=True)]
        return there

    def combined(self, key, value_in):
        """`value_in` takes the criterion without its `when`, and a key of `during`."""
        plain, situation = split(key)
        if situation == "worst":
            return (max if sign(key) > 0 else min)(value_in(plain, (name, True)) for name in self.probability)
        if situation == "mean":
            return sum(p * value_in(plain, (name, False)) for name, p in self.probability.items() if p)
        return value_in(plain, (situation, False))

    def value(self, key, plan):
        return self.combined(key, lambda plain, there: self.during[there].value(plain, plan))

    def scenario(self):
        if self._scenario is None:
            normal, situations = self.normal, dict(self.situations)
            if "detour" in situations:
                situations["detour"] = {
                    **situations["detour"],
                    "travel": self._table(self.detour).iloc[:, :3],
                }
            self._scenario = dss.Scenario(
                pd.DataFrame(normal.demand).assign(at_night=self.night),
                pd.DataFrame(normal.sites),
                self._table(normal.distance),
                unit="km",
                parameters=normal.parameters,
                situations=situations,
            )
        return self._scenario

    def _table(self, distance):
        normal = self.normal
        pairs = [
            (point["id"], site["id"], distance[i][j], normal.rate[i][j])
            for (i, point), (j, site) in product(enumerate(normal.demand), enumerate(normal.sites))
            if distance[i][j] < INF
        ]
        return pd.DataFrame(pairs, columns=["demand", "site", "distance", "rate"])
