"""The loop over the budgets."""

from abc import abstractmethod
from collections.abc import Iterator

from dss.engines.clock import Clock
from dss.engines.method import Method
from dss.engines.run import Run, Step


class FirstFront(Method[Run]):
    @abstractmethod
    def rounds(self, run: Run, clock: Clock) -> Iterator[list[Step]]:
        """At most one step for each lane. A round has been absorbed when the next is asked for."""

    def work(self, run: Run, clock: Clock) -> None:
        for done, steps in enumerate(self.rounds(run, clock)):
            if done and clock.expired:
                return
            run.in_lanes(steps)
