"""The Pyomo model under construction, and the building blocks that criteria share."""

from dss.formulation.quick_import import import_pyomo_quickly

import_pyomo_quickly()

from dss.formulation.builder import FREE, Expression, Formulation, weighted_sum  # noqa: E402
from dss.formulation.setting import Setting  # noqa: E402

__all__ = ["FREE", "Expression", "Formulation", "Setting", "weighted_sum"]
