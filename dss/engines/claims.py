"""What a method can claim to have proven. Each claim names its method, and what that method assumed."""

from dataclasses import dataclass, field

import numpy as np

from dss.engines.archive import Candidate
from dss.errors import SolverError
from dss.formulation.ranges import Ranges


class Contradiction(SolverError):
    """A scored plan shows that one of our own claims is false."""


@dataclass(frozen=True, eq=False)
class Scope:
    """A search looked only at plans within these `ranges`; None is all that the problem allows.

    Fixing by reduced cost loses no plan inside the bounds `within`, but may lose any beyond them. Ranges
    that a caller has `imposed` may lose plans anywhere.
    """

    ranges: Ranges | None = None
    within: np.ndarray | None = None
    imposed: bool = False

    def clip(self, upper: np.ndarray) -> np.ndarray:
        """The part of a box in which the fixings lose no plan."""
        return upper if self.within is None else np.minimum(upper, self.within[: upper.shape[-1]])


EVERY_PLAN = Scope()


@dataclass(frozen=True, eq=False)
class Empty:
    """No plan is within `upper`: bounds on all the criteria, or rows of bounds on the objectives alone."""

    upper: np.ndarray
    method: str
    scope: Scope = EVERY_PLAN


@dataclass(frozen=True, eq=False)
class Tangent:
    """On objective `target`, no plan is better than `intercept - prices @` its signed objectives.

    If it `spares_known`, that is said only of plans that no known one matches.
    """

    target: int
    intercept: float
    prices: np.ndarray
    method: str = ""
    scope: Scope = EVERY_PLAN
    spares_known: bool = False


@dataclass(frozen=True)
class TiesBroken:
    """No plan with the same objectives as these `ranked` values wins a tie-break against them."""

    ranked: tuple[float, ...]
    method: str


@dataclass
class Findings:
    plans: list[Candidate] = field(default_factory=list)
    empty: list[Empty] = field(default_factory=list)
    tangents: list[Tangent] = field(default_factory=list)
    ties: list[TiesBroken] = field(default_factory=list)

    def __iadd__(self, other: "Findings") -> "Findings":
        self.plans += other.plans
        self.empty += other.empty
        self.tangents += other.tangents
        self.ties += other.ties
        return self
