"""Playing the same calls through one plan after another."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dss.formulation.setting import Length, Radius, Setting
from dss.simulation import interval
from dss.simulation.calls import Calls, draw
from dss.simulation.dispatch import answer
from dss.simulation.fleet import Fleet
from dss.simulation.operations import Operations

CALLS, MOST_CALLS = 500_000, 20_000_000
LONGEST_WARM_UP = 2**21
MEMORIES_TO_WARM_UP = 10
BACKLOG = 20  # a queue this many calls long for each unit has run away


@dataclass(frozen=True, eq=False)
class Outcome:
    """What became of each call. A queue at the `swamped` stations never ends, so they answer none in time.

    A `fragile` fleet kept up, but could not clear a long queue, since that lengthens its journeys.
    """

    fleet: Fleet
    calls: Calls
    response: np.ndarray
    on_time: np.ndarray
    busy: np.ndarray
    waits: int
    memory: float
    swamped: np.ndarray
    fragile: bool

    @cached_property
    def share(self) -> float:
        return int(np.count_nonzero(self.on_time)) / len(self.on_time)

    @property
    def share_if_free(self) -> float:
        """The share on time if the nearest unit could always come."""
        fleet, place = self.fleet, self.calls.place
        response = fleet.operations.dispatch_minutes + fleet.travel[place, 0] * self.calls.slowdown
        return float(np.mean((fleet.station[place, 0] >= 0) & (response <= fleet.allowed[place, 0])))

    @cached_property
    def interval(self) -> tuple[float, float]:
        if self.swamped.all():
            return 0.0, 0.0
        return interval.interval(self.on_time, self.memory, _cycle(self.fleet.operations))

    @property
    def calls_needed(self) -> int:
        return interval.calls_needed(self.memory, _cycle(self.fleet.operations))

    @property
    def overloaded(self) -> bool:
        """Whether the work exceeds the hours: anywhere if calls wait, and in all if they are lost."""
        fleet = self.fleet
        if fleet.operations.queue:
            return bool(self.swamped.any() or not len(fleet.units))
        return bool(fleet.work >= fleet.units.sum())

    @property
    def workload(self) -> np.ndarray:
        """The share of the time that each unit is busy, station by station."""
        minutes = max(self.calls.minute[-1] - self.calls.minute[0], 1e-300)
        return np.where(np.repeat(self.swamped, self.fleet.units), 1.0, np.minimum(self.busy / minutes, 1.0))


class Simulator:
    """Calls that a search may see are drawn apart from all others, whatever the seeds."""

    def __init__(
        self,
        setting: Setting,
        user: str,
        radius: Radius | Length = None,
        calls: int = CALLS,
        seed: int = 0,
        for_search: bool = False,
    ) -> None:
        self.setting, self.operations = setting, Operations.of(setting, user)
        self.radius = radius if isinstance(radius, Radius) else setting.radius(radius)
        self.count, self._seed = calls, (int(for_search), seed)
        self._warm_ups: dict[int, Calls] = {}

    @cached_property
    def calls(self) -> Calls:
        return draw(self.operations, self.setting.weight, self.count, self._seed)

    def run(self, units: np.ndarray) -> Outcome:
        """`units` has a number for each row of the sites table."""
        fleet = Fleet.of(self.setting, self.operations, self.radius, units)
        nowhere = np.zeros(len(fleet.units), bool)
        swamped = fleet.swamped() if self.operations.queue else nowhere
        if swamped.any() and self.operations.adds_travel and fleet.work < fleet.units.sum():
            # Journeys are short while units are free, so only a run shows whether a queue ever takes hold.
            outcome, backlog = self._play(fleet, nowhere, fragile=True)
            if backlog < BACKLOG * self.operations.minutes_per_call(fleet.travel).mean():
                return outcome
        return self._play(fleet, swamped)[0]

    def _play(self, whole: Fleet, swamped: np.ndarray, fragile: bool = False) -> tuple[Outcome, float]:
        """Also returns for how many minutes after the last call some station has no unit free."""
        fleet, operations = whole.without(swamped) if swamped.any() else whole, self.operations
        memory = 1 + 2 * fleet.work
        if operations.queue and not swamped.all():
            pressure = fleet.work / fleet.units.sum() if fragile else fleet.pressure
            memory += pressure / max(1 - math.sqrt(pressure), 1e-6) ** 2  # a queue's time to settle
        first_unit = np.concatenate([[0], np.cumsum(fleet.units)])
        free_at = np.full(first_unit[-1], -np.inf)
        rules = (operations.dispatch_minutes, 2.0 * operations.adds_travel, operations.queue)
        lead = CALLS if fragile else MEMORIES_TO_WARM_UP * memory + 2 * _cycle(operations)
        for calls in (self._warm_up(lead), self.calls):
            record = answer(*calls, fleet.station, fleet.travel, fleet.allowed, first_unit, free_at, *rules)
        backlog = np.minimum.reduceat(free_at, first_unit[:-1]).max() - calls.minute[-1] if fragile else 0.0
        response, on_time, busy, waits = record
        return Outcome(whole, calls, response, on_time, busy, waits, memory, swamped, fragile), backlog

    def _warm_up(self, least: float) -> Calls:
        """Calls that are not counted, so that the first counted one does not find every unit free."""
        count = min(4 ** math.ceil(math.log(least, 4)), LONGEST_WARM_UP)
        if count not in self._warm_ups:
            self._warm_ups[count] = draw(self.operations, self.setting.weight, count, self._seed, True)
        return self._warm_ups[count]


def _cycle(operations: Operations) -> float:
    return operations.calls_per_hour * len(operations.hourly)
