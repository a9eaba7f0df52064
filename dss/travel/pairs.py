"""Point-site pairs, stored sparsely."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True, eq=False)
class Pairs:
    """Pairs grouped by point, nearest site first; equal distances go to the site listed first.

    The pairs of point i are `start[i]:start[i + 1]`. A distance of 0 is a pair like any other.
    """

    start: np.ndarray  # int64, one more than the points
    site: np.ndarray  # int32 row numbers of the sites table
    distance: np.ndarray  # float64

    def __len__(self) -> int:
        return len(self.site)

    @cached_property
    def point(self) -> np.ndarray:
        """The demand row number of each pair."""
        return np.repeat(np.arange(len(self.start) - 1, dtype=np.int32), np.diff(self.start))

    def where(self, keep: np.ndarray) -> "Pairs":
        """The pairs that the boolean mask keeps."""
        kept_before = np.concatenate([[0], np.cumsum(keep, dtype=np.int64)])
        return Pairs(kept_before[self.start], self.site[keep], self.distance[keep])
