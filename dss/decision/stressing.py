"""Stress tests: what is still covered when sites fail."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from dss.analysis.comparing import Subject, cover_radius, problem_of, require_whole, resolved
from dss.analysis.failures import Network
from dss.errors import Fault, InputError
from dss.evaluation import site_ids, situation_text
from dss.front import Front
from dss.question.problem import Problem
from dss.scenario import Scenario
from dss.words.limits import within_text
from dss.words.numbers import counted, listed, percent, tally

INTERVAL = (0.05, 0.95)
SHARE_STEPS = 10
MOST_FAILURES = 3
MOST_DRAWS = 100_000
MOST_LEVELS = 20


@dataclass(frozen=True)
class WorstLoss:
    """The sites whose joint failure does most harm, the weight `lost` and `left`, and the `share` left."""

    sites: tuple[str, ...]
    lost: float
    left: float
    share: float
    text: str


@dataclass(frozen=True, eq=False)
class Stress:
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
    worst: tuple[WorstLoss, ...]
    draws: int
    seed: int
    findings: tuple[str, ...]

    @property
    def text(self) -> str:
        return " ".join(self.findings)


def stress(
    source: Front | Scenario,
    sites: Subject,
    *,
    parameters: Mapping[str, Any] | None = None,
    levels: int = 2,
    draws: int = 1000,
    seed: int = 0,
    when: str | None = None,
) -> Stress:
    """Stress a plan of a front, or any sites of a scenario, for C(1) up to C(`levels`).

    `when` names a situation. The sites that are down in it are gone before any other fails.
    """
    require_whole(levels=(levels, 1, MOST_LEVELS), draws=(draws, 20, MOST_DRAWS), seed=(seed, 0, 2**63))
    problem = problem_of(source, parameters, "stress", when)
    scenario, setting = problem.scenario, problem.setting
    subject = resolved(source, sites) if isinstance(source, Front) else sites
    if isinstance(subject, int):
        raise InputError(Fault("A scenario has no numbered plans.", "Give site ids, or use a result."))
    planned = scenario.site_mask(site_ids(scenario, subject))
    is_open = planned & scenario.working
    if (radius := cover_radius(problem)) is None:
        raise InputError(Fault("A stress test needs a radius to count cover.", "Pass --set radius=VALUE."))
    if not (total := setting.total_weight):
        raise InputError(Fault("Every weight is 0, so there is nothing to cover.", "Check the weights."))
    network, opened = Network(setting.reach(radius), setting.weight, is_open, levels), scenario.sites[is_open]
    generator = np.random.default_rng(seed)
    covered = float(network.weight[network.covers > 0].sum())
    random, own = _at_random(network, total, draws, generator), None
    if "failure_probability" in opened and opened["failure_probability"].notna().all():
        own = _at_own_chances(network, opened["failure_probability"].to_numpy(float), total, draws, generator)
    worst = tuple(
        _worst_loss(scenario, opened, network, failed, covered, total)
        for failed in range(1, min(MOST_FAILURES, network.size) + 1)
    )
    result = Stress(tuple(opened["id"]), min(covered / total, 1.0), random, own, worst, draws, seed, ())
    findings = _findings(problem, result, within_text(problem, radius), bool((planned != is_open).any()))
    findings = (situation_text(scenario, planned), *findings)
    return replace(result, findings=tuple(filter(None, findings)))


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


def _worst_loss(
    scenario: Scenario, opened: pd.DataFrame, network: Network, failed: int, covered: float, total: float
) -> WorstLoss:
    rows, labels = network.worst(failed), scenario.labels
    lost = network.lost_with(rows)
    left = covered - lost if failed < network.size else 0.0
    share, number = min(max(left / total, 0.0), 1.0), counted(failed, labels.site, labels.sites)
    text = f"Any {number} can fail without loss of cover."
    if lost:
        text = (
            f"The worst loss of {number}, {listed(opened['name'].iloc[rows])}, takes cover from "
            f"{tally(lost)} {labels.weight} and leaves {percent(share, 1)} covered."
        )
    return WorstLoss(tuple(opened["id"].iloc[rows]), lost, left, share, text)


def _findings(problem: Problem, result: Stress, within: str, lost_some: bool) -> tuple[str, ...]:
    labels, size = problem.scenario.labels, len(result.sites)
    if not size:
        return (f"The plan has no {labels.sites} that could fail.",)
    findings = [
        f"With every {'other ' * lost_some}{labels.site} working, {percent(result.covered, 1)} "
        f"of {labels.weight} have one {within}."
    ]
    once = result.random.query("k == 1 and 0 < failed < @size")
    if len(once):
        row = once.loc[(once["share_failed"] - 0.2).abs().idxmin()]
        fail = "fails" if row["failed"] == 1 else "fail"
        findings.append(f"If {row['failed']:,.0f} of the {size:,} {fail} at random, {_outcome(row)}.")
    if result.own is not None:
        findings.append(
            f"If each fails independently, at its own probability, {_outcome(result.own.iloc[0])}."
        )
    findings += [loss.text for loss in result.worst]
    if problem.setting.several:
        findings.append(f"Each {labels.site} fails whole, with all its {labels.units}, and so counts once.")
    if problem.allocation.chooses_links:
        findings.append(
            f"These figures count only who has a working {labels.site} {within}, not capacity or links."
        )
    return tuple(findings)


def _outcome(row: pd.Series) -> str:
    low, high = percent(row["low"], 1), percent(row["high"], 1)
    spread = low if low == high else f"{low} to {high}"
    return f"{percent(row['mean'], 1)} stay covered on average ({spread} in nine cases out of ten)"
