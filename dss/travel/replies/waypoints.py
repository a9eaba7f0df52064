"""What a reply's waypoints show: whether it follows the tables' order, and who was moved far."""

from typing import Any

import numpy as np

from dss.base.globe import EARTH_RADIUS_M
from dss.errors import Fault
from dss.places.reading import Places
from dss.travel.replies.services import Waypoint
from dss.travel.straight import StraightLines

FAR_M = 1_000  # a longer way to the road is worth a warning
_ROUNDING_M = 100
_SLACK_M = 250  # between a place and its waypoint, beyond what the service says it moved to reach a road


def misplaced(waypoints: list[Waypoint], places: Places, key: str, file: str) -> list[Fault]:
    """Waypoints that lie at another place than the one in their row: the order is then not the tables'."""
    own, found = _own(places), _positions([point.location for point in waypoints])
    if found.shape != own.shape or not np.isfinite(own).all():
        return []  # waypoints and coordinates are both optional
    found = np.where(np.isfinite(found).all(axis=1)[:, None], found, own)
    allowed = np.nan_to_num(_numbers([point.moved for point in waypoints])) + _SLACK_M
    apart = _apart(found, own)
    least, nearest = (part[:, 0] for part in _lines(found, own).nearest(np.ones(len(own), dtype=bool)))
    # A place that was moved to a road may land beside a neighbour, whose own waypoint is then as near.
    at_another = (least < apart / 2) & (apart[nearest] > least + _ROUNDING_M)
    astray = (apart > allowed) & (at_another | (apart > 100 * allowed))
    return [
        Fault(
            f"Number {at + 1} of its {key} is {apart[at] / 1000:.1f} km from {places.frame['id'][at]!r} "
            f"in {places.file}; the nearest there is {places.frame['id'][nearest[at]]!r}.",
            "Keep the table in the order of the request.",
            file,
        )
        for at in np.flatnonzero(astray)[:1000].tolist()
    ]


def metres_moved(waypoints: list[Waypoint], places: Places) -> np.ndarray:
    """How far each place is from where its trips start or end, as far as the reply shows it."""
    if len(waypoints) != len(places.frame):
        return np.zeros(len(places.frame))
    location = _positions([point.location for point in waypoints])
    on_road = _positions([point.on_road for point in waypoints])
    shown = np.fmax(_apart(location, _own(places)), _apart(location, on_road))
    return np.nan_to_num(np.fmax(_numbers([point.moved for point in waypoints]), shown))


def _own(places: Places) -> np.ndarray:
    return places.frame.reindex(columns=["lon", "lat"]).to_numpy(dtype=float)


def _numbers(values: list[Any]) -> np.ndarray:
    return np.array(
        [value if type(value) in (int, float) and abs(value) < 1e100 else np.nan for value in values]
    )


def _positions(locations: list[Any]) -> np.ndarray:
    pairs = [pair[:2] if isinstance(pair, list) and len(pair) > 1 else [None, None] for pair in locations]
    return _numbers([value for pair in pairs for value in pair]).reshape(-1, 2).astype(float)


def _lines(one: np.ndarray, other: np.ndarray) -> StraightLines:
    return StraightLines(one, other, on_globe=True, scale=EARTH_RADIUS_M, unit="m", estimate="")


def _apart(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    known, rows = np.isfinite(one + other).all(axis=1), np.arange(len(one))
    return np.where(known, _lines(np.nan_to_num(one), np.nan_to_num(other)).between(rows, rows), np.nan)
