"""The way from today to a plan, a step at a time."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from dss.analysis.comparing import is_better
from dss.criteria.sites import SiteSum
from dss.decision.advice.budget import Budget
from dss.decision.advice.orders import Changes, State, best_order, greedy_order
from dss.decision.change import Move, moves_between, moves_text
from dss.evaluation import Evaluation, units_of
from dss.formulation.layout import Layout
from dss.front import Front
from dss.plan import Plan, json_values, named_units
from dss.words.measures import difference_on, the
from dss.words.numbers import capital

MOST_EXACT = 16  # changes
SECONDS = 60.0


@dataclass(frozen=True)
class Stage:
    """One step: the sites that it opens and closes, and the `sites` and `values` once it is made.

    With units, a site is listed once for each that it gains or loses, and `units` is as in a Plan.
    """

    open: tuple[str, ...]
    close: tuple[str, ...]
    moves: tuple[Move, ...]
    sites: tuple[str, ...]
    values: Mapping[str, float]
    text: str
    units: Mapping[str, int] | None = None

    def to_dict(self) -> dict[str, Any]:
        content = {"open": list(self.open), "close": list(self.close), "values": json_values(self.values)}
        return content if self.units is None else content | {"units": dict(self.units)}


@dataclass(frozen=True)
class Roadmap:
    """`proven` says that no other order has a better sum of the aim over its steps."""

    steps: tuple[Stage, ...]
    proven: bool
    text: str


def roadmap(ladder: Front, plan: Plan, *, time_limit: float | None = SECONDS) -> Roadmap:
    """For any plan, by the aim and the limits on cost and count of an `Advice.ladder`."""
    way = _Way(ladder, plan)
    if not (len(way.openings) or len(way.closings)):
        return Roadmap((), True, "Nothing changes, so there are no steps.")
    if len(way.openings) < 2:
        return Roadmap(way.stages([way.changes(False).end]), True, "It is a single step.")
    seconds = Budget(SECONDS if time_limit is None else time_limit).left
    order, exact = way.order(time.monotonic(), seconds)
    aim = the(ladder.measures[ladder.objectives[1]])
    if not order:
        text = "No order was found that keeps to the limits at every step, so it is all one step."
        return Roadmap(way.stages([way.changes(False).end]), False, text)
    if exact and way.is_scored_exactly and way.size <= MOST_EXACT:
        text = f"It is proven that no other order within the limits does better on {aim} along the way."
        return Roadmap(way.stages(order), True, text)
    why = f"there are more than {MOST_EXACT} changes" if way.size > MOST_EXACT else "time ran out"
    why = why if way.is_scored_exactly else "its steps' values are not certain"
    return Roadmap(way.stages(order), False, f"This order is not proven best, because {why}.")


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

    def stages(self, order: list[State]) -> tuple[Stage, ...]:
        ladder, aim = self.ladder, self.ladder.objectives[1]
        keys = [self.problem.keys[index] for index in self.sums]
        keys += ["cost"] * ladder.scenario.has_costs
        stages, units, values = [], self.today, ladder.evaluate("today").values
        for state in order:
            after = self._units(*state)
            scored = ladder.evaluate(
                self.plan if state == order[-1] else named_units(ladder.scenario, after), keys
            )
            moves = moves_between(ladder, units, after)
            effect = difference_on(ladder, [aim], values, scored.values)
            text = f"{capital(moves_text(ladder, moves, 6))}: {effect}."
            if is_better(ladder, aim, values[aim], scored.values[aim]) and state != order[-1]:
                text += " That is a step back, so make the next one soon after."
            opens = tuple(move.site for move in moves for _ in range(move.after - move.before))
            closes = tuple(move.site for move in moves for _ in range(move.before - move.after))
            stages.append(Stage(opens, closes, moves, scored.sites, scored.values, text, scored.units))
            units, values = after, scored.values
        return tuple(stages)

    def _is_limited_sum(self, index: int) -> bool:
        is_limited = any(limit.index == index for limit in self.problem.limits)
        return is_limited and isinstance(self.problem.criteria[index], SiteSum)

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
        if not (aim.uses_links and self.problem.allocation.chooses_links):
            return aim.sign * aim.value(Layout(units))
        scored = Evaluation(self.problem, named_units(self.ladder.scenario, units))
        self.is_scored_exactly &= scored.links is None or scored.notes == scored.warnings
        return aim.sign * scored.values[self.problem.keys[1]]
