"""The kinds of travel that a saved result can hold. A new one has `saved_as`, `pack` and `unpack`."""

from collections.abc import Mapping
from typing import Any

from dss.travel.base import Travel
from dss.travel.extract.travel import ExtractTravel
from dss.travel.listed import ListedTravel
from dss.travel.network import RoadTravel
from dss.travel.options import TravelSettings

KINDS: dict[str, type[Travel]] = {kind.saved_as: kind for kind in (RoadTravel, ListedTravel, ExtractTravel)}


def pack_travel(travel: Travel, usual: Travel | None = None) -> dict[str, Any]:
    """Nothing for travel that follows from the coordinates and the settings."""
    return {travel.saved_as: travel.pack(usual)} if travel.saved_as else {}


def unpack_travel(
    packed: Mapping[str, Any], shape: tuple[int, int], settings: TravelSettings, usual: Any = None
) -> dict[str, Any]:
    """What was saved, by the source of a scenario that it stands for: `travel` or `network`."""
    return {
        kind.loaded_as: kind.unpack(packed[key], shape, settings, usual)
        for key, kind in KINDS.items()
        if packed.get(key) is not None
    }
