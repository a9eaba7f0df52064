"""Reads a population raster as a table: each cell with people is a place."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from dss.base import globe, size_limits
from dss.base.progress import progress
from dss.errors import Fault, name_some
from dss.messages import Aside, Key, Message
from dss.tables.options import DemandSettings
from dss.tables.readers.area import Area, read_area
from dss.tables.readers.raster_file import open_raster
from dss.tables.readers.raster_grid import Grid, Window, cells_in
from dss.tables.readers.request import Request
from dss.tables.squares import cell_side, merged
from dss.tables.table import Table

_DENSITY = re.compile(r"(?i)densit|dichte|densidad|per.?(?:sq.?)?km|/\s?km|(?<![a-z])pd(?![a-z])")
_PER_HECTARE = re.compile(r"(?i)(?<![a-z])pph(?![a-z])|(?:per.?|/\s?)(?:ha\b|hectare)")  # pph is WorldPop's
_IN_A_KM2 = {"per km2": 1, "per ha": 100}
_DENSEST = 300_000  # people per km2; few city blocks have more
_STAND_IN = 1e30  # larger values are a program's way to write "no data"
_SLOW_CELLS = 20_000_000


def read_raster(request: Request) -> Table:
    if request.role != "demand":
        raise request.error(
            "A raster can only give the demand.", "Give a table here. Sites can also come from a map extract."
        )
    options, area = _asked(request)
    with open_raster(request) as raster:
        reading = _Reading(request, options, raster, area)
        lon_lat, people = reading.places()
    reading.report(len(people))
    lon, lat = lon_lat.round(globe.DECIMALS).T
    ids = pa.array([f"cell-{number}" for number in range(1, len(people) + 1)])
    table = Table.from_arrow(
        pa.table({"id": ids, "lat": lat, "lon": lon, "weight": people}), request.file, "demand"
    )
    return replace(table, located=True, settled=True, from_raster=True)


@dataclass(frozen=True)
class Glance:
    """What a raster's header says of the part that is asked for."""

    box: np.ndarray
    cells: int
    says_density: str  # the value of `values` that it points to, if any


def glance(request: Request) -> Glance:
    area = _asked(request)[1]
    with open_raster(request) as raster:
        grid = Grid(raster, request)
        box, part = grid.box(), grid.whole
        if area is not None:
            box, part = np.reshape(area.shape.bounds, (2, 2)).clip(*box), grid.around(area.shape.bounds)
        return Glance(box, cells_in(part), _says_density(raster, request.file))


def _asked(request: Request) -> tuple[DemandSettings, Area | None]:
    options = request.options if isinstance(request.options, DemandSettings) else DemandSettings()
    within = options.within
    return options, read_area(within, request.folder, "demand", request.findings) if within else None


def _says_density(raster: Any, file: str) -> str:
    """The density that its name, or a band's description or unit, speaks of."""
    text = " ".join(filter(None, (file.rpartition("/")[2], *raster.descriptions, *raster.units)))
    return "per ha" if _PER_HECTARE.search(text) else "per km2" if _DENSITY.search(text) else ""


