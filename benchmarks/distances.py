"""The rows on distance and capacity at the size of a country: proofs in seconds, or a narrow gap."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import dss
from benchmarks.instances import clustered, is_public, known_points, title
from benchmarks.rows import LEAST_PATIENCE, Row
from benchmarks.timing import limit_within, peers_wanted, timed


@dataclass(frozen=True)
class Outcome:
    status: str
    points: list[tuple[float, ...]]
    gaps: list[float]  # 0 for a proven plan, and infinite where there is none


def _solve(scenario: dss.Scenario, options: dict[str, Any] | None) -> Iterator[Outcome]:
    if options is None:  # the usual toy is too small to load the loops that price
        dss.solve(clustered(300, 80, 15), "total_distance", limits="count == 3")
        options = {"objectives": ["cost", "mean_distance"]}
    front = dss.solve(scenario, **options)
    gaps = [0.0 if plan.proven else math.inf if plan.gap is None else plan.gap for plan in front.plans]
    yield Outcome(front.status, [tuple(plan.values.values()) for plan in front.plans], gaps)


def _peer(scenario: dss.Scenario, name: str | None, question: dict[str, Any]) -> Iterator[tuple[float, ...]]:
    from benchmarks.distance_peers import PEERS

    return PEERS[name](scenario, question) if name else iter(())


@dataclass(frozen=True)
class Case:
    """To be proven within `seconds`, or with a `gap` to have a median gap below that by then."""

    name: str
    objectives: tuple[str, ...]
    limit: str | None
    seconds: float
    peer: str | None
    allocation: str = "nearest"
    gap: float | None = None
    at_most: float = math.inf  # the value to reach on the public case

    def __call__(self) -> Row:
        limits = [self.limit] if self.limit else []
        question = {"objectives": list(self.objectives), "limits": limits, "allocation": self.allocation}
        time_limit = self.gap and limit_within(self.seconds)
        run = timed(_solve, self.name, question | {"time_limit": time_limit}, warm_up=(None,))
        outcome: Outcome = run.results[0]
        peer, beaten = self._race(question, outcome)
        wrong = beaten or self._misses_known_answer(outcome)
        words = ", ".join(
            [" against ".join(f"`{key}`" for key in self.objectives), *(f"`{x}`" for x in limits)]
        )
        allocation = "" if self.allocation == "nearest" else f", `{self.allocation}`"
        return Row(
            f"{title(self.name)}{allocation}: {words}",
            self._target,
            f"{run.seconds:.2f} s, {_found(outcome.points)}",
            peer,
            _proofs(outcome.gaps) + "; THE ANSWERS DIFFER" * wrong,
            not wrong and self._is_met(outcome, run.seconds),
        )

    @property
    def _steps(self) -> int | None:
        """For a front of counts, the largest."""
        return int(self.limit.split()[-1]) if self.limit and self.objectives[0] == "count" else None

    @property
    def _target(self) -> str:
        if self.gap is None:
            return f"proven in {self.seconds:g} s"
        value = f"{self.at_most:,.0f} or less, " * (self.at_most < math.inf and is_public(self.name))
        counts, median = "a plan at every count, " * bool(self._steps), "median " * (len(self.objectives) > 1)
        return f"in {self.seconds:g} s, {value}{counts}{median}gap under {100 * self.gap:g}%"

    def _is_met(self, outcome: Outcome, seconds: float) -> bool:
        if self.gap is None or not outcome.points:
            return outcome.status == "complete" and seconds <= self.seconds
        return (
            seconds <= self.seconds
            and max(outcome.gaps) < math.inf
            and float(np.median(outcome.gaps)) < self.gap
            and (outcome.points[0][0] <= self.at_most or not is_public(self.name))
            and (not self._steps or len(outcome.points) == self._steps + 1)
        )

    def _misses_known_answer(self, outcome: Outcome) -> bool:
        if self.gap or self.allocation == "reliable":
            return False
        known = known_points(self.name, *(() if self.name.startswith("pmed") else self.objectives))
        return bool(known and not np.allclose(known, outcome.points[:1] or np.inf, rtol=2e-6, atol=0))

    def _race(self, question: dict[str, Any], outcome: Outcome) -> tuple[str, bool]:
        """Also whether the peer found a plan that our proofs and gaps say cannot exist."""
        if not (self.peer and peers_wanted()):
            return "not run" if self.peer else "too large to state", False
        rival = timed(_peer, self.name, self.peer, question, warm_up=(None, question), most=LEAST_PATIENCE)
        sign = -1 if self.objectives[-1] == "served" else 1
        beaten = any(
            (len(ours) == 1 or theirs[0] <= ours[0])
            and sign * (ours[-1] - theirs[-1]) > (gap + 2e-6) * abs(ours[-1])
            for theirs in rival.results
            for ours, gap in zip(outcome.points, outcome.gaps, strict=True)
        )
        time = f"{rival.seconds:.1f} s" if rival.finished else f"more than {rival.seconds:.0f} s"
        return f"{self.peer.split()[0]}: {time}, {_found(rival.results)}", beaten


def _found(points: list[tuple[float, ...]]) -> str:
    if len(points) == 1 and len(points[0]) == 1:
        return f"value {points[0][0]:,.{0 if abs(points[0][0]) > 1000 else 4}f}"
    return f"{len(points):,} plan{'s' * (len(points) != 1)}"


def _proofs(gaps: list[float]) -> str:
    if len(gaps) <= 1:
        return "no plan" if not gaps else f"gap {gaps[0]:.3%}" if gaps[0] else "proven"
    return f"{gaps.count(0):,} proven; median gap {np.median(gaps):.3%}, largest {max(gaps):.2%}"


DISTANCE_ROWS: dict[str, Callable[[], Row]] = {
    "median-poland": Case("poland", ("mean_distance",), "count == 30", 2, "spopt"),
    "pmed38": Case("pmed38", ("total_distance",), "count == 5", 5, "spopt"),
    "pmed40": Case("pmed40", ("total_distance",), "count == 90", 5, "spopt"),
    "median-france": Case("france", ("mean_distance",), "count == 100", 20, None, gap=0.002),
    "distance-poland": Case("poland", ("cost", "mean_distance"), None, 60, "textbook distance", gap=0.002),
    "capacity-poland": Case(
        "poland", ("total_distance",), "count == 30", 30, "spopt", "capacitated", 0.04, 741e6
    ),
    "served-poland": Case(
        "poland", ("count", "served"), "count <= 40", 60, "textbook served", "capacitated", 0.02
    ),
    "pmedcap11": Case("pmedcap11", ("transport_cost",), "count == 10", 10, "spopt", "capacitated"),
    "reliable-100": Case("reliable-100", ("total_cost",), None, 10, "textbook", "reliable"),
}
