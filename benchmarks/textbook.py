"""The baseline: each printed formulation in Pyomo, built once, and one HiGHS solve at gap 0 per step.

Each function yields the points of the front as it finds them, scored from the sites chosen.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.appsi.solvers import Highs

import dss

Point = tuple[float, ...]


class Data:
    def __init__(self, scenario: dss.Scenario) -> None:
        self.weight = scenario.demand["weight"].to_numpy()
        self.demand, self.sites = scenario.demand, scenario.sites
        self.points, self.site_numbers = range(len(self.demand)), range(len(self.sites))
        rows, columns = np.indices((len(self.demand), len(self.sites))).reshape(2, -1)
        self.distance = scenario.travel.between(rows, columns).reshape(len(self.demand), -1)
        self.radius = scenario.parameters.get("radius", math.inf)
        self.reach = self.distance <= self.radius
        self.near = [np.flatnonzero(row).tolist() for row in self.reach]

    def model(self) -> Any:
        model = pyo.ConcreteModel()
        model.x = pyo.Var(self.site_numbers, domain=pyo.Binary)
        model.epsilon = pyo.Param(mutable=True, initialize=0.0)
        model.rows = pyo.ConstraintList()
        return model

    def covered(self, is_open: np.ndarray, times: int = 1) -> float:
        return float(self.weight[self.reach[:, is_open].sum(axis=1) >= times].sum())


def _stepper(model: Any) -> Callable[[float], np.ndarray | None]:
    solver = Highs()
    solver.config.mip_gap, solver.config.load_solution = 0.0, False
    # Only epsilon changes, so the solver need not search the model for other changes.
    for check in ("constraints", "vars", "named_expressions", "objective"):
        setattr(solver.update_config, f"update_{check}", False)

    def solve(epsilon: float) -> np.ndarray | None:
        model.epsilon = epsilon
        if solver.solve(model).best_feasible_objective is None:
            return None
        solver.load_vars()
        return np.array([(variable.value or 0) > 0.5 for variable in model.x.values()])

    return solve


def _by_budget(data: Data, model: Any, benefit: Any, score: Callable[[np.ndarray], float]) -> Iterator[Point]:
    """From the largest budget down. A slight charge on cost keeps each step's plan efficient."""
    cost = data.sites["cost"].to_numpy()
    spent = sum(float(cost[j]) * model.x[j] for j in data.site_numbers)
    model.rows.add(spent <= model.epsilon)
    model.goal = pyo.Objective(expr=benefit - spent / (cost.sum() + 1), sense=pyo.maximize)
    solve, budget = _stepper(model), float(cost.sum())
    while budget >= 0 and (is_open := solve(budget)) is not None:
        yield float(cost[is_open].sum()), score(is_open)
        budget = cost[is_open].sum() - 1


def _covering(data: Data) -> tuple[Any, Any]:
    """Maximal covering without its budget, and the weight covered."""
    model = data.model()
    model.y = pyo.Var(data.points, domain=pyo.Binary)
    for i in data.points:
        model.rows.add(model.y[i] <= sum(model.x[j] for j in data.near[i]))
    return model, sum(data.weight[i] * model.y[i] for i in data.points)


def cost_coverage(data: Data) -> Iterator[Point]:
    return _by_budget(data, *_covering(data), data.covered)


def count_coverage(data: Data, most: int, least: int = 0) -> Iterator[Point]:
    model, covered = _covering(data)
    model.rows.add(sum(model.x.values()) <= model.epsilon)
    model.goal = pyo.Objective(expr=covered, sense=pyo.maximize)
    solve = _stepper(model)
    for count in range(least, most + 1):
        if (is_open := solve(count)) is not None:
            yield float(count), data.covered(is_open)


