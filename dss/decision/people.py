"""Who is reached by a plan, and who gains and loses between two."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dss.analysis.comparing import Subject, cover_radius, resolved
from dss.base.arithmetic import NOISE
from dss.evaluation import Evaluation, Sites, site_ids
from dss.front import Front
from dss.question.problem import Problem
from dss.words.dominance import name_of, quoted
from dss.words.limits import within_text
from dss.words.numbers import counted, listed, tally

MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class Impact:
    """`gained` and `lost` are the weight that comes into and drops out of cover, or None without a radius.
    `nearer` and `farther` are the weight whose site is nearer or farther than before.

    `places` has a row per place, with `covered` and `distance` `_before` and `_after`, and those four
    weights. `groups` sums them by the demand column `group`, and is None without one.
    """

    gained: float | None
    lost: float | None
    nearer: float
    farther: float
    places: pd.DataFrame
    groups: pd.DataFrame | None
    text: str


@dataclass(frozen=True, eq=False)
class Service:
    """For each place: `distance` and `covered` as in `places`, the row of the `site` that takes the most of
    it, or -1, and the `journey` to that site."""

    distance: np.ndarray
    covered: np.ndarray | None
    site: np.ndarray
    journey: np.ndarray


def service(front: Front, plan: Subject) -> Service:
    subject = resolved(front, plan)
    if isinstance(subject, str):  # every plan is set against today, whose links may take a solve
        return front.problem.setting.cached(("service", subject), lambda: _service(front, subject))
    return _service(front, subject)


def _service(front: Front, subject: Sites) -> Service:
    scenario, setting, radius = front.scenario, front.problem.setting, cover_radius(front.problem)
    if (links := _links(front, subject)) is None:
        is_open = scenario.site_mask(site_ids(scenario, subject))
        distance, site = (each[:, 0] for each in scenario.travel.nearest(is_open))
        covered = None if radius is None else (setting.reach(radius) @ is_open > 0).astype(float)
        return Service(distance, covered, site, distance)
    size, covered = len(scenario.demand), None
    point = pd.Index(scenario.demand["id"]).get_indexer(links["demand"])
    site = pd.Index(scenario.sites["id"]).get_indexer(links["site"])
    share, distance = links["share"].to_numpy(float), links["distance"].to_numpy(float)
    linked, travelled = (np.bincount(point, each, size) for each in (share, share * distance))
    mean = np.divide(travelled, linked, out=np.full(size, np.inf), where=linked > 0)
    if radius is not None:
        near = distance <= setting.radius_of(radius, point, site)
        covered = np.bincount(point, share * near, size).round(9).astype(float)
    order = np.lexsort((distance, -share, point))
    main = order[np.unique(point[order], return_index=True)[1]]
    main_site, journey = np.full(size, -1), np.full(size, np.inf)
    main_site[point[main]], journey[point[main]] = site[main], distance[main]
    return Service(mean, covered, main_site, journey)


def places(front: Front, plan: Subject) -> pd.DataFrame:
    """A row per place: `name`, `weight`, any `group`, the `distance` to its site, and the share `covered`.

    Under `capacitated` both follow the links. Otherwise the site is the nearest, and the share is 0 or 1.
    Without a radius there is no `covered`.
    """
    return service_table(front, service(front, plan))


def service_table(front: Front, served: Service) -> pd.DataFrame:
    demand = front.scenario.demand
    columns = {name: demand[name].array for name in ("name", "weight", "group") if name in demand}
    columns |= {"distance": served.distance} | ({} if served.covered is None else {"covered": served.covered})
    return pd.DataFrame(columns, pd.Index(demand["id"], name="demand"))


def impact(front: Front, before: Subject, after: Subject, name: str | None = None) -> Impact:
    """Who gains and who loses if `after`, which the text calls `name`, takes the place of `before`."""
    old, new = places(front, before), places(front, after)
    measured = [column for column in ("covered", "distance") if column in old]
    frame, weight = old.drop(columns=measured), old["weight"]
    for column in measured:
        frame[f"{column}_before"], frame[f"{column}_after"] = old[column], new[column]
    if "covered" in old:
        frame["gained"] = weight * (new["covered"] - old["covered"]).clip(lower=0)
        frame["lost"] = weight * (old["covered"] - new["covered"]).clip(lower=0)
    frame["nearer"] = weight * (new["distance"] < old["distance"] * (1 - NOISE))
    frame["farther"] = weight * (old["distance"] < new["distance"] * (1 - NOISE))
    gained, lost = (float(frame[key].sum()) if key in frame else None for key in ("gained", "lost"))
    nearer, farther = float(frame["nearer"].sum()), float(frame["farther"].sum())
    text = _text(front, frame, name or quoted(front, name_of(resolved(front, after))))
    return Impact(gained, lost, nearer, farther, frame, _by_group(frame), text)


def losing_groups(who: Impact) -> pd.DataFrame:
    """The groups that lose more than they gain, the worst first. Empty with fewer than two groups."""
    if who.groups is None or len(who.groups) < 2:
        return pd.DataFrame()
    good, bad = ("nearer", "farther") if who.lost is None else ("gained", "lost")
    net = (who.groups[good] - who.groups[bad]).sort_values(kind="stable")
    return who.groups.loc[net.index[net < 0]]


def follows_links(front: Front) -> bool:
    return front.question.allocation == "capacitated"


def cover_text(front: Front) -> str:
    """What a covered place has, as in "a clinic within 30 km"."""
    radius, site = cover_radius(front.problem), front.scenario.labels.site
    within = f" {within_text(front.problem, radius)}" if radius else ""
    article = "an" if site[:1].lower() in "aeio" else "a"
    return f"{'room at ' * follows_links(front)}{article} {site}{within}"


def people_text(front: Front, weight: float) -> str:
    """As in "41,000 people"."""
    noun = front.scenario.labels.weight
    one = {"people": "person", "places": "place"}.get(noun, noun)
    return f"{tally(weight)} {one if weight == 1 else noun}"


def where_text(front: Front, frame: pd.DataFrame, weight: pd.Series) -> str:
    """As in "41,000 people in 12 places (the most in A, B and C)"."""
    names = frame["name"][weight[weight > 0].sort_values(ascending=False, kind="stable").index]
    total = people_text(front, float(weight.sum()))
    if not front.scenario.has_weights:
        return f"{total} ({listed(names, MOST_NAMED)})"
    if len(names) <= MOST_NAMED:
        return f"{total} in {listed(names)}"
    return f"{total} in {counted(len(names), 'place')} (the most in {listed(names[:MOST_NAMED])})"


def _links(front: Front, subject: Sites) -> pd.DataFrame | None:
    """Sites that lack room for everyone still serve some: as many as they can, within the radius."""
    if not follows_links(front):
        return None
    scored = front.evaluate(subject)
    if scored.links is None:
        if not front.problem.setting.has_radius:
            return None
        question = replace(front.question, objectives=("served",), limits=(), then=())
        scored = Evaluation(Problem(front.scenario, question), scored.placing)
    return scored.assignments.query("role == 'primary'")


def _by_group(frame: pd.DataFrame) -> pd.DataFrame | None:
    if "group" not in frame:
        return None
    sums = frame[[key for key in ("weight", "gained", "lost", "nearer", "farther") if key in frame]]
    shares = [key for key in ("covered_before", "covered_after") if key in frame]
    groups = sums.join(frame[shares].mul(frame["weight"], axis=0)).groupby(frame["group"].fillna("")).sum()
    groups[shares] = groups[shares].div(groups["weight"], axis=0)
    return groups


def _text(front: Front, frame: pd.DataFrame, name: str) -> str:
    def who(outcome: str) -> str:
        return where_text(front, frame, frame[outcome]) if frame[outcome].any() else ""

    if "gained" in frame:
        gained, lost, cover = who("gained"), who("lost"), cover_text(front)
        good = f"{name} brings {cover} to {gained}." if gained else f"{name} brings {cover} to no new place."
        return f"{good} {f'It takes that cover from {lost}.' if lost else 'No place loses that cover.'}"
    nearer, farther = who("nearer") or "no place", who("farther") or "no place"
    return f"{name} shortens the journey for {nearer}. It lengthens it for {farther}."
