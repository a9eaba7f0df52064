"""Which criterion of a box to price, and for how long before a solver takes over."""

import threading

from dss.base.arithmetic import ENDLESS
from dss.base.compiled import is_ready
from dss.engines.box import Box
from dss.engines.clock import Clock
from dss.engines.pricing.ascent import ascend
from dss.engines.pricing.linking import choices_at, link, move_guesses
from dss.engines.pricing.market import Market
from dss.engines.pricing.pricer import Pricer
from dss.engines.pricing.window import window_at
from dss.formulation.ranges import Ranges
from dss.question.problem import Problem

# Some ten seconds, and longer the more pairs a solver's model would have to hold.
LEAST_WORK, WORK_PER_PAIR = 3e9, 2e4
DOUBTFUL = 0.05  # the share of that for a box whose bound ignores something
LOOPS = (window_at, ascend, choices_at, link, move_guesses)


class Markets:
    """Each criterion's prices, shared by all lines of work."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._made: dict[int, Market | None] = {}
        self._lock = threading.Lock()

    def get(self, index: int, clock: Clock) -> Market | None:
        """Also None until the loops have been compiled."""
        with self._lock:
            if index not in self._made:
                self._made[index] = Market.of(self.problem, index)
        market = self._made[index]
        return market if market and all(is_ready(loop, clock.whole.remaining) for loop in LOOPS) else None


class PricingLane:
    """One line of work."""

    def __init__(self, markets: Markets, fix: bool) -> None:
        self.markets, self.fix = markets, fix
        self._pricers: dict[int, Pricer] = {}
        self._patience: dict[tuple[int | None, bool], float] = {}

    def bound(self, box: Box, clock: Clock) -> bool:
        """Bound the main criterion. Says whether a linear relaxation would have nothing to add."""
        pricer = self._pricer_for(box, clock)
        if pricer is None or box.main not in (pricer.market.index, *pricer.market.summed):
            return False
        pricer.bound(box, clock)
        return box.done or (box.main == pricer.market.index and pricer.market.keeps_all_of(box.upper))

    def search(self, box: Box, clock: Clock) -> Ranges | None:
        """Try to settle the box. Returns what the sites may hold in it, if it was priced."""
        if (pricer := self._pricer_for(box, clock)) is None:
            return None
        market = pricer.market
        # Under capacities, only a solver can divide a place, or choose links for another criterion's sake.
        is_whole = market.keeps_all_of(box.upper) and market.offers.whole
        kind = (box.main, is_whole)
        patience = self._patience.get(kind, 1.0)
        work = (LEAST_WORK + WORK_PER_PAIR * len(market.offers.site)) * (1.0 if is_whole else DOUBTFUL)
        pricer.search(box, work * patience, clock)
        if not clock.expired:
            self._patience[kind] = min(2 * patience, 1.0) if box.done else max(patience / 4, 1e-3)
        return Ranges.between(pricer.root.least, pricer.root.most)

    def _pricer_for(self, box: Box, clock: Clock) -> Pricer | None:
        """For the main criterion, or else for one that the box bounds."""
        held = sorted(range(len(box.upper)), key=lambda index: index != box.main)
        pricers = (self._pricer(i, clock) for i in held if i == box.main or box.upper[i] < ENDLESS)
        return next(filter(None, pricers), None)

    def _pricer(self, index: int, clock: Clock) -> Pricer | None:
        if index not in self._pricers and (market := self.markets.get(index, clock)):
            self._pricers[index] = Pricer(market, self.fix)
        return self._pricers.get(index)
