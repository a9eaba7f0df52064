"""NSGA-II as pymoo ships it, for comparison. Its answer is its last population, with no archive beside it."""

from collections.abc import Iterator
from itertools import count, islice

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import BinaryRandomSampling, IntegerRandomSampling

from dss.engines.archive import Archive, Candidate
from dss.engines.clock import Clock
from dss.engines.heuristics.pymoo_problem import SiteProblem
from dss.formulation.layout import Layout


class _Remembering(SiteProblem):
    """Keeps the feasible plans that it has scored, so that reporting them costs no evaluation."""

    def __init__(self, archive: Archive, clock: Clock) -> None:
        super().__init__(archive.problem)
        self.archive, self.clock = archive, clock
        self.feasible: dict[bytes, Candidate] = {}

    def _judge(self, units: np.ndarray) -> tuple[Layout, np.ndarray, list[float]]:
        self.clock.check()
        layout, signed, violations = super()._judge(units)
        self.archive.evaluations += 1
        if not any(violations) and self._problem.admits(signed):
            self.feasible[units.tobytes()] = Candidate(layout, signed)
        return layout, signed, violations

    def report(self, population: np.ndarray) -> None:
        keys = (units.tobytes() for units in self._units(population))
        self.feasible = {key: self.feasible[key] for key in keys if key in self.feasible}
        self.archive.replace_all(list(self.feasible.values()))


def evolve_plainly(
    archive: Archive, seed: int, population: int, generations: int | None, clock: Clock
) -> Iterator[None]:
    """Yields after each generation. Without a number of them, the clock ends it."""
    problem = _Remembering(archive, clock)
    if problem.vtype is bool:
        operators = BinaryRandomSampling(), TwoPointCrossover(), BitflipMutation()
    else:
        whole = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
        operators = IntegerRandomSampling(), SBX(**whole), PM(**whole)
    algorithm = NSGA2(population, **dict(zip(("sampling", "crossover", "mutation"), operators, strict=True)))
    algorithm.setup(problem, termination=NoTermination(), seed=seed, verbose=False)
    for _ in islice(count(), generations):
        if clock.expired or (children := algorithm.ask()) is None:  # no child is new
            return
        algorithm.evaluator.eval(problem, children)
        algorithm.tell(infills=children)
        problem.report(algorithm.pop.get("X"))
        yield
