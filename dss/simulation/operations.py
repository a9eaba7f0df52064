"""How a service runs: `[operations]` under one choice of parameters."""

import math
from dataclasses import dataclass

import numpy as np

from dss.base import units
from dss.errors import Fault, InputError
from dss.formulation.setting import Setting
from dss.messages import Aside, Message
from dss.scenario.operations import missing_from, time_faults
from dss.travel.response import Curve

TARGET = 0.9


@dataclass(frozen=True)
class Operations:
    """With `adds_travel`, the way out and back comes on top of `service_minutes`."""

    calls_per_hour: float
    service_minutes: float
    adds_travel: bool
    dispatch_minutes: float
    queue: bool
    travel_spread: float
    hourly: tuple[float, ...]
    target: float

    @classmethod
    def of(cls, setting: Setting, user: str) -> "Operations":
        """`user` is what needs them, for the error if they are missing."""
        if missing := missing_from(setting.parameters):
            remedy = Message(
                Aside(
                    "Set them under [operations], or with --set, as in calls_per_hour=6 and "
                    "service_minutes=45.",
                    "Give them with the scenario's operations.",
                )
            )
            raise InputError(Fault(f"{user} needs {' and '.join(missing)}.", remedy))
        minutes_per_unit(setting, user)
        if not setting.total_weight:
            message = f"{user} spreads the calls over the places by their weights, and every weight is 0."
            raise InputError(Fault(message, "Give the places that have calls a weight above 0."))
        on_scene = setting.parameter("on_scene_minutes")
        return cls(
            float(setting.parameter("calls_per_hour")),
            float(on_scene or setting.parameter("service_minutes")),
            on_scene is not None,
            float(setting.parameter("dispatch_minutes", default=0)),
            setting.parameter("queue", default=True),
            travel_spread(setting),
            tuple(setting.parameter("hourly", default=())),
            float(setting.parameter("target", default=TARGET)),
        )

    def minutes_per_call(self, travel: np.ndarray) -> np.ndarray:
        """How long a call keeps a unit busy on average, by the minutes to it."""
        if not self.adds_travel:
            return np.full(np.shape(travel), self.service_minutes)
        return self.service_minutes + 2 * math.exp(self.travel_spread**2 / 2) * travel

    def work(self, setting: Setting) -> float:
        """How many units the calls keep busy. Any travel is from the nearest site that may open."""
        minutes = self.service_minutes
        if self.adds_travel:
            usable = (setting.scenario.sites["status"] != "excluded").to_numpy()
            travel = setting.scenario.travel.nearest(usable)[0][:, 0] * minutes_per_unit(setting, "")
            if (weight := setting.weight[reached := np.isfinite(travel)]).any():
                minutes = float(np.average(self.minutes_per_call(travel[reached]), weights=weight))
        return self.calls_per_hour * minutes / 60


def has_operations(setting: Setting) -> bool:
    """Whether there is all that a simulation needs, a radius apart."""
    is_time = setting.scenario.travel.unit in units.SECONDS
    return is_time and not missing_from(setting.parameters) and setting.total_weight > 0


def travel_spread(setting: Setting) -> float:
    """A key of the operations, so it defaults to the parameter `spread` only where there are some."""
    if (own := setting.parameter("travel_spread")) is not None or not has_operations(setting.whole):
        return float(own or 0)
    return float(setting.parameter("spread", default=0))


def minutes_per_unit(setting: Setting, user: str) -> float:
    """What turns the scenario's travel into minutes; an error if it is not a time."""
    if faults := time_faults(setting.scenario.travel.unit, user):
        raise InputError(*faults)
    return float(units.factor(setting.scenario.travel.unit, "min"))


def trip_minutes(setting: Setting, minutes: np.ndarray, trip: Curve | None = None) -> np.ndarray:
    """A vehicle's own trip, by the curve `trip`, where the scenario's travel takes so many minutes."""
    if (terms := trip or setting.parameter("trip")) is None:
        return minutes
    response = Curve.of(setting.scenario._contents.settings.travel)
    travel = minutes / minutes_per_unit(setting, "") if response is None else response.travel(minutes)
    return Curve(*terms).minutes(np.where(np.isinf(minutes), np.inf, np.minimum(travel, 1e12)))
