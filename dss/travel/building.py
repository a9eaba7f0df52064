"""Builds the travel that a scenario's settings ask for."""

from fractions import Fraction

import numpy as np
import pandas as pd

from dss.base import units
from dss.base.findings import Findings
from dss.base.globe import EARTH_RADIUS_M
from dss.errors import Fault, InputError
from dss.messages import Aside, Key, Message
from dss.places.reading import Places
from dss.places.selecting import name_the_crs
from dss.places.unplaced import missing_positions
from dss.tables.amount_columns import note_unused_numbers
from dss.tables.headers import match_columns, missing_column
from dss.tables.ids import unknown_id
from dss.tables.table import Table
from dss.tables.totals import without_last_total
from dss.travel.matrices.distance_column import distance_column, read_distances
from dss.travel.matrices.headings import read_heading
from dss.travel.matrices.trips import end_of
from dss.travel.network import Edges, RoadTravel
from dss.travel.one_way import read_ways
from dss.travel.options import TravelSettings, direction_note, travel_key
from dss.travel.plausibility import implausible
from dss.travel.straight import StraightLines


def shared_axes(demand: Places, sites: Places) -> tuple[str, str] | None:
    """The coordinates that every point and every site has."""
    for axes in (("lon", "lat"), ("x", "y")):
        frames = (demand.frame, sites.frame)
        if all(axis in frame and frame[axis].notna().all() for axis in axes for frame in frames):
            return axes
    return None


def straight_lines(demand: Places, sites: Places, settings: TravelSettings, unit: str) -> StraightLines:
    axes = shared_axes(demand, sites)
    if axes is None:
        raise _no_coordinates(demand, sites)
    on_globe = axes == ("lon", "lat")
    own_unit = (
        "m" if on_globe else units.unit_named(settings.coordinate_unit) if settings.coordinate_unit else ""
    )
    scale = Fraction(str(EARTH_RADIUS_M)) if on_globe else Fraction(1)
    scale *= Fraction(str(settings.detour))
    detour = f" × {settings.detour:g}" if settings.detour != 1 else ""
    estimate = f"distance estimated as straight line{detour}" if detour else ""
    if settings.speed is not None:
        unit = unit or "min"
        if unit not in units.SECONDS or not own_unit:
            remedy: str = Message(
                "Set ", travel_key("unit", "min"), " and, for x and y, ", Key("coordinate_unit", "km"),
                ' or "m".',
            )  # fmt: skip
            raise InputError(Fault("A speed turns distances in a known unit into times.", remedy))
        scale *= units.METRES.get(own_unit, 0) / units.metres_per_second(settings.speed) / units.SECONDS[unit]
        speed = settings.speed if isinstance(settings.speed, str) else f"{settings.speed:g} km/h"
        estimate = f"travel time estimated from straight line{detour} at {speed}"
    elif own_unit:
        unit = unit or ("km" if on_globe else own_unit)
        if unit in units.SECONDS:
            remedy = Message(
                "Set ", travel_key("speed"), ", in km/h, to estimate them, or give a travel table."
            )
            raise InputError(Fault(f"Coordinates give distances, not times in {unit}.", remedy))
        scale *= units.factor(own_unit, unit)
    if own_unit in units.SECONDS:
        message = Message(Key("coordinate_unit"), " must be a length.")
        raise InputError(Fault(message, 'Give "m", "km", "mi" or "ft".'))
    points, positions = (places.frame[list(axes)].to_numpy(dtype=float) for places in (demand, sites))
    return StraightLines(
        points, positions, on_globe=on_globe, scale=float(scale), unit=unit, estimate=estimate
    )


