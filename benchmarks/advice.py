"""The rows on advice with a spread: the guarded ladder and all its checks, as `dss advise` gives them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import dss
from benchmarks.instances import TODAY, title, with_today
from benchmarks.rows import Row
from benchmarks.timing import timed

HUNGARY = "hungary-clinics"


def _advise(scenario: dss.Scenario, is_toy: bool) -> Iterator[dict[str, Any]]:
    scenario = with_today(scenario, 4) if is_toy else scenario
    objectives = None if scenario.problem.objectives else ["cost", "coverage"]
    advice = dss.advise(scenario, objectives, parameters={"spread": 0.2})
    yield advice.checked().to_dict()


def checked_advice(name: str, seconds: float) -> Row:
    run = timed(_advise, name, False, warm_up=(True,))
    advice = run.results[0]
    rungs, cases = advice["ladder"], advice["cases"][1:]
    draws = advice["firmness"][0]["draws"] if advice["firmness"] else 0
    where = "Clinics in Hungary" if name == HUNGARY else title(name.removesuffix(TODAY))
    return Row(
        f"{where}: the whole advice with `spread = 0.2`, and its checks"
        + ", with today as the 30 largest places" * name.endswith(TODAY),
        f"under {seconds:g} s",
        f"{run.seconds:.1f} s, {len(rungs)} plans",
        "",
        f"{sum(rung['proven'] for rung in rungs)} proven; the best plan proven in "
        f"{sum(case['proven'] for case in cases)} of {len(cases)} cases; firmness from {draws} draws",
        run.seconds < seconds and draws > 0 and all(case["is_solved"] for case in cases),
    )


ADVICE_ROWS: dict[str, Callable[[], Row]] = {
    "spread-hungary": partial(checked_advice, HUNGARY, 20),
    "spread-poland": partial(checked_advice, "poland" + TODAY, 60),
}
