"""A question as a pymoo problem, and the operators that our own search uses on it."""

from collections.abc import Iterable, Mapping
from typing import Any

from dss.engines.heuristics.pymoo_problem import (
    SiteCrossover,
    SiteMutation,
    SiteProblem,
    SiteRepair,
    SiteSampling,
)
from dss.engines.subproblems import settled
from dss.question.named_models import pose
from dss.scenario import Scenario

__all__ = ["SiteCrossover", "SiteMutation", "SiteRepair", "SiteSampling", "pymoo_problem"]


def pymoo_problem(
    scenario: Scenario,
    objectives: str | Iterable[str] | None = None,
    *,
    limits: str | Iterable[str] = (),
    model: str | None = None,
    allocation: str | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> SiteProblem:
    """For any pymoo algorithm, with the same arguments as `solve`.

    There is a variable for each site: whether it is open, or its units. `F` holds the objectives, those to
    maximise negated. `G` has a column for each limit, and one for the sites that are fixed and the links.
    """
    problem = pose(
        scenario, objectives, limits=limits, model=model, allocation=allocation, parameters=parameters
    )
    return SiteProblem(settled(problem))
