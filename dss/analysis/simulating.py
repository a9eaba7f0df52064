"""Checking a plan by simulation: who is reached in time when units are out on other calls."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dss.analysis.comparing import Subject, cover_radius
from dss.criteria.expected import ExpectedCoverage, OnTime
from dss.criteria.when import plain
from dss.errors import Fault, InputError
from dss.evaluation import units_of
from dss.formulation.layout import Layout
from dss.formulation.setting import how_to_set
from dss.plan import Plan, named_units
from dss.question.problem import Problem
from dss.simulation import CALLS, Operations, Outcome, Simulator

DISAGREEMENT = 0.03  # between the formula's share and the simulated one


@dataclass(frozen=True, eq=False)
class Strain:
    """What stands behind the warnings on a simulation.

    `work` is the number of units that the calls keep busy. `swamped` names the sites whose calls queue
    without end, where others' do not. A `fragile` fleet kept up, but could not clear a long queue.
    `calls_needed` would narrow the interval, where that is wide. `planned` has the units at each site, down
    or not.
    """

    work: float
    swamped: tuple[str, ...]
    fragile: bool
    calls_needed: int | None
    planned: np.ndarray


@dataclass(frozen=True, eq=False)
class Simulated:
    """What became of the calls under one plan. `plan` is its number, if it has one. Times are in minutes.

    `on_time` is an estimate, `interval` its 95% interval, and `formula` the share that
    `expected_coverage(busy=auto)` promises. `if_free` is the share if the nearest unit were always free.
    `waited` and `unanswered` are shares of the calls. The responses are those of the answered calls, and
    infinite where a queue grows without end. `workloads` has a row for each unit;
    `groups` and `places` have their `calls`, and the share `on_time`.
    """

    plan: int | None
    units: Mapping[str, int]
    on_time: float
    interval: tuple[float, float]
    formula: float
    if_free: float
    overloaded: bool
    mean_response: float
    p90_response: float
    waited: float
    unanswered: float
    workloads: pd.DataFrame
    groups: pd.DataFrame
    places: pd.DataFrame
    calls: int
    seed: int
    strain: Strain

    @property
    def size(self) -> int:
        return sum(self.units.values())

    @property
    def disagrees(self) -> bool:
        """Whether the formula is more than three points from the simulation."""
        return abs(self.formula - self.on_time) > DISAGREEMENT


class Trial:
    """One set of calls, for one plan after another."""

    def __init__(self, problem: Problem, calls: int = CALLS, seed: int = 0) -> None:
        self.problem, self.seed, setting = problem, seed, problem.setting
        Operations.of(setting, "A simulation")
        own = (each.radius for each in map(plain, problem.criteria) if isinstance(each, OnTime))
        if (radius := next(own, None) or cover_radius(problem)) is None:
            message = "A simulation needs a radius, to say what is on time."
            raise InputError(
                Fault(
                    message,
                    how_to_set("radius"),
                )
            )
        self.radius, self.simulator = radius, Simulator(setting, "A simulation", radius, calls, seed)
        self.formula = ExpectedCoverage(setting, "auto", None if radius.column else radius.length)
        self._calls_at = np.bincount(self.simulator.calls.place, minlength=setting.point_count)

    def of(self, sites: Subject) -> Simulated:
        if isinstance(sites, int):
            raise InputError(Fault("A scenario has no numbered plans.", "Give site ids, or use a result."))
        setting, scenario = self.problem.setting, self.problem.scenario
        planned = units_of(scenario, sites)
        units = planned * scenario.working
        outcome = self.simulator.run(units)
        answered = outcome.response[np.isfinite(outcome.response)]
        endless = outcome.swamped.any() or not len(answered)
        reached = np.bincount(outcome.calls.place, outcome.on_time, setting.point_count)
        counts = scenario.demand.filter(["id", "name", "group"]).assign(calls=self._calls_at, on_time=reached)
        groups = counts.reindex(columns=["group", "calls", "on_time"]).groupby("group", as_index=False).sum()
        stations = scenario.sites[["id", "name"]].iloc[np.repeat(np.arange(len(units)), units)]
        stations = stations.rename(columns={"id": "site"}).reset_index(drop=True)
        queued = np.append(outcome.swamped, False)[outcome.fleet.station].any(axis=1)[outcome.calls.place]
        never = np.isinf(outcome.response)
        return Simulated(
            sites.id if isinstance(sites, Plan) else None,
            named_units(scenario, units),
            outcome.share,
            outcome.interval,
            self.formula.value(Layout(units)) / setting.total_weight,
            outcome.share_if_free,
            outcome.overloaded,
            math.inf if endless else float(answered.mean()),
            math.inf if endless else float(np.quantile(answered, 0.9)),
            int(outcome.waits + np.count_nonzero(never & queued)) / len(never),
            float(np.mean(never & ~queued)),
            stations.assign(unit=stations.groupby("site").cumcount() + 1, workload=outcome.workload),
            _as_shares(groups),
            _as_shares(counts),
            len(never),
            self.seed,
            _strain(outcome, stations["name"], planned),
        )


def _strain(outcome: Outcome, names: pd.Series, planned: np.ndarray) -> Strain:
    """`names` has the site of each unit."""
    fleet, swamped, calls = outcome.fleet, outcome.swamped, len(outcome.response)
    if names.empty:
        return Strain(0.0, (), False, None, planned)
    return Strain(
        max(fleet.work, len(names) * fleet.pressure * fleet.operations.queue),
        () if swamped.all() else tuple(names[np.repeat(swamped, fleet.units)].unique()),
        outcome.fragile,
        outcome.calls_needed if calls < outcome.calls_needed and not swamped.all() else None,
        planned,
    )


def _as_shares(counts: pd.DataFrame) -> pd.DataFrame:
    return counts.assign(on_time=counts["on_time"] / counts["calls"].where(counts["calls"] > 0))
