"""A plan as it is given: site ids, where `A*2` is two units at A, or a value for each site."""

import math
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from dss.errors import Fault, InputError
from dss.places.reading import Places
from dss.tables.cells import Cells
from dss.tables.ids import id_faults
from dss.tables.table import as_ids

Placing = Iterable[str] | Mapping[str, int] | np.ndarray
_TIMES = re.compile(r"(.+?)\s*\*\s*([-+]?\d{1,30}(?:[.,]\d+)?)", re.DOTALL)


def units_placed(sites: Places, placing: Placing, owner: str = "") -> np.ndarray:
    """The units at each row of the sites table. `owner` starts each message."""
    rows = sites.row_of
    ids: list[Any] = [placing] if isinstance(placing, str) else list(placing)
    if not all(isinstance(site, str) and site in rows for site in ids):
        given, ids = ids, as_ids(Cells.from_values(ids).text).to_pylist()
        if not isinstance(placing, Mapping) and _is_one_for_each_site(sites, given, ids, owner):
            labels = placing.index.tolist() if isinstance(placing, pd.Series) else []
            pairs = zip(labels if set(labels) == rows.keys() else rows, given, strict=True)
            return units_placed(sites, {site: _whole(float(count)) for site, count in pairs}, owner)
    counts: list[Any] = (
        [placing[site] for site in placing] if isinstance(placing, Mapping) else [1] * len(ids)
    )
    for at, site in enumerate([] if isinstance(placing, Mapping) else ids):
        if site not in rows and (match := _TIMES.fullmatch(site or "")):
            ids[at], counts[at] = match[1], float(match[2].replace(",", "."))
    if not rows.keys() >= set(ids) or len(set(ids)) < len(ids):
        raise InputError(*id_faults(ids, sites.ids, owner))
    units = np.zeros(len(rows), np.int64)
    several = [(site, count) for site, count in zip(ids, counts, strict=True) if count != 1]
    if faults := [fault for pair in several if (fault := _count_fault(sites, *pair, owner))]:
        raise InputError(*faults[:20])
    units[[rows[site] for site in ids]] = counts
    return units


def _is_one_for_each_site(sites: Places, given: list[Any], ids: list[str], owner: str) -> bool:
    """A mask, or each site's units. Numbers that name every site once are ids."""
    size = len(sites.row_of)
    if all(isinstance(each, bool | np.bool_) for each in given):
        if len(given) != size:
            message = f"{owner}The mask has {len(given):,} values, and there are {size:,} sites."
            raise InputError(Fault(message, "Give one for each row of the sites table."))
        return True
    return len(given) == size and all(isinstance(x, Real) for x in given) and set(ids) != sites.row_of.keys()


def _whole(count: float) -> float:
    """A solver's 0.9999999 is 1."""
    return round(count) if math.isfinite(count) and abs(count - round(count)) < 1e-6 else count


def alternative_faults(alternatives: Mapping[str, Placing], sites: Places) -> list[Fault]:
    faults: list[Fault] = []
    for name, placing in alternatives.items():
        try:
            units_placed(sites, placing, f"Alternative {name!r}: ")
        except InputError as error:
            faults += error.faults
    return faults


def as_typed(units: Mapping[str, int]) -> tuple[str, ...]:
    return tuple(site if count == 1 else f"{site}*{count}" for site, count in units.items())


def _count_fault(sites: Places, site: str, count: Any, owner: str) -> Fault | None:
    shown = f"{count:g}" if isinstance(count, Real) else repr(count)
    refusal = f"{owner}The site {site!r} cannot hold {shown} units"
    if not (isinstance(count, Real) and float(count) >= 0 and float(count).is_integer()):
        return Fault(f"{refusal}.", f"Give a whole number, as in {site}*2.")
    if "max_units" not in sites.headers:
        remedy = "Add a column called max_units to the sites table."
        return Fault(f"{refusal}: each site holds one.", remedy) if count else None
    # A faulty max_units column is missing from the frame, and has been reported already.
    if "max_units" in sites.frame and count > (most := sites.frame["max_units"].iloc[sites.row_of[site]]):
        return Fault(
            f"{refusal}: its max_units is {most:g}.", f"Give at most {most:g}, or raise its max_units."
        )
    return None
