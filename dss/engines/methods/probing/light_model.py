"""A light relaxation of a problem: its aim and its sums over sites, with the other limits as a few cuts.

A limit on single cover is concave in the sites. Counting each place either in full, or by the open sites
that reach it, never counts too little; so any such choice gives a valid row (a Benders cut) with no column
of its own. The variables that would state the limit exactly make the simplex basis many times larger.
"""

import copy
import math

import numpy as np
from scipy import sparse

from dss.base.arithmetic import NOISE
from dss.criteria import Criterion
from dss.criteria.sites import SiteSum
from dss.engines.box import Box
from dss.engines.clock import Clock
from dss.engines.methods.dual_simplex import tree
from dss.engines.methods.dual_simplex.basis import start_near
from dss.engines.methods.dual_simplex.brancher import WORK_PER_BOUND, Brancher
from dss.engines.program import Program, Rows, Shape
from dss.engines.tuning import Tuning
from dss.formulation.layout import Layout
from dss.question.problem import Problem

MOST_CUTS, LEAST_VIOLATION = 80, 1e-4  # as a share of the cover that a limit needs
TUNING = Tuning(parity_cuts=False)  # branching on the numbers opened and closed does more


class Stuck(Exception):
    """The simplex method did not finish, so another method must take the box."""


class LightModel:
    """Its criteria are the aim, the problem's sums, and the numbers opened and closed, each in both signs.

    `counts` bound those last four. A `state` has 0, 1 or FREE for each of the program's slots.
    """

    def __init__(self, whole: Problem, aim: int, clock: Clock) -> None:
        criteria, setting = whole.criteria, whole.setting
        self.sums = [index for index, each in enumerate(criteria) if isinstance(each, SiteSum)]
        limited = [i for i in np.flatnonzero(whole.worst < math.inf).tolist() if i not in (aim, *self.sums)]
        # A limit that allows no loss at all is plain rows, with no columns.
        strict = [i for i in limited if whole.worst[i] <= whole.ideal[i]]
        opened, closed = (
            SiteSum(setting, ~setting.today),
            SiteSum(setting, -1.0 * setting.today, setting.today),
        )
        self.counted = [
            SiteSum(setting, s * c.per_site, s * c.if_closed) for c in (opened, closed) for s in (1, -1)
        ]
        light = whole.asking(objectives=(whole.keys[aim],), then=(), limits=())
        light.criteria = [criteria[aim], *(criteria[i] for i in self.sums), *self.counted]
        light.objective_count = light.ranked_count = count = len(light.criteria)
        light.criteria += [criteria[i] for i in strict]
        light.best, light.worst = np.full(len(light.criteria), -np.inf), np.full(len(light.criteria), np.inf)
        light.best[1 : 1 + len(self.sums)], light.worst[count:] = whole.best[self.sums], whole.worst[strict]
        light.ranges = whole.ranges
        self.box = Box(light, light.worst, 0, optimise=True)
        self.program = Program(light, Shape.of(light, light.worst, 0), whole.ranges, TUNING, False, clock)
        self._covers = [c for i in limited if i not in strict and (c := _cover(criteria[i], whole.worst[i]))]
        self._cuts = 0
        self.brancher = Brancher.of(self.program, 0, TUNING)

    def aim_at(self, upper: np.ndarray, counts: np.ndarray) -> None:
        """`upper` bounds the whole problem's criteria."""
        assert self.brancher
        self.box.upper[1 : self.box.problem.objective_count] = np.append(upper[self.sums], counts)
        self.brancher.aim(self.box)

    def solve(self, state: np.ndarray, cutoff: float) -> float:
        """A bound on the aim; infinite if no plan is within the cutoff. Else `fixed` and `x` go with it."""
        brancher = self.brancher
        assert brancher
        own, self.box.upper[0] = brancher.tree, cutoff
        tree.plant(own)
        own.state[0] = state
        limits = (brancher.cutoff(self.box), brancher.work + WORK_PER_BOUND, 1, True)
        status = tree.search(brancher.lp, brancher.basis, brancher.scratch, own, *limits)
        if not own.counters[tree.SOLVED]:
            raise Stuck
        return brancher.unscaled(own.found_bound[0]) if status == tree.FOUND else brancher.open_bound

    def solve_with_cuts(self, state: np.ndarray, cutoff: float) -> float:
        while (bound := self.solve(state, cutoff)) < math.inf and self._has_added_cuts():
            pass
        return bound

    @property
    def fixed(self) -> np.ndarray:
        """The state, with what reduced costs have fixed for plans within the cutoff."""
        assert self.brancher
        return self.brancher.tree.root.copy()

    @property
    def x(self) -> np.ndarray:
        assert self.brancher
        return self.brancher.basis.x[: len(self.program.slots)].copy()

    @property
    def reduced(self) -> np.ndarray:
        """The slots' reduced costs under the duals of the last bound, also one beyond the cutoff."""
        assert self.brancher
        return self.brancher.scratch.proven_reduced[: len(self.program.slots)]

    @property
    def opened(self) -> np.ndarray:
        """How far the relaxation opens each site."""
        slots = self.program.slots
        return slots.ranges.least + np.bincount(slots.site, self.x, len(slots.ranges.least))

    def _has_added_cuts(self) -> bool:
        program, old, opened, cuts = self.program, self.brancher, self.opened, []
        for reach, weight, need in self._covers if self._cuts < MOST_CUTS else ():
            covers = reach @ opened
            if weight @ covers.clip(max=1) < need * (1 - LEAST_VIOLATION):
                in_full = covers > 1 + 1e-9
                worth, row = (weight * ~in_full) @ reach, np.zeros((1, len(program.lower)))
                row[0, : len(program.slots)] = worth[program.slots.site]
                rest = need - weight[in_full].sum() - worth @ program.slots.ranges.least
                cuts.append(Rows(sparse.csr_array(row), np.array([rest]), np.array([np.inf])))
        if cuts and old:
            self._cuts += len(cuts)
            self.program = copy.copy(program)
            self.program.rows = Rows.stack([program.rows, *cuts])
            self.brancher = new = Brancher(self.program, 0, TUNING)
            if not new.fits:
                raise Stuck
            start_near(new.lp, new.basis, np.append(old.basis.duals, np.zeros(len(cuts))))
            new.aim(self.box)
        return bool(cuts)


def _cover(criterion: Criterion, worst: float) -> tuple[sparse.csr_array, np.ndarray, float] | None:
    """A limit as the weight that at least one site must reach, if it is one."""
    terms = criterion.own_terms or []
    weights = [
        t.weight for t in terms if t.weight is not None and t.gains is not None and t.gains.tolist() == [1]
    ]
    if not terms or len(weights) < len(terms):
        return None
    weight = np.concatenate(weights)
    with_none = criterion.sign * criterion.value(Layout(np.zeros(criterion.setting.site_count)))
    need = with_none - worst - NOISE * (abs(with_none) + weight.sum())
    return sparse.vstack([term.reach for term in terms], format="csr"), weight, need
