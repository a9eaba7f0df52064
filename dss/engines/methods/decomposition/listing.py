"""Listing a part's plans that come near its best at some prices."""

import copy
import threading
from dataclasses import dataclass, field

import numpy as np

from dss.base.arithmetic import SUM_NOISE
from dss.engines.archive import Candidate
from dss.engines.clock import Clock
from dss.engines.methods.decomposition.axes import Axes
from dss.engines.methods.decomposition.parts import Part
from dss.engines.methods.dual_simplex.brancher import Brancher
from dss.engines.program import Program, Shape
from dss.engines.spread import undominated
from dss.engines.tuning import Tuning


@dataclass(frozen=True, eq=False)
class PlanTable:
    """Plans of one part, none of which beats another: what each adds, and its units at the part's sites."""

    values: np.ndarray
    units: np.ndarray

    def __or__(self, other: "PlanTable") -> "PlanTable":
        if other is self or not len(other.values):
            return self
        values, units = np.vstack([self.values, other.values]), np.vstack([self.units, other.units])
        kept = undominated(values)
        return PlanTable(values[kept], units[kept])


@dataclass
class Lister:
    part: Part
    axes: Axes
    tuning: Tuning
    is_whole: bool = False  # whether the first table stands for every plan
    _programs: dict[bool, Program] = field(default_factory=dict)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def first_table(self, seeds: list[np.ndarray]) -> PlanTable:
        part, plans = self.part, self.part.every_plan()
        self.is_whole = plans is not None
        if plans is None:
            own = np.unique(
                [units[part.sites] for units in (part.ranges.least, part.ranges.most, *seeds)], axis=0
            )
            plans = [plan for units in own if (plan := part.judged(units))]
        return self._table([]) | self._table(plans)

    def list_plans(
        self, table: PlanTable, prices: np.ndarray, slack: float, work: float, clock: Clock
    ) -> tuple[PlanTable, float, int]:
        """A fuller table; a priced value below which it holds or beats every plan; and the work done."""
        if self.is_whole:
            return table, np.inf, 0
        best, plans = float((table.values @ prices).min(initial=np.inf)), []
        brancher = self._brancher(prices, False, clock)
        # Cuts make every pivot several times dearer, which pays only where the relaxation is weak.
        if (
            brancher
            and self.tuning.allows("cover_cuts")
            and best - brancher.first_bound(work / 2) > 2 * abs(slack)
        ):
            brancher = self._brancher(prices, True, clock)
        if brancher is None:
            return table, -np.inf, 0
        noise = SUM_NOISE * float(
            prices @ (np.abs(self.axes.base) + np.abs(table.values).max(axis=0, initial=0))
        )

        def cutoff() -> float:
            return best + slack + noise

        for units in brancher.plans_within(cutoff, work, clock, self.tuning.allows("reduced_cost_fixing")):
            if plan := self.part.judged(units[self.part.sites]):
                plans.append(plan)
                best = min(best, float(self.axes.added_by(self.part, [plan])[0] @ prices))
        return table | self._table(plans), min(best + slack, brancher.open_bound - noise), brancher.work

    def _table(self, plans: list[Candidate]) -> PlanTable:
        sites = self.part.sites
        units = np.array([plan.layout.units[sites] for plan in plans], int).reshape(len(plans), len(sites))
        return PlanTable(self.axes.added_by(self.part, plans), units)

    def _brancher(self, prices: np.ndarray, cuts: bool, clock: Clock) -> Brancher | None:
        """On the part's program, with the priced sum as its one criterion."""
        part, axes = self.part, self.axes
        with self._lock:
            if cuts not in self._programs:
                shape = Shape.of(part, part.worst, None)
                self._programs[cuts] = Program(part, shape, part.ranges, self.tuning, cuts, clock)
        stated = self._programs[cuts]
        terms = list(zip((prices / axes.unit).tolist(), map(part.order.index, axes.index), strict=True))
        priced = copy.copy(stated)
        priced.costs = {0: np.sum([price * stated.costs[index] for price, index in terms], axis=0)}
        priced.offsets = {
            0: sum(price * stated.offsets[index] for price, index in terms) - float(prices @ axes.base)
        }
        brancher = Brancher.of(priced, 0, self.tuning)
        return brancher if brancher and brancher.fits else None
