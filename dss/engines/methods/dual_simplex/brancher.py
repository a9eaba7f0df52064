"""Searching a box of one program by branch and bound, or just bounding it."""

from collections.abc import Callable, Iterator

import numpy as np

from dss.base.compiled import is_ready
from dss.criteria.sites import SiteSum
from dss.engines.box import Box
from dss.engines.claims import Tangent
from dss.engines.clock import Clock
from dss.engines.methods.dual_simplex import tree
from dss.engines.methods.dual_simplex.basis import NONE, SIZE, WORK, new_basis, new_scratch, start_near
from dss.engines.methods.dual_simplex.gradient import gradient_bound
from dss.engines.methods.dual_simplex.parity import Parity
from dss.engines.methods.dual_simplex.relaxation import relax
from dss.engines.program import Program, Rows
from dss.engines.tuning import Tuning
from dss.formulation.layout import Layout
from dss.formulation.ranges import Ranges

# Work is counted in loop steps, of a few nanoseconds each, so that no result depends on timing.
WORK_PER_SLICE, WORK_PER_BOUND = 25_000_000, 400_000_000
LEAST_TO_WARM, ROUNDS_TO_WARM = 600, 60
FAR_IN_SITES = 12  # a budget that moves by more than their mean price makes the last basis a poor start
LARGEST_BASIS, MOST_ROWS, MOST_SITES = 1500, 40_000, 5000


