"""The Altair charts that the command line, the app and the briefing share."""

from dss.charts.decisions import site_chart, stress_chart
from dss.charts.front import front_chart
from dss.charts.maps import plan_map
from dss.charts.output import save_chart, to_html, to_png, to_svg

__all__ = [
    "front_chart", "plan_map", "save_chart", "site_chart", "stress_chart", "to_html", "to_png", "to_svg",
]  # fmt: skip
