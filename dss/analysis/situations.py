"""Plans in each situation: their values, the hardest situation, and where they fall below today."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from dss.analysis.comparing import Subject, plans_of, resolved
from dss.base.measure import Measure
from dss.base.syntax import parse_criterion, with_argument
from dss.criteria.catalogue import takes_when
from dss.criteria.change import LostCoverage, WorstGroupLoss
from dss.criteria.when import Worst, parts_of
from dss.evaluation import Evaluation, problem_during
from dss.front import Front
from dss.plan import Plan
from dss.question.problem import Problem
from dss.scenario.situations import MEAN, WORST


def scored_during(front: Front, situation: str, plans: Iterable[Plan | int] | None, reason: str) -> Front:
    problem = problem_during(front.problem, situation)
    if problem is front.problem:
        return front
    own, scored = problem.setting.situation, []
    for plan in plans_of(front, plans):
        there = Evaluation(problem, plan)
        elsewhere = {**plan.situation_links, **({} if there.links is None else {own: there.links})}
        unproven = replace(plan, proven=False, gap=None, gap_objective=None)
        scored.append(replace(unproven, values=there.values, links=there.links, situation_links=elsewhere))
    result = replace(
        front,
        status="heuristic",
        reason=reason,
        plans=tuple(scored),
        scenario=problem.scenario,
        question=problem.question,
        resolution={key: problem.criterion(key).resolution.describe() for key in front.resolution},
    )
    vars(result)["problem"] = problem  # it shares what the situations have in common
    return result


def scored_everywhere(front: Front, plan: Subject, keys: Iterable[str]) -> Evaluation:
    """A plan for the worst has links that are only good enough elsewhere, so it gets the best there."""
    sites = resolved(front, plan)
    if isinstance(sites, Plan) and any(isinstance(c, Worst) and c.uses_links for c in front.problem.criteria):
        return front.evaluate(sites.placing, keys)
    return front.evaluate(sites, keys)


def situation_criteria(front: Front) -> list[str]:
    """What is worth comparing across situations, without any `when`: the objectives that depend on demand or
    travel, then what the limits hold. The first is the main one."""
    problem = front.problem
    keys = [key for key in problem.keys if takes_when(parse_criterion(key).name)]
    plain = [with_argument(key, "when", None) for key in keys]
    plain += ["coverage"] if problem.setting.has_radius else ["mean_distance"] * (not plain)
    distinct = {repr(parse_criterion(key)): key for key in plain}.values()
    return sorted(distinct, key=lambda key: isinstance(problem.criterion(key), LostCoverage | WorstGroupLoss))


def by_situation(front: Front, plans: Mapping[str, Subject], criterion: str | None = None) -> pd.DataFrame:
    """Numbers: a row for each situation, then `mean` and `worst`, and a column for each named plan."""
    key = criterion or situation_criteria(front)[0]
    whens = [*front.scenario.situations, MEAN, WORST]
    keys = [with_argument(key, "when", when) for when in whens]
    scored = {name: scored_everywhere(front, plan, keys).values for name, plan in plans.items()}
    columns = {name: [values[key] for key in keys] for name, values in scored.items()}
    return pd.DataFrame(columns, pd.Index(whens, name="situation"))


def hardest_situation(front: Front, plan: Subject) -> str:
    """The one that gives the main criterion its value `when=worst`; `normal` if no other is harder."""
    key = with_argument(situation_criteria(front)[0], "when", WORST)
    worst, layout = front.problem.criterion(key), scored_everywhere(front, plan, [key])._layout
    part = max(parts_of(worst), key=lambda part: worst.sign * part.value(layout))
    return part.criterion.setting.scenario.situation.name


class Fall(NamedTuple):
    measure: Measure
    today: float
    value: float


def falls_from_today(front: Front, plan: Subject) -> dict[str, list[Fall]]:
    """By situation, where the plan does worse than today, on its aim or in a limit."""
    problem, situations = front.problem, front.scenario.situations
    if len(situations) == 1 or not front.scenario.today:
        return {}
    losses = LostCoverage | WorstGroupLoss  # today has none, so any plan would be worse
    main, *others = situation_criteria(front)
    asked = [with_argument(key, "when", None) for key in problem.keys]
    plain = [
        k for k in (main, *(k for k in others if k in asked)) if not isinstance(problem.criterion(k), losses)
    ]
    keys = {(when, key): with_argument(key, "when", when) for when in situations for key in plain}
    before, after = (scored_everywhere(front, each, keys.values()).values for each in ("today", plan))
    falls: dict[str, list[Fall]] = {}
    for (when, key), there in keys.items():
        if is_better_in(problem, there, before[there], after[there]):
            fall = Fall(problem.criterion(key).measure(key), before[there], after[there])
            falls.setdefault(when, []).append(fall)
    return falls


def is_better_in(problem: Problem, key: str, ours: float, theirs: float) -> bool:
    criterion = problem.criterion(key)
    return criterion.sign * ours <= criterion.resolution.next_better(criterion.sign * theirs)
