"""What happened, by the log alone."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dss.analysis.history.record import Record
from dss.places.dispatches import NO_POSITION

STEPS = ("handling", "turnout", "travel")
RANKS = 3


@dataclass(frozen=True)
class Times:
    """In minutes. `on_time` is a share of `count`, and None without a standard."""

    count: int
    mean: float
    median: float
    p90: float
    on_time: float | None = None

    @classmethod
    def of(cls, minutes: np.ndarray, on_time: np.ndarray | None = None) -> "Times | None":
        if not (known := ~np.isnan(minutes)).any():
            return None
        median, p90 = np.quantile(minutes[known], [0.5, 0.9]).tolist()
        share = None if on_time is None or np.isnan(on_time).all() else float(on_time[known].mean())
        return cls(int(known.sum()), float(minutes[known].mean()), median, p90, share)


@dataclass(frozen=True, eq=False)
class Measured:
    """`response`, `turnout` and `travel` are those of each call's first vehicle to arrive, and `second` is
    the response of the next. `handling` runs from the call to its first dispatch. Each is None if the log
    does not tell.

    `by` has a frame of responses for each of district, station, class and hour that is known. `nearest` has
    the shares of calls that today's nearest, second and third site answered, of `nearest_count`. `left_out`
    counts rows by reason; but `no_position`, `elsewhere` and `no_response` count calls. `places` has the
    calls at each place that have a response, and how many were late.
    """

    calls: int
    rows: int
    hours: float | None
    standard: float | None
    response: Times | None
    second: Times | None
    handling: Times | None
    turnout: Times | None
    travel: Times | None
    by: dict[str, pd.DataFrame]
    utilisation: dict[str, float]
    nearest: tuple[float, ...]
    nearest_count: int
    left_out: dict[str, int]
    places: pd.DataFrame


def measure(record: Record) -> Measured:
    log, response = record.log, record.response
    on_time = record.on_time(response)
    second = record.minutes("response", record.trip_ranked(1))
    second = np.where(np.isnan(second), record.minutes("second_response", record.first), second)
    handling = np.full(len(response), np.nan)
    if "handling" in log.trips:
        np.fmin.at(handling, record.call_of_trip, log.trips["handling"].to_numpy())
    steps = {step: record.minutes(step, record.first) for step in STEPS}
    steps["handling"] = np.where(record.counted, handling, np.nan)
    calls = pd.DataFrame({"response": response, "on_time": on_time, **steps})
    ranks = _ranks(record)
    left_out = log.left_out | {
        "no_position": int((record.place == NO_POSITION).sum()),
        "elsewhere": int((~record.counted).sum()),
        "no_response": int((record.counted & np.isnan(response)).sum()),
    }
    known, points = (record.place >= 0) & ~np.isnan(response), len(record.scenario.demand)
    return Measured(
        int(record.counted.sum()),
        len(log.trips) + log.left_out.get("repeated", 0),
        log.hours,
        record.usual_standard,
        Times.of(response, on_time),
        Times.of(second, record.on_time(second)),
        handling=Times.of(steps["handling"]),
        turnout=Times.of(steps["turnout"]),
        travel=Times.of(steps["travel"]),
        by={name: _grouped(calls, labels) for name, labels in _breakdowns(record).items()},
        utilisation=record.utilisation,
        nearest=tuple(float(np.mean(ranks == rank)) for rank in range(RANKS) if len(ranks)),
        nearest_count=len(ranks),
        left_out={reason: count for reason, count in left_out.items() if count},
        places=record.scenario.demand[["id", "name"]].assign(
            calls=np.bincount(record.place[known], minlength=points),
            late=np.bincount(record.place[known & (on_time == 0)], minlength=points),
        ),
    )


def _breakdowns(record: Record) -> dict[str, Any]:
    calls, trips, first = record.log.calls, record.log.trips, record.first
    if "station" in trips:
        codes, names = trips["station"].cat.codes.to_numpy(), trips["station"].cat.categories
    else:
        of_site, names = pd.factorize(record.scenario.sites["name"])
        codes = np.append(of_site, -1)[record.origin]
    station = pd.Categorical.from_codes(np.where(first < 0, -1, codes[first]), names)
    found = {
        "district": record.district,
        "station": station.reorder_categories(names.sort_values()),
        "class": calls["class"].array if "class" in calls else None,
        "hour": pd.Categorical.from_codes(calls["hour"].fillna(-1).to_numpy(int), pd.RangeIndex(24)),
    }
    return {
        name: own for name, own in found.items() if own is not None and (own.codes[first >= 0] >= 0).any()
    }


def _grouped(calls: pd.DataFrame, labels: Any) -> pd.DataFrame:
    groups = calls.groupby(labels, observed=True)
    frame = groups["response"].agg(["count", "mean", "median"])
    frame = frame.assign(p90=groups["response"].quantile(0.9), on_time=groups["on_time"].mean())
    for step in (step for step in STEPS if calls[step].notna().any()):
        frame[f"{step}_mean"], frame[f"{step}_median"] = groups[step].mean(), groups[step].median()
        frame[f"{step}_p90"] = groups[step].quantile(0.9)
    frame = frame[frame["count"] > 0]
    return frame.set_axis(pd.Index(frame.index.tolist(), name="name")).sort_index().reset_index()


def _ranks(record: Record) -> np.ndarray:
    """For each call whose first vehicle came from a known site, how many of today's are nearer, up to 3."""
    origin = np.where(record.first < 0, -1, record.origin[record.first])
    if not (known := (origin >= 0) & (record.place >= 0)).any() or not record.today.any():
        return np.zeros(0, int)
    travel, place = record.scenario.travel, record.place[known]
    came = travel.between(place, origin[known])
    return np.asarray(
        (travel.nearest(record.today, RANKS)[0][place] < came[:, None] * (1 - 1e-9)).sum(axis=1)
    )
