"""K-BACOP1, K-BACOP2 and K-DSM with and without disruption, after Fadda, Manerba and Tadei."""

import math
import multiprocessing
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyomo.environ as pyomo
from common import options, show

import dss
from dss.decision import stress

MODELS = ("bacop1", "bacop2", "dsm")
TOPOLOGIES = ("mono-polar", "multi-polar", "uniform")
CASE = ["topology", "seed", "percentiles", "p", "K"]


class Setting(NamedTuple):
    seeds: int
    percentiles: Sequence[tuple[int, int]]
    budgets: Sequence[int]  # p, in tens so that every tenth of it is whole
    levels: Sequence[int]
    seconds: float  # for one solve
    places: int = 100


QUICK = Setting(2, [(10, 25), (30, 50)], [20, 50], [2, 3, 5], 10)
FULL = Setting(10, [(10, 25), (20, 30), (20, 50), (30, 50)], range(20, 91, 10), [2, 3, 5, 10, 15, 20], 600)


def cases(setting: Setting, solver: str, jobs: int) -> list[dict[str, Any]]:
    series = product(TOPOLOGIES, range(setting.seeds), setting.percentiles, setting.levels)
    work = partial(budgets_of, setting=setting, solver=solver)
    if jobs == 1:
        return [row for each in series for row in work(each)]
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
        return [row for rows in pool.map(work, series) for row in rows]


def budgets_of(
    series: tuple[str, int, tuple[int, int], int], setting: Setting, solver: str
) -> list[dict[str, Any]]:
    """From the largest p down, since a model that is infeasible stays so with fewer sites."""
    topology, seed, (inner, outer), k = series
    scenario = dss.generate(
        topology, setting.places, radius_percentile=inner, outer_percentile=outer, seed=seed
    )
    fewest = dict.fromkeys(MODELS, 0.0) | {"bacop1": fewest_sites(scenario, k - 1, solver, setting.seconds)}
    rows = []
    for p, model in product(sorted(setting.budgets, reverse=True), MODELS):
        row: dict[str, Any] = {"status": "infeasible", "feasible": 0.0}
        if p >= fewest[model]:
            row = outcome(scenario, model, {"p": p, "K": k}, solver, setting.seconds)
        if row["status"] == "infeasible":
            fewest[model] = math.inf
        rows.append(dict(zip(CASE, (topology, seed, (inner, outer), p, k), strict=True), model=model, **row))
    return rows


def fewest_sites(scenario: dss.Scenario, times: int, solver: str, seconds: float) -> float:
    """p_min or a proven bound on it, below which K-BACOP1 is infeasible at every budget."""
    front = dss.solve(
        scenario,
        model="lscp",
        parameters={"k": times},
        method="exact",
        solver=solver,
        time_limit=seconds,
        jobs=1,
    )
    if not front.plans:
        return math.inf if front.status == "infeasible" else 0.0
    plan = front.plans[0]
    gap = 0.0 if plan.proven else 1.0 if plan.gap is None else plan.gap
    return plan.values["count"] * (1 - gap) - 1e-6


def outcome(
    scenario: dss.Scenario, model: str, parameters: dict[str, int], solver: str, seconds: float
) -> dict[str, Any]:
    front = dss.solve(
        scenario,
        model=model,
        parameters=parameters,
        method="exact",
        solver=solver,
        time_limit=seconds,
        jobs=1,
    )
    if front.interrupted:
        raise KeyboardInterrupt
    row = {
        "status": front.status,
        "feasible": 1.0 if front.plans else 0.0 if front.status == "infeasible" else None,
    }
    if front.status != "complete":
        return row
    return (
        row | indicators(scenario, front.plans[0]) | {"integral": integral_share(scenario, model, parameters)}
    )


