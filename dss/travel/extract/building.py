"""Builds the travel between a scenario's places over an extract, and says how they came to its roads."""

from functools import partial
from importlib.util import find_spec

import numpy as np

from dss.base import globe, units
from dss.base.findings import Findings
from dss.base.measure import format_number
from dss.errors import Fault, InputError, name_some, suggest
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
from dss.travel.options import TravelSettings

NEEDS_DEGREES = "travel over a map extract"
_FAR_M = 500
_FASTEST_KMH = 300


def open_region(settings: TravelSettings, folder: Folder) -> Region:
    """Reads nothing yet."""
    faults, speeds = [], {}
    for kind, speed in settings.speeds.items():
        if kind not in ROAD_KINDS:
            faults.append(
                Fault(
                    f"speeds under [travel] has the unknown kind of road {kind!r}.", suggest(kind, ROAD_KINDS)
                )
            )
        speeds[kind] = float(speed and units.metres_per_second(speed) * 18 / 5)
        if speed and not 0.5 <= speeds[kind] <= _FASTEST_KMH:
            remedy = f"Give from 0.5 to {_FASTEST_KMH} km/h, or 0 to close these roads."
            faults.append(Fault(f"speeds.{kind} under [travel] cannot be {speed!r}.", remedy))
    if faults:
        raise InputError(*faults)
    assert settings.osm
    source = Source(folder.find(settings.osm), settings.osm)
    if not (find_spec("osmium") and find_spec("shapely")):
        raise source.error("Reading this needs the geo extra.", INSTALL_GEO)
    return Region(source, settings.profile, speeds)


def extract_travel(
    region: Region, demand: Places, sites: Places, settings: TravelSettings, unit: str, findings: Findings
) -> ExtractTravel:
    points, positions = (positions_of(places, NEEDS_DEGREES) for places in (demand, sites))
    by_length, file = unit in units.METRES, region.source.file
    graph, shapes, joins = region.network(
        points, positions, walk_to_road=settings.walk_to_road, by_length=by_length
    )
    measure = "distance along the fastest route" if by_length else "travel time"
    description = f"{measure} {region.profile.manner}, estimated from OpenStreetMap roads"
    walk = f"The walk to the road is counted{f', at {WALKING_KMH:g} km/h' * (not by_length)}."
    findings.note(
        f"{file}: {'routes' if by_length else 'times'} are estimates, without traffic; "
        "speeds under [travel] changes them. "
        + (walk if settings.walk_to_road else "The walk to the road is not counted.")
    )
    if settings.direction is None and region.profile.one_way:
        findings.note(f'{file}: trips start at the sites; if people go to them, set direction = "to-site".')
    used, left_out = joins.ferries
    if left_out:
        findings.note(
            f"{file}: ferries left out, for want of a duration or of their whole route: {left_out:,}."
        )
    if used:
        findings.note(f"{file}: ferries used at their stated duration, with no wait: {used:,}.")
    metres, outside = (np.split(values, [len(points)]) for values in (joins.metres, joins.outside))
    for at, (places, noun) in enumerate(((demand, "places"), (sites, "sites"))):
        _report(places, noun, metres[at], outside[at], settings.walk_to_road, file, findings)
    shape, direction = (len(points), len(positions)), settings.direction or "to-demand"
    return ExtractTravel(shape, graph, unit or "min", direction, description, shapes=shapes)


def _report(
    places: Places,
    noun: str,
    metres: np.ndarray,
    outside: np.ndarray,
    walked: bool,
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
    leave_out = f"leave them out with within under [{'demand' if noun == 'places' else 'sites'}]"
    if cut_off.any():
        message = f"Cut off, with no road within {FURTHEST_M / 1000:g} km on their own land: {who(cut_off)}."
        skip = "leave them out with skip_cut_off = true under [travel]" if noun == "places" else leave_out
        findings.warnings.append(
            Fault(message, f"Take a larger extract or another profile, or {skip}.", file)
        )
    if (outside := outside & far).any():
        message = f"Outside the extract, and so joined to a road at its edge: {who(outside)}."
        findings.warnings.append(Fault(message, f"Take a larger extract, or {leave_out}.", file))
    if far.any() and not walked:
        message = f"The trips of {int(far.sum()):,} {noun} leave out over {_FAR_M} m to the road."
        findings.warnings.append(Fault(message, "Remove walk_to_road = false to count it.", file))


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
