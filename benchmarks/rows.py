"""The rows of the table: what is measured, against what, and how the answers are compared."""

import math
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from typing import Any

import moocore
import numpy as np

import dss
from benchmarks.first_run import solve_with_nothing_compiled
from benchmarks.instances import instance, known_points, title
from benchmarks.loading import time_loading
from benchmarks.situations import solve_when
from benchmarks.textbook import Data
from benchmarks.timing import Timed, timed

LEAST_PATIENCE = 60.0  # seconds that a baseline gets even when the target ratio is already passed
COST_COVERAGE = {"objectives": ["cost", "coverage"]}


@dataclass(frozen=True)
class Row:
    work: str
    target: str
    ours: str
    peer: str
    verdict: str
    met: bool


def _solve(scenario: dss.Scenario, options: dict[str, Any]) -> Iterator[tuple[str, tuple[dss.Plan, ...]]]:
    front = dss.solve(scenario, **options)
    yield front.status, front.plans


def _peer(scenario: dss.Scenario, function: str, *arguments: Any) -> Iterator[tuple[float, ...]]:
    module, name = function.split(".")
    return getattr(import_module(f"benchmarks.{module}"), name)(Data(scenario), *arguments)


def _ours(name: str, **options: Any) -> tuple[Timed, str, tuple[dss.Plan, ...]]:
    # The peers' toy question, so that it imports all that the real one needs.
    limits = [re.sub(r"\d+$", "3", limit) for limit in options.get("limits") or ["count == 3"]]
    toy = {**options, "limits": limits, "time_limit": None}
    run = timed(_solve, name, options, warm_up=(toy,))
    return run, *run.results[0]


def _points(plans: tuple[dss.Plan, ...]) -> list[tuple[float, ...]]:
    return [tuple(plan.values.values()) for plan in plans]


def _found(wanted: Any, among: Any) -> int:
    """How many of the wanted points are among the others, to the fronts' resolution."""

    def same(a: float, b: float) -> bool:
        return a == b if a == int(a) and b == int(b) else math.isclose(a, b, rel_tol=2e-6)

    return sum(any(all(map(same, point, other)) for other in among) for point in wanted)


def race(name: str, objectives: list[str], peer: str, ratio: float, count: str = "") -> Row:
    """A complete front by the default method, against a peer that is cut off once the ratio is passed."""
    limits, numbers = [f"count {count}"] if count else [], [int(number) for number in count.split()[1:]]
    run, status, plans = _ours(name, objectives=objectives, limits=limits)
    patience = max(math.ceil(1.1 * ratio * run.seconds), LEAST_PATIENCE)
    rival = timed(_peer, name, peer, *numbers, warm_up=(peer, *[3] * len(numbers)), most=patience)
    agreed = _found(rival.results, _points(plans))
    agree = agreed == len(rival.results) and (not rival.finished or agreed == len(plans))
    if known := known_points(name, *objectives):
        agree &= _found(known, _points(plans)) == len(known) == len(plans)
    who, more = "spopt" if peer.startswith("peers") else "textbook", "" if rival.finished else "more than "
    speedup = rival.seconds / run.seconds
    return Row(
        f"{title(name)}: "
        + " against ".join(f"`{key}`" for key in objectives)
        + "".join(f", `{x}`" for x in limits),
        f"{ratio:g} times {who}" if ratio > 1 else f"faster than {who}",
        f"{run.seconds:.2f} s, {_count(len(plans))}",
        f"{more}{rival.seconds:.{1 if rival.finished else 0}f} s, {_count(len(rival.results))}",
        f"{more}{math.floor(speedup * 10) / 10:g} times" + ("" if agree else "; THE ANSWERS DIFFER"),
        agree and status == "complete" and speedup >= ratio,
    )


def _count(points: int) -> str:
    return f"{points:,} point{'s' * (points != 1)}"


@cache
def _exact_front(name: str) -> list[Any]:
    return known_points(name, "cost", "coverage") or _points(
        dss.solve(instance(name), **COST_COVERAGE, method="exact").plans
    )


def _hypervolume_share(points: Any, exact: Any) -> float:
    """Measured from just beyond the exact front's worst cost and worst coverage."""
    ours, theirs = (np.array(each, float).reshape(-1, 2) * [1, -1] for each in (points, exact))
    reference = theirs.max(axis=0) + 1
    return (
        moocore.hypervolume(ours, ref=reference) / moocore.hypervolume(theirs, ref=reference)
        if len(ours)
        else 0.0
    )


