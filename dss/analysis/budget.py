"""One time limit, shared by several solves."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real

from dss.errors import Fault, InputError
from dss.evaluation.linking import SharedTime, linking_within

LEAST_SECONDS = 0.2  # a solve that starts late still gets to score today's network


class Budget:
    """With None for `seconds`, each solve keeps its own default limit."""

    def __init__(self, seconds: float | None) -> None:
        if seconds is not None and not (isinstance(seconds, Real) and seconds > 0):
            remedy = "Give a number of seconds above 0."
            raise InputError(Fault(f"The time limit cannot be {seconds!r}.", remedy))
        self.seconds = seconds
        self._deadline = math.inf if seconds is None else time.monotonic() + seconds
        self.links_cut_short = False

    @property
    def left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    def share(self, share: float) -> float | None:
        """A time limit for the next solve: this share of what is left."""
        return None if self.seconds is None else max(round(self.left * share, 1), LEAST_SECONDS)

    @contextmanager
    def linking(self) -> Iterator[None]:
        """Scoring a plan may take a solve for its links. Meanwhile, those draw on this time too."""
        shared = SharedTime(lambda: self.left)
        try:
            with linking_within(shared):
                yield
        finally:
            self.links_cut_short |= shared.cut_short
