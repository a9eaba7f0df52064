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
from dss.criteria.sites import SiteSum
from dss.engines.archive import judge
from dss.engines.box import Findings, Tangent
from dss.engines.branching.brancher import Brancher
from dss.engines.clock import Clock, OutOfTime, in_parallel
from dss.engines.exact.epsilon import EpsilonConstraint
from dss.engines.exact.region import inside
from dss.engines.split.axes import Axes
from dss.engines.split.listing import Lister, Pool
from dss.engines.split.parts import Part, Split
from dss.engines.split.prices import prices_at
from dss.engines.split.stairs import coarse_first
from dss.engines.split.sums import add_up, undominated
from dss.formulation.layout import Layout

FIRST_BANDS, MOST_BANDS_PER_ROUND, MOST_REPRICINGS, MOST_SEEDS = 12, 64, 6, 40
WORK_TO_GLANCE, FIRST_WORK, MOST_WORK = 2e6, 3e7, 2e9  # in the loop steps that `branching` counts
WIDENING = 1.5  # the work of listing grows several times as fast as the slack
ENOUGH_PROGRESS = 0.7  # a corner whose depth has shrunk to this share waits for the next round


@dataclass(frozen=True, eq=False)
class Band:
    """Every plan whose priced value is below `level` is among the `plans`, or is no better than one known."""

    prices: np.ndarray
    level: float
    width: float
    plans: list[np.ndarray]
    pools: list[Pool]


