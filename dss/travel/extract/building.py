"""Builds the travel between a scenario's places over an extract, and says how they came to its roads."""

from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from dss.base import globe, units
from dss.base.findings import Findings
from dss.base.measure import format_number
from dss.errors import Fault, InputError, name_some, suggest
from dss.messages import Key, Message
from dss.places.basemap import Basemap
from dss.places.reading import Places
from dss.places.selecting import positions_of, taken
from dss.tables.readers.access import Folder
from dss.tables.readers.geometry import INSTALL_GEO
from dss.travel.extract.drawing import draw
from dss.travel.extract.profiles import ROAD_KINDS, WALKING_KMH
from dss.travel.extract.region import Region
from dss.travel.extract.snapping import FURTHEST_M
from dss.travel.extract.source import Source
from dss.travel.extract.travel import ExtractTravel
from dss.travel.options import TravelSettings, direction_note, travel_key

NEEDS_DEGREES = "travel over a map extract"
_FAR_M = 500
_FASTEST_KMH = 300


def open_region(settings: TravelSettings, folder: Folder) -> Region:
    """Reads nothing yet."""
    assert settings.osm
    speeds = _speeds(settings)
    source = Source(folder.find(settings.osm).absolute(), settings.osm)
    if not (find_spec("osmium") and find_spec("shapely")):
        raise source.error("Reading this needs the geo extra.", INSTALL_GEO)
    return Region(source, settings.profile, speeds)


def reopened(source: Source, settings: TravelSettings) -> Region:
    """The extract as it is on disk now, for another profile or other speeds."""
    return Region(
        Source(Folder(Path()).find(str(source.path)), source.file), settings.profile, _speeds(settings)
    )


def _speeds(settings: TravelSettings) -> dict[str, float]:
    """In km/h."""
    faults, speeds = [], {}
    for kind, speed in settings.speeds.items():
        if kind not in ROAD_KINDS:
            message = Message(travel_key("speeds"), f" has the unknown kind of road {kind!r}.")
            faults.append(Fault(message, suggest(kind, ROAD_KINDS)))
        speeds[kind] = float(speed and units.metres_per_second(speed) * 18 / 5)
        if speed and not 0.5 <= speeds[kind] <= _FASTEST_KMH:
            remedy = f"Give from 0.5 to {_FASTEST_KMH} km/h, or 0 to close these roads."
            faults.append(Fault(Message(travel_key(f"speeds.{kind}"), f" cannot be {speed!r}."), remedy))
    if faults:
        raise InputError(*faults)
    return speeds


def extract_travel(
    region: Region, demand: Places, sites: Places, settings: TravelSettings, unit: str, findings: Findings,
    *, may_skip: bool = True,
) -> ExtractTravel:  # fmt: skip
    """Without `may_skip`, the places are settled, and skip_cut_off is no remedy."""
    points, positions = (positions_of(places, NEEDS_DEGREES) for places in (demand, sites))
    by_length, file = unit in units.METRES, region.source.file
    graph, shapes, joins = region.network(
        points, positions, walk_to_road=settings.walk_to_road, by_length=by_length
    )
    measure = "distance along the fastest route" if by_length else "travel time"
    description = f"{measure} {region.profile.manner}, estimated from OpenStreetMap roads"
    walk = f"The walk to the road is counted{f', at {WALKING_KMH:g} km/h' * (not by_length)}."
    if len(graph.walk_site):
        walk += " Neighbours walk straight to each other where that is shorter."
    findings.note(
        Message(
            f"{file}: {'routes' if by_length else 'times'} are estimates, without traffic; ",
            travel_key("speeds"),
            " changes them. ",
            walk if settings.walk_to_road else "The walk to the road is not counted.",
        )
    )
    if settings.direction is None and region.profile.one_way:
        findings.note(direction_note(file))
    used, left_out = joins.ferries
    if left_out:
        findings.note(
            f"{file}: ferries left out, for want of a duration or of their whole route: {left_out:,}."
        )
    if used:
        findings.note(f"{file}: ferries used at their stated duration, with no wait: {used:,}.")
    metres, outside = (np.split(values, [len(points)]) for values in (joins.metres, joins.outside))
    for at, (places, noun) in enumerate(((demand, "places"), (sites, "sites"))):
        _report(places, noun, metres[at], outside[at], settings.walk_to_road, may_skip, file, findings)
    shape, direction = (len(points), len(positions)), settings.direction or "to-demand"
    return ExtractTravel(
        shape, graph, unit or "min", direction, description, shapes=shapes, source=region.source
    )


def _report(
    places: Places,
    noun: str,
    metres: np.ndarray,
    outside: np.ndarray,
    walked: bool,
    may_skip: bool,
    file: str,
    findings: Findings,
) -> None:
    who = partial(_described, places, noun)
    cut_off = np.isinf(metres)
    far, moved = (metres > _FAR_M) & ~cut_off, metres[~cut_off]
    findings.note(
        f"{file}: {noun} were moved to a road by {np.median(moved):,.0f} m at the median, "
        f"and {moved.max():,.0f} m at most."
        + (f" Over {_FAR_M} m: {who(far)}." if far.any() else "")
        + f" Cut off from every road: {cut_off.sum():,}." * bool(cut_off.any())
    )
    leave_out = Key("within", section="demand" if noun == "places" else "sites")
    if cut_off.any():
        message = f"Cut off, with no road within {FURTHEST_M / 1000:g} km on their own land: {who(cut_off)}."
        skip = travel_key("skip_cut_off", True) if may_skip and noun == "places" else leave_out
        remedy = Message("Take a larger extract or another profile, or leave them out with ", skip, ".")
        findings.warnings.append(Fault(message, remedy, file, kind="cut-off"))
    if (outside := outside & far).any():
        message = f"Outside the extract, and so joined to a road at its edge: {who(outside)}."
        remedy = Message("Take a larger extract, or leave them out with ", leave_out, ".")
        findings.warnings.append(Fault(message, remedy, file))
    if far.any() and not walked:
        message = f"The trips of {int(far.sum()):,} {noun} leave out over {_FAR_M} m to the road."
        remedy = Message("Set ", Key("walk_to_road", True), " to count it.")
        findings.warnings.append(Fault(message, remedy, file))


def without_cut_off(region: Region, demand: Places, findings: Findings) -> Places:
    """A mean or a longest trip has no value while some place cannot be reached."""
    has_road = region.has_road(positions_of(demand, NEEDS_DEGREES))
    if not has_road.all():
        who = _described(demand, "places", ~has_road)
        findings.note(f"{demand.file}: cut off from the roads, and left out of every figure: {who}.")
    return taken(demand, np.flatnonzero(has_road))


def _described(places: Places, noun: str, which: np.ndarray) -> str:
    frame, weight = places.frame[which], ""
    if "weight" in places.headers and (total := places.frame["weight"].sum()):
        frame = frame.sort_values("weight", ascending=False, kind="stable")
        part = frame["weight"].sum()
        weight = f", with {format_number(part, 3)} or {part / total:.1%} of the weight"
    return f"{len(frame):,} of {len(which):,} {noun}{weight} ({name_some(frame['name'], 3)})"


def draw_region(region: Region, demand: Places, sites: Places) -> Basemap:
    box = globe.box_around(np.vstack([positions_of(places, NEEDS_DEGREES) for places in (demand, sites)]))
    return region.remember(Basemap, lambda: draw(region.survey, box), box)
