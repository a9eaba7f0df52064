"""The rows on covering at the size of a country: whole fronts proven in a minute, or narrow gaps."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

import dss
from benchmarks.instances import TODAY, clustered, known_points, title
from benchmarks.rows import LEAST_PATIENCE, Row
from benchmarks.textbook import Data
from benchmarks.timing import limit_within, peers_wanted, timed


@dataclass(frozen=True, eq=False)
class Outcome:
    status: str
    points: np.ndarray
    gaps: np.ndarray  # on the last objective: 0 for a proven plan, and infinite where there is none


def _solve(scenario: dss.Scenario, options: dict[str, Any] | None) -> Iterator[Outcome]:
    if options is None:  # the usual toy is too small to load the loops for long tables
        dss.solve(clustered(300, 1100, 2), "coverage", limits="count == 3")
        options = {"objectives": ["count", "max_distance"]}
    is_advice = "aim" in options
    front = dss.advise(scenario, **options).ladder if is_advice else dss.solve(scenario, **options)
    gaps = [0.0 if plan.proven else math.inf if plan.gap is None else plan.gap for plan in front]
    points = [[plan.values[key] for key in front.objectives] for plan in front]
    yield Outcome(front.status, np.array(points, float), np.array(gaps))


def _peer(scenario: dss.Scenario, function: str, numbers: tuple[int, ...] | None) -> Iterator[Any]:
    module, name = function.split(".")
    solve = getattr(import_module(f"benchmarks.{module}"), name)
    return iter(()) if numbers is None else solve(Data(scenario), *numbers)


@dataclass(frozen=True)
class Case:
    """To be complete within `seconds`, or with a `gap` to have a median gap below that by then."""

    name: str
    objectives: tuple[str, ...]
    limit: str | None
    seconds: float
    peer: str | None = None
    numbers: tuple[int, ...] = ()
    gap: float | None = None
    widest: float = math.inf  # the largest gap, as a share of the front's range
    gigabytes: float = math.inf

    def __call__(self) -> Row:
        limits, is_advice = [self.limit] if self.limit else [], self.name.endswith(TODAY)
        options = (
            {"aim": self.objectives[1]} if is_advice else {"objectives": self.objectives, "limits": limits}
        )
        time_limit = limit_within(self.seconds) if self.gap else max(3 * self.seconds, 60)
        run = timed(_solve, self.name, {**options, "time_limit": time_limit}, warm_up=(None,))
        outcome: Outcome = run.results[0]
        peer, wrong = self._race(outcome)
        if len(self.objectives) == 1 and (known := known_points(self.name, *self.objectives, *limits)):
            wrong |= known != outcome.points.tolist()
        verdict, is_good = self._verdict(outcome)
        words = [" against ".join(f"`{key}`" for key in self.objectives), *(f"`{text}`" for text in limits)]
        words += ["the whole advice, with today as the 30 largest places"] * is_advice
        memory = f"{run.gigabytes:.2f} GB, " * (self.gigabytes < math.inf)
        return Row(
            f"{title(self.name.removesuffix(TODAY))}: {', '.join(words)}",
            self._target,
            f"{run.seconds:.1f} s, {memory}{_plans(len(outcome.points))}",
            peer,
            verdict + "; THE ANSWERS DIFFER" * wrong,
            is_good and not wrong and run.seconds <= self.seconds and run.gigabytes <= self.gigabytes,
        )

    @property
    def _target(self) -> str:
        if self.gap is None:
            return f"complete in {self.seconds:g} s"
        memory = f" and {self.gigabytes:g} GB" * (self.gigabytes < math.inf)
        widest = f", largest under {self.widest:.0%} of the range" * (self.widest < math.inf)
        return f"in {self.seconds:g} s{memory}, median gap under {100 * self.gap:g}%{widest}"

    def _verdict(self, outcome: Outcome) -> tuple[str, bool]:
        if outcome.status == "complete" or not len(outcome.points):
            return outcome.status, outcome.status == "complete"
        gaps, last = outcome.gaps, outcome.points[:, -1]
        unbounded, median = int(np.isinf(gaps).sum()), float(np.median(gaps))
        widest = float(
            (gaps[gaps < math.inf] * last[gaps < math.inf]).max(initial=0) / (np.ptp(last) or last[0])
        )
        others = f" ({np.median(gaps[gaps > 0]):.3%} among the others)" if median == 0 < gaps.max() else ""
        words = f"{np.count_nonzero(gaps == 0):,} proven; median gap {median:.3%}{others}"
        words += f", largest {widest:.2%} of the range" + f"; {unbounded:,} not bounded yet" * bool(unbounded)
        return words, median < (self.gap or 0) and widest < self.widest and not unbounded

    def _race(self, outcome: Outcome) -> tuple[str, bool]:
        """Also whether the peer found a plan that our proofs and gaps say cannot exist."""
        if not (self.peer and peers_wanted()):
            return "not run" if self.peer else "too large to state", False
        rival = timed(
            _peer, self.name, self.peer, self.numbers, warm_up=(self.peer, None), most=LEAST_PATIENCE
        )
        signs = np.array([-1 if key in ("coverage", "backup") else 1 for key in self.objectives])
        reachable = outcome.points * signs
        reachable[:, -1] -= np.nan_to_num((outcome.gaps + 1e-10) * np.abs(reachable[:, -1]), nan=math.inf)
        beaten = any(
            ((theirs[:-1] <= reachable[:, :-1]).all(axis=1) & (theirs[-1] < reachable[:, -1])).any()
            for theirs in (signs * point[-len(signs) :] for point in rival.results)
        )
        time = f"{rival.seconds:.1f} s" if rival.finished else f"more than {rival.seconds:.0f} s"
        who = "spopt" if self.peer.startswith("peers") else "textbook"
        return f"{who}: {time}, {_plans(len(rival.results))}", beaten


def _plans(count: int) -> str:
    return f"{count:,} plan{'s' * (count != 1)}"


COST_COVERAGE = ("cost", "coverage")
COVERING_ROWS: dict[str, Callable[[], Row]] = {
    "cost-poland": Case("poland", COST_COVERAGE, None, 20, "textbook.cost_coverage"),
    "count-france": Case(
        "france", ("count", "coverage"), "count <= 200", 60, "textbook.count_coverage", (200,)
    ),
    "backup-poland": Case(
        "poland", ("coverage", "backup"), "count == 30", 60, "textbook.primary_backup", (30,), 0.001, 0.05
    ),
    "advice-poland": Case("poland" + TODAY, ("changes", "coverage"), None, 60, "textbook.changes_coverage"),
    "center-poland": Case("poland", ("max_distance",), "count == 30", 4, "peers.p_center", (30,)),
    "proof-manhattan": Case(
        "manhattan", ("coverage",), "count == 50", 10, "textbook.count_coverage", (50, 50)
    ),
    "dense-70": Case("manhattan", ("coverage",), "count == 70", 15, "textbook.count_coverage", (70, 70)),
    "dense-90": Case("manhattan", ("coverage",), "count == 90", 60, "textbook.count_coverage", (90, 90)),
    "dense-front": Case(
        "manhattan", ("count", "coverage"), "count <= 100", 60, "textbook.count_coverage", (100,), 0.001
    ),
    "dense-advice": Case("manhattan" + TODAY, ("changes", "coverage"), None, 60, "textbook.changes_coverage"),
    "million": Case("made-up-1000000", COST_COVERAGE, None, 120, gap=0.01, gigabytes=8),
    "million-tenth": Case("made-up-100000", COST_COVERAGE, None, 120, gap=0.01, gigabytes=8),
}
