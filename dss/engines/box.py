"""One step of the epsilon-constraint method: is there a plan within these bounds?"""

import math
from dataclasses import dataclass, field

import numpy as np

from dss.base.arithmetic import ENDLESS
from dss.engines.archive import Candidate, judge
from dss.formulation.layout import Layout
from dss.question.problem import Problem


@dataclass(frozen=True, eq=False)
class Tangent:
    """On objective `target`, no plan is better than `intercept - prices @` its signed objectives."""

    target: int
    intercept: float
    prices: np.ndarray


@dataclass
class Findings:
    plans: list[Candidate] = field(default_factory=list)
    empty: list[np.ndarray] = field(default_factory=list)  # no plan is within any one of these bounds
    tangents: list[Tangent] = field(default_factory=list)

    def __iadd__(self, other: "Findings") -> "Findings":
        self.plans += other.plans
        self.empty += other.empty
        self.tangents += other.tangents
        return self


class Box:
    """An upper bound on every signed criterion, and the state of the search inside it.

    `main` is the criterion that the solver minimises. If `optimise` is set, each plan found tightens the
    bound on it; otherwise the first plan ends the search.
    """

    def __init__(self, problem: Problem, upper: np.ndarray, main: int | None, optimise: bool) -> None:
        self.problem, self.upper, self.main, self.optimise = problem, upper.copy(), main, optimise
        self.findings = Findings()
        self.best: Candidate | None = None
        self.is_empty = False

    @property
    def done(self) -> bool:
        return self.is_empty or (self.best is not None and not self.optimise)

    @property
    def cutoff(self) -> float:
        """A bound above this on the main criterion rules a plan out."""
        if self.main is None or self.upper[self.main] > ENDLESS:
            return math.inf
        return self.problem.criteria[self.main].resolution.at_most(float(self.upper[self.main]))

    def offer(self, layout: Layout) -> bool:
        """Score a plan, and say whether it is truly inside."""
        if (candidate := judge(self.problem, layout)) is None:
            return False
        self.findings.plans.append(candidate)
        if not self.problem.within(candidate.signed, self.upper):
            return False
        self.best = candidate
        if self.optimise and self.main is not None:
            resolution = self.problem.criteria[self.main].resolution
            self.upper[self.main] = resolution.next_better(float(candidate.signed[self.main]))
        return True

    def bounded_by(self, bound: float) -> None:
        """No plan inside is better than `bound` on the main criterion."""
        if bound > self.cutoff or bound == math.inf:
            self.is_empty = True
            self.findings.empty.append(self.upper.copy())
        elif self.main is not None and bound > -math.inf:
            below = self.upper.copy()
            below[self.main] = self.problem.criteria[self.main].resolution.below(bound)
            self.findings.empty.append(below)

    def close(self) -> None:
        self.bounded_by(math.inf)

    def close_if_plainly_empty(self) -> None:
        if self.problem.has_no_size or (self.upper < self.problem.ideal).any():
            self.close()
