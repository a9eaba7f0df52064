"""Fitting each criterion's resolution to its data, so that the units of the data change no front."""

import math
from dataclasses import replace

import numpy as np

from dss.base.arithmetic import NEAR_ZERO
from dss.criteria import Criterion
from dss.criteria.sites import SiteSum
from dss.criteria.when import parts_of
from dss.formulation.layout import Layout
from dss.question.problem import Problem

_UNWEIGHTED = ("share", "distance", "sites", "places")


def fit_resolutions(problem: Problem) -> None:
    """Values without a step differ relatively, except near zero. Lower that floor where the data is small."""
    for criterion in problem.criteria:
        resolution = criterion.resolution
        if resolution.least == NEAR_ZERO and not (
            resolution.step or resolution.exact or criterion.is_estimate
        ):
            vars(criterion)["resolution"] = replace(resolution, least=_floor(problem, criterion))


def _floor(problem: Problem, criterion: Criterion) -> float:
    """A billionth of its range if that is under 1, and less than any one weight or price."""
    amounts = _amounts(criterion)
    amounts = np.abs(amounts[amounts != 0])
    sizes = [1.0, float(amounts.sum()) or 1.0]
    if not (criterion.uses_links or isinstance(criterion, SiteSum)):
        ends = (abs(criterion.value(Layout(units))) for units in (problem.ranges.least, problem.ranges.most))
        sizes.append(max(filter(math.isfinite, ends), default=0.0) or 1.0)
    return max(min(NEAR_ZERO * min(sizes), float(amounts.min(initial=1.0)) / 4), 1e-300)


def _amounts(criterion: Criterion) -> np.ndarray:
    if isinstance(criterion, SiteSum):
        return np.concatenate([criterion.per_site, criterion.kept, criterion.added])
    if criterion.kind in _UNWEIGHTED:
        return np.zeros(0)
    return np.concatenate([part.criterion.setting.weight for part in parts_of(criterion)])
