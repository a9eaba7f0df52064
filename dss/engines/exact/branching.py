"""Branch and bound over the sites alone, on a warm relaxation.

Most steps of a front are small once good plans are known, and starting a mixed-integer solver would
cost more than the proof. Branches are only dropped on a bound that `duality` has verified, and plans only
accepted on their true scores.
"""

import math
from dataclasses import dataclass

import numpy as np

from dss.engines.clock import Clock
from dss.engines.exact.box import Box
from dss.engines.exact.program import Program
from dss.engines.exact.relaxation import Relaxation, Relaxed
from dss.engines.tuning import Tuning
from dss.formulation import FREE
from dss.layout import Layout

# Stating the model again costs about as much as this many solves, and pays once few sites are free.
SOLVES_BEFORE_NARROWING, NARROWING_SHARE, LEAST_ROWS_TO_NARROW = 12, 0.7, 150


@dataclass(frozen=True, eq=False)
class Node:
    state: np.ndarray  # of every site
    bound: float = -math.inf
    branch: tuple[int, int, float] | None = None  # the site fixed last, its value, and how far that moved it


class Brancher:
    """Learns from box to box which sites are worth branching on."""

    def __init__(self, site_count: int, tuning: Tuning) -> None:
        self.tuning = tuning
        self._rises = np.zeros((2, site_count))
        self._trials = np.zeros((2, site_count))

    def search(self, box: Box, relaxation: Relaxation, most_solves: float, clock: Clock) -> np.ndarray:
        """Settle the box, or bound it. Returns the sites' state, with what is fixed for the whole box."""
        program = relaxation.program
        relaxation.aim(box.upper)
        stack, root, solves = [Node(program.state)], program.state, 0
        while stack and not box.done:
            if clock.expired or solves >= most_solves:
                box.bounded_by(min(node.bound for node in stack))
                return root
            if solves == SOLVES_BEFORE_NARROWING and self._worth_narrowing(program, root):
                narrowed = Program(program.problem, program.shape, root, self.tuning, self.tuning.cuts)
                if narrowed.impossible:
                    break
                relaxation = Relaxation(narrowed, box.main)
                relaxation.aim(box.upper)
            node = stack.pop()
            if node.bound <= box.cutoff:
                children = self._expand(node, box, relaxation, clock)
                stack += children
                if not solves and children:
                    root = np.where(children[0].state == children[-1].state, children[0].state, FREE).astype(
                        np.int8
                    )
                solves += 1
        if not box.done:
            box.close()
        return root

    def _worth_narrowing(self, program: Program, root: np.ndarray) -> bool:
        few_free = 0 < np.count_nonzero(root == FREE) <= NARROWING_SHARE * len(program.free_sites)
        return self.tuning.narrow and few_free and len(program.rows) >= LEAST_ROWS_TO_NARROW

    def _expand(self, node: Node, box: Box, relaxation: Relaxation, clock: Clock) -> list[Node]:
        sites = relaxation.program.free_sites
        local = node.state[sites]
        if not (local == FREE).any():
            box.offer(Layout(node.state == 1))
            return []
        relaxed = relaxation.solve(local, box.cutoff, clock)
        self._learn(node, min(relaxed.bound, box.cutoff))
        values = np.full(len(sites), 0.5) if relaxed.sites is None else relaxed.sites
        doubt = np.minimum(values, 1 - values)
        if doubt.max() < 1e-6:
            box.offer(_rounded(node.state, sites, values, box.problem.count_range[0]))
        if relaxed.bound > box.cutoff or relaxed.bound == math.inf:
            return []
        state, bound = node.state.copy(), max(relaxed.bound, node.bound)
        state[sites] = local = self._fixed_by_reduced_cost(local, relaxed, box.cutoff)
        if not (local == FREE).any():
            return [Node(state, bound)]
        choice = self._choose(sites, values, local == FREE, doubt)
        children = []
        for value in (0, 1) if values[choice] > 0.3 else (1, 0):
            child = state.copy()
            child[sites[choice]] = value
            children.append(Node(child, bound, (sites[choice], value, abs(value - values[choice]))))
        return children

    def _fixed_by_reduced_cost(self, local: np.ndarray, relaxed: Relaxed, cutoff: float) -> np.ndarray:
        if relaxed.reduced is None or not self.tuning.fix:
            return local
        too_dear = (local == FREE) & (np.abs(relaxed.reduced) * (1 - 1e-9) > cutoff - relaxed.bound)
        return np.where(too_dear, relaxed.reduced < 0, local)

    def _learn(self, node: Node, bound: float) -> None:
        if node.branch and math.isfinite(bound - node.bound) and node.branch[2] > 1e-6:
            site, value, moved = node.branch
            self._rises[value, site] += max(bound - node.bound, 0) / moved
            self._trials[value, site] += 1

    def _choose(self, sites: np.ndarray, values: np.ndarray, free: np.ndarray, doubt: np.ndarray) -> int:
        """The site whose two branches are expected to raise the bound most."""
        options = np.flatnonzero(free & (doubt > 1e-6))
        if not len(options):
            return int(np.argmax(np.where(free, values + 1, 0)))
        usual = (self._rises.sum() + 1e-9) / (self._trials.sum() + 1)
        at = sites[options]
        down, up = (self._rises[:, at] + usual * 0.5) / (self._trials[:, at] + 0.5)
        return int(options[np.argmax(down * values[options] * up * (1 - values[options]))])


def _rounded(state: np.ndarray, sites: np.ndarray, values: np.ndarray, least_count: int) -> Layout:
    """The relaxation may ignore a least count, so top the plan up to it."""
    is_open = state == 1
    is_open[sites] = values > 0.5
    if (short := least_count - np.count_nonzero(is_open)) > 0:
        is_open[np.flatnonzero((state == FREE) & ~is_open)[:short]] = True
    return Layout(is_open)
