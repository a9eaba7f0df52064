"""The rows on vehicles: how fast calls are simulated, and what a search on them gains over the formula."""

from collections.abc import Callable, Iterator
from functools import partial

import dss
from benchmarks.instances import instance, is_public
from benchmarks.rows import Row
from benchmarks.timing import timed

CITY, FORMULA = "auckland", "expected_coverage(busy=auto)"
JUDGING_CALLS, JUDGING_SEED = 4_000_000, 1  # neither searched on, nor reported by the solve
TITLE = f"`{CITY}`" if is_public(CITY) else "a made-up city"


def _million(scenario: dss.Scenario, calls: int) -> Iterator[float]:
    if not scenario.operations:  # the toy that warms up
        scenario = instance(CITY)
    yield dss.simulate(scenario, dict.fromkeys(scenario.sites["id"], 1), calls=calls).on_time


def million_calls() -> Row:
    run = timed(_million, CITY, 1_000_000, warm_up=(1000,))
    work = f"`simulate`, a million calls on {TITLE}, a unit at each site"
    return Row(work, "under 1 s", f"{run.seconds:.2f} s", "", "", run.seconds < 1)


def search_gain(units: int) -> Row:
    """Both plans then answer the same fresh calls."""
    scenario, limit = instance(CITY), f"units == {units}"
    proven = dss.solve(scenario, FORMULA, limits=limit, method="exact")
    searched = dss.solve(scenario, "on_time", limits=limit)
    theirs, ours = (
        dss.simulate(front, front.plans[0], calls=JUDGING_CALLS, seed=JUDGING_SEED)
        for front in (proven, searched)
    )
    return Row(
        f"`on_time` on {TITLE}, {units} units, judged on {JUDGING_CALLS:,} fresh calls",
        "no worse than the proven `busy=auto` plan",
        ours.share_text,
        f"that plan: {theirs.share_text}; its formula says {theirs.formula:.1%}",
        f"{100 * (ours.on_time - theirs.on_time):+.2f} points",
        proven.status == "complete" and ours.on_time >= theirs.on_time,
    )


VEHICLE_ROWS: dict[str, Callable[[], Row]] = {
    "simulate": million_calls,
    **{f"on-time-{units}": partial(search_gain, units) for units in (12, 16, 20)},
}
