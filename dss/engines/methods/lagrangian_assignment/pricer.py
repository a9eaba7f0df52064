"""Searching a box by branch and bound on Lagrangian bounds, or just bounding it."""

import heapq
import math
from itertools import count

import numpy as np

from dss.base.arithmetic import NOISE
from dss.engines.box import Box
from dss.engines.claims import Tangent
from dss.engines.clock import Clock
from dss.engines.methods.lagrangian_assignment.bounding import Bounder, Node, Reading
from dss.engines.methods.lagrangian_assignment.branching import halves, narrow, wishes
from dss.engines.methods.lagrangian_assignment.market import Market
from dss.engines.methods.lagrangian_assignment.rounding import Planner, Trial
from dss.formulation.layout import Layout

ROOT_STEPS, ROOT_ROUNDS = 50, 40
STEPS, ROUNDS = 30, 6
OVERSHOOT = 0.1  # steps aim this share of the gap beyond the value that they hope to reach
STALLED, PROMISING = 0.02, 0.3  # shares of the gap that a round closes
PLANNING_SHARE = 0.25  # of the work of bounding
MOST_NUMBERS_KEPT = 20_000_000  # in the nodes that wait; beyond this the search goes depth first


class Pricer:
    """One line of work. It keeps its multipliers from one box to the next."""

    def __init__(self, market: Market, fix: bool) -> None:
        self.market, self.fix = market, fix
        self.bounder, self.planner = Bounder(market), Planner(market)
        self.duals = market.first_duals()
        self.root = Node(market.least, market.most, self.duals)
        self._rows: list[int] = []
        self._tried: set[bytes] = set()
        self._best = math.inf  # the least price of any plan met that keeps to the sums

    def bound(self, box: Box, clock: Clock) -> None:
        """Only the first bound, which also bounds every other box, and the plans that it suggests."""
        self._begin(box, clock, fix=False)

    def search(self, box: Box, work: float, clock: Clock) -> None:
        """Settle the box, or else bound it. `root` then holds every plan that may still be inside.

        It dives from the node with the least bound, since plans are found at depth.
        """
        end = self._work + work
        if (reading := self._begin(box, clock, self.fix)) is None:
            return
        order, unsettled, node = count(), math.inf, self.root
        waiting: list[tuple[float, int, Node]] = []
        diving: list[Node] = []
        most_waiting = MOST_NUMBERS_KEPT // (len(self.duals.worth) + 4 * len(self.duals.rent))
        while not box.done:
            if reading is not None:
                nodes = halves(node, reading, self.market.offers)
                if not nodes and not self._settles(node, reading, box):
                    unsettled = min(unsettled, node.bound)
                if len(nodes) > 1 and len(waiting) < most_waiting:
                    heapq.heappush(waiting, (nodes[-1].bound, next(order), nodes.pop()))
                diving += nodes[::-1]
            if box.done or not (waiting or diving) or self._work >= end or clock.expired:
                break
            node = diving.pop() if diving else heapq.heappop(waiting)[2]
            reading = self._raise(node, box, clock)
        if not box.done:
            bounds = [node.bound for node in diving] + [bound for bound, _, _ in waiting[:1]]
            self._report(box, min([unsettled, *bounds]))

    @property
    def _work(self) -> float:
        return self.bounder.work + self.planner.work

    def _cutoff(self, box: Box) -> float:
        upper, criterion = float(box.upper[self.market.index]), box.problem.criteria[self.market.index]
        return min(criterion.resolution.at_most(upper), self.market.ceiling)

    def _aim(self, box: Box) -> None:
        """Take the box's bounds on the sums, which each plan found may tighten."""
        self.sums, rows = self.market.sums(box.upper, box.main)
        rate = self.duals.rate if rows == self._rows else np.zeros(len(self.sums.low))
        is_bounded = np.isfinite(np.where(rate > 0, self.sums.high, self.sums.low))
        self.duals, self._rows = self.duals._replace(rate=rate * is_bounded), rows
        self._tried, self._best = set(), math.inf

    def _begin(self, box: Box, clock: Clock, fix: bool) -> Reading | None:
        """Raise the bound of the whole box until it stalls. None if that settles the box."""
        market, stalls = self.market, 0
        self._aim(box)
        root = self.root = Node(market.least, market.most, self.duals)
        tangents: list[Tangent] = []
        for turn in range(ROOT_ROUNDS):
            before, cutoff = root.bound, self._cutoff(box)
            hope = min(cutoff, self._best)
            aim = hope + OVERSHOOT * (hope - before) + 1e-6 * abs(hope) if turn else hope
            steps = ROOT_STEPS if turn or hope < market.ceiling else 1
            reading = self.bounder.read(root, self.sums, cutoff, aim, steps)
            # Multipliers that ran away to show a box empty are a poor start for the next.
            self.duals = root.duals if reading.bound < market.ceiling else self.duals
            if root.least is market.least and reading.bound == root.bound:
                tangents = self._tangents(box, reading)
            self._bound_sum(box, reading, cutoff)
            if root.bound <= cutoff and turn & (turn - 1) == 0:
                self._plan(reading, box, clock)
            if box.done or root.bound > (cutoff := self._cutoff(box)):
                break
            if fix:
                narrow(root, reading, cutoff)
            gap = min(cutoff, self._best) - root.bound
            stalls = stalls + 1 if root.bound - before <= STALLED * abs(gap) else 0
            if stalls >= 3 or clock.expired or (not fix and gap < 1e-4 * abs(root.bound)):
                break
        box.add_tangents(tangents)
        if not box.done and root.bound <= self._cutoff(box):
            self._plan(reading, box, clock)
        if not box.done:
            self._report(box, root.bound)
        return None if box.done else reading

    def _raise(self, node: Node, box: Box, clock: Clock) -> Reading | None:
        """Go on while the cutoff seems within reach. None if the node holds no plan of the box."""
        cutoff = self._cutoff(box)
        for _ in range(ROUNDS):
            if (before := node.bound) > cutoff:
                return None
            hope = min(cutoff, before + 0.2 * abs(before) + 0.2 * self.market.offers.scale.sum())
            aim = hope + OVERSHOOT * (hope - self.root.bound) + 1e-6 * abs(hope)
            reading = self.bounder.read(node, self.sums, cutoff, aim, STEPS)
            if node.bound > cutoff:
                return None
            if self.fix:
                narrow(node, reading, cutoff)
            if node.bound - before < PROMISING * (cutoff - node.bound):
                break
        is_whole = (
            not self.market.offers.limited and np.abs(reading.units - reading.units.round()).max() < 0.1
        )
        if is_whole or self.planner.work <= PLANNING_SHARE * self.bounder.work:
            self._plan(reading, box, clock)
        return reading if node.bound <= self._cutoff(box) else None

    def _plan(self, reading: Reading, box: Box, clock: Clock) -> None:
        planner = self.planner
        units = planner.rounded(reading.units)
        if self.market.offers.limited:
            self._offer(planner.trial(units, self._best, wishes(reading)), box)
        if box.done or not self._is_new(units):
            return
        if (trial := planner.repaired(planner.trial(units), self.sums, clock)) is None:
            return
        for better in planner.descent(trial, self.sums, clock):
            if not self._is_new((trial := better).units):
                break
        self._offer(trial, box)

    def _is_new(self, units: np.ndarray) -> bool:
        known = len(self._tried)
        self._tried.add(np.repeat(np.arange(len(units), dtype=np.int32), units).tobytes())
        return len(self._tried) > known

    def _offer(self, trial: Trial, box: Box) -> None:
        sums, market = self.sums, self.market
        totals = sums.table[:, np.arange(len(trial.units)), trial.units].sum(axis=1)
        is_priced = market.offers.depth == 1  # a trial counts one site for each place
        if (
            (totals < sums.low).any()
            or (totals > sums.high).any()
            or (is_priced and trial.total >= self._best)
        ):
            return
        if (layout := self.planner.layout(trial)) is not None:
            self.planner.work += 500 * len(market.dearest) + 200_000
            self._best = trial.total if is_priced else self._best
            self._judge(layout, box, trial.total if is_priced and box.main == market.index else None)

    def _judge(self, layout: Layout, box: Box, price: float | None = None) -> None:
        known = len(box.findings.plans)
        if box.offer(layout, price) and box.main in self.market.tables:
            self._aim(box)
        elif len(box.findings.plans) > known:
            self._best = min(self._best, float(box.findings.plans[-1].signed[self.market.index]))

    def _settles(self, node: Node, reading: Reading, box: Box) -> bool:
        """Judge the one plan of a node that has nothing left to decide, and say whether no other is like it.

        With links, those that are not priced may still matter, and split shares are left to a solver.
        """
        offers = self.market.offers
        if not offers.limited:
            self._judge(Layout(node.least), box)
            return True
        if not offers.whole:
            return False
        self._judge(layout := self.planner.linked(node.least, reading.pinned[reading.pinned >= 0]), box)
        return bool(layout.links and box.problem.allocation.overloads(layout.links, node.least))

    def _bound_sum(self, box: Box, reading: Reading, cutoff: float) -> None:
        """Where a sum is minimised: with much less of it, the price would pass its cutoff."""
        rate, high = self.root.duals.rate[1], self.sums.high[1]
        if box.main in self.market.summed and rate > 0 and reading.bound <= cutoff:
            spare, offset = (cutoff - reading.bound) / rate, self.market.summed[box.main].offset
            box.bounded_by(high - spare + offset - NOISE * (abs(high) + spare + abs(offset)))

    def _report(self, box: Box, bound: float) -> None:
        if bound > self._cutoff(box):
            box.close()
        elif box.main == self.market.index:
            box.bounded_by(bound)

    def _tangents(self, box: Box, reading: Reading) -> list[Tangent]:
        """The same multipliers bound every other box, since the bound is linear in the limits on sums."""
        problem, rate = box.problem, self.root.duals.rate
        prices, intercept = np.zeros(problem.objective_count), reading.bound
        if self.market.index >= len(prices) or not math.isfinite(intercept):
            return []
        for row, index in enumerate(self._rows, start=1):
            if rate[row] > 0 and index < len(prices):
                prices[index] = rate[row]
                intercept += rate[row] * (self.sums.high[row] + self.market.summed[index].offset)
            elif rate[row] > 0 and box.upper[index] < problem.worst[index]:
                return []
        return [Tangent(self.market.index, intercept, prices)]
