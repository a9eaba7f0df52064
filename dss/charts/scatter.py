"""Fronts of one objective and of two, and of three with the last as a colour."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np

from dss.charts.axes import Axis
from dss.charts.labels import label_layers, placed
from dss.charts.marks import PROVEN, TODAY, Cast, Mark, kind_encodings
from dss.charts.style import HOVER, Look, Row, layer, shortened
from dss.words import charts as words
from dss.words.numbers import full_figure

# From little to much, after viridis: its lightness runs one way, and no stop fades into the paper.
_RAMPS = {
    "light": ["#e0c020", "#5ec962", "#21918c", "#3b528b", "#440154"],
    "dark": ["#6b4fa8", "#3b7fb0", "#21a89c", "#7ad151", "#fde725"],
}


def scatter_layers(cast: Cast, keys: Sequence[str], look: Look) -> tuple[list[Any], str]:
    """The layers, and a sentence on how to read them."""
    front, colours = cast.front, look.colours
    across, up, *third = (
        Axis(front.measures[key], (mark.values[key] for mark in cast.everyone)) for key in keys
    )
    position = {
        "x": alt.X(**across.encoding("x", look.pixels // 80)),
        "y": alt.Y(**up.encoding("y", max(3, look.height // 55))),
    }
    kinds = kind_encodings(cast.everyone, look)

    def spot(mark: Mark) -> Row:
        return {"x": across.position(mark.values[keys[0]]), "y": up.position(mark.values[keys[1]])}

    def pixels(marks: Sequence[Mark]) -> np.ndarray:
        shares = [(across.share(m.values[keys[0]]), 1 - up.share(m.values[keys[1]])) for m in marks]
        return np.reshape(shares, (-1, 2)) * (look.pixels - 50, look.height - 40)

    def points(marks: Sequence[Mark], size: float, **style: Any) -> alt.Chart:
        rows = [spot(mark) | mark.row(front) for mark in marks]
        chart = layer(rows).mark_point(size=size, opacity=1, strokeWidth=1.2, **style)
        return chart.encode(**position, **kinds, **HOVER)

    layers: list[Any] = []
    if cast.reference:
        name = None if cast.reference.kind == TODAY else shortened(cast.reference.name)
        corner = {"x2": across.best_end, "y2": up.best_end, "label": words.better_than(name)}
        layers += _shading(spot(cast.reference) | corner, across, up, position, look)
    size = float(np.clip(5000 / len(cast.plans), 16, 80))
    named = [*cast.singled_out, *cast.others]
    labels = [spot(mark) | {"label": mark.label} for mark in named]
    room = (look.pixels - 50, look.height - 40)
    for mark in cast.singled_out:
        weight = 2.5 if mark == cast.chosen else 1
        ring = layer([spot(mark)]).mark_point(size=260, stroke=colours.ink, strokeWidth=weight, opacity=1)
        layers.append(ring.encode(**position))
    cursor: Any = "pointer" if cast.selection else "default"
    if third:
        rows = [spot(mark) | mark.row(front) | _tint(mark, third[0], look) for mark in cast.plans]
        dots = layer(rows).mark_point(size=max(size, 26), opacity=1, strokeWidth=1.6, cursor=cursor)
        tints = {"fill": alt.Fill("fill:N", scale=None), "stroke": alt.Stroke("stroke:N", scale=None)}
        layers += [cast.clickable(dots.encode(**position, **tints, **HOVER)), _tint_legend(third[0], look)]
    else:
        layers.append(cast.clickable(points(cast.plans, size, cursor=cursor)))
    layers.append(points(cast.others, 110))
    layers += label_layers(placed(labels, pixels(named), pixels(cast.everyone), room), look, **position)
    return layers, words.coloured_guide() if third else words.scatter_guide(front)


def _tint(mark: Mark, axis: Axis, look: Look) -> Row:
    """Worked out here, because the scales of fill and stroke belong to the kinds of mark."""
    low, high = axis.share(axis.least), axis.share(axis.most)
    share = (axis.share(mark.values[axis.measure.key]) - low) / (high - low or 1)
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in _RAMPS[look.theme]])
    parts = (round(np.interp(share, np.linspace(0, 1, len(stops)), part)) for part in stops.T)
    colour = f"#{bytes(parts).hex()}"
    return {"stroke": colour, "fill": colour if mark.kind == PROVEN else look.colours.paper}


def _tint_legend(axis: Axis, look: Look) -> alt.Chart:
    ends, own = [axis.position(axis.least), axis.position(axis.most)], axis.encoding("tint", 4)["axis"]
    scale = alt.Scale(
        type="log" if axis.is_log else "linear", domain=ends, range=_RAMPS[look.theme], interpolate="rgb"
    )
    legend = alt.Legend(
        title=axis.title,
        titleLimit=look.pixels,
        labelExpr=own.to_dict(validate=False)["labelExpr"],
        gradientLength=min(260, look.pixels - 40),
        gradientThickness=10,
        gradientOpacity=1,
        direction="horizontal",
    )
    return layer([]).mark_point().encode(color=alt.Color("tint:Q", scale=scale, legend=legend))


def _shading(region: Row, across: Axis, up: Axis, position: dict[str, Any], look: Look) -> list[alt.Chart]:
    area = layer([region]).mark_rect(color=look.colours.green, opacity=0.14, aria=False)
    leftward, upward = across.measure.sense == "min", up.measure.sense == "max"
    corner = layer([{"x": region["x2"], "y": region["y2"], "label": region["label"]}]).mark_text(
        align="left" if leftward else "right",
        baseline="top" if upward else "bottom",
        dx=5 if leftward else -5,
        dy=4 if upward else -3,
        color=look.colours.green,
        fontWeight="bold",
    )
    return [area.encode(x2="x2", y2="y2", **position), corner.encode(text="label:N", **position)]


def ranking_layers(cast: Cast, keys: Sequence[str], look: Look) -> tuple[list[Any], str]:
    """One objective: a row for each network, the best on top."""
    front, key = cast.front, keys[0]
    measure = front.measures[key]
    marks = sorted(cast.everyone, key=lambda mark: measure.sign * mark.values[key])
    values = [mark.values[key] for mark in marks]
    axis = Axis(measure, values if measure.kind == "risk" else [0, *values])
    rows = [
        mark.row(front)
        | {"x": axis.position(value), "x2": axis.domain[0] if axis.is_log else 0, "rank": rank}
        | {"name": mark.label, "value": full_figure(measure, value)}
        for rank, (mark, value) in enumerate(zip(marks, values, strict=True))
    ]
    base = layer(rows).encode(y=alt.Y("rank:O", axis=None))
    along = base.encode(x=alt.X(**axis.encoding("x", look.pixels // 110)))
    dots = along.mark_point(size=130, opacity=1).encode(**kind_encodings(marks, look), **HOVER)
    layers = [
        along.mark_rule(color=look.colours.muted, aria=False).encode(x2="x2"),
        base.mark_text(align="right", dx=-6, fontSize=12).encode(x=alt.value(0), text="name:N"),
        along.mark_text(align="left", dx=11).encode(text="value:N"),
        cast.clickable(dots),
    ]
    return layers, words.ranking_guide()
