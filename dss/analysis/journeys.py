"""The whole curve: how many live within each distance of their nearest site, today and under a plan."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from dss.analysis.comparing import Subject, cover_radius, resolved
from dss.evaluation import units_of
from dss.front import Front
from dss.travel.listed import ListedTravel

MOST_OF_THEM = 0.9
DRAWN_SHARE = 0.995  # of those who have a route; the last few would stretch the axis
STEPS = 240


@dataclass(frozen=True, eq=False)
class Journeys:
    """Each place goes to its nearest open site. `mean` is over those who have a route, and `cut_off` is the
    weight of the rest. `busiest` is the name of the site that gets the most, which is its `load`."""

    distance: np.ndarray
    weight: np.ndarray
    busiest: str
    load: float

    @classmethod
    def of(cls, front: Front, plan: Subject) -> "Journeys":
        if isinstance(plan, str):  # every plan is set against today
            return front.problem.setting.cached(("journeys", plan), lambda: cls._of(front, plan))
        return cls._of(front, plan)

    @classmethod
    def _of(cls, front: Front, plan: Subject) -> "Journeys":
        scenario, weight = front.scenario, front.problem.setting.weight
        is_open = units_of(scenario, resolved(front, plan)) > 0
        distance, site = (each[:, 0] for each in scenario.travel.nearest(is_open))
        loads = np.bincount(site[site >= 0], weight[site >= 0], len(is_open))
        order = np.argsort(distance, kind="stable")
        busiest = scenario.sites["name"].iloc[int(loads.argmax())] if loads.any() else ""
        return cls(distance[order], weight[order], busiest, float(loads.max()))

    @property
    def cut_off(self) -> float:
        return float(self.weight[np.isinf(self.distance)].sum())

    @property
    def mean(self) -> float:
        has_route = np.isfinite(self.distance)
        total = self.weight[has_route].sum()
        return float(self.weight[has_route] @ self.distance[has_route] / total) if total else math.inf

    def percentile(self, share: float = MOST_OF_THEM) -> float:
        return self.holding(share * self.weight.sum())

    def holding(self, weight: float) -> float:
        """The least distance within which so many live."""
        at = np.searchsorted(self.weight.cumsum(), weight * (1 - 1e-12))
        return float(self.distance[min(int(at), len(self.distance) - 1)])

    def within(self, distances: np.ndarray) -> np.ndarray:
        return np.append(0.0, self.weight.cumsum())[np.searchsorted(self.distance, distances, "right")]


@dataclass(frozen=True, eq=False)
class Curves:
    """The weight `today` and under the `plan` within each of the `distances`. `shortfall` is the most by
    which the plan falls below today at any distance, drawn or not, and `worst_at` is that distance."""

    distances: np.ndarray
    today: np.ndarray
    plan: np.ndarray
    total: float
    radius: float | None
    shortfall: float
    worst_at: float


def curves(front: Front, plan: Subject) -> Curves:
    both = old, new = Journeys.of(front, "today"), Journeys.of(front, plan)
    total, reach = float(old.weight.sum()), cover_radius(front.problem)
    radius = None if reach is None or reach.column or not reach.length else float(reach.length)
    ends = [each.holding(DRAWN_SHARE * (total - each.cut_off)) for each in both]
    end = max([*filter(math.isfinite, ends), 1.25 * (radius or 0)]) or 1.0
    steps = old.distance[np.isfinite(old.distance)]  # the gap only widens where today's curve steps up
    gaps = old.within(steps) - new.within(steps)
    shortfall = float(gaps.max(initial=0)) if gaps.max(initial=0) > 1e-9 * total else 0.0
    worst_at = float(steps[gaps.argmax()]) if shortfall else 0.0
    marked = [each for each in (worst_at, radius or 0.0) if each <= end]
    distances = np.unique([*np.linspace(0, end, STEPS + 1), *marked])
    return Curves(distances, old.within(distances), new.within(distances), total, radius, shortfall, worst_at)


def table_ends_within(front: Front, radii: float) -> float | None:
    """The longest journey of a travel table that seems to have been cut off below so many times the radius.

    A whole table lists every pair of a connected part, such as an island.
    """
    travel, radius = front.scenario.travel, cover_radius(front.problem)
    if not isinstance(travel, ListedTravel) or radius is None or radius.column or not len(travel.keys):
        return None
    if (longest := float(travel.distance.max())) >= radii * float(radius.length or 0):
        return None
    (points, sites), (point, site) = travel.shape, np.divmod(travel.keys, travel.shape[1])
    pairs = coo_array((np.ones(len(point), bool), (point, points + site)), (points + sites,) * 2)
    count, part = connected_components(pairs, directed=False)
    whole = np.bincount(part[:points], minlength=count) @ np.bincount(part[points:], minlength=count)
    return longest if whole > len(point) else None


def beyond_any_site(front: Front) -> float:
    """The weight that has a route to no site that may open."""
    scenario = front.scenario
    distance = scenario.travel.nearest((scenario.sites["status"] != "excluded").to_numpy())[0][:, 0]
    return float(front.problem.setting.weight[np.isinf(distance)].sum())
