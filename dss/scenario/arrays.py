"""Places, sites and travel that come as NumPy or SciPy arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from dss.base import units
from dss.errors import Fault, InputError
from dss.tables.table import Table
from dss.travel import Travel
from dss.travel.base import check_pairs
from dss.travel.listed import ListedTravel

_NO_ROUTE = "Give a distance of 0 or more, or np.inf where there is no route."
_FOR_TABLES = ("network", "osm", "origins", "symmetric", "skip_unknown", "join_by", "no_route")
_FOR_LINES = ("speed", "detour")


def travel_source(travel: Any, unit: str | None) -> Table | Travel | None:
    """A frame is joined to the places by its ids, and an array by position."""
    if travel is None or isinstance(travel, pd.DataFrame):
        return None if travel is None else Table.from_frame(travel, "travel")
    shape, point, site, distance = _entries(travel)
    if len(wrong := np.flatnonzero(~(distance >= 0))):
        raise InputError(
            *(Fault(f"travel[{point[at]}, {site[at]}] is {distance[at]:g}.", _NO_ROUTE) for at in wrong[:5])
        )
    keys = point.astype(np.int64) * shape[1] + site
    order = np.argsort(keys, kind="stable")
    if len(twice := order[1:][np.diff(keys[order]) == 0]):
        message = f"The sparse matrix has travel[{point[twice[0]]}, {site[twice[0]]}] more than once."
        raise InputError(Fault(message, "Give each pair once."))
    if not len(order := order[np.isfinite(distance[order])]):
        raise InputError(Fault("In this travel matrix, no site reaches any place.", _NO_ROUTE))
    check_pairs(len(order))
    return ListedTravel(shape, keys[order], distance[order], None, units.unit_named(unit) if unit else "")


def refuse_for_an_array(keywords: Mapping[str, Any]) -> None:
    """Of the keywords that are not at their defaults."""
    if idle := [key for key in (*_FOR_TABLES, *_FOR_LINES) if key in keywords]:
        remedy = "Leave it out, or give the travel as a frame."
        raise InputError(*(Fault(f"{key} does not apply to a travel array.", remedy) for key in idle))


def shape_of(travel: Any) -> tuple[int, int]:
    try:
        shape = travel.shape if sparse.issparse(travel) else np.shape(travel)
    except ValueError:
        shape = ()
    if len(shape) != 2 or not all(shape):
        remedy = "Give a NumPy array or a SciPy sparse matrix, with a row per place and a column per site."
        raise InputError(Fault("travel is not a matrix.", remedy))
    return int(shape[0]), int(shape[1])


def _entries(travel: Any) -> tuple[tuple[int, int], np.ndarray, np.ndarray, np.ndarray]:
    shape = shape_of(travel)
    if sparse.issparse(travel):
        stored = travel.tocoo()
        point, site, values = stored.row, stored.col, stored.data
    else:
        point, site = np.nonzero(~np.ma.getmaskarray(travel))
        values = np.asarray(travel)[point, site]
    if values.dtype == bool:
        remedy = "For a matrix of cover, give np.where(covers, 0, np.inf), with a radius of 0."
        raise InputError(Fault("travel holds true and false, not distances.", remedy))
    try:
        # By way of text, so that a float32 of 8.1 stays within a radius of 8.1.
        is_short = values.dtype.kind == "f" and values.dtype.itemsize < 8
        return shape, point, site, (values.astype(str) if is_short else values).astype(float)
    except (TypeError, ValueError):
        raise InputError(Fault("travel holds something other than numbers.", _NO_ROUTE)) from None


def table_from(size: int, noun: str, columns: Any, named: Mapping[str, tuple[str, Any]]) -> pd.DataFrame:
    """`named` has, by its argument's name, each column's own name and its values. All go by position."""
    given = {
        f"The column {name}": (str(name), columns[name]) for name in ({} if columns is None else columns)
    }
    table: dict[str, Any] = {}
    for source, (name, values) in (given | dict(named)).items():
        if values is None:
            continue
        cells = np.asarray(values)
        cells = np.full(size, values) if not cells.ndim else cells
        if cells.shape not in ((size,), (size, 1), (1, size)):
            message = f"{source} has the shape {cells.shape}, and travel has {size:,} {noun}."
            raise InputError(Fault(message, "travel has a row per place and a column per site."))
        if name in table:
            raise InputError(Fault(f"The {noun} have their {name} twice.", f"Leave out {source}."))
        table[name] = cells.ravel()
    return pd.DataFrame({"id": list(map(str, range(size))), **table})


def statuses(existing: Any, size: int) -> np.ndarray | None:
    """From a mask, or from column numbers."""
    if existing is None:
        return None
    given, is_open = np.asarray(existing), np.zeros(size, bool)
    if given.shape == (size,) and (given.dtype == bool or (size > 2 and np.isin(given, (0, 1)).all())):
        is_open = given.astype(bool)
    elif given.size and not (given.dtype.kind in "iu" and given.min() >= 0 and given.max() < size):
        remedy = f"Give true or false for each of the {size:,} sites, or column numbers from 0."
        raise InputError(Fault("existing does not name sites.", remedy))
    else:
        is_open[given.astype(int)] = True
    return np.where(is_open, "existing", "candidate")
