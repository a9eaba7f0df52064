"""A covering objective and its budget as plain arrays, over the units that are still to be decided."""

import numpy as np
from scipy import sparse

from dss.base.arithmetic import NOISE
from dss.criteria.sites import SiteSum
from dss.criteria.terms import Term
from dss.engines.methods.lagrangian_cover.kernels import Table
from dss.formulation.grouping import group_points
from dss.formulation.layout import Layout
from dss.question.problem import Problem

MOST_ENTRIES = 100_000_000


class PricedCover:
    """`sites` are those with room. The price of each one's units starts at `prices[first[site]]`."""

    def __init__(self, problem: Problem, target: int, budget: int) -> None:
        self.problem, self.target, self.budget = problem, target, budget
        ranges, spending = problem.ranges, problem.criteria[budget]
        assert isinstance(spending, SiteSum)
        self.base = problem.signed(Layout(ranges.least))
        self.sites = np.flatnonzero(ranges.room)
        self.room = ranges.room[self.sites].astype(np.int64)
        self.first = np.append(0, self.room.cumsum())
        self._site = np.repeat(np.arange(len(self.sites)), self.room)
        self._added = np.arange(len(self._site)) - self.first[self._site] + 1
        rows = self.sites[self._site]
        paid = [
            spending.prices(ranges.least[rows] + added, rows) for added in (self._added, self._added - 1, 0)
        ]
        self.prices, self._paid = paid[0] - paid[1], paid[0] - paid[2]
        self.least_per_unit = np.minimum.reduceat(self._paid / self._added, self.first[:-1])
        parts = [rows for term in problem.criteria[target].own_terms or [] for rows in self._rows(term)]
        reach, weight, enough = zip(*parts, strict=True)
        self.table = merged(
            sparse.vstack(reach, format="csr"), np.concatenate(weight), np.concatenate(enough)
        )

    @classmethod
    def of(cls, problem: Problem, target: int, fewest_entries: int) -> "PricedCover | None":
        """None unless each further unit in reach is worth no more than the last, and one sum is traded."""
        terms = problem.criteria[target].own_terms
        sums = [
            index
            for index, criterion in enumerate(problem.criteria)
            if isinstance(criterion, SiteSum)
            and criterion.own_terms is not None
            and (
                index < problem.objective_count
                or (problem.objective_count == 1 and problem.worst[index] < np.inf)
            )
        ]
        if not (terms and sums and problem.ranges.room.any()) or problem.objective_count > 2:
            return None
        levels = [_levels(term) for term in terms]
        if any(each is None for each in levels) or problem.allocation.chooses_links:
            return None
        entries = sum(
            term.reach.nnz * np.count_nonzero(each)
            for term, each in zip(terms, levels, strict=True)
            if each is not None
        )
        return cls(problem, target, sums[0]) if max(fewest_entries, 1) <= entries <= MOST_ENTRIES else None

    def earnings(self, multipliers: np.ndarray) -> np.ndarray:
        """For each site, the sum over its rows."""
        return np.asarray(multipliers @ reach_of(self.table))

    def least_total(self, price: float, multipliers: np.ndarray, earnings: np.ndarray) -> float:
        """No plan's signed target plus priced budget is less, for any multipliers up to the rows' weights."""
        profits = np.maximum.reduceat(
            earnings[self._site] * self._added - price * self._paid, self.first[:-1]
        )
        most = float((self.table.weight - multipliers) @ self.table.enough + profits.clip(0).sum())
        own = self.base[self.target] + price * self.base[self.budget]
        return float(own - most - NOISE * (abs(self.base[self.target]) + abs(own) + self.table.weight.sum()))

    def layout(self, units: np.ndarray) -> Layout:
        everywhere = self.problem.ranges.least.copy()
        everywhere[self.sites] += units.astype(everywhere.dtype)
        return Layout(self.problem.fitted(everywhere, np.arange(len(everywhere))))

    def spent(self, units: np.ndarray) -> float:
        return float(self.base[self.budget] + self._paid[(self.first[:-1] + units - 1)[units > 0]].sum())

    def _rows(self, term: Term) -> list[tuple[sparse.csr_array, np.ndarray, np.ndarray]]:
        levels, already = _levels(term), term.reach @ self.problem.ranges.least
        assert levels is not None and term.weight is not None
        reach = term.reach if len(self.sites) == term.reach.shape[1] else term.reach[:, self.sites]
        return [(reach, term.weight * levels[k], k + 1 - already) for k in np.flatnonzero(levels)]


def merged(
    reach: sparse.csr_array, weight: np.ndarray, enough: np.ndarray, counted: np.ndarray | None = None
) -> Table:
    """One row for all that the same `counted` sites reach. Rows that share a site lie close in memory."""
    counted = np.ones(reach.shape[1], bool) if counted is None else counted
    groups = group_points(reach, counted)
    useful = (weight > 0) & (enough > 0) & (groups.size[groups.of_point] > 0)
    group, kinds = groups.of_point[useful], int(enough.max(initial=0)) + 1
    keys = (groups.site[groups.start[group]].astype(np.int64) * len(groups) + group) * kinds
    keys, slot = np.unique(keys + enough[useful].astype(np.int64), return_inverse=True)
    columns = (counted.cumsum() - 1).astype(np.int32)[groups.site]
    shape = (len(groups), int(counted.sum()))
    rows = sparse.csr_array(
        (np.ones(len(columns), bool), columns, groups.start.astype(np.int32)), shape=shape
    )
    rows = rows[keys // kinds % max(len(groups), 1)]
    by_site = rows.tocsc()
    # Unsigned positions spare the compiled loops a check for negative indices.
    arrays = (each.astype(np.uint32) for each in (rows.indptr, rows.indices, by_site.indptr, by_site.indices))
    return Table(
        np.bincount(slot, weight[useful], len(keys)).astype(float), (keys % kinds).astype(np.int32), *arrays
    )


def reach_of(table: Table) -> sparse.csr_array:
    arrays = (
        np.ones(len(table.row_site), bool),
        table.row_site.view(np.int32),
        table.row_start.view(np.int32),
    )
    return sparse.csr_array(arrays, shape=(len(table.weight), len(table.site_start) - 1))


def _levels(term: Term) -> np.ndarray | None:
    """The term as a sum over k of these times the units in reach up to k; None if any would be negative."""
    if term.weight is None or term.gains is None:
        return None
    levels = -np.diff(term.gains, append=0.0)
    return levels if (levels >= 0).all() and (term.weight >= 0).all() else None
