"""Finding the points that the same sites reach."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from dss.base.compiled import compiled_in_time


@dataclass(frozen=True, eq=False)
class Groups:
    """Distinct sets of sites. Group g holds `site[start[g]:start[g + 1]]`."""

    of_point: np.ndarray
    start: np.ndarray
    site: np.ndarray

    def __len__(self) -> int:
        return len(self.start) - 1

    def sites(self, group: int) -> np.ndarray:
        return self.site[self.start[group] : self.start[group + 1]]

    @cached_property
    def size(self) -> np.ndarray:
        return np.diff(self.start)

    def largest(self, of_points: np.ndarray) -> np.ndarray:
        """For each group, the largest value among its points."""
        values = np.full(len(self), -np.inf)
        np.maximum.at(values, self.of_point, of_points)
        return values


def group_points(reach: sparse.csr_array, counted: np.ndarray, merge: bool = True) -> Groups:
    """Group the rows of `reach` by which of the `counted` sites they hold."""
    codes = np.random.default_rng(0).integers(0, 2**40, reach.shape[1])
    start, site = reach.indptr.astype(np.int64), reach.indices.astype(np.int32, copy=False)
    return Groups(*_group(start, site, counted, codes, merge))


@compiled_in_time
def _group(
    start: np.ndarray, site: np.ndarray, counted: np.ndarray, codes: np.ndarray, merge: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    points = len(start) - 1
    slots = 2 * points + 1
    table = np.full(slots, -1, np.int64)
    of_point = np.empty(points, np.int64)
    group_start = np.zeros(points + 1, np.int64)
    members = np.empty(len(site), np.int32)
    groups = 0
    for point in range(points):
        first = end = group_start[groups]
        code = 0
        for position in range(start[point], start[point + 1]):
            if counted[site[position]]:
                members[end] = site[position]
                code += codes[site[position]]
                end += 1
        slot = code % slots
        while merge and table[slot] >= 0:
            other = group_start[table[slot]]
            same = group_start[table[slot] + 1] - other == end - first
            offset = 0
            while same and offset < end - first:
                same = members[other + offset] == members[first + offset]
                offset += 1
            if same:
                break
            slot = (slot + 1) % slots
        if not merge or table[slot] < 0:
            table[slot] = groups
            groups += 1
            group_start[groups] = end
        of_point[point] = table[slot]
    return of_point, group_start[: groups + 1], members[: group_start[groups]]
