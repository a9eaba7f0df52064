"""Prices on the axes under which a box is easiest to search."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

DEAREST_LIMIT = 1e4  # the most that a limit's whole span may cost, in spans of the objectives


def prices_at(corner: np.ndarray, values: Sequence[np.ndarray], span: np.ndarray, count: int) -> np.ndarray:
    """The face of the convex hull of the parts' sums that lies nearest to the corner.

    `values` holds each part's known points, and the first `count` axes are the objectives. The prices
    only steer the search: any that are not negative give true bounds.
    """
    from scipy.optimize import linprog  # slow to import, and seldom needed

    points, axes = np.vstack(values) / span, len(corner)
    part = np.repeat(np.arange(len(values)), [len(each) for each in values])
    # Mix each part's points. One more column moves the corner on all objectives, and one each on a limit.
    moves = np.column_stack([np.arange(axes) < count, np.eye(axes)[:, count:]])
    columns = len(points) + moves.shape[1]
    cost, lower = np.zeros((2, columns))
    cost[len(points) :], cost[len(points)], lower[len(points)] = DEAREST_LIMIT, 1.0, -np.inf
    mixed = linprog(
        cost,
        np.hstack([points.T, -moves]),
        corner / span,
        sparse.csr_array((np.ones(len(part)), (part, np.arange(len(part)))), shape=(len(values), columns)),
        np.ones(len(values)),
        np.column_stack([lower, np.full(columns, np.inf)]),
        method="highs-ds",
        options={"presolve": False},
    )
    duals = -mixed.ineqlin.marginals if mixed.success else moves[:, 0]
    return np.asarray(np.maximum(duals, 0.0) / span)
