"""The solves that check advice, in one time limit: the best plan for each case of error, and firmness."""

from collections.abc import Iterator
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


@dataclass(frozen=True)
class Checks:
    """`outcomes` are known at once, and gain their best plans as the solves end. `firmness` comes last."""

    outcomes: tuple[Outcome, ...]
    firmness: tuple[Firmness, ...] = ()
    finished: bool = False


def checks_in_turn(
    ladder: Front, plan: Plan, checks: Checks, budget: Budget, stop: Switch | None
) -> Iterator[Checks]:
    """What is known after each solve. The last is `finished`, even if time ran out."""
    outcomes, question = list(checks.outcomes), replace(ladder.question, then=())
    to_go = len(outcomes[1:]) + DRAWS

    def best_in(world: Scenario) -> Front | None:
        nonlocal to_go
        if not (to_go and budget.left):
            return None
        # Most of these solves are quick, so one may take twice its part of the time.
        seconds = budget.share(min(2 / to_go, 1))
        best = best_with(ladder, question, plan.values[CHANGES], seconds, scenario=world, stop=stop)
        to_go = 0 if best.interrupted else to_go - 1
        return best

    if plan.values[CHANGES]:
        for at, outcome in enumerate(with_best_plans(ladder, plan, checks.outcomes, best_in)):
            outcomes[at] = outcome
            yield (checks := replace(checks, outcomes=tuple(outcomes)))
        checks = replace(
            checks, firmness=firmness(ladder, plan, list(perturbed_optima(ladder, plan, best_in)))
        )
    yield replace(checks, finished=True)
