"""The sweep: a few prices for a first front, and then ever more between them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count, pairwise

import numpy as np

from dss.base.compiled import is_ready
from dss.engines.archive import judge
from dss.engines.box import Findings, Tangent
from dss.engines.branching.brancher import MOST_ROWS, MOST_SITES
from dss.engines.clock import Clock, OutOfTime, in_parallel
from dss.engines.exact.epsilon import EpsilonConstraint
from dss.engines.sweep import kernels
from dss.engines.sweep.cover import PricedCover, reach_of
from dss.engines.sweep.shortlist import Shortlist

FEWEST_ENTRIES, MANY_SITES = 400_000, 1000  # below both, the usual engines are as quick
DENSE = 100  # sites in reach of a place; the work of annealing grows with its square
FIRST_FALL, LAST_FALL = 2.0, 8.0  # from one price to the next; the second once nearly all is covered
ROUNDS, NEARLY_ALL = 4, 0.998
PULL, PASSES, PASSES_ON_PLANS, PLANS_PER_PRICE = 0.3, 40, 10, 5
NEARLY_PAYING = 0.93  # a site that earns this share of its price is worth trying


@dataclass(frozen=True, eq=False)
class Stop:
    """The relaxation at one price: fractional units, and each row's multiplier as a share of its weight."""

    price: float
    x: np.ndarray
    shares: np.ndarray
    spent: float
    gained: float


class Sweep:
    def __init__(self, cover: PricedCover, exact: EpsilonConstraint) -> None:
        self.cover, self.exact, self.problem = cover, exact, exact.problem
        self.stops: list[Stop] = []

    @classmethod
    def of(cls, exact: EpsilonConstraint, clock: Clock) -> "Sweep | None":
        if not (exact.tuning.sweep and exact.solver == "auto"):
            return None
        problem, sites = exact.problem, np.count_nonzero(exact.problem.ranges.room)
        cover = PricedCover.of(problem, exact.target, 0 if sites > MANY_SITES else FEWEST_ENTRIES)
        if cover is None or not len(cover.table.weight):
            return None
        others_fit = sites <= MOST_SITES and len(problem.scenario.demand) <= MOST_ROWS
        if others_fit and len(cover.table.row_site) > DENSE * len(cover.table.weight):
            return None
        is_compiled = all(is_ready(loop, clock.remaining) for loop in (kernels.relax, kernels.improve))
        return cls(cover, exact) if is_compiled or sites > MOST_SITES else None

    def work(self, clock: Clock) -> None:
        """Each round halves the steps between prices. Where no other engine fits, go on while time lasts."""
        is_alone = len(self.cover.sites) > MOST_SITES and clock.remaining < np.inf
        clock = clock if is_alone else clock.portion(0.4)
        with suppress(OutOfTime):
            self._first_round(clock)
            for _ in count() if is_alone else range(ROUNDS):
                wide = sorted(filter(self._matters, pairwise(self.stops)), key=self._doubt, reverse=True)
                if not wide:
                    return
                for start in range(0, len(wide), lanes := len(self.exact.probers)):
                    pairs = wide[start : start + lanes]
                    self._take([partial(self._between, *pair, clock) for pair in pairs])

    def _first_round(self, clock: Clock) -> None:
        cover, table = self.cover, self.cover.table
        paying = cover.least_per_unit > 0
        alone = cover.earnings(table.weight)[paying] / cover.least_per_unit[paying]
        price = float(alone.max(initial=0)) or 1.0
        least = float(table.weight.min() / max(np.abs(cover.prices).max(), 1e-300)) / 2
        full = float(table.weight @ np.minimum(table.enough, reach_of(table) @ cover.room))
        stop = Stop(price, np.zeros(len(cover.sites)), np.ones(len(table.weight)), 0.0, 0.0)
        while True:
            self._take([partial(self._stop, price, stop.x, stop.shares, FIRST_FALL, clock)])
            stop = self.stops[-1]
            if price < least or stop.spent > self.problem.worst[cover.budget]:
                return
            price /= LAST_FALL if stop.gained > NEARLY_ALL * full else FIRST_FALL

    def _doubt(self, pair: tuple[Stop, Stop]) -> float:
        """Roughly how far the front may stray from the two stops' bounds, as a share of what is gained."""
        dear, cheap = pair
        return (
            (dear.price - cheap.price) * (cheap.spent - dear.spent) / max(cheap.gained + dear.gained, 1e-300)
        )

    def _matters(self, pair: tuple[Stop, Stop]) -> bool:
        limit = self.problem.worst[self.cover.budget]
        is_asked = pair[0].spent <= limit and (self.problem.objective_count == 2 or limit <= pair[1].spent)
        return bool(is_asked and pair[0].price > 1.002 * pair[1].price and self._doubt(pair) > 1e-5)

    def _between(self, dear: Stop, cheap: Stop, clock: Clock) -> tuple[Stop, Findings]:
        price, fall = (dear.price * cheap.price) ** 0.5, (dear.price / cheap.price) ** 0.5
        return self._stop(price, (dear.x + cheap.x) / 2, (dear.shares + cheap.shares) / 2, fall, clock)

    def _stop(
        self, price: float, x: np.ndarray, shares: np.ndarray, fall: float, clock: Clock
    ) -> tuple[Stop, Findings]:
        clock.check()
        cover, x, shares = self.cover, x.copy(), shares.copy()
        asked = price * cover.least_per_unit
        kernels.relax(cover.table, asked, cover.room, x, shares, PULL, PASSES)
        multipliers = cover.table.weight * shares
        earnings = cover.earnings(multipliers)
        least = cover.least_total(price, multipliers, earnings)
        findings, spent = (
            self._bound(price, least),
            float(cover.base[cover.budget] + cover.least_per_unit @ x),
        )
        shortlist = Shortlist(cover, (x > 0) | (earnings >= NEARLY_PAYING * asked), np.rint(x))
        shortlist.improve(price, PASSES_ON_PLANS)
        for step in np.linspace(0, 0.5, PLANS_PER_PRICE, endpoint=False).tolist():
            if step:
                shortlist.improve(price / fall**step, 1)
            if plan := judge(self.problem, cover.layout(shortlist.units)):
                findings.plans.append(plan)
            if clock.expired:
                break
        return Stop(
            price, x, shares, spent, float(cover.base[cover.target] - least + price * spent)
        ), findings

    def _bound(self, price: float, least: float) -> Findings:
        problem, cover = self.problem, self.cover
        if problem.objective_count == 2:
            return Findings(tangents=[Tangent(cover.target, least, price * np.eye(2)[cover.budget])])
        return Findings(
            tangents=[Tangent(0, least - price * float(problem.worst[cover.budget]), np.zeros(1))]
        )

    def _take(self, works: list[Callable[[], tuple[Stop, Findings]]]) -> None:
        for stop, findings in in_parallel(works):
            self.stops = sorted([*self.stops, stop], key=lambda each: -each.price)
            self.exact.absorb(findings)
