"""Coverfront: proven trade-offs for siting emergency and public services."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dss.errors import CoverfrontError, InputError, SolverError

if TYPE_CHECKING:
    from dss.scenario import Scenario, load

__version__ = "0.1.0"

__all__ = [
    "CoverfrontError",
    "InputError",
    "Scenario",
    "SolverError",
    "load",
]

# Names load on first use, so that `dss --help` does not wait for pandas or Pyomo.
_HOMES = {
    "Scenario": "dss.scenario",
    "load": "dss.scenario",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dss' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
