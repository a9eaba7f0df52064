"""Response times as a median curve with a lognormal scatter, and how one is fitted."""

from typing import NamedTuple

import numpy as np
from scipy import special

from dss.analysis.history.record import SLACK
from dss.travel.response import Curve

BANDS = 200
LEVELS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
ANCHOR = 6.0  # the weight of the two shares that a service is judged by
LEAST_SLOPE, LEAST_SPREAD, MOST_SPREAD = 1e-3, 0.005, 3.0
DIGITS = 4


class Model(NamedTuple):
    curve: Curve
    spread: float


def chance_within(limit: np.ndarray | float, median: np.ndarray, spread: float) -> np.ndarray:
    """That a time with this median is at most the limit."""
    if not spread:
        return (median <= limit + SLACK).astype(float)
    with np.errstate(divide="ignore", invalid="ignore"):
        chance = special.ndtr(np.log(np.maximum(limit, 0) / median) / spread)
    return np.where(median == 0, np.greater_equal(limit, 0), chance)


def mean_of(median: np.ndarray, spread: float) -> np.ndarray:
    return np.asarray(median * np.exp(spread**2 / 2))


def fit_model(travel: np.ndarray, minutes: np.ndarray, standard: float | None) -> Model:
    """Least squares on the share that arrived within each decile of the times, in each band of travel.

    Shares, unlike logarithms, are not thrown by the zeros and the hours that every log holds. The overall
    shares within the standard and within the 90th percentile weigh more, as real times are not quite
    lognormal. The slope stays above 0, so that the nearest site is still the nearest.
    """
    from scipy import optimize

    scale, usual = float(travel.mean()) or 1.0, float(np.median(minutes)) or float(minutes.mean()) or 1.0
    edges = np.unique(np.quantile(travel, np.linspace(0, 1, BANDS + 1)[1:-1]))
    band = np.searchsorted(edges, travel)
    used = (size := np.bincount(band)) > 0
    x, size = np.bincount(band, travel)[used] / size[used] / scale, size[used]
    anchors = [float(np.quantile(minutes, 0.9)), *([standard] if standard else [])]
    levels = np.quantile(minutes, LEVELS)
    if levels[0] == levels[-1]:  # where all took as long, nothing else says that none was quicker
        levels[0] *= 0.98
    limits = np.append(levels, anchors)
    seen = np.array([np.bincount(band, minutes <= limit + SLACK)[used] / size for limit in limits])
    terms, weight = np.column_stack([np.ones(len(x)), np.sqrt(x), x]) * usual, size / size.sum()

    def errors(values: np.ndarray) -> np.ndarray:
        error = chance_within(limits[:, None], terms @ values[:3], values[3]) - seen
        overall = ANCHOR * error[len(LEVELS) :] @ weight
        return np.append((error[: len(LEVELS)] * np.sqrt(weight)).ravel(), overall)

    means = np.bincount(band, np.minimum(minutes, np.quantile(minutes, 0.99)))[used] / size
    start = optimize.nnls(terms * np.sqrt(weight)[:, None], means * np.sqrt(weight))[0] + 2 * LEAST_SLOPE
    bounds = [0, 0, LEAST_SLOPE, LEAST_SPREAD], [np.inf, np.inf, np.inf, MOST_SPREAD]
    *values, spread = optimize.least_squares(errors, [*start, 0.3], bounds=bounds, gtol=1e-10).x
    kept = np.where(np.array(values) < LEAST_SLOPE / 2, 0, values) * usual / [1, np.sqrt(scale), scale]
    return Model(Curve(*map(_rounded, kept)), _rounded(spread))


def _rounded(value: float) -> float:
    return float(np.format_float_scientific(value, DIGITS - 1))
