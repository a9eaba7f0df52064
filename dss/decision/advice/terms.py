"""From any question to the ladder's: the aim, and the limits that a change must keep to."""

import math
from dataclasses import dataclass, replace

from dss.base.syntax import parse_criterion, parse_limit, parse_lock
from dss.criteria.catalogue import is_built_in
from dss.criteria.change import LostCoverage, WorstGroupLoss
from dss.criteria.coverage import WithinRadius
from dss.criteria.sites import SiteSum
from dss.criteria.when import plain
from dss.errors import Fault, InputError
from dss.question.extent import size_key
from dss.question.problem import Problem, Question
from dss.scenario.parameters import DERIVED_RADII

CHANGES = "changes"
SPENDING = {"count", "units", "opened", "cost", "total_cost", "change_cost", "lifetime_cost"}


@dataclass(frozen=True)
class Terms:
    """`added` lists the limits that the rules of advice put into the `question`, and nobody asked for."""

    question: Question
    added: tuple[str, ...]


def terms_for(
    problem: Problem, aim: str | None, given: tuple[str, ...], added: tuple[str, ...] = ()
) -> Terms:
    """`given` are the user's limits. `added` are those in the problem that earlier advice put there."""
    problem.setting.today_for("Advice")
    for name in (CHANGES, "lost_coverage"):
        if not is_built_in(name):
            message = f"Advice needs the built-in criterion {name}, and one of yours has taken that name."
            raise InputError(Fault(message, "Register yours under another name."))
    asked = problem.question
    aim = _own_aim(problem) if aim is None else aim.strip()
    if _same(aim, CHANGES):
        raise InputError(
            Fault("The aim cannot be changes.", "Name what the changes are for, such as coverage.")
        )
    spoken_for = [aim, CHANGES, *(parse_limit(text).criterion for text in given if not parse_lock(text))]

    def is_free(key: str) -> bool:
        return not any(_same(key, other) for other in spoken_for)

    own = tuple(text for text in asked.limits if text not in added)
    held = [text for text in added if is_free(parse_limit(text).criterion)]
    held += [_no_worse(problem, key) for key in asked.objectives if is_free(key)]
    ties = [key for key in (loss_key(problem, aim), *asked.then) if key and not _same(key, aim)]
    then = list({repr(parse_criterion(key)): key for key in ties if not _same(key, CHANGES)}.values())
    question = replace(asked, objectives=(CHANGES, aim), then=tuple(then), model=None, limits=(*own, *given))
    if not _limits_spending(Problem(problem.scenario, replace(question, limits=(*question.limits, *held)))):
        held += [_no_worse(problem, key) for key in _spending_keys(problem)]
    held = [text for text in dict.fromkeys(held) if text not in question.limits]
    parameters = {k: v for k, v in asked.parameters.items() if k != "p" or _is_derived(problem)}
    limits = tuple(dict.fromkeys((*question.limits, *held)))
    return Terms(replace(question, limits=limits, parameters=parameters), tuple(held))


def loss_key(problem: Problem, aim: str) -> str | None:
    """`lost_coverage`, at the scenario's radius or else a criterion's own. None if nothing has a radius."""
    if problem.setting.has_radius:
        return "lost_coverage"
    criteria = map(plain, [problem.criterion(aim), *problem.criteria])
    radius = next((each.radius.length for each in criteria if isinstance(each, WithinRadius)), None)
    return None if radius is None else f"lost_coverage(radius={radius!r})"


def _own_aim(problem: Problem) -> str:
    """The first objective that depends on demand. Losses come last, since today has none."""
    ranked = sorted(
        (key for key in problem.question.objectives if not _same(key, CHANGES)),
        key=lambda key: [
            isinstance(plain(problem.criterion(key)), kind)
            for kind in (LostCoverage | WorstGroupLoss, SiteSum)
        ],
    )
    if not ranked:
        raise InputError(Fault("The question has no aim but few changes.", "Name one, as in --aim coverage."))
    return ranked[0]


def _no_worse(problem: Problem, key: str) -> str:
    return f"{key} {'<=' if problem.criterion(key).sign > 0 else '>='} today"


def _limits_spending(ladder: Problem) -> bool:
    """An aim that is itself a cost needs no cap."""
    capped = [limit.index for limit in ladder.limits if limit.worst < math.inf or math.isnan(limit.number)]
    return any(ladder.criteria[index].name in SPENDING for index in (1, *capped))


def _spending_keys(problem: Problem) -> list[str]:
    """Units that have no price would be free under a limit on cost alone."""
    scenario, size = problem.scenario, size_key(problem.setting)
    if not scenario.has_costs:
        return [size]
    return ["cost", *[size] * (problem.setting.several and not scenario.has_unit_costs)]


def _is_derived(problem: Problem) -> bool:
    return problem.setting.parameters.get("radius") in DERIVED_RADII


def _same(key: str, other: str) -> bool:
    return parse_criterion(key) == parse_criterion(other)
