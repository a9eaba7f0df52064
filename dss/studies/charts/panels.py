"""What the charts of studies share."""

from collections.abc import Iterable, Sequence
from typing import Any

import altair as alt

from dss.charts.style import Look, printable
from dss.studies.results import Cell
from dss.words import studies as words

_SHAPES = ("circle", "square", "diamond", "triangle-up", "cross", "triangle-down", "triangle-right")
MOST_IN_LEGEND = 24


def together(
    look: Look, panels: Sequence[Any], columns: int, title: str, notes: Iterable[str], warnings: Iterable[str]
) -> alt.ConcatChart:
    """Several panels under one title, in the style of a single chart."""
    frame = look.finish([], title, notes, warnings)
    chart = alt.ConcatChart(concat=list(panels), columns=columns, title=frame.title, config=frame.config)
    return chart.resolve_scale(color="independent", shape="independent")


def series(look: Look, labels: Sequence[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Colour and shape for the field `series`. More series than colours run along a gradient, in order."""
    shown = [printable(label) for label in labels]
    some = shown[:: -(-len(shown) // MOST_IN_LEGEND)]
    legend = look.legend(some, values=some) if any(shown) else None
    common = {"field": "series", "type": "ordinal", "legend": legend}
    few = len(shown) <= len(look.colours.series)
    extent = [0, 0.85] if look.theme == "light" else [0.3, 1]
    hues = {"range": look.colours.series} if few else {"scheme": {"name": "viridis", "extent": extent}}
    shapes = [_SHAPES[index % len(_SHAPES)] for index in range(len(shown))]
    return (
        common | {"scale": {"domain": shown, **hues}},
        common | {"scale": {"domain": shown, "range": shapes}},
    )


def without_plans(cells: Iterable[Cell]) -> list[str]:
    """Sentences that name the cells which a chart leaves out."""
    return words.without_plans(
        (cell.status, f"({cell.label})" if len(cell.values) > 1 else cell.label)
        for cell in cells
        if not cell.plans
    )
