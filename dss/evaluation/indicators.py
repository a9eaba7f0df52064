"""The figures reported for any plan, whatever it was optimised for."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dss.base.measure import Kind, Measure
from dss.criteria.base import ordinal, times_in_words
from dss.criteria.coverage import Coverage
from dss.formulation.layout import NOBODY, Layout, Links
from dss.formulation.setting import Setting


@dataclass(frozen=True)
class Indicator:
    """`value` is NaN where it is not defined, as C3 is for Q = 1."""

    measure: Measure
    value: float

    def __str__(self) -> str:
        return "not defined" if math.isnan(self.value) else self.measure.format(self.value, unit=True)


def indicators(setting: Setting, plan: Layout) -> dict[str, Indicator]:
    """C1 to C7, then C(k), avgC and stdC. Those about cover are left out where there is no radius."""
    q, scenario = setting.parameters.get("Q", 1), setting.scenario
    people = scenario.labels.weight
    distance = setting.nearest(plan.units, q)[0]
    shares = setting.weight / setting.total_weight if setting.total_weight else np.full(len(distance), np.nan)
    found: dict[str, Indicator] = {}

    def add(key: str, label: str, kind: Kind, value: float) -> None:
        unit = scenario.travel.unit if kind == "distance" else ""
        sense = "min" if kind == "distance" or key == "stdC" else "max"
        found[key] = Indicator(Measure(key, label, sense, kind, unit), float(value))  # type: ignore[arg-type]

    def mean(distances: np.ndarray) -> float:
        if not distances.size:
            return math.nan
        return math.inf if np.isinf(distances).any() else shares @ distances.mean(axis=1)

    add("C1", f"Mean distance of {people} to the nearest site", "distance", mean(distance[:, :1]))
    add("C2", f"Mean distance of {people} to their {q} nearest", "distance", mean(distance))
    add("C3", f"Mean distance of {people} to their {q - 1} backups", "distance", mean(distance[:, 1:]))
    covers = Coverage(setting).covers(plan) if setting.has_radius else None
    if covers is not None:
        add(
            "C4",
            f"Share of {people} with {q} or more {'units' if setting.several else 'sites'} in reach",
            "share",
            shares @ (covers >= q),
        )
        add("C5", f"Share of {people} with any site in reach", "share", shares @ (covers >= 1))
    add("C6", "Longest distance of any place to the nearest site", "distance", distance[:, 0].max())
    add(
        "C7",
        f"Longest distance of any place to the {ordinal(q)}nearest of {q}",
        "distance",
        distance[:, -1].max(),
    )
    if covers is not None:
        for k in range(1, max(q, setting.parameters.get("K", 1), 3) + 1):
            add(
                f"C({k})",
                f"Share of {people} covered at least{times_in_words(k) or ' once'}",
                "share",
                shares @ (covers >= k),
            )
        add(
            "avgC",
            f"Mean covers of {people}, divided by the number of places",
            "number",
            shares @ covers / len(covers),
        )
        add("stdC", "Standard deviation of the covers of places", "number", covers.std())
    return found


def nearest_links(setting: Setting, units: np.ndarray) -> Links:
    """Under `nearest`: each point's nearest unit, and the next Q - 1, or at least one, as its backups."""
    distance, site = setting.nearest(units, max(setting.parameters.get("Q", 1), 2))
    point, rank = np.nonzero(site >= 0)
    backs_up = np.where(rank > 0, site[point, 0], NOBODY)
    return Links(point, site[point, rank], distance[point, rank], np.ones(len(point)), backs_up)


def assignments(setting: Setting, plan: Layout, links: Links) -> pd.DataFrame:
    """A row per link, and one for each place that has none."""
    demand, site_ids = setting.scenario.demand, setting.scenario.sites["id"].to_numpy(object)
    unlinked = np.setdiff1d(np.arange(setting.point_count), links.point)
    roles = np.where(links.backs_up == NOBODY, "primary", "backup")
    point = np.concatenate([links.point, unlinked])

    def padded(column: np.ndarray, filler: object) -> np.ndarray:
        return np.concatenate([column, np.full(len(unlinked), filler)])

    frame = pd.DataFrame(
        {
            "demand": demand["id"].to_numpy(object)[point],
            "name": demand["name"].to_numpy(object)[point],
            "weight": setting.weight[point],
            "role": padded(roles, "none"),
            "site": padded(site_ids[links.site], None),
            "distance": padded(links.distance, np.nan),
            "share": padded(links.share, np.nan),
            "backs_up": padded(np.array([*site_ids, None], object)[links.backs_up], None),
        }
    )
    if setting.has_radius:
        frame["covers"] = Coverage(setting).covers(plan)[point]
    return frame.iloc[np.lexsort((frame["distance"], frame["role"] == "backup", point))].reset_index(
        drop=True
    )


def loads(setting: Setting, plan: Layout, links: Links) -> pd.DataFrame:
    """A row per open site: the places and weight linked to it, and the weight that it backs up."""
    sites, primary = setting.scenario.sites, links.backs_up == NOBODY
    weight = setting.weight[links.point] * links.share
    frame = pd.DataFrame({"site": sites["id"], "name": sites["name"]})
    if setting.scenario.has_units:
        frame["units"] = plan.units
    frame["places"] = np.bincount(links.site[primary], minlength=len(sites))
    frame["load"] = np.bincount(links.site, weight * primary, len(sites))
    frame["backup_load"] = np.bincount(links.site, weight * ~primary, len(sites))
    if "capacity" in sites:
        frame["capacity"] = sites["capacity"] * plan.units
    return frame[plan.open].reset_index(drop=True)
