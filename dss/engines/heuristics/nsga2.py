"""NSGA-II as a method. It proves nothing, and each plan that it finds is scored in full."""

import math
from collections.abc import Callable

from dss.engines.clock import Clock
from dss.engines.heuristics.local_search import ParetoLocalSearch
from dss.engines.method import Method
from dss.engines.run import Run

PLAIN_POPULATION, PLAIN_GENERATIONS = 100, 200


class Nsga2(Method[Run]):
    """`effort` gives the population, and the generations without news after which it ends."""

    name = "nsga2"

    def __init__(self, local: ParetoLocalSearch, effort: Callable[[], tuple[int, int]]) -> None:
        self.local, self.effort = local, effort

    def work(self, run: Run, clock: Clock) -> None:
        # Imported here, because the exact method should not wait for pymoo.
        from dss.engines.heuristics.evolution import evolve

        options, (usual, patience) = run.options, self.effort()
        population = options.population or usual
        evolve(
            run.archive,
            self.local.until(clock),
            options.seed,
            population,
            patience,
            clock,
            generations=options.generations,
            after_each=lambda: run.context.trace.generation(self.name, population, run.archive.evaluations),
        )


class PlainNsga2(Method[Run]):
    name = "plain_nsga2"

    def work(self, run: Run, clock: Clock) -> None:
        from dss.engines.heuristics.plain_nsga2 import evolve_plainly

        options, population = run.options, run.options.population or PLAIN_POPULATION
        generations = options.generations or (PLAIN_GENERATIONS if clock.deadline == math.inf else None)
        for _ in evolve_plainly(run.archive, options.seed, population, generations, clock):
            run.context.trace.generation(self.name, population, run.archive.evaluations)
