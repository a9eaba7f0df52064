"""Joins a routing service's reply to the points and sites, by their order."""

import numpy as np

from dss.base import units
from dss.base.findings import Findings
from dss.errors import Fault, InputError, name_some
from dss.messages import Key, Message
from dss.places.reading import Places
from dss.tables.options import Column
from dss.tables.reply import Reply
from dss.travel.base import check_pairs
from dss.travel.listed import ListedTravel
from dss.travel.no_route import NoRoute, negative_remedy, setting, without_codes
from dss.travel.options import TravelSettings
from dss.travel.plausibility import checked
from dss.travel.replies.services import Answer, length_unit, read_answer
from dss.travel.replies.waypoints import FAR_M, metres_moved, misplaced

_HOW_TO_ASK = {
    "OSRM": "annotations=duration,distance",
    "openrouteservice": 'metrics = ["duration", "distance"]',
}


def reply_travel(
    reply: Reply, demand: Places, sites: Places, settings: TravelSettings, unit: str, findings: Findings
) -> ListedTravel:
    answer = read_answer(reply)
    matrix, unit = _matrix(reply, answer, settings, unit, findings)
    origins = _origins(reply, answer, matrix, demand, sites, settings)
    findings.note(f"{reply.file}: has no ids, so its sources are the rows of the {origins} table, in order.")
    rows, columns = (sites, demand) if origins == "sites" else (demand, sites)
    _guessed(reply, answer, matrix, rows, columns, settings, findings)
    if answer.failed:
        message = f"The service failed on {answer.failed:,} of its trips, which count as having no route."
        findings.warnings.append(Fault(message, "Check their places, and ask again.", reply.file))
    moved = metres_moved(answer.sources, rows), metres_moved(answer.destinations, columns)
    far = [metres > FAR_M for metres in moved]
    if names := _moved_names((rows, columns), moved):
        if "moved" in (settings.no_route or ()):
            matrix[far[0]] = matrix[:, far[1]] = np.inf
            findings.note(f"{reply.file}: no route counts for the places that the router moved: {names}.")
        else:
            message = f"The router moved these places to a distant road, and left that leg out: {names}."
            remedy = "Check their coordinates, and that its map covers them. "
            remedy += _as_out_of_reach("moved", settings.no_route)
            findings.warnings.append(Fault(message, remedy, reply.file))
    by_point = (matrix.T if origins == "sites" else matrix).ravel()
    keys = np.flatnonzero(np.isfinite(by_point))
    if not len(keys):
        raise reply.error("No point can be reached from any site.", "Check the request.")
    travel = ListedTravel((len(demand.frame), len(sites.frame)), keys, by_point[keys], None, unit)
    excused = (far[1], far[0]) if origins == "sites" else (far[0], far[1])
    return checked(travel, demand, sites, settings, reply.file, findings, excused)


def _as_out_of_reach(word: str, no_route: NoRoute) -> Message:
    return Message("To count them as out of reach, set ", setting(word, no_route), ".")


