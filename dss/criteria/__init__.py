"""The catalogue of criteria: one module per family, each score beside its formulation."""

from dss.criteria.base import Criterion
from dss.criteria.catalogue import CRITERIA, build_criterion, register, signature
from dss.criteria.plugins import load_plugins

__all__ = ["CRITERIA", "Criterion", "build_criterion", "load_plugins", "register", "signature"]
