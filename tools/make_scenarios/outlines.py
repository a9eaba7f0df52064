"""Country outlines from Natural Earth, which the npm package world-atlas ships as TopoJSON."""

import json
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import shapely

PACKAGE = "world-atlas@2.0.2"
TOLERANCE_DEGREES = 0.01
SMALLEST_ISLAND_SQUARE_DEGREES = 0.01

Json = dict[str, Any]
Box = tuple[float, float, float, float]  # west, south, east, north


def read_atlas(archive: Path | None) -> Json:
    """The 1:10m countries, from the package's archive or else through npm."""
    if archive is None:
        npm = shutil.which("npm")
        if npm is None:
            raise SystemExit(f"npm was not found. Install it, or give the {PACKAGE} archive with --atlas.")
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(
                [npm, "pack", "--loglevel=error", PACKAGE], cwd=folder, check=True, stdout=subprocess.DEVNULL
            )
            return read_atlas(next(Path(folder).glob("*.tgz")))
    with tarfile.open(archive) as package:
        countries = package.extractfile("package/countries-10m.json")
        assert countries is not None
        return json.load(countries)


def outline(atlas: Json, country: str, box: Box | None, tolerance: float) -> Json:
    """The country, simplified and cut to the box, as a GeoJSON feature collection."""
    land = _country_shape(atlas, country)
    if box is not None:
        land = land.intersection(shapely.box(*box))
    parts = [part for part in shapely.get_parts(land) if part.area >= SMALLEST_ISLAND_SQUARE_DEGREES]
    land = shapely.set_precision(shapely.MultiPolygon(parts).simplify(tolerance), 0.001)
    feature = {
        "type": "Feature",
        "properties": {"name": country, "credit": "Natural Earth"},
        # RFC 7946 has exterior rings run anticlockwise.
        "geometry": shapely.geometry.mapping(shapely.orient_polygons(land)),
    }
    return {"type": "FeatureCollection", "features": [feature]}


def _country_shape(atlas: Json, country: str) -> shapely.Geometry:
    geometries = atlas["objects"]["countries"]["geometries"]
    geometry = next(each for each in geometries if each["properties"]["name"] == country)
    polygons = geometry["arcs"] if geometry["type"] == "MultiPolygon" else [geometry["arcs"]]
    shapes = [
        shapely.Polygon(_ring(atlas, shell), [_ring(atlas, hole) for hole in holes])
        for shell, *holes in polygons
    ]
    return shapely.union_all(shapely.make_valid(shapes))


def _ring(atlas: Json, arcs: list[int]) -> np.ndarray:
    # TopoJSON stores an arc as steps on a grid, and writes ~n for arc n walked backwards.
    pieces = [
        np.cumsum(atlas["arcs"][arc], axis=0) if arc >= 0 else np.cumsum(atlas["arcs"][~arc], axis=0)[::-1]
        for arc in arcs
    ]
    return np.concatenate(pieces) * atlas["transform"]["scale"] + atlas["transform"]["translate"]
