"""What a plan changes against today, and at what price: sites, money, and people."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dss.analysis.comparing import Subject, cover_radius, resolved
from dss.analysis.people import Impact, at_radius, impact_between
from dss.base.syntax import with_argument
from dss.criteria.change import ONE_OFF_COLUMNS, ChangeCost
from dss.criteria.journeys import chance_within
from dss.criteria.sites import Cost
from dss.criteria.when import When
from dss.evaluation import units_of
from dss.formulation.layout import Layout
from dss.front import Front
from dss.scenario.situations import NORMAL


@dataclass(frozen=True)
class Move:
    """One site whose number of units goes from `before` to `after`; 0 is closed."""

    site: str
    name: str
    before: int
    after: int


@dataclass(frozen=True, eq=False)
class Change:
    """`once` is the one-off cost, and `yearly` the rise in `cost`. Each is None where the data has none."""

    moves: tuple[Move, ...]
    once: float | None
    yearly: float | None
    impact: Impact

    @property
    def opens(self) -> list[Move]:
        return [move for move in self.moves if not move.before]

    @property
    def closes(self) -> list[Move]:
        return [move for move in self.moves if not move.after]


def change_of(front: Front, plan: Subject) -> Change:
    after = units_of(front.scenario, resolved(front, plan))
    moves = moves_between(front, front.scenario.today_units, after)
    return Change(moves, *costs_of(front, after), impact_between(front, "today", plan))


def costs_of(front: Front, units: np.ndarray) -> tuple[float | None, float | None]:
    """`Change.once` and `Change.yearly`."""
    scenario, setting, then = front.scenario, front.problem.setting, Layout(units)
    has_one_offs = any(column in scenario.sites for column in ONE_OFF_COLUMNS)
    once = ChangeCost(setting).value(then) if has_one_offs else None
    if not scenario.has_running_costs:
        return once, None
    cost = Cost(setting)
    return once, cost.resolution.clean(cost.value(then) - cost.value(Layout(scenario.today_units)))


def moves_between(front: Front, before: np.ndarray, after: np.ndarray) -> tuple[Move, ...]:
    sites = front.scenario.sites
    return tuple(
        Move(sites["id"].iloc[row], sites["name"].iloc[row], int(before[row]), int(after[row]))
        for row in np.flatnonzero(before != after)
    )


def units_moved(moves: tuple[Move, ...]) -> tuple[int, int]:
    """How many are added, and how many removed."""
    rises = [move.after - move.before for move in moves]
    return sum(max(rise, 0) for rise in rises), sum(max(-rise, 0) for rise in rises)


def much_longer(front: Front, who: Impact) -> tuple[float, pd.Series]:
    """The margin of `longer_journeys`, and each place's weight if its journey grows by more.

    That is half the radius; without one radius for all, it is today's mean journey.
    """
    radius, places = cover_radius(front.problem), who.places
    before, weight = places["distance_before"], places["weight"]
    if radius is not None and not radius.column and radius.length:
        margin = float(radius.length) / 2
    else:
        reached = weight * np.isfinite(before)
        margin = float(f"{reached @ before.where(reached > 0, 0) / (reached.sum() or 1):.2g}")
    return margin, weight * (places["distance_after"] > before + margin)


def likely_losses(front: Front, who: Impact) -> pd.Series | None:
    """With a spread, the weight at each place that stays covered but can no longer expect to be in time.

    None unless nobody loses cover outright, since that is when such a loss would go unseen.
    """
    radius, spread = cover_radius(front.problem), front.problem.setting.parameters.get("spread")
    if not spread or radius is None or radius.column or who.lost != 0:
        return None
    places, allowed = who.places, np.array(float(radius.length or 0))
    before, after = (
        chance_within(allowed, places[f"distance_{when}"].to_numpy(), spread) for when in ("before", "after")
    )
    return places["weight"] * (before - after).clip(0).round(3)


def has_other_days(front: Front) -> bool:
    """Whether the front shows the normal day of a scenario that has others."""
    return len(front.scenario.situations) > 1 and front.scenario.situation.name == NORMAL


def asks_about_other_days(front: Front) -> bool:
    return has_other_days(front) and any(isinstance(each, When) for each in front.problem.criteria)


def losses_on_other_days(front: Front, plan: Subject, who: Impact) -> dict[str, float]:
    """The weight that loses cover in each situation whose loss the normal day's would hide.

    That is any greater loss where the question has `when`, and otherwise one over twice as great.
    """
    if not has_other_days(front) or who.lost is None or (radius := cover_radius(front.problem)) is None:
        return {}
    problem, layout = front.problem, Layout(units_of(front.scenario, resolved(front, plan)))
    key, hidden_from = (
        at_radius("lost_coverage", radius, front),
        who.lost * (2 - asks_about_other_days(front)),
    )
    losses = {
        name: problem.criterion(with_argument(key, "when", name)).value(layout)
        for name in front.scenario.situations
        if name != NORMAL
    }
    return {name: lost for name, lost in losses.items() if lost > hidden_from * (1 + 1e-9)}
