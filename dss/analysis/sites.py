"""Single sites: how often each is chosen, what happens to it, and what is lost without it."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
import pandas as pd

from dss.analysis.comparing import Subject, cover_radius, plans_of, resolved
from dss.evaluation import units_of
from dss.front import Front
from dss.plan import Plan


def site_frequency(front: Front, plans: Iterable[Plan | int] | None = None) -> pd.DataFrame:
    """A row per site, most chosen first: `name`, `status`, and the `plans` and `share` of plans that open it.

    A site is `no_regret` if it is in every one of several plans without being required or locked. The
    empty plan does not count.
    """
    counted = [plan for plan in plans_of(front, plans) if plan.sites]
    times = Counter(site for plan in counted for site in plan.sites)
    frame = _by_site(front)
    frame["plans"] = [times[site] for site in frame.index]
    frame["share"] = frame["plans"] / max(len(counted), 1)
    frame["no_regret"] = (frame["share"] == 1) & ~frame.index.isin(bound_sites(front)) & (len(counted) > 1)
    return frame.sort_values("plans", ascending=False, kind="stable")


def site_actions(front: Front, plan: Subject, against: Subject) -> pd.DataFrame:
    scenario = front.scenario
    new, old = (units_of(scenario, resolved(front, one)) for one in (plan, against))
    after, before = new > 0, old > 0
    frame = _by_site(front)
    frame["action"] = np.select([after & before, after], ["keep", "open"], "close")
    if scenario.has_units:
        frame["units_before"], frame["units_after"] = old, new
    return frame[after | before]


def loss_without(front: Front, plan: Subject) -> pd.DataFrame:
    """A row per open site: its `name`, and how each objective changes if it closes and nothing replaces it.

    Where there is a radius, `sole_cover` is the weight that no other open site reaches, and sets the order.
    """
    whole = front.evaluate(resolved(front, plan))
    is_open = front.scenario.site_mask(whole.sites)
    frame = _by_site(front).loc[is_open, ["name"]]
    without = [front.evaluate({**whole.placing, gone: 0}).values for gone in frame.index]
    for key in front.objectives:
        before = whole.values[key]
        frame[key] = [0.0 if values[key] == before else float(values[key] - before) for values in without]
    if (radius := cover_radius(front.problem)) is None:
        return frame
    setting = front.problem.setting
    reach = setting.reach(radius)[:, is_open]
    frame["sole_cover"] = reach.T @ (setting.weight * (reach.sum(axis=1) == 1))
    return frame.sort_values("sole_cover", ascending=False, kind="stable")


def bound_sites(front: Front) -> list[str]:
    """The sites that every plan has to open."""
    sites, locked = front.scenario.sites, [lock.row for lock in front.problem.locks if lock.is_open]
    return list(dict.fromkeys([*sites["id"][sites["status"] == "required"], *sites["id"].iloc[locked]]))


def _by_site(front: Front) -> pd.DataFrame:
    return front.scenario.sites.set_index("id")[["name", "status"]].rename_axis("site")
