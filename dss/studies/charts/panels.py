"""What the charts of studies share."""

from collections.abc import Iterable, Sequence
from typing import Any

import altair as alt

from dss.charts.style import Look, printable
from dss.errors import name_some
from dss.studies.results import Cell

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
    words = {"infeasible": "No plan is feasible", "failed": "Failed", "pending": "Not solved"}
    left_out: dict[str, list[str]] = {}
    for cell in cells:
        if not cell.plans:
            label = f"({cell.label})" if len(cell.values) > 1 else cell.label
            left_out.setdefault(words.get(cell.status, "No plan was found"), []).append(label)
    return [f"{why}: {name_some(labels, 4)}." for why, labels in left_out.items()]
