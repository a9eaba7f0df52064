"""NSGA-II in pymoo. Every plan that it scores is offered to the archive."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.config import Config
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.termination import NoTermination

from dss.engines.archive import Archive, judge
from dss.engines.clock import Clock
from dss.engines.heuristics import operators
from dss.engines.heuristics.local_search import LocalSearch

Config.warnings["not_compiled"] = False  # pymoo would print this on standard output
UNSCORED = 1e6  # the violation of a plan that could not be scored at all


class Siting(PymooProblem):
    def __init__(self, archive: Archive, clock: Clock) -> None:
        self.archive, self.clock, self.problem = archive, clock, archive.problem
        super().__init__(
            n_var=len(self.problem.state) + 1, n_obj=self.problem.objective_count, n_ieq_constr=1
        )

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        values, violations = zip(*map(self._score, X), strict=True)
        out["F"], out["G"] = np.array(values), np.array(violations)[:, None]

    def _score(self, genome: np.ndarray) -> tuple[np.ndarray, float]:
        problem, units = self.problem, genome[:-1]
        # Without links or finite distances, more units are the way toward a plan that has them.
        unscored = np.zeros(self.n_obj), UNSCORED * (2 - units.sum() / problem.setting.max_units.sum())
        if self.clock.expired:
            return unscored
        self.archive.evaluations += 1
        layout = problem.allocation.layout(units, min(genome[-1] / operators.ALL_LINKS, 1.0))
        if candidate := judge(problem, layout):
            self.archive.add(candidate)
            return candidate.signed[: self.n_obj], 0.0
        if problem.allocation.faults(layout) or not np.isfinite(signed := problem.signed(layout)).all():
            return unscored
        nearest_allowed = np.minimum(np.maximum(signed, problem.best), problem.worst)
        excess = np.abs(signed - nearest_allowed) / np.maximum(np.abs(nearest_allowed), 1.0)
        return signed[: self.n_obj], min(float(excess.sum()), UNSCORED) + 1e-9


def evolve(
    archive: Archive,
    local: LocalSearch | None,
    seed: int,
    population: int,
    patience: int,
    clock: Clock,
    pick: operators.Pick | None = None,
    generations: int | None = None,
    after_each: Callable[[], object] = bool,
) -> None:
    """Until `patience` generations in a row bring nothing new, or twenty times as many have passed.

    A set number of `generations` takes the place of both.
    """
    sites = operators.Sites(archive.problem, local, pick)
    algorithm = NSGA2(
        pop_size=population,
        sampling=operators.PlansOfEverySize(sites),
        crossover=operators.RegionalCrossover(sites),
        mutation=operators.SiteMutation(sites),
        repair=operators.LocalImprovement(sites),
        eliminate_duplicates=operators.SameGenome(),
    )
    algorithm.mating.n_max_iterations = 1  # a small problem has too few plans to fill every generation anew
    algorithm.setup(Siting(archive, clock), termination=NoTermination(), seed=seed, verbose=False)
    idle = 0
    for _ in range(generations or 20 * patience):
        if clock.expired or (idle >= patience and not generations) or archive.is_unbeatable:
            return
        changes = archive.changes
        if (children := algorithm.ask()) is not None:
            algorithm.evaluator.eval(algorithm.problem, children)
            algorithm.tell(infills=children)
        after_each()
        if local:
            local.explore(200)
        idle = 0 if archive.changes > changes else idle + 1
