"""A plan as GeoJSON (RFC 7946): sites and places as points, and links as lines."""

import json
import math
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from dss.errors import Fault, InputError
from dss.exports.cells import rows_of
from dss.exports.subject import Exported
from dss.exports.tables import assignments_table, sites_table
from dss.messages import Aside, Key, Message

Feature = dict[str, Any]
Position = list[float]


def geojson_bytes(exported: Exported, layers: Iterable[str]) -> bytes:
    front, scenario = exported.front, exported.front.scenario
    if scenario.coordinates is None:
        remedy = "Give both tables lat and lon and solve again, or export to .xlsx or .csv."
        raise InputError(Fault("GeoJSON needs coordinates, and these places and sites lack them.", remedy))
    if scenario.coordinates != ("lon", "lat"):
        message = "GeoJSON holds only longitude and latitude, and this scenario has x and y."
        remedy = Message(
            "Export ",
            Aside(".csv with --part sites", "the sites as CSV"),
            ", which keeps x and y; or set ",
            Key("crs", section="demand"),
            Aside(" and [sites]"),
            ".",
        )
        raise InputError(Fault(message, remedy))
    features = [feature for layer in layers for feature in LAYERS[layer](exported)]
    content = {
        "type": "FeatureCollection",
        "name": exported.title,
        "description": " ".join(filter(None, [exported.standing, scenario.caveat, scenario.credit])),
        "plan": exported.plan.id if exported.plan else None,
        "status": front.status,
        "proven": bool(exported.plan and exported.plan.proven),
        "units": {"distance": scenario.travel.unit, "weight": scenario.labels.weight},
        "features": features,
    }
    return json.dumps(content, ensure_ascii=False, allow_nan=False).encode("utf-8", "replace")


def _sites(exported: Exported) -> list[Feature]:
    return _points("sites", sites_table(exported).frame, _axes(exported))


def _places(exported: Exported) -> list[Feature]:
    scored, demand = exported.evaluation, exported.front.scenario.demand
    frame = demand[["id", "name", "weight", *_axes(exported)]].rename(columns={"id": "demand"})
    # Links come nearest first, and primary before backup.
    nearest = scored.assignments.drop_duplicates("demand")[["demand", "site", "distance"]]
    frame = frame.merge(nearest, on="demand", how="left")
    if scored.covers is not None:
        frame = frame.assign(covers=scored.covers, covered=scored.covers > 0)
    return _points("places", frame, _axes(exported))


def _assignments(exported: Exported) -> list[Feature]:
    sites, links = exported.front.scenario.sites, assignments_table(exported).frame.query("role != 'none'")
    axes = _axes(exported)
    at = dict(zip(sites["id"], sites[axes].to_numpy().tolist(), strict=True))
    ends = zip(links[axes].to_numpy().tolist(), links["site"], strict=True)
    lines = [_line(place, at[site], is_globe="lon" in axes) for place, site in ends]
    return _features("assignments", links.drop(columns=axes), lines)


def _axes(exported: Exported) -> list[str]:
    return list(exported.front.scenario.coordinates or ())


def _points(layer: str, frame: pd.DataFrame, axes: list[str]) -> list[Feature]:
    points = [{"type": "Point", "coordinates": position} for position in frame[axes].to_numpy().tolist()]
    return _features(layer, frame.drop(columns=axes), points)


def _features(layer: str, frame: pd.DataFrame, geometries: list[Feature]) -> list[Feature]:
    return [
        {
            "type": "Feature",
            "geometry": geometry,
            "properties": {"layer": layer}
            | {
                name: None if cell in (math.inf, -math.inf) else cell
                for name, cell in zip(frame, row, strict=True)
            },
        }
        for row, geometry in zip(rows_of(frame), geometries, strict=True)
    ]


def _line(start: Position, end: Position, is_globe: bool) -> Feature:
    """Cut in two at the 180th meridian, or a GIS would draw it around the world."""
    across = end[0] - start[0]
    if abs(across) <= 180 or not is_globe:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180, start[0])
    latitude = start[1] + (end[1] - start[1]) * abs(edge - start[0]) / (360 - abs(across) or 1)
    return {"type": "MultiLineString", "coordinates": [[start, [edge, latitude]], [[-edge, latitude], end]]}


LAYERS: dict[str, Callable[[Exported], list[Feature]]] = {
    "sites": _sites,
    "places": _places,
    "assignments": _assignments,
}
