"""Seeded, made-up scenarios, after Fadda, Manerba and Tadei's study of K-covering models."""

from collections.abc import Callable
from numbers import Integral, Real

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist, pdist

from dss.errors import Fault, InputError, suggest
from dss.scenario import Scenario

HALF_SIDE = 10.0
MOST_WEIGHT = 1_000
MOST_PLACES = 100_000
MOST_MEASURED = 5_000  # all pairs of more places than this would not fit in memory
POLES = 5
SHARE_IN_THE_POLE = 0.8


def _uniform(random: np.random.Generator, count: int) -> np.ndarray:
    return random.uniform(-HALF_SIDE, HALF_SIDE, (count, 2))


def _mono_polar(random: np.random.Generator, count: int) -> np.ndarray:
    central = round(SHARE_IN_THE_POLE * count)
    pole = _inside_square(lambda size: random.standard_t(3, (size, 2)), central)
    return random.permutation(np.vstack([pole, _uniform(random, count - central)]))


def _multi_polar(random: np.random.Generator, count: int) -> np.ndarray:
    poles = _uniform(random, POLES)
    return _inside_square(lambda size: random.normal(poles[random.integers(POLES, size=size)]), count)


def _inside_square(draw: Callable[[int], np.ndarray], count: int) -> np.ndarray:
    """Strays are drawn again: clipping them would line the border with places."""
    positions = draw(count)
    while (outside := (np.abs(positions) > HALF_SIDE).any(axis=1)).any():
        positions[outside] = draw(int(outside.sum()))
    return positions


TOPOLOGIES = {"mono-polar": _mono_polar, "multi-polar": _multi_polar, "uniform": _uniform}


def generate(
    topology: str,
    places: int = 100,
    *,
    sites: int | None = None,
    radius_percentile: float = 10,
    outer_percentile: float | None = None,
    seed: int = 0,
) -> Scenario:
    """Weighted places in the square from -10 to 10: `mono-polar`, `multi-polar` or `uniform`.

    Every place is a site, unless `sites` asks for that many separate ones. `radius` and `outer_radius` are
    percentiles, from 0 to 100, of the distances between a place and a site elsewhere.
    `p` is a tenth of the sites.
    """
    _check(topology, places, sites, radius_percentile, outer_percentile, seed)
    random = np.random.default_rng(seed)
    positions = TOPOLOGIES[topology](random, places + (sites or 0)).round(4)
    of_places, of_sites = positions[:places], positions[places:]
    weights = random.integers(1, MOST_WEIGHT, places, endpoint=True)
    # The places are in random order, so the first of them are a fair sample.
    measured = of_places[:MOST_MEASURED]
    distances = cdist(measured, of_sites[:MOST_MEASURED]) if sites else pdist(measured)
    percentiles = {"radius": radius_percentile, "outer_radius": outer_percentile}
    radii = {
        name: round(float(np.percentile(distances, percentile)), 6)
        for name, percentile in percentiles.items()
        if percentile is not None
    }
    return Scenario(
        _table("P", of_places).assign(weight=weights),
        _table("S", of_sites) if sites else _table("P", of_places),
        name=f"{topology.capitalize()}, {places:,} places, seed {seed}",
        description=f"The radius is percentile {radius_percentile:g} of the distances.",
        caveat="Made-up data: every place and weight is drawn at random.",
        parameters={**radii, "p": max((sites or places) // 10, 1)},
        problem={"objectives": ["count", "coverage"]},
    )


def _table(prefix: str, positions: np.ndarray) -> pd.DataFrame:
    digits = len(str(len(positions)))
    ids = [f"{prefix}{number:0{digits}}" for number in range(1, len(positions) + 1)]
    return pd.DataFrame({"id": ids, "x": positions[:, 0], "y": positions[:, 1]})


def _check(
    topology: str, places: int, sites: int | None, inner: float, outer: float | None, seed: int
) -> None:
    faults = []
    if not isinstance(topology, str) or topology not in TOPOLOGIES:
        faults.append(Fault(f"There is no topology {topology!r}.", suggest(str(topology), TOPOLOGIES)))
    for name, count, least in (("places", places, 2), ("sites", 1 if sites is None else sites, 1)):
        if not (isinstance(count, Integral) and least <= int(count) <= MOST_PLACES):
            remedy = f"Give a whole number from {least} to {MOST_PLACES:,}."
            faults.append(Fault(f"The number of {name} cannot be {count!r}.", remedy))
    if not (isinstance(seed, Integral) and int(seed) >= 0):
        faults.append(Fault(f"seed cannot be {seed!r}.", "It must be a whole number, 0 or more."))
    for percentile in (inner,) if outer is None else (inner, outer):
        if not (isinstance(percentile, Real) and 0 < float(percentile) <= 100):
            remedy = "Give a number above 0 and up to 100: at 10, a tenth of the distances are shorter."
            faults.append(Fault(f"A percentile cannot be {percentile!r}.", remedy))
    if not faults and outer is not None and outer <= inner:
        message = f"The outer percentile ({outer:g}) must be larger than the radius's ({inner:g})."
        faults.append(Fault(message, "Raise it, or leave it out."))
    if faults:
        raise InputError(*faults)
