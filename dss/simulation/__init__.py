"""Calls and the units that answer them, played out one by one."""

from dss.simulation.operations import Operations, has_operations, minutes_per_unit, travel_spread
from dss.simulation.simulator import CALLS, MOST_CALLS, Outcome, Simulator

__all__ = [
    "CALLS",
    "MOST_CALLS",
    "Operations",
    "Outcome",
    "Simulator",
    "has_operations",
    "minutes_per_unit",
    "travel_spread",
]
