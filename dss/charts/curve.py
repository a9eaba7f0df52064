"""The share of people within each distance of a site, today and under a plan."""

from typing import Any

import altair as alt
import numpy as np

from dss.analysis.comparing import Subject
from dss.analysis.journeys import curves
from dss.charts.style import HOVER, Look, Theme, Width, hover, layer, printable
from dss.front import Front
from dss.words import journeys as words

HOVER_EVERY = 8  # of the curve's points


def curve_chart(
    front: Front,
    plan: Subject,
    *,
    name: str | None = None,
    theme: Theme = "light",
    width: Width = 640,
    height: int = 300,
    caption: bool = True,
) -> alt.LayerChart:
    """Where the plan, which the legend calls `name`, is worse than today, the gap and the axis are red."""
    front.problem.setting.today_for("The curve of journeys")
    look, both = Look(theme, width, height, caption), curves(front, plan)
    colours, (today, ours, worse) = look.colours, words.curve_kinds(name and printable(name))
    at, old, new = both.distances, *((each / (both.total or 1)).round(6) for each in (both.today, both.plan))
    across, up = map(printable, words.curve_axes(front))
    x = alt.X("x:Q", title=across, scale=alt.Scale(domain=[0, float(at[-1])], nice=False))
    y = alt.Y("y:Q", title=up, scale=alt.Scale(domain=[0, 1]), axis=alt.Axis(format="%", tickCount=5))
    styles = {today: {"color": colours.muted}, ours: {"color": colours.blue}}
    styles |= {worse: {"color": colours.red}} if both.shortfall else {}
    colour = look.by_kind(styles, symbolType="stroke", symbolStrokeWidth=3)["color"]
    points = list(zip(at.tolist(), old.tolist(), new.tolist(), strict=True))
    gap = [{"x": far, "y": min(before, after), "top": before} for far, before, after in points]
    runs = [
        {"x": float(at[start]), "end": float(at[min(end, len(at) - 1)]), "y": 0, "kind": worse}
        for start, end in np.flatnonzero(np.diff(new < old, prepend=False, append=False)).reshape(-1, 2)
    ]
    lines = [
        {"x": p[0], "y": p[column], "kind": kind} for column, kind in ((1, today), (2, ours)) for p in points
    ]
    tips = [
        {"x": far, "y": after} | hover(*words.curve_point(front, far, {today: before, ours: after}))
        for far, before, after in points[::HOVER_EVERY]
    ]
    layers: list[Any] = [
        layer(gap).mark_area(color=colours.red, opacity=0.45, aria=False).encode(x=x, y=y, y2="top:Q"),
        layer(runs)
        .mark_rule(strokeWidth=5, yOffset=-3, y2Offset=-3, aria=False)
        .encode(x=x, x2="end:Q", y=y, color=colour),
        layer(lines).mark_line(strokeWidth=1.8, aria=False).encode(x=x, y=y, color=colour),
        layer(tips).mark_point(opacity=0, size=300).encode(x=x, y=y, **HOVER),
    ]
    if both.radius:
        standard = layer([{"x": both.radius, "label": words.standard_text(front, both.radius)}]).encode(x=x)
        layers.append(standard.mark_rule(strokeDash=[4, 4], color=colours.muted, aria=False))
        label = standard.mark_text(align="left", dx=4, color=colours.muted)
        layers.append(label.encode(y=alt.value(height - 18), text="label:N"))
    return look.finish(layers, words.curve_title(front), [words.curve_guide(front), front.scenario.caveat])
