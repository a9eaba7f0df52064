"""Small made-up instances, and their values by plain loops that share no code with the package."""

import math
import random
from dataclasses import dataclass, field
from itertools import product
from statistics import NormalDist

import pandas as pd

import dss

INF = math.inf
MAXIMISED = {
    "coverage", "backup", "layered_coverage", "expected_coverage", "excess_coverage", "gradual_coverage",
    "cooperative_coverage", "worst_group_coverage", "service_level", "served", "likely_coverage",
}  # fmt: skip

# Each criterion as typed, and the same as a name and arguments.
CRITERIA = {
    "count": {},
    "cost": {},
    "cost(column=upkeep)": {"column": "upkeep"},
    "opened": {},
    "closed": {},
    "coverage": {},
    "coverage(k=3)": {"k": 3},
    "coverage(radius=4)": {"radius": 4},
    "backup": {"k": 2},
    "uncovered": {},
    "uncovered(k=2)": {"k": 2},
    "layered_coverage(weights=[0.2, 1, 0.5])": {"weights": [0.2, 1, 0.5]},
    "layered_coverage(weights=[1, 0.5])": {"weights": [1, 0.5]},
    "expected_coverage(busy=0.3)": {"busy": 0.3},
    "excess_coverage": {},
    "excess_coverage(weighted=true)": {"weighted": True},
    "gradual_coverage": {},
    "gradual_coverage(steps=[[2, 0.6], [5, 1], [8, 0.2]])": {"steps": [[2, 0.6], [5, 1], [8, 0.2]]},
    "cooperative_coverage": {},
    "worst_group_coverage": {},
    "total_distance": {},
    "total_distance(q=2)": {"q": 2},
    "mean_distance": {},
    "mean_distance(q=2)": {"q": 2},
    "max_distance": {},
    "max_distance(k=2)": {"k": 2},
    "max_distance(weighted=true)": {"weighted": True},
    "risk": {},
    "expected_loss": {},
    "transport_cost": {},
    "total_cost": {},
    "service_level": {},
    "served": {},
    "likely_coverage(spread=0.6)": {"spread": 0.6},
    "percentile_distance": {},
    "percentile_distance(share=0.5)": {"share": 0.5},
}
LINEAR = [key for key in CRITERIA if key != "expected_loss"]
# These need a network today: see `Instance.with_today`.
CHANGE = {
    "changes": {},
    "change_cost": {},
    "lifetime_cost": {},
    "lifetime_cost(years=3, discount=0.05)": {"years": 3, "discount": 0.05},
    "lost_coverage": {},
    "lost_coverage(k=2)": {"k": 2},
    "worst_group_loss": {},
    "longer_journeys": {},
    "longer_journeys(by=1)": {"by": 1},
}


def sign(key):
    return -1 if key.split("(")[0] in MAXIMISED else 1


