"""Made-up instances with zones and positions. A criterion over one zone is worked out on that zone alone."""

import copy
import random
import re

from truth import CHANGE, CRITERIA, Instance

OVER_SITES = ("count", "units", "opened", "closed", "cost", "changes", "change_cost", "lifetime_cost")
KEYS = [*CRITERIA, *CHANGE]


def where(key, zone):
    return f'{key[:-1]}, where="zone={zone}")' if key.endswith(")") else f'{key}(where="zone={zone}")'


def with_zones(instance, seed):
    """The first place, which always has weight, is in the north, and so is the first site."""
    draw = random.Random(seed)
    for rows in (instance.demand, instance.sites):
        for row, zone in zip(rows, ["north", "south", *draw.choices(["north", "south"], k=99)], strict=False):
            row["zone"] = zone
    for site in instance.sites:
        site |= {"x": draw.randrange(9), "y": draw.randrange(9)}
    return instance


def only(instance, zone):
    part, kept = copy.copy(instance), [i for i, point in enumerate(instance.demand) if point["zone"] == zone]
    part.demand, part.distance, part.rate = (
        [rows[i] for i in kept] for rows in (instance.demand, instance.distance, instance.rate)
    )
    return part


class Zoned:
    def __init__(self, instance):
        self.whole = instance

    def __getattr__(self, name):
        return getattr(self.whole, name)

    @classmethod
    def random(cls, seed, sites=5):
        return cls(with_zones(Instance.with_today(seed, points=sites + 3, sites=sites), seed))

    def value(self, key, plan):
        if not (found := re.search(r'\(where="zone=(\w+)"\)|, where="zone=(\w+)"', key)):
            return self.whole.value(key, plan)
        key, zone = key.replace(found[0], ""), found[1] or found[2]
        if key.split("(")[0] not in OVER_SITES:
            return only(self.whole, zone).value(key, plan)
        part = copy.copy(self.whole)
        part.sites = [s if s["zone"] == zone else s | {"status": "excluded", "units": 0} for s in part.sites]
        return part.value(key, [j for j in plan if part.sites[j]["zone"] == zone])
