"""The places on a map: a dot for each, by its weight and by what a plan does for it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dss.charts.markers import Marker
from dss.charts.plane import Plane
from dss.charts.style import Palette, Row, hover
from dss.decision import Impact
from dss.scenario import Scenario
from dss.words import maps as words

MOST_PLACES = 3000  # beyond this, neighbours of one kind share a dot


@dataclass(frozen=True, eq=False)
class Shading:
    """Each place's `kind`, as a position in `styles`: words -> (the palette's colour, shape).

    Only the first `sized` kinds are drawn by their weight; the others are specks in the background.
    """

    kind: np.ndarray
    styles: Mapping[str, tuple[str, str]]
    sized: int = 4

    def markers(self, colours: Palette) -> dict[str, Marker]:
        return {kind: Marker(shape, getattr(colours, hue)) for kind, (hue, shape) in self.styles.items()}


def by_cover(covers: np.ndarray | None, places: int) -> Shading:
    if covers is None:
        return Shading(np.zeros(places, int), _styled(words.plain_kinds(), ("sky", "circle")))
    styles = _styled(words.cover_kinds(), ("red", "triangle-down"), ("sky", "circle"), ("blue", "diamond"))
    return Shading(np.minimum(covers, 2).astype(int), styles)


def by_change(impact: Impact) -> Shading:
    places, gain, loss, same = (
        impact.places,
        ("blue", "circle"),
        ("red", "triangle-down"),
        ("faint", "circle"),
    )
    if impact.lost is None:
        styles = _styled(words.journey_change_kinds(), gain, loss, same)
        return Shading(np.select([places["nearer"] > 0, places["farther"] > 0], [0, 1], 2), styles, 2)
    before, after = places["covered_before"], places["covered_after"]
    styles = _styled(words.cover_change_kinds(bool(impact.displaced)), gain, loss, same, ("sand", "diamond"))
    loses = (after < before) | (places.get("displaced", 0) > 0)
    return Shading(np.select([after > before, loses, after > 0], [0, 1, 2], 3), styles, 2)


def _styled(kinds: list[str], *styles: tuple[str, str]) -> dict[str, tuple[str, str]]:
    return dict(zip(kinds, styles, strict=True))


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
        tip = words.place_tip(scenario, name, places, weight, kind if kinds[1:] else None)
        spot = {
            "id": id,
            "x": round(x, plane.digits),
            "y": round(y, plane.digits),
            "share": round(weight / heaviest, 5) if cover < shading.sized else -1,
        }
        rows.append(spot | {"kind": kind} | hover(*tip))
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