class Brancher:
    """Keeps its basis, and what it has learnt about the sites, from one box to the next."""

    def __init__(self, program: Program, main: int | None, tuning: Tuning | None = None) -> None:
        self.program, self.main, tuning = program, main, tuning or Tuning()
        self.bounded = [index for index in program.costs if index != main]
        self.scale = 1.0 if main is None else program.scale(main)
        self.offset = 0.0 if main is None else program.offsets[main]
        cost = np.zeros(len(program.lower)) if main is None else program.costs[main] * self.scale
        unbounded = np.full(len(program.problem.criteria), np.inf)
        self._parity = Parity(program, self.bounded, tuning.allows("parity_cuts"))
        movable = [program.criterion_rows(self.bounded, unbounded), *self._parity.rows]
        rows = Rows.stack([*movable, program.rows, program.cuts])
        sites = len(program.slots)
        self.lp, self._factor = relax(rows, cost, program.lower, program.upper, sites)
        self._widest = self.lp.knot.copy()
        # Any bound above what the dearest solution costs shows that there is none.
        self._ceiling = float(np.maximum(cost * program.lower, cost * program.upper).sum()) + 1
        self.fits = len(rows) <= MOST_ROWS and sites <= MOST_SITES
        self._pivots_quickly = True
        self._warms = tuning.allows("gradient_start") and min(sites, len(rows)) >= LEAST_TO_WARM
        if self.fits:
            step = (
                1.0 if main is None else (program.problem.criteria[main].resolution.step or 0.0) * self.scale
            )
            self.basis = new_basis(
                self.lp, LARGEST_BASIS, min(step / 1000, 1e-3) or 1e-7 * np.abs(cost).max()
            )
            self.scratch, self.tree = new_scratch(self.basis), tree.new_tree(sites, depth=sites + 2)

    @classmethod
    def of(cls, program: Program, main: int | None, tuning: Tuning) -> "Brancher | None":
        """None if a column is unbounded, or nothing is left to branch on."""
        bounded = np.isfinite(program.lower).all() and np.isfinite(program.upper).all()
        return (
            cls(program, main, tuning) if bounded and len(program.slots) and not program.impossible else None
        )

    @staticmethod
    def is_compiled(clock: Clock) -> bool:
        """Until the search has been compiled, a solver does its work."""
        return is_ready(tree.search, clock.whole.remaining)

    @property
    def reductions(self) -> list[str]:
        used = {
            "cover_cuts": self.program.cuts,
            "parity_cuts": self._parity.rows,
            "gradient_start": self._warms,
        }
        return [name for name, is_used in used.items() if is_used]

    @property
    def fixed(self) -> Ranges:
        """What each site may hold, with what the last search fixed for its whole box."""
        return self.program.slots.narrowed(self.tree.root)

    @property
    def open_bound(self) -> float:
        """No plan in a branch that is still open is better."""
        return self.unscaled(self.tree.bound[: self.tree.counters[tree.OPEN]].min(initial=np.inf))

    @property
    def work(self) -> int:
        return int(self.basis.counters[WORK])

    def begin(self, box: Box) -> None:
        floors = self.lp.knot[: 2 * len(self.bounded) : 2].copy()
        self.aim(box)
        if self._warms and any(self._has_moved_far(row, floor) for row, floor in enumerate(floors)):
            self.basis.counters[SIZE] = NONE
        tree.plant(self.tree)

    def _has_moved_far(self, row: int, floor: float) -> bool:
        lp, criterion = self.lp, self.program.problem.criteria[self.bounded[row]]
        per_site = np.abs(lp.row_entry[lp.row_start[row] : lp.row_start[row + 1]]).sum() / len(
            self.program.slots
        )
        return isinstance(criterion, SiteSum) and abs(lp.knot[2 * row] - floor) > FAR_IN_SITES * per_site

    def _warm_up(self, clock: Clock) -> None:
        """A large relaxation is far quicker from the duals that gradients find, unless its basis is near."""
        if self._warms and self.basis.counters[SIZE] == NONE:
            start_near(self.lp, self.basis, gradient_bound(self.lp, clock, ROUNDS_TO_WARM)[1])

    def search(self, box: Box, work: float, clock: Clock, fix: bool, most_solved: int = 2**62) -> None:
        """Go on with the box until it is settled, or else bound it."""
        self._warm_up(clock)
        counters = self.basis.counters
        end = counters[WORK] + work
        while not box.done:
            pause = int(min(counters[WORK] + WORK_PER_SLICE, end))
            status = tree.search(
                self.lp, self.basis, self.scratch, self.tree, self.cutoff(box), pause, most_solved, fix
            )
            counters[WORK] += 100_000  # scoring a plan takes time too
            if status == tree.EXHAUSTED:
                box.close()
                return
            if status == tree.FOUND:
                layout = self.layout(self.tree.found)
                is_in_branch = np.array_equal(layout.units, self.program.slots.units(self.tree.found))
                box.offer(layout, self.unscaled(self.tree.found_bound[0]) if is_in_branch else -np.inf)
            self.fits = status != tree.TOO_BIG
            spent = counters[WORK] >= end or self.tree.counters[tree.SOLVED] >= most_solved
            if not box.done and (spent or clock.expired or not self.fits):
                box.bounded_by(self.open_bound)
                return

    def first_bound(self, work: float) -> float:
        """What the relaxation says of all plans."""
        tree.plant(self.tree)
        pause = int(self.work + work)
        tree.search(self.lp, self.basis, self.scratch, self.tree, self._ceiling, pause, 1, False)
        return self.open_bound

    def plans_within(
        self, cutoff: Callable[[], float], work: float, clock: Clock, fix: bool
    ) -> Iterator[np.ndarray]:
        """The units of every plan that is within the cutoff and below `open_bound`, among others."""
        tree.plant(self.tree)
        self._warm_up(clock)
        seen = set()
        while self.fits and self.work < work and not clock.expired:
            scaled = min((cutoff() - self.offset) * self.scale, self._ceiling)
            pause = int(min(self.work + WORK_PER_SLICE, work))
            status = tree.search(self.lp, self.basis, self.scratch, self.tree, scaled, pause, 2**62, fix)
            if status == tree.EXHAUSTED:
                return
            self.basis.counters[WORK] += 20_000
            self.fits = status != tree.TOO_BIG
            if status == tree.FOUND and (key := self.tree.found.tobytes()) not in seen:
                seen.add(key)
                yield self.program.slots.units(self.tree.found)

    def bound(self, box: Box, clock: Clock) -> None:
        """Only what the relaxation says: by the simplex method where it fits, else nearly so by gradients."""
        if self.fits and self._pivots_quickly:
            self.begin(box)
            self.search(box, WORK_PER_BOUND, clock, fix=False, most_solved=1)
            self._pivots_quickly = box.done or self.tree.counters[tree.SOLVED] > 0
        if not (self.fits and self._pivots_quickly):
            self.aim(box)
            bound, duals = gradient_bound(self.lp, clock)
            box.bounded_by(self.unscaled(bound))
            box.add_tangents(self._tangents(bound, duals))

    def _tangents(self, bound: float, duals: np.ndarray) -> list[Tangent]:
        """The same duals bound every other box too, since the bound is linear in the objectives' floors."""
        program, count = self.program, self.program.problem.objective_count
        rows = {index: row for row, index in enumerate(self.bounded) if index < count}
        if self.main is None or len(rows) != count - 1 or (duals[list(rows.values())] > 0).any():
            return []
        if duals[len(self.bounded) :][: len(self._parity.rows)].any():  # a rounded floor is not linear
            return []
        prices = np.zeros(count)
        for index, row in rows.items():
            floor_per_unit = program.scale(index) * self._factor[row]
            bound += duals[row] * (self.lp.knot[2 * row] + program.offsets[index] * floor_per_unit)
            prices[index] = duals[row] * floor_per_unit / self.scale
        return [Tangent(self.main, self.unscaled(bound), prices)]

    def aim(self, box: Box) -> None:
        """Hold the other criteria to the box. Their rows come first, negated, so the bound is a floor."""
        lp = self.lp
        bounds = [self.program.scaled_bound(index, box.upper[index]) for index in self.bounded]
        for row, bound in enumerate(bounds + self._parity.bounds(box.upper)):
            floor, first = bound * self._factor[row], 2 * row
            lp.knot[first] = max(floor, self._widest[first])
            lp.knot[first + 1] = max(floor + 1, self._widest[first + 1])
            if self.fits and self.basis.floor[row] > -np.inf:
                self.basis.floor[row] = lp.knot[first]
                self.basis.ceiling[row] = lp.knot[first + (self.basis.duals[row] == 0)]

    def unscaled(self, bound: float) -> float:
        return bound / self.scale + self.offset - 1e-14 * abs(self.offset)

    def cutoff(self, box: Box) -> float:
        if self.main is None:
            return self._ceiling
        return min(self.program.scaled_bound(self.main, float(box.upper[self.main])), self._ceiling)

    def layout(self, filled: np.ndarray) -> Layout:
        """The relaxation may ignore a least size, so top the plan up to it."""
        slots, problem = self.program.slots, self.program.problem
        units = slots.units(filled)
        total, sites = max(int(units.sum()), problem.unit_range[0]), (problem.count_range[0], len(units))
        return Layout(slots.ranges.fitted(units, total, sites, np.arange(len(units))))
