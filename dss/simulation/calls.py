"""Drawing calls. They depend on the seed and the demand alone, so every plan can be given the same."""

from typing import NamedTuple

import numpy as np

from dss.simulation.operations import Operations


class Calls(NamedTuple):
    """In order of arrival."""

    minute: np.ndarray
    place: np.ndarray
    service: np.ndarray  # minutes, before any travel is added
    slowdown: np.ndarray  # the factor on travel


def draw(
    operations: Operations, weight: np.ndarray, count: int, seed: tuple[int, ...], earlier: bool = False
) -> Calls:
    """The calls after a random moment, or the `earlier` ones that lead up to it.

    Those are drawn backwards, so a warm-up of any length ends in the same calls.
    """
    phase = np.random.default_rng([*seed, 0]).random()
    gaps, places, services, slowdowns = (np.random.default_rng([*seed, 1 + earlier, n]) for n in range(4))
    expected = np.cumsum(gaps.standard_exponential(count)) * (-1 if earlier else 1)
    ends, spread = np.cumsum(weight), operations.travel_spread
    calls = Calls(
        _minutes(operations, expected, phase),
        np.searchsorted(ends / ends[-1], places.random(count), side="right").astype(np.int32),
        services.exponential(operations.service_minutes, count),
        slowdowns.lognormal(0, spread, count) if spread else np.ones(count),
    )
    return Calls(*(column[::-1].copy() for column in calls)) if earlier else calls


def _minutes(operations: Operations, expected: np.ndarray, phase: float) -> np.ndarray:
    """When so many calls are expected to have come, counting from that share of the day's or week's calls."""
    if not operations.hourly:
        return expected * (60 / operations.calls_per_hour)
    rates = np.array(operations.hourly, float)
    rates *= operations.calls_per_hour / rates.mean()
    ends = np.cumsum(rates)
    cycles, within = np.divmod(expected + phase * ends[-1], ends[-1])
    hour = np.minimum(np.searchsorted(ends, within, side="right"), np.flatnonzero(rates)[-1])
    return 60 * (cycles * len(rates) + hour + 1 - (ends[hour] - within) / rates[hour])
