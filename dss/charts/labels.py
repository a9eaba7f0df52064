"""Placing names beside points so that they cover neither each other nor the points."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np

from dss.charts.style import Look, Row, layer

_LETTER, _LINE = 6.4, 13.0  # pixels
_NEAR = 14  # a label farther than this gets a line to its point
_SPOTS = [
    (side * across, down)
    for across, down in ((11, 0), (8, 13), (8, -13), (0, 16), (0, -16), (6, 26), (6, -26), (6, 39), (6, -39))
    for side in (1, -1)
]


def placed(
    rows: Sequence[Row],
    pixels: np.ndarray,
    obstacles: np.ndarray,
    size: tuple[float, float],
    adjacent: bool = False,
) -> list[Row]:
    """Each row with the offset of its `label`. Earlier rows choose first; pixels count from the top left.

    `adjacent` keeps every label so near that it needs no line to its point.
    """
    spots = [(dx, dy) for dx, dy in _SPOTS if abs(dy) <= _NEAR or not adjacent]
    boxes: list[tuple[float, float, float]] = []
    result = []
    for row, (x, y) in zip(rows, pixels.tolist(), strict=True):
        length, best = _LETTER * len(row["label"]), None
        for rank, (dx, dy) in enumerate(spots):
            left = x + dx - (length / 2 if dx == 0 else length if dx < 0 else 0)
            right, middle = left + length, y + dy
            outside = left < 0 or right > size[0] or not _LINE / 2 <= middle <= size[1] - _LINE / 2
            crossed = sum(left < r and lf < right and abs(middle - m) < _LINE for lf, r, m in boxes)
            under = (obstacles[:, 0] > left - 3) & (obstacles[:, 0] < right + 3)
            hidden = int((under & (np.abs(obstacles[:, 1] - middle) < 10)).sum())
            # A label that starts beside another point would be read as that point's.
            rivals = int((np.hypot(*(obstacles - (x + dx, y + dy)).T) < np.hypot(dx, dy) - 1).sum())
            cost = 8 * min(rivals, 2) + 40 * outside + 30 * crossed + 3 * min(hidden, 6) + rank / 4
            if best is None or cost < best[0]:
                best = (cost, dx, dy, (left, right, middle))
        assert best is not None
        _, dx, dy, box = best
        boxes.append(box)
        result.append(
            row | {"dx": dx, "dy": dy, "align": "center" if dx == 0 else "left" if dx > 0 else "right"}
        )
    return result


def label_layers(rows: Sequence[Row], look: Look, **position: Any) -> list[alt.Chart]:
    """Placed labels, each on a halo of the paper's colour."""
    offsets = {name: alt.ExprRef(f"datum.{name}") for name in ("dx", "dy", "align")}
    base = layer(rows).encode(text="label:N", **position)
    style: dict = {**offsets, "aria": False}
    halo = base.mark_text(stroke=look.colours.paper, strokeWidth=3, strokeJoin="round", opacity=0.8, **style)
    ends = {"x2": "x", "y2": "y"} if "x" in position else {"longitude2": "x", "latitude2": "y"}
    far = layer([row for row in rows if abs(row["dy"]) > _NEAR]).mark_rule(
        color=look.colours.muted,
        x2Offset=alt.ExprRef("datum.dx"),
        y2Offset=alt.ExprRef("datum.dy + (datum.dy > 0 ? -6 : 6)"),
        aria=False,
    )
    return [far.encode(**position | ends), halo, base.mark_text(**style)]
