"""Compiling every loop ahead of time: `python -m dss.precompile`, which `make` runs after installing.

A first solve that finds the cache empty runs this in the background. To add a loop, add to `USES` a function
that calls it on a tiny input, with the types that real inputs have. A test checks that none is left out.
"""

import os
import sys
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import dss
from dss.base import background


def _villages(**more: Any) -> "dss.Scenario":
    import pandas as pd

    places = pd.DataFrame(
        {"id": list("abcdef"), "x": [0, 1, 2, 4, 7, 9], "y": 0, "weight": [3, 1, 4, 1, 5, 9]}
    )
    sites = places.drop(columns="weight").assign(cost=[2, 3, 1, 2, 3, 1], failure_probability=0.1)
    return dss.Scenario(places, sites, parameters={"radius": 2}, **more)


def _search() -> None:
    for objectives in (["cost", "coverage"], ["mean_distance", "max_distance"], ["count", "risk"]):
        dss.solve(_villages(), objectives, limits="count <= 3", method="nsga2", jobs=1)


def _proof() -> None:
    dss.solve(_villages(), ["cost", "coverage"], method="exact", jobs=1)


def _hard_proofs() -> None:
    from dss.engines.box import Box
    from dss.engines.clock import Clock
    from dss.engines.methods.decision_diagram.diagram import DecisionDiagram
    from dss.engines.methods.dual_simplex.brancher import Brancher
    from dss.engines.methods.dual_simplex.gradient import gradient_bound
    from dss.engines.program import Program, Shape
    from dss.engines.tuning import Tuning
    from dss.question.named_models import pose

    problem = pose(_villages(), ["cost", "coverage"])
    program = Program(problem, Shape.of(problem, problem.worst, 1), problem.ranges, Tuning(), False, Clock())
    brancher, box = Brancher(program, 1), Box(problem, problem.worst, 1, True)
    gradient_bound(brancher.lp, Clock())
    brancher.begin(box)
    diagram = DecisionDiagram.of(brancher, box, Clock())
    assert diagram
    list(diagram.rounds())


def _pricing() -> None:
    from dss.criteria.distance import TotalDistance
    from dss.engines.box import Box
    from dss.engines.clock import Clock
    from dss.engines.methods.lagrangian_assignment.market import Market
    from dss.engines.methods.lagrangian_assignment.pricer import Pricer
    from dss.question.named_models import pose

    problem = pose(_villages(), "total_distance", limits="count == 2")
    assignment = TotalDistance(problem.setting).assignment(None)
    assert assignment
    Pricer(Market(problem, 0, assignment), fix=True).bound(Box(problem, problem.worst, 0, True), Clock())


def _cover_front() -> None:
    from dss.engines.clock import Clock
    from dss.engines.methods.first_front.by_cover import CoverFront
    from dss.engines.run import Options
    from dss.engines.strategy import begin
    from dss.question.named_models import pose

    run = begin(pose(_villages(), ["cost", "coverage"]), Options(jobs=1), Clock())
    if (method := CoverFront(0, 100)).applies(run, Clock()):
        method.work(run, Clock())


def _failures() -> None:
    from dss.decision import stress

    front = dss.solve(_villages(), "coverage", method="exact", jobs=1)
    stress(front, front.plans[0])


def _simulation() -> None:
    scenario = _villages(unit="min", operations={"calls_per_hour": 1, "service_minutes": 30})
    dss.simulate(scenario, ["a", "e"], calls=1000)
    dss.solve(scenario, ["count", "expected_coverage"], method="exact", jobs=1)


def _percentiles() -> None:
    dss.solve(_villages(), ["count", "percentile_distance"], method="nsga2", jobs=1)


def _roads() -> None:
    from dss.travel.extract.sample import snap_and_route

    snap_and_route()


# In the order in which a first run needs them.
USES: list[Callable[[], None]] = [
    _search,
    _proof,
    _pricing,
    _hard_proofs,
    _cover_front,
    _failures,
    _simulation,
    _percentiles,
    _roads,
]


def main(marker: Path | None = None) -> None:
    """With a marker, this is the background process."""
    os.environ[background.WAIT] = "1"
    with background.holding(marker) if marker else nullcontext():
        for use in USES:
            use()


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
