"""A scenario's log beside its places and sites."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dss.base import units
from dss.errors import Fault, InputError
from dss.formulation.setting import Setting
from dss.messages import Key, Message
from dss.places.dispatches import ELSEWHERE
from dss.scenario import Scenario
from dss.scenario.log_fleet import site_rows
from dss.scenario.parameters import DERIVED_RADII

SLACK = 1e-9  # a response of exactly the standard is on time


class Record:
    """Arrays are by call, or by trip where they say so. Times are in minutes."""

    def __init__(self, scenario: Scenario, parameters: Mapping[str, Any] | None = None) -> None:
        if not isinstance(scenario, Scenario):
            raise InputError(Fault("This needs a Scenario.", "Use dss.load, or a result's scenario."))
        demand = scenario._contents.demand
        if demand.log is None:
            example = Key("columns", {"incident": "...", "response": "..."}, "demand")
            remedy = Message("If it has a row for each call or vehicle, name its columns: ", example, ".")
            raise InputError(Fault("The demand is not a call log.", remedy, demand.file, kind="no log"))
        self.scenario, self.log, self.file = scenario, demand.log, demand.file
        self.setting = Setting(scenario, parameters)
        self.place = self.log.places(demand.rows)
        self.counted = self.place != ELSEWHERE
        self.call_of_trip: np.ndarray = self.log.trips["call"].to_numpy()
        self.today = scenario.today_units > 0

    def require_responses(self) -> None:
        if np.isnan(self.response).all():
            stamps = Key("columns", {"dispatched": "...", "arrived": "..."}, "demand")
            remedy = Message("Name its columns: ", stamps, ", or ", Key("columns", {"response": "..."}), ".")
            raise InputError(Fault("The log has no response times.", remedy, self.file, kind="no responses"))

    def trip_ranked(self, rank: int) -> np.ndarray:
        """The trip that arrived first (0), second (1) and so on; -1 if there is none."""
        trips, found = np.flatnonzero(self.log.trips["rank"].to_numpy() == rank), np.full(len(self.place), -1)
        found[self.call_of_trip[trips]] = trips
        return np.where(self.counted, found, -1)

    @cached_property
    def first(self) -> np.ndarray:
        return self.trip_ranked(0)

    def minutes(self, step: str, trip: np.ndarray) -> np.ndarray:
        if step not in self.log.trips:
            return np.full(len(trip), np.nan)
        return np.where(trip < 0, np.nan, self.log.trips[step].to_numpy()[trip])

    @cached_property
    def response(self) -> np.ndarray:
        return self.minutes("response", self.first)

    def of_place(self, values: np.ndarray, missing: Any = np.nan) -> np.ndarray:
        return np.where(self.place < 0, missing, values[self.place.clip(0)])

    @cached_property
    def nearest(self) -> tuple[np.ndarray, np.ndarray]:
        """By place: the travel from today's nearest site, and that site."""
        travel, site = self.scenario.travel.nearest(self.today)
        return travel[:, 0], site[:, 0]

    @cached_property
    def standard(self) -> np.ndarray | None:
        """What is on time; None unless the radius is a time."""
        setting, unit = self.setting, self.scenario.travel.unit
        typed = setting.parameters.get("radius")
        if not setting.has_radius or typed in DERIVED_RADII:
            return None
        if unit not in units.SECONDS:
            is_time = typed is not None and units.unit_in(typed) in units.SECONDS
            return np.full(len(self.place), units.length_in("min", typed)) if is_time else None
        radius, site = setting.radius(), self.nearest[1]
        allowed = setting.radius_of(radius, np.arange(len(site)), site)
        usual = np.median(allowed) if radius.length is None else float(radius.length)
        return self.of_place(allowed, usual) * float(units.factor(unit, "min"))

    @cached_property
    def usual_standard(self) -> float | None:
        """None also where it differs from call to call."""
        return None if self.standard is None or np.ptp(self.standard) else float(self.standard[0])

    def on_time(self, minutes: np.ndarray) -> np.ndarray:
        """1, 0, or NaN where that is not known."""
        if self.standard is None:
            return np.full(len(minutes), np.nan)
        return np.where(np.isnan(minutes), np.nan, minutes <= self.standard + SLACK)

    @cached_property
    def district(self) -> Any:
        if "group" not in (demand := self.scenario.demand):
            return None
        codes, names = pd.factorize(demand["group"], sort=True)
        return pd.Categorical.from_codes(self.of_place(codes, -1), names)

    @cached_property
    def origin(self) -> np.ndarray:
        """By trip, the row of the site that it came from: its station, or its vehicle's; -1 if unknown."""
        trips, sites = self.log.trips, self.scenario.sites
        origin = np.full(len(trips), -1)
        if "vehicle" in trips:
            rows = self.scenario._contents.sites.row_of
            homes = {name: rows.get(site, -1) for site, names in self.log.fleet.items() for name in names}
            vehicle = trips["vehicle"].cat
            origin = np.array([*(homes.get(name, -1) for name in vehicle.categories), -1])[vehicle.codes]
        if "station" in trips:
            station = trips["station"].cat
            stated = np.array([*site_rows(station.categories, sites), -1])[station.codes]
            origin = np.where(station.codes < 0, origin, stated)
        return origin

    @cached_property
    def utilisation(self) -> dict[str, float]:
        """Over all of a vehicle's trips, wherever they went."""
        trips, hours = self.log.trips, self.log.hours
        if not (hours and {"vehicle", "busy"} <= set(trips)):
            return {}
        busy = trips.groupby("vehicle", observed=True)["busy"].sum() / (60 * hours)
        return {str(name): float(busy[name]) for name in sorted(busy.index)}
