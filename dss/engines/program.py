"""Stating a problem in Pyomo, and compiling that statement to a matrix for the solvers."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.core.expr import EqualityExpression, LinearExpression
from pyomo.repn import generate_standard_repn
from scipy import sparse

from dss.base.arithmetic import ENDLESS
from dss.engines.clock import Clock
from dss.engines.solvers.milp import Milp
from dss.engines.tuning import Plain, Tuning
from dss.errors import InputError
from dss.formulation import Expression, Formulation
from dss.formulation.layout import Layout, Links
from dss.formulation.ranges import Ranges
from dss.formulation.slots import Slots
from dss.question.problem import Problem

LEAST_LINK = 1e-11  # a smaller share is a solver's noise
FAINT = 2.0**-10  # a row with no larger entry is scaled up, since solvers' tolerances are absolute


@dataclass(frozen=True)
class Shape:
    """All that a program depends on, apart from the bounds on its criterion rows."""

    expressed: tuple[int, ...]  # criteria that get a row whose bound can change
    built_in: tuple[tuple[int, float], ...]  # criteria whose bound is written into the rows
    unfloored: int | None = None  # a criterion whose limit against its sense is left out

    @classmethod
    def of(cls, problem: Problem, upper: np.ndarray, main: int | None, relaxed: bool = False) -> "Shape":
        expressed, built_in = [], []
        for index, criterion in enumerate(problem.criteria):
            is_objective = index < problem.objective_count
            if not criterion.by_threshold and (
                is_objective or index == main or upper[index] < problem.worst[index]
            ):
                expressed.append(index)
            elif is_objective or upper[index] < math.inf:
                built_in.append((index, float(upper[index])))
        # Minimising a count that must equal p would give the relaxation nothing to steer by.
        unfloored = main if relaxed and main is not None and main >= problem.objective_count else None
        return cls(tuple(expressed), tuple(built_in), unfloored)


def state_problem(problem: Problem, shape: Shape, model: Formulation) -> dict[int, Expression]:
    """Write the allocation and the limits into the model; returns the expressed criteria."""
    problem.allocation.formulate(model)
    for index, bound in shape.built_in:
        criterion = problem.criteria[index]
        criterion.require_as_good_as(model, criterion.sign * criterion.resolution.stated(bound))
    for index, criterion in enumerate(problem.criteria):
        if (best := float(problem.best[index])) > -math.inf and index != shape.unfloored:
            criterion.require_no_better_than(model, -criterion.sign * criterion.resolution.stated(-best))
    expressions = {index: problem.criteria[index].formulate(model) for index in shape.expressed}
    model.finish()
    return expressions


@dataclass(frozen=True, eq=False)
class Rows:
    matrix: sparse.csr_array
    lower: np.ndarray
    upper: np.ndarray

    def __len__(self) -> int:
        return len(self.lower)

    @classmethod
    def stack(cls, parts: Iterable["Rows"]) -> "Rows":
        matrices, lowers, uppers = zip(
            *((part.matrix, part.lower, part.upper) for part in parts), strict=True
        )
        return cls(sparse.vstack(matrices, format="csr"), np.concatenate(lowers), np.concatenate(uppers))

    def take(self, which: np.ndarray) -> "Rows":
        return Rows(self.matrix[which], self.lower[which], self.upper[which])

    def milp(self, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray, integer: np.ndarray) -> Milp:
        matrix = self.matrix
        return Milp(
            cost, matrix.indptr, matrix.indices, matrix.data, self.lower, self.upper, lower, upper, integer
        )


class Program:
    """The compiled model. Its first columns are the slots.

    Criterion number i, signed, is `offsets[i] + costs[i] @ x`.
    """

    def __init__(
        self, problem: Problem, shape: Shape, ranges: Ranges, tuning: Tuning, cuts: bool, clock: Clock
    ) -> None:
        self.problem, self.shape, self.slots = problem, shape, Slots(ranges, problem.setting.today_units)
        fewest = 0 if isinstance(tuning, Plain) else problem.count_range[0]  # which rules out far sites
        model = Formulation(self.slots, fewest, tuning.allows("row_merging"))
        model.wants_cuts, model.checkpoint = cuts, clock.check
        expressions = state_problem(problem, shape, model)
        self.links = model.links
        variables = [*model.filled, *model.pyomo.auxiliary.values()]
        self._column_of = {id(variable): column for column, variable in enumerate(variables)}
        bounds = np.array([variable.bounds for variable in variables], float).reshape(-1, 2)
        self.lower = np.nan_to_num(bounds[:, 0], nan=-np.inf)
        self.upper = np.nan_to_num(bounds[:, 1], nan=np.inf)
        self.integer = np.array([not variable.is_continuous() for variable in variables], bool)
        self.whole = np.ones(len(variables), bool)
        self.whole[self._columns(model.fractional)] = False
        self.link_columns = self._columns(model.linked)
        self._own_columns = self.link_columns.copy()
        self._elsewhere = {key: (links, self._columns(at)) for key, (links, at) in model.elsewhere.items()}
        self.link_columns += [column for _, columns in self._elsewhere.values() for column in columns]
        self.impossible = model.impossible
        self.rows, self.cuts = self._rows(model.rows, clock), self._rows(model.cuts, clock)
        self.costs: dict[int, np.ndarray] = {}
        self.offsets: dict[int, float] = {}
        for index, expression in expressions.items():
            columns, entries, constant = self._linear(expression)
            sign = problem.criteria[index].sign
            self.costs[index] = sign * np.bincount(np.array(columns, int), entries, len(variables)).astype(
                float
            )
            self.offsets[index] = sign * constant
        del self._column_of

    @property
    def work_to_state(self) -> int:
        """Roughly what building this program cost, in the loop steps that `dual_simplex` counts."""
        return 30_000 * (len(self.rows) + len(self.cuts) + 50)

    def scale(self, index: int) -> float:
        """A power of two that brings the criterion's coefficients into the solvers' comfortable range."""
        largest = np.abs(self.costs[index]).max(initial=0.0)
        return 2.0 ** (10 - math.frexp(largest)[1]) if largest > 1024 or 0 < largest < 1 else 1.0

    def value(self, index: int, solution: np.ndarray) -> float:
        return self.offsets[index] + float(self.costs[index] @ solution)

    def scaled_bound(self, index: int, upper: float) -> float:
        """The right-hand side that holds the criterion to `upper`."""
        if upper > ENDLESS:
            return math.inf
        return self.problem.criteria[index].resolution.room(upper, self.offsets[index]) * self.scale(index)

    def criterion_rows(self, indices: list[int], upper: np.ndarray) -> Rows:
        matrix = np.array([self.costs[index] * self.scale(index) for index in indices])
        bounds = np.array([self.scaled_bound(index, upper[index]) for index in indices])
        shaped = matrix.reshape(len(indices), len(self.lower))
        return Rows(sparse.csr_array(shaped), np.full(len(indices), -np.inf), bounds)

    def layout(self, solution: np.ndarray) -> Layout:
        units = self.slots.units(solution[: len(self.slots)] > 0.5)
        if self.links is None:
            return Layout(units)
        elsewhere = {
            situation: self._links(possible, solution[columns], units > 0)
            for situation, (possible, columns) in self._elsewhere.items()
        }
        return Layout(units, self._links(self.links, solution[self._own_columns], units > 0), elsewhere)

    def _links(self, possible: Links, shares: np.ndarray, is_open: np.ndarray) -> Links:
        if self.problem.setting.splits:
            # Only noise is rounded off: the last digits of a city's share may be a village's room.
            shares = np.where(np.abs(shares.round(10) - shares) < 1e-14, shares.round(10), shares)
        else:
            shares = shares.round()
        made = (shares > LEAST_LINK) & is_open[possible.site]
        return possible.take(made, np.minimum(shares[made], 1.0))

    def _columns(self, variables: Iterable[Any]) -> list[int]:
        return [self._column_of[id(variable)] for variable in variables]

    def _linear(self, expression: Expression) -> tuple[list[int], list[float], float]:
        if type(expression) is LinearExpression and expression.constant.__class__ in (int, float):
            # Nearly every row is one already, and reading it directly is twice as quick.
            return self._columns(expression.linear_vars), expression.linear_coefs, float(expression.constant)
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear() and not form.is_constant():
            raise InputError("A criterion's formulation is not linear.")
        return self._columns(form.linear_vars), list(form.linear_coefs), float(form.constant)

    def _rows(self, relations: Iterable[Any], clock: Clock) -> Rows:
        start, all_columns, all_entries, lowers, uppers = [0], [], [], [], []
        for relation in relations:
            clock.check()
            lower, body, upper = _sides(relation)
            columns, entries, constant = self._linear(body)
            lower = -math.inf if lower < -ENDLESS else lower - constant
            upper = math.inf if upper > ENDLESS else upper - constant
            if not columns or upper == -lower == math.inf:
                self.impossible |= lower > 1e-9 or upper < -1e-9
                continue
            all_columns += columns
            all_entries += entries
            start.append(len(all_columns))
            lowers.append(lower)
            uppers.append(upper)
        arrays = (np.array(all_entries, float), np.array(all_columns, np.int32), np.array(start, np.int32))
        matrix = sparse.csr_array(arrays, shape=(len(lowers), len(self.lower)))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return _scaled_up(Rows(matrix, np.array(lowers, float), np.array(uppers, float)))


def _scaled_up(rows: Rows) -> Rows:
    """By powers of two, which change no digit."""
    matrix = rows.matrix
    if np.abs(matrix.data).min(initial=1.0) >= FAINT:
        return rows
    largest = abs(matrix).max(axis=1).toarray()
    factor = np.where(largest < FAINT, 2.0 ** -np.frexp(largest)[1], 1.0)
    matrix.data *= np.repeat(factor, np.diff(matrix.indptr))
    return Rows(matrix, rows.lower * factor, rows.upper * factor)


def _sides(relation: Any) -> tuple[float, Expression, float]:
    """A Pyomo relation as lower <= body <= upper."""
    if relation.nargs() == 3:
        return relation.args
    (left, right), equal = relation.args, isinstance(relation, EqualityExpression)
    if isinstance(left, int | float):
        return left, right, left if equal else math.inf
    body, bound = (left, right) if isinstance(right, int | float) else (left - right, 0.0)
    return bound if equal else -math.inf, body, bound
