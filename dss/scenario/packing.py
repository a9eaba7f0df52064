"""A scenario as strict JSON, the form that saved results embed. Every later release must read it.

Only settled data is stored: our column names, plain numbers, ids already joined. So a saved result
does not depend on how a later release matches headers or guesses a file's form.
"""

import base64
import copy
import zlib
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from dss.base import size_limits, units
from dss.base.findings import Findings
from dss.errors import Fault, InputError
from dss.places.basemap import read_basemap
from dss.places.outline import read_outline
from dss.places.reading import Places, taken_names
from dss.scenario.contents import Contents, assemble
from dss.scenario.schema import FORMAT, MapSettings, Settings, read_settings
from dss.scenario.situations import NORMAL, Situation
from dss.scenario.sources import SituationSources, Sources
from dss.tables.headers import SYNONYMS
from dss.tables.table import Table
from dss.travel import Travel
from dss.travel.base import check_pairs
from dss.travel.extract.travel import ExtractTravel
from dss.travel.listed import ListedTravel
from dss.travel.network import RoadTravel

_WRITTEN_OUT = 1_000  # longer arrays of numbers are compressed
_LABEL = "the saved scenario"


def portable_settings(contents: Contents) -> dict[str, Any]:
    """The settings that still matter once the files have been read."""
    settings = contents.settings
    plain = settings.model_dump(
        mode="json", exclude_defaults=True, exclude={"demand", "sites", "map", "format", "situations"}
    )
    kept = ("direction", "speed", "detour", "coordinate_unit")
    plain["travel"] = {key: value for key, value in plain.get("travel", {}).items() if key in kept}
    if contents.travel.unit:
        plain["travel"]["unit"] = contents.travel.unit
    if situations := {name: contents.situations[name].to_settings() for name in settings.situations}:
        plain["situations"] = situations
    return {"format": FORMAT, **plain}


def given_columns(places: Places, role: str) -> pd.DataFrame:
    """The frame without the columns that are defaults or are computed."""
    ours = taken_names(role, places.headers)
    return places.frame[[name for name in places.frame if name in places.headers or name not in ours]]


def pack(contents: Contents) -> dict[str, Any]:
    packed = portable_settings(contents)
    for role, places in (("demand", contents.demand), ("sites", contents.sites)):
        packed[role] = {
            "file": places.file,
            "row_steps": _pack_numbers(np.diff(places.rows, prepend=0)),
            "headers": dict(places.headers),
            "columns": _pack_frame(given_columns(places, role)),
        }
    travel = contents.travel
    if isinstance(travel, RoadTravel):
        packed["edges"] = _pack_frame(travel.edges.to_frame().replace(np.inf, np.nan))
    elif isinstance(travel, ListedTravel):
        packed["pairs"] = _pack_pairs(travel)
    elif isinstance(travel, ExtractTravel):
        packed["roads"] = pack_roads(travel)
    if "situations" in packed:
        packed["situation_data"] = {
            name: _pack_situation(contents.situations[name], travel) for name in packed["situations"]
        }
    if contents.basemap is not None:
        packed["lines"] = contents.basemap.to_geojson()
    packed["outline"] = copy.deepcopy(contents.outline)
    packed["notes"] = list(contents.notes)
    packed["warnings"] = [asdict(warning) for warning in contents.warnings]
    return packed


def _pack_pairs(travel: ListedTravel) -> dict[str, Any]:
    arrays = {"key_steps": np.diff(travel.keys, prepend=0), "distance": travel.distance, "rate": travel.rate}
    return {name: _pack_numbers(array) for name, array in arrays.items() if array is not None}


def _pack_situation(situation: Situation, usual: Travel) -> dict[str, Any]:
    packed: dict[str, Any] = {} if situation.area is None else {"area": copy.deepcopy(situation.area)}
    if isinstance(own := situation.own_travel, ListedTravel):
        packed["pairs"] = _pack_pairs(own)
    elif isinstance(own, ExtractTravel) and isinstance(usual, ExtractTravel):
        packed["roads"] = pack_roads(own, usual)
    return packed


