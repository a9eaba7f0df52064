"""Checking a plan by simulation: who is reached in time when units are out on other calls."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from dss.analysis.comparing import Subject, cover_radius, problem_of, require_plans, require_whole, resolved
from dss.base.measure import format_number
from dss.criteria.expected import ExpectedCoverage, OnTime
from dss.criteria.when import plain
from dss.errors import Fault, InputError
from dss.evaluation import situation_text, units_of
from dss.formulation.layout import Layout
from dss.front import Front
from dss.plan import Plan, json_values, named_units
from dss.question.busy_shares import busy_warnings
from dss.question.problem import Problem
from dss.scenario import Scenario
from dss.simulation import CALLS, MOST_CALLS, Operations, Outcome, Simulator
from dss.words.limits import within_text
from dss.words.numbers import counted, listed, percent

FEWEST_CALLS = 100
DISAGREEMENT = 0.03  # between the formula's share and the simulated one


@dataclass(frozen=True, eq=False)
class Simulation:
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
    findings: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Simulation of {counted(self.size, 'unit')}: {self.share_text}>"

    @property
    def size(self) -> int:
        return sum(self.units.values())

    @property
    def disagrees(self) -> bool:
        """Whether the formula is more than three points from the simulation."""
        return abs(self.formula - self.on_time) > DISAGREEMENT

    @property
    def text(self) -> str:
        return " ".join(self.findings + self.warnings)

    @property
    def interval_text(self) -> str:
        """Rounded outward, so that it still holds."""
        low, high = math.floor(self.interval[0] * 1000 + 1e-9), math.ceil(self.interval[1] * 1000 - 1e-9)
        return f"{low / 10:.1f}% to {high / 10:.1f}%"

    @property
    def share_text(self) -> str:
        if self.overloaded and not self.on_time:
            return "overloaded"
        return f"{self.on_time:.1%} ({self.interval_text}){', overloaded' * self.overloaded}"

    def to_dict(self, with_places: bool = True) -> dict[str, Any]:
        tables = ["workloads", "groups", *["places"] * with_places]
        content = {name: value for name, value in vars(self).items() if not isinstance(value, pd.DataFrame)}
        return {
            **{name: list(value) if isinstance(value, tuple) else value for name, value in content.items()},
            "sites": list(self.units),
            "estimate": True,
            **json_values({"mean_response": self.mean_response, "p90_response": self.p90_response}),
            **{name: _records(getattr(self, name)) for name in tables},
        }


def simulate(
    source: Front | Scenario,
    sites: Subject | None = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    calls: int = CALLS,
    seed: int = 0,
    when: str | None = None,
) -> Any:
    """Simulate a plan of a front, or any sites of a scenario, and return a `Simulation`.

    Without `sites` it is a scenario's network today; a front gives a list, with one for each plan.
    The same seed gives every plan the same calls. `when` names a situation; units that are down are left out.
    """
    require_whole(calls=(calls, FEWEST_CALLS, MOST_CALLS), seed=(seed, 0, 2**63))
    trial = Trial(problem_of(source, parameters, "simulate", when), int(calls), int(seed))
    if isinstance(source, Front) and sites is None:
        require_plans(source)
        return [trial.of(plan) for plan in source]
    if isinstance(source, Front) and sites is not None:
        return trial.of(resolved(source, sites))
    if sites is None and not trial.problem.scenario.today:
        raise InputError(Fault("The scenario has no network today.", "Name the sites, as in --sites A*2,B."))
    return trial.of("today" if sites is None else sites)


class Trial:
    """One set of calls, for one plan after another."""

    def __init__(self, problem: Problem, calls: int = CALLS, seed: int = 0) -> None:
        self.problem, self.seed, setting = problem, seed, problem.setting
        Operations.of(setting, "A simulation")
        own = (each.radius for each in map(plain, problem.criteria) if isinstance(each, OnTime))
        if (radius := next(own, None) or cover_radius(problem)) is None:
            message = "A simulation needs a radius, to say what is on time."
            raise InputError(Fault(message, "Set radius under [parameters], or pass --set radius=VALUE."))
        self.radius, self.simulator = radius, Simulator(setting, "A simulation", radius, calls, seed)
        self.formula = ExpectedCoverage(setting, "auto", None if radius.column else radius.length)
        self._calls_at = np.bincount(self.simulator.calls.place, minlength=setting.point_count)

    def of(self, sites: Subject) -> Simulation:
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
        result = Simulation(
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
        )
        findings = tuple(filter(None, (situation_text(scenario, planned), *self._findings(result))))
        return replace(result, findings=findings, warnings=self._warnings(result, outcome))

    def _findings(self, result: Simulation) -> tuple[str, ...]:
        labels, operations = self.problem.scenario.labels, self.simulator.operations
        if not result.size:
            return (f"The plan has no {labels.units}, so no call is answered.",)
        if result.overloaded and not result.on_time:
            return ()
        within = within_text(self.problem, self.radius)
        findings = [
            f"An estimated {result.on_time:.1%} of calls are reached {within} (95% interval: "
            f"{result.interval_text}). The formula, expected_coverage(busy=auto), says {result.formula:.1%}.",
            f"If the nearest {labels.unit} were always free, {result.if_free:.1%} would be.",
        ]
        if math.isfinite(result.mean_response):
            findings.append(
                f"The mean response takes {result.mean_response:,.1f} min, and nine in ten take at most "
                f"{result.p90_response:,.1f} min."
            )
        if result.waited:
            findings.append(f"Of the calls, {percent(result.waited, 1)} wait for a free {labels.unit}.")
        if result.unanswered:
            why = f"no {labels.unit} {'has a route to them' if operations.queue else 'is free to come'}"
            findings.append(
                f"Of the calls, {percent(result.unanswered, 1)} go unanswered and count as late: {why}."
            )
        return tuple(findings)

    def _warnings(self, result: Simulation, outcome: Outcome) -> tuple[str, ...]:
        labels, warnings = self.problem.scenario.labels, []
        if not result.size:
            return ()
        if result.overloaded:
            warnings.append(self._overload_text(result, outcome))
        if result.disagrees:
            gap = result.formula - result.on_time
            warnings.append(
                f"The formula is {abs(gap) * 100:.1f} points too {'hopeful' if gap > 0 else 'gloomy'} for "
                f"this fleet: it says {result.formula:.1%}, and the simulation {result.on_time:.1%}. Rely on "
                f"the simulation, which follows each {labels.unit} from call to call."
            )
        if outcome.fragile:
            warnings.append(
                "This fleet kept up, but could not clear a long queue: journeys then grow longer, until the "
                "work exceeds the hours."
            )
        if result.calls < outcome.calls_needed and not outcome.swamped.all():
            more = f"{outcome.calls_needed:,} calls or more would narrow it"
            why = more if outcome.calls_needed <= MOST_CALLS else "the fleet is too near its limit to settle"
            warnings.append(f"The interval is wide, and the estimate rough: {why}.")
        return (*warnings, *busy_warnings(self.problem.setting, self.problem.criteria, [result.size]))

    def _overload_text(self, result: Simulation, outcome: Outcome) -> str:
        labels, fleet = self.problem.scenario.labels, outcome.fleet
        if outcome.swamped.any() and not outcome.swamped.all():
            names = result.workloads["name"][np.repeat(outcome.swamped, fleet.units)].unique()
            return (
                f"The fleet is overloaded at {listed(names, 5)}: the calls that only those {labels.units} "
                "can reach queue without end, and none of them is on time."
            )
        queue = fleet.operations.queue
        work = max(fleet.work, result.size * fleet.pressure * queue)
        effect = "the queue grows without end, and in the long run no call is on time"
        return (
            f"The fleet is overloaded: the calls are work for {format_number(work, 3)} {labels.units}, and "
            f"it has {result.size:,}, so {effect if queue else 'many calls find none free'}."
        )


def _as_shares(counts: pd.DataFrame) -> pd.DataFrame:
    return counts.assign(on_time=counts["on_time"] / counts["calls"].where(counts["calls"] > 0))


def _records(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    return frame.astype(object).where(frame.notna(), None).to_dict("records")
