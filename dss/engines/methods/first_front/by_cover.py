"""The Lagrangian bound on cover, and annealed plans: at a few prices on the budget, then at ever more."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count, pairwise

import numpy as np

from dss.base.compiled import is_ready
from dss.engines.archive import judge
from dss.engines.claims import Findings, Tangent
from dss.engines.clock import Clock
from dss.engines.lane import Lane
from dss.engines.methods.dual_simplex.brancher import MOST_ROWS, MOST_SITES
from dss.engines.methods.first_front.loop import FirstFront
from dss.engines.methods.lagrangian_cover import kernels
from dss.engines.methods.lagrangian_cover.annealing import Shortlist
from dss.engines.methods.lagrangian_cover.cover import PricedCover, reach_of
from dss.engines.run import Run, Step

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


class CoverFront(FirstFront):
    """Where branching fits in memory, it leaves tables with over `most_in_reach` sites a place to that."""

    name = "lagrangian_cover"
    cover: PricedCover

    def __init__(self, fewest_entries: int, most_in_reach: int) -> None:
        self.fewest_entries, self.most_in_reach = fewest_entries, most_in_reach
        self.stops: list[Stop] = []

    def applies(self, run: Run, clock: Clock) -> bool:
        problem = run.problem
        cover = PricedCover.of(problem, run.target, self.fewest_entries)
        if cover is None or not len(cover.table.weight):
            return False
        others_fit = len(cover.sites) <= MOST_SITES and len(problem.scenario.demand) <= MOST_ROWS
        if others_fit and len(cover.table.row_site) > self.most_in_reach * len(cover.table.weight):
            return False
        self.cover, self.problem = cover, problem
        is_compiled = all(is_ready(loop, clock.remaining) for loop in (kernels.relax, kernels.improve))
        return is_compiled or len(cover.sites) > MOST_SITES

    def rounds(self, run: Run, clock: Clock) -> Iterator[list[Step]]:
        """Each pass halves the steps between prices. Given the whole time limit, it uses all of it."""
        run.context.trace.model(self.name, len(self.cover.table.weight), len(self.cover.sites))
        yield from self._first_pass(clock)
        for _ in count() if clock is run.clock else range(ROUNDS):
            self.stops.sort(key=lambda stop: -stop.price)
            wide = sorted(filter(self._matters, pairwise(self.stops)), key=self._doubt, reverse=True)
            if not wide:
                return
            for start in range(0, len(wide), lanes := len(run.lanes)):
                yield [self._between(*pair, clock) for pair in wide[start : start + lanes]]

    def _first_pass(self, clock: Clock) -> Iterator[list[Step]]:
        cover, table = self.cover, self.cover.table
        paying = cover.least_per_unit > 0
        alone = cover.earnings(table.weight)[paying] / cover.least_per_unit[paying]
        price = float(alone.max(initial=0)) or 1.0
        least = float(table.weight.min() / max(np.abs(cover.prices).max(), 1e-300)) / 2
        full = float(table.weight @ np.minimum(table.enough, reach_of(table) @ cover.room))
        stop = Stop(price, np.zeros(len(cover.sites)), np.ones(len(table.weight)), 0.0, 0.0)
        while True:
            yield [partial(self._stop, price, stop.x, stop.shares, FIRST_FALL, clock)]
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

    def _between(self, dear: Stop, cheap: Stop, clock: Clock) -> Step:
        price, fall = (dear.price * cheap.price) ** 0.5, (dear.price / cheap.price) ** 0.5
        return partial(
            self._stop, price, (dear.x + cheap.x) / 2, (dear.shares + cheap.shares) / 2, fall, clock
        )

    def _stop(
        self, price: float, x: np.ndarray, shares: np.ndarray, fall: float, clock: Clock, lane: Lane
    ) -> Findings:
        clock.check()
        cover, x, shares = self.cover, x.copy(), shares.copy()
        asked = price * cover.least_per_unit
        kernels.relax(cover.table, asked, cover.room, x, shares, PULL, PASSES)
        multipliers = cover.table.weight * shares
        earnings = cover.earnings(multipliers)
        least = cover.least_total(price, multipliers, earnings)
        findings = Findings(tangents=[self._tangent(price, least)])
        spent = float(cover.base[cover.budget] + cover.least_per_unit @ x)
        shortlist = Shortlist(cover, (x > 0) | (earnings >= NEARLY_PAYING * asked), np.rint(x))
        shortlist.improve(price, PASSES_ON_PLANS)
        for step in np.linspace(0, 0.5, PLANS_PER_PRICE, endpoint=False).tolist():
            if step:
                shortlist.improve(price / fall**step, 1)
            if plan := judge(self.problem, cover.layout(shortlist.units)):
                findings.plans.append(plan)
            if clock.expired:
                break
        self.stops.append(
            Stop(price, x, shares, spent, float(cover.base[cover.target] - least + price * spent))
        )
        return findings

    def _tangent(self, price: float, least: float) -> Tangent:
        problem, cover = self.problem, self.cover
        if problem.objective_count == 2:
            return Tangent(cover.target, least, price * np.eye(2)[cover.budget], self.name)
        return Tangent(0, least - price * float(problem.worst[cover.budget]), np.zeros(1), self.name)
