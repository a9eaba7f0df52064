"""The Pyomo model that criteria and allocations write their variables and rows into."""

import math
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from pyomo.core.base import Binary, ConcreteModel, Var, VarList
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression

from dss.base.arithmetic import LEVEL_SLACK
from dss.formulation.layout import Links
from dss.formulation.ranges import FREE
from dss.formulation.slots import Slots

Expression = Any  # a Pyomo expression, or a plain number where nothing is left to decide
T = TypeVar("T")


def weighted_sum(weights: Iterable[float], terms: Iterable[Expression], constant: float = 0.0) -> Expression:
    """The sum of weight times term, for terms that are variables or plain numbers."""
    products = []
    for weight, term in zip(
        weights.tolist() if isinstance(weights, np.ndarray) else weights, terms, strict=True
    ):
        if isinstance(term, int | float):
            constant += weight * term
        elif weight:
            products.append(term if weight == 1 else MonomialTermExpression((weight, term)))
    return LinearExpression([float(constant), *products]) if products else float(constant)


class _Slot(NamedTuple):
    variable: Expression
    above: int  # the undecided units that come before it at its site
    size: int
    single: bool


class Formulation:
    """A mixed-integer model over the sites.

    `open[j]` is site j's binary variable, or the number 0 or 1 where `state` has already fixed it.
    `units[j]` is the number of its units, and `filled` holds the variable of each of the `slots`.
    """

    def __init__(
        self, slots: Slots, least_count: int = 0, merge: bool = True, ids: list[str] | None = None
    ) -> None:
        self.slots, self.ranges = slots, slots.ranges
        self.state = state = slots.ranges.state
        self.least_count = least_count  # no feasible plan has fewer sites
        self.merge = merge  # whether points that the same sites reach share variables and rows
        self.pyomo = ConcreteModel()
        self.free_sites = np.flatnonzero(state == FREE)
        self.pyomo.open = Var(ids or self.free_sites.tolist(), domain=Binary)
        self.pyomo.auxiliary = VarList()
        self.rows: list[Any] = []  # Pyomo relations
        self.cuts: list[Any] = []
        variables = iter(self.pyomo.open.values())
        self.open: list[Expression] = [
            next(variables) if fixed == FREE else fixed for fixed in state.tolist()
        ]
        self.links: Links | None = None  # the links that the allocation may choose from
        self.linked: list[Expression] = []  # and the variable of each
        self.elsewhere: dict[str, tuple[Links, list[Expression]]] = {}  # both, in other situations
        self.impossible = bool((self.ranges.least > self.ranges.most).any())
        self.wants_cuts = False
        self.shares_groups = False  # whether to look for the same sets of sites across reach matrices
        self.checkpoint: Callable[[], None] = lambda: None  # may raise, to abandon a long build
        self.fractional: list[Expression] = []
        self.on_finish: list[Callable[[], None]] = []
        self._shared: dict[Hashable, Any] = {}
        self.filled: list[Expression] = list(self.pyomo.open.values())
        if len(slots) > slots.opening_count:
            self.pyomo.further = Var(range(slots.opening_count, len(slots)), domain=Binary)
            self.filled += self.pyomo.further.values()
            self._fill_in_order()

    def apart(self) -> "Formulation":
        """The same variables, but rows and building blocks of its own, for rows that need not hold."""
        other = Formulation.__new__(Formulation)
        vars(other).update(vars(self), rows=[], cuts=[], on_finish=[], _shared={}, impossible=False)
        return other

    def binary(self) -> Expression:
        self.checkpoint()
        variable = self.pyomo.auxiliary.add()
        variable.domain = Binary
        return variable

    def continuous(self, lower: float, upper: float, whole: bool = False) -> Expression:
        """A bounded variable. `whole` promises that every plan can give it a whole value."""
        self.checkpoint()
        variable = self.pyomo.auxiliary.add()
        variable.bounds = float(lower), float(upper)
        if not whole:
            self.fractional.append(variable)
        return variable

    def opened(self, sites: np.ndarray, weights: np.ndarray | None = None) -> Expression:
        """How many of these sites are open, or the sum of their weights."""
        terms = [self.open[site] for site in sites.tolist()]
        return weighted_sum([1] * len(terms) if weights is None else weights, terms)

    @cached_property
    def units(self) -> list[Expression]:
        if not self.ranges.several:
            return self.open
        least = self.ranges.least.tolist()
        return [weighted_sum(*self.undecided(np.array([site])), least[site]) for site in range(len(least))]

    def placed(self, weights: np.ndarray) -> Expression:
        """The sum over all sites of weight times units."""
        slots = self.slots
        return weighted_sum(weights[slots.site] * slots.size, self.filled, float(weights @ self.ranges.least))

    def undecided(self, sites: np.ndarray, enough: float = math.inf) -> tuple[list[int], list[Expression]]:
        """The sizes and variables of the slots at these sites, which must all have room.

        Where only the first `enough` units matter, the rest are left out, which tightens the relaxation.
        """
        if not self.ranges.several:
            return [1] * len(sites), [self.open[site] for site in sites.tolist()]
        slots = [slot for site in sites.tolist() for slot in self._slots_at[site] if slot.above < enough]
        return [int(min(slot.size, enough)) for slot in slots], [slot.variable for slot in slots]

    def at_least(self, site: int, units: int) -> Expression:
        """A variable or a number that is 1 exactly when the site has so many units."""
        if units == 1:
            return self.open[site]
        least, most = int(self.ranges.least[site]), int(self.ranges.most[site])
        if not least < units <= most:
            return int(units <= least)
        for slot in self._slots_at[site]:
            if slot.single and least + slot.above + 1 == units:
                return slot.variable

        def switch() -> Expression:
            reached = self.binary()
            self.require(self.units[site] >= least + (units - least) * reached)
            self.require(self.units[site] <= units - 1 + (most - units + 1) * reached)
            return reached

        return self.shared(("at least", site, units), switch)

    @cached_property
    def _slots_at(self) -> list[list[_Slot]]:
        slots, at = self.slots, [list[_Slot]() for _ in self.open]
        columns = (slots.site, slots.rank - self.ranges.least[slots.site], slots.size, slots.single)
        for variable, site, *slot in zip(self.filled, *(column.tolist() for column in columns), strict=True):
            at[site].append(_Slot(variable, *slot))
        return at

    def _fill_in_order(self) -> None:
        """A block needs the single slot before it, and a single slot all since the last."""
        for slots in self._slots_at:
            before: list[Expression] = []
            for slot in slots:
                for earlier in before if slot.single else before[:1]:
                    self.require(weighted_sum([1, -1], [slot.variable, earlier]) <= 0)
                before = [slot.variable] if slot.single else [*before, slot.variable]

    def require(self, relation: Any) -> None:
        """Add a row. A relation between plain numbers is settled on the spot."""
        self.checkpoint()
        if isinstance(relation, bool | np.bool_):
            self.impossible |= not relation
        else:
            self.rows.append(relation)

    def require_reaching(
        self, levels: np.ndarray, terms: Iterable[Expression], need: float, switch: Expression
    ) -> None:
        """Where `switch` is 1, the levels of the terms add up to `need`, less the slack."""
        # A level above the need counts as just enough, which tightens the relaxation.
        shares = np.minimum(levels / need, 1.0)
        self.require(weighted_sum([*shares.tolist(), -1], [*terms, switch]) >= -LEVEL_SLACK / need)

    def require_any(self, options: Iterable[tuple[Expression, float, float]]) -> None:
        """At least one `(expression, bound, its largest value)` has expression <= bound."""
        chosen = []
        for expression, bound, largest in options:
            if isinstance(expression, int | float):
                largest = expression
            if largest <= bound:
                return
            if not isinstance(expression, int | float):
                chosen.append((expression, bound, largest))
        switches = [self.binary() for _ in chosen]
        for switch, (expression, bound, largest) in zip(switches, chosen, strict=True):
            self.require(expression + float(largest - bound) * switch <= float(largest))
        self.require(sum(switches) >= 1)

    def cut(self, relation: Any) -> None:
        """Add a row that no plan breaks, but that tightens the linear relaxation."""
        self.cuts.append(relation)

    def shared(self, key: Hashable, make: Callable[[], T]) -> T:
        """One building block for all the criteria that ask by the same key."""
        if key not in self._shared:
            self._shared[key] = make()
        return self._shared[key]

    def finish(self) -> None:
        """Write the rows that had to wait until every criterion had asked for its variables."""
        while self.on_finish:
            self.on_finish.pop()()

    @cached_property
    def spare_sites(self) -> int:
        """The most free sites that a feasible plan can leave closed."""
        return int(np.count_nonzero(self.state)) - self.least_count
