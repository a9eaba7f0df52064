"""Numbers as they are written in a table."""

from dss.base.measure import Measure, format_number
from dss.decision.rounding import percent


def figure(measure: Measure, value: float) -> str:
    """A value for a table: whole where it is large, and without its unit."""
    if measure.kind == "share":
        return share_figure(value)
    if abs(value) == float("inf"):
        return "infinite"
    return journey_figure(value) if measure.kind == "distance" else format_number(value, 4)


def share_figure(share: float) -> str:
    return f"{share:.1%}" if 0.001 <= share <= 0.999 else percent(share)


def journey_figure(distance: float) -> str:
    if distance == float("inf"):
        return "no route"
    return f"{distance:,.1f}" if distance >= 1 or not distance else format_number(distance, 2)
