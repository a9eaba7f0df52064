"""Where on the earth a raster's cells lie, and how large they are."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from dss.base import globe
from dss.errors import InputError
from dss.messages import Message
from dss.tables.readers.geometry import coordinate_system
from dss.tables.readers.request import Request

Window = tuple[tuple[int, int], tuple[int, int]]  # the range of rows, and that of columns
_WINDOW_CELLS = 2_000_000
_SAMPLED = 41  # positions along each side of a box that is taken to another coordinate system


class Grid:
    def __init__(self, raster: Any, request: Request) -> None:
        code = raster.crs and raster.crs.to_authority(confidence_threshold=100)
        crs = request.options.crs or (":".join(code) if code else raster.crs and raster.crs.to_wkt())
        if raster.transform.is_identity or raster.transform.is_degenerate:
            remedy = "Export it again as a GeoTIFF, with its projection."
            raise request.error("The raster has no projection, and does not say where it lies.", remedy)
        if not crs:
            remedy = Message("Name its coordinate system, such as ", request.key("crs", "EPSG:4326"), ".")
            raise request.error("The raster has no projection.", remedy)
        self._raster, self._to_degrees = raster, coordinate_system(crs, request)[1]
        self._request = request
        self.whole: Window = (0, raster.height), (0, raster.width)

    def lon_lat(self, row: np.ndarray, column: np.ndarray) -> np.ndarray:
        """A cell's middle is half a step past its numbers. NaN off the earth."""
        lon, lat = self._to_degrees.transform(*(self._raster.transform * (column, row)))
        positions = np.column_stack([lon, lat])
        positions[~(np.abs(positions) <= (540, 90)).all(axis=1)] = np.nan
        positions[:, 0] -= 360 * np.rint(positions[:, 0] / 360)
        return positions

    def square_km(self, row: np.ndarray, column: np.ndarray) -> np.ndarray:
        """On the ground, which few projections keep true. Degrees lie on the sphere of all our distances."""
        in_space = globe.in_space if self._to_degrees.source_crs.is_geographic else _on_ellipsoid

        def across(down: float, right: float) -> np.ndarray:
            one, other = (
                self.lon_lat(row + 0.5 + sign * down, column + 0.5 + sign * right) for sign in (1, -1)
            )
            return in_space(one) - in_space(other)

        # Steps to a cell's edge could leave the earth, or its projection's map.
        return np.linalg.norm(np.cross(across(0.05, 0), across(0, 0.05)), axis=1) * 100 / 1e6

    def box(self) -> np.ndarray:
        """The corners, in degrees, of what the raster shows."""
        row, column = np.meshgrid(*(np.linspace(*span, _SAMPLED) for span in self.whole))
        positions = self.lon_lat(row.ravel(), column.ravel())
        positions = positions[~np.isnan(positions[:, 0])]
        if not len(positions):
            raise self.off_the_earth()
        return globe.box_around(positions)

    def off_the_earth(self) -> InputError:
        remedy = Message("Name its true coordinate system with ", self._request.key("crs"), ".")
        return self._request.error("In its coordinate system, the raster's people lie off the earth.", remedy)

    def around(self, bounds: tuple[float, ...]) -> Window:
        """The cells that can lie in a box of degrees."""
        lon, lat = np.meshgrid(*(np.linspace(bounds[axis], bounds[axis + 2], _SAMPLED) for axis in (0, 1)))
        x, y = self._to_degrees.transform(lon.ravel(), lat.ravel(), direction="INVERSE")
        past_180 = self._to_degrees.source_crs.is_geographic and np.abs(self._raster.bounds).max() > 180.5
        if past_180 or not (np.isfinite(x) & np.isfinite(y)).all():
            return self.whole

        def span(at: np.ndarray, size: int) -> tuple[int, int]:
            margin = 1 + np.ptp(at) / _SAMPLED
            return min(max(math.floor(at.min() - margin), 0), size), min(
                max(math.ceil(at.max() + margin), 0), size
            )

        column, row = ~self._raster.transform * (x, y)
        return span(row, self._raster.height), span(column, self._raster.width)

    def windows(self, part: Window) -> Iterator[Window]:
        """Pieces that fit in memory, and follow the file's own blocks."""
        (top, bottom), (left, right) = part
        high, wide = self._raster.block_shapes[0]
        high = min(high, max(1, _WINDOW_CELLS // wide))
        wide *= max(1, min(_WINDOW_CELLS // (high * wide), -(-right // wide)))
        high *= max(1, _WINDOW_CELLS // (high * max(1, min(wide, right - left))))
        for row in range(top - top % high, bottom, high):
            for column in range(left - left % wide, right, wide):
                yield (max(row, top), min(row + high, bottom)), (max(column, left), min(column + wide, right))


def cells_in(window: Window) -> int:
    return math.prod(last - first for first, last in window)


def _on_ellipsoid(lon_lat: np.ndarray) -> np.ndarray:
    """Metres from the earth's centre, on WGS 84."""
    radius, eccentricity_squared = 6_378_137.0, 0.00669437999014
    space = globe.on_unit_sphere(lon_lat)
    space *= (radius / np.sqrt(1 - eccentricity_squared * space[:, 2] ** 2))[:, None]
    return space * (1, 1, 1 - eccentricity_squared)
