"""Plays a log's own calls through a plan: each vehicle that went is now the nearest one that is free."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from dss.analysis.history.lognormal import Model, chance_within, fit_model, mean_of
from dss.analysis.history.matching import FEWEST_TO_FIT
from dss.analysis.history.measuring import Times
from dss.analysis.history.record import Record
from dss.errors import Fault, InputError
from dss.formulation.setting import how_to_set
from dss.messages import Aside, Key, Message
from dss.plan import named_units
from dss.simulation.dispatch import answer
from dss.simulation.fleet import MOST_PAIRS
from dss.simulation.operations import minutes_per_unit, trip_minutes
from dss.travel.base import batches, least
from dss.travel.response import Curve


@dataclass(frozen=True, eq=False)
class Replayed:
    """What would have become of the log's `calls`, counting those at which a vehicle did arrive.

    Times are in minutes, and the responses are those of the answered calls. `waited` and `unanswered` are
    shares. `observed` is what the log shows of the same calls. `workloads` has a row for each vehicle, with
    the log's own figure as `observed`. `basis` says where trips come from: "trip", the curve of a vehicle's
    own trip; "response", a curve that holds busy vehicles already; or "travel", which was not fitted.
    `guessed` counts the trips whose duration the log lacks, and `skipped` those that could not be played.
    """

    plan: int | None
    units: Mapping[str, int]
    is_today: bool
    calls: int
    trips: int
    on_time: float
    mean_response: float
    p90_response: float
    waited: float
    unanswered: float
    observed: Times | None
    workloads: pd.DataFrame
    groups: pd.DataFrame
    basis: str
    guessed: int
    skipped: int

    @property
    def utilisation(self) -> dict[str, float]:
        return dict(zip(self.workloads["vehicle"], self.workloads["workload"].tolist(), strict=True))

    @property
    def utilisation_error(self) -> float | None:
        gaps = (self.workloads["workload"] - self.workloads["observed"]).abs()
        return float(gaps.mean()) if self.is_today and gaps.notna().any() else None


@dataclass(frozen=True, eq=False)
class Played:
    """For each call that counts, the wait for its first vehicle and that one's travel, in minutes."""

    call: np.ndarray
    wait: np.ndarray
    way: np.ndarray
    busy: np.ndarray  # minutes, by vehicle


