"""The baselines of the rows on distance and capacity. Each yields its points as it finds them."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pulp
import pyomo.environ as pyo
from pyomo.contrib.appsi.solvers import Highs
from spopt.locate import PMedian

import dss
from benchmarks.textbook import Data, Point, cost_mean_distance

Question = dict[str, Any]


def _count(question: Question) -> int:
    return int(question["limits"][0].split()[-1])


def _optimum(model: Any) -> float:
    solver = Highs()
    solver.config.mip_gap = 0.0
    return float(solver.solve(model).best_feasible_objective)


def p_median(scenario: dss.Scenario, question: Question) -> Iterator[Point]:
    data, (objective,) = Data(scenario), question["objectives"]
    rates = scenario.travel.rates(*np.indices(data.distance.shape)) if objective == "transport_cost" else None
    capacities = data.sites["capacity"].to_numpy() if question["allocation"] == "capacitated" else None
    costs = data.distance * (1 if rates is None else rates)
    model = PMedian.from_cost_matrix(costs, data.weight, _count(question), facility_capacities=capacities)
    model.solve(pulp.HiGHS(msg=False, gapRel=0), results=False)
    yield (model.problem.objective.value() / (data.weight.sum() if objective == "mean_distance" else 1),)


def count_served(scenario: dss.Scenario, question: Question) -> Iterator[Point]:
    data = Data(scenario)
    model, capacity = data.model(), data.sites["capacity"].tolist()
    model.y = pyo.Var([(i, j) for i in data.points for j in data.near[i]], domain=pyo.Binary)
    for i in data.points:
        if data.near[i]:
            model.rows.add(sum(model.y[i, j] for j in data.near[i]) <= 1)
    for (_, j), link in model.y.items():
        model.rows.add(link <= model.x[j])
    for j in data.site_numbers:
        load = sum(data.weight[i] * model.y[i, j] for i in np.flatnonzero(data.reach[:, j]).tolist())
        model.rows.add(load <= capacity[j] * model.x[j])
    model.rows.add(sum(model.x.values()) <= model.epsilon)
    model.goal = pyo.Objective(
        expr=sum(data.weight[i] * y for (i, _), y in model.y.items()), sense=pyo.maximize
    )
    for count in range(_count(question) + 1):
        model.epsilon = count
        yield count, round(_optimum(model))


def as_stated(scenario: dss.Scenario, question: Question) -> Iterator[Point]:
    """Our own statement without any reduction, in one solve."""
    yield (_optimum(dss.pyomo_model(scenario, **question)),)


PEERS: dict[str, Callable[[dss.Scenario, Question], Iterator[Point]]] = {
    "spopt": p_median,
    "textbook": as_stated,
    "textbook distance": lambda scenario, _: cost_mean_distance(Data(scenario)),
    "textbook served": count_served,
}
