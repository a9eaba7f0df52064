"""Bisection: optimising a criterion with nothing but the question whether a box holds a plan.

It ends only when the box just beyond the best plan is empty, so no halving is taken on trust.
"""

import math
from collections.abc import Callable

import numpy as np

from dss.base.arithmetic import ENDLESS
from dss.engines.box import Box
from dss.engines.clock import Clock


def bisect(whole: Box, find: Callable[[np.ndarray], Box], clock: Clock) -> None:
    """Ask in turn whether anything beats the best known plan, and whether anything beats it by far."""
    target = whole.main
    assert target is not None
    resolution, floor = whole.problem.criteria[target].resolution, whole.problem.ideal[target]
    leap = False
    while not whole.done and not clock.expired:
        trial, ceiling = whole.upper.copy(), whole.upper[target]
        leap = leap and -math.inf < floor < ceiling < ENDLESS
        if leap:
            trial[target] = math.sqrt(floor * ceiling) if floor > 0 else (floor + ceiling) / 2
        box = find(trial)
        whole.findings += box.findings
        if box.best:
            whole.best = box.best
            if whole.optimise:
                whole.upper[target] = resolution.next_better(float(box.best.signed[target]))
        elif not box.is_empty:
            return
        else:
            floor, whole.is_empty = trial[target], not leap
        leap = box.best is not None