class _Reading:
    def __init__(self, request: Request, options: DemandSettings, raster: Any, area: Area | None) -> None:
        self._request, self._options, self._raster, self._area = request, options, raster, area
        self._side = None if options.cell is None else cell_side(options.cell)
        self._band, self._grid = self._chosen_band(), Grid(raster, request)
        self._says_density = _says_density(raster, request.file)
        self._tally: Counter[str] = Counter()
        self._type = np.dtype(raster.dtypes[self._band - 1].replace("complex_int16", "complex64"))
        if self._type.kind not in "iuf":
            raise request.error("Its cells hold complex numbers.", "Give a raster of people.")

    def _chosen_band(self) -> int:
        raster, band = self._raster, self._options.band
        bands = [at for at, use in enumerate(raster.colorinterp, start=1) if use.name != "alpha"] or [1]
        if band is None and len(bands) == 1:
            return bands[0]
        if band in bands:
            return band
        named = name_some((f"{at} {raster.descriptions[at - 1] or ''}".strip() for at in bands), 12)
        message = (
            f"The raster has several bands: {named}."
            if band is None
            else f"The raster has no band {band}, only {named}."
        )
        remedy = Message("Name the one with the people, such as ", self._request.key("band", bands[0]), ".")
        raise self._request.error(message, remedy)

    def places(self) -> tuple[np.ndarray, np.ndarray]:
        file, grid = self._request.file, self._grid
        part = grid.whole if self._area is None else grid.around(self._area.shape.bounds)
        clip = f'rio clip "{file}" clipped.tif --geographic --bounds "WEST SOUTH EAST NORTH"'
        remedy = Message(
            "Keep your region with ", self._request.key("within"), ", or clip it", Aside(f": {clip}", ".")
        )
        size_limits.refuse_above(
            size_limits.RASTER_CELLS, cells_in(part), "cells in the raster", remedy, file
        )
        windows = list(grid.windows(part)) if cells_in(part) else []
        parts = [(np.empty((0, 2)), np.empty(0))]
        with progress("Reading the raster", len(windows), slow=cells_in(part) > _SLOW_CELLS) as step:
            for window in windows:
                parts.append(self._joined([self._people_in(window)]))
                if sum(len(people) for _, people in parts) > size_limits.POINTS:
                    parts = [self._joined(parts)]
                    self._check_count(len(parts[0][1]))
                step()
        lon_lat, people = self._joined(parts)
        if not len(people):
            raise self._nobody()
        return lon_lat, people

    def _joined(self, parts: list[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
        lon_lat, people = map(np.concatenate, zip(*parts, strict=True))
        return merged(lon_lat, people, self._side) if self._side and len(people) else (lon_lat, people)

    def _people_in(self, window: Window) -> tuple[np.ndarray, np.ndarray]:
        raster, band = self._raster, self._band
        stored = raster.read(band, window=window, masked=True)
        scale, offset = raster.scales[band - 1], raster.offsets[band - 1]
        row, column = np.nonzero(~np.ma.getmaskarray(stored) & ((stored.data != 0) | bool(offset)))
        raw = stored.data[row, column]
        row, column, values = row + window[0][0], column + window[1][0], raw.astype(float) * scale + offset
        self._tally["impossible"] += int(((values < 0) | (values > _STAND_IN)).sum())
        kept = np.flatnonzero((values > 0) & (values <= _STAND_IN))
        lon_lat = self._grid.lon_lat(row[kept] + 0.5, column[kept] + 0.5)
        inside = ~np.isnan(lon_lat[:, 0])
        if not inside.all() and self._area is None:
            raise self._grid.off_the_earth()
        if self._area is not None:
            inside &= self._area.holds(lon_lat)
        kept = kept[inside]
        people = values[kept]
        if in_a_km2 := _IN_A_KM2.get(self._options.values or ""):
            people = people * in_a_km2 * self._grid.square_km(row[kept], column[kept])
        elif len(kept):
            size = self._grid.square_km(row[kept[:1]], column[kept[:1]])
            self._tally["crowded"] += int((people > _DENSEST * size).sum())
        if self._type.kind in "iu":
            self._tally["largest"] += int((raw[kept] == np.iinfo(self._type).max).sum())
        self._tally["peopled"] += len(kept)
        return lon_lat[inside], people

    def _check_count(self, count: int) -> None:
        if count > size_limits.POINTS:
            merge = ("a larger ", Key("cell")) if self._side else (Key("cell", "1 km"),)
            remedy = Message("Set ", *merge, ", or keep a part with ", self._request.key("within"), ".")
            message = f"It gives more than {size_limits.POINTS:,} places, which is the limit."
            raise self._request.error(message, remedy)

    def _nobody(self) -> Exception:
        if self._area is None:
            return self._request.error(
                "The raster holds nobody: no cell is above 0.", "Is it the right file?"
            )
        boxes = map(globe.describe_box, (self._grid.box(), np.array(self._area.shape.bounds)))
        spans = "The raster spans {}; the area spans {}.".format(*boxes)
        return self._request.error(
            f"Nobody lives inside {self._area.name}. {spans}",
            Message("Check ", self._request.key("within"), "."),
        )

    def report(self, places: int) -> None:
        file, findings, tally, values = (
            self._request.file,
            self._request.findings,
            self._tally,
            self._options.values or "",
        )
        inside = f" inside {self._area.name}" if self._area else ""
        read_as = (
            f"people {values.replace('2', '²')}, times each cell's area"
            if values in _IN_A_KM2
            else "counts of people"
        )
        merging = f", and merged into {places:,} squares of {self._side:g} m" if self._side else ""
        findings.note(
            f"{file}: {tally['peopled']:,} cells with people{inside} were read as {read_as}{merging}."
        )
        doubts = []
        if not values and (self._says_density or tally["crowded"] > 0.05 * tally["peopled"]):
            why = (
                "its name or description says so"
                if self._says_density
                else f"as counts, {tally['crowded']:,} cells would hold over {_DENSEST:,} people per km²"
            )
            why += " (pph is people per hectare)" * (self._says_density == "per ha")
            doubts.append(
                (
                    f"Its cells may be densities: {why}.",
                    Message(
                        "Set ",
                        Key("values", self._says_density or "per km2"),
                        " or ",
                        Key("values", "count", "demand"),
                        ".",
                    ),
                )
            )
        mark = Message(
            "If that means no data, say so in the file",
            Aside(f': rio edit-info --nodata VALUE "{file}"', "."),
        )
        if tally["impossible"]:
            doubts.append(
                (f"{tally['impossible']:,} cells are negative or endless, and count as empty.", mark)
            )
        if tally["largest"]:
            most = np.iinfo(self._type).max
            doubts.append(
                (
                    f"{tally['largest']:,} cells hold {most}, the most that they can, and count as people.",
                    mark,
                )
            )
        findings.warnings += [Fault(message, remedy, file) for message, remedy in doubts]
