"""What a log says of its calls and of the vehicles sent, once it is read. Nothing else of it is kept."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from dss.base import size_limits
from dss.base.packed import checked_texts, pack_numbers, unpack_numbers

NO_POSITION, ELSEWHERE = -1, -2  # in place of a call's row of the demand
_WHOLE = ("row", "call", "rank")


@dataclass(frozen=True, eq=False)
class Dispatches:
    """Moments are in seconds since 1970, on the local clock. Durations are in minutes, and NaN if unknown.

    `calls` has `row`, the number in the file of the row that stands for its place, or 0 without a position;
    `received`; `hour`; and perhaps `class`.

    `trips` has a row for each vehicle sent: its `call`; `sent`; `rank`, which is 0 for the first to arrive,
    1 for the second, and -1 without a response; and any of `vehicle`, `station`, `handling`, `turnout`,
    `travel`, `response`, `second_response` and `busy`.
    """

    calls: pd.DataFrame
    trips: pd.DataFrame
    headers: dict[str, str]  # our name -> the file's header
    hours: float | None  # that the log covers
    left_out: dict[str, int]  # rows, by reason
    fleet: dict[str, list[str]] = field(default_factory=dict)  # a site's id -> its vehicles

    def places(self, rows: np.ndarray) -> np.ndarray:
        """Each call's position among the places, which have these rising row numbers."""
        own = self.calls["row"].to_numpy()
        found = np.searchsorted(rows, own).clip(max=len(rows) - 1)
        return np.where(own == 0, NO_POSITION, np.where(rows[found] == own, found, ELSEWHERE))

    def pack(self) -> dict[str, Any]:
        return vars(self) | {"calls": _pack_frame(self.calls), "trips": _pack_frame(self.trips)}

    @classmethod
    def unpack(cls, packed: Any) -> "Dispatches":
        """Raises ValueError or the like if it is damaged."""
        calls, trips = _unpack_frame(packed["calls"]), _unpack_frame(packed["trips"])
        if not {"row", "received", "hour"} <= set(calls) or not {"call", "sent", "rank"} <= set(trips):
            raise ValueError("its log is incomplete")
        if not trips["call"].between(0, len(calls) - 1).all():
            raise ValueError("its log has a trip without a call")
        return cls(
            calls,
            trips,
            {ours: str(header) for ours, header in packed["headers"].items()},
            None if packed["hours"] is None else float(packed["hours"]),
            {reason: int(count) for reason, count in packed["left_out"].items()},
            {site: checked_texts(names) for site, names in packed["fleet"].items()},
        )


def _pack_frame(frame: pd.DataFrame) -> dict[str, Any]:
    return {
        name: {"labels": column.cat.categories.tolist(), **pack_numbers(column.cat.codes.to_numpy())}
        if column.dtype == "category"
        else pack_numbers(column.to_numpy())
        for name, column in frame.items()
    }


def _unpack_frame(packed: Any) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    for name, column in packed.items():
        values = unpack_numbers(column, size_limits.ROWS_TO_MERGE)
        if "labels" in column:
            labels = pd.Index(checked_texts(column["labels"]), dtype="str")
            columns[name] = pd.Categorical.from_codes(values.astype(np.int64), labels)
        else:
            columns[name] = values.astype(np.int64) if name in _WHOLE else values
    return pd.DataFrame(columns)
