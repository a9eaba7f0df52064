"""The duals of a whole relaxation, with no site fixed."""

import numpy as np

from dss.engines.clock import Clock
from dss.engines.methods.dual_simplex import tree
from dss.engines.methods.dual_simplex.basis import WORK, Basis, new_scratch
from dss.engines.methods.dual_simplex.brancher import WORK_PER_SLICE
from dss.engines.methods.dual_simplex.relaxation import Relaxation

MOST_WORK = 1_000_000_000


def root_duals(lp: Relaxation, basis: Basis, cutoff: float, clock: Clock) -> np.ndarray | None:
    """From this basis, on which any search can go on afterwards. None if that is too much work."""
    root, scratch, counters = tree.new_tree(len(lp.cost), depth=2), new_scratch(basis), basis.counters
    tree.plant(root)
    end = counters[WORK] + MOST_WORK
    while counters[WORK] < end and not clock.expired:
        status = tree.search(lp, basis, scratch, root, cutoff, int(counters[WORK] + WORK_PER_SLICE), 1, False)
        if status == tree.TOO_BIG:
            break
        if root.counters[tree.SOLVED]:
            return basis.duals.copy()
    return None
