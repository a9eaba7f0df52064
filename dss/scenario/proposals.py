"""What `dss init` proposes for a raster, a call log or a map extract, and the remarks that explain it."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from dss.base import globe, size_limits
from dss.base.findings import Findings
from dss.scenario.extracts import check_before_raster, read_extract
from dss.scenario.schema import Settings, read_settings
from dss.tables.readers import Request
from dss.tables.readers.access import Folder
from dss.tables.readers.raster import glance, read_raster
from dss.tables.readers.raster_file import is_raster

MOST_PLACES = 10_000  # with which a first front takes seconds
_SIDES_M = (100, 200, 250, 500, 1_000, 2_000, 5_000, 10_000, 20_000, 50_000)
_OVERHANG = 1.5  # a raster with this many times the area that it shares with the extract is cut to it


def for_raster(sections: dict[str, dict[str, Any]], folder: Folder) -> dict[str, Any]:
    """The keys to add under [demand]; none if that is no raster."""
    settings, _ = read_settings(sections)
    request = Request(folder, settings.demand.file or "", "demand", settings.demand, Findings())
    if not request.file or not is_raster(request.path):
        return {}
    added: dict[str, Any] = {}
    if settings.demand.values is None and (density := glance(request).says_density):
        added["values"] = density
    if settings.demand.within is None and (box := _shared_box(settings, request)):
        added["within"] = box
    request = replace(request, options=settings.demand.model_copy(update=added))
    if settings.demand.cell is None and (cell := _cell_of_raster(request)):
        added["cell"] = cell
    return added


def cell_for(lon_lat: np.ndarray, least: float = 0) -> str:
    """The smallest round size that leaves few enough places."""
    fitting = (
        side
        for side in _SIDES_M
        if side >= least and len(np.unique(globe.squares(lon_lat, side))) <= MOST_PLACES
    )
    side = next(fitting, _SIDES_M[-1])
    return f"{side} m" if side < 1_000 else f"{side // 1_000} km"


def _cell_of_raster(request: Request) -> str | None:
    seen, side = glance(request), None
    if seen.cells > size_limits.POINTS:
        across, up = (seen.box[1] - seen.box[0]) * globe.METRES_PER_DEGREE
        least = math.sqrt(2 * across * up / size_limits.POINTS)
        side = next((side for side in _SIDES_M if side >= least), _SIDES_M[-1])
    table = read_raster(replace(request, options=request.options.model_copy(update={"cell": side})))
    if side is None and len(table) <= MOST_PLACES:
        return None
    return cell_for(np.column_stack([table.numbers(axis)[0] for axis in ("lon", "lat")]), side or 0)


def _shared_box(settings: Settings, request: Request) -> tuple[float, ...] | None:
    """A country's raster often comes with a city's extract."""
    if (region := read_extract(settings, request.folder)) is None:
        return None
    check_before_raster(region, settings, request.folder)
    whole = glance(request).box
    shared = region.survey.box.clip(*whole)
    size, shared_size = (np.prod(box[1] - box[0]) for box in (whole, shared))
    if not 0 < _OVERHANG * shared_size < size:
        return None
    return tuple(region.survey.box.ravel().round(4).tolist())


def demand_remarks(section: dict[str, Any], proposed: dict[str, Any], *, from_raster: bool) -> list[str]:
    remarks = []
    if "within" in proposed:
        remarks.append(
            "within: the extract's box, since the raster is far larger. It may also name a file of polygons."
        )
    elif from_raster and not section.get("within"):
        remarks.append('within = "district.geojson"  # keeps only the people inside')
    if "cell" in proposed:
        remarks.append(
            "cell: merges into squares, each at its people's centre. Smaller ones are truer, and slower."
        )
    if "values" in proposed:
        remarks.append(
            'values: the file speaks of a density. If its cells are counts of people, write "count".'
        )
    elif from_raster and not section.get("values"):
        remarks.append('values = "per km2"  # if the cells are densities, and not counts of people')
    return remarks


def site_remarks(section: dict[str, Any]) -> list[str]:
    return [
        "osm: today's sites, by their tag in the extract."
        if section.get("osm")
        else 'osm = "amenity=hospital"  # today\'s sites, from the extract',
        "candidates: further sites, proposed on roads near people."
        if section.get("candidates")
        else "candidates = 100  # further sites, on roads near people",
        *['file = "stations.csv"  # adds sites of your own'] * (not section.get("file")),
    ]


def travel_remarks(section: dict[str, Any]) -> list[str]:
    return [
        "Times are estimates from the map's roads, without traffic.",
        *['profile = "car"  # or "emergency", "walk" or "bicycle"'] * (not section.get("profile")),
        "speeds = { residential = 30 }  # km/h, by kind of road",
        'direction = "to-site"  # if people go to the sites, and not the other way',
    ]
