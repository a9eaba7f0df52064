"""The data of a siting question: demand points, sites and the travel between them."""

from dss.scenario.loading import bundled_names, load
from dss.scenario.pairs import Pairs
from dss.scenario.scenario import Scenario
from dss.scenario.settings import Labels
from dss.scenario.starter import TablePreview, preview_table, write_scenario
from dss.scenario.travel import Travel

__all__ = [
    "Labels",
    "Pairs",
    "Scenario",
    "TablePreview",
    "Travel",
    "bundled_names",
    "load",
    "preview_table",
    "write_scenario",
]
