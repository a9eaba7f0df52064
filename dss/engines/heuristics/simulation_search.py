"""Simulation optimisation for `on_time`: prove the formula's front, and search on from it.

All plans are compared on common random numbers. The values shown come from calls that the search never saw,
so choosing the best does not flatter them.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TypeGuard

import numpy as np

from dss.base.syntax import parse_criterion
from dss.criteria import Criterion
from dss.criteria.expected import OnTime
from dss.criteria.when import When, plain
from dss.engines.archive import Archive, Candidate, judge
from dss.engines.clock import Clock
from dss.engines.heuristics.neighbourhood import Neighbourhood
from dss.engines.method import Method
from dss.engines.run import Run
from dss.engines.spread import spread_order
from dss.formulation.layout import Layout
from dss.question.problem import Problem

SEARCH_CALLS, SCREENING_CALLS = 200_000, 30_000
MOST_SECONDS_ON_FORMULA = 30.0
POPULATION, PATIENCE, PATIENCE_WITH_A_LIMIT = 40, 5, 400
SWAPS_IN_ALL, FEWEST_SWAPS, MOST_SWAPS, RESIZES, FINALISTS = 1500, 12, 200, 4, 6
# Shares of the calls: what a search may yet add to a plan, and how far two sets of calls may disagree.
REACH, NOISE, SCREENING_NOISE = 0.06, 0.01, 0.002


def _is_simulated(criterion: Criterion) -> TypeGuard[OnTime | When]:
    return isinstance(plain(criterion), OnTime)


class SimulationSearch(Method[Run]):
    """`solve` works on the run of the formula that stands in for the simulation."""

    name = "simulation_search"

    def __init__(self, solve: Callable[[Run], None]) -> None:
        self.solve = solve

    def work(self, run: Run, clock: Clock) -> None:
        _Search(run, clock).work(self.solve)


class _Search:
    """It takes every estimate as an objective, so that a plan that just misses a limit on the unseen calls
    has a runner-up. Its objectives begin with the question's."""

    def __init__(self, run: Run, clock: Clock) -> None:
        self.run, self.options, self.clock = run, run.options, clock
        self.problem = problem = run.problem
        count = problem.objective_count
        self.rows = [i for i, c in enumerate(problem.criteria) if i < count or c.is_estimate]
        self.estimates = [at for at, i in enumerate(self.rows) if self._is_estimate(i)]
        self.searched, self.screened = self._on_calls(SEARCH_CALLS), self._on_calls(SCREENING_CALLS)
        self.found = Archive(self.searched)
        self.formula, self.columns = self._by_formula()
        self._climbed: set[Candidate] = set()

    def work(self, solve: Callable[[Run], None]) -> None:
        options = self.options
        method = "exact" if all(criterion.is_linear for criterion in self.formula.criteria) else "nsga2"
        on_formula = self.clock.portion(0.4, MOST_SECONDS_ON_FORMULA)
        solve(start := self.run.on(self.formula, replace(options, method=method), on_formula))
        today = self.problem.ranges.clipped(self.problem.setting.today_units)
        self.found.add(judge(self.searched, self.problem.allocation.layout(today)))
        seeding = self.clock.portion(0.3)
        for plan in (*self.run.archive.members, *self._spread(start.archive, start.archive.members)):
            self.found.add(judge(self.searched, plan.layout))
            if seeding.expired:
                break
        seconds_each = self._report(self.clock.portion(0.5))

        def time_left() -> Clock:
            kept = 0.1 + 2 * seconds_each * len(self._promising(NOISE))
            return self.clock.portion(1, max(self.clock.remaining - kept, 0.3 * self.clock.remaining))

        self._climb(time_left().portion(0.6))
        # Imported here, because a first front should not wait for pymoo.
        from dss.engines.heuristics.evolution import evolve

        patience = PATIENCE_WITH_A_LIMIT if options.method == "nsga2" and options.time_limit else PATIENCE
        evolve(self.found, None, options.seed, POPULATION, patience, time_left().portion(0.7), self._parent)
        self._climb(time_left())
        self._report(self.clock)

    def _report(self, clock: Clock) -> float:
        """Score the search's choices on the calls that it never sees. Returns the seconds for each."""
        started, scored, fresh = time.monotonic(), 0, Archive(self.problem)
        for plan in self._spread(self.found, self._promising(NOISE)):
            if clock.expired and fresh.members:
                for earlier in self.run.archive.members:
                    fresh.add(earlier)
                break
            fresh.add(judge(self.problem, plan.layout))
            scored += 1
        if fresh.members:
            fresh.changes += self.run.archive.changes
            self.run.ledger.archive = fresh
        return (time.monotonic() - started) / max(scored, 1)

    def _promising(self, short: float) -> list[Candidate]:
        """The plans at most so far `short` of the limits on estimates, that none safely within them beats."""
        plans, values, count = self.found.members, self.found.values, self.problem.objective_count
        missed = (values - self.problem.worst[self.rows])[:, self.estimates].max(axis=1, initial=-np.inf)
        safe, aims = values[missed <= -NOISE, :count], values[:, :count]
        kept = missed <= max(short, missed.min(initial=np.inf))
        for row in np.flatnonzero(kept):
            kept[row] = not ((safe <= aims[row]).all(axis=1) & (safe < aims[row]).any(axis=1)).any()
        return [plans[row] for row in np.flatnonzero(kept)]

    def _parent(self, random: np.random.Generator) -> np.ndarray | None:
        plans = self._promising(REACH)
        return plans[random.integers(len(plans))].layout.units if plans else None

    def _climb(self, clock: Clock) -> None:
        """Try the neighbours that the formula likes best on a few calls, and the best of those on all."""
        if (neighbourhood := Neighbourhood.of(self.formula)) is None:
            return
        while waiting := [plan for plan in self._promising(REACH) if plan not in self._climbed]:
            swaps = int(np.clip(SWAPS_IN_ALL // len(self._promising(REACH)), FEWEST_SWAPS, MOST_SWAPS))
            for plan in self._spread(self.found, waiting):
                if clock.expired:
                    return
                self._climbed.add(plan)
                if plan in self.found.members:
                    self._try(plan, self._likely(neighbourhood, plan, swaps), clock)

    def _likely(self, neighbourhood: Neighbourhood, plan: Candidate, swaps: int) -> np.ndarray:
        around = neighbourhood.around(plan.layout.units)
        rows, width = around.values.shape[1:]
        values = around.values.reshape(len(around.values), -1).T
        allowed = np.vstack([np.tile(around.allowed[0], (rows - 1, 1)), around.allowed[1]])
        allowed[np.arange(rows - 1), around.drops] = allowed[-1, -1] = False
        within = ((neighbourhood.best <= values) & (values <= neighbourhood.worst)).all(axis=1)
        moves = np.flatnonzero(allowed.ravel() & within)
        guesses = values[moves][:, self.columns]
        gains = (guesses - around.own[self.columns])[:, self.estimates] / self.problem.setting.total_weight
        guesses[:, self.estimates] = plan.signed[self.estimates] + gains
        moves = moves[np.argsort(-self._lead(guesses), kind="stable")]
        is_swap = (moves // width < rows - 1) & (moves % width < width - 1)
        return around.plans(np.concatenate([moves[is_swap][:swaps], moves[~is_swap][:RESIZES]]))

    def _try(self, plan: Candidate, neighbours: np.ndarray, clock: Clock) -> None:
        count = len(self.rows)
        # The same few calls flatter a plan and its neighbours alike, so only their difference counts.
        bias = (self.screened.signed(plan.layout) - plan.signed)[:count]
        guesses = [
            self.screened.signed(Layout(units))[:count] - bias for units in neighbours if not clock.expired
        ]
        lead = self._lead(np.array(guesses).reshape(-1, count))
        for row in np.argsort(-lead, kind="stable")[:FINALISTS]:
            if lead[row] > -SCREENING_NOISE and not clock.expired:
                self.found.add(judge(self.searched, Layout(neighbours[row])))

    def _lead(self, guesses: np.ndarray) -> np.ndarray:
        """How far each is ahead, on the first estimate, of the known plans that are no worse on the rest."""
        first, rival = self.estimates[0], np.zeros(len(guesses))
        others = np.delete(guesses, first, axis=1)
        for known in self.found.values:
            as_good = (np.delete(known, first) <= others + 1e-9 * np.abs(others)).all(axis=1)
            rival[as_good] = np.minimum(rival[as_good], known[first])
        return rival - guesses[:, first]

    def _on_calls(self, calls: int) -> Problem:
        problem = self.problem
        objectives = tuple(problem.keys[row] for row in self.rows)
        floors = {
            limit.text
            for limit in problem.limits
            if self._is_estimate(limit.index) and limit.best == -math.inf
        }
        searched = problem.asking(
            keep_reach=True,
            objectives=objectives,
            then=tuple(key for key in problem.question.then if key not in objectives),
            limits=tuple(text for text in problem.question.limits if text not in floors),
        )
        searched.criteria = [
            c.for_search(calls, self.options.seed) if _is_simulated(c) else c for c in searched.criteria
        ]
        return searched

    def _by_formula(self) -> tuple[Problem, list[int]]:
        """The question with each estimate's stand-in, and where each of the search's objectives is in it."""
        problem = self.problem
        keys = [c.stand_in if _is_simulated(c := problem.criteria[i]) else problem.keys[i] for i in self.rows]
        calls = [parse_criterion(key) for key in keys]
        firsts = sorted({calls.index(call) for call in calls})
        on_estimates = {limit.text for limit in problem.limits if self._is_estimate(limit.index)}
        formula = problem.asking(
            keep_reach=True,
            objectives=tuple(keys[at] for at in firsts),
            then=(),
            limits=tuple(text for text in problem.question.limits if text not in on_estimates),
        )
        return formula, [firsts.index(calls.index(call)) for call in calls]

    def _is_estimate(self, index: int) -> bool:
        return self.problem.criteria[index].is_estimate

    @staticmethod
    def _spread(archive: Archive, plans: list[Candidate]) -> list[Candidate]:
        """In an order that leaves no long stretch of the front out, should time end."""
        values = np.array([plan.signed[: archive.problem.objective_count] for plan in plans])
        return [plans[row] for row in spread_order(archive.problem, values, len(plans))] if plans else []
