"""Makes sure that the x and y of the points and of the sites are in the same units."""

from dataclasses import replace

import numpy as np

from dss.base import units
from dss.base.findings import Findings
from dss.errors import Fault, InputError
from dss.messages import Key, Message
from dss.places.reading import Places
from dss.scenario.schema import Settings
from dss.tables.headers import match_columns
from dss.tables.statements import length_unit
from dss.tables.table import Table
from dss.travel.building import shared_axes


def on_one_plane(settings: Settings, places: dict[str, Places], findings: Findings) -> Settings:
    """For straight lines. It replaces what it converts in `places`, and gives the settings that apply."""
    for role, other in (("demand", "sites"), ("sites", "demand")):
        if _are_degrees(places[role], places[other]):
            places[role] = _as_degrees(places[role], role, places[other], findings)
    if shared_axes(places["demand"], places["sites"]) != ("x", "y"):
        return settings
    stated = {(role, axis): length_unit(places[role].headers[axis]) for role in places for axis in "xy"}
    stated = {key: (unit, scale) for key, (unit, scale) in stated.items() if unit in units.METRES}
    if not stated:
        return settings
    given = settings.travel.coordinate_unit
    common = units.unit_named(given) if given else next(iter(stated.values()))[0]
    for (role, axis), (unit, scale) in stated.items():
        own = places[role]
        if (factor := scale * units.factor(unit, common)) == 1:
            continue
        if len(stated) < 4:
            message = f"It is not in {common}, and not all of x and y say what they are in."
            remedy = "Put the unit in the headers of x and y in both tables."
            raise InputError(Fault(message, remedy, own.file, column=own.headers[axis]))
        converted = own.frame[axis] * factor.numerator / factor.denominator
        places[role] = replace(own, frame=own.frame.assign(**{axis: converted}))
        findings.note(f"{own.file}: converted {own.headers[axis]!r} to {common}.")
    if settings.travel.speed is None and units.UNITS.get(settings.travel.unit or "") in units.SECONDS:
        return settings
    return settings.model_copy(
        update={"travel": settings.travel.model_copy(update={"coordinate_unit": common})}
    )


def with_xy_as_degrees(table: Table, role: str, findings: Findings) -> Table:
    """For roads from a map extract, which only degrees can be placed on. A GIS heads those X and Y."""
    matched = match_columns(table, role)[0]
    if matched.keys() & {"lat", "lon"} or not {"x", "y"} <= matched.keys():
        return table
    for axis, most in (("x", 180), ("y", 90)):
        values = np.abs(table.numbers(matched[axis], small=True)[0])
        if (values <= most).sum() <= (values > most).sum():
            return table
    findings.note(f"{table.file}: read {matched['x']!r} and {matched['y']!r} as longitude and latitude.")
    return table.choosing(table.chosen | {"lon": matched["x"], "lat": matched["y"], "x": "", "y": ""})


def _positions(places: Places, axes: list[str]) -> np.ndarray | None:
    if not set(axes) <= set(places.frame) or places.frame[axes].isna().any(axis=None):
        return None
    return places.frame[axes].to_numpy()


def _are_degrees(places: Places, other: Places) -> bool:
    """Whether its x and y lie among the other table's lon and lat, and nowhere near that table's x and y."""
    if "lat" in places.headers or "lon" in places.headers or "lat" not in other.headers:
        return False
    own, degrees, planar = (
        _positions(places, ["x", "y"]),
        _positions(other, ["lon", "lat"]),
        _positions(other, ["x", "y"]),
    )
    if own is None or degrees is None or (np.abs(own) > (180, 90)).any():
        return False
    if planar is not None and np.abs(np.median(planar, axis=0)).max() < 1000:
        return False
    centre = np.median(own, axis=0)
    return bool(((degrees.min(axis=0) - 2 < centre) & (centre < degrees.max(axis=0) + 2)).all())


def _as_degrees(places: Places, role: str, other: Places, findings: Findings) -> Places:
    names = {"x": "lon", "y": "lat"}
    message = f"x and y look like degrees, as they lie among the places of {other.file}, and are read so."
    findings.warnings.append(
        Fault(message, Message("If that is right, set ", Key("crs", "EPSG:4326", role), "."), places.file)
    )
    headers = {names.get(ours, ours): header for ours, header in places.headers.items()}
    return replace(places, frame=places.frame.rename(columns=names), headers=headers)
