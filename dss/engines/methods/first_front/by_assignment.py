"""The Lagrangian bound on the assignment, and its rounded plans, at a spread of budgets."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from dss.engines.box import Box
from dss.engines.claims import Findings
from dss.engines.clock import Clock
from dss.engines.lane import Lane
from dss.engines.methods.first_front.loop import FirstFront
from dss.engines.methods.lagrangian_assignment.market import Market
from dss.engines.methods.lagrangian_assignment.method import LagrangianAssignment
from dss.engines.run import Run, Step

MOST_BUDGETS = 64
FIRST_STRIDE = 8


class AssignmentFront(FirstFront):
    name = "lagrangian_assignment_front"
    market: Market

    def applies(self, run: Run, clock: Clock) -> bool:
        pricing = run.lanes[0].method(LagrangianAssignment)
        if market := pricing.market(run.target, clock) if pricing else None:
            self.market, self.problem = market, run.problem
            self.budgets = [index for index in market.summed if index < run.problem.objective_count]
        return market is not None

    @property
    def sees_all(self) -> bool:
        """Whether the prices leave nothing of the question out."""
        problem, market = self.problem, self.market
        is_simple = len(self.budgets) == problem.objective_count - 1 <= 1 and market.offers.depth == 1
        return is_simple and market.keeps_all_of(problem.worst)

    def rounds(self, run: Run, clock: Clock) -> Iterator[list[Step]]:
        """No budget at first; then every eighth, every fourth and so on."""
        problem, main, lanes = self.problem, self.market.index, len(run.lanes)
        run.context.trace.model(self.name, len(self.market.offers.weight), len(self.market.most))
        yield [partial(self._look, top := Box(problem, problem.worst, main, optimise=True), clock)]
        if not self.budgets or (top.is_empty and not top.best):
            return
        uppers = self._uppers(top.best.signed[self.budgets[0]] if top.best else math.inf)
        order = sorted(
            range(len(uppers)), key=lambda at: -math.gcd(at * (at < len(uppers) - 1), FIRST_STRIDE)
        )
        for start in range(0, len(order), lanes):
            boxes = [Box(problem, uppers[at], main, optimise=True) for at in order[start : start + lanes]]
            yield [partial(self._look, box, clock) for box in boxes]

    def _look(self, box: Box, clock: Clock, lane: Lane) -> Findings:
        pricing = lane.method(LagrangianAssignment)
        assert pricing
        box.method = self.name
        pricing.bound(box, clock)
        return box.findings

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
