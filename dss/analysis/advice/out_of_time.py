"""A ladder whose solve was stopped at its share of the time limit."""

from dataclasses import replace

from dss.analysis.budget import Budget
from dss.front import Front
from dss.messages import kind_of
from dss.plan import Plan
from dss.scenario.parameters import DERIVED_RADII
from dss.solving import checked_options, of_time_limit
from dss.solving.endings import of_search


def within_budget(ladder: Front, budget: Budget) -> Front:
    """It names the limit that the user gave. If it found nothing, today is its one rung, if allowed."""
    kind = kind_of(ladder.reason or "")
    if kind not in ("time_limit", "search_only"):
        return ladder
    # Scoring a plan whose links are chosen takes a solve of its own, for which no time is left.
    problem = ladder.problem
    has_radius = problem.setting.parameters.get("radius") not in DERIVED_RADII
    is_scored_at_once = has_radius and not problem.allocation.chooses_links
    if not ladder.plans and is_scored_at_once and (today := ladder.evaluate("today")).feasible:
        ladder = replace(ladder, plans=(Plan(1, today.sites, today.values, proven=False, units=today.units),))
    asked = {key: ladder.options[key] for key in ("method", "solver", "points", "time_limit", "seed")}
    options = checked_options(**asked, jobs=1)
    if kind == "search_only" and (search := of_search(problem, options, not ladder.plans)):
        return replace(ladder, reason=search.reason)
    seconds = budget.seconds or asked["time_limit"] or round(ladder.seconds)
    ending = of_time_limit(options, seconds, len(ladder), sum(not plan.proven for plan in ladder))
    return replace(ladder, reason=ending.reason, remedy=ending.remedy)
