"""Where no value depends on a site's number of units, a solver picks any. A planner would leave it alone."""

import numpy as np

from dss.criteria.sites import SiteSum
from dss.engines.archive import Candidate, judge
from dss.formulation.layout import Layout
from dss.question.problem import Problem


def without_idle_changes(problem: Problem, plan: Candidate) -> Layout:
    """The same sites, links and values, each site as near as that allows to today's units, or to one."""
    layout, ranges, ranked = plan.layout, problem.ranges, problem.ranked_count
    if not ranges.several:
        return layout
    usual = ranges.clipped(np.maximum(problem.setting.today_units, 1))
    movable = layout.open & (layout.units != usual)
    for index, criterion in enumerate(problem.criteria):
        if isinstance(criterion, SiteSum) and (index < ranked or problem.best[index] == problem.worst[index]):
            movable &= np.where(layout.units < usual, criterion.kept, criterion.added) == 0
    units = layout.units
    for site in np.flatnonzero(movable):
        works, goal = int(units[site]), int(usual[site])
        fails, trial = goal + (1 if goal > works else -1), goal
        while abs(fails - works) > 1:
            units[site] = trial
            other = judge(problem, Layout(units, layout.links, layout.elsewhere))
            same = other is not None and np.array_equal(other.signed[:ranked], plan.signed[:ranked])
            works, fails = (trial, fails) if same else (works, trial)
            trial = (works + fails) // 2
        units[site] = works
    return Layout(units, layout.links, layout.elsewhere)
