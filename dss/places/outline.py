"""The region's outline, which maps draw behind the places."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dss.errors import Fault, InputError


def read_outline(content: Any, file: str | None = None) -> dict[str, Any]:
    """All polygons of any GeoJSON object, as one geometry."""
    try:
        polygons = [[_ring(ring) for ring in polygon] for polygon in _polygons(content)]
    except (KeyError, TypeError, ValueError, IndexError, RecursionError, OverflowError):
        polygons = []
    if not polygons or not all(polygons):
        remedy = "Give GeoJSON with Polygon or MultiPolygon geometry."
        raise InputError(Fault("The outline holds no sound polygon.", remedy, file))
    if len(polygons) == 1 and content["type"] != "MultiPolygon":
        return {"type": "Polygon", "coordinates": polygons[0]}
    return {"type": "MultiPolygon", "coordinates": polygons}


def _polygons(content: Any) -> Iterator[Any]:
    kind = content["type"]
    if kind == "Polygon":
        yield content["coordinates"]
    elif kind == "MultiPolygon":
        yield from content["coordinates"]
    elif kind == "Feature" and content["geometry"]:
        yield from _polygons(content["geometry"])
    elif kind in ("FeatureCollection", "GeometryCollection"):
        for part in content["features" if kind == "FeatureCollection" else "geometries"]:
            yield from _polygons(part)


def _ring(positions: Any) -> list[list[float]]:
    ring = np.array(positions, dtype=float)[:, [0, 1]]
    if ring.ndim != 2 or len(ring) < 3 or not np.isfinite(ring).all():
        raise ValueError(positions)
    return ring.tolist()
