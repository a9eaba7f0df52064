"""The findings of a stress test."""

import pandas as pd

from dss.analysis.comparing import names_of
from dss.analysis.stressing import Loss, Stressed, StressFigures
from dss.evaluation import situation_text
from dss.scenario import Scenario
from dss.words.fleet import sites_text
from dss.words.grammar import agreeing
from dss.words.limits import within_text
from dss.words.numbers import listed, percent, span, tally, whole
from dss.words.templates import say, say_n

TYPICAL_SHARE = 0.2  # of the sites, for the one finding on random failures


def loss_text(scenario: Scenario, loss: Loss) -> str:
    sites = sites_text(scenario, len(loss.sites))
    if not loss.lost:
        return say("Any {sites} can fail without loss of cover.", sites=sites)
    return say(
        "The worst loss of {sites}, {names}, takes cover from {number} {people} and leaves {share} covered.",
        sites=sites,
        names=listed(names_of(scenario, loss.sites)),
        number=tally(loss.lost),
        people=agreeing(scenario.labels.weight, scenario.labels, loss.lost),
        share=percent(loss.share, 1),
    )


def stress_findings(found: Stressed) -> tuple[str, ...]:
    problem, figures = found.problem, found.figures
    scenario, labels, within = problem.scenario, problem.scenario.labels, within_text(problem, found.radius)
    findings = [situation_text(scenario, found.planned)]
    if not figures.sites:
        findings.append(say("The plan has no {sites} that could fail.", sites=labels.sites))
        return tuple(filter(None, findings))
    findings += [_all_working(found, within), _at_random(figures)]
    if figures.own is not None:
        outcome = _outcome(figures.own.iloc[0])
        findings.append(
            say("If each fails independently, at its own probability, {outcome}.", outcome=outcome)
        )
    findings += [loss_text(scenario, loss) for loss in figures.worst]
    if problem.setting.several:
        findings.append(
            say(
                "Each {site} fails whole, with all its {units}, and so counts once.",
                site=labels.site,
                units=labels.units,
            )
        )
    if problem.allocation.chooses_links:
        findings.append(
            say(
                "These figures count only who has a working {site} {within}, not capacity or links.",
                site=labels.site,
                within=within,
            )
        )
    return tuple(filter(None, findings))


def _all_working(found: Stressed, within: str) -> str:
    labels, share = found.problem.scenario.labels, percent(found.figures.covered, 1)
    if found.planned.sum() > len(found.figures.sites):
        return say(
            "With every other {site} working, {share} of {people} have one {within}.",
            site=labels.site,
            share=share,
            people=labels.weight,
            within=within,
        )
    return say(
        "With every {site} working, {share} of {people} have one {within}.",
        site=labels.site,
        share=share,
        people=labels.weight,
        within=within,
    )


def _at_random(figures: StressFigures) -> str:
    size = len(figures.sites)
    once = figures.random.query("k == 1 and 0 < failed < @size")
    if once.empty:
        return ""
    row = once.loc[(once["share_failed"] - TYPICAL_SHARE).abs().idxmin()]
    return say_n(
        "If {number} of the {size} fails at random, {outcome}.",
        "If {number} of the {size} fail at random, {outcome}.",
        row["failed"],
        number=whole(row["failed"]),
        size=whole(size),
        outcome=_outcome(row),
    )


def _outcome(row: pd.Series) -> str:
    low, high = percent(row["low"], 1), percent(row["high"], 1)
    return say(
        "{share} stay covered on average ({spread} in nine cases out of ten)",
        share=percent(row["mean"], 1),
        spread=low if low == high else span(low, high),
    )
