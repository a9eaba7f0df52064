"""Finds the places whose coordinates are probably wrong: stand-ins, slips of sign or digit, mixed units."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dss.base.measure import format_number
from dss.errors import Fault
from dss.places.coordinates import LOCATE_IT
from dss.places.reading import Places
from dss.tables.stand_ins import is_stand_in

_KM_PER_DEGREE = 111.195
_LISTED, _EXAMINED = 10, 500
_FEW = 8  # fewer positions than this say little about how far apart places usually are


@dataclass(frozen=True)
class Strays:
    faults: list[Fault]
    points: np.ndarray  # true at the demand points that are astray


def strays(demand: Places, sites: Places, axes: tuple[str, str]) -> Strays:
    on_globe = axes == ("lon", "lat")
    both = np.vstack([places.frame[list(axes)].to_numpy() for places in (demand, sites)])
    codes, packed = pd.factorize(both[:, 0] + 1j * both[:, 1])
    reasons = _reasons(np.column_stack([packed.real, packed.imag]), on_globe)
    astray = np.isin(codes, list(reasons))
    faults = []
    for places, start in ((demand, 0), (sites, len(demand.frame))):
        own = np.flatnonzero(astray[start : start + len(places.frame)])
        for at in own[:_LISTED].tolist():
            message, remedy, axis = reasons[codes[start + at]]
            name, value = places.frame["name"].iloc[at], f"{both[start + at, axis]:.10g}"
            row, column = int(places.rows[at]), places.headers[axes[axis]]
            faults.append(Fault(message.format(name), remedy, places.file, row, column, value))
        if len(own) > _LISTED:
            message = f"{len(own) - _LISTED:,} more rows are astray too, up to row {places.rows[own[-1]]}."
            faults.append(Fault(message, "", places.file))
    return Strays(list(dict.fromkeys(faults)), astray[: len(demand.frame)])


def _apart(positions: np.ndarray, spot: np.ndarray, on_globe: bool) -> np.ndarray:
    """In km on the globe."""
    if not on_globe:
        return np.hypot(*(positions - spot).T)
    (lon, lat), (own_lon, own_lat) = np.radians(positions).T, np.radians(spot)
    half = np.sin((lat - own_lat) / 2) ** 2 + np.cos(lat) * np.cos(own_lat) * np.sin((lon - own_lon) / 2) ** 2
    return np.degrees(2 * np.arcsin(np.sqrt(np.minimum(half, 1)))) * _KM_PER_DEGREE


def _reasons(positions: np.ndarray, on_globe: bool) -> dict[int, tuple[str, str, int]]:
    """For each distinct position that is astray: a message, a remedy, and the coordinate at fault."""
    reasons = {}
    size = np.abs(positions)
    coded = ((size == 0) | is_stand_in(size)).all(axis=1)
    if on_globe:
        coded |= (size[:, 1] == 90) | (
            (size[:, 0] == size[:, 1]) & np.isin(size[:, 0], (1, 9, 9.9, 9.99, 9.999))
        )
    rows = np.flatnonzero(~coded)
    if not len(rows):
        return {}
    centre = np.quantile(positions[rows], 0.5, axis=0, method="nearest")
    reach = _apart(positions[rows], centre, on_globe)
    for at in np.flatnonzero(coded)[:_EXAMINED].tolist():
        gap = _apart(positions[rows], positions[at], on_globe).min()
        # A made-up plane, or a made-up corner of the globe, may well start at its origin.
        least = 400 if on_globe else max(2 * np.median(reach), 10_000 if not size[at].any() else 500)
        if gap > least:
            spot = ", ".join(f"{value:g}" for value in positions[at, :: -1 if on_globe else 1])
            message = f"{{}} is at {spot}, which usually stands for no location."
            reasons[at] = (message, LOCATE_IT, 1)
    order = np.argsort(reach)
    rows, reach = rows[order], reach[order]
    # The body of the places ends at the first gap that is as wide as the body itself.
    gaps = np.flatnonzero(reach[1:] > 3 * reach[:-1] + (20 if on_globe else 0)) + 1
    gaps = gaps[gaps >= max(3, math.ceil(0.6 * len(rows)))]
    if len(gaps):
        body, far = positions[rows[: gaps[0]]], rows[gaps[0] :]
        body = body[np.linspace(0, len(body) - 1, min(len(body), 20_000)).astype(int)]
        for at in far[-_EXAMINED:].tolist():
            if reason := _judge(
                positions[at], body, positions[far[far != at]], 2 * reach[gaps[0] - 1], on_globe
            ):
                reasons[at] = reason
    return reasons


def _judge(
    spot: np.ndarray, body: np.ndarray, far: np.ndarray, width: float, on_globe: bool
) -> tuple[str, str, int] | None:
    """An island with neighbours of its own is let be, unless a simple slip explains where it lies."""
    gap = _apart(body, spot, on_globe).min()
    low, high = body.min(axis=0), body.max(axis=0)
    outside = np.maximum(np.maximum(low - spot, spot - high), 0)
    axis = int(outside[1] >= outside[0])
    shown = format_number(float(f"{gap:.2g}")) + " km" * on_globe

    def fits(mended: np.ndarray) -> bool:
        return bool(_apart(body, mended, on_globe).min() < min(max(width, 30 * on_globe), gap / 4))

    if on_globe and abs(spot[0]) <= 90 and fits(spot[::-1]):
        message = (
            f"lat and lon look swapped: {{}} lies about {shown} from the others, and among them if swapped."
        )
        return message, "Swap the two values.", 1
    for signs, at in (((1, -1), 1), ((-1, 1), 0), ((-1, -1), 1)):
        if (on_globe or gap > 10_000) and fits(spot * signs):
            message = f"{{}} lies about {shown} from the others, and among them with the other sign."
            return message, "It is probably mistyped: check its sign.", at
    if not on_globe and np.abs(spot).max() <= 180 and gap > 10_000:
        return (
            "{} looks like degrees, among x and y in metres.",
            "Give it in the others' coordinate system.",
            axis,
        )
    if spot[axis] == 0 and gap > (400 if on_globe else 10_000):
        return (
            "{} has a 0 that usually stands for no location.",
            LOCATE_IT,
            axis,
        )
    # One wrong digit leaves the other coordinate among the rest.
    in_line = outside[1 - axis] <= (high - low)[1 - axis] / 4
    few = len(body) < _FEW
    least = (250 if few else 80) if on_globe else 10_000 if few else 0
    widths = (1.5 if in_line else 4) if on_globe else 10
    if (
        gap > max(least, widths * width)
        and not (_apart(far, spot, on_globe) < min(width + 30 * on_globe, gap / 4)).any()
    ):
        nearest = _apart(far, spot, on_globe).min(initial=math.inf)
        others = "every other place" if nearest >= gap else "most other places"
        return (
            f"{{}} lies about {shown} from {others}, and is probably mistyped.",
            "Check its coordinates.",
            axis,
        )
    return None
