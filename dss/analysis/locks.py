"""What a lock costs: the plan with it that comes nearest to a plan without it."""

from dataclasses import dataclass

from dss.analysis.comparing import is_better
from dss.criteria.sites import SiteSum
from dss.front import Front
from dss.plan import Plan


@dataclass(frozen=True)
class Rival:
    """The best `plan` on the `aim` among those no worse on the `others`. Where there is none such, it is not
    `matched`, and is the nearest."""

    plan: Plan
    aim: str
    others: tuple[str, ...]
    matched: bool


def rival_under_locks(plan: Plan, locked: Front) -> Rival | None:
    """None if the plan itself keeps to the locks."""
    problem, measures = locked.problem, locked.measures
    if all(lock.holds(locked.scenario.site_units(plan.placing)) for lock in problem.locks):
        return None
    aim = min(reversed(locked.objectives), key=lambda key: isinstance(problem.criterion(key), SiteSum))
    others = tuple(key for key in locked.objectives if key != aim)
    rivals = [p for p in locked if not any(is_better(locked, k, plan.values[k], p.values[k]) for k in others)]
    by = (aim,) if rivals else others
    best = min(rivals or locked.plans, key=lambda p: [measures[key].sign * p.values[key] for key in by])
    return Rival(best, aim, others, bool(rivals))
