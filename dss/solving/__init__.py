"""Asking the engines: for a front, and for other plans near one of its plans."""

from dss.engines.trace import log_entries
from dss.solving.endings import of_time_limit
from dss.solving.fronts import Solve, Switch, checked_options, solve
from dss.solving.variants import best_without, plans_near

__all__ = [
    "Solve",
    "Switch",
    "best_without",
    "checked_options",
    "log_entries",
    "of_time_limit",
    "plans_near",
    "solve",
]
