"""The one writer of proofs. It takes every plan and every claim, and audits each against the others.

A claim counts only as far as its scope reaches. A scored plan that a claim had ruled out shows a fault in
our own methods, and then every proof is withdrawn, since others may rest on the false one.
"""

import math
from collections.abc import Sequence
from typing import NoReturn

import numpy as np

from dss.base.arithmetic import RELATIVE_RESOLUTION
from dss.engines.archive import Archive, Candidate
from dss.engines.claims import Contradiction, Empty, Findings, Tangent, TiesBroken
from dss.engines.region import Region, inside
from dss.engines.trace import Trace
from dss.question.problem import Problem


class Ledger:
    def __init__(self, problem: Problem, trace: Trace) -> None:
        self.problem, self.archive, self._trace = problem, Archive(problem), trace
        self.fault: Contradiction | None = None
        self._clear()

    def _clear(self) -> None:
        self._region = Region(self.problem)
        self._empty: list[Empty] = []
        self._ties: dict[tuple[float, ...], TiesBroken] = {}
        self._ties_at: dict[tuple[float, ...], TiesBroken] = {}  # by their objectives alone
        self._planes = np.empty((0, self.problem.objective_count + 1))  # each tangent's slopes and intercept
        self._entered: set[Candidate] = set()

    @property
    def zones(self) -> np.ndarray:
        """Where a better plan could still be."""
        return self._region.zones

    @property
    def empty(self) -> np.ndarray:
        """A row of bounds on the objectives for each box that is proven to hold no plan."""
        return self._region.empty

    @property
    def version(self) -> tuple[int, ...]:
        """Changes whenever a plan is found or something is proven."""
        return self.archive.changes, len(self._region.empty), len(self._ties)

    def is_empty(self, bounds: np.ndarray) -> np.ndarray:
        """For each row of bounds on the objectives, whether no unknown plan can be within it."""
        return self._region.is_empty(bounds)

    def best_possible(self, values: np.ndarray, objective: int) -> np.ndarray:
        """For each plan, a proven bound on that objective among the plans that are no worse on the others."""
        return (
            np.full(len(values), -math.inf) if self.fault else self._region.best_possible(values, objective)
        )

    def improvements(self, plan: Candidate) -> np.ndarray:
        """A row of bounds per objective: better than the plan on that one, and no worse on the others."""
        count = self.problem.objective_count
        boxes = np.tile(plan.signed[:count], (count, 1))
        np.fill_diagonal(boxes, self.archive.to_beat(plan))
        return boxes

    def is_undominated(self, plans: Sequence[Candidate]) -> np.ndarray:
        if not plans or not len(self.zones):
            return np.ones(len(plans), bool)
        is_empty = self.is_empty(np.vstack([self.improvements(plan) for plan in plans]))
        return np.asarray(is_empty.reshape(len(plans), -1).all(axis=1))

    def has_ties_to_break(self, plan: Candidate) -> bool:
        ranked = self.problem.ranked_count
        return ranked > self.problem.objective_count and tuple(plan.signed[:ranked]) not in self._ties

    def proven(self, plans: Sequence[Candidate]) -> np.ndarray:
        """Nothing dominates the plan, and nothing of equal value wins a tie-break against it."""
        return self.is_undominated(plans) & ~np.array([self.has_ties_to_break(plan) for plan in plans], bool)

    def claims(self) -> Findings:
        """All that is proven, for another ledger of the same problem."""
        return Findings([], list(self._empty), list(self._region.tangents), list(self._ties.values()))

    def record(self, findings: Findings) -> None:
        """Take in the claims, and close the zones that they and the archive's new plans leave no room in."""
        with self.archive.lock:
            if self.fault:
                raise self.fault
            region, new = self._region, self._new_plans()
            self._audit_plans(new)
            boxes, planes = len(region.empty), len(self._planes)
            for empty in findings.empty:
                self._take_empty(empty)
            self._take_tangents([each for each in findings.tangents if each.scope.ranges is None])
            for ties in findings.ties:
                self._ties[ties.ranked] = self._ties_at[ties.ranked[: self.problem.objective_count]] = ties
            self._audit_ties(self._plans_at(findings.ties))
            if len(region.empty) > boxes or len(self._planes) > planes:
                self._audit(self.archive.values, boxes, planes)
            if new:
                self._entered.update(new)
                region.exclude_all(np.array([self.archive.to_beat(plan) for plan in new]))

    def audit(self) -> None:
        """Check the plans that have reached the archive since the last record."""
        with self.archive.lock:
            if self.fault:
                raise self.fault
            self._audit_plans(self._new_plans())

    def void(self, fault: Contradiction) -> None:
        with self.archive.lock:
            self.fault = self.fault or fault
            self._clear()

    def _new_plans(self) -> list[Candidate]:
        return [plan for plan in self.archive.members if plan not in self._entered]

    def _plans_at(self, ties: list[TiesBroken]) -> list[Candidate]:
        if not ties:
            return []
        members, firsts = self.archive.members, [each.ranked[0] for each in ties]
        return [members[row] for row in np.flatnonzero(np.isin(self.archive.values[:, 0], firsts))]

    def _take_empty(self, claim: Empty) -> None:
        count, upper = self.problem.objective_count, claim.scope.clip(claim.upper)
        # A box that also bounds a tie-break, or tightens a limit, says nothing of the objectives alone.
        if claim.scope.imposed or (upper.ndim == 1 and (upper[count:] < self.problem.worst[count:]).any()):
            return
        if len(news := self._region.close(np.atleast_2d(upper)[:, :count])):
            self._empty.append(Empty(news, claim.method))
            self._trace.count(claim.method, "proofs", len(news))

    def _take_tangents(self, tangents: list[Tangent]) -> None:
        if not tangents:
            return
        planes = np.array(
            [[*each.prices, -math.inf if each.spares_known else each.intercept] for each in tangents]
        )
        planes[np.arange(len(tangents)), [each.target for each in tangents]] += 1
        self._planes = np.vstack([self._planes, planes])
        self._region.tangents += tangents
        for tangent in tangents:
            self._trace.count(tangent.method, "bounds")

    def _audit_plans(self, plans: list[Candidate]) -> None:
        count = self.problem.objective_count
        if plans and (self._empty or len(self._planes)):
            self._audit(np.array([plan.signed[:count] for plan in plans]), 0, 0)
        self._audit_ties(plans)

    def _audit_ties(self, plans: list[Candidate]) -> None:
        count = self.problem.objective_count
        for plan in plans if self._ties else []:
            ties = self._ties_at.get(tuple(plan.signed[:count]))
            if ties and self._at_worst(plan.signed[count : count + 1], count)[0] < ties.ranked[count]:
                self._refute(ties.method, plan.signed[:count])

    def _audit(self, values: np.ndarray, first_box: int, first_plane: int) -> None:
        """Hold these signed objectives against the claims from those positions on."""
        worst = np.column_stack([self._at_worst(column, index) for index, column in enumerate(values.T)])
        for row in np.flatnonzero(inside(worst, self._region.empty[first_box:]))[:1]:
            self._refute(next(c.method for c in self._empty if inside(worst[[row]], c.upper)[0]), values[row])
        slopes, intercepts = self._planes[first_plane:, :-1].T, self._planes[first_plane:, -1]
        if len(intercepts):
            doubt = RELATIVE_RESOLUTION * (np.abs(worst) @ np.abs(slopes))
            for row, plane in np.argwhere(worst @ slopes + doubt < intercepts)[:1]:
                self._refute(self._region.tangents[first_plane + plane].method, values[row])

    def _at_worst(self, values: np.ndarray, index: int) -> np.ndarray:
        """Worse by all that the criterion's resolution leaves open, so that no near tie raises an alarm."""
        resolution = self.problem.criteria[index].resolution
        if resolution.step or resolution.exact:
            return values
        sizes = np.abs(np.nan_to_num(values, posinf=0, neginf=0))
        if resolution.gliding:  # a solver's shares are good to a millionth of the whole, not of each value
            sizes = 10 * (sizes + np.abs(self.archive.values).max(initial=0) + 1)
        return np.asarray(values + 2 * RELATIVE_RESOLUTION * sizes + 2 * resolution.least)

    def _refute(self, method: str, signed: np.ndarray) -> NoReturn:
        values = zip(self.problem.keys, self.problem.objectives, signed.tolist(), strict=False)
        plan = ", ".join(f"{key} = {criterion.sign * value:.12g}" for key, criterion, value in values)
        self.void(fault := Contradiction(f"The method {method} ruled out a plan that exists, with {plan}."))
        raise fault
