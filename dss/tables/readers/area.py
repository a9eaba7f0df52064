"""The area that `within` names: the polygons of a file, or a box."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dss.base.findings import Findings
from dss.errors import Fault, InputError
from dss.messages import Key, Message
from dss.tables.options import FileSettings
from dss.tables.readers import gis
from dss.tables.readers.access import Folder, damaged, open_archive
from dss.tables.readers.decoding import read_json
from dss.tables.readers.geometry import geo_extra, in_degrees
from dss.tables.readers.request import Request


@dataclass(frozen=True, eq=False)
class Area:
    name: str
    shape: Any  # Shapely's; in degrees, if its file has a coordinate system

    def holds(self, positions: np.ndarray) -> np.ndarray:
        """The border counts as inside."""
        import shapely

        shapely.prepare(self.shape)
        return shapely.intersects_xy(self.shape, positions)


def read_area(within: str | tuple[float, ...], folder: Folder, section: str, findings: Findings) -> Area:
    """From GeoJSON, a GeoPackage or a shapefile; or from west, south, east and north."""
    name = within if isinstance(within, str) else f"the {section} box"
    request = Request(folder, name, "area", FileSettings(), findings)
    with geo_extra(request):
        import shapely
    if not isinstance(within, str):
        west, south, east, north = within
        if not (-np.inf < west < east < np.inf and -np.inf < south < north < np.inf):
            remedy = "Give [west, south, east, north], or the name of a file."
            raise InputError(Fault(Message(Key("within", section=section), " is no box."), remedy))
        return Area(name, shapely.box(*within))
    try:
        shapes, crs = _shapes(request)
    except InputError:
        raise
    except (
        shapely.errors.ShapelyError,
        KeyError,
        TypeError,
        ValueError,
        AttributeError,
        IndexError,
    ) as error:
        raise damaged(name, error) from error
    parts = shapely.get_parts(shapely.get_parts(np.array(shapes, dtype=object)))
    polygons = parts[(shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)]
    if not len(polygons):
        raise request.error("It holds no polygon.", "Give the area as polygons, not as points or lines.")
    if crs:
        polygons = shapely.transform(polygons, lambda positions: in_degrees(positions, crs, request))
    return Area(name, shapely.union_all(shapely.make_valid(polygons)))


def _shapes(request: Request) -> tuple[Any, str | None]:
    import shapely

    with request.path.open("rb") as stream:
        head = stream.read(16)
    if head.startswith(b"PK\x03\x04"):
        with open_archive(request.path, request.file) as archive:
            packed, crs = gis.read_zipped(request, archive).shapes
    elif head.startswith((gis.GEOPACKAGE, gis.SHAPEFILE)):
        packed, crs = gis.read_local(request).shapes
    else:
        content = read_json(request.path, request.file)
        geometries = [feature.get("geometry", feature) for feature in content.get("features", [content])]
        crs = content["crs"]["properties"]["name"] if content.get("crs") else None
        return [shapely.geometry.shape(geometry) for geometry in geometries if geometry], crs
    return shapely.from_wkb(np.array(packed, dtype=object)), crs
