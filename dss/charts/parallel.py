"""Fronts of three or more objectives, as parallel axes with the best value of each on top."""

import textwrap
from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np

from dss.charts.axes import Axis
from dss.charts.labels import label_layers, placed
from dss.charts.marks import PROPOSAL, TODAY, UNPROVEN, Cast, Mark, kind_encodings
from dss.charts.style import HOVER, Look, Row, layer, printable
from dss.words import charts as words

_LOW, _HIGH = -0.08, 1.3  # room for the worst value below the axes, and the titles above
_LEFT, _RIGHT = 0.14, 0.26  # shares of the width: room for the first title, and for the names


def parallel_layers(cast: Cast, keys: Sequence[str], look: Look) -> tuple[list[Any], str]:
    """The layers, and a sentence on how to read them."""
    front, colours = cast.front, look.colours
    axes = [Axis(front.measures[key], (mark.values[key] for mark in cast.everyone)) for key in keys]
    span = (len(keys) - 1) / (1 - _LEFT - _RIGHT)
    position: dict[str, Any] = {
        "x": alt.X("x:Q", axis=None, scale=alt.Scale(domain=[-_LEFT * span, (1 - _LEFT) * span], nice=False)),
        "y": alt.Y("y:Q", axis=None, scale=alt.Scale(domain=[_LOW, _HIGH], nice=False)),
    }

    def spots(mark: Mark) -> list[Row]:
        return [{"x": x, "y": _goodness(axis, mark.values[axis.measure.key])} for x, axis in enumerate(axes)]

    def rows(marks: Sequence[Mark]) -> list[Row]:
        return [
            row | spot | {"line": n}
            for n, m in enumerate(marks)
            for row in [m.row(front)]
            for spot in spots(m)
        ]

    def lines(marks: Sequence[Mark], colour: str, **style: Any) -> alt.Chart:
        plain = [
            spot | {"line": n, "open": m.kind == UNPROVEN} for n, m in enumerate(marks) for spot in spots(m)
        ]
        dash = alt.StrokeDash(
            "open:N", scale=alt.Scale(domain=[False, True], range=[[1, 0], [4, 3]]), legend=None
        )
        chart = layer(plain).mark_line(color=colour, aria=False, **style)
        return chart.encode(detail="line:N", strokeDash=dash, **position)

    def points(marks: Sequence[Mark], **style: Any) -> alt.Chart:
        chart = layer(rows(marks)).mark_point(opacity=1, strokeWidth=1.2, **style)
        return chart.encode(**position, **kind_encodings(cast.everyone, look), **HOVER)

    faint = float(np.clip(12 / len(cast.plans), 0.1, 0.6))
    layers = [
        *_frame(axes, position, look, front.status),
        lines(cast.plans, colours.blue, strokeWidth=1, opacity=faint),
    ]
    guide = words.parallel_guide(cast.reference.name if cast.reference else None)
    if (reference := cast.reference) is not None:
        better = [mark for mark in cast.plans if front.dominates(mark.values, reference.values)]
        area = layer([spot | {"y2": 1} for spot in spots(reference)])
        layers.insert(0, area.mark_area(color=colours.green, opacity=0.14).encode(y2="y2", **position))
        layers.append(lines(better, colours.green, strokeWidth=1.2, opacity=min(1, 3 * faint)))
    for mark in cast.others:
        colour = {TODAY: colours.red, PROPOSAL: colours.purple}.get(mark.kind, colours.orange)
        layers.append(lines([mark], colour, strokeWidth=2))
    for mark in cast.singled_out:
        layers.append(lines([mark], colours.ink, strokeWidth=3 if mark == cast.chosen else 1.5))
    layers.append(
        cast.clickable(points(cast.plans, size=36, cursor="pointer" if cast.selection else "default"))
    )
    layers.append(points(cast.others, size=90))

    # Placed as if the last axis were the left edge, so that every name goes to its right.
    def pixels(spotted: Sequence[Row]) -> np.ndarray:
        shares = [(0, (_HIGH - spot["y"]) / (_HIGH - _LOW)) for spot in spotted]
        return np.reshape(shares, (-1, 2)) * (look.pixels, look.height)

    named = [spots(mark)[-1] | {"label": mark.label} for mark in (*cast.singled_out, *cast.others)]
    labels = placed(named, pixels(named), pixels(named), (look.pixels * 2, look.height))
    return layers + label_layers(labels, look, **position), guide


def _goodness(axis: Axis, value: float) -> float:
    share = axis.share(value)
    return round(share if axis.measure.sense == "max" else 1 - share, 5)


def _frame(axes: Sequence[Axis], position: dict[str, Any], look: Look, status: str) -> list[alt.Chart]:
    letters = max(10, int(look.pixels * (1 - _LEFT - _RIGHT) / (len(axes) - 1) / 7))
    rows = []
    for x, axis in enumerate(axes):
        best, worst = (axis.least, axis.most)[:: axis.measure.sign]
        title, top, bottom = words.parallel_axis(axis.measure, axis.is_log, best, worst, status)
        heading = textwrap.wrap(printable(title), letters, max_lines=3, placeholder="…")
        ends = {"best": top, "worst": bottom}
        rows.append({"x": x, "y": 0, "y2": 1, "title": heading, "lift": -8 - 14 * len(heading), **ends})
    foot, head = (layer([row | {"y": y} for row in rows]).encode(**position) for y in (0, 1))
    return [
        foot.mark_rule(color=look.colours.muted, aria=False).encode(y2="y2"),
        foot.mark_text(dy=10, color=look.colours.muted).encode(text="worst:N"),
        head.mark_text(dy=-8, color=look.colours.muted).encode(text="best:N"),
        head.mark_text(dy=alt.ExprRef("datum.lift - 2"), fontSize=12, fontWeight="bold").encode(
            text="title:N"
        ),
    ]
