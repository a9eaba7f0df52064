"""Every non-dominated plan met so far, at its true values."""

import threading
import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dss.engines.spread import undominated
from dss.formulation.layout import Layout
from dss.question.problem import Problem


@dataclass(frozen=True, eq=False)
class Candidate:
    """A feasible plan, with its signed value on each of the problem's criteria."""

    layout: Layout
    signed: np.ndarray


class Arrival(NamedTuple):
    """Signed objectives that bettered those known, and how many plans NSGA-II had scored by then."""

    seconds: float
    evaluations: int
    signed: np.ndarray
    replaces_all: bool = False


def judge(problem: Problem, layout: Layout) -> Candidate | None:
    """Score a plan from any source, and accept it only if it truly meets every limit and rule."""
    allocation = problem.allocation
    if allocation.faults(layout) or (layout.links is not None and allocation.beyond_limits(layout.links)):
        return None
    signed = problem.signed(layout)
    return Candidate(layout, signed) if problem.admits(signed) else None


class Archive:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.changes = self.evaluations = 0
        self.arrivals: list[Arrival] = []  # timed by the monotonic clock
        self.lock = threading.RLock()
        self._members = np.empty(0, object)
        # A row per objective, which makes comparing a plan with thousands of others much quicker.
        self._values = self._to_beat = np.empty((problem.objective_count, 0))
        # The best values among the plans that each member replaced, so that near ties cannot add up.
        self._stands_for = self._values

    @property
    def members(self) -> list[Candidate]:
        return self._members.tolist()

    @property
    def values(self) -> np.ndarray:
        """The signed objectives, with a row per member."""
        return self._values.T

    @property
    def is_unbeatable(self) -> bool:
        """Whether its one plan is as good on every count as any plan could be."""
        ranked = self.problem.ranked_count
        return (
            len(self._members) == 1
            and (self._members[0].signed[:ranked] <= self.problem.ideal[:ranked]).all()
        )

    def to_beat(self, candidate: Candidate) -> np.ndarray:
        """For each objective, the worst value that still counts as better than the candidate's."""
        pairs = zip(self.problem.objectives, candidate.signed.tolist(), strict=False)
        return np.array([criterion.resolution.next_better(value) for criterion, value in pairs])

    def add(self, candidate: Candidate | None) -> bool:
        """Keep the candidate unless a member is as good, and drop the members that it is as good as."""
        if candidate is None:
            return False
        values = candidate.signed[: self.problem.objective_count, None]
        with self.lock:
            as_good = self._members[(values > self._to_beat).all(axis=0)]
            if not all(self._improves_on(candidate, member) for member in as_good):
                return False
            to_beat = self.to_beat(candidate)[:, None]
            kept = ~(self._stands_for > to_beat).all(axis=0)
            stands_for = np.hstack([self._stands_for[:, ~kept], values]).min(axis=1, keepdims=True)
            self._stands_for = np.hstack([self._stands_for.compress(kept, axis=1), stands_for])
            self._members = np.append(self._members[kept], np.array([candidate]))
            self._values = np.hstack([self._values.compress(kept, axis=1), values])
            self._to_beat = np.hstack([self._to_beat.compress(kept, axis=1), to_beat])
            self.changes += 1
            self._record(values.T)
        return True

    def add_all(self, candidates: list[Candidate]) -> None:
        """Where values are whole steps and no tie needs breaking, thousands are sorted out at once."""
        problem, count = self.problem, self.problem.objective_count
        is_plain = 1 < count == problem.ranked_count and all(c.resolution.step for c in problem.objectives)
        if not (is_plain and candidates):
            for candidate in candidates:
                self.add(candidate)
            return
        values = np.array([candidate.signed[:count] for candidate in candidates]).T
        to_beat = np.array([self.to_beat(candidate) for candidate in candidates]).T
        with self.lock:
            values, to_beat = np.hstack([self._values, values]), np.hstack([self._to_beat, to_beat])
            kept = np.zeros(values.shape[1], bool)
            firsts = np.unique(values, axis=1, return_index=True)[1]
            kept[firsts[undominated(values[:, firsts].T)]] = True
            new = values[:, len(self._members) :].compress(kept[len(self._members) :], axis=1)
            self.changes += new.shape[1]
            self._record(new.T)
            self._members = np.append(self._members, np.array(candidates))[kept]
            self._values = self._stands_for = values.compress(kept, axis=1)
            self._to_beat = to_beat.compress(kept, axis=1)

    def replace_all(self, candidates: list[Candidate]) -> None:
        """For a method that is measured by what it holds now, and not by all that it has met."""
        with self.lock:
            recorded, nothing = len(self.arrivals), self._values[:, :0]
            self._members, self._values, self._to_beat = self._members[:0], nothing, nothing
            self._stands_for = nothing
            self.add_all(candidates)
            del self.arrivals[recorded:]
            self._record(self.values, replaces_all=True)

    def _record(self, signed: np.ndarray, replaces_all: bool = False) -> None:
        self.arrivals.append(Arrival(time.monotonic(), self.evaluations, signed, replaces_all))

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
