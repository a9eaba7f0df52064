"""Who is reached by a plan, and who gains and loses between two.

Cover has one meaning, that of the criteria: an open site within the radius. Under capacities, whether that
site has room is a second question, which `served` and `displaced` answer.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dss.analysis.comparing import Subject, cover_radius, resolved
from dss.base.arithmetic import NOISE
from dss.base.syntax import with_argument
from dss.evaluation import Evaluation, Sites, units_of
from dss.formulation.setting import Radius
from dss.front import Front
from dss.plan import named_units
from dss.question.problem import Problem
from dss.scenario import Scenario
from dss.scenario.perturbing import perturbed


@dataclass(frozen=True, eq=False)
class Impact:
    """`gained` and `lost` are the weight that comes into and drops out of cover, or None without a radius.
    `nearer` and `farther` are the weight whose site is nearer or farther than before. Under capacities,
    `displaced` is the weight that was served, and finds no room even if it has the first claim on it.

    `places` has a row per place, with `covered` and `distance` `_before` and `_after`, and those
    weights. `groups` sums them by the demand column `group`, and is None without one.
    """

    gained: float | None
    lost: float | None
    nearer: float
    farther: float
    places: pd.DataFrame
    groups: pd.DataFrame | None
    text: str = ""
    displaced: float | None = None


@dataclass(frozen=True, eq=False)
class Service:
    """For each place: whether it is `covered`, the share `served` under capacities, the row of the `site`
    that takes the most of it, the `journey` there, and the mean `distance` over its links.

    A place without a link has its nearest open site, or -1 if it has a route to none.
    """

    distance: np.ndarray
    covered: np.ndarray | None
    served: np.ndarray | None
    site: np.ndarray
    journey: np.ndarray


def follows_links(front: Front) -> bool:
    return front.question.allocation == "capacitated"


def service(front: Front, plan: Subject) -> Service:
    subject = resolved(front, plan)
    if isinstance(subject, str):  # every plan is set against today, whose links may take a solve
        return front.problem.setting.cached(("service", subject), lambda: _service(front, subject))
    return _service(front, subject)


def _service(front: Front, subject: Sites) -> Service:
    scenario, setting, radius = front.scenario, front.problem.setting, cover_radius(front.problem)
    is_open = units_of(scenario, subject) > 0
    distance, site = (each[:, 0] for each in scenario.travel.nearest(is_open))
    covered = None if radius is None else (setting.reach(radius) @ is_open > 0).astype(float)
    if (links := _links(front, subject)) is None:
        return Service(distance, covered, None, site, distance)
    point, to, share, length = _numbered(scenario, links)
    linked, travelled = (np.bincount(point, each, len(distance)) for each in (share, share * length))
    mean = np.divide(travelled, linked, out=distance.copy(), where=linked > 0)
    order = np.lexsort((length, -share, point))
    main = order[np.unique(point[order], return_index=True)[1]]
    site[point[main]], distance[point[main]] = to[main], length[main]
    return Service(mean, covered, None if radius is None else _served(front, links, radius), site, distance)


def places(front: Front, plan: Subject) -> pd.DataFrame:
    """A row per place: `name`, `weight`, any `group`, the `distance` to its site, and the share `covered`.

    Under `capacitated` both follow the links, and `in_reach` says whether any open site is within the radius.
    Otherwise the site is the nearest, and the share is 0 or 1. Without a radius there is no `covered`.
    """
    return service_table(front, service(front, plan))


def service_table(front: Front, given: Service) -> pd.DataFrame:
    frame = _place_rows(front.scenario).assign(distance=given.distance)
    if given.served is not None:
        return frame.assign(covered=given.served, in_reach=given.covered)
    return frame if given.covered is None else frame.assign(covered=given.covered)


def impact_between(front: Front, before: Subject, after: Subject) -> Impact:
    old, new = service(front, before), service(front, after)
    frame = _place_rows(front.scenario)
    weight = frame["weight"].to_numpy(float)
    if old.covered is not None and new.covered is not None:
        frame["covered_before"], frame["covered_after"] = old.covered, new.covered
    was, now = _journeys(front, before, old), _journeys(front, after, new)
    frame["distance_before"], frame["distance_after"] = was, now
    if old.covered is not None and new.covered is not None:
        frame["gained"], frame["lost"] = (weight * (s * (new.covered - old.covered) > 0) for s in (1, -1))
    frame["nearer"], frame["farther"] = weight * (now < was * (1 - NOISE)), weight * (was < now * (1 - NOISE))
    if old.served is not None and new.served is not None:
        frame["displaced"] = weight * _displaced(front, before, after, old.served, new.served)
    gained, lost, displaced = (
        float(frame[key].sum()) if key in frame else None for key in ("gained", "lost", "displaced")
    )
    nearer, farther = float(frame["nearer"].sum()), float(frame["farther"].sum())
    return Impact(gained, lost, nearer, farther, frame, _by_group(frame), displaced=displaced)


def losing_groups(who: Impact) -> pd.DataFrame:
    """The groups that lose more than they gain, the worst first. Empty with fewer than two groups."""
    if who.groups is None or len(who.groups) < 2:
        return pd.DataFrame()
    good, bad = ("nearer", "farther") if who.lost is None else ("gained", "lost")
    net = (who.groups[good] - who.groups[bad]).sort_values(kind="stable")
    return who.groups.loc[net.index[net < 0]]


def emptied_groups(who: Impact) -> list[str]:
    """Those that have some cover before, and none after."""
    if who.groups is None or who.lost is None:
        return []
    groups = who.groups
    return [
        str(name) for name in groups.index[(groups["covered_before"] > 0) & (groups["covered_after"] == 0)]
    ]


def at_radius(name: str, radius: Radius, front: Front) -> str:
    """That criterion, at the radius that says what is covered."""
    return name if front.problem.setting.has_radius else with_argument(name, "radius", radius.length)


def _place_rows(scenario: Scenario) -> pd.DataFrame:
    demand = scenario.demand
    columns = {name: demand[name].array for name in ("name", "weight", "group") if name in demand}
    return pd.DataFrame(columns, pd.Index(demand["id"], name="demand"))


def _journeys(front: Front, plan: Subject, given: Service) -> np.ndarray:
    """Where some may go unserved, links of equal worth differ by chance, so the nearest site stands in."""
    if not (follows_links(front) and front.problem.allocation.use.served):
        return given.distance
    return front.scenario.travel.nearest(units_of(front.scenario, resolved(front, plan)) > 0)[0][:, 0]


def _displaced(front: Front, before: Subject, after: Subject, old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """The share of each place that loses its room. The plan's own links may swap one place for another."""
    scenario, weight = front.scenario, front.problem.setting.weight
    had, has = (units_of(scenario, resolved(front, plan)) for plan in (before, after))
    lost, radius = (old - new).clip(0), cover_radius(front.problem)
    if (has >= had).all() or not weight @ lost or radius is None:
        return np.zeros(len(old))
    only_served = _most_served(front, perturbed(scenario, old), named_units(scenario, has), radius)
    least = old * (1 - _served(front, only_served, radius))
    return least if weight @ least < weight @ lost else lost


