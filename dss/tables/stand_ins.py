"""The numbers that files write in place of a position that is not known."""

import numpy as np

_STAND_INS = sorted(
    {round(10**digits - 10.0**-decimals, decimals) for digits in range(2, 10) for decimals in range(9)}
    | {888, 8888, 32767, 32768}
)
_FAR_DEGREES, _FAR_ON_A_PLANE = 3, 10_000


def is_stand_in(values: np.ndarray) -> np.ndarray:
    """Numbers such as -999 and 99.99, and the largest that a GIS can store."""
    return np.isin(np.abs(values), _STAND_INS) | ((np.abs(values) > 1e30) & np.isfinite(values))


def stand_in_positions(positions: np.ndarray, *, on_globe: bool) -> np.ndarray:
    """The rows with a coordinate such as 0, -1 or 9999 that puts them far from all the others."""
    coded = np.isin(np.abs(positions), (0, 1, 90) if on_globe else (0, 1)) | is_stand_in(positions)
    suspect = coded.any(axis=1)
    others = positions[~suspect & ~np.isnan(positions).any(axis=1)]
    if not suspect.any() or not len(others):
        return np.zeros(len(positions), dtype=bool)
    low, high = np.quantile(others, [0.02, 0.98], axis=0)
    margin = np.maximum(high - low, _FAR_DEGREES if on_globe else _FAR_ON_A_PLANE)
    return (coded & ((positions < low - margin) | (positions > high + margin))).any(axis=1)
