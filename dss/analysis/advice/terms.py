"""From any question to the ladder's: the aim, and the limits that a change must keep to."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

from dss.analysis.comparing import cover_radius, own_radius
from dss.base.syntax import parse_criterion, parse_limit, with_argument
from dss.criteria.catalogue import is_built_in
from dss.criteria.change import LostCoverage, WorstGroupLoss
from dss.criteria.sites import SiteSum
from dss.criteria.when import plain
from dss.criteria.where import SomeSites
from dss.errors import Fault, InputError
from dss.front import Front
from dss.messages import Flag, Message
from dss.question.extent import size_key
from dss.question.limits import Limit
from dss.question.problem import Problem, Question
from dss.scenario.parameters import DERIVED_RADII

CHANGES, LIKELY = "changes", "likely_coverage"
SPENDING = {"count", "units", "opened", "cost", "total_cost", "change_cost", "lifetime_cost"}
GUARDED_RADII = (0.5, 2)  # times the radius, beside the radius itself


@dataclass(frozen=True)
class Terms:
    """`added` lists the limits that the rules of advice put into the `question`, and nobody asked for.

    With a spread, the aim stands in for the criterion `guarded`, and the `guards` are among the limits,
    unless they had to be `dropped`. In advice to comply, `complying` lists the limits that make it so.
    """

    question: Question
    added: tuple[str, ...] = ()
    guarded: str | None = None
    guards: tuple[str, ...] = ()
    dropped: bool = False
    complying: tuple[str, ...] | None = None

    @classmethod
    def of(cls, ladder: Front) -> "Terms":
        kept = ladder.advice
        added, guards = (tuple(kept.get(name, ())) for name in ("added", "guards"))
        complying = tuple(kept["complying"]) if "complying" in kept else None
        return cls(ladder.question, added, kept.get("guarded"), guards, kept.get("dropped", False), complying)

    def record(self) -> Mapping[str, Any]:
        """What a saved ladder keeps of them."""
        guarding = {"guarded": self.guarded, "guards": list(self.guards), "dropped": self.dropped}
        complying = {} if self.complying is None else {"complying": list(self.complying)}
        return {"added": list(self.added), **(guarding if self.guarded else {}), **complying}

    def guarded_radii(self, problem: Problem) -> list[float]:
        radii = (own_radius(problem.criterion(parse_limit(text).criterion)) for text in self.guards)
        return [float(radius.length or 0) for radius in radii if radius]

    def unguarded(self) -> "Terms":
        return replace(self, question=self._without(self.guards), dropped=True)

    def as_asked(self) -> Question:
        """With the aim that it had before a spread changed it, and without the standards."""
        question = self._without((*(() if self.dropped else self.guards), *(self.complying or ())))
        if self.guarded is None:
            return question
        then = tuple(key for key in self.question.then if key != self.guarded)
        return replace(question, objectives=(CHANGES, self.guarded), then=then)

    def _without(self, limits: tuple[str, ...]) -> Question:
        return replace(self.question, limits=tuple(t for t in self.question.limits if t not in limits))


def terms_for(
    problem: Problem,
    aim: str | None,
    given: tuple[str, ...],
    added: tuple[str, ...] = (),
    is_named: bool = False,
) -> Terms:
    """`given` are the user's limits. `added` are those in the problem that earlier advice put there.

    `is_named` says that the user named the problem's own aim.
    """
    problem.setting.today_for("Advice")
    _require_built_in(CHANGES, "lost_coverage")
    asked, is_named = problem.question, is_named or aim is not None
    aim = _own_aim(problem) if aim is None else aim.strip()
    if _same(aim, CHANGES):
        raise InputError(
            Fault("The aim cannot be changes.", "Name what the changes are for, such as coverage.")
        )
    own = tuple(text for text in asked.limits if text not in added)
    ties = [key for key in (loss_key(problem, aim), *asked.then) if key and not _same(key, aim)]
    then = list({repr(parse_criterion(key)): key for key in ties if not _same(key, CHANGES)}.values())
    question = replace(asked, objectives=(CHANGES, aim), then=tuple(then), model=None, limits=(*own, *given))
    held = _held(problem, Problem(problem.scenario, question), given, added)
    parameters = {k: v for k, v in asked.parameters.items() if k != "p" or _is_derived(problem)}
    limits = tuple(dict.fromkeys((*question.limits, *held)))
    terms = Terms(replace(question, limits=limits, parameters=parameters), held)
    return terms if is_named else _with_spread(problem, terms)


def set_numbers(add: int | None, close: int | None) -> tuple[str, ...]:
    """The limits for so many sites to open and to close. The number left out is 0."""
    numbers = {"add": add, "close": close}
    if faults := [
        Fault(f"{name} cannot be {number!r}.", "Give a whole number, 0 or more.")
        for name, number in numbers.items()
        if number is not None and (isinstance(number, bool) or not isinstance(number, Integral) or number < 0)
    ]:
        raise InputError(*faults)
    return () if add is close is None else (f"opened == {add or 0}", f"closed == {close or 0}")


def without_set_numbers(problem: Problem) -> Problem:
    earlier = {limit.text for key in ("opened", "closed") for limit in _on(problem, key, "==")}
    limits = tuple(text for text in problem.question.limits if text not in earlier)
    return problem.asking(limits=limits) if earlier else problem


def has_set_numbers(problem: Problem) -> bool:
    return bool(_on(problem, "opened", "==") and (_on(problem, "closed", "==") or _closes_nothing(problem)))


def is_ladder(front: Front) -> bool:
    return len(front.objectives) == 2 and front.objectives[0] == CHANGES


def loss_key(problem: Problem, aim: str) -> str | None:
    """`lost_coverage`, at the radius that says what is covered. None if nothing has a radius."""
    if problem.setting.has_radius:
        return "lost_coverage"
    radius = cover_radius(problem, aim)
    return None if radius is None else f"lost_coverage(radius={radius.length!r})"


def _held(asked: Problem, ladder: Problem, given: tuple[str, ...], added: tuple[str, ...]) -> tuple[str, ...]:
    """Each other objective stays as good as today, and spending gets a cap unless the numbers are set.

    A limit of the question's own frees its criterion only if it is against today, and so is about change.
    """
    spoken_for = [*ladder.question.objectives]
    spoken_for += [
        ladder.keys[each.index] for each in ladder.limits if each.text in given or each.comparison.from_today
    ]
    held = [*added, *(_no_worse(asked, key) for key in asked.question.objectives)]
    held = [t for t in held if not any(_same(parse_limit(t).criterion, key) for key in spoken_for)]
    if has_set_numbers(ladder) or (_closes_nothing(ladder) and _on(ladder, "opened", "<=")):
        held = [text for text in held if parse_criterion(parse_limit(text).criterion).name not in SPENDING]
    elif not _limits_spending(ladder.asking(limits=(*ladder.question.limits, *held))):
        held += [_no_worse(asked, key) for key in _spending_keys(asked)]
    return tuple(text for text in dict.fromkeys(held) if text not in ladder.question.limits)


def _with_spread(problem: Problem, terms: Terms) -> Terms:
    question, covered = terms.question, terms.question.objectives[1]
    call = parse_criterion(covered)
    if (
        not problem.setting.parameters.get("spread")
        or call.name != "coverage"
        or call.arguments.get("k", 1) != 1
    ):
        return terms
    _require_built_in("coverage", LIKELY)
    aim = LIKELY
    for name in filter(call.arguments.__contains__, ("radius", "when", "where")):
        aim = with_argument(aim, name, call.arguments[name])
    radius = own_radius(problem.criterion(covered))
    radii = [] if radius is None or radius.column or _is_derived(problem) else [radius.length]
    rings = [
        with_argument(covered, "radius", _whole(float(r or 0) * by)) for r in radii for by in GUARDED_RADII
    ]
    guards = [f"{key} >= today" for key in (*rings[:1], covered, *rings[1:])]
    guards = [text for text in guards if text not in question.limits]
    then = (*(key for key in question.then if not _same(key, aim)), covered)
    question = replace(question, objectives=(CHANGES, aim), then=then, limits=(*question.limits, *guards))
    return Terms(question, terms.added, covered, tuple(guards))


def _whole(number: float) -> float:
    return int(number) if number.is_integer() else number


def _require_built_in(*names: str) -> None:
    for name in names:
        if not is_built_in(name):
            message = f"Advice needs the built-in criterion {name}, and one of yours has taken that name."
            raise InputError(Fault(message, "Register yours under another name."))


def _on(problem: Problem, key: str, relation: str) -> list[Limit]:
    return [
        limit
        for limit in problem.limits
        if limit.comparison.relation == relation and _same(problem.keys[limit.index], key)
    ]


def _closes_nothing(problem: Problem) -> bool:
    return any(limit.number == 0 for relation in ("==", "<=") for limit in _on(problem, "closed", relation))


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
        raise InputError(
            Fault(
                "The question has no aim but few changes.",
                Message("Name one, as in ", Flag("aim", "coverage"), "."),
            )
        )
    return ranked[0]


def _no_worse(problem: Problem, key: str) -> str:
    return f"{key} {'<=' if problem.criterion(key).sign > 0 else '>='} today"


def _limits_spending(ladder: Problem) -> bool:
    """An aim that is itself a cost needs no cap. A cap on some of the sites is none."""
    capped = [limit.index for limit in ladder.limits if limit.worst < math.inf or math.isnan(limit.number)]
    criteria = (ladder.criteria[index] for index in (1, *capped))
    return any(each.name in SPENDING and not isinstance(each, SomeSites) for each in criteria)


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
