"""Where a better plan could still be, and where it is proven that none is.

The open zones are the local upper bounds of Klamroth, Lacour and Vanderpooten. With two objectives they
are the steps of the epsilon-constraint method; with more, the same rule still finds every point.
"""

import math

import moocore
import numpy as np

from dss.base.arithmetic import ENDLESS, NOISE
from dss.engines.claims import Tangent
from dss.question.problem import Problem

MANY = 100  # from here on, sorting beats comparing all with all


class Region:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.zones = problem.worst[None, : problem.objective_count].copy()
        self.empty = np.empty((0, problem.objective_count))
        self.tangents: list[Tangent] = []

    def exclude(self, to_beat: np.ndarray) -> None:
        """A plan is known, so any other must be within `to_beat` on at least one objective."""
        is_cut = np.logical_and.reduce(
            [column > bound for column, bound in zip(self.zones.T, to_beat, strict=True)]
        )
        kept, parents = self.zones[~is_cut], self.zones[is_cut]
        for objective, bound in enumerate(to_beat if len(parents) else []):
            children = parents.copy()
            children[:, objective] = bound
            if len(children) > 1:
                children = children[moocore.is_nondominated(np.maximum(-children, -ENDLESS))]
            kept = np.vstack([kept, children[~(inside(children, kept) | inside(children, self.empty))]])
        self.zones = kept

    def exclude_all(self, to_beat: np.ndarray) -> None:
        """The same for a row per plan. With two objectives, many plans are one staircase."""
        if to_beat.shape[1] != 2 or len(to_beat) < MANY:
            for row in to_beat:
                self.exclude(row)
            return
        along, heights = to_beat[np.argsort(to_beat[:, 0])].T
        edges = np.unique(np.append(along, self.zones[:, 0]))
        left = np.minimum.accumulate(np.append(math.inf, heights))[np.searchsorted(along, edges)]
        zones = np.column_stack([edges, left])
        zones[:, 1] = np.minimum(left, _farthest(zones, self.zones, 1))
        zones = zones[zones[:, 1] > np.append(zones[1:, 1], -math.inf)]
        self.zones = zones[~inside(zones, self.empty)]

    def close(self, boxes: np.ndarray) -> np.ndarray:
        """No plan is within any of these rows of bounds on the objectives. Returns those that are news."""
        if len(boxes := boxes[~inside(boxes, self.empty)]):
            self.empty = np.vstack([self.empty, boxes])
            self.zones = self.zones[~inside(self.zones, boxes)]
        return boxes

    def is_empty(self, bounds: np.ndarray) -> np.ndarray:
        """For each row of bounds on the objectives, whether no unknown plan can be within it."""
        return inside(bounds, self.empty) | (not len(self.zones))

    def best_possible(self, values: np.ndarray, objective: int) -> np.ndarray:
        """For each plan, a proven bound on that objective among the plans that are no worse on the others."""
        bounds = _farthest(values, self.empty, objective)
        step = self.problem.criteria[objective].resolution.step
        bounds += step or 0.0
        for tangent in self.tangents:
            if tangent.target == objective:
                doubt = NOISE * (abs(tangent.intercept) + np.abs(values) @ tangent.prices)
                bounds = np.maximum(bounds, tangent.intercept - values @ tangent.prices - doubt)
        if step:  # values come in whole steps
            with np.errstate(over="ignore", invalid="ignore"):
                bounds = np.fmax(bounds, np.ceil((bounds - NOISE * np.abs(bounds)) / step - 1e-6) * step)
        return np.maximum(bounds, self.problem.ideal[objective])


def _farthest(bounds: np.ndarray, boxes: np.ndarray, objective: int) -> np.ndarray:
    """For each row of bounds, the most on that objective among the boxes that hold it on the others."""
    others = np.flatnonzero(np.arange(bounds.shape[1]) != objective)
    if len(others) == 1:
        order = np.argsort(boxes[:, others[0]])
        most = np.maximum.accumulate(np.append(boxes[order, objective], -math.inf)[::-1])[::-1]
        return most[np.searchsorted(boxes[order, others[0]], bounds[:, others[0]])]
    farthest = np.full(len(bounds), -math.inf)
    for box in boxes:
        holds = (bounds[:, others] <= box[others]).all(axis=1)
        farthest[holds] = np.maximum(farthest[holds], box[objective])
    return farthest


def inside(bounds: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """For each row of bounds, whether it is within any one of the boxes."""
    if bounds.shape[1] == 2 and min(len(bounds), len(boxes)) > MANY:
        return np.asarray(bounds[:, 1] <= _farthest(bounds, boxes, 1))
    within = np.ones((len(bounds), len(boxes)), bool)
    for objective in range(bounds.shape[1]):
        within &= bounds[:, None, objective] <= boxes[None, :, objective]
    return np.asarray(within.any(axis=1))
