"""How the share of calls on time grows with the fleet."""

from typing import Any

import altair as alt

from dss.charts.style import HOVER, Look, Theme, Width, hover, layer, printable
from dss.decision import FleetSize, Simulation, size_text
from dss.words import charts as words
from dss.words.numbers import fixed_percent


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
    colours, captions = look.colours, words.fleet_captions(scenario.labels, sizing.headline, sizing.within)
    simulated, formula, answer, today = words.fleet_kinds(sizing.reached)

    def row(fleet: Simulation, kind: str) -> dict[str, Any]:
        facts = {simulated: fleet.share_text, formula: fixed_percent(fleet.formula)}
        spot = {"x": fleet.size, "y": fleet.formula if kind == formula else fleet.on_time, "kind": kind}
        return spot | hover(size_text(scenario, fleet.units), facts)

    shown = [
        fleet
        for fleet in sizing.curve
        if fleet.formula + fleet.on_time and fleet.size <= 1.5 * sizing.fleet.size + 3
    ]
    lines = [row(fleet, kind) for kind in (formula, simulated) for fleet in shown]
    marks = [row(sizing.fleet, answer), *([row(sizing.today, today)] if sizing.today else [])]
    styles = {
        simulated: {"color": colours.blue, "shape": "circle"},
        formula: {"color": colours.muted, "shape": "square"},
        answer: {"color": colours.orange, "shape": "diamond"},
        **({today: {"color": colours.ink, "shape": "triangle-up"}} if sizing.today else {}),
    }
    colour, shape = look.by_kind(styles).values()
    sizes = [each["x"] for each in lines + marks]
    x = alt.X(
        "x:Q",
        scale=alt.Scale(domain=[max(min(sizes) - 1, 0), max(sizes) + 1], nice=False),
        axis=alt.Axis(format="d", tickMinStep=1, tickCount=min(max(sizes) - min(sizes) + 2, 12)),
        title=printable(captions.across),
    )
    y = alt.Y(
        "y:Q",
        scale=alt.Scale(domain=[0, 1]),
        axis=alt.Axis(format="%", tickCount=5),
        title=printable(captions.up),
    )
    target = layer([{"y": sizing.target, "label": words.target_label(sizing.target)}]).encode(y=y)
    spots: dict[str, Any] = {"x": x, "y": y, "color": colour, "shape": shape, **HOVER}
    layers = [
        target.mark_rule(strokeDash=[5, 4], color=colours.red, aria=False),
        target.mark_text(align="left", dx=4, dy=9, color=colours.red).encode(x=alt.value(0), text="label:N"),
        layer(lines).mark_line(aria=False).encode(x=x, y=y, color=colour),
        layer(lines).mark_point(filled=True, size=35, opacity=1).encode(**spots),
        layer(marks).mark_point(filled=True, size=170, opacity=1).encode(**spots),
    ]
    return look.finish(layers, captions.title, [captions.guide, scenario.caveat])
