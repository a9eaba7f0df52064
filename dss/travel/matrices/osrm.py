"""The answer of OSRM's table service. It has no ids, so it follows the order of the two tables."""

import numpy as np

from dss.base import units
from dss.base.findings import Findings
from dss.errors import Fault, InputError
from dss.places.reading import Places
from dss.tables.reply import Reply
from dss.travel.base import check_pairs
from dss.travel.listed import ListedTravel
from dss.travel.options import TravelSettings
from dss.travel.straight import EARTH_RADIUS_M, StraightLines

_UNITS = {"durations": "s", "distances": "m"}
_SLACK_M = 250  # between a place and its waypoint, beyond what OSRM says it moved to reach a road


def osrm_travel(
    table: Reply, demand: Places, sites: Places, settings: TravelSettings, unit: str, findings: Findings
) -> ListedTravel:
    matrix, unit = _matrix(table, settings, unit, findings)
    ends = {"sites": (sites, demand), "demand": (demand, sites)}
    fitting = [
        origins
        for origins, (rows, columns) in ends.items()
        if matrix.shape == (len(rows.frame), len(columns.frame)) and settings.origins in (None, origins)
    ]
    if not fitting:
        message = (
            f"It has {matrix.shape[0]:,} sources and {matrix.shape[1]:,} destinations, "
            f"for {len(sites.frame):,} sites and {len(demand.frame):,} points."
        )
        remedy = "Ask OSRM with sources and destinations in the order of the two tables, and check origins."
        raise table.error(message, remedy)
    misplaced = {origins: _misplaced(table, *ends[origins]) for origins in fitting}
    fitting = [origins for origins in fitting if not misplaced[origins]]
    if not fitting:
        raise InputError(*min(misplaced.values(), key=len)[:10])
    if len(fitting) > 1 and not np.array_equal(matrix, matrix.T):
        if settings.direction is None or not demand.ids.equals(sites.ids):
            message = "It does not tell whether its sources are the sites or the points, and the two differ."
            raise table.error(message, 'Set origins = "sites" or origins = "demand" under [travel].')
        fitting = ["sites" if settings.direction == "to-demand" else "demand"]
    findings.note(
        f"{table.file}: has no ids, so its sources are the rows of the {fitting[0]} table, in order."
    )
    by_point = (matrix.T if fitting[0] == "sites" else matrix).ravel()
    keys = np.flatnonzero(np.isfinite(by_point))
    if not len(keys):
        raise table.error("No point can be reached from any site.", "Check the request to OSRM.")
    return ListedTravel((len(demand.frame), len(sites.frame)), keys, by_point[keys], None, unit)


def _matrix(table: Reply, settings: TravelSettings, unit: str, findings: Findings) -> tuple[np.ndarray, str]:
    content = table.content
    if content.get("code", "Ok") != "Ok":
        raise table.error(f"OSRM answered {content['code']!r:.50}, with no table.", "Mend the request.")
    key = "distances" if unit in units.METRES or (not unit and "durations" not in content) else "durations"
    key = settings.columns.get("distance", key)
    if key not in _UNITS or key not in content:
        remedy = "Give the answer of OSRM's table service. It has distances with annotations=distance."
        raise table.error(f"This JSON has no {key}.", remedy)
    rows = content[key]
    if not (
        isinstance(rows, list)
        and rows
        and all(isinstance(row, list) and len(row) == len(rows[0]) for row in rows)
    ):
        raise table.error(f"Its {key} are not rows of equal length.", "Save OSRM's answer again.")
    check_pairs(len(rows) * len(rows[0]), table.file)
    for number, row in enumerate(rows, start=1):
        for value in row:
            if value is not None and not (type(value) in (int, float) and 0 <= value < 1e100):
                remedy = "Give a number of 0 or more, or null if unreachable."
                raise table.error(f"Its {key} hold {value!r:.50}.", remedy, number)
    if not unit:
        findings.note(f"{table.file}: read its {key}, in {_UNITS[key]}.")
    factor = units.factor(_UNITS[key], unit or _UNITS[key])
    matrix = np.array(rows, dtype=float) * factor.numerator / factor.denominator
    return np.where(np.isnan(matrix), np.inf, matrix), unit or _UNITS[key]


def _misplaced(table: Reply, rows: Places, columns: Places) -> list[Fault]:
    """Waypoints that lie at another place than the one in their row: the order is then not the tables'."""
    faults = []
    for key, places in (("sources", rows), ("destinations", columns)):
        try:
            waypoints = np.array([point["location"] for point in table.content[key]], dtype=float)
            moved = np.array([point.get("distance", 0) for point in table.content[key]], dtype=float)
            own = places.frame[["lon", "lat"]].to_numpy(dtype=float)
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
            continue  # waypoints and coordinates are both optional
        if waypoints.shape != own.shape or not np.isfinite([waypoints, own]).all():
            continue
        lines = StraightLines(waypoints, own, on_globe=True, scale=EARTH_RADIUS_M, unit="m", estimate="")
        apart = lines.between(np.arange(len(own)), np.arange(len(own)))
        least, nearest = (found[:, 0] for found in lines.nearest(np.ones(len(own), dtype=bool)))
        astray = (apart > moved + _SLACK_M) & ((least < apart / 2) | (apart > 100 * (moved + _SLACK_M)))
        for at in np.flatnonzero(astray).tolist():
            message = (
                f"Number {at + 1} of its {key} is {apart[at] / 1000:.1f} km from {places.frame['id'][at]!r} "
                f"in {places.file}; the nearest there is {places.frame['id'][nearest[at]]!r}."
            )
            faults.append(Fault(message, "Keep the table in the order of the request to OSRM.", table.file))
    return faults
