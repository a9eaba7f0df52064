"""The data of a siting question: demand points, sites and the travel between them."""

from dss.places.basemap import Basemap
from dss.places.statuses import UnknownStatuses
from dss.scenario.loading import bundled_names, load
from dss.scenario.scenario import Scenario
from dss.scenario.schema import Labels
from dss.scenario.situations import Situation
from dss.scenario.starter import TablePreview, preview_table, write_scenario
from dss.travel import Travel
from dss.travel.pairs import Pairs

__all__ = [
    "Basemap",
    "Labels",
    "Pairs",
    "Scenario",
    "Situation",
    "TablePreview",
    "Travel",
    "UnknownStatuses",
    "bundled_names",
    "load",
    "preview_table",
    "write_scenario",
]
