"""Every way to link a tiny instance under each allocation, by plain loops."""

import random
from itertools import combinations, product

from truth import INF, Instance, meets

LINK_CRITERIA = ["transport_cost", "total_cost", "service_level", "served"]
DISTANCES = [
    "total_distance",
    "mean_distance",
    "max_distance",
    "max_distance(weighted=true)",
    "percentile_distance(share=0.5)",
]


def linked_instance(seed, allocation):
    draw = random.Random(seed)
    points = {"capacitated": 4, "reliable": 2}.get(allocation, 3)
    instance = Instance.random(seed, points=points, sites=4 if allocation == "reliable" else 3)
    instance.parameters = {"radius": 12, "inner_radius": 4}
    if allocation == "capacitated":
        instance.parameters["radius"] = 8
        for site in instance.sites:
            site["capacity"] = round(
                sum(p["weight"] for p in draw.sample(instance.demand, draw.randrange(1, 4))), 2
            )
    elif allocation != "free" and draw.random() < 0.4:
        instance.parameters["share"] = 0.6
    if allocation == "reliable":
        for site in instance.sites:
            site["failure_probability"] = draw.choice([0, 0, 0, 0.1, 0.25, 0.5, 1])
    return instance


def subsets(items):
    return [list(chosen) for size in range(len(items) + 1) for chosen in combinations(items, size)]


def link_sets(instance, plan, allocation, serving):
    """Lists of (point, site, the primary site backed up or None)."""
    per_point = [_of_point(instance, plan, allocation, serving, i) for i in range(len(instance.demand))]
    everything = ([link for links in choice for link in links] for choice in product(*per_point))
    return [links for links in everything if _holds_overall(instance, plan, allocation, links)]


def _of_point(instance, plan, allocation, serving, i):
    reaching = [j for j in sorted(set(plan)) if instance.distance[i][j] < INF]
    if allocation == "capacitated":
        near = [
            j for j in reaching if not serving or instance.distance[i][j] <= instance.parameters["radius"]
        ]
        return [[(i, j, None)] for j in near] + [[]] * serving
    if allocation != "reliable":
        return [[(i, j, None) for j in chosen] for chosen in subsets(reaching)]
    failure, options = [site["failure_probability"] for site in instance.sites], []
    for primaries in subsets([j for j in reaching if failure[j] < 1]):
        standby = subsets([j for j in reaching if failure[j] == 0 and j not in primaries])[1:]
        backups = [
            [
                [(i, j, k) for j in group]
                for group in standby
                if sum(instance.level(i, j) for j in group) >= instance.level(i, k) - 1e-9
            ]
            for k in primaries
            if failure[k] > 0
        ]
        for choice in product(*backups):
            options.append([(i, j, None) for j in primaries] + [link for group in choice for link in group])
    return options


def _holds_overall(instance, plan, allocation, links):
    weights = [point["weight"] for point in instance.demand]
    if allocation == "capacitated":
        loads = [sum(weights[i] for i, at, _ in links if at == j) for j in range(len(instance.sites))]
        return all(
            load <= instance.sites[j]["capacity"] * plan.count(j) + 1e-9 for j, load in enumerate(loads)
        )
    if allocation == "free":
        return True
    reached = [
        sum(instance.level(i, j) for at, j, k in links if at == i and k is None) >= point["threshold"] - 1e-9
        for i, point in enumerate(instance.demand)
    ]
    if "share" not in instance.parameters:
        return all(reached)
    reached_weight = sum(w for w, ok in zip(weights, reached, strict=True) if ok)
    return reached_weight >= instance.parameters["share"] * sum(weights) - 1e-9


def linked_value(instance, key, plan, links, allocation):
    weights, distance = [point["weight"] for point in instance.demand], instance.distance

    def chance(j, k):
        failure = instance.sites[j if k is None else k]["failure_probability"]
        return 1 if allocation != "reliable" else 1 - failure if k is None else failure

    if key == "transport_cost":
        return sum(weights[i] * distance[i][j] * instance.rate[i][j] * chance(j, k) for i, j, k in links)
    if key == "total_cost":
        return instance.value("cost", plan) + linked_value(
            instance, "transport_cost", plan, links, allocation
        )
    if key == "service_level":
        return sum(instance.level(i, j) for i, j, _ in links)
    if key == "served":
        return sum(
            weights[i] for i in {i for i, j, _ in links if distance[i][j] <= instance.parameters["radius"]}
        )
    if key not in DISTANCES or allocation != "capacitated":
        return instance.value(key, plan)
    if key.startswith("percentile_distance"):
        lengths = [0, *(distance[i][j] for i, j, _ in links)]
        held = {t: sum(weights[i] for i, j, _ in links if distance[i][j] <= t) for t in lengths}
        return min(t for t in held if meets(held[t], ">=", held[max(held)] / 2))
    if key.startswith("max_distance"):
        return max((distance[i][j] * (weights[i] if "true" in key else 1) for i, j, _ in links), default=0)
    total, served = (
        sum(weights[i] * (distance[i][j] if far else 1) for i, j, _ in links) for far in (True, False)
    )
    return total if key == "total_distance" else total / served if served else 0
