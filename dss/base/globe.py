"""Positions on the globe, given as rows of longitude and latitude."""

import numpy as np

EARTH_RADIUS_M = 6_371_008.8
METRES_PER_DEGREE = EARTH_RADIUS_M * np.pi / 180
DECIMALS = 7  # of a degree: about a centimetre, as in OpenStreetMap


def on_unit_sphere(lon_lat: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(lon_lat[:, 0].copy()), np.radians(lon_lat[:, 1].copy())
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def in_space(lon_lat: np.ndarray) -> np.ndarray:
    """Metres from the earth's centre. Up to 100 km, a straight line there is as long as one on the ground."""
    return on_unit_sphere(lon_lat) * EARTH_RADIUS_M


def in_degrees(space: np.ndarray) -> np.ndarray:
    """The position under each point in space."""
    x, y, z = space.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))


def squares(lon_lat: np.ndarray, side: float) -> np.ndarray:
    """A number for the square that each position lies in. Each row of squares has its latitude's scale."""
    row = np.floor(lon_lat[:, 1] * METRES_PER_DEGREE / side)
    narrowing = np.cos(np.radians(((row + 0.5) * side / METRES_PER_DEGREE).clip(-89.9, 89.9)))
    column = np.floor(lon_lat[:, 0] * METRES_PER_DEGREE * narrowing / side)
    return -row.astype(np.int64) * 2**32 + column.astype(np.int64)


def describe_box(box: np.ndarray) -> str:
    west, south, east, north = np.ravel(box)
    return f"latitude {south:.2f} to {north:.2f}, longitude {west:.2f} to {east:.2f}"


def box_around(lon_lat: np.ndarray, metres: float = 0) -> np.ndarray:
    """The corners, south-west first, of a box with this margin."""
    narrowing = np.cos(np.radians(min(np.abs(lon_lat[:, 1]).max(), 85)))
    margin = metres / METRES_PER_DEGREE / np.array([narrowing, 1])
    return np.array([lon_lat.min(axis=0) - margin, lon_lat.max(axis=0) + margin]).clip((-180, -90), (180, 90))


def in_box(lon_lat: np.ndarray, box: np.ndarray) -> np.ndarray:
    return ((lon_lat >= box[0]) & (lon_lat <= box[1])).all(axis=1)
