"""Views of a model: with the links of another situation or of some places, or with rows that may fail."""

import math
from collections.abc import Callable, Iterable
from itertools import compress, pairwise
from typing import Any

import numpy as np
from pyomo.core.expr import EqualityExpression
from pyomo.repn import generate_standard_repn

from dss.base.arithmetic import ENDLESS
from dss.formulation.builder import Expression, Formulation, weighted_sum


class _View(Formulation):
    """Writes into the model that it views, apart from what is set anew."""

    def __init__(self, model: Formulation) -> None:
        vars(self).update(vars(model))
        self.viewed = model

    def require(self, relation: Any) -> None:
        self.viewed.require(relation)


def with_links_of(model: Formulation, situation: str) -> Formulation:
    view = _View(model)
    view.links, view.linked = model.elsewhere.get(situation, (None, []))
    return view


def with_links_from(model: Formulation, mask: np.ndarray) -> Formulation:
    """Only the links of some points."""
    view = _View(model)
    if model.links is not None:
        view.links = model.links.of_points(mask)
        view.linked = list(compress(model.linked, mask[model.links.point]))
    return view


def span(expression: Expression) -> tuple[float, float]:
    """The least and the most that a linear expression can be, by the bounds of its variables."""
    form = generate_standard_repn(expression, quadratic=False)
    ends = []
    for weight, variable in zip(form.linear_coefs, form.linear_vars, strict=True):
        lower, upper = variable.bounds
        bounds = (-math.inf if lower is None else lower, math.inf if upper is None else upper)
        ends.append(sorted(weight * bound for bound in bounds))
    return (
        float(form.constant + sum(low for low, _ in ends)),
        float(form.constant + sum(high for _, high in ends)),
    )


def require_one_of(model: Formulation, options: Iterable[Callable[[Formulation], None]]) -> None:
    """Each option writes its rows, and those of at least one must hold."""
    switches = []
    for option in options:
        trial = model.apart()
        option(trial)
        trial.finish()
        if trial.impossible:
            continue
        switches.append(switch := model.binary())
        for relation in trial.rows:
            for excess in _excesses(relation):
                if 0 < (most := span(excess)[1]) < math.inf:  # a row left out only loosens the model
                    model.require(excess + most * switch <= most)
    model.require(weighted_sum([1] * len(switches), switches) >= 1)


def _excesses(relation: Any) -> list[Expression]:
    """Expressions that are at most 0 exactly when the relation holds."""
    sides = list(relation.args)
    if isinstance(relation, EqualityExpression):
        sides.append(sides[0])
    return [
        low - high
        for low, high in pairwise(sides)
        if not (isinstance(low, float) and low < -ENDLESS)
        and not (isinstance(high, float) and high > ENDLESS)
    ]
