"""Searching a box by ever wider diagrams, for as long as they are on course to settle it."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from dss.base.arithmetic import SUM_NOISE
from dss.base.compiled import is_ready
from dss.criteria.nearest import BestInReach
from dss.criteria.when import plain
from dss.engines.box import Box
from dss.engines.clock import Clock
from dss.engines.methods.decision_diagram import kernels
from dss.engines.methods.decision_diagram.cover import Cover
from dss.engines.methods.decision_diagram.layer import bytes_per_plan
from dss.engines.methods.decision_diagram.route import orders, route_along
from dss.engines.methods.decision_diagram.scan import Outcome, scan
from dss.engines.methods.dual_simplex.brancher import Brancher
from dss.engines.methods.dual_simplex.root import root_duals

FIRST_WIDTH, WIDENING, MOST_BYTES = 1000, 4, 1e9
PLANS_NEED_LESS = 6  # times the width that a bound does
MOST_ENTRIES, MOST_PLANS_SCORED = 1_000_000, 200
MARGIN = 0.05  # of the gap between the relaxation and the best plan
BEYOND = 0.25  # a plan is worth scoring if it wastes no more than this share above the best in the box
MOST_REPRICINGS, PRICE_STEP = 5, 1.5


class DecisionDiagram:
    """It reads a branch and bound's relaxation, and so is run by that method."""

    name = "decision_diagram"

    def __init__(self, brancher: Brancher, box: Box, cover: Cover, clock: Clock) -> None:
        self.brancher, self.box, self.cover, self.clock = brancher, box, cover, clock
        self.limits = cover.limits(brancher.lp)
        self.has_settled, self._work = False, 0
        # Of every plan that was seen, within the limits or not.
        self._costs, self._spent = np.zeros(0), np.zeros((0, len(self.limits)))

    @staticmethod
    def applies(brancher: Brancher, clock: Clock) -> bool:
        """As far as can be told without solving anything. Not until the loops have been compiled."""
        lp, loops = brancher.lp, (kernels.needed_moves, kernels.advance)
        fits = len(lp.cost) == len(brancher.program.slots) and len(lp.row_entry) <= MOST_ENTRIES
        # Nested circles are many rows of slight weight, so hardly any two partial plans merge.
        criteria = brancher.program.problem.criteria
        is_nested = brancher.main is not None and isinstance(plain(criteria[brancher.main]), BestInReach)
        return (
            fits
            and not is_nested
            and Cover.is_mostly_single(lp)
            and all(is_ready(loop, clock.whole.remaining) for loop in loops)
        )

    @classmethod
    def of(cls, brancher: Brancher, box: Box, clock: Clock) -> "DecisionDiagram | None":
        if not cls.applies(brancher, clock):
            return None
        lp = brancher.lp
        duals = root_duals(lp, brancher.basis, brancher.cutoff(box), clock)
        cover = None if duals is None else Cover.of(lp, duals)
        return cls(brancher, box, cover, clock) if cover else None

    def rounds(self) -> Iterator[tuple[int, bool]]:
        """For each round, its work and whether wider scans are likely to settle the box."""
        routes = [(order, route) for order in orders(self.cover) if (route := route_along(self.cover, order))]
        with suppress(_Over):
            for _, route in routes:
                self._scan(route, FIRST_WIDTH, MARGIN * self._room, bounds=False)
            reached = [self._scan(route, FIRST_WIDTH, MARGIN * self._room).crowded_out for _, route in routes]
            if reached:
                order, route = routes[int(np.argmax(reached))]
                del routes
                yield self._work, True
                yield from self._widen(self._repriced(order, route), max(reached))

    def _widen(self, route: kernels.Route, reached: float) -> Iterator[tuple[int, bool]]:
        narrower, width = FIRST_WIDTH, FIRST_WIDTH * WIDENING
        widest = MOST_BYTES / bytes_per_plan(route.ahead.shape[1], len(self.limits))
        most_margin = WIDENING * MARGIN * self._room
        while True:
            self._work, started = 0, time.monotonic()
            for_plans = max(width // PLANS_NEED_LESS, FIRST_WIDTH)
            self._scan(route, for_plans, self._margin(most_margin), bounds=False)
            outcome = self._scan(route, width, margin := self._margin(most_margin))
            most_margin *= WIDENING
            if (short := self._room - outcome.crowded_out) < 0:
                if outcome.outrun > self._room or not 0 < margin < self._margin(most_margin):
                    return  # the box is settled, or kept open by something that a scan cannot see
                yield self._work, True
                continue
            # The bound has tended to rise with the logarithm of the width, or more slowly.
            rise = max((outcome.crowded_out - reached) / math.log(width / narrower), 1e-300)
            seconds = max(time.monotonic() - started, 1e-9)
            yield self._work, rise * math.log(widest / width) > short
            hoped = math.exp(min(max(1.5 * short / rise, math.log(2)), math.log(WIDENING)))
            narrower, reached = width, outcome.crowded_out
            width = int(min(width * min(hoped, 0.9 * self.clock.remaining / seconds), widest))
            if width < 1.2 * narrower:
                return

    def _repriced(self, order: np.ndarray, route: kernels.Route) -> kernels.Route:
        """Whole sites may call for other prices than the relaxation does, to spend what the limits allow."""
        for _ in range(MOST_REPRICINGS if len(self._costs) and self.cover.prices.any() else 0):
            # Where the gap is small beside a site's price, the relaxation's prices are nearly right.
            per_site = np.abs(self.cover.spending).mean(axis=0) @ self.cover.prices
            step = min(1 + self._room / (8 * per_site), PRICE_STEP)
            factors = np.geomspace(1 / step, step, 201)
            over = (self._spent - self.limits) @ self.cover.prices
            hoped = (self._costs + factors[:, None] * over).min(axis=1)
            if hoped.max() - hoped[len(factors) // 2] <= MARGIN * self._room:
                break
            cover = self.cover.at_prices(self.cover.prices * factors[np.argmax(hoped)], self.clock)
            if cover is None or (repriced := route_along(cover, order)) is None:
                break
            self.cover, route = cover, repriced
            self._scan(route, FIRST_WIDTH * WIDENING, MARGIN * self._room, bounds=False)
        return route

    @property
    def _room(self) -> float:
        """The most that a plan in the box can waste."""
        least = self.cover.base - float(self.cover.prices @ self.limits)
        return max(self.brancher.cutoff(self.box) - least, 0.0)

    def _margin(self, most: float) -> float:
        """A plan in the box is at most this far behind the best at these prices, if that has been seen."""
        priced = self._costs + (self._spent - self.limits) @ self.cover.prices
        behind = self.brancher.cutoff(self.box) - priced.min(initial=math.inf)
        return max(MARGIN * self._room, min(1.1 * float(behind), most))

    def _scan(self, route: kernels.Route, width: int, margin: float, bounds: bool = True) -> Outcome:
        box, cover = self.box, self.cover
        if box.done or self.clock.expired:
            raise _Over
        most_waste = self._room + (margin if box.problem.objective_count > 1 else 0.0)
        outcome = scan(route, width, most_waste, margin, bounds, self.clock)
        costs = cover.base + outcome.waste - outcome.spent @ cover.prices
        self._costs, self._spent = np.append(self._costs, costs), np.vstack([self._spent, outcome.spent])
        self._work += outcome.work
        is_within = self._within(outcome, self.limits)
        for plan in np.lexsort((np.where(is_within, costs, outcome.waste), ~is_within))[:MOST_PLANS_SCORED]:
            if not box.done and outcome.waste[plan] <= self._room * (1 + BEYOND):
                box.offer(self.brancher.layout(outcome.opened[plan]))
        if bounds and not box.done:
            box.bounded_by(self._bound(outcome, self.limits))
            self._bound_neighbours(outcome)
        self.has_settled = box.done
        return outcome

    def _within(self, outcome: Outcome, limits: np.ndarray) -> np.ndarray:
        noise = SUM_NOISE * np.abs(self.cover.spending).sum(axis=0)
        return np.asarray((outcome.spent <= limits + noise).all(axis=1))

    def _bound(self, outcome: Outcome, limits: np.ndarray) -> float:
        cover = self.cover
        listed = (outcome.waste - outcome.spent @ cover.prices)[self._within(outcome, limits)]
        return self.brancher.unscaled(cover.base + listed.min(initial=outcome.floor - cover.prices @ limits))

    def _bound_neighbours(self, outcome: Outcome) -> None:
        """A scan holds for any budgets, so it may settle the boxes beside the plans that were found."""
        box, problem = self.box, self.box.problem
        others = [index for index in self.brancher.bounded if index < problem.objective_count]
        if (
            len(others) != 1 or box.main is None or box.is_narrowed
        ):  # fixings would clip such claims to this box
            return
        values = {float(plan.signed[others[0]]) for plan in box.findings.plans}
        for value in sorted(values | set(map(problem.criteria[others[0]].resolution.next_better, values))):
            beside = box.beside(box.upper, box.main, optimise=True)
            beside.upper[[others[0], box.main]] = value, problem.worst[box.main]
            self.brancher.aim(beside)
            beside.bounded_by(self._bound(outcome, self.cover.limits(self.brancher.lp)))
            box.findings += beside.findings
        self.brancher.aim(box)


class _Over(Exception):
    """The box is settled, or the time is up."""
