"""NSGA-II as a method. It proves nothing, and each plan that it finds is scored in full."""

from collections.abc import Callable

from dss.engines.clock import Clock
from dss.engines.heuristics.local_search import ParetoLocalSearch
from dss.engines.method import Method
from dss.engines.run import Run


class Nsga2(Method[Run]):
    """`effort` gives the population, and the generations without news after which it ends."""

    name = "nsga2"

    def __init__(self, local: ParetoLocalSearch, effort: Callable[[], tuple[int, int]]) -> None:
        self.local, self.effort = local, effort

    def work(self, run: Run, clock: Clock) -> None:
        # Imported here, because the exact method should not wait for pymoo.
        from dss.engines.heuristics.evolution import evolve

        evolve(run.archive, self.local.until(clock), run.options.seed, *self.effort(), clock)
