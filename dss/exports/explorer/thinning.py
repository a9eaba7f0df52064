"""Which plans a file holds, where it cannot hold all."""

from collections.abc import Iterable

import numpy as np

from dss.analysis.choosing import scaled
from dss.front import Front
from dss.plan import Plan

MOST_PLANS, FEWEST_PLANS = 600, 20
MOST_CELLS = 2_500_000  # plans times places and sites, which set both the time to write and the size


def room_for_plans(front: Front) -> int:
    rows = len(front.scenario.demand) + len(front.scenario.sites)
    return min(max(MOST_CELLS // rows, FEWEST_PLANS), MOST_PLANS)


def thinned(front: Front, most: int, wanted: Iterable[object]) -> list[Plan]:
    """The `wanted` plans, the best on each aim, and then each time the plan least like those kept."""
    plans = [plan for plan in front if plan.sites] or list(front)
    numbers = {plan.id for plan in wanted if isinstance(plan, Plan) and plan in front.plans}
    if len(plans) <= most:
        return [plan for plan in front if plan.sites or plan.id in numbers] or plans
    spots = np.nan_to_num(scaled(front, plans))
    queue = [*(row for row, plan in enumerate(plans) if plan.id in numbers), *spots.argmin(axis=0).tolist()]
    apart = np.full(len(plans), np.inf)
    while queue or len(numbers) < most:
        row = queue.pop() if queue else int(apart.argmax())
        numbers.add(plans[row].id)
        apart = np.minimum(apart, np.abs(spots - spots[row]).sum(axis=1))
        apart[row] = -1
    return [plan for plan in front if plan.id in numbers]