class Bands:
    def __init__(self, split: Split, exact: EpsilonConstraint) -> None:
        self.split, self.exact, self.problem = split, exact, split.problem
        criteria = sorted({*range(self.problem.ranked_count), *split.capped})
        self.axes = Axes(split, criteria, split.floored)
        stated, members = sorted(set(self.axes.index)), exact.archive.members
        self.listers = [
            Lister(Part(split, number, stated, [], capped=False), self.axes, exact.tuning)
            for number in range(len(split.sites))
        ]
        seeds = [plan.layout.units for plan in members[:: len(members) // MOST_SEEDS + 1]]
        self.pools = [lister.first_pool(seeds) for lister in self.listers]
        self.prices, self.levels = np.empty((0, len(self.axes.index))), np.empty(0)
        self.widths: list[float] = []

    @staticmethod
    def suits(split: Split, exact: EpsilonConstraint, clock: Clock) -> bool:
        """Only a sum over sites is stated exactly, as a price on a limit from below needs."""
        is_exact = all(isinstance(split.problem.criteria[index], SiteSum) for index in split.floored)
        return is_exact and bool(exact.probers[0].branching) and Brancher.is_available(clock)

    def work(self, clock: Clock) -> None:
        """Round after round, with more work for each band, while that still gains anything."""
        most, work = FIRST_BANDS, FIRST_WORK
        self.exact.absorb(Findings())
        with suppress(OutOfTime):
            while all(len(pool.values) for pool in self.pools) and len(corners := self._open_corners()):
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
        lanes, apart = len(self.exact.probers), len(corners) // most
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
        exact, count = self.exact, self.problem.objective_count
        tied = [plan.signed[:count] for plan in exact.archive.members if exact.has_ties_to_break(plan)]
        corners = self._corners(np.vstack([exact.region.zones, *tied]))
        corners = corners[self._depths(corners) >= 0]
        return corners[np.lexsort(corners.T[::-1])]

    def _corners(self, boxes: np.ndarray) -> np.ndarray:
        corners = np.tile(self.axes.limit, (len(boxes), 1))
        corners[:, : boxes.shape[1]] = self.axes.counted(boxes)
        return np.minimum(corners, self.axes.limit)

    def _depths(self, corners: np.ndarray) -> np.ndarray:
        """How far each corner lies beyond the bands, along the target. Inside one, that is below 0."""
        along = (
            np.maximum(self.prices[:, self.exact.target], 1e-6 * self.prices.max(axis=1, initial=0)) + 1e-300
        )
        return np.asarray(((corners @ self.prices.T - self.levels) / along).min(axis=1, initial=np.inf))

    def _band(self, corner: np.ndarray, work: float, clock: Clock) -> Band:
        """The band that reaches as near to the corner as this much work allows."""
        axes, (pools, prices) = self.axes, self._priced(corner, clock)

        def cheapest() -> np.ndarray:
            return np.array([(pool.values @ prices).min() for pool in pools])

        goal = float((corner - axes.base) @ prices)
        noise = NOISE * float(prices @ (np.abs(corner) + np.abs(axes.base) + self._span(pools)))
        floors, spent = np.full(len(pools), -np.inf), False
        slack = self._first_slack(prices, pools, goal - cheapest().sum())
        while not spent:
            # A little more than the corner needs takes in its neighbours too.
            enough = 1.3 * max(goal - cheapest().sum(), 0) + 4 * noise
            slack = min(max(slack, 4 * noise), enough)
            spent = slack in (enough, 4 * noise)
            for number, lister in enumerate(self.listers):
                pools[number], floor, used = lister.list_plans(pools[number], prices, slack, 5 * work, clock)
                floors[number], spent = max(floors[number], floor), spent or used > work / 2
            slack *= 1 if spent else WIDENING
        least = np.minimum(cheapest(), floors)
        sums = add_up([pool.values for pool in pools], prices, slack, axes.limit - axes.base, clock)
        width = max(min(float((floors - least).min()), sums.slack), 0.0) if np.isfinite(least).all() else 0.0
        choices = sums.choices(self._news(sums.values + axes.base)).tolist()
        plans = [
            self.split.joined([pool.units[i] for pool, i in zip(pools, row, strict=True)]) for row in choices
        ]
        return Band(prices, float(axes.base @ prices + least.sum()) + width - noise, width, plans, pools)

    def _first_slack(self, prices: np.ndarray, pools: list[Pool], needed: float) -> float:
        """A little more than bands at like prices have reached, since a listing that is cut short is lost."""
        if not self.widths:
            return 0.0
        unlike = np.abs(self.prices - prices) @ self._span(pools)
        widths = np.array(self.widths)[unlike <= 2 * unlike.min() + 1e-9]
        return max(WIDENING * float(widths.max()), needed / 32)

    def _priced(self, corner: np.ndarray, clock: Clock) -> tuple[list[Pool], np.ndarray]:
        """Prices that suit the corner. They settle once a glance at each part finds nothing cheaper."""
        pools, count = list(self.pools), self.problem.objective_count
        for _ in range(MOST_REPRICINGS):
            prices = prices_at(
                corner - self.axes.base, [pool.values for pool in pools], self._span(pools), count
            )
            before = sum((pool.values @ prices).min() for pool in pools)
            for number, lister in enumerate(self.listers):
                pools[number] = lister.list_plans(pools[number], prices, -1e-5, WORK_TO_GLANCE, clock)[0]
            if sum((pool.values @ prices).min() for pool in pools) > before - 1e-4:
                break
        return pools, prices

    @staticmethod
    def _span(pools: list[Pool]) -> np.ndarray:
        span = np.sum([np.ptp(pool.values, axis=0) for pool in pools], axis=0)
        return np.where(span > 0, span, 1.0)

    def _news(self, sums: np.ndarray) -> np.ndarray:
        """The sums that no other beats, nor any plan known, on the objectives and tie-breaks."""
        ranked, members = self.problem.ranked_count, self.exact.archive.members
        known = np.array([plan.signed[:ranked] for plan in members]).reshape(-1, ranked)
        rows = undominated(sums[:, :ranked])
        return np.asarray(rows[~inside(-sums[rows, :ranked], -self.axes.counted(known))])

    def _absorb(self, band: Band) -> None:
        exact, problem, count = self.exact, self.problem, self.problem.objective_count
        self.pools = [ours | theirs for ours, theirs in zip(self.pools, band.pools, strict=True)]
        plans = [judge(problem, Layout(units)) for units in band.plans]
        for plan in plans:
            exact.archive.add(plan)
        # A sum that only rounding let pass a limit may have hidden another, so its band proves nothing.
        is_sound = all(plans) and np.isfinite(band.level)
        if is_sound:
            self.widths.append(band.width)
            self.prices, self.levels = (
                np.vstack([self.prices, band.prices]),
                np.append(self.levels, band.level),
            )
        exact.absorb(Findings(tangents=self._tangents(band) if is_sound else []))
        members = exact.archive.members
        boxes = np.vstack([exact.region.zones, *map(exact.improvements, members)])
        with exact.archive.lock:
            exact.region.close_all(boxes[self._depths(self._corners(boxes)) < 0])
        within = self._depths(self._corners(exact.archive.values.reshape(-1, count))) < 0
        for plan, is_within in zip(members, within.tolist(), strict=True):
            if is_within and exact.has_ties_to_break(plan):
                exact.ties_broken.add(tuple(plan.signed[: problem.ranked_count]))

    def _tangents(self, band: Band) -> list[Tangent]:
        count, target = self.problem.objective_count, self.exact.target
        prices = (band.prices / self.axes.unit)[:count]
        if not (own := prices[target]):
            return []
        prices[target] = 0.0
        return [
            Tangent(target, (band.level - band.prices[count:] @ self.axes.limit[count:]) / own, prices / own)
        ]
