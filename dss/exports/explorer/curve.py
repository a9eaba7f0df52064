"""A card's whole curve of journeys, against today's, and the figures beside it."""

from typing import Any

import numpy as np
import pandas as pd

from dss import decision
from dss.analysis.journeys import curves
from dss.base.arithmetic import NOISE
from dss.base.measure import Measure
from dss.charts.axes import Axis
from dss.evaluation import Sites
from dss.front import Front
from dss.words import journeys as words
from dss.words.labels import as_sentence, today_name
from dss.words.numbers import percent

STEPS = 1000  # whole steps along each axis


def journeys(front: Front, sites: Sites, name: str, is_today: bool) -> dict[str, Any]:
    """`at`, `today` and `plan` are rises, which compress well. `worse` lists where the plan is behind."""
    both = curves(front, sites)
    end = float(both.distances[-1])
    at, old, new = (
        (STEPS * values / (most or 1)).round().astype(int)
        for values, most in ((both.distances, end), (both.today, both.total), (both.plan, both.total))
    )
    is_worse = both.today - both.plan > NOISE * both.total
    runs = np.flatnonzero(np.diff(is_worse, prepend=False, append=False)).reshape(-1, 2)
    ticks = Axis(Measure("journey", "", "min", "distance", ""), [0, end]).ticks(6)
    table = decision.journeys_table(front, {today_name(): "today"} | ({} if is_today else {name: sites}))
    return {
        "at": np.diff(at, prepend=0).tolist(),
        "today": np.diff(old, prepend=0).tolist(),
        "plan": None if is_today else np.diff(new, prepend=0).tolist(),
        "worse": at[runs.clip(max=len(at) - 1)].tolist(),
        "ticks": [[round(STEPS * value / end), label] for value, label in ticks if 0 <= value <= end],
        "radius": both.radius and [round(STEPS * both.radius / end), words.standard_text(front, both.radius)],
        "finding": "" if is_today else as_sentence(words.curve_finding(front, both)),
        "table": as_table(table),
    }


def frame(front: Front) -> dict[str, Any]:
    """What the curves of one view share."""
    today, _, worse = words.curve_kinds(None)
    return {
        "title": words.curve_title(front),
        "guide": words.curve_guide(front),
        "axes": words.curve_axes(front),
        "shares": [[round(STEPS * share), percent(share)] for share in (0, 0.25, 0.5, 0.75, 1)],
        "today": today,
        "worse": worse,
    }


def as_table(table: pd.DataFrame) -> dict[str, Any]:
    return {
        "head": [table.index.name or "", *table],
        "rows": [list(map(str, row)) for row in table.itertuples()],
    }
