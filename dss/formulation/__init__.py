"""The Pyomo model under construction, and the building blocks that criteria share."""

from dss.formulation.builder import FREE, Expression, Formulation, weighted_sum

__all__ = ["FREE", "Expression", "Formulation", "weighted_sum"]
