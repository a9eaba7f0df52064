"""The charts of sweeps and comparisons."""

from dss.studies.charts.comparison import disruption_chart, indicators_chart
from dss.studies.charts.sites import sites_chart
from dss.studies.charts.sweep import sweep_chart

__all__ = ["disruption_chart", "indicators_chart", "sites_chart", "sweep_chart"]
