"""A scenario's geography on a flat sheet.

Degrees are projected here, with Mercator, which keeps shapes true and matches street tiles. Vega then only
scales the sheet, so neither the winding of an outline nor the 180th meridian can turn a map inside out.
"""

import math
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from dss.charts.style import Row
from dss.errors import Fault, InputError
from dss.places.basemap import Line
from dss.scenario import Scenario
from dss.words import maps as words

_KM_PER_DEGREE = 111.195
_LATITUDE_LIMIT = 85.05
_TILES = "https://tile.openstreetmap.org/{zoom}/{x}/{y}.png"
Path = list[list[float]]
Polygon = list[Path]  # its shell, then any holes


class Plane:
    """`low` and `high` are the corners of the part that is shown: the places and sites, with a margin."""

    def __init__(self, scenario: Scenario) -> None:
        if scenario.coordinates is None:
            remedy = "Give every place and every site lat and lon columns, or x and y."
            raise InputError(Fault("There is no map, because the scenario has no coordinates.", remedy))
        axes = list(scenario.coordinates)
        self.is_globe = axes == ["lon", "lat"]
        raw = pd.concat([scenario.demand[axes], scenario.sites[axes]]).to_numpy(float)
        turn = np.radians(raw[:, 0])
        self._meridian = math.degrees(math.atan2(np.sin(turn).mean(), np.cos(turn).mean()))
        flat = self._flat(raw)
        self.places, self.sites = flat[: len(scenario.demand)], flat[len(scenario.demand) :]
        low, high = flat.min(axis=0), flat.max(axis=0)
        extent = float((high - low).max()) or 0.1
        if outline := self._rings_of(
            scenario.outline
        ):  # show the whole outline, unless the places fill only a corner of it
            corners = np.concatenate([ring for polygon in outline for ring in polygon])
            wide_low, wide_high = np.minimum(low, corners.min(axis=0)), np.maximum(high, corners.max(axis=0))
            if (wide_high - wide_low).max() <= 1.35 * extent:
                low, high = wide_low, wide_high
        self.low, self.high = low - 0.04 * extent, high + 0.04 * extent
        self.digits = max(0, 5 - math.floor(math.log10(extent)))

    @property
    def aspect(self) -> float:
        across, up = self.high - self.low
        return float(up / across)

    def projection(self) -> dict[str, Any]:
        corners = {"type": "MultiPoint", "coordinates": [self.low.tolist(), self.high.tolist()]}
        fit = {"type": "Feature", "geometry": corners, "properties": {}}
        return alt.Projection(type="identity", reflectY=True, fit=fit).to_dict(validate=False)

    def pixels(self, spots: np.ndarray, width: float, height: float) -> np.ndarray:
        scale = min((width, height) / (self.high - self.low))
        return (spots - (self.low + self.high) / 2) * (scale, -scale) + (width / 2, height / 2)

    def polygons(self, geometry: dict[str, Any] | None) -> list[Polygon]:
        return [
            [ring.round(self.digits).tolist() for ring in polygon] for polygon in self._rings_of(geometry)
        ]

    def paths(self, lines: list[Line]) -> list[Path]:
        return [self._path(line).round(self.digits).tolist() for line in lines]

    def islands(self, coast: list[Line]) -> list[Polygon]:
        """The lines of coast that close."""
        closed = [line for line in coast if line[0] == line[-1] and line[3:]]
        return [[self._ring(line, False).round(self.digits).tolist()] for line in closed]

    def scale_bar(self) -> Row:
        """A round number of kilometres, true at the middle of the map."""
        latitude = math.atan(math.sinh(math.radians((self.low[1] + self.high[1]) / 2)))
        per_unit = _KM_PER_DEGREE * math.cos(latitude)
        most = (self.high[0] - self.low[0]) * per_unit / 5
        power = 10 ** math.floor(math.log10(most))
        km = max(step * power for step in (1, 2, 5) if step * power <= most * 1.000001)
        right, y = float(self.high[0]), float(self.low[1])
        return {
            "x": right - km / per_unit,
            "y": y,
            "x2": right,
            "y2": y,
            "km": km,
            "label": words.scale_label(km),
        }

    def street_tiles(self, width: float, height: float) -> list[Row]:
        per_pixel = max((self.high - self.low) / (width, height))
        zoom = int(np.clip(round(math.log2(360 / 256 / per_pixel)), 0, 18))
        side, middle = 360 / 2**zoom, (self.low + self.high) / 2
        reach = np.array([width, height]) * per_pixel * 0.6
        (west, south), (east, north) = (middle - reach + 180) // side, (middle + reach + 180) // side
        return [
            {"x": x * side - 180, "x2": (x + 1) * side - 180, "y": (y + 1) * side - 180, "y2": y * side - 180}
            | {"url": _TILES.format(zoom=zoom, x=x % 2**zoom, y=2**zoom - 1 - y)}
            for x in range(int(west), int(east) + 1)
            for y in range(max(0, int(south)), min(2**zoom - 1, int(north)) + 1)
        ]

    def _flat(self, raw: np.ndarray) -> np.ndarray:
        if not self.is_globe:
            return raw
        x = (raw[:, 0] - self._meridian + 180) % 360 - 180 + self._meridian
        latitude = np.radians(raw[:, 1].clip(-_LATITUDE_LIMIT, _LATITUDE_LIMIT))
        return np.column_stack([x, np.degrees(np.arcsinh(np.tan(latitude)))])

    def _rings_of(self, geometry: dict[str, Any] | None) -> list[list[np.ndarray]]:
        if geometry is None:
            return []
        polygons = geometry["coordinates"]
        polygons = [polygons] if geometry["type"] == "Polygon" else polygons
        return [[self._ring(ring, is_hole=n > 0) for n, ring in enumerate(polygon)] for polygon in polygons]

    def _path(self, positions: Line) -> np.ndarray:
        path = self._flat(np.array(positions, float))
        if self.is_globe:
            path[:, 0] = np.unwrap(path[:, 0], period=360)
        return path

    def _ring(self, positions: Line, is_hole: bool) -> np.ndarray:
        ring = self._path(positions)
        x, y = (ring - ring[0]).T
        runs_anticlockwise = x @ np.roll(y, -1) > y @ np.roll(x, -1)
        return ring[::-1] if runs_anticlockwise == is_hole else ring  # a hole must run against its shell
