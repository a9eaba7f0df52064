"""A plan as a GeoDataFrame."""

from typing import Any

from dss.decision.in_view import Subject
from dss.errors import Fault, InputError, suggest
from dss.exports.geojson import LAYERS
from dss.exports.subject import Exported
from dss.front import Front


def geodataframe(front: Front, plan: Subject, part: str) -> Any:
    """In degrees, or with no coordinate system where the scenario has x and y."""
    if part not in LAYERS:
        raise InputError(Fault(f"There is no part {part!r}.", suggest(str(part), LAYERS)))
    if front.scenario.coordinates is None:
        remedy = "Give every place and every site lat and lon columns, or x and y."
        raise InputError(Fault("A GeoDataFrame needs coordinates, and this scenario has none.", remedy))
    try:
        import geopandas
    except ImportError:
        raise InputError(Fault("GeoPandas is not installed.", "Run: pip install geopandas")) from None
    crs = 4326 if "lon" in front.scenario.coordinates else None
    if not (features := LAYERS[part](Exported(front, plan))):
        return geopandas.GeoDataFrame(geometry=[], crs=crs)
    frame = geopandas.GeoDataFrame.from_features(features, crs=crs)
    return frame[[*frame.columns.drop(["layer", "geometry"]), "geometry"]]