def indicators(scenario: dss.Scenario, plan: dss.Plan) -> dict[str, float]:
    static = dss.evaluate(scenario, plan, "count").indicators
    disrupted = stress(scenario, plan, levels=5, draws=20).random.set_index(["k", "failed"])["mean"]
    return {key: static[key].value for key in ("avgC", "stdC")} | {
        f"C({k}), {tenths}0% down" if tenths else f"C({k})": disrupted[k, tenths * len(plan.sites) // 10]
        for k, tenths in product((1, 5), (0, 5, 8))
    }


def integral_share(scenario: dss.Scenario, model: str, parameters: dict[str, int]) -> float:
    """The share of the sites that the LP relaxation opens wholly or not at all."""
    relaxed = dss.pyomo_model(scenario, model=model, parameters=parameters)
    pyomo.TransformationFactory("core.relax_integer_vars").apply_to(relaxed)
    pyomo.assert_optimal_termination(pyomo.SolverFactory("highs").solve(relaxed))
    opened = np.array([site.value for site in relaxed.open.values()])
    return float(np.mean(np.abs(opened - opened.round()) < 1e-6))


def run(setting: Setting, solver: str = "auto", jobs: int = 1) -> pd.DataFrame:
    rows = pd.DataFrame(cases(setting, solver, jobs))
    show("Solves, on made-up instances", pd.crosstab(rows["model"], rows["status"]))
    feasible = rows.pivot_table("feasible", ["model", "topology"], "K")
    show("Share feasible by K, of the cases that were decided", feasible, ".0%")
    proven = rows[rows["status"] == "complete"]
    columns = [column for column in proven if column.startswith(("avgC", "stdC", "C("))]
    for models in (MODELS, MODELS[1:]):
        some = proven[proven["model"].isin(models)]
        alike = some[some.groupby(CASE)["model"].transform("size") == len(models)]
        for by in ("topology", "K"):
            groups = alike.groupby([by, "model"])
            table = groups[columns].mean().assign(cases=groups.size())
            show(f"Means over the cases proven for all of {', '.join(models)}", table)
    show("Integral sites in the LP relaxation", proven.pivot_table("integral", "topology", "model"), ".1%")
    return rows


def times(sizes: Sequence[int], levels: Sequence[int], seconds: float, solver: str = "auto") -> pd.DataFrame:
    dss.solve(
        dss.generate("uniform", 30), model="bacop2", method="exact", solver=solver
    )  # loads compiled code
    rows = []
    for topology, places, k, model in product(TOPOLOGIES, sizes, levels, MODELS):
        scenario = dss.generate(topology, places, radius_percentile=20, outer_percentile=50)
        parameters = {"p": places // 5, "K": k}
        front = dss.solve(
            scenario,
            model=model,
            parameters=parameters,
            method="exact",
            solver=solver,
            time_limit=seconds,
            jobs=1,
        )
        outcome = {"complete": "", "infeasible": " (infeasible)"}.get(front.status, " (not proven)")
        rows.append([topology, places, f"K={k}", model, f"{front.seconds:.2f}{outcome}"])
    frame = pd.DataFrame(rows, columns=["topology", "places", "K", "model", "seconds"])
    table = frame.pivot(index=["topology", "places"], columns=["model", "K"], values="seconds").sort_index(
        axis=1
    )
    show(f"Seconds to a proof on one core, stopping at {seconds:g} s", table)
    return table


if __name__ == "__main__":
    parser = options(__doc__)
    parser.add_argument("--times", action="store_true", help="only time the solves, up to 5,000 places")
    parser.add_argument("--seconds", type=float, help="the time limit of one solve, instead of the setting's")
    parser.add_argument("--jobs", type=int, default=1, help="cases to solve at once; --times uses one core")
    asked = parser.parse_args()
    if asked.times and asked.full:
        times((50, 100, 500, 1000, 5000), (2, 5, 10), asked.seconds or 600, asked.solver)
    elif asked.times:
        times((100, 1000, 5000), (2,), asked.seconds or 12, asked.solver)
    else:
        chosen = FULL if asked.full else QUICK
        run(chosen._replace(seconds=asked.seconds or chosen.seconds), asked.solver, asked.jobs)
