"""The roads and the coast that maps draw under a plan."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dss.errors import Fault, InputError

Line = list[list[float]]  # longitude and latitude of each position


@dataclass(frozen=True)
class Basemap:
    """A line of coast that ends where it starts is an island. The credit must show with the lines."""

    roads: list[Line]
    coast: list[Line]
    credit: str

    def to_geojson(self) -> dict[str, Any]:
        features = [
            {
                "type": "Feature",
                "properties": {"kind": kind, "credit": self.credit},
                "geometry": {"type": "MultiLineString", "coordinates": [_line(line) for line in lines]},
            }
            for kind, lines in (("road", self.roads), ("coast", self.coast))
        ]
        return {"type": "FeatureCollection", "features": features}


def read_basemap(content: Any, file: str) -> Basemap:
    """From GeoJSON features with lines. Each is a road, unless its `kind` is "coast"."""
    roads: list[Line] = []
    coast: list[Line] = []
    credits = {}
    try:
        for feature in content["features"]:
            facts, shape = feature.get("properties") or {}, feature["geometry"]
            lines = {"LineString": [shape["coordinates"]], "MultiLineString": shape["coordinates"]}[
                shape["type"]
            ]
            (coast if facts.get("kind") == "coast" else roads).extend(map(_line, lines))
            credits[str(facts.get("credit") or "")] = True
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, OverflowError) as error:
        remedy = "Give GeoJSON features with LineString or MultiLineString geometry, in degrees."
        raise InputError(Fault("The map's lines cannot be read.", remedy, file)) from error
    return Basemap(roads, coast, " ".join(filter(None, credits)))


def _line(positions: Any) -> Line:
    line = np.array(positions, dtype=float)[:, [0, 1]]
    if line.ndim != 2 or len(line) < 2 or not (np.abs(line) <= (180, 90)).all():
        raise ValueError(positions)
    return line.tolist()
