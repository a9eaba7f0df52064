"""Whether a limit that the rules of advice added is what stops a better plan."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from dss.analysis.advice.ladder import best_with
from dss.analysis.advice.terms import CHANGES, Terms
from dss.analysis.change import Move, moves_between
from dss.analysis.comparing import is_better
from dss.evaluation import Sites, units_of
from dss.formulation.layout import Layout
from dss.front import Front
from dss.plan import Plan, named_units
from dss.question.extent import permitted
from dss.solving import Switch

MOST_TRIED = 20  # of the plans with one more site
FURTHER_CHANGES = 2  # enough to move a site
SECONDS = 5.0


@dataclass(frozen=True)
class Blocked:
    """A plan that does better than any rung of as many changes, and breaks only these added `limits`.

    Those are all guards, or none is. `moves` lead to it from the advised plan, and its `values` include
    what the limits bound. Where no plan meets the limits, it has neither.
    """

    limits: tuple[str, ...]
    moves: tuple[Move, ...] = ()
    values: Mapping[str, float] | None = None


def in_conflict(ladder: Front) -> Blocked | None:
    """Where no plan meets the limits."""
    limits = tuple(text for text in Terms.of(ladder).added if text in ladder.conflict)
    return Blocked(limits) if limits else None


def blocked(ladder: Front, advised: Plan, seconds: float | None, stop: Switch | None) -> Blocked | None:
    """The guards are there to give up some gain, so they count only where they leave none."""
    terms, seconds = Terms.of(ladder), min(seconds or SECONDS, SECONDS)
    if terms.guards and not terms.dropped and len(ladder) < 2 and ladder.status == "complete":
        seconds /= 2
        if by_guards := _blocked_by(terms.guards, ladder, advised, seconds, stop):
            return by_guards
    return _blocked_by(terms.added, ladder, advised, seconds, stop) if terms.added else None


def _blocked_by(
    added: tuple[str, ...], ladder: Front, advised: Plan, seconds: float, stop: Switch | None
) -> Blocked | None:
    problem, aim = ladder.problem, ladder.objectives[1]
    keys = [problem.keys[limit.index] for limit in problem.limits if limit.text in added]
    for sites in _rivals(ladder, advised, added, seconds, stop):
        scored = ladder.evaluate(sites, keys)
        rung = [plan for plan in ladder if plan.values[CHANGES] <= scored.values[CHANGES]][-1:] or [advised]
        gains = all(is_better(ladder, aim, scored.values[aim], plan.values[aim]) for plan in (*rung, advised))
        if gains and scored.sites and scored.breaks and set(scored.breaks) <= set(added):
            before, after = (units_of(ladder.scenario, each) for each in (advised, sites))
            return Blocked(scored.breaks, moves_between(ladder, before, after), scored.values)
    return None


def _rivals(
    ladder: Front, advised: Plan, added: tuple[str, ...], seconds: float, stop: Switch | None
) -> Iterator[Sites]:
    """First the plan with one more site, which takes no solve, and then the best without those limits."""
    problem, units = ladder.problem, units_of(ladder.scenario, advised)
    aim, most = problem.criteria[1], permitted(problem.setting, problem.locks).most
    if (
        aim.gains_from_sites
        and not aim.uses_links
        and aim.value(Layout(most)) == advised.values[ladder.objectives[1]]
    ):
        return
    if not problem.allocation.chooses_links and (moves := aim.moves()):
        gains = aim.sign * moves(units.copy() if aim.counts_units else units > 0, np.zeros(0, int))[-1, :-1]
        has_room = units < most
        for row in np.flatnonzero(has_room)[np.argsort(gains[has_room], kind="stable")][:MOST_TRIED]:
            yield named_units(ladder.scenario, units + (np.arange(len(units)) == row))
    if not ladder.interrupted:
        limits = tuple(text for text in ladder.question.limits if text not in added)
        lifted, changes = replace(ladder.question, limits=limits, then=()), advised.values[CHANGES]
        yield from best_with(ladder, lifted, changes + FURTHER_CHANGES, seconds, stop=stop)
