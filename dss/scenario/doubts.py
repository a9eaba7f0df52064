"""Warnings about data that is allowed, but is probably not what was meant."""

import math
from collections.abc import Iterator

import numpy as np

from dss.errors import Fault, InputError, name_some
from dss.messages import Key, Message
from dss.places.placing import units_placed
from dss.places.reading import Places
from dss.scenario.contents import Contents
from dss.scenario.strays import strays
from dss.travel.building import shared_axes
from dss.travel.extract.travel import ExtractTravel
from dss.travel.listed import ListedTravel
from dss.travel.response import measured
from dss.travel.straight import StraightLines

_FURTHEST_TOWNS = (-56, 72)  # latitudes beyond which hardly anybody lives


def doubts(contents: Contents) -> Iterator[Fault]:
    axes = shared_axes(contents.demand, contents.sites)
    doubted = list(_swapped(contents) if axes == ("lon", "lat") else _mixed_units(contents) if axes else ())
    astray, whole_table = np.zeros(len(contents.demand.frame), dtype=bool), any(not f.row for f in doubted)
    if axes is None:
        yield from _blank_coordinates(contents)
    elif not whole_table:
        found = strays(contents.demand, contents.sites, axes)
        named = {(fault.file, fault.row) for fault in found.faults}
        doubted = [*found.faults, *(fault for fault in doubted if (fault.file, fault.row) not in named)]
        rows = [fault.row for fault in doubted if fault.file == contents.demand.file and fault.row]
        astray = found.points | np.isin(contents.demand.rows, rows)
    yield from doubted
    if axes == ("x", "y") and isinstance(measured(contents.travel), StraightLines) and not whole_table:
        yield from _degrees_as_planar(contents)
    if isinstance(measured(contents.travel), ListedTravel):
        yield from _reach(contents, np.zeros_like(astray), can_advise=True)
    else:
        in_sites = any(fault.file == contents.sites.file != contents.demand.file for fault in doubted)
        yield from _reach(contents, astray, can_advise=not (whole_table or in_sites))
    excluded = (contents.sites.frame["status"] == "excluded").to_numpy()
    for name, ids in contents.settings.alternatives.items():
        if barred := contents.sites.ids[excluded & (units_placed(contents.sites, ids) > 0)].tolist():
            message = f"The alternative {name!r} has excluded sites: {name_some(barred)}."
            yield Fault(message, "No plan on a front will open them.")


def _blank_coordinates(contents: Contents) -> Iterator[Fault]:
    for places in (contents.demand, contents.sites):
        for axis in ("lat", "lon", "x", "y"):
            if not places.unplaced and axis in places.frame and (blank := places.frame[axis].isna()).any():
                message, row = "A coordinate is missing, so no map can be drawn.", int(places.rows[blank][0])
                yield Fault(message, "Fill it in.", places.file, row, places.headers[axis])
                break


def _swapped(contents: Contents) -> Iterator[Fault]:
    demand, sites = contents.demand, contents.sites
    points, stations = (places.frame[["lon", "lat"]].to_numpy() for places in (demand, sites))
    centre = np.median(points, axis=0)
    spread = max(float(np.quantile(np.hypot(*(points - centre).T), 0.75)), 0.05)
    remedy = "Swap the values, or the two headers."

    def fits_when_swapped(positions: np.ndarray) -> np.ndarray:
        apart, swapped = (np.hypot(*(xy - centre).T) for xy in (positions, positions[:, ::-1]))
        return (apart > 3 * spread) & (swapped < 2 * spread) & (swapped < apart / 3)

    if fits_when_swapped(np.median(stations, axis=0)[None])[0]:
        message = f"lat and lon look swapped here or in {demand.file}: the two only lie together if they are."
        yield Fault(message, remedy, sites.file)
        return
    middle = np.median(stations, axis=0)
    for signs, axes in (((-1, 1), "lon"), ((1, -1), "lat"), ((-1, -1), "lat and lon")):
        apart, mirrored = (np.hypot(*(xy - centre)) for xy in (middle, middle * signs))
        if (
            len(stations) > 1
            and apart > max(6 * spread, 1)
            and mirrored < min(max(2 * spread, 0.3), apart / 5)
        ):
            message = f"The sign of {axes} looks wrong here or in {demand.file}: the other sign joins them."
            yield Fault(message, "South and west are negative.", sites.file)
            return
    for places, positions in ((demand, points), (sites, stations)):
        for at in np.flatnonzero(fits_when_swapped(positions))[:5]:
            message = (
                "lat and lon look swapped: this place lies far from the others, and among them if swapped."
            )
            yield Fault(
                message,
                remedy,
                places.file,
                int(places.rows[at]),
                places.headers["lat"],
                f"{positions[at, 1]:g}",
            )
    south, north = _FURTHEST_TOWNS
    if not south < centre[1] < north and south < centre[0] < north:
        yield Fault(
            f"lat and lon look swapped: the places lie near latitude {centre[1]:.0f}.", remedy, demand.file
        )
    elif contents.outline is not None:
        polygons = contents.outline["coordinates"]
        rings = (
            [polygon[0] for polygon in polygons] if contents.outline["type"] == "MultiPolygon" else polygons
        )
        corners = np.concatenate(rings)
        inside, swapped = (
            ((corners.min(0) <= xy) & (xy <= corners.max(0))).all() for xy in (centre, centre[::-1])
        )
        if swapped and not inside:
            yield Fault("lat and lon look swapped: the places lie outside the outline.", remedy, demand.file)


