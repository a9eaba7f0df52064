"""How the share of calls on time grows with the fleet."""

from typing import Any

import altair as alt

from dss.charts.style import HOVER, Look, Theme, Width, hover, layer, printable
from dss.decision import FleetSize, Simulation, size_text

SIMULATED, FORMULA, ANSWER, TODAY = "Simulated", "By the formula", "The answer", "Today, simulated"


def fleet_chart(
    sizing: FleetSize,
    *,
    theme: Theme = "light",
    width: Width = 640,
    height: int = 300,
    caption: bool = True,
) -> alt.LayerChart:
    """The simulated share beside the formula's, from `dss.decision.fleet_size`, with the target and today."""
    look, scenario = Look(theme, width, height, caption), sizing.problem.scenario
    colours = look.colours

    def row(fleet: Simulation, kind: str) -> dict[str, Any]:
        facts = {SIMULATED: fleet.share_text, FORMULA: f"{fleet.formula:.1%}"}
        spot = {"x": fleet.size, "y": fleet.formula if kind == FORMULA else fleet.on_time, "kind": kind}
        return spot | hover(size_text(scenario, fleet.units), facts)

    shown = [
        fleet
        for fleet in sizing.curve
        if fleet.formula + fleet.on_time and fleet.size <= 1.5 * sizing.fleet.size + 3
    ]
    lines = [row(fleet, kind) for kind in (FORMULA, SIMULATED) for fleet in shown]
    answer = ANSWER if sizing.reached else "Within a point of the most"
    marks = [row(sizing.fleet, answer), *([row(sizing.today, TODAY)] if sizing.today else [])]
    styles = {
        SIMULATED: {"color": colours.blue, "shape": "circle"},
        FORMULA: {"color": colours.muted, "shape": "square"},
        answer: {"color": colours.orange, "shape": "diamond"},
        **({TODAY: {"color": colours.ink, "shape": "triangle-up"}} if sizing.today else {}),
    }
    colour, shape = look.by_kind(styles).values()
    sizes = [each["x"] for each in lines + marks]
    x = alt.X(
        "x:Q",
        scale=alt.Scale(domain=[max(min(sizes) - 1, 0), max(sizes) + 1], nice=False),
        axis=alt.Axis(format="d", tickMinStep=1, tickCount=min(max(sizes) - min(sizes) + 2, 12)),
        title=printable(f"Number of {scenario.labels.units}"),
    )
    y = alt.Y(
        "y:Q",
        scale=alt.Scale(domain=[0, 1]),
        axis=alt.Axis(format="%", tickCount=5),
        title=printable(f"Calls reached {sizing.within}"),
    )
    target = layer([{"y": sizing.target, "label": f"Target: {sizing.target * 100:g}%"}]).encode(y=y)
    spots: dict[str, Any] = {"x": x, "y": y, "color": colour, "shape": shape, **HOVER}
    layers = [
        target.mark_rule(strokeDash=[5, 4], color=colours.red, aria=False),
        target.mark_text(align="left", dx=4, dy=9, color=colours.red).encode(x=alt.value(0), text="label:N"),
        layer(lines).mark_line(aria=False).encode(x=x, y=y, color=colour),
        layer(lines).mark_point(filled=True, size=35, opacity=1).encode(**spots),
        layer(marks).mark_point(filled=True, size=170, opacity=1).encode(**spots),
    ]
    guide = "Each dot is the best fleet found of that size. Simulated shares are estimates."
    return look.finish(layers, sizing.headline, [guide, scenario.caveat])
