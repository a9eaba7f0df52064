"""Keeps the places inside an area."""

from dataclasses import replace

import numpy as np

from dss.base import globe
from dss.base.findings import Findings
from dss.base.measure import format_number
from dss.errors import Fault, InputError
from dss.messages import Key, Message
from dss.places.reading import Places
from dss.places.unplaced import missing_positions
from dss.tables.readers.area import Area

DEGREES = ["lon", "lat"]


def axes_of(places: Places) -> list[str]:
    return (
        ["x", "y"] if {"x", "y"} <= set(places.frame) and not set(DEGREES) <= set(places.frame) else DEGREES
    )


def name_the_crs(places: Places, section: str = "") -> Message:
    """The remedy for x and y where degrees are needed. No code is proposed that may be another land's."""
    if (places.frame[["x", "y"]].abs().max().to_numpy() <= (180, 90)).all():
        return Message("If x and y are degrees, set ", Key("crs", "EPSG:4326", section), ".")
    return Message(
        "Name the coordinate system of x and y by its code: ", Key("crs", "EPSG:...", section), "."
    )


def positions_of(places: Places, user: str, axes: list[str] = DEGREES) -> np.ndarray:
    """`user` is what needs them, for the error if any is missing."""
    if not set(axes) <= set(places.frame):
        remedy = name_the_crs(places) if axes_of(places) != DEGREES else "Add them."
        raise InputError(Fault(f"There are no columns lat and lon, which {user} needs.", remedy, places.file))
    if faults := missing_positions(places, tuple(axes), f"Fill it in: {user} needs it."):
        raise InputError(*faults)
    return places.frame[axes].to_numpy(float)


def rows_inside(places: Places, area: Area, findings: Findings, *, may_be_none: bool = False) -> np.ndarray:
    positions = positions_of(places, "`within`", axes := axes_of(places))
    inside = area.holds(positions)
    if not inside.any() and not may_be_none:
        raise nothing_inside(places.file, positions, area, on_globe=axes == DEGREES)
    if left_out := int((~inside).sum()):
        outside = places.frame[~inside]
        weight = (
            f", with a weight of {format_number(outside['weight'].sum(), 6)}"
            if "weight" in places.headers
            else ""
        )
        findings.note(
            f"{places.file}: left out {left_out:,} of {len(inside):,} rows outside {area.name}{weight}."
        )
    return np.flatnonzero(inside)


def nothing_inside(file: str, positions: np.ndarray, area: Area, *, on_globe: bool) -> InputError:
    boxes = [np.array([positions.min(axis=0), positions.max(axis=0)]), np.array(area.shape.bounds)]
    spans = " The rows span {}; the area spans {}.".format(*map(globe.describe_box, boxes)) * on_globe
    remedy = Message("Check ", Key("within"), ", and that both are in the same coordinates.")
    return InputError(Fault(f"No row lies inside {area.name}.{spans}", remedy, file))


def taken(places: Places, rows: np.ndarray) -> Places:
    return replace(places, frame=places.frame.iloc[rows].reset_index(drop=True), rows=places.rows[rows])
