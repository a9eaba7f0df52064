"""The way from today to a plan, a step at a time."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np

from dss.analysis.advice.firmness import Firmness
from dss.analysis.advice.orders import Changes, State, best_order, greedy_order
from dss.analysis.budget import Budget
from dss.analysis.change import Move, moves_between
from dss.analysis.comparing import is_better
from dss.criteria.sites import SiteSum
from dss.criteria.spacing import ClosePairs
from dss.evaluation import Evaluation, units_of
from dss.formulation.layout import Layout
from dss.front import Front
from dss.plan import Plan, json_values, named_units

MOST_EXACT = 16  # changes
SECONDS = 60.0
# How the order came about. The first three are proven, and the others say why it is not.
Basis = Literal["no steps", "one step", "best", "no order", "too many", "uncertain", "out of time"]


@dataclass(frozen=True)
class Stage:
    """One step: the sites that it opens and closes, and the `sites` and `values` once it is made.

    With units, a site is listed once for each that it gains or loses, and `units` is as in a Plan.
    A `setback` worsens the aim, and is not the last step. `firmness` is known once the advice is checked.
    """

    open: tuple[str, ...]
    close: tuple[str, ...]
    moves: tuple[Move, ...]
    sites: tuple[str, ...]
    values: Mapping[str, float]
    text: str
    units: Mapping[str, int] | None = None
    setback: bool = False
    firmness: tuple[Firmness, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        content = {"open": list(self.open), "close": list(self.close), "values": json_values(self.values)}
        return content if self.units is None else content | {"units": dict(self.units)}


@dataclass(frozen=True)
class Roadmap:
    """`proven` says that no other order has a better sum of the aim over its steps."""

    steps: tuple[Stage, ...]
    proven: bool
    text: str


def ordered_steps(ladder: Front, plan: Plan, budget: Budget) -> tuple[tuple[Stage, ...], Basis]:
    way = _Way(ladder, plan)
    at_once = [way.changes(False).end]
    if not (len(way.openings) or len(way.closings)):
        return (), "no steps"
    if len(way.openings) < 2:
        return way.stages(at_once, budget), "one step"
    # Where scoring takes a solve, so does each step of the order found.
    order, exact = way.order(time.monotonic(), budget.left * (0.5 if way.has_links else 1))
    if not order:
        return way.stages(at_once, budget), "no order"
    stages = way.stages(order, budget)
    if len(stages) < len(order):
        return stages, "out of time"
    if not way.is_scored_exactly:
        return stages, "uncertain"
    return stages, "too many" if way.size > MOST_EXACT else "best" if exact else "out of time"


class _Way:
    """`openings` and `closings` list a site's row once for each unit that it gains or loses.

    Where those are too many to order exactly, as with beds, each site changes all at once: in one `lot`.
    """

    def __init__(self, ladder: Front, plan: Plan) -> None:
        self.ladder, self.plan, self.problem = ladder, plan, ladder.problem
        self.today = units_of(ladder.scenario, "today")
        rise, rows = units_of(ladder.scenario, plan) - self.today, np.arange(len(self.today))
        self.size = int(np.abs(rise).sum())
        self.lot = np.abs(rise).clip(1, 1 if self.size <= MOST_EXACT else None)
        self.openings, self.closings = (np.repeat(rows, each.clip(0) // self.lot) for each in (rise, -rise))
        self.sums = [i for i, criterion in enumerate(self.problem.criteria) if self._is_limited_sum(i)]
        self.has_links = self.problem.allocation.chooses_links
        self.is_scored_exactly = not self.problem.criteria[1].is_estimate
        self._added = cache(lambda mask: self._counted(self.openings, mask))
        self._removed = cache(lambda mask: self._counted(self.closings, mask))
        self._score = cache(self._aim)

    def order(self, start: float, seconds: float) -> tuple[list[State], bool]:
        """A floor on cost or count, as in `count == 8`, gives way only if no order can keep to it."""
        order: list[State] | None = []
        for with_floors in (True, False):
            changes = self.changes(with_floors)
            is_small = changes.openings + changes.closings <= MOST_EXACT
            order = best_order(changes, start + 0.75 * seconds) if is_small else None
            if order:
                return order, True
            if order is None and (order := greedy_order(changes, self._excess, start + seconds)):
                break
        return order or [], False

    def changes(self, with_floors: bool) -> Changes:
        problem, today = self.problem, self._spent(0, 0)
        floors = [
            problem.best[index] if with_floors and value >= problem.best[index] else -math.inf
            for index, value in zip(self.sums, today, strict=True)
        ]

        def allowed(opened: int, closed: int) -> bool:
            spent = zip(self.sums, floors, self._spent(opened, closed), strict=True)
            return all(floor <= value <= problem.worst[index] for index, floor, value in spent)

        return Changes(len(self.openings), len(self.closings), allowed, self._score)

    def stages(self, order: list[State], budget: Budget) -> tuple[Stage, ...]:
        """Steps whose links there is no time to solve for are merged into the last."""
        ladder, aim = self.ladder, self.ladder.objectives[1]
        keys = [self.problem.keys[index] for index in self.sums]
        keys += ["cost"] * ladder.scenario.has_costs
        stages, units, value = [], self.today, ladder.evaluate("today").values[aim]
        for state in order:
            after, is_last = self._units(*state), state == order[-1]
            if self.has_links and not (is_last or budget.left):
                continue
            scored = ladder.evaluate(self.plan if is_last else named_units(ladder.scenario, after), keys)
            moves = moves_between(ladder, units, after)
            opens = tuple(move.site for move in moves for _ in range(move.after - move.before))
            closes = tuple(move.site for move in moves for _ in range(move.before - move.after))
            setback = not is_last and is_better(ladder, aim, value, scored.values[aim])
            stages.append(Stage(opens, closes, moves, scored.sites, scored.values, "", scored.units, setback))
            units, value = after, scored.values[aim]
        return tuple(stages)

    def _is_limited_sum(self, index: int) -> bool:
        is_limited = any(limit.index == index for limit in self.problem.limits)
        return is_limited and isinstance(self.problem.criteria[index], SiteSum | ClosePairs)

    def _counted(self, rows: np.ndarray, mask: int) -> np.ndarray:
        chosen = [row for bit, row in enumerate(rows.tolist()) if mask >> bit & 1]
        return self.lot * np.bincount(np.array(chosen, int), minlength=len(self.today))

    def _units(self, opened: int, closed: int) -> np.ndarray:
        return self.today + self._added(opened) - self._removed(closed)

    def _spent(self, opened: int, closed: int) -> list[float]:
        layout = Layout(self._units(opened, closed))
        return [self.problem.criteria[index].value(layout) for index in self.sums]

    def _excess(self, opened: int, closed: int) -> float:
        spent = zip(self._spent(opened, closed), self.problem.worst[self.sums], strict=True)
        return sum(max(value - cap, 0.0) / max(abs(cap), 1e-9) for value, cap in spent if cap < math.inf)

    def _aim(self, opened: int, closed: int) -> float:
        aim, units = self.problem.criteria[1], self._units(opened, closed)
        if not (aim.uses_links and self.has_links):
            return aim.sign * aim.value(Layout(units))
        scored = Evaluation(self.problem, named_units(self.ladder.scenario, units))
        self.is_scored_exactly &= scored.links is None or scored.notes == scored.warnings
        return aim.sign * scored.values[self.problem.keys[1]]
