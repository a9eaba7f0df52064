"""Each routing service's matrix reply, brought into one form."""

from dataclasses import dataclass, field, replace
from typing import Any

from dss.base import size_limits, units
from dss.tables.reply import Reply
from dss.travel.base import check_pairs

_SERVICES = "OSRM, openrouteservice, Mapbox, GraphHopper, Valhalla or Google"


@dataclass(frozen=True)
class Waypoint:
    location: Any = None  # longitude and latitude
    moved: Any = None  # metres to the road, where the service says so
    on_road: Any = None  # where the trips began or ended, if `location` is the one that was asked for


@dataclass(frozen=True, eq=False)
class Answer:
    service: str
    measures: dict[str, Any]  # "durations" in seconds and "distances", each as rows of numbers or None
    length_unit: Any = "m"
    sources: list[Waypoint] = field(default_factory=list)
    destinations: list[Waypoint] = field(default_factory=list)
    guessed: list[tuple[int, int]] = field(default_factory=list)  # cells filled in from straight lines
    failed: int = 0  # cells that the service could not work out, though there may be a route


def read_answer(reply: Reply) -> Answer:
    try:
        reply = _out_of_job(reply)
        content = reply.content
        _refuse_failure(reply)
        if isinstance(content, list):
            if content and all(isinstance(row, list) for row in content):
                raise reply.error(
                    "This JSON does not say what it measures.", "Save the service's whole reply."
                )
            return _google_routes(reply)
        if "sources_to_targets" in content:
            return _valhalla(content)
        if "rows" in content:
            return _google_distance_matrix(content)
        if content.keys() & {"durations", "distances", "times"}:
            return _osrm(content)
    except (KeyError, TypeError, AttributeError, IndexError) as error:
        raise reply.error("This reply is incomplete or was changed.", "Save it again, whole.") from error
    raise reply.error("This JSON has no durations or distances.", f"Give a matrix reply of {_SERVICES}.")


def length_unit(answer: Answer, reply: Reply) -> str:
    if (unit := units.UNITS.get(str(answer.length_unit).lower(), "")) in units.METRES:
        return unit
    raise reply.error(f"Its units, {answer.length_unit!r:.50}, are not known.", "Ask for kilometres.")


def _out_of_job(reply: Reply) -> Reply:
    """GraphHopper works out a large table as a job, whose reply holds it once it is finished."""
    content = reply.content if isinstance(reply.content, dict) else {}
    if isinstance(content.get("solution"), dict):
        return replace(reply, content=content["solution"])
    if content.get("status") in ("waiting", "processing") or content.keys() == {"job_id"}:
        raise reply.error(
            "The service had not finished this job.", "Fetch its solution again, and save that."
        )
    return reply


def _refuse_failure(reply: Reply) -> None:
    content = reply.content
    for part in content if isinstance(content, list) else [content]:
        if not isinstance(part, dict):
            continue
        said = part.get("error") or part.get("error_message")
        for key in ("code", "status"):
            if isinstance(part.get(key), str) and part[key].lower() != "ok":
                said = said or part[key]
        if said:
            text = said.get("message", said) if isinstance(said, dict) else said
            raise reply.error(f"The service answered {text!r:.100}, with no table.", "Mend the request.")


def _osrm(content: dict[str, Any]) -> Answer:
    """Also the services that copy its form."""
    measures = {key: content[key] for key in ("durations", "distances") if content.get(key) is not None}
    if "times" in content:
        measures.setdefault("durations", content["times"])
    query = (content.get("metadata") or {}).get("query") or {}
    sources, destinations = (
        [
            Waypoint(point.get("location"), point.get("distance", point.get("snapped_distance")))
            if isinstance(point, dict)
            else Waypoint()
            for point in content.get(key) or []
        ]
        for key in ("sources", "destinations")
    )
    guessed = [(cell[0], cell[1]) for cell in content.get("fallback_speed_cells") or []]
    unit = query.get("units") or content.get("units") or "m"
    return Answer("openrouteservice" if query else "OSRM", measures, unit, sources, destinations, guessed)


