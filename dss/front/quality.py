"""How good a set of plans is as a whole: hypervolume, IGD+ and the additive epsilon indicator, by moocore."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import moocore
import numpy as np
import pandas as pd

from dss.base.measure import Measure
from dss.base.syntax import parse_criterion
from dss.engines.archive import Arrival
from dss.engines.spread import undominated
from dss.errors import Fault, InputError

MOMENTS = 100  # rows of a table of convergence, at most


def signed_points(aims: Sequence[Measure], points: Any, what: str) -> np.ndarray:
    """From values in the objectives' own units, by name or in their order, to rows where less is better."""
    keys = [aim.key for aim in aims]
    remedy = f"Give a value for each of {', '.join(keys)}, in that order or by name, with none negated."
    try:
        if isinstance(points, pd.Series) and set(keys) <= set(points.index):
            points = points.to_dict()
        if isinstance(points, Mapping | pd.DataFrame):
            names = {repr(parse_criterion(str(name))): name for name in points}
            points = np.column_stack([points[names[repr(parse_criterion(key))]] for key in keys])
        rows = np.atleast_2d(np.asarray(points, float))
    except (InputError, KeyError, TypeError, ValueError):
        rows = np.empty((0, 0))
    if rows.ndim != 2 or rows.shape[1] != len(aims) or not len(rows) or not np.isfinite(rows).all():
        raise InputError(Fault(f"{what} needs a finite value for each objective.", remedy))
    return rows * [aim.sign for aim in aims]


def reference_point(aims: Sequence[Measure], reference: Any) -> np.ndarray:
    if len(rows := signed_points(aims, reference, "The reference point")) > 1:
        raise InputError(Fault("The reference is several points.", "Give one, such as the worst values."))
    return rows[0]


def hypervolume(signed: np.ndarray, reference: np.ndarray) -> float:
    if not len(better := signed[(signed < reference).all(axis=1)]):
        return 0.0
    if len(reference) == 1:
        return float(reference[0] - better.min())
    return float(moocore.hypervolume(better, ref=reference))


def shortfall(indicator: str, signed: np.ndarray, best: np.ndarray, scaled: bool) -> float:
    """`indicator` is moocore's name for it."""
    if not len(signed):
        return math.inf
    if scaled:
        span = np.where(np.ptp(best, axis=0) > 0, np.ptp(best, axis=0), 1.0)
        signed, best = signed / span, best / span
    if signed.shape[1] == 1:  # moocore needs two objectives, and the same one twice would skew IGD+
        behind = signed.min() - best[:, 0]
        return float(np.maximum(behind, 0).mean() if indicator == "igd_plus" else behind.max())
    return float(getattr(moocore, indicator)(signed, ref=best))


def convergence(arrivals: Sequence[Arrival], seconds: float, reference: np.ndarray) -> pd.DataFrame:
    """After the first arrival, after the last, and after some that are evenly spread between."""
    lasts = [at for at, each in enumerate(arrivals) if len(each.signed)]
    picked = np.unique(np.linspace(0, len(lasts) - 1, min(MOMENTS, len(lasts))).round().astype(int))
    known, done, rows = np.empty((0, len(reference))), 0, []
    for at in (lasts[each] for each in picked):
        known, done, now = _after(known, arrivals[done : at + 1]), at + 1, arrivals[at]
        rows.append([min(now.seconds, seconds), now.evaluations, len(known), hypervolume(known, reference)])
    return pd.DataFrame(rows, columns=["seconds", "evaluations", "plans", "hypervolume"])


def _after(known: np.ndarray, arrivals: Iterable[Arrival]) -> np.ndarray:
    parts = [known]
    for each in arrivals:
        parts = [each.signed] if each.replaces_all else [*parts, each.signed]
    values = np.vstack(parts)
    return values[undominated(values)]
