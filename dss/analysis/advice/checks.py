"""The solves that check advice, in one time limit: the best plan for each case of error, and firmness."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from dss.analysis.advice.firmness import DRAWS, Firmness, firmness, perturbed_optima
from dss.analysis.advice.sensitivity import Outcome, with_best_plans
from dss.analysis.budget import Budget
from dss.front import Front
from dss.plan import Plan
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
    outcomes, to_go = list(checks.outcomes), len(checks.outcomes) - 1 + DRAWS

    def seconds() -> float | None:
        nonlocal to_go
        to_go -= 1
        # Most of these solves are quick, so one may take twice its part of the time.
        return budget.share(min(2 / (to_go + 1), 1)) if budget.left and not (stop and stop.is_set()) else None

    if outcomes:
        for at, outcome in enumerate(with_best_plans(ladder, plan, checks.outcomes, seconds, stop=stop)):
            outcomes[at] = outcome
            yield (checks := replace(checks, outcomes=tuple(outcomes)))
        optima = list(perturbed_optima(ladder, plan, seconds, stop=stop))
        checks = replace(checks, firmness=firmness(ladder, plan, optima))
    yield replace(checks, finished=True)
