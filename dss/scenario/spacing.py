"""Straight lines between sites, whatever the scenario's travel is."""

from fractions import Fraction
from typing import Any

import numpy as np

from dss.base import units
from dss.base.globe import EARTH_RADIUS_M
from dss.errors import Fault, InputError
from dss.messages import Key, Message
from dss.scenario.contents import Contents
from dss.travel.building import shared_axes
from dss.travel.response import measured
from dss.travel.straight import StraightLines


def close_sites(contents: Contents, apart: Any) -> tuple[float, str, np.ndarray, np.ndarray]:
    """The distance as a number and its unit, and the rows of each two sites that are closer than that."""
    sites, typed_unit = contents.sites, contents.settings.travel.coordinate_unit
    if (axes := shared_axes(sites, sites)) is None:
        message = "Keeping sites apart needs the position of every site."
        raise InputError(Fault(message, "Give the sites lat and lon, or x and y.", sites.file))
    on_globe, travel_unit = axes == ("lon", "lat"), measured(contents.travel).unit
    own_unit = "m" if on_globe else units.unit_named(typed_unit) if typed_unit else ""
    own_unit = own_unit or travel_unit * (travel_unit in units.METRES)
    unit = units.unit_in(apart) or travel_unit
    if unit in units.SECONDS or (own_unit and not unit):
        message = f"Sites are kept apart in a straight line, and {apart!r} is not a length."
        raise InputError(Fault(message, "Give one with its unit, as in apart 5 km."))
    if unit and not own_unit:
        remedy = Message("Say what it is, such as ", Key("coordinate_unit", unit, "travel"), ".")
        raise InputError(Fault(f"The unit of x and y is not known, so {apart!r} cannot be measured.", remedy))
    scale = (Fraction(str(EARTH_RADIUS_M)) if on_globe else 1) * (units.factor(own_unit, unit) if unit else 1)
    positions, length = sites.frame[list(axes)].to_numpy(float), units.length_in(unit, apart)
    lines = StraightLines(positions, positions, on_globe=on_globe, scale=float(scale), unit=unit, estimate="")
    pairs = lines.within(length)
    close = (pairs.point < pairs.site) & (pairs.distance < length * (1 - 1e-12))
    return length, unit, pairs.point[close], pairs.site[close]