def search_quality(name: str, share: float) -> Row:
    exact, (_, _, plans) = _exact_front(name), _ours(name, **COST_COVERAGE, method="nsga2", time_limit=10)
    stock = timed(_peer, name, "peers.stock_nsga2", 10, warm_up=("peers.stock_nsga2", 0.1)).results
    (hits, volume), theirs = (
        (_found(exact, each), _hypervolume_share(each, exact)) for each in (_points(plans), stock)
    )
    return Row(
        f"NSGA-II for 10 s, {title(name)}",
        f"{share:.0%} of the points, 99.99% of the hypervolume",
        f"{hits} of {len(exact)} points, {volume:.4%}",
        f"stock pymoo: {theirs[0]} points, {theirs[1]:.2%}",
        f"{hits / len(exact):.1%} of the points",
        hits >= share * len(exact) and volume >= 0.9999,
    )


def search_at_scale(count: int) -> Row:
    question = {"objectives": ["coverage"], "limits": [f"count == {count}"]}
    value = _ours("manhattan", **question, method="nsga2", time_limit=30)[2][0].values["coverage"]
    if known := known_points("manhattan", f"count == {count}"):
        best, source = known[0][0], "published optimum"
    else:
        plan = dss.solve(instance("manhattan"), **question).plans[0]
        best, source = (
            plan.values["coverage"] * (1 + (0 if plan.proven else plan.gap or math.inf)),
            "proven bound",
        )
    short = 1 - value / best
    work = f"NSGA-II for 30 s, {title('manhattan')}, {count} sites"
    return Row(
        work, "within 0.5%", f"{value:,}", f"{source}: {best:,.0f}", f"{short:.2%} short", 0 <= short <= 0.005
    )


def _updates(scenario: dss.Scenario, seconds: float) -> Iterator[tuple[float, list[tuple[float, ...]]]]:
    started, seen = time.perf_counter(), []
    dss.solve(
        scenario,
        **COST_COVERAGE,
        on_update=lambda front: seen.append((time.perf_counter() - started, front.plans)),
    )
    return ((at, _points(plans)) for at, plans in seen if at <= seconds)


def first_front(name: str) -> Row:
    exact, updates = _exact_front(name), timed(_updates, name, 10).results
    at = min((at for at, points in updates if _hypervolume_share(points, exact) >= 0.995), default=math.inf)
    by_two = max((_hypervolume_share(points, exact) for at, points in updates if at <= 2), default=0)
    target = "99.5% of the hypervolume within 2 s"
    return Row(
        f"`auto`, first front, {title(name)}",
        target,
        f"reached at {at:.2f} s",
        "",
        f"{by_two:.3%} at 2 s",
        at <= 2,
    )


def first_run(name: str) -> Row:
    exact, (seconds, points) = _exact_front(name), solve_with_nothing_compiled(name, 3)
    (least, *_, most), costs = sorted(cost for cost, _ in exact), [cost for cost, _ in points]
    widest = float(np.diff(np.clip(sorted([least, *costs, most]), least, most)).max()) / (most - least)
    return Row(
        f"The first run after installing, {title(name)}, with a limit of 3 s",
        "30 plans or more, across the whole range",
        f"{seconds:.1f} s, {len(points)} plans",
        "",
        f"{_hypervolume_share(points, exact):.2%} of the hypervolume; widest hole {widest:.0%} of the range",
        len(points) >= 30 and widest <= 0.15 and seconds <= 3.5,
    )


def _proofs(plans: tuple[dss.Plan, ...]) -> tuple[str, list[float]]:
    gaps = [plan.gap for plan in plans if plan.gap is not None]
    spread = f" (median {np.median(gaps):.2%}, largest {max(gaps):.2%})" if gaps else ""
    return f"{sum(plan.proven for plan in plans):,} proven, {len(gaps):,} with a gap{spread}", gaps


