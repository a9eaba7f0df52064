"""Holding a criterion's other statements to its `score`, which alone is the truth.

A proof reads `formulate`, `assignment` and `terms`, and the search reads `moves`. Those of a user's criterion
are checked on a few plans before any proof. Every plan that a solver returns is checked for all criteria.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from dss.allocation import ALLOCATIONS, LinkUse
from dss.criteria import Criterion
from dss.criteria.assignment import Assignment, Priceable
from dss.criteria.moves import by_whole_sites
from dss.criteria.sites import SiteSum
from dss.criteria.when import parts_of, plain
from dss.engines.archive import Candidate
from dss.engines.claims import Contradiction
from dss.engines.clock import Clock, OutOfTime
from dss.engines.inheritance import definer, is_users
from dss.engines.program import Program, Shape
from dss.engines.solvers import highs
from dss.engines.tuning import Tuning
from dss.errors import Fault, InputError, SolverError, name_some
from dss.formulation.layout import UNITS, Layout
from dss.formulation.ranges import Ranges
from dss.question.problem import Problem

TOLERANCE = 1e-5  # relative; above any solver's own
SECONDS_PER_PLAN = 3.0  # for links, which can be hard even among given sites
MOVES_TRIED = 6


def users_criteria(problem: Problem) -> list[int]:
    return [index for index, criterion in enumerate(problem.criteria) if is_users(type(plain(criterion)))]


def check_statements(problem: Problem, indices: list[int], clock: Clock) -> None:
    """On the smallest plan, the largest, and random ones between. An error names the criterion."""
    ranges, random = problem.ranges, np.random.default_rng(0)
    drawn = [
        random.integers(1, ranges.most + 2) * (random.random(len(ranges.most)) < p) for p in (0.6, 0.3, 0.1)
    ]
    plans = [ranges.most, *map(ranges.clipped, drawn), ranges.least]
    plans.insert(0, problem.fitted(plans[2], random.permutation(len(ranges.most))))
    for index in indices:
        for units in {plan.tobytes(): plan for plan in plans}.values():
            clock.check()
            _Check(problem, index, units).everything(clock, random)


def check_solution(problem: Problem, plan: Candidate, main: int | None, bound: float, method: str) -> None:
    """`bound` is the least that the method's model allows the plan on the criterion `main`."""
    users = users_criteria(problem)
    if main is not None and math.isfinite(bound):
        check, scored = _Check(problem, main, plan.layout.units), float(plan.signed[main])
        if not check.differ(bound, scored):
            users = [index for index in users if index != main]
        elif bound > scored:
            if main in users:
                check.formulate(Clock())
                check.fail(f"model for {method}", bound, scored)
            raise Contradiction(check.mismatch(f"model for {method}", bound, scored))
    for index in users:
        _Check(problem, index, plan.layout.units).formulate(Clock())


class _Alone(Problem):
    """One criterion of a problem, with no limit but perhaps one against its sense."""

    def __init__(self, problem: Problem, index: int, floor: float) -> None:
        vars(self).update(vars(problem))
        self.best = np.where(np.arange(len(problem.best)) == index, floor, -np.inf)
        if not problem.criteria[index].uses_links:
            self.allocation = ALLOCATIONS["nearest"](problem.setting, LinkUse())

    @property
    def count_range(self) -> tuple[int, int]:
        return 0, self.setting.site_count


