"""Whether today's network, a proposal or any other plan can be beaten, and by which plans."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from dss.analysis.comparing import are_equal, is_better
from dss.evaluation import Evaluation, Sites
from dss.front import Front
from dss.plan import Plan

Standing = Literal["efficient", "dominated", "breaks", "unknown"]


@dataclass(frozen=True, eq=False)
class Judgement:
    """The front's plans that are `better` than the network, `equal` to it and `worse`.

    `best` maps each objective that can improve, with none worse, to the plan that improves it most.
    """

    scored: Evaluation
    standing: Standing
    better: tuple[Plan, ...]
    equal: tuple[Plan, ...]
    worse: tuple[Plan, ...]
    best: Mapping[str, Plan]


def judge(front: Front, sites: Sites) -> Judgement:
    scored = front.evaluate(sites)
    better = tuple(plan for plan in front if front.dominates(plan.values, scored.values))
    equal = tuple(plan for plan in front if are_equal(front, plan.values, scored.values))
    worse = tuple(plan for plan in front if front.dominates(scored.values, plan.values))
    standing: Standing = "unknown"
    if scored.breaks:
        standing = "breaks"
    elif better:
        standing = "dominated"
    elif front.status == "complete" or any(plan.proven for plan in equal):
        standing = "efficient"
    return Judgement(scored, standing, better, equal, worse, _best_on_each(front, better, scored.values))


def _best_on_each(front: Front, plans: tuple[Plan, ...], values: Mapping[str, float]) -> dict[str, Plan]:
    best = {}
    for key in front.objectives:
        if improving := [plan for plan in plans if is_better(front, key, plan.values[key], values[key])]:
            best[key] = min(improving, key=lambda plan: front.measures[key].sign * plan.values[key])
    return best
