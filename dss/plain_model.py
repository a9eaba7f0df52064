"""A problem's Pyomo model, for analysts to inspect, extend or solve as they like."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from pyomo.common import Executable
from pyomo.environ import ConcreteModel, Constraint, ConstraintList, Expression, Objective, maximize, minimize

from dss.engines.program import Shape, state_problem
from dss.engines.solvers import glpk
from dss.engines.subproblems import settled
from dss.errors import InputError
from dss.formulation import FREE, Formulation
from dss.formulation.ranges import Ranges
from dss.formulation.slots import Slots
from dss.question.extent import permitted
from dss.question.named_models import pose
from dss.scenario import Scenario


def pyomo_model(
    scenario: Scenario,
    objectives: str | Iterable[str] | None = None,
    *,
    limits: str | Iterable[str] = (),
    model: str | None = None,
    allocation: str | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> ConcreteModel:
    """The formulation without any reduction, for the same arguments as `solve`.

    `open[site_id]` is each site's binary variable, and `objective[criterion]` each objective; only the first
    is active. Where sites have `max_units`, `units[site_id]` is an expression for each one's units.
    `risk` is stated as its natural logarithm. Afterwards `SolverFactory("glpk")` finds our GLPK.
    """
    problem = pose(
        scenario, objectives, limits=limits, model=model, allocation=allocation, parameters=parameters
    )
    problem = settled(problem)
    ids, setting = scenario.sites["id"].tolist(), problem.setting
    slots = Slots(Ranges.between(np.zeros(len(ids)), setting.max_units), setting.today_units)
    formulation = Formulation(slots, merge=False, ids=ids)
    limited = tuple((index, float(worst)) for index, worst in enumerate(problem.worst) if worst < np.inf)
    expressions = state_problem(problem, Shape(tuple(range(problem.objective_count)), limited), formulation)
    _offer_glpk()
    pyomo = formulation.pyomo
    pyomo.name = scenario.name
    pyomo.rows = ConstraintList()
    for relation in formulation.rows:
        pyomo.rows.add(relation)
    for variable, state in zip(
        formulation.open, permitted(setting, problem.locks).state.tolist(), strict=True
    ):
        if state != FREE:
            variable.fix(state)
    if scenario.has_units:
        pyomo.units = Expression(ids, initialize=dict(zip(ids, formulation.units, strict=True)))
        for lock in problem.locks:
            pyomo.rows.add((lock.least, formulation.units[lock.row], lock.most))
    if formulation.impossible:
        pyomo.impossible = Constraint(expr=sum(formulation.open) <= -1)
    keys = problem.keys[: problem.objective_count]
    pyomo.objective = Objective(
        keys,
        rule=lambda _, key: expressions[keys.index(key)],
        sense=lambda _, key: minimize if problem.criterion(key).sign > 0 else maximize,
    )
    for key in keys[1:]:
        pyomo.objective[key].deactivate()
    return pyomo


def _offer_glpk() -> None:
    """Pyomo looks only on PATH, which in a notebook or a service often lacks the environment's programs."""
    if not (glpsol := Executable("glpsol")).available():
        with suppress(InputError):
            glpsol.set_path(glpk.executable())
