"""Reads GeoJSON features as rows. Points need no extra library."""

from typing import Any

import numpy as np

from dss.errors import InputError
from dss.tables.cells import Cells
from dss.tables.headers import candidates
from dss.tables.readers.access import damaged
from dss.tables.readers.geometry import geo_extra, located, points_inside
from dss.tables.readers.request import Request
from dss.tables.table import Table, name_columns


def read_features(request: Request, content: Any) -> Table:
    if not isinstance(content, dict) or not (content.get("type") == "Feature" or "features" in content):
        raise request.error("This JSON holds no GeoJSON features.", "Export it as GeoJSON or CSV.")
    try:
        return _table(request, content)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError) as error:
        raise damaged(request.file, f"its features are not GeoJSON ({error})") from error


def _table(request: Request, content: dict[str, Any]) -> Table:
    features = content.get("features", [content])
    request.check_rows(len(features))
    if not features:
        raise request.error("It has no features.", "Export it again, with its places.")
    properties = [feature.get("properties") or {} for feature in features]
    headers = list(dict.fromkeys(header for row in properties for header in row))
    named = [
        (header.strip(), Cells.from_values([row.get(header) for row in properties])) for header in headers
    ]
    if request.holds_places and not candidates("id", request.role, headers):
        ids = Cells.from_values([feature.get("id") for feature in features])
        # Exporters number their features; a name is the better id then.
        if not ids.blank.all():
            named.insert(0, ("index" if ids.counts_rows else "id", ids))
    columns, repeated = name_columns(named)
    rows = np.arange(1, len(features) + 1)
    table = Table(columns, rows, request.file, request.section, repeated=repeated)
    if not request.holds_places:
        return table
    crs = content["crs"]["properties"]["name"] if content.get("crs") else "OGC:CRS84"
    return located(
        table, _positions([feature.get("geometry") for feature in features], request), crs, request
    )


def _positions(shapes: list[Any], request: Request) -> np.ndarray:
    positions = np.full((len(shapes), 2), np.nan)
    others = []
    for at, shape in enumerate(shapes):
        if not shape or shape.get("coordinates") == []:
            continue
        single = shape["type"] == "MultiPoint" and len(shape["coordinates"]) == 1
        if shape["type"] == "Point" or single:
            x, y, *_ = shape["coordinates"][0] if single else shape["coordinates"]
            positions[at] = float(x), float(y)
        else:
            others.append(at)
    if others:
        with geo_extra(request):
            from shapely.errors import ShapelyError
            from shapely.geometry import shape as build
        try:
            positions[others] = points_inside(np.array([build(shapes[at]) for at in others]), request)
        except ShapelyError as error:
            raise damaged(request.file, error) from error
    return positions
