"""The data of a siting question: demand points, sites and the travel between them."""

from dss.scenario.loading import bundled_names, load
from dss.scenario.pairs import Pairs
from dss.scenario.scenario import Scenario
from dss.scenario.starter import preview_table, write_scenario
from dss.scenario.travel import Travel

__all__ = ["Pairs", "Scenario", "Travel", "bundled_names", "load", "preview_table", "write_scenario"]
