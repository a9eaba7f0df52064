"""Which criterion of a box to price, and for how long before another method takes over."""

from dataclasses import dataclass

from dss.base.arithmetic import ENDLESS
from dss.base.compiled import is_ready
from dss.engines.box import Box
from dss.engines.clock import Clock
from dss.engines.method import BoxMethod, Context
from dss.engines.methods.lagrangian_assignment.linking import choices_at, link, move_guesses
from dss.engines.methods.lagrangian_assignment.market import Market
from dss.engines.methods.lagrangian_assignment.pricer import Pricer
from dss.engines.methods.lagrangian_assignment.subgradient import ascend
from dss.engines.methods.lagrangian_assignment.window import window_at
from dss.formulation.ranges import Ranges

LOOPS = (window_at, ascend, choices_at, link, move_guesses)


@dataclass(frozen=True)
class Effort:
    """For each box: more, the more pairs a solver's model would have to hold."""

    work: float
    work_per_pair: float
    if_inexact: float  # the share of that for a box whose bound ignores something


class LagrangianAssignment(BoxMethod):
    name = "lagrangian_assignment"

    def __init__(
        self, context: Context, fewest_pairs: int, fewest_links: int, effort: Effort, restating_share: float
    ) -> None:
        super().__init__(context)
        self.fewest = fewest_links if self.problem.allocation.chooses_links else fewest_pairs
        self.effort, self.restating_share = effort, restating_share
        self._pricers: dict[int, Pricer] = {}
        self._patience: dict[tuple[int | None, bool], float] = {}

    def applies(self, box: Box, clock: Clock) -> bool:
        """Prices know only the problem's own ranges."""
        return not box.scope.imposed and self._pricer_for(box, clock) is not None

    def market(self, index: int, clock: Clock) -> Market | None:
        """A criterion's prices, which all lanes share. Also None until the loops have been compiled."""
        market = self.context.shared((Market, index), lambda: Market.of(self.problem, index, self.fewest))
        return market if market and all(is_ready(loop, clock.whole.remaining) for loop in LOOPS) else None

    def bound(self, box: Box, clock: Clock) -> bool:
        pricer = self._pricer_for(box, clock)
        if pricer is None or box.main not in (pricer.market.index, *pricer.market.summed):
            return False
        pricer.bound(box, clock)
        return box.done or (box.main == pricer.market.index and pricer.market.keeps_all_of(box.upper))

    def work(self, box: Box, clock: Clock) -> None:
        pricer, effort = self._pricer_for(box, clock), self.effort
        assert pricer
        market = pricer.market
        # Under capacities, only a solver can divide a place, or choose links for another criterion's sake.
        is_whole = market.keeps_all_of(box.upper) and market.offers.whole
        kind = (box.main, is_whole)
        patience = self._patience.get(kind, 1.0)
        work = effort.work + effort.work_per_pair * len(market.offers.site)
        pricer.search(box, work * (1.0 if is_whole else effort.if_inexact) * patience, clock)
        if not clock.expired:
            self._patience[kind] = min(2 * patience, 1.0) if box.done else max(patience / 4, 1e-3)
        left = Ranges.between(pricer.root.least, pricer.root.most)
        is_smaller = left.room.sum() <= self.restating_share * box.ranges.room.sum()
        if is_smaller and not box.done and self.tuning.allows("restating"):
            box.narrow(left)

    def _pricer_for(self, box: Box, clock: Clock) -> Pricer | None:
        """For the main criterion, or else for one that the box bounds."""
        held = sorted(range(len(box.upper)), key=lambda index: index != box.main)
        pricers = (self._pricer(i, clock) for i in held if i == box.main or box.upper[i] < ENDLESS)
        if pricer := next(filter(None, pricers), None):
            self.context.trace.model(self.name, len(pricer.market.offers.weight), len(pricer.market.most))
        return pricer

    def _pricer(self, index: int, clock: Clock) -> Pricer | None:
        if index not in self._pricers and (market := self.market(index, clock)):
            self._pricers[index] = Pricer(market, self.tuning.allows("reduced_cost_fixing"))
        return self._pricers.get(index)
