"""The solves that check advice, in one time limit: the best plan for each case of error, and firmness."""

import itertools
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace

from dss.analysis.advice.firmness import DRAWS, Firmness, firmness, perturbed_optima
from dss.analysis.advice.ladder import best_with
from dss.analysis.advice.sensitivity import Outcome, with_best_plans
from dss.analysis.advice.terms import CHANGES
from dss.analysis.budget import Budget
from dss.front import Front
from dss.plan import Plan
from dss.scenario import Scenario
from dss.solving import Switch

SECONDS = 30.0
MOST_JOBS = 4  # unless more are asked for


@dataclass(frozen=True)
class Checks:
    """`outcomes` are known at once, and gain their best plans as the solves end. `firmness` comes last."""

    outcomes: tuple[Outcome, ...]
    firmness: tuple[Firmness, ...] = ()
    finished: bool = False


class _Solves:
    """Each is one box, which keeps one core busy, so `jobs` of them run side by side."""

    def __init__(
        self, ladder: Front, plan: Plan, count: int, budget: Budget, stop: Switch | None, jobs: int
    ) -> None:
        self.ladder, self.plan, self.budget, self.stop, self.jobs = ladder, plan, budget, stop, jobs
        self.pool, self.to_go, self.is_over = ThreadPoolExecutor(jobs), itertools.count(count, -1), False

    def __call__(self, worlds: Sequence[Scenario]) -> Iterator[Front | None]:
        return self.pool.map(self._best_in, worlds)

    def is_set(self) -> bool:
        return self.is_over or (self.stop is not None and self.stop.is_set())

    def close(self) -> None:
        self.is_over = True
        self.pool.shutdown(cancel_futures=True)

    def _best_in(self, world: Scenario) -> Front | None:
        if self.is_set() or not self.budget.left:
            return None
        # Most of these solves are quick, so one may take twice its part of the time.
        seconds = self.budget.share(min(2 * self.jobs / next(self.to_go), 1))
        question, changes = replace(self.ladder.question, then=()), self.plan.values[CHANGES]
        return best_with(self.ladder, question, changes, seconds, scenario=world, stop=self, jobs=1)


def checks_in_turn(
    ladder: Front, plan: Plan, checks: Checks, budget: Budget, stop: Switch | None, jobs: int | None
) -> Iterator[Checks]:
    """What is known after each solve. The last is `finished`, even if time ran out."""
    outcomes, jobs = list(checks.outcomes), jobs or min(os.cpu_count() or 1, MOST_JOBS)
    if plan.values[CHANGES]:
        with closing(_Solves(ladder, plan, len(outcomes[1:]) + DRAWS, budget, stop, jobs)) as best_in:
            for at, outcome in enumerate(with_best_plans(ladder, plan, checks.outcomes, best_in)):
                outcomes[at] = outcome
                yield (checks := replace(checks, outcomes=tuple(outcomes)))
            optima = list(perturbed_optima(ladder, plan, best_in))
        checks = replace(checks, firmness=firmness(ladder, plan, optima))
    yield replace(checks, finished=True)
