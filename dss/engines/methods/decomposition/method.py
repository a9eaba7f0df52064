"""The two ways to add up the parts, as methods."""

from collections.abc import Callable

from dss.criteria.sites import SiteSum
from dss.engines.clock import Clock
from dss.engines.method import Method
from dss.engines.methods.branch_and_bound import BranchAndBound
from dss.engines.methods.decomposition.bands import Bands
from dss.engines.methods.decomposition.fronts import SummedFronts
from dss.engines.methods.decomposition.parts import Components
from dss.engines.methods.dual_simplex.brancher import Brancher
from dss.engines.run import Run


class _OnParts(Method[Run]):
    def __init__(self, parts: Callable[[], Components | None]) -> None:
        self._parts = parts

    @property
    def components(self) -> Components:
        components = self._parts()
        assert components, "only a map that falls apart comes here"
        return components


class SumOfFronts(_OnParts):
    name = "decomposition"

    def applies(self, run: Run, clock: Clock) -> bool:
        """Under a limit from below, summed plans are filled up to it, which must cost no objective."""
        objectives, components = run.problem.objectives, self.components
        fills_freely = all(criterion.gains_from_sites for criterion in objectives)
        return len(SummedFronts.coordinates(components)) <= 2 and (
            fills_freely or set(components.floored) <= {*range(len(objectives))}
        )

    def work(self, run: Run, clock: Clock) -> None:
        SummedFronts(self.components, run, self.name).work(clock)


class SumOfBands(_OnParts):
    name = "decomposition_bands"

    def applies(self, run: Run, clock: Clock) -> bool:
        """Only a sum over sites is stated exactly, as a price on a limit from below needs."""
        is_exact = all(isinstance(run.problem.criteria[index], SiteSum) for index in self.components.floored)
        return is_exact and bool(run.lanes[0].method(BranchAndBound)) and Brancher.is_compiled(clock)

    def work(self, run: Run, clock: Clock) -> None:
        Bands(self.components, run, self.name).work(clock)
