"""Preparing a criterion's data for the compiled move scorers."""

import numpy as np
from scipy import sparse

from dss.criteria import kernels
from dss.criteria.base import Moves
from dss.formulation.grouping import group_points
from dss.formulation.layout import UNITS
from dss.formulation.ranking import Ranking


class OpenTotals:
    """Each row's sum over the units, at a cost that grows with the plan and not with all sites."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        columns = matrix.tocsc()
        self._columns = (columns.indptr.astype(np.int64), columns.indices.astype(np.int32), columns.data)
        self._rows = matrix.shape[0]

    def __call__(self, units: np.ndarray) -> np.ndarray:
        return kernels.open_totals(*self._columns, as_units(units), self._rows)


class Rows:
    """A matrix as the kernels take it. It holds no weights, so situations can share it."""

    def __init__(self, entries: sparse.csr_array) -> None:
        self.arrays = (entries.indptr.astype(np.int64), entries.indices.astype(np.int32), entries.data)
        self.totals = OpenTotals(entries)


class MergedRows(Rows):
    """One row for all the points of one `kind` that the same sites reach; point i has row `of_point[i]`."""

    def __init__(self, reach: sparse.csr_array, kind: np.ndarray) -> None:
        groups = group_points(reach, np.ones(reach.shape[1], bool))
        keys = groups.of_point * (int(kind.max(initial=0)) + 1) + kind
        _, first, self.of_point = np.unique(keys, return_index=True, return_inverse=True)
        self.kind = kind[first]
        super().__init__(reach[first])

    def moves(self, weight: np.ndarray, curves: np.ndarray) -> Moves:
        rises = np.diff(curves, axis=1) != 0
        enough = np.where(rises.any(axis=1), rises.shape[1] - rises[:, ::-1].argmax(axis=1), 0).astype(float)
        merged = np.bincount(self.of_point, weight)
        return summed_moves(self, merged, kernels.TABLE, enough[self.kind], curves, self.kind)


def counted_moves(
    reach: sparse.csr_array, weight: np.ndarray, curves: np.ndarray, curve: np.ndarray
) -> Moves:
    """For the sum of weight[i] * curves[curve[i], number of units that reach i]."""
    return MergedRows(reach, curve).moves(weight, curves)


def summed_moves(
    entries: sparse.csr_array | Rows,
    weight: np.ndarray,
    shape: int,
    enough: np.ndarray,
    curves: np.ndarray | None = None,
    curve: np.ndarray | None = None,
) -> Moves:
    """For the sum of weight[i] times a function of the sum of row i's open entries."""
    rows = entries if isinstance(entries, Rows) else Rows(entries)
    data = (
        *rows.arrays,
        weight.astype(float),
        shape,
        np.zeros((1, 1)) if curves is None else np.ascontiguousarray(curves, float),
        np.zeros(len(weight), np.int64) if curve is None else curve.astype(np.int64),
        enough.astype(float),
    )
    return lambda units, drops: kernels.summed_moves(
        *data, rows.totals(units), kernels.rows_of(len(units), drops), len(drops)
    )


def ranked_moves(ranking: Ranking, depth: int, scale: float = 1.0) -> Moves:
    """For `scale` times what all points pay for their first `depth` units."""
    points = len(ranking.start) - 1
    # A finite stand-in for "unmatched", above any real total, lets the search count the unmatched.
    unmatched = ranking.unmatched if np.isfinite(ranking.unmatched) else 2 * ranking.ceiling(depth) + 1
    data = (*arrays_of(ranking, scale), np.full(points, unmatched * scale), depth)
    return lambda units, drops: kernels.ranked_moves(
        *data, as_units(units), kernels.rows_of(len(units), drops), len(drops)
    )


def by_whole_sites(of_sites: Moves) -> Moves:
    """Moves of units, for a criterion that only a site's first unit can change."""

    def of_units(units: np.ndarray, drops: np.ndarray) -> np.ndarray:
        closes = units[drops] == 1
        rows = np.append(np.where(closes, closes.cumsum() - 1, -1), -1)
        columns = np.append(np.where(units > 0, -1, np.arange(len(units))), -1)
        return of_sites(units > 0, drops[closes])[np.ix_(rows, columns)]

    return of_units


def as_units(plan: np.ndarray) -> np.ndarray:
    """A mask too, in the type that the kernels were compiled for."""
    return plan.astype(UNITS, copy=False)


def arrays_of(ranking: Ranking, scale: float = 1.0) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """In the types that the kernels were compiled for."""
    return ranking.start.astype(np.int64), ranking.site.astype(np.int32), ranking.price * scale