class Replayer:
    """Vehicles are busy for the log's own durations, so who goes where does not depend on chance."""

    def __init__(self, record: Record) -> None:
        self.record, self.setting, trips = record, record.setting, record.log.trips
        self.scale = minutes_per_unit(self.setting, "A replay")
        sent, rank, place = trips["sent"].to_numpy(), trips["rank"].to_numpy(), self._places()
        playable = np.flatnonzero(~np.isnan(sent) & (place >= 0))
        if not len(playable) or record.log.hours is None:
            remedy = Message(
                "Name the column of the date and the time of day: ", Key("time", "...", "demand"), "."
            )
            raise InputError(Fault("A replay needs the moment of each call.", remedy, record.file))
        # Of vehicles that were sent together, the first to arrive is the nearest.
        self.trips = playable[np.lexsort((np.where(rank < 0, np.inf, rank)[playable], sent[playable]))]
        self.second, self.place = sent[self.trips] - sent[self.trips[0]], place[self.trips]
        self.call = record.call_of_trip[self.trips]
        arrives = rank[self.trips] >= 0 if (rank >= 0).any() else True
        self.counts = (record.place[self.call] >= 0) & arrives
        self.busy = record.minutes("busy", self.trips)
        if np.isnan(self.busy).all() and not self.setting.parameters.keys() & {
            "service_minutes",
            "on_scene_minutes",
        }:
            remedy = Message(
                "Name its column with ", Key("columns", {"cleared": "..."}, "demand"), ", or set ",
                Key("service_minutes", section="operations"), Aside(", as in --set service_minutes=45"), ".",
            )  # fmt: skip
            message = "The log does not say how long a call keeps a vehicle busy."
            raise InputError(Fault(message, remedy, record.file, kind="no durations"))

    def _places(self) -> np.ndarray:
        """By trip. One to an unknown place still keeps a vehicle busy, so it goes to a place by its site."""
        record = self.record
        place = record.place[record.call_of_trip]
        if (lost := (place < 0) & (record.origin >= 0)).any():
            travel, site = record.nearest
            order = np.argsort(-travel, kind="stable")
            beside = np.full(len(record.today) + 1, -1)
            beside[site[order]] = order
            place[lost] = beside[record.origin[lost]]
        return place

    def vehicles(self, units: np.ndarray) -> pd.DataFrame:
        """A row for each. Unless the sites count their units, an open one has all those of the log."""
        scenario, rows = self.record.scenario, []
        for row in np.flatnonzero(units):
            site, name = scenario.sites.loc[scenario.sites.index[row], ["id", "name"]]
            known = self.record.log.fleet.get(site, [])
            for unit in range(int(units[row]) if scenario.has_units else max(len(known), 1)):
                vehicle = known[unit] if unit < len(known) else f"{site} #{unit + 1}"
                rows.append((row, site, name, unit + 1, vehicle))
        return pd.DataFrame(rows, columns=["row", "site", "name", "unit", "vehicle"])

    def _durations(self, is_open: np.ndarray) -> np.ndarray:
        if not np.isnan(self.busy).all():
            return np.where(np.isnan(self.busy), np.nanmedian(self.busy), self.busy)
        if (on_scene := self.setting.parameter("on_scene_minutes")) is None:
            return np.full(len(self.busy), float(self.setting.parameter("service_minutes")))
        way = self.record.scenario.travel.nearest(is_open)[0][self.place, 0] * self.scale
        return np.asarray(on_scene + 2 * np.nan_to_num(way, posinf=0))

    def _rankings(self, is_open: np.ndarray) -> Iterator[tuple[slice, np.ndarray, np.ndarray, np.ndarray]]:
        """Runs of trips, with each one's row in the matrices of travel and of sites, nearest first."""
        travel, opened = self.record.scenario.travel, np.flatnonzero(is_open)
        if travel.shape[0] * len(opened) <= MOST_PAIRS:
            yield slice(None), self.place, *travel.nearest(is_open, len(opened))
            return
        for run in batches(len(self.place), len(opened)):
            places, row = np.unique(self.place[run], return_inverse=True)
            yield run, row, *least(travel.between(places[:, None], opened), opened, len(opened))

    def play(self, vehicles: pd.DataFrame) -> Played:
        units = np.bincount(vehicles["row"].to_numpy(int), minlength=len(self.record.today))
        is_open, queue = units > 0, bool(self.setting.parameter("queue", default=True))
        first_unit, free_at = np.append(0, units[is_open].cumsum()), np.full(len(vehicles), -np.inf)
        seconds, busy = (self._durations(is_open) * 60).round(3), np.zeros(len(vehicles))
        wait, way = np.full((2, len(self.place)), np.inf)
        for run, row, travel, site in self._rankings(is_open) if is_open.any() else ():
            station = np.where(np.isinf(travel), -1, is_open.cumsum()[site] - 1).astype(np.int32)
            travel = np.ascontiguousarray(np.where(station < 0, 0.0, travel * self.scale))
            calls = (self.second[run], row.astype(np.int32), seconds[run])
            fleet = (np.ascontiguousarray(station), travel, travel, first_unit)
            # The loop gives the wait and the travel as one sum, so it runs with and without the travel.
            wait[run] = answer(*calls, np.zeros(len(row)), *fleet, free_at.copy(), 0.0, 0.0, queue)[0]
            both, _, worked, _ = answer(*calls, np.ones(len(row)), *fleet, free_at, 0.0, 0.0, queue)
            way[run], busy = (both - np.nan_to_num(wait[run], posinf=0)).round(9), busy + worked
        counted = np.flatnonzero(self.counts)
        order = counted[np.lexsort(((self.second + wait + 60 * way)[counted], self.call[counted]))]
        first = order[np.diff(self.call[order], prepend=-1) != 0]
        return Played(self.call[first], wait[first] / 60, way[first], busy / 60)

    def fitted_trip(self) -> Model | None:
        """The log's responses against the travel of the vehicle that a replay of today's network sends.

        The response curve holds the calls that a farther station took because the nearest was busy. A replay
        finds those itself, so it needs a curve without them. Absences that the log does not show stay in.
        """
        record = self.record
        curve = Curve.of(record.scenario._contents.settings.travel)
        played = self.play(self.vehicles(record.scenario.today_units))
        minutes = record.response[played.call]
        if curve is None or (usable := (played.wait == 0) & ~np.isnan(minutes)).sum() < FEWEST_TO_FIT:
            return None
        standard = None if record.standard is None else float(np.median(record.standard))
        return fit_model(curve.travel(played.way[usable]), minutes[usable], standard)

    @cached_property
    def _trip(self) -> tuple[str, Model | None]:
        """A scenario that has a response curve and no `trip` gets one from its log, on a normal day."""
        scenario = self.record.scenario
        if self.setting.parameter("trip") is not None:
            return "trip", None
        if scenario._contents.settings.travel.response is None:
            return "travel", None
        usual = Replayer(Record(scenario._normal, self.setting.overrides)) if scenario._normal else self
        return ("trip", model) if (model := usual.fitted_trip()) else ("response", None)

    def of(self, units: np.ndarray, plan: int | None = None) -> Replayed:
        record, setting, scenario = self.record, self.setting, self.record.scenario
        if record.standard is None:
            raise InputError(Fault("A replay needs a radius, to say what is on time.", how_to_set("radius")))
        if not self.counts.any():
            raise InputError(
                Fault("No call has both a moment and a position.", "Check the log.", record.file)
            )
        vehicles = self.vehicles(units * scenario.working)
        played, (basis, model) = self.play(vehicles), self._trip
        spread = setting.parameter("travel_spread")
        spread = float(
            spread
            if spread is not None
            else model.spread
            if model
            else setting.parameter("spread", default=0)
        )
        median = trip_minutes(setting, played.way, model and model.curve)
        answered = np.isfinite(played.wait)
        delay = np.where(answered, played.wait + float(setting.parameter("dispatch_minutes", default=0)), 0)
        chance = chance_within(record.standard[played.call] - delay, median, spread) * answered
        seen, hours = record.response[played.call], record.log.hours or math.nan
        calls = pd.DataFrame({"on_time": chance, "observed": record.on_time(record.response)[played.call]})
        labels = np.full(len(calls), np.nan) if record.district is None else record.district[played.call]
        groups = calls.groupby(labels, observed=True)
        counts = np.bincount(vehicles["row"].to_numpy(int), minlength=len(units))
        return Replayed(
            plan,
            named_units(scenario, counts),
            bool((units == scenario.today_units).all()) and scenario._normal is None,
            len(chance),
            len(self.trips),
            float(chance.mean()),
            float((delay + mean_of(median, spread))[answered].mean()) if answered.any() else math.inf,
            _percentile(delay[answered], median[answered], spread, 0.9),
            float(np.mean(answered & (played.wait > 0))),
            float(np.mean(~answered)),
            Times.of(seen, calls["observed"].to_numpy()),
            vehicles.drop(columns="row").assign(
                workload=played.busy / (60 * hours),
                observed=vehicles["vehicle"].map(record.utilisation).astype(float),
            ),
            groups.mean().assign(calls=groups.size()).rename_axis("group").reset_index(),
            basis,
            int(np.isnan(self.busy).sum()),
            len(record.call_of_trip) - len(self.trips),
        )


def _percentile(delay: np.ndarray, median: np.ndarray, spread: float, share: float) -> float:
    from scipy import optimize

    if not len(median) or not spread:
        return float(np.quantile(delay + median, share)) if len(median) else math.inf

    def short(limit: float) -> float:
        return float(chance_within(limit - delay, median, spread).mean()) - share

    most = float((delay + median * math.exp(3 * spread)).max())
    return 0.0 if short(0) >= 0 else float(optimize.brentq(short, 0, most, xtol=1e-6))