def _no_coordinates(demand: Places, sites: Places) -> InputError:
    for axes in (("lat", "lon"), ("x", "y")):
        if all(axis in places.frame for axis in axes for places in (demand, sites)):
            remedy = "Fill it in, or give a travel table."
            return InputError(
                *(fault for own in (demand, sites) for fault in missing_positions(own, axes, remedy))
            )
    has = []
    for places in (demand, sites):
        present = ", ".join(axis for axis in ("lat", "lon", "x", "y") if axis in places.frame)
        has.append(f"{places.file} has {present or 'no coordinates'}")
    remedy = Message(
        "Give both tables lat and lon, or both x and y, or ",
        Aside("set file or network under [travel]", "add a table of travel or roads"), ".",
    )  # fmt: skip
    for role, own, other in (("demand", demand, sites), ("sites", sites, demand)):
        if "lat" in other.frame and "lat" not in own.frame and {"x", "y"} <= set(own.frame):
            remedy = name_the_crs(own, role)
        elif own.unused and not {"lat", "lon", "x", "y"} & set(own.frame):
            remedy += Message(
                " ", Key("columns", {"lat": "...", "lon": "..."}, role), " names other headers."
            )
            break
    return InputError(Fault(f"There is no way to measure travel: {'; '.join(has)}.", remedy))


def road_network(
    table: Table, demand: Places, sites: Places, settings: TravelSettings, unit: str, findings: Findings
) -> RoadTravel:
    matched, faults = match_columns(table, "network")
    faults += [
        fault
        for ours in ("from", "to")
        if ours not in matched
        for fault in missing_column(table, ours).faults
    ]
    if not len(table):
        faults.append(table.fault("The network has no rows.", "Add a row for each road."))
    if faults:
        raise InputError(*faults)
    header, unit = distance_column(table, matched, unit, findings)
    table = without_last_total(table, [matched["from"], matched["to"]], findings)
    note_unused_numbers(table, [header, *map(matched.get, ("from", "to", "oneway"))], findings)
    ends = [end_of(table, matched[ours]) for ours in ("from", "to")]
    nodes = ends[0].ids.append(ends[1].ids).unique()
    tail, head = (nodes.get_indexer(end.ids)[end.codes] for end in ends)
    for ours in ("from", "to"):
        blank = table.columns[matched[ours]].blank
        findings.faults += table.faults(matched[ours], blank, "The node is blank.", "Fill it in.")
    length = np.zeros(len(table))
    with findings.collecting():
        length = read_distances(table, header, read_heading(header), unit, settings.no_route, findings)
    blank = np.isnan(length)
    findings.warnings += table.faults(
        header, blank, "A road without a length counts as closed.", "Fill it in."
    )
    if 0 in (settings.no_route or ()):
        length = np.where(length == 0, np.inf, length)
    oneway, backwards, closed = read_ways(table, matched.get("oneway"), findings)
    if oneway.any() and settings.direction is None:
        findings.note(direction_note(table.file))
    tail, head = np.where(backwards, head, tail), np.where(backwards, tail, head)
    edges = Edges(nodes, tail, head, np.where(blank | closed, np.inf, length), oneway)
    point_node, site_node = (_attach(places, nodes, table.file, findings) for places in (demand, sites))
    travel = RoadTravel(edges, point_node, site_node, settings.direction or "to-demand", unit)
    if not (findings.faults or table.settled):
        findings.warnings += implausible(travel, demand, sites, settings, table.file)
    return travel


def _attach(places: Places, nodes: pd.Index, network: str, findings: Findings) -> np.ndarray:
    ids = places.frame["id"]
    wanted = places.frame["node"].where(places.frame["node"] != "", ids) if "node" in places.frame else ids
    found = nodes.get_indexer(pd.Index(wanted))
    lost = np.flatnonzero(found < 0)
    column = places.headers.get("node", places.headers["id"])
    for at in lost[:10]:
        remedy = unknown_id(wanted[at], nodes) + " A node column attaches a place to the network."
        message = f"{network} has no such node."
        findings.faults.append(Fault(message, remedy, places.file, int(places.rows[at]), column, wanted[at]))
    if len(lost) > 10:
        findings.faults.append(
            Fault(f"{len(lost) - 10:,} more places are not on the network.", "", places.file)
        )
    return found
