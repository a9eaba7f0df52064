"""A plan together with the values of every plan that is one add, drop or swap away."""

from dataclasses import dataclass

import numpy as np

from dss.criteria.base import Moves
from dss.formulation import FREE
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
        plans = np.zeros((len(moves), len(self.plan) + 1), bool)
        plans[:, :-1] = self.plan
        plans[np.arange(len(moves)), np.append(self.drops, -1)[rows]] = False
        plans[np.arange(len(moves)), columns] = True
        return plans[:, :-1]


class Neighbourhood:
    """Scores moves on the objectives and on the limits that keeping to the count range does not settle."""

    def __init__(self, problem: Problem, scorers: dict[int, Moves]) -> None:
        self.problem = problem
        self.scorers = [(scorer, float(problem.criteria[index].sign)) for index, scorer in scorers.items()]
        self.free = problem.state == FREE
        self.best = np.array([-problem.criteria[i].resolution.roughly(-problem.best[i]) for i in scorers])
        self.worst = np.array([problem.criteria[i].resolution.roughly(problem.worst[i]) for i in scorers])

    @classmethod
    def of(cls, problem: Problem) -> "Neighbourhood | None":
        """None where some criterion has no fast way to score moves."""
        if problem.allocation.chooses_links:
            return None
        limited = {limit.index for limit in problem.limits if problem.criteria[limit.index].name != "count"}
        scorers = {}
        for index in sorted({*range(problem.objective_count), *limited}):
            if (scorer := problem.criteria[index].moves()) is None:
                return None
            scorers[index] = scorer
        return cls(problem, scorers)

    def around(self, plan: np.ndarray, only_adds: bool = False) -> Neighbours:
        drops = np.flatnonzero(plan & self.free & (not only_adds))
        values = np.empty((len(self.scorers), len(drops) + 1, len(plan) + 1))
        for index, (scorer, sign) in enumerate(self.scorers):
            np.multiply(scorer(plan, drops), sign, out=values[index])
        (least, most), count = self.problem.count_range, np.count_nonzero(plan)
        allowed = np.empty((2, len(plan) + 1), bool)
        allowed[0, :-1] = self.free & ~plan
        allowed[1, :-1] = allowed[0, :-1] & (count < most)
        allowed[:, -1] = count > least, True
        return Neighbours(plan, drops, values, allowed)
