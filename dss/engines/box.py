"""One step of the epsilon-constraint method: is there a plan within these bounds?"""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from dss.base.arithmetic import ENDLESS
from dss.engines.archive import Candidate, judge
from dss.engines.claims import EVERY_PLAN, Empty, Findings, Scope, Tangent
from dss.engines.statements import check_solution
from dss.engines.trace import Trace
from dss.formulation.layout import Layout
from dss.formulation.ranges import Ranges
from dss.question.problem import Problem


class Box:
    """An upper bound on every signed criterion, and the state of the search inside it.

    `main` is the criterion that the solver minimises. If `optimise` is set, each plan found tightens the
    bound on it; otherwise the first plan ends the search. Models are stated on the box's `ranges`, and each
    claim carries the `scope` that the box had when it was made.
    """

    def __init__(
        self, problem: Problem, upper: np.ndarray, main: int | None, optimise: bool, scope: Scope = EVERY_PLAN
    ) -> None:
        self.problem, self.upper, self.main, self.optimise = problem, upper.copy(), main, optimise
        self.scope = scope
        self.method = "ideal_point"  # whichever is at work on it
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

    @property
    def ranges(self) -> Ranges:
        return self.scope.ranges or self.problem.ranges

    @property
    def is_narrowed(self) -> bool:
        """Whether sites are fixed for this box alone."""
        return self.scope.within is not None

    def narrow(self, ranges: Ranges) -> None:
        """No plan that is still inside the box lies outside these ranges."""
        own = self.ranges
        both = Ranges(np.maximum(own.least, ranges.least), np.minimum(own.most, ranges.most))
        if both.key != own.key:
            self.scope = Scope(both, self.scope.clip(self.upper.copy()), self.scope.imposed)

    def beside(self, upper: np.ndarray, main: int | None, optimise: bool) -> "Box":
        """Another box for the same method, under the same assumptions."""
        box = Box(self.problem, upper, main, optimise, self.scope)
        box.method = self.method
        return box

    @contextmanager
    def worked_on(self, method: str, trace: Trace) -> Iterator[None]:
        """Meanwhile the claims, the time and any better plan are that method's."""
        earlier, best, self.method = self.method, self.best, method
        try:
            with trace.running(method):
                yield
        finally:
            self.method = earlier
            if self.best is not best:
                trace.count(method, "plans")

    def offer(self, layout: Layout, bound: float | None = None) -> bool:
        """Score a plan, and say whether it is truly inside.

        `bound` is the least that the method's model allows this very plan on the main criterion.
        """
        if (candidate := judge(self.problem, layout)) is None:
            return False
        self.findings.plans.append(candidate)
        is_inside = self.problem.within(candidate.signed, self.upper)
        if bound is not None:
            check_solution(self.problem, candidate, self.main if is_inside else None, bound, self.method)
        if not is_inside:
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
            self.rule_out(self.upper.copy())
        elif self.main is not None and bound > -math.inf:
            below = self.upper.copy()
            below[self.main] = self.problem.criteria[self.main].resolution.below(bound)
            self.rule_out(below)

    def rule_out(self, upper: np.ndarray) -> None:
        self.findings.empty.append(Empty(upper, self.method, self.scope))

    def add_tangents(self, tangents: Iterable[Tangent]) -> None:
        self.findings.tangents += [replace(each, method=self.method, scope=self.scope) for each in tangents]

    def close(self) -> None:
        self.bounded_by(math.inf)

    def close_if_plainly_empty(self) -> None:
        if self.problem.has_no_size or (self.upper < self.problem.ideal).any():
            self.close()
