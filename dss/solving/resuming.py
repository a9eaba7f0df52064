"""Going on from an earlier result: its plans are kept, and so is its proof while it is in memory."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dss.engines.archive import judge
from dss.engines.run import Run
from dss.errors import Fault, InputError
from dss.formulation.layout import Layout
from dss.front import Front
from dss.plan import numbered_links
from dss.question.problem import Problem


@dataclass(frozen=True, eq=False)
class Progress:
    """The boxes that hold no plan, the bounds, and the values whose ties are broken."""

    empty: np.ndarray
    tangents: tuple[Any, ...]
    ties_broken: frozenset[tuple[float, ...]]

    @classmethod
    def of(cls, run: Run) -> "Progress":
        region = run.exact.region
        return cls(region.empty, tuple(region.tangents), frozenset(run.exact.ties_broken))


def check_start(start: Front, problem: Problem) -> None:
    if not isinstance(start, Front):
        raise InputError(Fault("start must be a Front.", "Give an earlier result, or leave it out."))
    if replace(start.question, today={}) != replace(problem.question, today={}):
        raise InputError(Fault("start answers another question.", "Ask the same one, or leave start out."))


def resume(run: Run, start: Front) -> None:
    """Every plan is scored afresh. A proof holds only for the very data that it was made on."""
    problem, scenario = run.problem, run.problem.scenario
    for plan in start:
        links = None if plan.links is None else numbered_links(scenario, plan.links)
        elsewhere = {
            situation: numbered_links(allocation.setting.scenario, plan.situation_links.get(situation, ()))
            for situation, allocation in problem.allocation.elsewhere.items()
        }
        layout = Layout(scenario.site_units(plan.placing), links, elsewhere)
        if (problem.ranges.clipped(layout.units) == layout.units).all():
            run.archive.add(judge(problem, layout))
    if isinstance(progress := start.progress, Progress) and start.scenario is scenario:
        for box in progress.empty:
            run.exact.region.close(np.append(box, problem.worst[len(box) :]))
        run.exact.region.tangents += progress.tangents
        run.exact.ties_broken |= progress.ties_broken