class _Check:
    """One criterion on one choice of units. Values are signed so that less is better."""

    def __init__(self, problem: Problem, index: int, units: np.ndarray) -> None:
        self.problem, self.index, self.units = problem, index, units.astype(UNITS)
        self.criterion = problem.criteria[index]

    def everything(self, clock: Clock, random: np.random.Generator) -> None:
        criterion = self.criterion
        self.formulate(clock)
        if criterion.uses_links or not math.isfinite(scored := self._signed(self.units)):
            return
        if criterion.sign > 0 and criterion.lowest > scored and self.differ(criterion.lowest, scored):
            self.fail("lowest", criterion.lowest, scored)
        if criterion.gains_from_sites:
            best = self._signed(self.problem.ranges.most)
            if best > scored and self.differ(best, scored):
                self.fail("gains_from_sites, by which no plan beats every site together,", best, scored)
        if isinstance(criterion, SiteSum):
            self._expect("sum over sites", criterion.offset + criterion.prices(self.units).sum(), scored)
        if self._is_own("require_no_better_than", "formulate_exactly"):
            self._admits("formulate_exactly", Shape((), ()), scored, scored, clock)
        if self._is_own("assignment") and isinstance(criterion, Priceable):
            self._assignment(criterion.assignment(None), scored)
        if self._is_own("terms"):
            self._terms(scored, random)
        if self._is_own("moves"):
            self._moves(random)

    def formulate(self, clock: Clock) -> None:
        """With the sites fixed, the best value of the expression must be the score."""
        criterion, index = self.criterion, self.index
        scored = math.nan if criterion.uses_links else self._signed(self.units)
        if math.isinf(scored):
            return
        if (criterion.by_threshold or self._is_own("require_as_good_as")) and not criterion.uses_links:
            self._admits("require_as_good_as", Shape((), ((index, scored),)), -math.inf, scored, clock)
        if criterion.by_threshold:
            return
        with suppress(OutOfTime, SolverError):
            program, solution = self._solved(Shape((index,), ()), -math.inf, clock)
            if solution is None:
                if not criterion.uses_links:
                    self.fail("formulate", None, scored)
                return
            if criterion.uses_links:
                scored = criterion.sign * criterion.value(program.layout(solution))
            slack = TOLERANCE * np.abs(program.costs[index]).max(initial=0)
            if abs((stated := program.value(index, solution)) - scored) > slack:
                self._expect("formulate", stated, scored)

    def _admits(self, statement: str, shape: Shape, floor: float, scored: float, clock: Clock) -> None:
        with suppress(OutOfTime, SolverError):
            if self._solved(shape, floor, clock)[1] is None:
                self.fail(statement, None, scored)

    def _solved(self, shape: Shape, floor: float, clock: Clock) -> tuple[Program, np.ndarray | None]:
        clock, index = clock.portion(1, SECONDS_PER_PLAN), self.index
        fixed = Ranges.between(self.units, self.units)
        program = Program(_Alone(self.problem, index, floor), shape, fixed, Tuning(), False, clock)
        if program.impossible or not len(program.lower):
            return program, None if program.impossible else np.zeros(0)
        cost = (
            program.costs[index] * program.scale(index) if shape.expressed else np.zeros(len(program.lower))
        )
        outcome = highs.solve(program.rows.milp(cost, program.lower, program.upper, program.integer), clock)
        if outcome.status == "stopped":
            raise OutOfTime
        return program, outcome.solution

    def _assignment(self, assignment: Assignment | None, scored: float) -> None:
        if assignment is None:
            return
        ranking, depth, units = assignment.ranking, assignment.depth, self.units
        places = len(ranking.start) - 1
        beyond = np.minimum(
            np.full(places, ranking.unmatched), math.inf if assignment.beyond is None else assignment.beyond
        )
        copies = np.minimum(units[ranking.site], depth)
        place = np.repeat(np.arange(places), np.diff(ranking.start)).repeat(copies)
        place, price = (
            np.append(place, np.arange(places).repeat(depth)),
            np.append(ranking.price.repeat(copies), beyond.repeat(depth)),
        )
        order = np.lexsort((price, place))
        stated = float(
            price[order][np.searchsorted(place[order], np.arange(places))[:, None] + np.arange(depth)].sum()
        )
        if assignment.site_prices:
            stated += float(assignment.site_prices(units.astype(np.int64), np.arange(len(units))).sum())
        if stated > scored or (assignment.is_exact and assignment.beyond is None):
            self._expect("assignment", stated, scored)

    def _terms(self, scored: float, random: np.random.Generator) -> None:
        """Sites that share no place must add up, and stated gains must account for the whole value."""
        if not (terms := self.criterion.own_terms):
            return
        units, base = self.units, self._signed(0 * self.units)
        one = (np.arange(len(units)) == (random.random(len(units)) * units).argmax()) & (units > 0)
        apart = ~one & (sum((term.reach @ one.astype(float)) @ term.reach for term in terms) == 0)
        stated = self._signed(units * one) + self._signed(units * apart) - base
        self._expect("terms", stated, self._signed(units * (one | apart)), abs(base))
        gained = 0.0
        for term in terms:
            if term.weight is None or term.gains is None:
                return
            held = np.minimum(term.reach @ units.astype(np.int64), len(term.gains)).astype(int)
            gained += float(term.weight @ np.append(0, np.cumsum(term.gains))[held])
        self._expect("terms", base - gained, scored, abs(base))

    def _moves(self, random: np.random.Generator) -> None:
        criterion, units, several = self.criterion, self.units, self.problem.setting.several
        if (moves := criterion.moves()) is None:
            return
        drops = np.flatnonzero(units)[:MOVES_TRIED]
        moves = by_whole_sites(moves) if several and not criterion.counts_units else moves
        values = criterion.sign * moves(units if several else units > 0, drops)
        adds = random.permutation(np.flatnonzero(units < self.problem.ranges.most))[:MOVES_TRIED]
        for row, column in _pairings(len(drops), adds.tolist()):
            moved = np.append(units, 0)
            moved[np.append(drops, -1)[row]] -= 1
            moved[column] += 1
            if math.isfinite(scored := self._signed(moved[:-1])) and (row < 0 or drops[row] != column):
                _Check(self.problem, self.index, moved[:-1])._expect(
                    "moves", values[row, column], scored, abs(values[-1, -1])
                )

    def _is_own(self, *names: str) -> bool:
        """Whether the user wrote any of these. What is inherited along with the score is right already."""
        kinds = {definer(type(part.criterion), name) for part in parts_of(self.criterion) for name in names}
        return any(is_users(kind) and kind is not object for kind in kinds) or not is_users(
            type(plain(self.criterion))
        )

    def _signed(self, units: np.ndarray) -> float:
        criterion: Criterion = self.criterion
        return criterion.sign * criterion.value(Layout(units))

    def differ(self, stated: float, scored: float, magnitude: float = 0.0) -> bool:
        slack = self.criterion.resolution.least + 1e-9 * magnitude
        return not math.isclose(stated, scored, rel_tol=TOLERANCE, abs_tol=slack)

    def _expect(self, statement: str, stated: float, scored: float, magnitude: float = 0.0) -> None:
        if self.differ(stated, scored, magnitude):
            self.fail(statement, stated, scored)

    def mismatch(self, statement: str, stated: float | None, scored: float) -> str:
        sign, sites = self.criterion.sign, self.problem.scenario.site_ids[self.units > 0].tolist()
        says = "rules the plan out" if stated is None else f"gives {sign * stated + 0.0:.10g}"
        return (
            f"The criterion {self.problem.keys[self.index]} disagrees with itself. With "
            f"{name_some(sites) or 'no site'} open, its score is {sign * scored + 0.0:.10g}, "
            f"but its {statement} {says}."
        )

    def fail(self, statement: str, stated: float | None, scored: float) -> None:
        remedy = "A proof needs them equal: mend whichever is wrong."
        raise InputError(Fault(self.mismatch(statement, stated, scored), remedy, kind="criterion_mismatch"))


def _pairings(drops: int, adds: list[int]) -> Iterator[tuple[int, int]]:
    """Rows and columns of some drops, adds and swaps; -1 is none."""
    yield from ((row, -1) for row in range(-1, drops))
    yield from ((-1, column) for column in adds)
    yield from zip(range(drops), adds, strict=False)
