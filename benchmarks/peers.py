"""Other tools on the same instances: spopt with HiGHS, and pymoo's NSGA-II as it comes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pulp
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination
from scipy import sparse
from spopt.locate import PCenter, PMedian

from benchmarks.textbook import Data, Point


def _nearest(data: Data, model: Any) -> np.ndarray:
    model.solve(pulp.HiGHS(msg=False, gapRel=0), results=False)
    return data.distance[:, [variable.value() > 0.5 for variable in model.fac_vars]].min(axis=1)


def p_center(data: Data, count: int) -> Iterator[Point]:
    yield (float(_nearest(data, PCenter.from_cost_matrix(data.distance, count)).max()),)


def p_median(data: Data, count: int) -> Iterator[Point]:
    yield (float(data.weight @ _nearest(data, PMedian.from_cost_matrix(data.distance, data.weight, count))),)


def stock_nsga2(data: Data, seconds: float) -> Iterator[Point]:
    """Cost against coverage, with the operators that pymoo documents for binary variables."""
    cost, reach = data.sites["cost"].to_numpy(), sparse.csr_array(data.reach.astype(float))

    class CostCoverage(Problem):
        def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            out["F"] = np.column_stack([X @ cost, -data.weight @ (reach @ X.T > 0)])

    algorithm = NSGA2(
        sampling=BinaryRandomSampling(), crossover=TwoPointCrossover(), mutation=BitflipMutation()
    )
    problem = CostCoverage(n_var=len(cost), n_obj=2, xl=0, xu=1, vtype=bool)
    for spent, negated in minimize(problem, algorithm, TimeBasedTermination(seconds), seed=0).F:
        yield spent, -negated
