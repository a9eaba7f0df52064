"""The charts and maps that the command line, the app and the briefing share."""

from dss.charts.comparing import convergence_chart, fronts_chart
from dss.charts.curve import curve_chart
from dss.charts.decisions import site_chart, stress_chart
from dss.charts.deck_map import LiveMap, live_map
from dss.charts.fleet import fleet_chart
from dss.charts.front import front_chart
from dss.charts.history import late_map, match_chart
from dss.charts.ladder import ladder_chart
from dss.charts.maps import change_map, plan_map
from dss.charts.output import save_chart, to_html, to_png, to_svg

__all__ = [
    "LiveMap",
    "change_map",
    "convergence_chart",
    "curve_chart",
    "fleet_chart",
    "front_chart",
    "fronts_chart",
    "ladder_chart",
    "late_map",
    "live_map",
    "match_chart",
    "plan_map",
    "save_chart",
    "site_chart",
    "stress_chart",
    "to_html",
    "to_png",
    "to_svg",
]
