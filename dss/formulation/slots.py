"""The units still to be decided, as yes-or-no choices that a solver can branch on."""

from collections.abc import Iterator

import numpy as np

from dss.formulation.layout import UNITS
from dss.formulation.ranges import FREE, Ranges

SINGLES = 8  # a site's units up to here each have a slot of their own


class Slots:
    """First a slot for each free site, which opens it; then each site's further slots, in their order.

    A `single` slot is filled exactly when its site has more than `rank` units, so no plan has a twin that
    differs only in which unit is which. A long run of units, such as beds, follows a single slot as blocks
    of `size` 1, 2, 4 and so on. A run ends at today's number, where a unit's price may change.
    """

    def __init__(self, ranges: Ranges, today: np.ndarray) -> None:
        self.ranges = ranges
        opening = np.flatnonzero(ranges.state == FREE)
        starts = np.maximum(ranges.least, 1)
        further = [
            (site, *slot)
            for site in np.flatnonzero(ranges.most > starts).tolist()
            for slot in _further(int(starts[site]), int(ranges.most[site]), int(today[site]))
        ]
        columns = np.array(further, np.int64).reshape(-1, 4).T
        firsts = (opening, *np.broadcast_to([[0], [1], [1]], (3, len(opening))))
        self.site, self.rank, self.size, single = map(np.concatenate, zip(firsts, columns, strict=True))
        self.single = single.astype(bool)
        self.opening_count = len(opening)

    def __len__(self) -> int:
        return len(self.site)

    def units(self, filled: np.ndarray) -> np.ndarray:
        """The units at each site when these slots are filled."""
        added = np.bincount(self.site, self.size * filled, len(self.ranges.least))
        return (self.ranges.least + added).astype(UNITS)

    def narrowed(self, state: np.ndarray) -> Ranges:
        """The ranges that are left once each slot is 0, 1 or FREE."""
        least, most = self.ranges.least.copy(), self.ranges.most.copy()
        full, empty = (self.single & (state == fixed) for fixed in (1, 0))
        np.maximum.at(least, self.site[full], (self.rank[full] + 1).astype(UNITS))
        np.minimum.at(most, self.site[empty], self.rank[empty].astype(UNITS))
        return Ranges(least, most)


def _further(rank: int, most: int, today: int) -> Iterator[tuple[int, int, bool]]:
    """The rank, size and singleness of the slots that take a site from `rank` units to `most`."""
    while rank < most:
        yield rank, 1, True
        rank += 1
        run = (today if rank <= today < most else most) - rank
        if rank > SINGLES and run > 2:
            doublings = (run + 1).bit_length() - 1
            sizes = [2**power for power in range(doublings)] + [run + 1 - 2**doublings]
            yield from ((rank, size, False) for size in sizes if size)
            rank += run
