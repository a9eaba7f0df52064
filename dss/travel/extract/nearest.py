"""Finds the nearest of many segments."""

from typing import NamedTuple

import numpy as np

from dss.travel.extract.layout import LEAF


class Nearest(NamedTuple):
    segment: np.ndarray  # -1 where none is within reach
    share: np.ndarray  # how far along it, from 0 to 1
    metres: np.ndarray  # infinite where there is none


class SegmentIndex:
    """A binary tree of boxes around segments in space. Box b holds boxes 2b and 2b + 1."""

    def __init__(self, space: np.ndarray, ends: np.ndarray, chosen: np.ndarray | None = None) -> None:
        chosen = np.arange(len(ends)) if chosen is None else chosen
        self._order = chosen[curve_order(space[ends[chosen, 0]])]
        self._space = np.ascontiguousarray(space, dtype=float)
        self._ends = np.ascontiguousarray(ends[self._order], dtype=np.int32)
        self._leaves = 1 << max(0, -(-len(chosen) // LEAF) - 1).bit_length()
        sides = [space[self._ends, axis].T for axis in range(3)]
        low = [self._folded(np.minimum, np.minimum(*side), np.inf) for side in sides]
        high = [self._folded(np.maximum, np.maximum(*side), -np.inf) for side in sides]
        self._boxes = np.column_stack([*low, *high])

    @classmethod
    def of_points(cls, space: np.ndarray) -> "SegmentIndex":
        return cls(space, np.arange(len(space)).repeat(2).reshape(-1, 2))

    def nearest(
        self,
        points: np.ndarray,
        reach: float = np.inf,
        rank: np.ndarray | None = None,
        least: np.ndarray | float = 0,
    ) -> Nearest:
        """With a `rank` for each segment, only those count that have the `least` that a point asks for."""
        from dss.travel.extract.kernels import nearest_segments

        count = len(points)
        ranks = np.zeros(len(self._order)) if rank is None else rank[self._order].astype(float)
        found, share, metres = np.full(count, -1), np.zeros(count), np.full(count, np.inf)
        nearest_segments(
            self._space, self._ends, self._boxes, ranks, self._folded(np.maximum, ranks, -np.inf),
            np.ascontiguousarray(points, dtype=float), np.full(count, least, dtype=float), float(reach),
            found, share, metres, np.empty(128, np.int64),
        )  # fmt: skip
        return Nearest(np.append(self._order, -1)[found], share, metres)

    def _folded(self, join: np.ufunc, values: np.ndarray, empty: float) -> np.ndarray:
        """For each box, its segments' values joined."""
        tree, size = np.full(2 * self._leaves, empty), self._leaves
        starts = np.arange(0, len(values), LEAF)
        tree[size : size + len(starts)] = join.reduceat(values, starts)
        while size := size // 2:
            tree[size : 2 * size] = join(tree[2 * size : 4 * size : 2], tree[2 * size + 1 : 4 * size : 2])
        return tree


def curve_order(space: np.ndarray) -> np.ndarray:
    """An order in which neighbours mostly stay close: that of Morton's curve, seen from above."""
    if not len(space):
        return np.empty(0, np.int64)
    spread = np.ptp(space, axis=0)
    code = np.zeros(len(space), np.uint32)
    for shift, axis in enumerate(np.argsort(spread)[1:]):
        bits = ((space[:, axis] - space[:, axis].min()) * (65535 / (spread.max() or 1))).astype(np.uint32)
        for step, mask in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
            bits = (bits | bits << step) & mask
        code |= bits << shift
    return np.argsort(code, kind="stable")


def along(space: np.ndarray, ends: np.ndarray, share: np.ndarray) -> np.ndarray:
    """The point that lies this share of the way along each segment."""
    return space[ends[:, 0]] * (1 - share[:, None]) + space[ends[:, 1]] * share[:, None]
