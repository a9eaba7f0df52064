"""With three coordinates or more, the front is summed one band at a time.

At any prices on the axes, a plan within some slack of the best is within that slack in every part. So each
part lists those plans alone, and their sums are all that the front holds in that band.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from dss.base.arithmetic import NOISE
from dss.engines.archive import judge
from dss.engines.claims import Empty, Findings, Tangent, TiesBroken
from dss.engines.clock import Clock, OutOfTime, in_parallel
from dss.engines.methods.decomposition.axes import Axes
from dss.engines.methods.decomposition.listing import Lister, PlanTable
from dss.engines.methods.decomposition.parts import Components, Part
from dss.engines.methods.decomposition.prices import prices_at
from dss.engines.methods.decomposition.stairs import coarse_first
from dss.engines.methods.decomposition.sums import add_up
from dss.engines.region import inside
from dss.engines.run import Run
from dss.engines.spread import undominated
from dss.formulation.layout import Layout

FIRST_BANDS, MOST_BANDS_PER_ROUND, MOST_REPRICINGS, MOST_SEEDS = 12, 64, 6, 40
WORK_TO_GLANCE, FIRST_WORK, MOST_WORK = 2e6, 3e7, 2e9  # in the loop steps that `dual_simplex` counts
WIDENING = 1.5  # the work of listing grows several times as fast as the slack
ENOUGH_PROGRESS = 0.7  # a corner whose depth has shrunk to this share waits for the next round


@dataclass(frozen=True, eq=False)
class Band:
    """Every plan whose priced value is below `level` is among the `plans`, or is no better than one known."""

    prices: np.ndarray
    level: float
    width: float
    plans: list[np.ndarray]
    tables: list[PlanTable]


class Bands:
    def __init__(self, components: Components, run: Run, method: str) -> None:
        self.components, self.run, self.method, self.problem = components, run, method, components.problem
        criteria = sorted({*range(self.problem.ranked_count), *components.capped})
        self.axes = Axes(components, criteria, components.floored)
        stated, members = sorted(set(self.axes.index)), run.archive.members
        self.listers = [
            Lister(Part(components, number, stated, [], capped=False), self.axes, run.context.tuning)
            for number in range(len(components.sites))
        ]
        seeds = [plan.layout.units for plan in members[:: len(members) // MOST_SEEDS + 1]]
        self.tables = [lister.first_table(seeds) for lister in self.listers]
        self.prices, self.levels = np.empty((0, len(self.axes.index))), np.empty(0)
        self.widths: list[float] = []

    def work(self, clock: Clock) -> None:
        """Round after round, with more work for each band, while that still gains anything."""
        most, work = FIRST_BANDS, FIRST_WORK
        self.run.absorb(Findings())
        with suppress(OutOfTime):
            while all(len(table.values) for table in self.tables) and len(corners := self._open_corners()):
                before = self._depths(corners)
                for batch in self._batches(corners, before, most):
                    clock.check()
                    for band in in_parallel([partial(self._band, corner, work, clock) for corner in batch]):
                        self._absorb(band)
                if work >= MOST_WORK and self._are_stuck(corners, before).mean() > 0.9:
                    return
                most, work = min(2 * most, MOST_BANDS_PER_ROUND), min(3 * work, MOST_WORK)

    def _batches(self, corners: np.ndarray, before: np.ndarray, most: int) -> Iterator[np.ndarray]:
        """The deepest corners, but apart from each other. Before any band, a spread of them."""
        lanes, apart = len(self.run.lanes), len(corners) // most
        waiting = coarse_first(len(corners))
        for _ in range(0, most, lanes):
            if np.isfinite(before).all():
                depths = self._depths(corners[waiting])
                waiting = waiting[np.argsort(-depths, kind="stable")[: np.count_nonzero(depths >= 0)]]
                waiting = waiting[self._are_stuck(corners[waiting], before[waiting])]
            batch: list[int] = []
            others = waiting
            while len(others) and len(batch) < lanes:
                batch.append(others[0])
                others = others[np.abs(others - others[0]) > apart]
            if batch:
                waiting = waiting[~np.isin(waiting, batch)]
                yield corners[batch]

    def _are_stuck(self, corners: np.ndarray, before: np.ndarray) -> np.ndarray:
        """A depth that stays at 0 or at infinity is no progress either."""
        return ~(self._depths(corners) < ENOUGH_PROGRESS * before)

    def _open_corners(self) -> np.ndarray:
        """The far corners of the zones, and the plans whose ties are not yet broken."""
        run, count = self.run, self.problem.objective_count
        tied = [plan.signed[:count] for plan in run.archive.members if run.ledger.has_ties_to_break(plan)]
        corners = self._corners(np.vstack([run.ledger.zones, *tied]))
        corners = corners[self._depths(corners) >= 0]
        return corners[np.lexsort(corners.T[::-1])]

    def _corners(self, boxes: np.ndarray) -> np.ndarray:
        corners = np.tile(self.axes.limit, (len(boxes), 1))
        corners[:, : boxes.shape[1]] = self.axes.counted(boxes)
        return np.minimum(corners, self.axes.limit)

    def _depths(self, corners: np.ndarray) -> np.ndarray:
        """How far each corner lies beyond the bands, along the target. Inside one, that is below 0."""
        along = (
            np.maximum(self.prices[:, self.run.target], 1e-6 * self.prices.max(axis=1, initial=0)) + 1e-300
        )
        return np.asarray(((corners @ self.prices.T - self.levels) / along).min(axis=1, initial=np.inf))

    def _band(self, corner: np.ndarray, work: float, clock: Clock) -> Band:
        """The band that reaches as near to the corner as this much work allows."""
        axes, (tables, prices) = self.axes, self._priced(corner, clock)

        def cheapest() -> np.ndarray:
            return np.array([(table.values @ prices).min() for table in tables])

        goal = float((corner - axes.base) @ prices)
        noise = NOISE * float(prices @ (np.abs(corner) + np.abs(axes.base) + self._span(tables)))
        floors, spent = np.full(len(tables), -np.inf), False
        slack = self._first_slack(prices, tables, goal - cheapest().sum())
        while not spent:
            # A little more than the corner needs takes in its neighbours too.
            enough = 1.3 * max(goal - cheapest().sum(), 0) + 4 * noise
            slack = min(max(slack, 4 * noise), enough)
            spent = slack in (enough, 4 * noise)
            for number, lister in enumerate(self.listers):
                tables[number], floor, used = lister.list_plans(
                    tables[number], prices, slack, 5 * work, clock
                )
                floors[number], spent = max(floors[number], floor), spent or used > work / 2
            slack *= 1 if spent else WIDENING
        least = np.minimum(cheapest(), floors)
        sums = add_up([table.values for table in tables], prices, slack, axes.limit - axes.base, clock)
        width = max(min(float((floors - least).min()), sums.slack), 0.0) if np.isfinite(least).all() else 0.0
        choices = sums.choices(self._news(sums.values + axes.base)).tolist()
        plans = [
            self.components.joined([table.units[i] for table, i in zip(tables, row, strict=True)])
            for row in choices
        ]
        return Band(prices, float(axes.base @ prices + least.sum()) + width - noise, width, plans, tables)

    def _first_slack(self, prices: np.ndarray, tables: list[PlanTable], needed: float) -> float:
        """A little more than bands at like prices have reached, since a listing that is cut short is lost."""
        if not self.widths:
            return 0.0
        unlike = np.abs(self.prices - prices) @ self._span(tables)
        widths = np.array(self.widths)[unlike <= 2 * unlike.min() + 1e-9]
        return max(WIDENING * float(widths.max()), needed / 32)

    def _priced(self, corner: np.ndarray, clock: Clock) -> tuple[list[PlanTable], np.ndarray]:
        """Prices that suit the corner. They settle once a glance at each part finds nothing cheaper."""
        tables, count = list(self.tables), self.problem.objective_count
        for _ in range(MOST_REPRICINGS):
            prices = prices_at(
                corner - self.axes.base, [table.values for table in tables], self._span(tables), count
            )
            before = sum((table.values @ prices).min() for table in tables)
            for number, lister in enumerate(self.listers):
                tables[number] = lister.list_plans(tables[number], prices, -1e-5, WORK_TO_GLANCE, clock)[0]
            if sum((table.values @ prices).min() for table in tables) > before - 1e-4:
                break
        return tables, prices

    @staticmethod
    def _span(tables: list[PlanTable]) -> np.ndarray:
        span = np.sum([np.ptp(table.values, axis=0) for table in tables], axis=0)
        return np.where(span > 0, span, 1.0)

    def _news(self, sums: np.ndarray) -> np.ndarray:
        """The sums that no other beats, nor any plan known, on the objectives and tie-breaks."""
        ranked, members = self.problem.ranked_count, self.run.archive.members
        known = np.array([plan.signed[:ranked] for plan in members]).reshape(-1, ranked)
        rows = undominated(sums[:, :ranked])
        return np.asarray(rows[~inside(-sums[rows, :ranked], -self.axes.counted(known))])

    def _absorb(self, band: Band) -> None:
        run, ledger, problem = self.run, self.run.ledger, self.problem
        self.tables = [ours | theirs for ours, theirs in zip(self.tables, band.tables, strict=True)]
        plans = [judge(problem, Layout(units)) for units in band.plans]
        for plan in plans:
            run.archive.add(plan)
        # A sum that only rounding let pass a limit may have hidden another, so its band proves nothing.
        is_sound = all(plans) and np.isfinite(band.level)
        if is_sound:
            self.widths.append(band.width)
            self.prices, self.levels = (
                np.vstack([self.prices, band.prices]),
                np.append(self.levels, band.level),
            )
        ledger.record(Findings(tangents=self._tangents(band) if is_sound else []))
        with run.archive.lock:
            members, values = run.archive.members, run.archive.values
            boxes = np.vstack([ledger.zones, *map(ledger.improvements, members)])
        within = self._depths(self._corners(values)) < 0
        ties = [
            TiesBroken(tuple(plan.signed[: problem.ranked_count]), self.method)
            for plan, is_within in zip(members, within.tolist(), strict=True)
            if is_within and ledger.has_ties_to_break(plan)
        ]
        ledger.record(
            Findings(empty=[Empty(boxes[self._depths(self._corners(boxes)) < 0], self.method)], ties=ties)
        )

    def _tangents(self, band: Band) -> list[Tangent]:
        count, target = self.problem.objective_count, self.run.target
        prices = (band.prices / self.axes.unit)[:count]
        if not (own := prices[target]):
            return []
        prices[target] = 0.0
        intercept = (band.level - band.prices[count:] @ self.axes.limit[count:]) / own
        return [Tangent(target, intercept, prices / own, self.method, spares_known=True)]
