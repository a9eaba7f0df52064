"""Stress tests: what is still covered when sites fail."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dss.analysis.comparing import Subject, cover_radius, problem_of, require_whole, resolved
from dss.analysis.failures import Network
from dss.errors import Fault, InputError
from dss.evaluation import site_ids
from dss.formulation.setting import Radius, how_to_set
from dss.front import Front
from dss.question.problem import Problem
from dss.scenario import Scenario

INTERVAL = (0.05, 0.95)
SHARE_STEPS = 10
MOST_FAILURES = 3
MOST_DRAWS = 100_000
MOST_LEVELS = 20


@dataclass(frozen=True)
class Loss:
    """The sites whose joint failure does most harm, the weight `lost` and `left`, and the `share` left."""

    sites: tuple[str, ...]
    lost: float
    left: float
    share: float


@dataclass(frozen=True, eq=False)
class StressFigures:
    """All figures but those of `worst` are C(k): shares of the weight with k working sites in reach.
    A site fails whole, with all its units, and so counts once.

    `random` has a row for each number of sites `failed` (also as `share_failed`) and each `k`. `own` has a
    row for each `k` when sites fail independently at their own probabilities, and is None without those. In
    both, `mean` is exact, and `low` and `high` enclose nine in ten of the seeded draws.
    """

    sites: tuple[str, ...]
    covered: float
    random: pd.DataFrame
    own: pd.DataFrame | None
    worst: tuple[Loss, ...]
    draws: int
    seed: int


@dataclass(frozen=True, eq=False)
class Stressed:
    """`planned` marks the plan's sites, with any that are down in the problem's situation."""

    figures: StressFigures
    problem: Problem
    radius: Radius
    planned: np.ndarray


def stressed(
    source: Front | Scenario,
    sites: Subject,
    parameters: Mapping[str, Any] | None,
    levels: int,
    draws: int,
    seed: int,
    when: str | None,
) -> Stressed:
    require_whole(levels=(levels, 1, MOST_LEVELS), draws=(draws, 20, MOST_DRAWS), seed=(seed, 0, 2**63))
    problem = problem_of(source, parameters, "stress", when)
    scenario, setting = problem.scenario, problem.setting
    subject = resolved(source, sites) if isinstance(source, Front) else sites
    if isinstance(subject, int):
        raise InputError(Fault("A scenario has no numbered plans.", "Give site ids, or use a result."))
    planned = scenario.site_mask(site_ids(scenario, subject))
    is_open = planned & scenario.working
    if (radius := cover_radius(problem)) is None:
        raise InputError(
            Fault(
                "A stress test needs a radius to count cover.",
                how_to_set("radius"),
            )
        )
    if not (total := setting.total_weight):
        raise InputError(Fault("Every weight is 0, so there is nothing to cover.", "Check the weights."))
    network, opened = Network(setting.reach(radius), setting.weight, is_open, levels), scenario.sites[is_open]
    generator = np.random.default_rng(seed)
    covered = float(network.weight[network.covers > 0].sum())
    random, own = _at_random(network, total, draws, generator), None
    if "failure_probability" in opened and opened["failure_probability"].notna().all():
        own = _at_own_chances(network, opened["failure_probability"].to_numpy(float), total, draws, generator)
    worst = tuple(
        _worst_loss(opened, network, failed, covered, total)
        for failed in range(1, min(MOST_FAILURES, network.size) + 1)
    )
    figures = StressFigures(tuple(opened["id"]), min(covered / total, 1.0), random, own, worst, draws, seed)
    return Stressed(figures, problem, radius, planned)


def _at_random(network: Network, total: float, draws: int, generator: np.random.Generator) -> pd.DataFrame:
    stops = np.unique(np.floor(np.linspace(0, network.size, SHARE_STEPS + 1) + 0.5).astype(int))
    orders = generator.random((draws, network.size)).argsort(axis=1)
    drawn = network.after(orders, np.tile(stops, (draws, 1)))
    frames = []
    for column, failed in enumerate(stops.tolist()):
        frame = _summary(network.mean_after(failed), drawn[:, column], total)
        frame.insert(0, "share_failed", failed / max(network.size, 1))
        frame.insert(0, "failed", failed)
        frames.append(frame)
    return pd.concat(frames, ignore_index=True)


def _at_own_chances(
    network: Network, chances: np.ndarray, total: float, draws: int, generator: np.random.Generator
) -> pd.DataFrame:
    fails = generator.random((draws, network.size)) < chances
    drawn = network.after(np.argsort(~fails, axis=1), fails.sum(axis=1, keepdims=True))
    return _summary(network.mean_with(chances), drawn[:, 0], total)


def _summary(mean: np.ndarray, drawn: np.ndarray, total: float) -> pd.DataFrame:
    low, high = np.quantile(drawn, INTERVAL, axis=0, method="inverted_cdf")
    frame = (pd.DataFrame({"mean": mean, "low": low, "high": high}) / total).round(12).clip(0, 1)
    frame.insert(0, "k", range(1, len(mean) + 1))
    return frame


def _worst_loss(opened: pd.DataFrame, network: Network, failed: int, covered: float, total: float) -> Loss:
    rows = network.worst(failed)
    lost = network.lost_with(rows)
    left = covered - lost if failed < network.size else 0.0
    return Loss(tuple(opened["id"].iloc[rows]), lost, left, min(max(left / total, 0.0), 1.0))


def detours(scenario: Scenario, sites: Iterable[str], most: int) -> pd.DataFrame:
    """The sites whose failure adds most travel: `name`, the `weight` nearest to it, and its mean `extra`."""
    distance, site = scenario.travel.nearest(scenario.site_mask(sites), 2)
    served = (site[:, 0] >= 0) & (scenario.demand["weight"] > 0).to_numpy()
    weight = scenario.demand["weight"].to_numpy()[served]
    each = pd.DataFrame({"weight": weight, "extra": weight * np.diff(distance[served])[:, 0]})
    worst = each.groupby(site[served, 0]).sum().nlargest(most, "extra")
    return worst.assign(
        name=scenario.sites["name"].iloc[worst.index].to_numpy(), extra=worst["extra"] / worst["weight"]
    )
