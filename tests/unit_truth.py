"""Made-up instances whose sites hold several units. A plan lists a site once for each of its units."""

import random
from collections import Counter
from itertools import product

from truth import CHANGE, CRITERIA, Instance

KEYS = ["units", *CRITERIA, *CHANGE]
WHOLE_SITES = {
    "count", "opened", "closed", "cost(column=upkeep)", "change_cost", "risk", "expected_loss",
    "cooperative_coverage",
}  # fmt: skip


class Fleet(Instance):
    @classmethod
    def holding(cls, seed, most, **sizes):
        """With a network today. `most` lists each site's max_units, in any order."""
        return cls.of(cls.with_today(seed, sites=len(most), **sizes), seed, most)

    @classmethod
    def of(cls, instance, seed, most):
        draw = random.Random(seed)
        for site, room in zip(instance.sites, draw.sample(most, len(most)), strict=True):
            is_open = site["status"] in ("existing", "required")
            site |= {"max_units": room, "units": draw.randint(1, room) * is_open}
            site["unit_cost"] = draw.choice([0, 0.5, 1, 2])
        return cls(**vars(instance))

    @property
    def today(self):
        return [j for j, site in enumerate(self.sites) for _ in range(site["units"])]

    def plans(self):
        options = [
            [0]
            if site["status"] == "excluded"
            else range(site["status"] == "required", site["max_units"] + 1)
            for site in self.sites
        ]
        return [[j for j, units in enumerate(choice) for _ in range(units)] for choice in product(*options)]

    def chosen(self, plan):
        return [j for j, site in enumerate(self.sites) for _ in range(plan.units.get(site["id"], 0))]

    def twelfth(self, plan):
        """total_distance(q=12)"""
        return sum(self._part("total_distance", {"q": 12}, i, plan) for i in range(len(self.demand)))

    def value(self, key, plan):
        sites = sorted(set(plan))
        if key == "units":
            return len(plan)
        if key == "changes":
            ours, theirs = Counter(plan), Counter(self.today)
            return ((ours - theirs) + (theirs - ours)).total()
        if key == "cost":
            return super().value(key, sites) + sum(self.sites[j]["unit_cost"] for j in plan)
        return super().value(key, sites if key in WHOLE_SITES else plan)