def _mixed_units(contents: Contents) -> Iterator[Fault]:
    tables = {"demand": contents.demand, "sites": contents.sites}
    sizes = {role: np.abs(places.frame[["x", "y"]].to_numpy()) for role, places in tables.items()}
    for role, other in (("demand", "sites"), ("sites", "demand")):
        small = sizes[role].max() <= 180 and (sizes[role] % 1 > 0).any()
        if small and np.quantile(sizes[other].max(axis=1), 0.1) > 10_000:
            message = f"x and y look like degrees, and are measured against metres in {tables[other].file}."
            degrees, metres = Key("crs", "EPSG:4326", role), Key("crs", section=other)
            remedy = Message("If so, set ", degrees, ", and for those metres ", metres, ".")
            yield Fault(message, remedy, tables[role].file)


def _degrees_as_planar(contents: Contents) -> Iterator[Fault]:
    positions = np.vstack(
        [places.frame[["x", "y"]].to_numpy() for places in (contents.demand, contents.sites)]
    )
    size, span = np.abs(positions).max(axis=0), np.ptp(positions, axis=0).max()
    # A made-up plane starts near its origin; a region in degrees is small and lies far from it.
    offset = np.abs(positions).min(axis=0).max() > span
    if size.max() <= 180 and size.min() <= 90 and offset and (positions.round(1) != positions).any():
        headers = contents.demand.headers
        as_degrees = Key("columns", {"lon": headers["x"], "lat": headers["y"]})
        remedy = Message("If so, set ", as_degrees, " for both tables.")
        yield Fault(
            "x and y look like degrees, and are measured as if on a plane.", remedy, contents.demand.file
        )


def _reach(contents: Contents, astray: np.ndarray, *, can_advise: bool) -> Iterator[Fault]:
    """No radius is advised for points that are `astray`: their coordinates are what needs mending."""
    demand, travel = contents.demand, contents.travel
    usable = (contents.sites.frame["status"] != "excluded").to_numpy()
    if not usable.any():
        yield Fault("Every site is excluded.", "Make some of them candidates.", contents.sites.file)
        return
    nearest = travel.nearest(usable)[0][:, 0]
    if (cut_off := np.isinf(nearest)).any():
        yield Fault(
            f"No site reaches {_points(demand, cut_off)} at any distance.",
            "Add a site on their own roads, or leave them out."
            if isinstance(measured(travel), ExtractTravel)
            else "Check the travel data.",
            demand.file,
            kind="cut off",
        )
    try:
        radius = travel.length(contents.settings.parameters.get("radius", math.inf))
    except InputError:  # "p-center", or a fault that posing the problem reports
        return
    if "radius" in demand.frame or "radius" in contents.sites.frame:
        covered, stated = _covered_by_columns(contents, usable, radius), "their radius"
    elif radius < math.inf:
        covered, stated = nearest <= radius, f"the radius of {radius:g} {travel.unit}".strip()
        if _covers_everything(contents, usable, radius):
            yield Fault(f"Every site covers every point within {stated}.", "Is it in the right unit?")
    else:
        return
    beyond = ~covered & ~cut_off & ~astray
    if beyond.any() and not can_advise:
        message = f"No site reaches {_points(demand, beyond)} within {stated}."
        yield Fault(message, "Look at the coordinates first.", demand.file, kind="out of reach")
    elif beyond.any() and not nearest[covered].any():
        itself = " but the places that are sites themselves" * bool(covered.any())
        typical = f" The nearest site is typically {np.median(nearest[beyond]):.4g} away."
        remedy = f"Is it in the right unit?{typical}"
        yield Fault(f"Nothing{itself} lies within {stated}.", remedy, kind="out of reach")
    elif beyond.any():
        needed = _rounded_up(nearest[beyond].max())
        remedy = f"A radius of {f'{needed:g} {travel.unit}'.strip()}, or more sites, would reach them."
        yield Fault(
            f"No site reaches {_points(demand, beyond)} within {stated}.",
            remedy,
            demand.file,
            kind="out of reach",
        )


def _covered_by_columns(contents: Contents, usable: np.ndarray, default: float) -> np.ndarray:
    of_point, of_site = (
        places.frame["radius"].to_numpy() if "radius" in places.frame else np.full(len(places.frame), np.nan)
        for places in (contents.demand, contents.sites)
    )
    if default == math.inf and np.isnan(of_point).any() and np.isnan(of_site).any():
        return np.ones(len(of_point), dtype=bool)
    stated = np.concatenate([of_point, of_site, [default if default < math.inf else 0]])
    pairs = contents.travel.within(float(np.nanmax(stated)))
    radius = np.fmin(of_point[pairs.point], of_site[pairs.site])
    reached = usable[pairs.site] & (pairs.distance <= np.where(np.isnan(radius), default, radius))
    return np.bincount(pairs.point[reached], minlength=len(of_point)) > 0


def _covers_everything(contents: Contents, usable: np.ndarray, radius: float) -> bool:
    points = np.arange(len(contents.demand.frame))
    return all((contents.travel.between(points, site) <= radius).all() for site in np.flatnonzero(usable))


def _points(demand: Places, which: np.ndarray) -> str:
    names = demand.frame["name"][which].tolist()
    return f"{len(names):,} of {len(which):,} points ({name_some(names)})"


def _rounded_up(value: float) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - 3)
    return math.ceil(round(value / step, 9)) * step
