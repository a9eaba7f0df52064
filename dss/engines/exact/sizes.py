"""Proof where a criterion depends on the size of the fleet, as `busy=auto` does.

At any one size it is an ordinary criterion. Units are less busy in a larger fleet, so that of a range's
largest size bounds the whole range, and a range is split only if its best plan is smaller.
"""

import math

import numpy as np

from dss.criteria.sites import SiteSum, Units
from dss.engines.box import Box, Findings
from dss.engines.clock import Clock
from dss.engines.exact.prober import Prober
from dss.engines.exact.programs import Programs
from dss.engines.tuning import Tuning
from dss.formulation.ranges import Ranges
from dss.question.problem import Problem

MOST_RANGES_KEPT = 8
SHORT_RANGE = 4  # a longer one is halved, and not worked through size by size


def prober_for(problem: Problem, solver: str = "auto", programs: Programs | None = None) -> Prober:
    by_size = any(criterion.by_size for criterion in problem.criteria)
    tuning = programs.tuning if programs else Tuning()
    return (SizeProber if by_size and tuning.by_size else Prober)(problem, solver, programs)


class SizeProber(Prober):
    def __init__(self, problem: Problem, solver: str = "auto", programs: Programs | None = None) -> None:
        super().__init__(problem, solver, programs)
        self.solver_name = solver
        self._takes_ranges = all(
            criterion.gains_from_sites and best == -math.inf
            for criterion, best in zip(problem.criteria, problem.best, strict=True)
            if criterion.by_size
        )
        self._probers: dict[tuple[int, int], Prober] = {}

    def bound(self, upper: np.ndarray, target: int, clock: Clock) -> Findings:
        least, most = self.problem.unit_range[0], self._largest(upper)
        if not self._takes_ranges or least > most:
            return Findings()
        box = Box(self.problem, upper, target, optimise=True)
        found = self._prober(least, most).bound(np.append(upper, most), target, clock)
        for plan in found.plans:
            box.offer(plan.layout)
        return Findings(box.findings.plans, [empty[:-1] for empty in found.empty])

    def _search(self, box: Box, clock: Clock) -> Box:
        box.close_if_plainly_empty()
        smallest = self.problem.unit_range[0]
        waiting = [self.problem.unit_range]
        while waiting and not box.done:
            if clock.expired:
                return box
            (least, most), largest = waiting.pop(), self._largest(box.upper)
            if least > (most := min(most, largest)):
                continue
            if least < most and not self._takes_ranges:
                waiting += [(least, most - 1), (most, most)]
                continue
            prober, upper = self._prober(least, most), box.upper.copy()
            part = prober._search(
                Box(prober.problem, np.append(box.upper, most), box.main, box.optimise), clock
            )
            for plan in part.findings.plans:
                box.offer(plan.layout)
            if (least, most) == (smallest, largest):
                # Beyond this box, the fleet may be larger than any that was searched.
                box.findings.empty += [np.minimum(empty[:-1], upper) for empty in part.findings.empty]
            if not part.done:
                return box
            if part.best and not box.done and not (part.is_empty and (box.upper <= part.upper[:-1]).all()):
                size = min(int(part.best.layout.units.sum()), most - 1)
                if size < least:  # one size, so the scores can differ only by rounding
                    return super()._search(box, clock)
                split = size if most - size <= SHORT_RANGE else (size + most) // 2
                waiting += [(least, split), (split + 1, most)]
        if not box.done:
            box.close()
        return box

    def _largest(self, upper: np.ndarray) -> int:
        """No plan within the bounds has more units: each sum could at best buy the cheapest ones."""
        ranges, largest = self.ranges, self.problem.unit_range[1]
        site = np.repeat(np.arange(len(ranges.room)), ranges.room)
        added = np.arange(1, len(site) + 1) - (np.cumsum(ranges.room) - ranges.room)[site]
        for criterion, bound in zip(self.problem.criteria, upper.tolist(), strict=True):
            if isinstance(criterion, SiteSum) and bound < math.inf:
                fixed, cheapest = criterion.prices(ranges.least), np.full(len(ranges.room), np.inf)
                extra = criterion.prices(ranges.least[site] + added, site) - fixed[site]
                np.minimum.at(cheapest, site, extra / added)
                totals = np.cumsum([criterion.offset + fixed.sum(), *np.sort(cheapest[site])])
                affordable = np.flatnonzero(totals <= criterion.resolution.roughly(bound))
                largest = min(largest, int(ranges.least.sum() + affordable[-1]) if len(affordable) else -1)
        return largest

    def _prober(self, least: int, most: int) -> Prober:
        """For plans of these sizes, each scored as if it had the `most`. The size is its last criterion."""
        if (prober := self._probers.pop((least, most), None)) is None:
            whole, part = self.problem, self.problem.asking(keep_reach=True)
            part.criteria = [*(criterion.at_size(most) for criterion in whole.criteria), Units(whole.setting)]
            part.keys = [*whole.keys, Units.name]
            part.best, part.worst = np.append(whole.best, least or -math.inf), np.append(whole.worst, most)
            prober = Prober(part, self.solver_name, Programs(part, self.tuning))
        own = prober.problem.ranges
        prober.ranges = Ranges(
            np.maximum(own.least, self.ranges.least), np.minimum(own.most, self.ranges.most)
        )
        self._probers[least, most] = prober
        if len(self._probers) > MOST_RANGES_KEPT:
            del self._probers[next(iter(self._probers))]
        return prober
