"""Merges weighted positions into squares, each at its people's centre."""

import numpy as np

from dss.base import globe, units
from dss.errors import Fault, InputError
from dss.messages import Key, Message

_LEAST_M, _MOST_M = 1, 1_000_000


def cell_side(cell: float | str, unit: str = "m") -> float:
    """The setting `cell` in this unit, which a bare number is taken to be in."""
    try:
        side = units.length_in(unit, cell)
    except InputError:
        side = 0
    if not 0 < side < np.inf or (unit and not _LEAST_M <= side * units.METRES[unit] <= _MOST_M):
        remedy = f'Give a length from {_LEAST_M} m to {_MOST_M // 1000:,} km, such as "500 m".'
        plain = Message(
            "Give a number in the unit of x and y, or set ", Key("coordinate_unit", section="travel"), "."
        )
        message = Message(Key("cell", section="demand"), f" cannot be {cell!r}.")
        raise InputError(Fault(message, remedy if unit else plain))
    return side


def centres(positions: np.ndarray, weight: np.ndarray, group: np.ndarray) -> np.ndarray:
    """The weighted mean of each group's rows; the plain mean where a group has no weight."""
    pull = np.where(np.bincount(group, weight)[group] > 0, weight, 1)
    return (
        np.column_stack([np.bincount(group, pull * axis) for axis in positions.T])
        / np.bincount(group, pull)[:, None]
    )


def merged(lon_lat: np.ndarray, weight: np.ndarray, side: float) -> tuple[np.ndarray, np.ndarray]:
    """From north to south. A centre lies in its square, so parts can be merged first, and then together."""
    group = np.unique(globe.squares(lon_lat, side), return_inverse=True)[1]
    return centres(lon_lat, weight, group), np.bincount(group, weight)
