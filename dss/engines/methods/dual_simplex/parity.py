"""A parity cut, the {0, 1/2} Chvátal-Gomory cut on two budgets whose coefficients add up to even numbers.

Half their sum is then whole for every plan, so half the sum of their bounds may be rounded down. With no more
sites than today, three changes allow only one new site, though the relaxation would open one and a half.
"""

from itertools import combinations

import numpy as np
from scipy import sparse

from dss.criteria.sites import SiteSum
from dss.engines.program import Program, Rows

LARGEST_ENTRY, MOST_SUMS = 1000, 4


class Parity:
    """The sums are the criteria whose bounds move, and the rows that hold a limit on all the slots."""

    def __init__(self, program: Program, bounded: list[int], is_wanted: bool) -> None:
        self.program, slots, fixed = program, len(program.slots), program.rows
        self._moving = [index for index in bounded if isinstance(program.problem.criteria[index], SiteSum)]
        long = np.flatnonzero((np.diff(fixed.matrix.indptr) == slots) & np.isfinite(fixed.upper))[:MOST_SUMS]
        self._limits = fixed.upper[long].tolist()
        sums = [program.costs[index] for index in self._moving]
        sums += list(fixed.matrix[long].toarray()) if len(long) else []
        whole = [
            number
            for number, entries in enumerate(sums if is_wanted else [])
            if not (entries[slots:].any() or (entries % 1).any() or (np.abs(entries) > LARGEST_ENTRY).any())
        ]
        halves = {(a, b): (sums[a] + sums[b]) / 2 for a, b in combinations(whole, 2)}
        self._pairs = [
            (a, b) for (a, b), half in halves.items() if not (half % 1).any() and (half != sums[a]).any()
        ]
        endless = np.array([np.inf])
        self.rows = [Rows(sparse.csr_array(halves[pair][None]), -endless, endless) for pair in self._pairs]

    def bounds(self, upper: np.ndarray) -> list[float]:
        """For each of the rows, within a box."""
        if not self._pairs:
            return []
        rooms = [
            self.program.scaled_bound(index, upper[index]) / self.program.scale(index)
            for index in self._moving
        ]
        most = np.floor(np.array(rooms + self._limits) + 1e-6)
        return [float(np.floor((most[a] + most[b]) / 2)) for a, b in self._pairs]
