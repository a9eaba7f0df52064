"""Gives each feature one position, in degrees wherever its coordinate system is known."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from dss.errors import InputError
from dss.messages import Message
from dss.tables.cells import Cells
from dss.tables.headers import match_columns, missing_column
from dss.tables.options import FileSettings, no_effect
from dss.tables.quantities import QUANTITIES, read_quantity
from dss.tables.readers.access import damaged
from dss.tables.readers.request import Request
from dss.tables.stand_ins import stand_in_positions
from dss.tables.statements import length_unit
from dss.tables.table import Table, name_columns

_DEGREES = ("4326", "CRS84")
INSTALL_GEO = 'Run pip install --prefer-binary ".[geo]" in a clone of Coverfront.'


@contextmanager
def geo_extra(request: Request) -> Iterator[None]:
    """Around the import of a library that only the `geo` extra installs."""
    try:
        yield
    except ImportError as error:
        raise request.error("Reading this needs the geo extra.", INSTALL_GEO) from error


def positions_of_wkb(shapes: Any, request: Request) -> np.ndarray:
    with geo_extra(request):
        import shapely
    try:
        return points_inside(shapely.from_wkb(np.array(shapes.to_pylist(), dtype=object)), request)
    except (shapely.errors.ShapelyError, TypeError) as error:
        raise damaged(request.file, error) from error


def points_inside(shapes: np.ndarray, request: Request) -> np.ndarray:
    """A centroid may lie outside a crescent or between islands; these points do not. NaN without a shape."""
    import shapely

    if (shapely.get_dimensions(shapes) > 0).any():
        request.findings.note(f"{request.file}: each shape is represented by a point inside it.")
    return shapely.bounds(shapely.point_on_surface(shapes))[:, :2]


def located(table: Table, positions: np.ndarray, crs: str | None, request: Request) -> Table:
    """The table with the positions as columns. `crs` is the file's own; the setting overrides it."""
    if np.isnan(positions).all():
        return table
    if crs := request.options.crs or crs:
        positions = in_degrees(positions, crs, request)
    else:
        planar = f"{request.file}: no coordinate system is given, so positions are x and y on a plane."
        request.findings.note(Message(planar, " To name it, set ", request.key("crs"), "."))
    axes = ("lon", "lat") if crs else ("x", "y")
    named = [(f"{name} attribute" if name in axes else name, cells) for name, cells in table.columns.items()]
    named += [(axis, Cells.from_arrow(pa.array(positions[:, at]))) for at, axis in enumerate(axes)]
    return replace(table, columns=name_columns(named)[0], located=True)


def with_geometry(frame: Any, request: Request) -> Table:
    """A frame as a table. The geometry of a GeoDataFrame gives its positions, by its coordinate system."""
    shapes = getattr(frame, "active_geometry_name", None) if isinstance(frame, pd.DataFrame) else None
    if not isinstance(shapes, str) or frame.crs is None:
        return Table.from_frame(frame, request.section)
    table = Table.from_frame(pd.DataFrame(frame).drop(columns=shapes), request.section)
    own = replace(request, options=FileSettings())
    return located(table, points_inside(frame[shapes].to_numpy(), own), frame.crs.to_string(), own)


def with_lon_lat(table: Table, crs: str | None, request: Request) -> Table:
    """For a plain table whose x and y are in the coordinate system that `crs` names."""
    matched, faults = match_columns(table, request.role)
    are_degrees = (crs or "").upper().rpartition(":")[2] in _DEGREES
    if are_degrees and {"lat", "lon"} <= matched.keys() and "x" not in matched:
        return table
    for axis in "xy":
        faults += () if axis in matched else missing_column(table, axis).faults
    if faults:
        raise InputError(*faults)
    positions = np.column_stack([read_quantity(table, matched[axis], QUANTITIES[axis]) for axis in "xy"])
    for at, axis in enumerate("xy"):
        unit, scale = length_unit(table.described(matched[axis]))
        if unit == "km":
            request.findings.note(f"{table.file}: converted {matched[axis]!r} to m.")
            positions[:, at] *= 1000 * scale.numerator
    if table.chosen.get("lat") or table.chosen.get("lon"):
        why = "the columns that are named as lat and lon give the positions"
        request.findings.warnings.append(no_effect(request.key("crs"), why, table.file))
        return table
    # Turning off the file's own lat and lon does not turn off those that are made here.
    converted = located(table, positions, crs, request)
    made = {"lat": "lat", "lon": "lon"} if converted.located else {}
    return replace(converted, chosen=table.chosen | made, spent=(*table.spent, matched["x"], matched["y"]))


def in_degrees(positions: np.ndarray, crs: str, request: Request) -> np.ndarray:
    if crs.upper().rpartition(":")[2] in _DEGREES:
        return positions
    name, to_degrees = coordinate_system(crs, request)
    degrees = np.column_stack(to_degrees.transform(*positions.T.tolist()))
    if request.holds_places and to_degrees.source_crs.is_projected:
        # What stands for no location in metres must still do so in degrees.
        degrees[stand_in_positions(positions, on_globe=False)] = 0
    blank = np.isnan(positions).any(axis=1)
    if not np.isfinite(degrees[~blank]).all():
        raise request.error(f"Some positions lie outside the coordinate system {name}.", _name_it(request))
    request.findings.note(f"{request.file}: converted from {name} to latitude and longitude.")
    degrees[blank] = np.nan
    return degrees


def coordinate_system(crs: str, request: Request) -> tuple[str, Any]:
    """Its name, and pyproj's transformer from it to longitude and latitude."""
    with geo_extra(request):
        import pyproj
    # A PROJ string can name files to read.
    if request.folder.boundary is not None and any(word in crs.lower() for word in ("grids", "init", "file")):
        raise request.error("Its coordinate system refers to other files.", _name_it(request))
    try:
        system = pyproj.CRS.from_user_input(crs)
        return system.name, pyproj.Transformer.from_crs(system, "OGC:CRS84", always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise request.error(
            f"The coordinate system {crs[:60]!r} cannot be used.", _name_it(request)
        ) from error


def _name_it(request: Request) -> str:
    if not request.holds_places:
        return "Export it again, in latitude and longitude."
    return Message("Name the right one by its EPSG code, as ", request.key("crs"), ".")
