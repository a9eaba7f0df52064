"""A first front from prices alone: a plan and a bound at each of a spread of budgets."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from dss.engines.box import Box, Findings
from dss.engines.clock import Clock, in_parallel
from dss.engines.pricing.lane import PricingLane
from dss.engines.pricing.market import Market

MOST_BUDGETS = 64
FIRST_STRIDE = 8


class Survey:
    def __init__(self, market: Market, lanes: Sequence[PricingLane]) -> None:
        self.market, self.problem, self.lanes = market, market.problem, lanes
        self.budgets = [index for index in market.summed if index < self.problem.objective_count]

    @classmethod
    def of(cls, lanes: Sequence[PricingLane | None], target: int, clock: Clock) -> "Survey | None":
        """None unless the objective `target` can be priced."""
        pricing = [lane for lane in lanes if lane]
        market = pricing[0].markets.get(target, clock) if pricing else None
        return cls(market, pricing) if market else None

    @property
    def is_enough(self) -> bool:
        """Whether the prices see the whole question, so that an evolutionary search would add little."""
        problem, market = self.problem, self.market
        is_simple = len(self.budgets) == problem.objective_count - 1 <= 1 and market.offers.depth == 1
        return is_simple and market.keeps_all_of(problem.worst)

    def run(self, absorb: Callable[[Findings], None], clock: Clock) -> None:
        """No budget at first; then every eighth, every fourth and so on, in case time runs out."""
        problem, main = self.problem, self.market.index
        self.lanes[0].bound(top := Box(problem, problem.worst, main, optimise=True), clock)
        absorb(top.findings)
        if not self.budgets or (top.is_empty and not top.best):
            return
        uppers = self._uppers(top.best.signed[self.budgets[0]] if top.best else math.inf)
        order = sorted(
            range(len(uppers)), key=lambda at: -math.gcd(at * (at < len(uppers) - 1), FIRST_STRIDE)
        )
        for start in range(0, len(order), len(self.lanes)):
            if clock.expired:
                return
            boxes = [
                Box(problem, uppers[at], main, optimise=True) for at in order[start : start + len(self.lanes)]
            ]
            in_parallel(
                [partial(lane.bound, box, clock) for lane, box in zip(self.lanes, boxes, strict=False)]
            )
            for box in boxes:
                absorb(box.findings)

    def _uppers(self, enough: float) -> np.ndarray:
        """From the largest budget down, and closer together among the small ones, where the front bends."""
        problem, market = self.problem, self.market
        index = self.budgets[0]
        criterion, table = market.summed[index], market.tables[index]
        held = np.arange(table.shape[1]).clip(market.least[:, None], market.most[:, None])
        options = np.take_along_axis(table, held, axis=1)
        rises = np.sort(np.ptp(options, axis=1))[::-1]
        low = criterion.offset + options.min(axis=1).sum()
        reach = rises.sum() if criterion.offset else rises[: problem.count_range[1]].sum()
        low, high = max(low, problem.best[index]), min(low + reach, problem.worst[index], enough)
        step = criterion.resolution.step
        if step and high - low <= step * MOST_BUDGETS:
            levels = np.arange(low, high + step / 2, step)
        else:
            levels = low + (high - low) * np.linspace(0, 1, MOST_BUDGETS) ** 2
        budgets = sorted({criterion.resolution.at_most(min(level, high)) for level in levels.tolist()})
        uppers = np.tile(problem.worst, (len(budgets), 1))
        uppers[:, index] = np.minimum(budgets[::-1], problem.worst[index])
        return uppers