@dataclass
class Instance:
    demand: list[dict]
    sites: list[dict]
    distance: list[list[float]]
    rate: list[list[float]]
    parameters: dict = field(default_factory=lambda: {"radius": 7, "inner_radius": 2})
    _loaded = None, None

    @classmethod
    def random(cls, seed, points=7, sites=6, statuses=True, gaps=0.05):
        """Ties, zeros, huge weights that differ by one, and decimal costs are all common."""
        draw = random.Random(seed)
        weight = draw.choice(
            [
                lambda: draw.choice([0, 1, 1, 2, 5, 9]),
                lambda: draw.randrange(10_000_000, 90_000_000),
                lambda: draw.choice([1, 2, 30_000_000 + draw.randrange(3)]),
                lambda: round(draw.uniform(0, 50), 2),
            ]
        )
        cost = draw.choice(
            [
                lambda: draw.randrange(6),
                lambda: draw.randrange(1, 9) / 10,
                lambda: 10_000_000 + draw.randrange(4),
            ]
        )
        length = draw.choice([lambda: draw.randrange(13), lambda: draw.uniform(0, 13)])
        demand = [
            {
                "id": f"d{i}",
                "weight": weight() + (i == 0),
                "threat": draw.choice([0, 0.2, 0.5, 1]),
                "threshold": draw.choice([0.4, 0.6, 1, 1.2]),
                "times": draw.choice([1, 1, 2]),
                "group": draw.choice("ab"),
            }
            for i in range(points)
        ]
        states = ["candidate"] * 8 + ["existing"] * 3 + ["required", "excluded"]
        site_rows = [
            {
                "id": f"s{j}",
                "cost": cost(),
                "upkeep": draw.randrange(1, 20),
                "failure_probability": draw.choice([0, 0.1, 0.1, 0.25, 0.5, 1]),
                "status": draw.choice(states) if statuses and j else "candidate",
            }
            for j in range(sites)
        ]
        distance = [
            [INF if j and i and draw.random() < gaps else length() for j in range(sites)]
            for i in range(points)
        ]
        rates = draw.choice([[1], [0.5, 1, 3]])
        return cls(demand, site_rows, distance, [[draw.choice(rates) for _ in site_rows] for _ in demand])

    @classmethod
    def with_today(cls, seed, **sizes):
        instance, draw = cls.random(seed, **sizes), random.Random(-seed)
        for site in instance.sites:
            site |= {"opening_cost": draw.randrange(40) / 10, "closing_cost": draw.randrange(-2, 9) / 10}
        for site in draw.sample(instance.sites, len(instance.sites) // 3 + 1):
            site["status"] = "existing"
        return instance

    @property
    def today(self):
        return [j for j, site in enumerate(self.sites) if site["status"] in ("existing", "required")]

    def scenario(self):
        """Loading takes longer than most solves, so it is done again only after a change."""
        if self._loaded[0] != repr(self):
            self._loaded = repr(self), self._load()
        return self._loaded[1]

    def _load(self):
        pairs = [
            (point["id"], site["id"], self.distance[i][j], self.rate[i][j])
            for (i, point), (j, site) in product(enumerate(self.demand), enumerate(self.sites))
            if self.distance[i][j] < INF
        ]
        travel = pd.DataFrame(pairs, columns=["demand", "site", "distance", "rate"])
        frames = pd.DataFrame(self.demand), pd.DataFrame(self.sites), travel
        return dss.Scenario(*frames, unit="km", parameters=self.parameters)

    def plans(self):
        """Every set of site numbers that the statuses allow."""
        options = [
            {"required": [True], "excluded": [False]}.get(s["status"], [False, True]) for s in self.sites
        ]
        return [[j for j, is_open in enumerate(choice) if is_open] for choice in product(*options)]

    def numbers(self, ids):
        return [j for j, site in enumerate(self.sites) if site["id"] in ids]

    def chosen(self, plan):
        return self.numbers(plan.sites)

    def level(self, i, j, steps=None):
        d, outer, inner = self.distance[i][j], self.parameters["radius"], self.parameters["inner_radius"]
        if steps:
            return next((level for far, level in steps if d <= far), 0)
        return 1 if d <= inner else 0 if d > outer else (outer - d) / (outer - inner)

    def value(self, key, plan):
        """Under the allocation nearest."""
        if key in CHANGE:
            return self._change(key.split("(")[0], CHANGE[key], plan)
        name, given, today = key.split("(")[0], CRITERIA[key], set(self.today)
        if name in ("count", "opened", "closed"):
            return len({"count": set(plan), "opened": set(plan) - today, "closed": today - set(plan)}[name])
        if name == "cost":
            return sum(self.sites[j][given.get("column", "cost")] for j in plan)
        if name == "total_cost":
            return self.value("cost", plan) + self.value("transport_cost", plan)
        parts = [self._part(name, given, i, plan) for i in range(len(self.demand))]
        weights = [point["weight"] for point in self.demand]
        if name == "worst_group_coverage":
            groups = [[i for i, point in enumerate(self.demand) if point["group"] == group] for group in "ab"]
            totals = [sum(weights[i] for i in group) for group in groups]
            return min(
                sum(parts[i] for i in g) / total for g, total in zip(groups, totals, strict=True) if total
            )
        if name == "percentile_distance":
            need = given.get("share", 0.9) * sum(weights)
            held = {t: sum(w for w, d in zip(weights, parts, strict=True) if d <= t) for t in [0, *parts]}
            return min(t for t in held if meets(held[t], ">=", need))
        if name == "mean_distance":
            return sum(parts) / (given.get("q", 1) * sum(weights))
        return max(parts) if name in ("risk", "max_distance") else sum(parts)

    def _change(self, name, given, plan):
        opened, closed = set(plan) - set(self.today), set(self.today) - set(plan)
        if name == "changes":
            return len(opened) + len(closed)
        if name in ("change_cost", "lifetime_cost"):
            once = [self.sites[j]["opening_cost" if j in opened else "closing_cost"] for j in opened | closed]
            years = range(1, given.get("years", 10) + 1) if name == "lifetime_cost" else []
            return sum(once) + sum(
                self.value("cost", plan) / (1 + given.get("discount", 0)) ** t for t in years
            )
        points = range(len(self.demand))
        if name == "longer_journeys":
            by = given.get("by", self.parameters["radius"] / 2)
            now, then = ([self._part("nearest", {}, i, each) for i in points] for each in (self.today, plan))
            return sum(self.demand[i]["weight"] for i in points if not meets(then[i], "<=", now[i] + by))
        falls = [
            self._part("coverage", given, i, self.today) - self._part("coverage", given, i, plan)
            for i in points
        ]
        if name == "lost_coverage":
            return sum(max(fall, 0) for fall in falls)
        groups = [[i for i in points if self.demand[i]["group"] == group] for group in "ab"]
        totals = [sum(self.demand[i]["weight"] for i in group) for group in groups]
        return max(
            0, *(sum(falls[i] for i in g) / total for g, total in zip(groups, totals, strict=True) if total)
        )

    def _part(self, name, given, i, plan):
        """What one point adds to the criterion."""
        point, radius = self.demand[i], given.get("radius", self.parameters["radius"])
        w, k, q = point["weight"], given.get("k", 1), given.get("q", 1)
        reaching = sorted((j for j in plan if self.distance[i][j] < INF), key=lambda j: self.distance[i][j])
        near = [j for j in reaching if self.distance[i][j] <= radius]
        lengths, n = [self.distance[i][j] for j in reaching], len(near)
        levels = [self.level(i, j, given.get("steps")) for j in reaching]
        match name:
            case "coverage" | "backup" | "worst_group_coverage" | "served":
                return w * (n >= k)
            case "uncovered":
                return n < given.get("k", point["times"])
            case "layered_coverage":
                return w * sum(given["weights"][:n])
            case "expected_coverage":
                return w * (1 - given["busy"] ** n)
            case "excess_coverage":
                return max(n - 1, 0) * (w if given else 1)
            case "gradual_coverage":
                return w * max(levels, default=0)
            case "cooperative_coverage":
                return w * (sum(levels) >= point["threshold"] - 1e-9)
            case "total_distance" | "mean_distance":
                return w * sum(lengths[:q]) if len(lengths) >= q else INF
            case "percentile_distance" | "nearest":
                return min(lengths, default=INF)
            case "likely_coverage":
                if not lengths or not lengths[0]:
                    return w * len(lengths[:1])
                chance = NormalDist(sigma=given["spread"]).cdf(math.log(radius / lengths[0]))
                return w * chance * (chance >= 0.001)
            case "max_distance":
                return (w if given.get("weighted") else 1) * lengths[k - 1] if len(lengths) >= k else INF
            case "risk" | "expected_loss":
                return w * point["threat"] * math.prod(self.sites[j]["failure_probability"] for j in near)
            case "transport_cost":
                return w * lengths[0] * self.rate[i][reaching[0]] if reaching else INF
            case "service_level":
                return levels[0] if reaching else 0


def close(a, b, tolerance=1e-11):
    return a == b or math.isclose(a, b, rel_tol=tolerance, abs_tol=1e-13)


def meets(value, relation, number):
    return close(value, number) or {"<=": value < number, ">=": value > number, "==": False}[relation]


def pareto(points, keys):
    """The distinct non-dominated points among tuples of values."""
    signs = [sign(key) for key in keys]
    finite = sorted(
        {p for p in points if INF not in p}, key=lambda p: [s * v for s, v in zip(signs, p, strict=True)]
    )

    def as_good(a, b):
        return all(s * x < s * y or close(x, y) for s, x, y in zip(signs, a, b, strict=True))

    front = []
    for point in finite:
        if not any(as_good(other, point) for other in front):
            front = [other for other in front if not as_good(point, other)] + [point]
    return front


def assert_is_front(front, expected):
    """Exactly these points; only where the result states a relative resolution may near ones merge."""
    if not expected:
        assert front.status == "infeasible" and front.reason and not front.plans
        return
    assert front.status == "complete", front.reason
    assert all(plan.proven for plan in front)
    keys = front.objectives
    slack = [front.resolution[key].get("relative", 1e-11) for key in keys]
    found = [tuple(plan.values[key] for key in keys) for plan in front]

    def stands_for(ours, theirs):
        pairs = zip(keys, ours, theirs, slack, strict=True)
        return all(sign(key) * a <= sign(key) * b or close(a, b, tolerance) for key, a, b, tolerance in pairs)

    for point in expected:
        assert any(stands_for(ours, point) for ours in found), f"{point} is missing from {found}"
    for point in found:
        assert any(stands_for(point, other) for other in expected), f"{point} is not among {expected}"
    assert len(pareto(found, keys)) == len(found) <= len(expected)