def _valhalla(content: dict[str, Any]) -> Answer:
    found = content["sources_to_targets"]
    # Geoapify answers in Valhalla's form, but in metres.
    unit = content.get("distance_units") or content.get("units", "km")
    unit = "m" if unit == "metric" else unit
    cells = [] if isinstance(found, dict) else [cell for row in found for cell in _listed(row)]
    if isinstance(found, dict):
        measures = {key: found[key] for key in ("durations", "distances") if key in found}
    else:
        if all(cell and {"from_index", "to_index"} <= cell.keys() for cell in cells):
            found = _as_rows({(cell["from_index"], cell["to_index"]): cell for cell in cells})
        measures = {
            ours: [[(cell or {}).get(theirs) for cell in row] for row in found]
            for ours, theirs in (("durations", "time"), ("distances", "distance"))
            if any(theirs in cell for cell in cells if cell)
        }
    ends = []
    for key, index, end in (("sources", "from_index", "begin"), ("targets", "to_index", "end")):
        on_road = {
            cell.get(index): [cell[f"{end}_lon"], cell[f"{end}_lat"]]
            for cell in cells
            if cell and cell.get(f"{end}_lat") is not None
        }
        points = [point or {} for group in content.get(key) or [] for point in _listed(group)]
        ends.append(
            [
                Waypoint(point["original_location"], None, point.get("location"))
                if "original_location" in point
                else Waypoint([point.get("lon"), point.get("lat")], None, on_road.get(at))
                for at, point in enumerate(points)
            ]
        )
    return Answer("Valhalla", measures, unit, ends[0], ends[1])


def _google_distance_matrix(content: dict[str, Any]) -> Answer:
    """Its values are in seconds and metres, whatever the units of its texts."""
    rows = [row["elements"] for row in content["rows"]]
    measures = {
        ours: [[cell[theirs]["value"] if _is_ok(cell) else None for cell in row] for row in rows]
        for ours, theirs in (
            ("durations", "duration"),
            ("distances", "distance"),
            ("duration_in_traffic", "duration_in_traffic"),
        )
        if all(theirs in cell for row in rows for cell in row if _is_ok(cell))
    }
    failed = sum(cell.get("status", "OK") not in ("OK", "ZERO_RESULTS") for row in rows for cell in row)
    return Answer("Google", measures, failed=failed)


def _is_ok(cell: dict[str, Any]) -> bool:
    return bool(cell.get("status", "OK") == "OK")


def _google_routes(reply: Reply) -> Answer:
    """Elements come in any order, and leave out whatever is 0. Python's client writes origin_index."""
    elements = [{key.replace("_", "").lower(): value for key, value in one.items()} for one in reply.content]
    if not any(one.keys() & {"originindex", "destinationindex"} for one in elements):
        remedy = "From Google's Routes API, ask for the fields originIndex and destinationIndex too."
        raise reply.error("This list does not say which trip each of its elements is.", remedy)
    cells = {(one.get("originindex", 0), one.get("destinationindex", 0)): one for one in elements}
    if len(cells) < len(elements):
        remedy = "Each reply counts from 0, so renumber joined replies, or write them as a table with ids."
        raise reply.error("It has a pair of originIndex and destinationIndex twice.", remedy)
    rows = _as_rows(cells)

    def failed(cell: dict[str, Any] | None) -> bool:
        return cell is None or bool((cell.get("status") or {}).get("code"))

    def value(cell: dict[str, Any], key: str) -> Any:
        exists = cell and cell.get("condition") in ("ROUTE_EXISTS", 1)
        unsaid = cell and "condition" not in cell and cell.keys() & {"duration", "distancemeters"}
        if failed(cell) or not (exists or unsaid):
            return None
        found = cell.get(key, 0)
        try:
            return float(found.removesuffix("s")) if isinstance(found, str) else found
        except ValueError:
            return found

    measures = {
        ours: [[value(cell, theirs) for cell in row] for row in rows]
        for ours, theirs in (
            ("durations", "duration"),
            ("distances", "distancemeters"),
            ("staticDuration", "staticduration"),
        )
        if any(theirs in one for one in elements)
    }
    return Answer("Google", measures, failed=sum(failed(cell) for row in rows for cell in row))


def _listed(part: Any) -> list[Any]:
    return part if isinstance(part, list) else [part]


def _as_rows(cells: dict[tuple[int, int], Any]) -> list[list[Any]]:
    if not all(type(index) is int and 0 <= index < size_limits.PAIRS for pair in cells for index in pair):
        raise IndexError("an index is no row number")
    height, width = (max((pair[end] for pair in cells), default=-1) + 1 for end in (0, 1))
    if height * width > 100 * len(cells):
        raise IndexError("most pairs are missing")
    check_pairs(height * width)
    return [[cells.get((row, column)) for column in range(width)] for row in range(height)]
