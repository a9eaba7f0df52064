"""Every non-dominated plan met so far, at its true values."""

import threading
from dataclasses import dataclass

import numpy as np

from dss.layout import Layout
from dss.problem import Problem


@dataclass(frozen=True, eq=False)
class Candidate:
    """A feasible plan, with its signed value on each of the problem's criteria."""

    layout: Layout
    signed: np.ndarray


def judge(problem: Problem, layout: Layout) -> Candidate | None:
    """Score a plan from any source, and accept it only if it truly meets every limit and rule."""
    if problem.allocation.faults(layout):
        return None
    signed = problem.signed(layout)
    return Candidate(layout, signed) if problem.admits(signed) else None


class Archive:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.members: list[Candidate] = []
        self.changes = 0
        self.lock = threading.RLock()
        self.values = np.empty((0, problem.objective_count))
        self._to_beat = np.empty((0, problem.objective_count))

    def to_beat(self, candidate: Candidate) -> np.ndarray:
        """For each objective, the worst value that still counts as better than the candidate's."""
        pairs = zip(self.problem.objectives, candidate.signed.tolist(), strict=False)
        return np.array([criterion.resolution.next_better(value) for criterion, value in pairs])

    def add(self, candidate: Candidate | None) -> bool:
        """Keep the candidate unless a member is as good, and drop the members that it is as good as."""
        if candidate is None:
            return False
        values = candidate.signed[: self.problem.objective_count]
        with self.lock:
            as_good = np.flatnonzero((values > self._to_beat).all(axis=1))
            if not all(self._improves_on(candidate, self.members[index]) for index in as_good):
                return False
            to_beat = self.to_beat(candidate)
            kept = ~(self.values > to_beat).all(axis=1)
            members = self.members if kept.all() else [self.members[index] for index in np.flatnonzero(kept)]
            self.members = [*members, candidate]
            self.values = np.vstack([self.values[kept], values])
            self._to_beat = np.vstack([self._to_beat[kept], to_beat])
            self.changes += 1
        return True

    def _improves_on(self, candidate: Candidate, member: Candidate) -> bool:
        """Between plans of equal value the tie-breaks decide, and failing those any slight edge."""
        problem, ours, theirs = self.problem, candidate.signed, member.signed
        count = problem.objective_count
        if (ours[:count] > theirs[:count]).any() and (
            count == problem.ranked_count or (theirs[:count] <= self.to_beat(candidate)).any()
        ):
            return False
        for index in range(count, problem.ranked_count):
            next_better = problem.criteria[index].resolution.next_better
            if ours[index] <= next_better(theirs[index]):
                return True
            if theirs[index] <= next_better(ours[index]):
                return False
        return bool((ours[:count] <= theirs[:count]).all() and (ours[:count] < theirs[:count]).any())