def _matrix(
    reply: Reply, answer: Answer, settings: TravelSettings, unit: str, findings: Findings
) -> tuple[np.ndarray, str]:
    measures = answer.measures
    key = "distances" if unit in units.METRES or (not unit and "durations" not in measures) else "durations"
    key = settings.columns.get("distance", key)
    if key not in measures:
        remedy = (
            f"Ask with {_HOW_TO_ASK[answer.service]}." if answer.service in _HOW_TO_ASK else "Ask for them."
        )
        if other := next(iter(measures), ""):
            how = Key("unit", "km" if other == "distances" else "min", "travel")
            how = Column("distance", other, "travel") if "distance" in settings.columns else how
            remedy += Message(f" Or read its {other}, with ", how, ".")
        raise reply.error(f"This JSON has no {key}.", remedy)
    rows = measures[key]
    if not (
        isinstance(rows, list) and rows and all(isinstance(r, list) and len(r) == len(rows[0]) for r in rows)
    ):
        raise reply.error(f"Its {key} are not rows of equal length.", "Save the reply again.")
    check_pairs(len(rows) * len(rows[0]), reply.file)
    for number, row in enumerate(rows, start=1):
        for value in row:
            if value is not None and not (
                type(value) is float or (type(value) is int and abs(value) < 1e100)
            ):
                remedy = "Give a number of 0 or more, or null if unreachable."
                raise reply.error(f"Its {key} hold {value!r:.50}.", remedy, number)

    def fault(at: int, message: str, remedy: str) -> Fault:
        return Fault(message, remedy, reply.file, at // len(rows[0]) + 1)

    values = without_codes(np.array(rows, dtype=float).ravel(), settings.no_route, fault, findings)
    if (values < 0).any():
        at = int((values < 0).argmax())
        raise InputError(
            fault(at, f"Its {key} hold {values[at]:g}.", negative_remedy(values[at], settings.no_route))
        )
    own = length_unit(answer, reply) if key == "distances" else "s"
    if not unit or own not in ("m", "s"):
        findings.note(f"{reply.file}: read its {key}, in {own}.")
    if key == "durations" and "duration_in_traffic" in measures:
        in_traffic = Column("distance", "duration_in_traffic")
        findings.note(Message(f"{reply.file}: for times in traffic, set ", in_traffic, "."))
    factor = units.factor(own, unit or own)
    matrix = values.reshape(len(rows), -1) * factor.numerator / factor.denominator
    # Tidies the noise of converting decimals, so that 1.1 km is 1100 m.
    matrix = matrix if own in ("m", "s") or factor == 1 else matrix.round(9)
    return np.where(np.isnan(matrix), np.inf, matrix), unit or own


def _origins(
    reply: Reply, answer: Answer, matrix: np.ndarray, demand: Places, sites: Places, settings: TravelSettings
) -> str:
    ends = {"sites": (sites, demand), "demand": (demand, sites)}
    faults = {
        origins: misplaced(answer.sources, rows, "sources", reply.file)
        + misplaced(answer.destinations, columns, "destinations", reply.file)
        for origins, (rows, columns) in ends.items()
        if matrix.shape == (len(rows.frame), len(columns.frame)) and settings.origins in (None, origins)
    }
    if not faults:
        message = (
            f"It has {matrix.shape[0]:,} sources and {matrix.shape[1]:,} destinations, "
            f"for {len(sites.frame):,} sites and {len(demand.frame):,} points."
        )
        remedy = Message(
            "Ask with sources and destinations in the order of the two tables, and check ",
            Key("origins"),
            ".",
        )
        raise reply.error(message, remedy)
    fitting = [origins for origins in faults if not faults[origins]]
    if not fitting:
        raise InputError(*min(faults.values(), key=len)[:10])
    if len(fitting) > 1 and not np.array_equal(matrix, matrix.T):
        if settings.direction is None or not demand.ids.equals(sites.ids):
            message = "It does not tell whether its sources are the sites or the points, and the two differ."
            either = Key("origins", "sites"), " or ", Key("origins", "demand", "travel")
            raise reply.error(message, Message("Set ", *either, "."))
        return "sites" if settings.direction == "to-demand" else "demand"
    return fitting[0]


def _guessed(
    reply: Reply, answer: Answer, matrix: np.ndarray, rows: Places, columns: Places,
    settings: TravelSettings, findings: Findings,
) -> None:  # fmt: skip
    cells, (height, width) = answer.guessed, matrix.shape
    if not cells:
        return
    if not all(type(r) is type(c) is int and 0 <= r < height and 0 <= c < width for r, c in cells):
        raise reply.error("Its fallback_speed_cells lie outside its table.", "Save the reply again.")
    names = name_some(f"{rows.frame['id'][row]} to {columns.frame['id'][column]}" for row, column in cells)
    if "guessed" in (settings.no_route or ()):
        matrix[tuple(np.array(cells).T)] = np.inf
        findings.note(f"{reply.file}: the trips that the router guessed count as no route: {names}.")
    else:
        message = (
            f"The router found no route, and guessed from the straight line (fallback_speed_cells): {names}."
        )
        remedy = _as_out_of_reach("guessed", settings.no_route)
        findings.warnings.append(Fault(message, remedy, reply.file))


def _moved_names(ends: tuple[Places, Places], moved: tuple[np.ndarray, np.ndarray]) -> str:
    found = [
        (-metres[at], places.frame["id"][at])
        for places, metres in zip(ends, moved, strict=True)
        for at in np.flatnonzero(metres > FAR_M).tolist()
    ]
    return name_some(dict.fromkeys(f"{name} ({-less / 1000:.1f} km)" for less, name in sorted(found)), 10)
