"""The rules on sites in words. Like any limit, each follows "has"."""

from dss.criteria.spacing import ClosePairs
from dss.question.limits import Limit
from dss.question.problem import Problem
from dss.words.numbers import bounded, listed, precise
from dss.words.templates import say


def among_text(problem: Problem, limit: Limit) -> str:
    """As in "at most 1 of Eger and Győr open"."""
    sites, comparison = problem.scenario.sites, limit.comparison
    names = dict(zip(sites["id"], sites["name"], strict=True))
    among = listed(names[site] for site in comparison.among)
    if not limit.number and comparison.relation != ">=":
        return say("none of {sites} open", sites=among)
    return say(
        "{number} of {sites} open", number=bounded(comparison.relation, precise(limit.number)), sites=among
    )


def apart_text(problem: Problem, spacing: ClosePairs) -> str:
    """As in "no two clinics less than 50 km apart in a straight line"."""
    sites, distance = problem.scenario.labels.sites, spacing.distance
    if problem.setting.today.sum() > 1:
        return say(
            "no two {sites} less than {distance} apart in a straight line (unless both are open today)",
            sites=sites,
            distance=distance,
        )
    return say("no two {sites} less than {distance} apart in a straight line", sites=sites, distance=distance)


def each_text(limit: str, column: str) -> str:
    """As in "at least 1 clinic in each region"."""
    return say("{limit} in each {column}", limit=limit, column=column.replace("_", " "))
