"""A ladder whose solve was stopped at its share of the time limit."""

from dataclasses import replace

from dss.analysis.budget import Budget
from dss.front import Front
from dss.messages import kind_of
from dss.plan import Plan
from dss.solving import checked_options, of_time_limit


def within_budget(ladder: Front, budget: Budget) -> Front:
    """It names the limit that the user gave. If it found nothing, today is its one rung, if allowed."""
    if kind_of(ladder.reason or "") != "time_limit":
        return ladder
    # Scoring a plan whose links are chosen takes a solve of its own, for which no time is left.
    is_scored_at_once = not ladder.problem.allocation.chooses_links
    if not ladder.plans and is_scored_at_once and (today := ladder.evaluate("today")).feasible:
        ladder = replace(ladder, plans=(Plan(1, today.sites, today.values, proven=False, units=today.units),))
    asked = {key: ladder.options[key] for key in ("method", "solver", "points", "time_limit", "seed")}
    options = checked_options(**asked, jobs=1)
    seconds = budget.seconds or asked["time_limit"] or round(ladder.seconds)
    ending = of_time_limit(options, seconds, len(ladder), sum(not plan.proven for plan in ladder))
    return replace(ladder, reason=ending.reason, remedy=ending.remedy)
