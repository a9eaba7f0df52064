"""A plan together with the values of every plan that is one add, drop or swap of a unit away."""

from dataclasses import dataclass

import numpy as np

from dss.criteria.base import Moves
from dss.criteria.moves import as_units, by_whole_sites
from dss.criteria.sites import Count, Units
from dss.formulation.layout import UNITS
from dss.question.problem import Problem


@dataclass(frozen=True, eq=False)
class Neighbours:
    """See `kernels` for the layout. The plan itself is the last row and column, allowed like any move."""

    plan: np.ndarray
    drops: np.ndarray
    values: np.ndarray
    allowed: np.ndarray

    @property
    def own(self) -> np.ndarray:
        return self.values[:, -1, -1]

    def plans(self, moves: np.ndarray) -> np.ndarray:
        """The plan after each move, given as row times width plus column."""
        rows, columns = np.divmod(moves, self.values.shape[2])
        plans = np.zeros((len(moves), len(self.plan) + 1), UNITS)
        plans[:, :-1] = self.plan
        plans[np.arange(len(moves)), np.append(self.drops, -1)[rows]] -= 1
        plans[np.arange(len(moves)), columns] += 1
        return plans[:, :-1]


class Neighbourhood:
    """Scores moves on the objectives and on the limits that keeping to the range of units does not settle."""

    def __init__(self, problem: Problem, scorers: dict[int, Moves]) -> None:
        self.problem = problem
        self.scorers = [(scorer, float(problem.criteria[index].sign)) for index, scorer in scorers.items()]
        self.best = np.array([-problem.criteria[i].resolution.roughly(-problem.best[i]) for i in scorers])
        self.worst = np.array([problem.criteria[i].resolution.roughly(problem.worst[i]) for i in scorers])

    @classmethod
    def of(cls, problem: Problem) -> "Neighbourhood | None":
        """None where some criterion has no fast way to score moves."""
        if problem.allocation.chooses_links:
            return None
        several = problem.setting.several
        settled = (Units,) if several else (Units, Count)
        limited = {
            limit.index for limit in problem.limits if type(problem.criteria[limit.index]) not in settled
        }
        scorers = {}
        for index in sorted({*range(problem.objective_count), *limited}):
            if (scorer := problem.criteria[index].moves()) is None:
                return None
            scorers[index] = (
                by_whole_sites(scorer) if several and not problem.criteria[index].counts_units else scorer
            )
        return cls(problem, scorers)

    def around(self, plan: np.ndarray, only_adds: bool = False) -> Neighbours:
        problem, plan = self.problem, as_units(plan)
        drops = np.flatnonzero((plan > problem.ranges.least) & (not only_adds))
        values = np.empty((len(self.scorers), len(drops) + 1, len(plan) + 1))
        scored = plan if problem.setting.several else plan > 0
        for index, (scorer, sign) in enumerate(self.scorers):
            np.multiply(scorer(scored, drops), sign, out=values[index])
        if problem.setting.several:  # a unit that leaves a site and comes back
            values[:, np.arange(len(drops)), drops] = values[:, -1, -1:]
        (least, most), total = problem.unit_range, int(plan.sum())
        allowed = np.empty((2, len(plan) + 1), bool)
        allowed[0, :-1] = plan < problem.ranges.most
        allowed[1, :-1] = allowed[0, :-1] & (total < most)
        allowed[:, -1] = total > least, True
        return Neighbours(plan, drops, values, allowed)
