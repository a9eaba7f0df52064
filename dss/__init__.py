"""Coverfront: proven trade-offs for siting emergency and public services."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dss.base.lazy import on_first_use
from dss.base.version import VERSION
from dss.base.views import DRAWN_BY
from dss.errors import CoverfrontError, InputError, SolverError

if TYPE_CHECKING:
    from dss.briefing import brief
    from dss.criteria import Criterion, register
    from dss.decision import Advice, Simulation, advise, fit, history, simulate
    from dss.evaluation import Evaluation, evaluate
    from dss.exports import export
    from dss.front import Front
    from dss.operators import pymoo_problem
    from dss.plain_model import pyomo_model
    from dss.plan import Link, Plan
    from dss.scenario import Scenario, load
    from dss.solving import solve
    from dss.studies.comparing import compare
    from dss.studies.instances import generate
    from dss.studies.sweeping import sweep

__version__ = VERSION

__all__ = [
    "Advice",
    "CoverfrontError",
    "Criterion",
    "Evaluation",
    "Front",
    "InputError",
    "Link",
    "Plan",
    "Scenario",
    "Simulation",
    "SolverError",
    "advise",
    "brief",
    "compare",
    "evaluate",
    "export",
    "fit",
    "generate",
    "history",
    "load",
    "pymoo_problem",
    "pyomo_model",
    "register",
    "simulate",
    "solve",
    "sweep",
]

# Names load on first use, so that `dss --help` does not wait for pandas or Pyomo.
_HOMES = {
    "Advice": "dss.decision",
    "advise": "dss.decision",
    "Simulation": "dss.decision",
    "simulate": "dss.decision",
    "fit": "dss.decision",
    "history": "dss.decision",
    "brief": "dss.briefing",
    "Criterion": "dss.criteria",
    "register": "dss.criteria",
    "Evaluation": "dss.evaluation",
    "evaluate": "dss.evaluation",
    "Front": "dss.front",
    "pymoo_problem": "dss.operators",
    "pyomo_model": "dss.plain_model",
    "Link": "dss.plan",
    "Plan": "dss.plan",
    "Scenario": "dss.scenario",
    "load": "dss.scenario",
    "solve": "dss.solving",
    "export": "dss.exports",
    "compare": "dss.studies.comparing",
    "generate": "dss.studies.instances",
    "sweep": "dss.studies.sweeping",
}
DRAWN_BY.update(
    front="dss.charts:front_chart",
    map="dss.charts:plan_map",
    sweep="dss.studies.charts:sweep_chart",
    sweep_sites="dss.studies.charts:sites_chart",
    indicators="dss.studies.charts:indicators_chart",
    disruption="dss.studies.charts:disruption_chart",
    geodataframe="dss.exports.geodataframe:geodataframe",
    scenario_html="dss.exports.notebook:scenario_html",
    front_html="dss.exports.notebook:front_html",
    plan_html="dss.exports.notebook:plan_html",
    evaluation_html="dss.exports.notebook:evaluation_html",
    advice_html="dss.exports.notebook:advice_html",
)
_PACKAGES = ("briefing", "charts", "decision", "exports", "operators", "scenario")
_exported = on_first_use(__name__, _HOMES)


def __getattr__(name: str) -> Any:
    return import_module(f"dss.{name}") if name in _PACKAGES else _exported(name)


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES]
