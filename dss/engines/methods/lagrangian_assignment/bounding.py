"""Bounding one node of the search: some sites' units are narrowed, and some links are made or banned."""

import math
from dataclasses import dataclass

import numpy as np

from dss.engines.methods.lagrangian_assignment.choosing import Span
from dss.engines.methods.lagrangian_assignment.knapsack import new_sack
from dss.engines.methods.lagrangian_assignment.market import Market
from dss.engines.methods.lagrangian_assignment.subgradient import Duals, Relaxed, Sums, ascend
from dss.engines.methods.lagrangian_assignment.window import LOOSE, Window, window_at


@dataclass(eq=False)
class Node:
    least: np.ndarray
    most: np.ndarray
    duals: Duals
    links: tuple[tuple[int, int, bool], ...] = ()  # a place, a pair, and whether that link is made
    bound: float = -math.inf
    pace: float = 1.0

    def copy(self) -> "Node":
        """The multipliers are shared, since each ascent works on a copy."""
        return Node(self.least.copy(), self.most.copy(), self.duals, self.links, self.bound)


@dataclass(frozen=True, eq=False)
class Reading:
    """The bound at the node's present multipliers, and what the relaxation would like to do."""

    bound: float
    extra: np.ndarray  # what u units at site j add to it
    units: np.ndarray
    taken: np.ndarray
    window: Window
    pinned: np.ndarray


class Bounder:
    """`work` counts loop steps, of a few nanoseconds each, so that no result depends on timing."""

    def __init__(self, market: Market) -> None:
        self.market, self.work = market, 0.0
        offers = market.offers
        self.sack = new_sack(len(offers.weight))
        self._banned = np.zeros(len(offers.site) if offers.limited else 0, bool)
        # A sum of n terms errs by less than n roundings. Split shares may fall a little short.
        self._doubt = 4e-16 * (3 * len(offers.weight) + len(market.most) + 500) + 1e-8 * (not offers.whole)

    def read(self, node: Node, sums: Sums, cutoff: float, aim: float, steps: int) -> Reading:
        """Improve the node's multipliers and bound, by steps sized to reach `aim`."""
        offers, least, most = self.market.offers, node.least, node.most
        pinned, bans = np.full(len(offers.weight), LOOSE), [pair for _, pair, made in node.links if not made]
        for point, pair, made in node.links:
            if made:
                pinned[point] = pair
        self._banned[bans] = True
        duals = node.duals = Duals(*(array.copy() for array in node.duals))
        window = window_at(offers, least, most, pinned, self._banned, duals.worth)
        self._banned[bans] = False
        pairs, sites = len(window.point) if offers.limited else 0, len(most)
        out = Relaxed(
            np.full(sums.table.shape[1:], np.inf),
            np.zeros(sites),
            np.zeros(pairs),
            np.zeros((3, sites), np.int64),
            np.zeros(pairs),
            np.zeros(sites, np.int64),
            np.zeros(len(pinned)),
            np.zeros(len(pinned)),
            np.zeros(len(sums.low)),
            np.zeros(len(sums.low)),
        )
        span, bound = Span(least, most, np.flatnonzero(most).astype(np.uint32)), math.inf
        if window.settled < math.inf and _may_meet(sums, least, most):
            kept = Duals(duals.worth.copy(), duals.rate.copy(), duals.rent)
            bound, magnitude, node.pace, steps = ascend(
                offers, window, sums, span, duals, kept, out, self.sack, cutoff, aim, node.pace, steps
            )
            bound -= self._doubt * magnitude
        passes = 4 * int(most.max()) if offers.limited else 1
        each = len(window.point) * passes + 8 * len(window.live) + 30 * int(most.sum())
        self.work += 200_000 + (steps + 10) * each
        node.bound = max(node.bound, bound)
        out.value[most == 0, 0] = 0.0
        with np.errstate(invalid="ignore"):
            extra = out.value - out.value.min(axis=1, keepdims=True)
        emphasis = max(steps * (steps + 1) / 2, 1)
        return Reading(bound, extra, out.units / emphasis, out.taken / emphasis, window, pinned)


def _may_meet(sums: Sums, least: np.ndarray, most: np.ndarray) -> bool:
    """Whether each gradually priced sum could be within its limits, taken alone."""
    if len(sums.low) == 2:
        return True
    units = np.arange(sums.table.shape[2])
    allowed = (least[:, None] <= units) & (units <= most[:, None])
    lowest = np.where(allowed, sums.table[2:], np.inf).min(axis=2).sum(axis=1)
    highest = np.where(allowed, sums.table[2:], -np.inf).max(axis=2).sum(axis=1)
    return bool((lowest <= sums.high[2:]).all() and (highest >= sums.low[2:]).all())
