"""The places on a map: a dot for each, by its weight and by what a plan does for it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from dss.base.measure import format_number
from dss.charts.plane import Plane
from dss.charts.style import HOVER, Look, Row, hover, layer
from dss.decision import Impact
from dss.scenario import Scenario

MOST_PLACES = 3000  # beyond this, neighbours of one kind share a dot
POSITION: dict[str, Any] = {"longitude": "x:Q", "latitude": "y:Q"}


@dataclass(frozen=True, eq=False)
class Shading:
    """Each place's `kind`, as a position in `styles`: words -> (the palette's colour, shape).

    Only the first `sized` kinds are drawn by their weight; the others are specks in the background.
    """

    kind: np.ndarray
    styles: Mapping[str, tuple[str, str]]
    sized: int = 4


def by_cover(covers: np.ndarray | None, places: int) -> Shading:
    if covers is None:
        return Shading(np.zeros(places, int), {"Place": ("sky", "circle")})
    styles = {
        "Not covered": ("red", "triangle-down"),
        "Covered once": ("sky", "circle"),
        "Covered twice or more": ("blue", "diamond"),
    }
    return Shading(np.minimum(covers, 2).astype(int), styles)


def by_change(impact: Impact) -> Shading:
    places, gain, loss = impact.places, ("blue", "circle"), ("red", "triangle-down")
    if impact.lost is None:
        styles = {"Nearer": gain, "Farther": loss, "As today": ("faint", "circle")}
        return Shading(np.select([places["nearer"] > 0, places["farther"] > 0], [0, 1], 2), styles, 2)
    before, after = places["covered_before"], places["covered_after"]
    styles = {
        "Gains cover": gain,
        "Loses cover": loss,
        "Stays covered": ("faint", "circle"),
        "Stays uncovered": ("sand", "diamond"),
    }
    return Shading(np.select([after > before, after < before, after > 0], [0, 1, 2], 3), styles, 2)


def place_rows(scenario: Scenario, plane: Plane, shading: Shading) -> list[Row]:
    dots = pd.DataFrame(plane.places, columns=["x", "y"]).assign(
        id=scenario.demand["id"].to_numpy(object),
        name=scenario.demand["name"].to_numpy(object),
        weight=scenario.demand["weight"].to_numpy(float),
        cover=shading.kind,
        places=1,
    )
    dots = dots.sort_values("weight", ascending=False, kind="stable")  # small dots stay on top
    dots = _merged(dots, plane) if len(dots) > MOST_PLACES else dots
    dots = dots.iloc[np.argsort(dots["cover"].to_numpy() < shading.sized, kind="stable")]
    heaviest = dots["weight"].where(dots["cover"] < shading.sized, 0).max() or 1.0
    kinds, rows = list(shading.styles), []
    columns = ["id", "x", "y", "name", "weight", "cover", "places"]
    for id, x, y, name, weight, cover, places in dots[columns].to_numpy(object):
        kind = kinds[cover]
        facts = {scenario.labels.weight: format_number(weight)} if scenario.has_weights else {}
        heading = name if places == 1 else f"{name} and {places - 1:,} more nearby"
        spot = {
            "id": id,
            "x": round(x, plane.digits),
            "y": round(y, plane.digits),
            "share": round(weight / heaviest, 5) if cover < shading.sized else -1,
        }
        rows.append(spot | {"kind": kind} | hover(heading, facts | ({"Cover": kind} if kinds[1:] else {})))
    return rows


def _merged(dots: pd.DataFrame, plane: Plane) -> pd.DataFrame:
    """The finest grid that leaves few enough dots. Cover is never mixed, so no uncovered place is hidden."""
    spots, cover, cells = dots[["x", "y"]].to_numpy(), dots["cover"].to_numpy(), 200.0
    while True:
        column, row = ((spots - plane.low) * cells / (plane.high - plane.low).max()).astype(np.int64).T
        group, distinct = pd.factorize((column * 1000 + row) * 4 + cover)
        if len(distinct) <= MOST_PLACES:
            break
        cells *= 0.85
    rules = {
        "x": "mean",
        "y": "mean",
        "id": "first",
        "name": "first",
        "weight": "sum",
        "cover": "first",
        "places": "sum",
    }
    return dots.groupby(group).agg(rules).sort_values("weight", ascending=False, kind="stable")


def place_layer(rows: list[Row], shading: Shading, look: Look) -> alt.Chart:
    styles = {
        kind: {"fill": getattr(look.colours, colour), "shape": shape}
        for kind, (colour, shape) in shading.styles.items()
    }
    ink = look.pixels * look.height * 0.07  # the dots' area in all
    shares = [row["share"] for row in rows if row["share"] >= 0]
    largest = float(
        np.clip(ink / (sum(shares) or 1), 12, look.pixels * (1.5 if len(shares) == len(rows) else 0.5))
    )
    speck, least = (float(np.clip(ink / number / 2, 4, 24)) for number in (len(rows), len(shares) or 1))
    scale = alt.Scale(domain=[-1, 0, 1], range=[min(speck, 14), least, max(least, largest)])
    return (
        layer(rows)
        .mark_point(opacity=0.8, strokeWidth=0)
        .encode(
            size=alt.Size("share:Q", scale=scale, legend=None),
            **look.by_kind(styles, symbolSize=90, symbolStrokeWidth=0),
            **POSITION,
            **HOVER,
        )
    )
