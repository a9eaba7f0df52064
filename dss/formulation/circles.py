"""A sum of monotone functions of the nearest distance, as the plain coverage of nested sets of sites."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

MOST_ENTRIES = 20_000_000


@dataclass(frozen=True, eq=False)
class Circles:
    """Each row of `members` is some place's first few sites, and earns its `weight` if any of them is open.

    What a site is worth to a place is the sum of the falls in worth from there to the end of its list. The
    circles that hold the place's first open site are exactly those, so their weights add up to its worth.
    """

    members: sparse.csr_array
    weight: np.ndarray

    @classmethod
    def of(cls, start: np.ndarray, site: np.ndarray, worth: np.ndarray, site_count: int) -> "Circles | None":
        """Place i lists `site[start[i]:start[i + 1]]`. Equal circles merge. None if they are too large."""
        fall = falls(start, worth)
        ends = np.flatnonzero(fall)
        firsts = np.repeat(start[:-1], np.diff(start))[ends]
        codes = np.random.default_rng(0).integers(0, 2**64, site_count, np.uint64)
        sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(codes[site])])
        _, kept, circle = np.unique(sums[ends + 1] - sums[firsts], return_index=True, return_inverse=True)
        sizes = (ends + 1 - firsts)[kept]
        if sizes.sum() > max(MOST_ENTRIES, len(site)):
            return None
        rows = np.concatenate([[0], np.cumsum(sizes)])
        sites = site[np.arange(rows[-1]) + np.repeat(firsts[kept] - rows[:-1], sizes)]
        members = sparse.csr_array((np.ones(len(sites)), sites, rows), (len(kept), site_count))
        members.sort_indices()
        return cls(members, np.bincount(circle, fall[ends], len(kept)).astype(float))


def falls(start: np.ndarray, worth: np.ndarray) -> np.ndarray:
    """By how much each pair is worth more than the next in its place's list, or than nothing."""
    following = np.append(worth[1:], 0.0)[: len(worth)]
    following[start[1:][np.diff(start) > 0] - 1] = 0.0
    return worth - following
