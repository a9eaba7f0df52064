"""The coordinates in which parts are added up."""

import numpy as np

from dss.base.arithmetic import SUM_NOISE
from dss.engines.archive import Candidate
from dss.engines.methods.decomposition.parts import Components, Part


class Axes:
    """Some of the problem's criteria, and then the `floors` negated, so that less is better on all.

    Values are counted in the criterion's steps where it has them, which makes their sums exact.
    """

    def __init__(self, components: Components, criteria: list[int], floors: list[int] | None = None) -> None:
        problem, floors = components.problem, floors or []
        self.index = [*criteria, *floors]
        steps = np.array([problem.criteria[index].resolution.step or 0.0 for index in self.index])
        self.whole = steps > 0
        self.unit = np.where(self.whole, steps, 1.0) * np.repeat([1, -1], [len(criteria), len(floors)])
        self.base = self.of(components.base)
        limit = self.counted(
            np.append(np.minimum(problem.worst, components.highest)[criteria], problem.best[floors])
        )
        # No feasible plan is beyond this.
        self.limit = limit + ~self.whole * SUM_NOISE * (np.abs(limit) + np.abs(self.base))

    def of(self, signed: np.ndarray) -> np.ndarray:
        """From signed values on all the problem's criteria."""
        return self.counted(signed[..., self.index])

    def added_by(self, part: Part, plans: list[Candidate]) -> np.ndarray:
        """A row for what each of a part's plans adds to the base."""
        signed = np.array([plan.signed for plan in plans]).reshape(len(plans), len(part.order))
        return np.asarray(self.counted(signed[:, [part.order.index(i) for i in self.index]]) - self.base)

    def counted(self, values: np.ndarray) -> np.ndarray:
        """From signed values on the first so many axes."""
        width = values.shape[-1]
        with np.errstate(over="ignore"):
            counted = values / self.unit[:width]
        return np.where(self.whole[:width], np.rint(counted), counted)
