"""A plan as arrays: the form in which criteria score it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

NOBODY = -1
NOWHERE: Mapping[str, Any] = {}
UNITS = np.int16  # a search keeps many thousands of plans


@dataclass(frozen=True, eq=False)
class Links:
    """Links from points to sites, as row numbers of the two tables."""

    point: np.ndarray
    site: np.ndarray
    distance: np.ndarray
    share: np.ndarray  # of the point's weight; below 1 only where weight may be split
    backs_up: np.ndarray  # the primary site that this link stands in for, else NOBODY

    @classmethod
    def primary(cls, point: np.ndarray, site: np.ndarray, distance: np.ndarray) -> "Links":
        return cls(point, site, distance, np.ones(len(point)), np.full(len(point), NOBODY))

    def __len__(self) -> int:
        return len(self.point)

    def take(self, which: np.ndarray, share: np.ndarray | None = None) -> "Links":
        shares = self.share[which] if share is None else share
        return Links(self.point[which], self.site[which], self.distance[which], shares, self.backs_up[which])

    def of_points(self, mask: np.ndarray) -> "Links":
        """Those of some points, which are numbered anew."""
        own = self.take(mask[self.point])
        return replace(own, point=(mask.cumsum() - 1)[own.point])

    def by_point(self, point_count: int) -> list[np.ndarray]:
        """For each point, the positions of its links."""
        order = np.argsort(self.point, kind="stable")
        return np.split(order, np.searchsorted(self.point[order], np.arange(1, point_count)))


class Layout:
    """For each row of the sites table, whether it is `open` and its `units`. A mask gives one unit to each.

    `links` is None under `nearest`. `elsewhere` holds the links in other situations, by `Setting.situation`.
    """

    def __init__(
        self, units: np.ndarray, links: Links | None = None, elsewhere: Mapping[str, Links | None] = NOWHERE
    ) -> None:
        self._units = units.astype(UNITS)
        self.open: np.ndarray = self._units > 0
        self.links, self.elsewhere = links, elsewhere

    @property
    def units(self) -> np.ndarray:
        return self._units.astype(np.int64)
