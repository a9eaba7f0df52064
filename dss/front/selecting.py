"""Fewer of a front's plans, and what is still proven about them.

A plan that nothing beats stays so when limits are added, and a gap stays a bound. Only completeness can go.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Protocol

import numpy as np

from dss.base.arithmetic import RELATIVE_RESOLUTION
from dss.base.measure import Measure
from dss.engines.spread import evenly
from dss.errors import Fault, InputError
from dss.evaluation import Evaluation, settled
from dss.messages import Message
from dss.plan import Plan
from dss.question.problem import Problem

SELECTION = "selection"  # the kind of the reason of a front that was cut down


class Result(Protocol):
    """What is needed here of a `Front`."""

    @property
    def status(self) -> str: ...
    @property
    def plans(self) -> tuple[Plan, ...]: ...
    @property
    def problem(self) -> Problem: ...


@dataclass(frozen=True)
class Aims:
    objectives: Sequence[Measure]

    @property
    def signs(self) -> list[int]:
        return [aim.sign for aim in self.objectives]

    def signed(self, plans: Sequence[Plan]) -> np.ndarray:
        """A row per plan, in which less is better."""
        rows = [[aim.sign * plan.values[aim.key] for aim in self.objectives] for plan in plans]
        return np.array(rows, float).reshape(len(plans), len(self.objectives))

    def spread(self, plans: Sequence[Plan], most: int) -> list[Plan]:
        """The best on each objective and an even spread between them, in the order in which they came."""
        if len(plans) <= most:
            return list(plans)
        return [plans[row] for row in sorted(evenly(self, self.signed(plans), most))]


def with_limits(problem: Problem, limits: tuple[str, ...]) -> Problem:
    return settled(problem.asking(limits=tuple(dict.fromkeys([*problem.question.limits, *limits]))))


def plans_meeting(front: Result, problem: Problem, limits: tuple[str, ...]) -> list[Plan]:
    """`problem` is the front's own, `with_limits`."""
    bounds = [limit for limit in problem.limits if limit.text in limits]
    keys = [problem.keys[limit.index] for limit in bounds]

    def meets(plan: Plan) -> bool:
        if not all(lock.holds(problem.scenario.site_units(plan.placing)) for lock in problem.locks):
            return False
        known = all(key in plan.values for key in keys)
        values = plan.values if known else Evaluation(front.problem, plan, keys).values
        signed = np.zeros(len(problem.keys))
        for limit, key in zip(bounds, keys, strict=True):
            signed[limit.index] = problem.criteria[limit.index].sign * values[key]
        return all(limit.holds(signed) for limit in bounds)

    return [plan for plan in front.plans if meets(plan)]


def changes_within(front: Result, limits: tuple[str, ...]) -> dict[str, Any]:
    """The fields of the front that change."""
    problem = with_limits(front.problem, limits)
    _refuse_other_links(front.problem, problem)
    kept = plans_meeting(front, problem, limits)
    changes: dict[str, Any] = {"plans": tuple(kept), "question": problem.question}
    ids = {plan.id for plan in kept}
    dropped = [plan for plan in front.plans if plan.id not in ids]
    if not dropped or front.status not in ("complete", "sampled"):
        return changes
    asked = " and ".join(limits)
    if front.status == "sampled" or not all(_is_capped(problem, plan) for plan in dropped):
        text = f"These are the plans of a larger result that meet {asked}. Others may meet it and be as good."
        return changes | _no_longer_whole(text, "Solve with these limits, and give this front as start.")
    if kept:
        return changes
    reason = Message(
        f"No plan meets {asked} with the other limits, as the whole front shows.", kind="infeasible"
    )
    return changes | {"status": "infeasible", "reason": reason}


def changes_for_shortlist(front: Result, aims: Aims, most: int) -> dict[str, Any]:
    if not isinstance(most, Integral) or most < 1:
        raise InputError(Fault(f"A shortlist cannot have {most!r} plans.", "Give a whole number, 1 or more."))
    if len(front.plans) <= most:
        return {}
    kept = aims.spread([plan for plan in front.plans if plan.sites], int(most))
    changes: dict[str, Any] = {"plans": tuple(kept)}
    if front.status not in ("complete", "sampled"):
        return changes
    return changes | _no_longer_whole(f"This is a shortlist from {len(front.plans):,} plans.", None)


def _no_longer_whole(text: str, remedy: str | None) -> dict[str, Any]:
    return {"status": "partial", "reason": Message(text, kind=SELECTION), "remedy": remedy}


def _is_capped(problem: Problem, plan: Plan) -> bool:
    """Whether an objective is worse than a limit allows. Then so it is in every plan that this one beats."""
    for key, criterion, worst in zip(problem.keys, problem.objectives, problem.worst.tolist(), strict=False):
        signed, resolution = criterion.sign * plan.values[key], criterion.resolution
        # Where near ties merge, the plan also stands for some that are a hair better.
        is_exact = resolution.step or resolution.exact
        doubt = 0.0 if is_exact else 2 * (RELATIVE_RESOLUTION * abs(signed) + resolution.least)
        if worst < math.inf and not resolution.meets(signed - doubt, worst):
            return True
    return False


def _refuse_other_links(before: Problem, after: Problem) -> None:
    """Such a limit lets in plans that the front never had to beat, or rules out the links that it has."""

    def rules(problem: Problem) -> Any:
        uses = [each.use for each in (problem.allocation, *problem.allocation.elsewhere.values())]
        return [(set(use.served), len(use.covering)) for use in uses]

    if before.question.allocation == "capacitated":
        anew = Problem(after.scenario, after.question)
        if rules(Problem(before.scenario, before.question)) != rules(anew):
            message = "Under capacities this limit changes how places may be linked, so it selects no plans."
            raise InputError(Fault(message, "Solve again with it."))