def _unpack_situation(
    packed: Any, shape: tuple[int, int], settings: Settings, usual: Any
) -> SituationSources:
    sources = SituationSources(area=read_outline(packed["area"], _LABEL) if "area" in packed else None)
    if "pairs" in packed:
        unit = units.unit_named(settings.travel.unit) if settings.travel.unit else ""
        sources.travel = _unpack_pairs(packed["pairs"], shape, unit)
    elif "roads" in packed:
        sources.travel = unpack_roads(packed["roads"], shape, settings, usual)
    return sources


def unpack(packed: Any) -> tuple[Contents, tuple[str, bool]]:
    """Also the arguments of `Scenario.during`, for the situation that it was saved in."""
    try:
        packed = dict(packed)
        situation, scaled = packed.pop("during", (NORMAL, False))
        return _unpack(packed), (str(situation), bool(scaled))
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError, zlib.error) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:100]
        raise InputError(Fault(f"The saved scenario is damaged: {cause}.", "Save it again.")) from error


def _unpack(packed: dict[str, Any]) -> Contents:
    data = {
        key: packed.pop(key, None)
        for key in ("demand", "sites", "edges", "pairs", "roads", "lines", "outline", "notes", "warnings")
    }
    situation_data = packed.pop("situation_data", {})
    settings, faults = read_settings({**packed, "format": packed["format"]}, _LABEL)
    if (
        settings.travel.file
        or settings.travel.network
        or settings.travel.osm
        or settings.map != MapSettings()
        or any(each.area or each.travel for each in settings.situations.values())
    ):
        raise ValueError("it refers to a file")
    demand, sites = _unpack_places(data["demand"], "demand"), _unpack_places(data["sites"], "sites")
    sources = Sources(demand, sites, file=_LABEL)
    if data["outline"] is not None:
        sources.outline = read_outline(data["outline"], _LABEL)
    if data["edges"] is not None:
        table = Table.from_frame(_unpack_frame(data["edges"], size_limits.PAIRS), "travel", "saved network")
        sources.network = replace(table, chosen={name: name for name in SYNONYMS["network"]}, settled=True)
    if data["pairs"] is not None:
        unit = units.unit_named(settings.travel.unit) if settings.travel.unit else ""
        sources.travel = _unpack_pairs(data["pairs"], (len(demand), len(sites)), unit)
    if data["roads"] is not None:
        sources.travel = unpack_roads(data["roads"], (len(demand), len(sites)), settings)
    if data["lines"] is not None:
        sources.basemap = read_basemap(data["lines"], _LABEL)
    sources.situations = {
        name: _unpack_situation(situation_data[name], (len(demand), len(sites)), settings, sources.travel)
        for name in settings.situations
    }
    contents = assemble(settings, sources, Findings(faults))
    restored = {}
    for role, places in (("demand", contents.demand), ("sites", contents.sites)):
        headers = {ours: str(data[role]["headers"].get(ours, ours)) for ours in places.headers}
        restored[role] = replace(places, headers=headers)
    return replace(
        contents,
        demand=restored["demand"],
        sites=restored["sites"],
        notes=tuple(_texts(data["notes"])),
        warnings=tuple(map(_unpack_warning, data["warnings"])),
    )


def _unpack_places(packed: Any, role: str) -> Table:
    size_limits.check_rows(len(packed["columns"]["id"]["text"]), role, _LABEL)
    frame = _unpack_frame(packed["columns"], len(packed["columns"]["id"]["text"]))
    steps = _unpack_numbers(packed["row_steps"], len(frame))
    if not ((steps >= 1) & (steps < 2**31)).all():
        raise ValueError(f"the row numbers of its {role} table do not rise")
    rows = np.cumsum(steps.astype(np.int64))
    if len(rows) != len(frame) or not set(packed["headers"]) <= set(frame.columns):
        raise ValueError(f"its {role} table is incomplete")
    taken = taken_names(role, packed["headers"])
    chosen = {ours: ours if ours in frame and ours in taken else "" for ours in SYNONYMS[role]}
    return replace(
        Table.from_frame(frame, role), rows=rows, file=str(packed["file"]), chosen=chosen, settled=True
    )


