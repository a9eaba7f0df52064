"""p-median, MCLP and p-center on the indicators C1 to C7, after Karatas, Razi and Tozan."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from common import optimum, options, show

import dss

SIDE = 100  # km
MODELS = ("p-median", "mclp", "p-center")
INDICATORS = ("C1", "C2", "C3", "C4", "C5", "C6", "C7")


def instance(seed: int) -> dss.Scenario:
    random = np.random.default_rng(seed)

    def scattered(prefix: str, count: int) -> pd.DataFrame:
        x, y = random.uniform(0, SIDE, (2, count))
        return pd.DataFrame({"id": [f"{prefix}{n}" for n in range(count)], "x": x, "y": y})

    return dss.Scenario(
        scattered("P", 200), scattered("S", 20), parameters={"p": 10}, name=f"Made up, {seed}"
    )


def scores(scenario: dss.Scenario, q: int, radii: Sequence[int], solver: str) -> Iterator[dict[str, Any]]:
    for model in MODELS:
        plan = None
        for radius in radii:
            parameters = {"Q": q, "radius": radius}
            if plan is None or model == "mclp":  # the other two do not depend on the radius
                front = dss.solve(
                    scenario, model=model, parameters=parameters, method="exact", solver=solver, jobs=1
                )
                plan = optimum(front)
            found = dss.evaluate(scenario, plan, "count", parameters=parameters).indicators
            for key in INDICATORS:
                scale = SIDE * math.sqrt(2) if found[key].measure.kind == "distance" else 1
                yield {
                    "indicator": key,
                    "r": radius,
                    "Q": f"Q={q}",
                    "model": model,
                    "value": found[key].value / scale,
                }


def run(instances: int, radii: Sequence[int], solver: str = "auto") -> pd.DataFrame:
    scenarios = map(instance, range(instances))
    rows = pd.DataFrame(
        [row for each in scenarios for q in (1, 2, 3) for row in scores(each, q, radii, solver)]
    )
    grouped = rows.groupby(["indicator", "r", "Q", "model"], sort=False)["value"]
    means = grouped.mean().unstack(["Q", "model"], sort=False).sort_index()
    show(f"Means of {instances} made-up instances; distances are shares of the diagonal", means)
    show("Largest standard error of a mean", grouped.sem().groupby("indicator").max().to_frame("error").T)
    return means


if __name__ == "__main__":
    asked = options(__doc__).parse_args()
    if asked.full:
        run(30, range(10, 41, 5), asked.solver)
    else:
        run(3, (10, 20, 40), asked.solver)