def _links(front: Front, subject: Sites) -> pd.DataFrame | None:
    """Sites that lack room for everyone still serve some: as many as they can, within the radius."""
    if not follows_links(front):
        return None
    scored, radius = front.evaluate(subject), cover_radius(front.problem)
    if scored.links is not None:
        return scored.assignments.query("role == 'primary'")
    return None if radius is None else _most_served(front, front.scenario, scored.placing, radius)


def _most_served(front: Front, scenario: Scenario, sites: Sites, radius: Radius) -> pd.DataFrame:
    question = replace(front.question, objectives=(at_radius("served", radius, front),), limits=(), then=())
    return Evaluation(Problem(scenario, question), sites).assignments.query("role == 'primary'")


def _numbered(scenario: Scenario, links: pd.DataFrame) -> tuple[np.ndarray, ...]:
    point = pd.Index(scenario.demand["id"]).get_indexer(links["demand"])
    site = pd.Index(scenario.sites["id"]).get_indexer(links["site"])
    return point, site, links["share"].to_numpy(float), links["distance"].to_numpy(float)


def _served(front: Front, links: pd.DataFrame, radius: Radius) -> np.ndarray:
    setting, (point, site, share, length) = front.problem.setting, _numbered(front.scenario, links)
    near = length <= setting.radius_of(radius, point, site)
    return np.bincount(point, share * near, setting.point_count).round(9).astype(float)


def _by_group(frame: pd.DataFrame) -> pd.DataFrame | None:
    if "group" not in frame:
        return None
    sums = frame[[key for key in ("weight", "gained", "lost", "nearer", "farther") if key in frame]]
    shares = [key for key in ("covered_before", "covered_after") if key in frame]
    groups = sums.join(frame[shares].mul(frame["weight"], axis=0)).groupby(frame["group"].fillna("")).sum()
    groups[shares] = groups[shares].div(groups["weight"], axis=0)
    return groups
