"""Depth-first branch and bound over the sites, with pseudo-cost branching and reduced-cost fixing."""

from typing import NamedTuple

import numpy as np

from dss.base.compiled import compiled, inner
from dss.engines.methods.dual_simplex import simplex
from dss.engines.methods.dual_simplex.basis import NONE, Basis, Scratch
from dss.engines.methods.dual_simplex.relaxation import Relaxation
from dss.formulation import FREE

EXHAUSTED, FOUND, PAUSED, TOO_BIG = 0, 1, simplex.PAUSED, simplex.TOO_BIG
OPEN, SOLVED = 0, 1  # places in `Tree.counters`
WHOLE = 1e-6


class Tree(NamedTuple):
    """A stack of open branches, and what branching on each site has gained so far."""

    counters: np.ndarray
    state: np.ndarray  # per branch and site: 0, 1 or FREE
    bound: np.ndarray
    site: np.ndarray  # the site that was fixed to make the branch, or NONE
    moved: np.ndarray  # and how far that moved it
    root: np.ndarray  # what is fixed in every branch
    found: np.ndarray
    found_bound: np.ndarray  # of the branch that it was found in
    gains: np.ndarray
    trials: np.ndarray


def new_tree(sites: int, depth: int) -> Tree:
    stack = (np.zeros((depth, sites), np.int8), np.zeros(depth), np.zeros(depth, np.int64), np.zeros(depth))
    return Tree(
        np.zeros(2, np.int64),
        *stack,
        np.zeros(sites, np.int8),
        np.zeros(sites, bool),
        np.zeros(1),
        *np.zeros((2, 2, sites)),
    )


def plant(tree: Tree) -> None:
    """Start a new search, keeping what was learnt about the sites."""
    tree.counters[:] = 1, 0
    tree.state[0] = tree.root[:] = FREE
    tree.bound[0], tree.site[0] = -np.inf, NONE


@compiled
def search(
    lp: Relaxation,
    basis: Basis,
    scratch: Scratch,
    tree: Tree,
    cutoff: float,
    most_work: int,
    most_solved: int,
    fix: bool,
) -> int:
    """Go on until no branch is left, or a plan is in `found` for the caller to score, or it must pause."""
    sites, counters, x = len(tree.root), tree.counters, basis.x
    reduced = scratch.proven_reduced
    while counters[OPEN]:
        top = counters[OPEN] - 1
        state = tree.state[top]
        if tree.bound[top] > cutoff:
            counters[OPEN] = top
            continue
        if counters[SOLVED] >= most_solved:
            return PAUSED
        for site in range(sites):
            basis.lower[site], basis.upper[site] = state[site] == 1, state[site] != 0
        status, bound = simplex.solve(lp, basis, cutoff, most_work, scratch)
        if status >= PAUSED:
            tree.bound[top], tree.site[top] = max(tree.bound[top], bound), NONE
            return status
        counters[OPEN], counters[SOLVED] = top, counters[SOLVED] + 1
        site = tree.site[top]
        if site != NONE and tree.moved[top] > WHOLE and np.isfinite(bound - tree.bound[top]):
            tree.gains[state[site], site] += max(min(bound, cutoff) - tree.bound[top], 0.0) / tree.moved[top]
            tree.trials[state[site], site] += 1
        if bound > cutoff:
            continue
        for site in range(sites):
            if fix and state[site] == FREE and abs(reduced[site]) * (1 - 1e-9) > cutoff - bound:
                state[site] = reduced[site] < 0
            tree.found[site] = x[site] > 0.5 if state[site] == FREE else state[site] == 1
            if counters[SOLVED] == 1:
                tree.root[site] = state[site]
        site, fractional = _choose(tree, state, x)
        if site != NONE:
            _branch(tree, top, site, x[site], max(bound, tree.bound[top]))
        if not fractional:
            tree.found_bound[0] = bound
            return FOUND
    return EXHAUSTED


@inner
def _choose(tree: Tree, state: np.ndarray, x: np.ndarray) -> tuple[int, bool]:
    """The fractional site whose two branches are expected to raise the bound most, else any free site."""
    gained, tried = 1e-9, 1.0
    for site in range(len(state)):
        gained += tree.gains[0, site] + tree.gains[1, site]
        tried += tree.trials[0, site] + tree.trials[1, site]
    choice, best = NONE, -np.inf
    for site in range(len(state)):
        if state[site] == FREE:
            # A trace of a site may be all that lets a rejected plan pass, so it comes before whole ones.
            trace = min(x[site], 1 - x[site])
            score = trace - 1 if trace > 1e-13 else min(x[site], 1.0) - 3
            if trace > WHOLE:
                down = (tree.gains[0, site] + gained / tried) / (tree.trials[0, site] + 1)
                up = (tree.gains[1, site] + gained / tried) / (tree.trials[1, site] + 1)
                score = down * x[site] * up * (1 - x[site])
            if choice == NONE or score > best:
                choice, best = site, score
    return choice, best >= 0


@inner
def _branch(tree: Tree, top: int, site: int, value: float, bound: float) -> None:
    for other in range(len(tree.root)):
        tree.state[top + 1, other] = tree.state[top, other]
    first = 1 if value > 0.3 else 0
    for child, fixed in ((top, 1 - first), (top + 1, first)):
        tree.state[child, site], tree.site[child] = fixed, site
        tree.moved[child], tree.bound[child] = abs(fixed - value), bound
    tree.counters[OPEN] = top + 2