def _unpack_pairs(packed: Any, shape: tuple[int, int], unit: str) -> ListedTravel:
    most = min(shape[0] * shape[1], size_limits.PAIRS)
    steps, distance = (_unpack_numbers(packed[name], most) for name in ("key_steps", "distance"))
    rate = _unpack_numbers(packed["rate"], most) if "rate" in packed else None
    check_pairs(len(steps))
    ascending = len(steps) and steps[0] >= 0 and (steps[1:] > 0).all() and (steps == np.floor(steps)).all()
    if not ascending or not steps.sum() < shape[0] * shape[1] or len(distance) != len(steps):
        raise ValueError("its travel pairs do not fit its places")
    if not ((distance >= 0) & (distance < np.inf)).all():
        raise ValueError("a distance is negative or missing")
    if rate is not None and (len(rate) != len(steps) or ((rate < 0) | np.isinf(rate)).any()):
        raise ValueError("its rates do not fit its travel pairs")
    return ListedTravel(shape, np.cumsum(steps.astype(np.int64)), distance, rate, unit)


def pack_roads(travel: ExtractTravel, beside: ExtractTravel | None = None) -> dict[str, Any]:
    """Travel that only closes some roads of the one `beside` it may refer to that one's."""
    arrays = {name: _pack_numbers(array) for name, array in travel.to_arrays(beside).items()}
    return {"description": travel.description, "arrays": arrays}


def unpack_roads(
    packed: Any, shape: tuple[int, int], settings: Settings, beside: ExtractTravel | None = None
) -> ExtractTravel:
    arrays = {
        name: _unpack_numbers(array, 4 * size_limits.ROAD_NODES) for name, array in packed["arrays"].items()
    }
    unit, direction = (
        units.unit_named(settings.travel.unit or "min"),
        settings.travel.direction or "to-demand",
    )
    return ExtractTravel.from_arrays(
        arrays, shape, unit, direction, _texts([packed["description"]])[0], beside
    )


def _unpack_warning(packed: Any) -> Fault:
    fault = Fault(**packed)
    _texts([fault.message, fault.remedy, fault.file or "", fault.column or "", fault.value or ""])
    return replace(fault, row=None if fault.row is None else int(fault.row))


def _pack_frame(frame: pd.DataFrame) -> dict[str, Any]:
    return {
        name: _pack_numbers(column.to_numpy()) if column.dtype.kind in "if" else {"text": column.tolist()}
        for name, column in frame.items()
    }


def _unpack_frame(packed: Any, most_rows: int) -> pd.DataFrame:
    columns = {
        name: pd.array(_texts(column["text"]), dtype="str")
        if "text" in column
        else _unpack_numbers(column, most_rows)
        for name, column in packed.items()
    }
    return pd.DataFrame(columns)


def _texts(values: Any) -> list[str]:
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise ValueError("something that should be text is not")
    return values


def _pack_numbers(values: np.ndarray) -> dict[str, Any]:
    if len(values) <= _WRITTEN_OUT and not np.isinf(values).any():
        return {"numbers": [None if value != value else value for value in values.tolist()]}
    # All first bytes, then all second bytes and so on: like bytes side by side compress far better.
    planes = np.ascontiguousarray(values, dtype="<f8").view(np.uint8).reshape(-1, 8).T.tobytes()
    return {"count": len(values), "float64_planes": base64.b64encode(zlib.compress(planes, 1)).decode()}


def _unpack_numbers(packed: Any, most: int) -> np.ndarray:
    if "numbers" in packed:
        if not all(value is None or type(value) in (int, float) for value in packed["numbers"]):
            raise ValueError("something that should be a number is not")
        return np.array(list(packed["numbers"]), dtype=float)
    count = packed["count"]
    if not 0 < count <= most:
        raise ValueError("an array is longer than its table")
    stream = zlib.decompressobj()
    planes = stream.decompress(base64.b64decode(packed["float64_planes"], validate=True), 8 * count + 1)
    if len(planes) != 8 * count or not stream.eof:
        raise ValueError("an array is cut short or too long")
    return np.frombuffer(planes, np.uint8).reshape(8, count).T.copy().view("<f8").ravel().astype(float)
