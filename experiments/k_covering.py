"""K-BACOP1, K-BACOP2 and K-DSM with and without disruption, after Fadda, Manerba and Tadei."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyomo.environ as pyomo
from common import optimum, options, show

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


def cases(setting: Setting, solver: str) -> Iterator[dict[str, Any]]:
    for topology, seed, (inner, outer) in product(TOPOLOGIES, range(setting.seeds), setting.percentiles):
        scenario = dss.generate(
            topology, setting.places, radius_percentile=inner, outer_percentile=outer, seed=seed
        )
        for k in setting.levels:
            fewest = fewest_sites(scenario, k - 1, solver)
            for p, model in product(setting.budgets, MODELS):
                case = {
                    "topology": topology,
                    "seed": seed,
                    "percentiles": (inner, outer),
                    "p": p,
                    "K": k,
                    "model": model,
                }
                if model == "bacop1" and p < fewest:
                    yield case | {"status": "infeasible", "feasible": 0.0}
                else:
                    yield case | outcome(scenario, model, {"p": p, "K": k}, solver, setting.seconds)


def fewest_sites(scenario: dss.Scenario, times: int, solver: str) -> float:
    """p_min, below which K-BACOP1 is infeasible. One solve settles that for every budget."""
    front = dss.solve(scenario, model="lscp", parameters={"k": times}, method="exact", solver=solver, jobs=1)
    return math.inf if front.status == "infeasible" else optimum(front).values["count"]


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


def run(setting: Setting, solver: str = "auto") -> pd.DataFrame:
    rows = pd.DataFrame(cases(setting, solver))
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
    asked = parser.parse_args()
    if asked.times and asked.full:
        times((50, 100, 500, 1000, 5000), (2, 5, 10), 600, asked.solver)
    elif asked.times:
        times((100, 1000, 5000), (2,), 12, asked.solver)
    else:
        run(FULL if asked.full else QUICK, asked.solver)
