"""Merges a table's demand points into squares: the setting `cell`."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dss.base import globe, size_limits, units
from dss.base.findings import Findings
from dss.errors import name_some
from dss.places.dispatches import Dispatches
from dss.places.reading import Places
from dss.places.selecting import DEGREES, axes_of, positions_of
from dss.tables.headers import fold
from dss.tables.squares import cell_side, centres

KEPT_APART = ("group", "radius", "inner_radius", "threshold", "times")
_AVERAGED = ("lat", "lon", "x", "y", "threat")


def merge_places(
    demand: Places,
    cell: float | str,
    coordinate_unit: str | None,
    findings: Findings,
    telling: Collection[str] = (),
) -> Places:
    """Weights and further columns of numbers add up. Points with different standards or groups stay apart,
    as do those that differ in a column whose folded name is among the `telling`."""
    frame, axes = demand.frame, axes_of(demand)
    positions, weight = positions_of(demand, "`cell`", axes), frame["weight"].to_numpy(float)
    unit = "m" if axes == DEGREES else units.unit_named(coordinate_unit) if coordinate_unit else ""
    unit = unit if unit in units.METRES else ""
    side = cell_side(cell, unit)
    squares = [globe.squares(positions, side)] if axes == DEGREES else list(np.floor(positions / side).T)
    apart = [ours for ours in KEPT_APART if ours in demand.headers]
    others = [name for name in frame if name not in ("id", "name", "weight", *_AVERAGED, *KEPT_APART)]
    apart += [name for name in others if fold(name) in telling]
    group = frame.groupby([*squares, *apart], sort=False, dropna=False).ngroup().to_numpy()
    first = np.unique(group, return_index=True)[1]
    size_limits.check_rows(len(first), "demand", demand.file)
    ids = pd.Series([f"cell-{number}" for number in range(1, len(first) + 1)], dtype="str")
    columns: dict[str, Any] = {"id": ids, "name": _names(frame, weight, group) if _has_names(demand) else ids}
    added, dropped = [], []
    for name, column in frame.drop(columns=["id", "name"]).items():
        if name in (*KEPT_APART, *apart) or (name == "threat" and name not in demand.headers):
            columns[name] = column.iloc[first].reset_index(drop=True)
        elif name in _AVERAGED:
            mean = centres(column.to_numpy(float)[:, None], weight, group)[:, 0]
            columns[name] = mean.round(globe.DECIMALS if name in DEGREES else 12)
        elif column.dtype.kind in "if":
            columns[name] = np.bincount(group, column.to_numpy(float))
            added += [name] * (name != "weight")
        else:
            dropped.append(name)
    details = [
        f" Rows that differ in {name_some(apart)} stay apart." * bool(apart),
        " The threat is each square's weighted mean." * ("threat" in demand.headers),
        f" Added up: {', '.join(added)}." * bool(added),
        f" Dropped: {', '.join(dropped)}." * bool(dropped),
    ]
    size = f"{side:g} {unit}".strip()
    findings.note(
        f"{demand.file}: merged {len(frame):,} rows into {len(first):,} squares of {size}." + "".join(details)
    )
    headers = {ours: header for ours, header in demand.headers.items() if ours in columns}
    headers = {**headers, "id": "id", "weight": headers.get("weight", "weight")}
    headers |= {"name": headers.get("name", "name")} if _has_names(demand) else {}
    unused = tuple(header for header in demand.unused if header not in dropped)
    return replace(
        demand,
        frame=pd.DataFrame(columns),
        rows=demand.rows[first],
        headers=headers,
        unused=unused,
        unjoinable=None,
        log=demand.log and _merged_log(demand.log, demand.rows, demand.rows[first][group]),
    )


def _merged_log(log: Dispatches, rows: np.ndarray, standing_for: np.ndarray) -> Dispatches:
    place = log.places(rows)
    return replace(
        log, calls=log.calls.assign(row=np.where(place < 0, log.calls["row"], standing_for[place]))
    )


def _has_names(demand: Places) -> bool:
    return "name" in demand.headers


def _names(frame: pd.DataFrame, weight: np.ndarray, group: np.ndarray) -> pd.Series:
    """After the heaviest row in each."""
    order = np.argsort(-weight, kind="stable")
    heaviest = frame["name"].iloc[order[np.unique(group[order], return_index=True)[1]]].tolist()
    others = (np.bincount(group) - 1).tolist()
    return pd.Series(
        [f"{name} and {more:,} more" if more else name for name, more in zip(heaviest, others, strict=True)],
        dtype="str",
    )