def hard_front(name: str, count: int) -> Row:
    run, _, plans = _ours(name, objectives=["coverage", "backup"], limits=[f"count == {count}"])
    words, gaps = _proofs(plans)
    values = np.array(_points(plans), float)
    scaled = (values - values.min(axis=0)) / np.ptp(values, axis=0)
    proven = scaled[[plan.proven for plan in plans]]
    farthest = max(np.linalg.norm(proven - point, axis=1).min(initial=np.inf) for point in scaled)
    return Row(
        f"`auto` for 60 s, primary against backup, {title(name)}, {count} sites",
        "well-spread proven plans; a gap on each other",
        f"{run.seconds:.1f} s, {len(plans)} plans: {words}",
        "",
        f"every plan is within {farthest:.0%} of the front's range of a proven one",
        len(proven) + len(gaps) == len(plans) and farthest <= 0.15,
    )


def large_front(name: str) -> Row:
    run, status, plans = _ours(name, **COST_COVERAGE, time_limit=58)
    words, gaps = _proofs(plans)
    return Row(
        f"Cost against coverage, {title(name)}",
        "a front in 60 s and 4 GB, with gaps on a sample",
        f"{run.seconds:.1f} s, {run.gigabytes:.2f} GB, {len(plans):,} plans",
        "",
        words,
        run.seconds <= 60 and run.gigabytes <= 4 and (status == "complete" or len(gaps) >= 5),
    )


def mean_of_situations(name: str) -> Row:
    plain = _ours(name, **COST_COVERAGE)[0].seconds
    _, seconds, status, plans = timed(solve_when, name, "mean", 600, warm_up=("mean", 5)).results[0]
    return Row(
        f"{title(name)}, ten situations: `cost` against `coverage(when=mean)`",
        "complete within 10 times the plain front",
        f"{seconds:.2f} s, {_count(len(plans))}, {status}",
        f"the plain front: {plain:.2f} s",
        f"{seconds / plain:.1f} times",
        status == "complete" and seconds <= 10 * plain,
    )


def worst_of_situations(name: str) -> Row:
    first, seconds, _, plans = timed(solve_when, name, "worst", 59, warm_up=("worst", 5)).results[0]
    words, gaps = _proofs(plans)
    return Row(
        f"{title(name)}, ten situations: `cost` against `coverage(when=worst)`",
        "a first front in 2 s; a proof or a gap for every plan in 60 s",
        f"first at {first:.2f} s; {seconds:.1f} s, {len(plans):,} plans",
        "",
        words,
        first <= 2 and seconds <= 60 and sum(plan.proven for plan in plans) + len(gaps) == len(plans),
    )


def loading() -> Row:
    seconds = time_loading()
    return Row(
        "Loading a travel table of 5 million rows", "under 10 s", f"{seconds:.1f} s", "", "", seconds < 10
    )


ROWS: dict[str, Callable[[], Row]] = {
    "coverage-1000": partial(race, "clustered-1000", ["cost", "coverage"], "textbook.cost_coverage", 20),
    "coverage-5000": partial(race, "clustered-5000", ["cost", "coverage"], "textbook.cost_coverage", 50),
    "backup-300": partial(
        race, "clustered-300", ["coverage", "backup"], "textbook.primary_backup", 20, "== 8"
    ),
    "risk-turkey": partial(race, "turkey", ["count", "risk"], "textbook.count_risk", 1, "<= 12"),
    "risk-1000": partial(race, "clustered-1000", ["count", "risk"], "textbook.count_risk", 1, "<= 100"),
    "gradual": partial(race, "made-up-300", ["cost", "gradual_coverage"], "textbook.cost_gradual", 1),
    "mean-distance": partial(
        race, "made-up-300", ["cost", "mean_distance"], "textbook.cost_mean_distance", 1
    ),
    "p-center": partial(race, "pmed6", ["max_distance"], "peers.p_center", 50, "== 5"),
    "p-median": partial(race, "pmed6", ["total_distance"], "peers.p_median", 5, "== 5"),
    "search-1000": partial(search_quality, "clustered-1000", 0.95),
    "search-5000": partial(search_quality, "clustered-5000", 0.75),
    **{f"manhattan-{count}": partial(search_at_scale, count) for count in (50, 70, 90)},
    "first-front": partial(first_front, "clustered-5000"),
    "first-run": partial(first_run, "clustered-1000"),
    "backup-1000": partial(hard_front, "clustered-1000", 12),
    "large": partial(large_front, "made-up-100000"),
    "tenth": partial(large_front, "made-up-10000"),
    "situations-mean": partial(mean_of_situations, "clustered-1000"),
    "situations-worst": partial(worst_of_situations, "clustered-1000"),
    "loading": loading,
}