def changes_coverage(data: Data) -> Iterator[Point]:
    """At no more than today's cost, from the most changes down. It breaks no ties."""
    model, covered = _covering(data)
    today, cost = (
        (data.sites["status"] == "existing").to_numpy(),
        np.ones(len(data.sites)) * np.asarray(data.sites.get("cost", 1.0)),
    )
    changes = sum(1 - model.x[j] if today[j] else model.x[j] for j in data.site_numbers)
    model.rows.add(sum(cost[j] * model.x[j] for j in data.site_numbers) <= cost[today].sum())
    model.rows.add(changes <= model.epsilon)
    model.goal = pyo.Objective(expr=covered - changes / (len(today) + 1), sense=pyo.maximize)
    solve, most = _stepper(model), len(today)
    while most >= 0 and (is_open := solve(most)) is not None:
        most = int((is_open != today).sum()) - 1
        yield most + 1.0, data.covered(is_open)


def cost_gradual(data: Data) -> Iterator[Point]:
    model, level = data.model(), np.maximum(1 - data.distance / data.radius, 0)
    pairs = [(i, j) for i in data.points for j in data.near[i]]
    model.y = pyo.Var(pairs, bounds=(0, 1))
    for i, j in pairs:
        model.rows.add(model.y[i, j] <= model.x[j])
    for i in data.points:
        if data.near[i]:
            model.rows.add(sum(model.y[i, j] for j in data.near[i]) <= 1)
    # In thousandths of a person, so that the charge on cost stays below any real gain.
    benefit = sum(1000 * data.weight[i] * level[i, j] * model.y[i, j] for i, j in pairs)
    return _by_budget(
        data, model, benefit, lambda is_open: float(data.weight @ (level * is_open).max(axis=1))
    )


def cost_mean_distance(data: Data) -> Iterator[Point]:
    model = data.model()
    model.y = pyo.Var(data.points, data.site_numbers, bounds=(0, 1))
    for i in data.points:
        model.rows.add(sum(model.y[i, j] for j in data.site_numbers) == 1)
        for j in data.site_numbers:
            model.rows.add(model.y[i, j] <= model.x[j])
    travel = sum(1000 * data.weight[i] * data.distance[i, j] * y for (i, j), y in model.y.items())

    def mean(is_open: np.ndarray) -> float:
        return float(data.weight @ data.distance[:, is_open].min(axis=1) / data.weight.sum())

    return _by_budget(data, model, -travel, mean)


def primary_backup(data: Data, count: int) -> Iterator[Point]:
    model = data.model()
    model.y, model.u = (pyo.Var(data.points, domain=pyo.Binary) for _ in range(2))
    for i in data.points:
        model.rows.add(model.y[i] + model.u[i] <= sum(model.x[j] for j in data.near[i]))
        model.rows.add(model.u[i] <= model.y[i])
    once, twice = (sum(data.weight[i] * level[i] for i in data.points) for level in (model.y, model.u))
    model.rows.add(sum(model.x.values()) == count)
    model.rows.add(twice >= model.epsilon)
    model.goal = pyo.Objective(expr=once + twice / (data.weight.sum() + 1), sense=pyo.maximize)
    solve, least = _stepper(model), 0.0
    while (is_open := solve(least)) is not None:
        yield data.covered(is_open), data.covered(is_open, 2)
        least = max(data.covered(is_open, 2), least) + 1


def count_risk(data: Data, most: int) -> Iterator[Point]:
    failure = data.sites["failure_probability"].to_numpy()
    exposed = data.weight * data.demand["threat"].to_numpy()
    model = data.model()
    model.log_risk = pyo.Var()
    for i in np.flatnonzero(exposed):
        protection = sum(math.log(failure[j]) * model.x[j] for j in data.near[i])
        model.rows.add(model.log_risk >= math.log(exposed[i]) + protection)
    model.rows.add(sum(model.x.values()) <= model.epsilon)
    model.goal = pyo.Objective(expr=model.log_risk)

    def risk(is_open: np.ndarray) -> float:
        return float((exposed * np.where(data.reach & is_open, failure, 1).prod(axis=1)).max())

    solve, least, last = _stepper(model), risk(np.ones(len(failure), bool)), math.inf
    for count in range(most + 1):
        if (
            last > least * (1 + 1e-9)
            and (is_open := solve(count)) is not None
            and risk(is_open) < last * (1 - 1e-9)
        ):
            yield count, (last := risk(is_open))
