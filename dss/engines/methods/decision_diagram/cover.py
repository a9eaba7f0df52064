"""A relaxation read as single cover under a few budgets, with each cost measured from its duals."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.optimize import nnls

from dss.base.arithmetic import SUM_NOISE
from dss.engines.clock import Clock
from dss.engines.methods.dual_simplex.basis import new_basis, start_near
from dss.engines.methods.dual_simplex.brancher import LARGEST_BASIS, ROUNDS_TO_WARM
from dss.engines.methods.dual_simplex.gradient import gradient_bound
from dss.engines.methods.dual_simplex.relaxation import Relaxation, relax
from dss.engines.methods.dual_simplex.root import root_duals
from dss.engines.program import Rows

MOST_BUDGETS = 3


@dataclass(frozen=True, eq=False)
class Cover:
    """A plan costs `constant`, the `cost` of its sites, and the `weight` of the rows that it misses.

    That equals `base - prices @ spent` plus its waste, in which no term is negative: the `reduced` cost of
    each site that is open or closed against its sign, `weight - worth` for a missed row, and `worth` for
    each site after the first that reaches a row.
    """

    constant: float
    cost: np.ndarray
    reach: sparse.csr_array
    weight: np.ndarray
    spending: np.ndarray  # per site and budget
    knots: np.ndarray  # where the relaxation keeps each budget's limit
    signs: np.ndarray
    prices: np.ndarray
    worth: np.ndarray

    @staticmethod
    def is_mostly_single(lp: Relaxation) -> bool:
        """Whether most rows ask for one site, judging by their knots alone."""
        return not lp.chained and 2 * int((lp.knot[lp.first_knot[1:] - 2] == 1).sum()) > len(lp.parent)

    @classmethod
    def of(cls, lp: Relaxation, duals: np.ndarray) -> "Cover | None":
        """Other rows are left out, which only lowers a bound. None if the duals lean on one of those."""
        arrays = (lp.row_entry, lp.row_column.astype(np.int32), lp.row_start.astype(np.int32))
        matrix = sparse.csr_array(arrays, shape=(len(duals), len(lp.cost)))
        weight = _weights(lp, matrix)
        covers = ~np.isnan(weight)
        rows, signs = _budgets(lp, matrix, duals, covers)
        spending = np.ascontiguousarray(matrix[rows].toarray().T * signs)
        # The two sides of an equation may both have a dual, so the prices are fitted to their sum.
        charged = np.where(covers, 0, duals) @ matrix
        prices = nnls(spending, charged)[0] if len(rows) else np.zeros(0)
        if not covers.any() or np.abs(spending @ prices - charged).max() > 1e-6 * np.abs(duals).max():
            return None
        budgets = (spending, lp.first_knot[rows] + (signs > 0), signs, prices)
        return cls(
            lp.constant, lp.cost, matrix[covers], weight[covers], *budgets, -duals[covers]
        )._affordable()

    def at_prices(self, prices: np.ndarray, clock: Clock) -> "Cover | None":
        """With the worth that suits other prices."""
        (rows, sites), is_soft = self.reach.shape, np.isfinite(self.weight)
        matrix = sparse.hstack([self.reach, sparse.diags_array(1.0 * is_soft)], format="csr")
        matrix.eliminate_zeros()
        cost = np.append(self.cost + self.spending @ prices, np.where(is_soft, self.weight, 0))
        asked = Rows(matrix, np.ones(rows), np.full(rows, np.inf))
        lp = relax(asked, cost, np.zeros(len(cost)), np.ones(len(cost)), sites)[0]
        basis = new_basis(lp, LARGEST_BASIS, 1e-7 * np.abs(cost).max())
        start_near(lp, basis, gradient_bound(lp, clock, ROUNDS_TO_WARM)[1])
        duals = root_duals(lp, basis, float(np.abs(cost).sum()), clock)
        return None if duals is None else replace(self, prices=prices, worth=-duals)._affordable()

    def limits(self, lp: Relaxation) -> np.ndarray:
        """What each budget allows in the box that the relaxation is now aimed at."""
        return self.signs * lp.knot[self.knots]

    @cached_property
    def reduced(self) -> np.ndarray:
        return np.asarray(self.cost + self.spending @ self.prices - self.worth @ self.reach)

    @cached_property
    def base(self) -> float:
        """Less whatever rounding could add to a cost."""
        sizes = np.abs(self.cost) + np.abs(self.spending) @ self.prices + self.worth @ self.reach
        doubt = SUM_NOISE * (abs(self.constant) + sizes.sum())
        return float(self.constant + self.worth.sum() + self.reduced.clip(max=0).sum() - doubt)

    @cached_property
    def is_eager(self) -> np.ndarray:
        """The sites that may be worth opening even where they cover nothing new."""
        return (self.reduced < 0) | (self.cost < 0) | (self.spending < 0).any(axis=1)

    def _affordable(self) -> "Cover":
        """Lower the rows' worth until no site earns more than its price, which leaves few sites eager."""
        reach, worth = self.reach, self.worth.clip(0, self.weight)
        earned, priced = worth @ reach, (self.cost + self.spending @ self.prices) * (1 - SUM_NOISE)
        share = np.divide(priced, earned, out=np.ones(len(priced)), where=earned > 0).clip(0, 1)
        return replace(self, worth=worth * np.minimum.reduceat(share[reach.indices], reach.indptr[:-1]))


def _weights(lp: Relaxation, matrix: sparse.csr_array) -> np.ndarray:
    """What it costs to miss each row that any one of its sites satisfies, and NaN for the other rows."""
    first, last, lengths = lp.first_knot[:-1], lp.first_knot[1:] - 1, np.diff(matrix.indptr)
    is_hard, is_soft = last == first + 1, (last == first + 2) & (lp.knot[first] == 0)
    is_plain = ((matrix == 1).sum(axis=1) == lengths) & (lengths > 0) & (lp.knot[last] >= lengths)
    covers = is_plain & (lp.knot[last - 1] == 1) & (is_hard | is_soft)
    return np.where(covers, np.where(is_hard, np.inf, lp.cost_at_knot[first]), np.nan)


def _budgets(
    lp: Relaxation, matrix: sparse.csr_array, duals: np.ndarray, covers: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The dearest hard rows that further sites can break, and -1 for a row's floor or 1 for its ceiling."""
    hard = np.flatnonzero((np.diff(lp.first_knot) == 2) & ~covers)
    rows, signs = np.tile(hard, 2), np.repeat([-1.0, 1.0], len(hard))
    most = np.concatenate([(sign * matrix[hard]).maximum(0).sum(axis=1) for sign in (-1, 1)])
    limits, prices = signs * lp.knot[lp.first_knot[rows] + (signs > 0)], signs * duals[rows]
    is_long = np.diff(matrix.indptr)[rows] > 2  # the short ones only put a site's units in order
    can_bind = np.flatnonzero((most > limits.clip(0)) & ((prices > 0) | is_long))
    kept = can_bind[np.argsort(-prices[can_bind], kind="stable")[:MOST_BUDGETS]]
    return rows[kept], signs[kept]
