"""A subclass that changes a criterion's score is not held to the shortcuts that it inherits.

A parent's prices, moves and bounds describe the parent's score. A few sample plans could not show that they
still hold, so they are set aside, and the subclass is solved by its own `score` and `formulate`.
"""

from dataclasses import replace
from typing import Any

from dss.criteria import Criterion
from dss.criteria.sites import SiteSum
from dss.criteria.when import parts_of, plain
from dss.question.problem import Problem

_FACTS = ("lowest", "gains_from_sites", "by_threshold")
_STATEMENTS = ("moves", "terms", "formulate_exactly", "require_as_good_as", "require_no_better_than")
_PLAIN: dict[str, Any] = {name: vars(Criterion)[name] for name in (*_FACTS, *_STATEMENTS)}
_PLAIN["assignment"] = lambda self, links: None


def is_users(kind: type) -> bool:
    return not kind.__module__.startswith("dss.")


def definer(kind: type, name: str) -> type:
    """The class from which this one has an attribute."""
    return next((each for each in kind.__mro__ if name in vars(each)), object)


def without_inherited_shortcuts(problem: Problem) -> Problem:
    """Posed anew if need be, since its limits were rounded by the parent's resolution."""
    heirs = [criterion for criterion in problem.criteria if _changes_score(type(plain(criterion)))]
    for criterion in heirs:
        parts = [part.criterion for part in parts_of(criterion)]
        for part in parts:
            _disown(part)
        if criterion is not parts[0]:  # a wrapper has copied what its parts said
            vars(criterion).update({name: getattr(parts[0], name) for name in _FACTS})
            criterion.by_threshold = criterion.by_threshold and len(parts) == 1
            for name in ("resolution", "own_terms"):
                vars(criterion).pop(name, None)
    return problem.asking(keep_reach=True) if heirs else problem


def _changes_score(kind: type) -> bool:
    """The engines read a sum over sites directly, so there `statements` checks that it still is one."""
    scorer = definer(kind, "score")
    has_parent = any("score" in vars(each) for each in scorer.__mro__[1:] if each is not Criterion)
    return is_users(scorer) and has_parent and not issubclass(kind, SiteSum)


def _disown(criterion: Criterion) -> None:
    if hasattr(kind := type(criterion), "_disowned"):
        return
    if not issubclass(definer(kind, "resolution"), definer(kind, "score")):
        vars(criterion)["resolution"] = replace(criterion.resolution, step=None)
    criterion.__class__ = bare = _plain(kind)
    for name in (*vars(bare).keys() & _PLAIN.keys(), "own_terms"):
        vars(criterion).pop(name, None)


def _plain(kind: type[Criterion]) -> type[Criterion]:
    scorer = definer(kind, "score")
    inherited = {name: value for name, value in _PLAIN.items() if not issubclass(definer(kind, name), scorer)}
    return type(kind.__name__, (kind,), {**inherited, "_disowned": True, "__module__": kind.__module__})
