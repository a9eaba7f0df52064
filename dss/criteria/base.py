"""What every criterion provides: a score for a plan, and a Pyomo formulation of the same value."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, Literal, Self

import numpy as np

from dss.base.arithmetic import Resolution
from dss.base.measure import Kind, Measure
from dss.criteria.terms import Term
from dss.errors import Fault, InputError
from dss.formulation import Expression, Formulation
from dss.formulation.layout import Layout
from dss.formulation.setting import Setting
from dss.messages import Flag, Message

# Given the open sites and those that may close: the value after every move, with a row per site
# dropped and a column per site added. The last row drops none and the last column adds none.
# For a criterion that `counts_units`, the plan is each site's units, and a move drops or adds one.
Moves = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Criterion:
    """A way to score a plan. Subclass it, write `score` and `formulate`, and pass it to `dss.register`.

    Keyword arguments of `__init__` become the criterion's arguments, as in `coverage(k=2)`.
    """

    name: ClassVar[str]
    sense: ClassVar[Literal["min", "max"]]
    summary: ClassVar[str] = ""
    formula: ClassVar[str] = ""
    needs: ClassVar[str] = ""
    kind: ClassVar[Kind] = "number"

    lowest: float = -math.inf  # no plan scores less
    by_threshold: bool = False  # a bound on it is far easier to state than its value
    uses_links: bool = False
    gains_from_sites: bool = False  # opening a site, or adding a unit, never makes it worse
    counts_units: bool = False  # its `moves` tell a site's second unit from its first
    by_size: bool = False  # it weighs cover by the size of the whole fleet; see `at_size`
    is_estimate: bool = False

    def __init__(self, setting: Setting) -> None:
        self.setting = setting

    @classmethod
    def _built(cls, setting: Setting, arguments: dict[str, Any]) -> "Criterion":
        """A class may hand some arguments to a simpler one."""
        return cls(setting, **arguments)

    def at_size(self, units: int) -> Self:
        """The same criterion, for plans of at most so many units that are scored as if they had them all."""
        return self

    def score(self, plan: Layout) -> float:
        """The true value. Every value shown to anyone comes from here."""
        raise InputError(f"The criterion {self.name} has no score method.")

    def formulate(self, model: Formulation) -> Expression:
        """A linear expression that can equal the score of any plan, and is never better than it."""
        raise self.refusal()

    def formulate_exactly(self, model: Formulation) -> Expression | None:
        """An expression that always equals the score. Without one, limits against the criterion's
        sense still hold, but are proven slowly, by ruling out one plan at a time."""
        return None

    def require_as_good_as(self, model: Formulation, value: float) -> None:
        expression = self.formulate(model)
        model.require(expression <= value if self.sense == "min" else expression >= value)

    def require_no_better_than(self, model: Formulation, value: float) -> None:
        if (expression := self.formulate_exactly(model)) is not None:
            model.require(expression >= value if self.sense == "min" else expression <= value)

    def moves(self) -> Moves | None:
        """A fast way to score all neighbours of a plan, which the local search needs."""
        return None

    def terms(self) -> list[Term] | None:
        """If the value is a number for each site plus sums over places, those sums."""
        return None

    @cached_property
    def own_terms(self) -> list[Term] | None:
        """`terms`, unless a subclass has since changed the score."""
        nearest = next(kind for kind in type(self).__mro__ if {"score", "terms"} & vars(kind).keys())
        return self.terms() if "terms" in vars(nearest) else None

    @cached_property
    def resolution(self) -> Resolution:
        return Resolution(gliding=self.uses_links and self.setting.splits)

    @property
    def is_linear(self) -> bool:
        return type(self).formulate is not Criterion.formulate

    @property
    def why_not_linear(self) -> str:
        return "it has no linear formulation"

    def refusal(self) -> InputError:
        remedy = Message("Use ", Flag("method", "nsga2"), ", which only needs to score plans.")
        return InputError(Fault(f"The exact method declines {self.name}: {self.why_not_linear}.", remedy))

    @property
    def sign(self) -> int:
        """Multiply by this, and less is better."""
        return 1 if self.sense == "min" else -1

    @property
    def label(self) -> str:
        """A few plain words for an axis or a column."""
        return self.name.replace("_", " ").capitalize()

    @property
    def unit(self) -> str:
        labels, length = self.setting.scenario.labels, self.setting.scenario.travel.unit
        units = {"sites": labels.sites, "money": labels.currency, "distance": length, "places": "places"}
        units |= {"weight": labels.weight, "risk": labels.weight}
        return units.get(self.kind, "")

    def value(self, plan: Layout) -> float:
        """The score without rounding noise."""
        score = float(self.score(plan))
        if math.isnan(score):
            raise InputError(f"The criterion {self.name} scored a plan as NaN.")
        return self.resolution.clean(score)

    def measure(self, key: str) -> Measure:
        return Measure(key, self.label + self._scope, self.sense, self.kind, self.unit, self.is_estimate)

    @property
    def _scope(self) -> str:
        """What `where` adds to the label."""
        return self.setting.selection.suffix if self.setting.selection else ""

    @property
    def people(self) -> str:
        """What the weights count, capitalised for the start of a label."""
        noun = self.setting.scenario.labels.weight
        return noun[:1].upper() + noun[1:]

    def within(self, radius: float | str | None) -> str:
        """The end of a label for a criterion that was given a radius of its own."""
        travel = self.setting.scenario.travel
        return "" if radius is None else f" within {travel.length(radius):g} {travel.unit}".rstrip()


def times_in_words(times: int) -> str:
    return {1: "", 2: " twice"}.get(times, f" {times} times")


def ordinal(rank: int) -> str:
    """As in "2nd nearest"; empty for the first."""
    suffix = "th" if 10 < rank % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    return "" if rank == 1 else f"{rank}{suffix} "
