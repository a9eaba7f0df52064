"""Branching on the size of the fleet, where a criterion depends on it as `busy=auto` does.

At any one size it is an ordinary criterion. Units are less busy in a larger fleet, so that of a range's
largest size bounds the whole range, and a range is divided only if its best plan is smaller.
"""

import math

import numpy as np

from dss.criteria.sites import SiteSum, Units
from dss.engines.box import Box
from dss.engines.claims import Findings
from dss.engines.clock import Clock
from dss.engines.lane import Lane
from dss.engines.method import BoxMethod, Context
from dss.formulation.ranges import Ranges

MOST_RANGES_KEPT = 8
SHORT_RANGE = 4  # a longer one is halved, and not worked through size by size


class FleetSize(BoxMethod):
    name = "fleet_size"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        pairs = zip(self.problem.criteria, self.problem.best, strict=True)
        self._monotone = [c.gains_from_sites and best == -math.inf for c, best in pairs if c.by_size]
        self._lanes: dict[tuple[int, int, bytes], Lane] = {}

    def applies(self, box: Box, clock: Clock) -> bool:
        return bool(self._monotone)

    def bound(self, box: Box, clock: Clock) -> bool:
        least, most, upper = self.problem.unit_range[0], self._largest(box), box.upper.copy()
        if all(self._monotone) and least <= most:
            found = self._lane(least, most, box).bound(np.append(upper, most), box.main, clock)
            for plan in found.plans:
                box.offer(plan.layout)
            _adopt(found, box, upper)
        return True

    def work(self, box: Box, clock: Clock) -> None:
        smallest = self.problem.unit_range[0]
        waiting = [self.problem.unit_range]
        while waiting and not box.done:
            if clock.expired:
                return
            (least, most), largest = waiting.pop(), self._largest(box)
            if least > (most := min(most, largest)):
                continue
            if least < most and not all(self._monotone):
                waiting += [(least, most - 1), (most, most)]
                continue
            lane, upper = self._lane(least, most, box), box.upper.copy()
            part = lane.search(lane.box(np.append(upper, most), box.main, box.optimise), clock)
            for plan in part.findings.plans:
                box.offer(plan.layout)
            if (least, most) == (smallest, largest):
                _adopt(part.findings, box, upper)
            if not part.done:
                return
            if part.best and not box.done and not (part.is_empty and (box.upper <= part.upper[:-1]).all()):
                size = min(int(part.best.layout.units.sum()), most - 1)
                if size < least:  # at one size only rounding can differ, so the next methods take over
                    return
                middle = size if most - size <= SHORT_RANGE else (size + most) // 2
                waiting += [(least, middle), (middle + 1, most)]
        if not box.done:
            box.close()

    def _largest(self, box: Box) -> int:
        """No plan within the bounds has more units: each sum could at best buy the cheapest ones."""
        ranges, largest = box.ranges, self.problem.unit_range[1]
        site = np.repeat(np.arange(len(ranges.room)), ranges.room)
        added = np.arange(1, len(site) + 1) - (np.cumsum(ranges.room) - ranges.room)[site]
        for criterion, bound in zip(self.problem.criteria, box.upper.tolist(), strict=True):
            if isinstance(criterion, SiteSum) and bound < math.inf:
                fixed, cheapest = criterion.prices(ranges.least), np.full(len(ranges.room), np.inf)
                extra = criterion.prices(ranges.least[site] + added, site) - fixed[site]
                np.minimum.at(cheapest, site, extra / added)
                totals = np.cumsum([criterion.offset + fixed.sum(), *np.sort(cheapest[site])])
                affordable = np.flatnonzero(totals <= criterion.resolution.roughly(bound))
                largest = min(largest, int(ranges.least.sum() + affordable[-1]) if len(affordable) else -1)
        return largest

    def _lane(self, least: int, most: int, box: Box) -> Lane:
        """For plans of these sizes, each scored as if it had the `most`. The size is its last criterion."""
        key, ranges = (least, most, box.ranges.key), box.ranges
        if (lane := self._lanes.pop(key, None)) is None:
            whole, part = self.problem, self.problem.asking(keep_reach=True)
            part.criteria = [*(criterion.at_size(most) for criterion in whole.criteria), Units(whole.setting)]
            part.keys = [*whole.keys, Units.name]
            part.best, part.worst = np.append(whole.best, least or -math.inf), np.append(whole.worst, most)
            both = Ranges(
                np.maximum(part.ranges.least, ranges.least), np.minimum(part.ranges.most, ranges.most)
            )
            lane = Lane(self.context.on(part), both)
            # Where sites are down, a criterion may depend on the size even so, and then states that itself.
            lane.methods = [method for method in lane.methods if not isinstance(method, FleetSize)]
        self._lanes[key] = lane
        if len(self._lanes) > MOST_RANGES_KEPT:
            del self._lanes[next(iter(self._lanes))]
        return lane


def _adopt(found: Findings, box: Box, upper: np.ndarray) -> None:
    """What holds for every size that fits within `upper`. Beyond that, the fleet may be larger."""
    for empty in found.empty:
        box.rule_out(np.minimum(empty.scope.clip(empty.upper)[:-1], upper))
